"""The rows of the Kwiat group's Quantum-Tomography: time, singles, coincidences, analysers.

Its ``.txt`` files look like Python. They are parsed as assignments of numbers, and never run.
"""

import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from exact_ssw._base.errors import NumberError
from exact_ssw._readers.cells import Row
from exact_ssw._readers.source import Source, at, quoted
from exact_ssw._readers.tomography.entries import bracketed, entry
from exact_ssw._readers.tomography.estimate import Count, Ket, orthogonal

WIDTHS = {8: 1, 13: 4}
"""The coincidences in a row, by its length: for one detector a side, and for two."""

_ASSIGNMENT = re.compile(r"""(?m)^[ \t]*(?:conf\[ *['"](\w+)['"] *\]|(\w+))[ \t]*=""")


def is_script(source: Source) -> bool:
    return bool(re.search(r"(?m)^[ \t]*tomo_input[ \t]*=", source.text))


def read_script(source: Source) -> list[Count]:
    text = re.sub(r"#.*|(?m:^import numpy.*)", "", source.text)
    found = list(_ASSIGNMENT.finditer(text))
    if before := text[: found[0].start()].strip():
        raise source.error(f"cannot read {quoted(before)}: only assignments of numbers are read")
    values: dict[str, tuple[str, int]] = {}
    line, last = 1, 0
    for match, end in zip(found, [*(m.start() for m in found[1:]), len(text)], strict=True):
        line, last = line + text.count("\n", last, match.start()), match.start()
        if (name := (match[1] or match[2]).lower()) in values:
            raise source.error(f"{quoted(name)} is assigned twice", line)
        values[name] = text[match.end() : end].strip(" \t\n;"), line

    def numbers(name: str) -> list[float]:
        if name not in values or not re.search(r"\[", values[name][0]):
            return []
        with at(source, values[name][1]):
            return [amount(c, name) for row in bracketed(source, *values[name]) for c in row.cells]

    if values.get("nqubits", "2")[0] != "2":
        raise source.error("a link has two qubits, and NQubits is not 2", values["nqubits"][1])
    crosstalk = numbers("crosstalk")
    if crosstalk and crosstalk != [float(i == j) for i in range(4) for j in range(4)]:
        source.note("did not correct for the crosstalk, so it counts as noise of the link")
    rows = bracketed(source, *values["tomo_input"])
    return read_rows(source, rows, numbers("intensity"), numbers("efficiency"))


def read_rows(
    source: Source,
    rows: Sequence[Row],
    intensities: Sequence[float] = (),
    efficiencies: Sequence[float] = (),
) -> list[Count]:
    if intensities and (len(intensities) != len(rows) or not all(intensities)):
        raise source.error(f"the intensities must be {len(rows):,} numbers above 0, one a row")
    counts, times = [], set()
    for row, intensity in zip(rows, intensities or [1.0] * len(rows), strict=True):
        with at(source, row.line):
            if len(row.cells) not in WIDTHS or len(row.cells) != len(rows[0].cells):
                raise NumberError(
                    f"a row has {len(row.cells)} numbers. For two qubits all have 8, or all have 13"
                )
            width, time = WIDTHS[len(row.cells)], amount(row.cells[0], "time")
            first, second = _ket(row.cells[-4:-2]), _ket(row.cells[-2:])
            ports = list(product((first, orthogonal(first)), (second, orthogonal(second))))
            gains = efficiencies if width == 4 and efficiencies else [1.0] * 4
            if len(gains) != 4 or not all(gains):
                raise NumberError("the efficiencies must be 4 numbers above 0")
            times.add(time)
            for cell, kets, gain in zip(row.cells[-4 - width : -4], ports, gains, strict=False):
                counts.append(Count(*kets, amount(cell, "count"), (time or 1) * intensity * gain))
    if len(times) > 1 and (0 in times or len({*intensities}) > 1):
        raise source.error(
            "the times differ, and one is 0 or the intensities may already allow for them: "
            "let one of the two say how long each row was measured"
        )
    return counts


def amount(text: str, name: str) -> float:
    """A real number from 0, such as a count or a time."""
    real, imag = entry(text)
    if imag or not (real == 0 or Fraction(1, 10**30) < real <= 10**15):
        raise NumberError(f"the {name} {quoted(text)} is not a real number from 0 to 10^15")
    return float(real)


def _ket(cells: Sequence[str]) -> Ket:
    parts = list(map(entry, cells))
    if not 0.98 <= sum(x * x for part in parts for x in part) <= 1.02:
        raise NumberError(
            f"an analyser's amplitudes {quoted(', '.join(cells))} do not have the norm 1. A row is "
            "the time, the singles, the coincidences, and two amplitudes for each analyser"
        )
    return complex(*parts[0]), complex(*parts[1])
