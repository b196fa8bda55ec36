"""Sets of links and blocks of the linear program, turned from failed links to good ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from exact_ssw._checker.borrowed import Counts, Orbits
from exact_ssw._report.latex.layout import indented, left_out, listing
from exact_ssw._report.latex.network import link_set

BUDGET = 40_000
"""The characters of LaTeX that one list of blocks may take: about five pages."""


@dataclass(frozen=True)
class Line:
    """A block: ``entries`` pair counts inside the cut with values in math mode."""

    cut: Counts
    outside: Counts
    entries: Iterable[tuple[Sequence[int], str]]
    end: str = ""


def symmetry(orbits: Orbits) -> Iterator[str]:
    if _by_counts(orbits):
        classes = [f"${link_set(orbits.state, members)}$" for members in orbits.classes]
        yield (
            f"The classes of links are {listing(classes)}. Exchanging links within a class keeps "
            "the cut space, so a set is written as its count in each class, in parentheses."
        )
    if orbits.generators:
        moves = [_cycles(orbits, generator) for generator in orbits.generators]
        yield (
            "One set, cut or block stands for all its images under these permutations, which keep "
            f"the cut space: {listing(moves)}."
        )


def good(orbits: Orbits, failed: Sequence[int]) -> str:
    """The set T for these counts of failed links."""
    return _set(orbits, difference([len(members) for members in orbits.classes], failed))


def difference(whole: Sequence[int], part: Sequence[int]) -> list[int]:
    return [a - b for a, b in zip(whole, part, strict=True)]


def block_lines(orbits: Orbits, lines: Sequence[Line], budget: int) -> Iterator[str]:
    """One paragraph a block, as long as the budget lasts."""
    for place, line in enumerate(lines):
        shown = []
        for inside, value in line.entries:
            shown.append(rf"${_set(orbits, inside)}\colon {value}$")
            budget -= len(shown[-1])
            if budget < 0:
                yield left_out(len(lines) - place, "block")
                return
        taken = [k + x for k, x in zip(line.cut, line.outside, strict=True)]
        head = rf"$K = {_set(orbits, line.cut)}$, $\tilde T = {good(orbits, taken)}$"
        budget -= len(head) + len(line.end)
        yield indented(rf"\small {head}:\quad " + r";\quad ".join(shown) + f".{line.end}")


def _by_counts(orbits: Orbits) -> bool:
    return any(len(members) > 1 for members in orbits.classes)


def _set(orbits: Orbits, counts: Sequence[int]) -> str:
    if _by_counts(orbits):
        return "(" + r",\allowbreak ".join(map(str, counts)) + ")"
    return link_set(orbits.state, (k[0] for k, x in zip(orbits.classes, counts, strict=True) if x))


def _cycles(orbits: Orbits, generator: Sequence[int]) -> str:
    """A permutation of the classes in cycle notation."""
    names = [link_set(orbits.state, members) for members in orbits.classes]
    if not _by_counts(orbits):
        names = [name.strip("\\{}") for name in names]
    cycles, seen = [], set()
    for start in range(len(generator)):
        cycle, place = [], start
        while place not in seen:
            seen.add(place)
            cycle.append(names[place])
            place = generator[place]
        if len(cycle) > 1:
            cycles.append("(" + r"\;\allowbreak ".join(cycle) + ")")
    return "$" + r"\allowbreak ".join(cycles or ["()"]) + "$"
