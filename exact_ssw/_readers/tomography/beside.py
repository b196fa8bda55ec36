"""What stands beside coincidences: how long each was counted, singles, angles and the like.

Counts that were taken for unequal times fit some state just as well, so a time that is overlooked,
or applied to a rate, gives a wrong link and no sign of it.
"""

import re
from collections.abc import Sequence
from itertools import pairwise

from exact_ssw._network.quantities import words
from exact_ssw._readers.source import listed, quoted
from exact_ssw._readers.table import Table, heading
from exact_ssw._readers.values import is_numeric

_TIME = re.compile(
    r"(?:int|integration|acq|acquisition|exposure|meas|measurement|measuring|count|counting"
    r"|collection|accumulation|live|dwell)?"
    r"(?:times?|t|duration|exposure|integration|acq|dwell|sec|seconds|shots|pulses)"
    r"(?:int|acq|meas|exp)?(?:in)?(?:m?s|secs?|seconds|min|minutes)?"
)
_TEMPERATURE = re.compile(r"[(\[] ?(?:°? ?[CF]|m?K) ?[)\]]")
_UNIT = r"(?:m?s|sec|seconds?|min|minutes?|h|hours?|pulse|shot)"
_RATE = re.compile(
    rf"(?i)\b(?:rates?|[km]?hz|k?cp[sm])\b|(?:/|\bper\b) ?[\d.]* ?{_UNIT}\b"
    rf"|\b{_UNIT} ?(?:\^|\*\*)?[({{]?[-−⁻][1¹]"
)
_OTHER_EVENTS = r"singles?|acc|accidentals?|dark|background|bg|err|errors?|sigma|σ|std|uncertainty"
_OF_OTHER_EVENTS = re.compile(rf"(?i)[(\[] ?(?:{_OTHER_EVENTS})\.?(?: \w)? ?[)\]]")
_HARMLESS = re.compile(
    rf"{_OTHER_EVENTS}|[hq]wp?[ab]?|[hq]|angles?|deg|°|theta|phi|θ|φ|timestamp|date|index|id"
    r"|no|ν|row|run|settings?|net|corrected|subtracted|temp|temperature"
)


def is_rate(label: str) -> bool:
    """
    >>> [is_rate(label) for label in ("counts (s^-1)", "counts per 10 s", "counts in 10 s")]
    [True, True, False]
    """
    return bool(_RATE.search(label[:500]))


def is_time(name: str) -> bool:
    """
    >>> [is_time(name) for name in ("meas. time (s)", "T_int", "T (K)", "timestamp")]
    [True, True, False, False]
    """
    return bool(_TIME.fullmatch(heading(name))) and not (_TEMPERATURE.search(name) or is_rate(name))


def is_of_other_events(name: str) -> bool:
    """
    >>> is_of_other_events("counts (singles)"), is_of_other_events("counts (dark subtracted)")
    (True, False)
    """
    return bool(_OF_OTHER_EVENTS.search(name))


def clock_among(table: Table, places: Sequence[int]) -> int | None:
    """The column that says how long each row was counted."""
    clocks = [place for place in places if is_time(table.names[place])]
    varying = {_cells(table, place): place for place in clocks if _varies(table, place)}
    if len(varying) > 1:
        names = listed(table.names[place] for place in varying.values())
        cause = f"each of {names} may say how long a row was counted: keep one"
        raise table.source.error(cause, table.line)
    return next(iter([*varying.values(), *clocks]), None)


def numbers_the_rows(table: Table, place: int) -> bool:
    cells = _cells(table, place)
    is_whole = len(cells) > 8 and all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells)
    return is_whole and all(int(b) - int(a) == 1 for a, b in pairwise(cells))


def tell_of_ignored(table: Table, places: Sequence[int]) -> None:
    """Numbers that differ between the rows, under an unknown heading, get a warning."""
    source, names = table.source, table.names
    if places:
        source.note(f"ignored the columns {listed(names[place] for place in places)}", table.line)
    for place in places:
        name = names[place]
        if _is_harmless(name) or is_time(name) or numbers_the_rows(table, place):
            continue
        if _varies(table, place) and any(map(is_numeric, _cells(table, place))):
            source.warn(
                f"ignored {quoted(name)}, which differs between the rows. If it says how long each "
                "was counted, head it duration; if it holds the coincidences, head it so",
                table.line,
            )


def require_one_time(table: Table, places: Sequence[int]) -> None:
    """In a single row, headings such as ``t_HH`` give each setting a time of its own."""
    clocks = [p for p in places if any(map(is_time, words(table.names[p])))]
    own = [p for p in clocks if re.search(r"(?i)(?<![a-z])[HVDARL]{2}\b", table.names[p])]
    if len({table.rows[0].cell(place) for place in own}) > 1:
        cause = "the settings were counted for unequal times: give a row for each, with a duration"
        raise table.source.error(cause, table.line)


def _is_harmless(name: str) -> bool:
    if _TEMPERATURE.search(name) or re.fullmatch("s[ab12]|timestamp", heading(name)):
        return True
    return any(map(_HARMLESS.fullmatch, words(name))) and not any(map(is_time, words(name)))


def _cells(table: Table, place: int) -> tuple[str, ...]:
    return tuple(row.cell(place) for row in table.rows)


def _varies(table: Table, place: int) -> bool:
    return len({*_cells(table, place)}) > 1
