"""Tables with a row for each basis of a link."""

from collections.abc import Iterable, Sequence
from typing import Any

from exact_ssw._base.wording import option
from exact_ssw._network.headings import basis_of
from exact_ssw._readers.choices import say
from exact_ssw._readers.source import Source, quoted
from exact_ssw._readers.states import STATES, Stated, Values

_LETTERS = {"visibility": "v", "qber": "q"}


def joined(
    source: Source, keys: Sequence[tuple[Any, ...]], rows: Iterable[Values]
) -> dict[int, Values]:
    """Each link's values as if they stood in one row, by the place of its first row.

    A key holds a row's line, its parties, and whatever tells parallel links apart.
    """
    links: dict[int, Values] = {}
    places: dict[tuple[Any, ...], list[int]] = {}
    seen: dict[tuple[Any, ...], list[int]] = {}
    for place, ((line, u, v, *carriers), values) in enumerate(zip(keys, rows, strict=True)):
        label = values.get("basis")
        if label and basis_of(label.text) and STATES.intersection(values) == {"fidelity"}:
            raise source.error(
                f"a fidelity in the basis {quoted(label.text)} is not that of the state: give the "
                "QBER, 1 − f, in two or three bases. Only if it is the fidelity to "
                f"the entangled state, use {say(label.name, 'ignore')}",
                line,
            )
        if "fidelity" in values or label is None or not _LETTERS.keys() & values:
            links[place] = values
            continue
        if (basis := basis_of(label.text)) is None:
            raise source.error(
                f"{quoted(label.text)} is no basis such as Z, X, Y or H/V, D/A, R/L. Only if these "
                f"are visibilities of white noise, use {say(label.name, 'ignore')}",
                line,
            )
        link = (frozenset((u, v)), *carriers)
        earlier = seen.setdefault((link, basis), [])
        if earlier and not source.choices.parallel:
            raise source.error(
                f"{quoted(u)}–{quoted(v)} has this basis in {source.line(earlier[0])} too. "
                f"For two links, whose rows are matched in order, use {option('parallel', True)}. "
                f"For one, use {option('where')} or delete a row{source.choices.or_rows()}",
                line,
            )
        if len(earlier) == len(firsts := places.setdefault(link, [])):
            firsts.append(place)
        first = firsts[len(earlier)]
        earlier.append(line)
        known, own = links.get(first, {}), _in_basis(values, basis)
        for role in (role for role in own if role in known and own[role] != known[role]):
            raise source.error(f"the rows of this link differ in {quoted(own[role].name)}", line)
        links[first] = {**known, **own}
        source.note("took the rows of a pair as the bases of one link", line)
    for first in (first for firsts in places.values() for first in firsts):
        if len(measured := STATES.intersection(links[first])) == 1:
            raise source.error(
                "one basis shows no entanglement: give two or three, or use "
                + say(links[first][min(measured)].name, "ignore"),
                keys[first][0],
            )
    return links


def _in_basis(values: Values, basis: str) -> dict[str, Stated]:
    own = {role: stated for role, stated in values.items() if role != "basis"}
    bare = own.pop("sigma", None)
    for role, letter in _LETTERS.items():
        bar = own.pop(f"{role} sigma", bare)
        if role in own:
            own[letter + basis] = own.pop(role)
            own |= {f"{letter}{basis} sigma": bar} if bar else {}
    return own
