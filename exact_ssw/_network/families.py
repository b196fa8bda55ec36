"""Named topologies. Parties are called 0, 1, 2, …, and links are qubit pairs with no fidelity."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from exact_ssw._base.errors import LimitError, NetworkError
from exact_ssw._network.links import Link
from exact_ssw._network.model import MAX_LINKS, Network

Pairs = Iterable[tuple[int, int]]

FAMILIES = "bilocal, triangle, path:N, star:N, ring:N, wheel:N, complete:N, grid:RxC"


class _Family(NamedTuple):
    fewest_parties: int
    count_links: Callable[[int], int]
    pairs: Callable[[int], Pairs]


def _path(first: int, last: int) -> Pairs:
    return [(i, i + 1) for i in range(first, last)]


def _ring(first: int, last: int) -> Pairs:
    return sorted([*_path(first, last), (first, last)])


def _star(parties: int) -> Pairs:
    return [(0, i) for i in range(1, parties)]


def _grid(rows: int, columns: int) -> Iterator[tuple[int, int]]:
    for i in range(rows * columns):
        if i + columns < rows * columns:
            yield i, i + columns
        if (i + 1) % columns:
            yield i, i + 1


_SIZED = {
    "path": _Family(2, lambda n: n - 1, lambda n: _path(0, n - 1)),
    "star": _Family(2, lambda n: n - 1, _star),
    "ring": _Family(3, lambda n: n, lambda n: _ring(0, n - 1)),
    "wheel": _Family(4, lambda n: 2 * (n - 1), lambda n: [*_star(n), *_ring(1, n - 1)]),
    "complete": _Family(2, lambda n: n * (n - 1) // 2, lambda n: combinations(range(n), 2)),
}
_FIXED = {"bilocal": "path:3", "triangle": "ring:3"}


def is_family(text: str) -> bool:
    """Whether ``text`` is meant as a family, rightly spelled or not after its colon."""
    return text.partition(":")[0].strip().lower() in (*_SIZED, *_FIXED, "grid")


def family(text: str) -> Network:
    """The network named by ``text``, where N counts parties.

    Links are sorted by their ends, and party 0 is the centre of a star or wheel. A grid is
    numbered row by row, and each party's link down comes before its link to the right.

    >>> [str(link) for link in family("ring:4").links]
    ['0–1', '0–3', '1–2', '2–3']
    """
    spelled = text.strip().lower()
    name, _, size = (part.strip() for part in _FIXED.get(spelled, spelled).partition(":"))
    shown = text[:40]
    if name == "grid":
        match = re.fullmatch(r"([0-9]+) *[x×] *([0-9]+)", size)
        if match is None:
            raise NetworkError(f"{shown}: write grid:RxC with rows and columns, such as grid:2x3")
        rows, columns = _count(match[1], shown), _count(match[2], shown)
        _require_size(shown, rows * columns, 2, 2 * rows * columns - rows - columns)
        return _network(rows * columns, _grid(rows, columns))
    if name not in _SIZED:
        raise NetworkError(f"{shown}: no such family; the families are {FAMILIES}")
    if not re.fullmatch(r"[0-9]+", size):
        raise NetworkError(f"{shown}: write {name}:N with the number of parties, such as {name}:5")
    parties, kind = _count(size, shown), _SIZED[name]
    _require_size(shown, parties, kind.fewest_parties, kind.count_links(parties))
    return _network(parties, kind.pairs(parties))


def _count(digits: str, shown: str) -> int:
    if len(digits) > 20:
        raise LimitError(f"{shown}: past the limit of {MAX_LINKS:,} links")
    return int(digits)


def _require_size(shown: str, parties: int, fewest: int, links: int) -> None:
    if parties < fewest:
        raise NetworkError(f"{shown}: this family needs at least {fewest} parties")
    if links > MAX_LINKS:
        raise LimitError(f"{shown}: {links:,} links are past the limit of {MAX_LINKS:,}")


def _network(parties: int, pairs: Pairs) -> Network:
    return Network([Link(u, v) for u, v in pairs], range(parties))
