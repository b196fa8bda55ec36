"""A witness as an experiment sees it: a function of one score a link.

With x_e in place of Φ_e, a witness becomes W(x) = Σ_F w_F Π_{e∈F} (1 − x_e) Π_{e∉F} x_e. A Bell
measurement gives x_e = 0 or 1, and a local one gives a score from ``lowest_score`` to 1. Either way
a round's W(x) has the expectation Tr(Wρ). W is affine in each x_e, so its extremes are at the
corners, where each score is lowest or highest, and every corner can occur.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from flint import arb, fmpq

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import shorten, to_fmpq, to_fraction
from exact_ssw._base.work import SECOND, Budget, GaveUp
from exact_ssw._cut_sums.graph import Graph, connectivity
from exact_ssw._methods.lookup import lower_bounds
from exact_ssw._methods.lower.cut_space import cut_space_coefficient
from exact_ssw._network import Link, Network
from exact_ssw._questions.witness.named import cut_space_witness
from exact_ssw.lab._settings import lowest_score, score

MAX_TABLE_LINKS = 16

Gaps = tuple[int, ...]
Range = tuple[fmpq, fmpq]


class Observable(Protocol):
    @property
    def name(self) -> str: ...

    def coefficient(self, pattern: str) -> fmpq:
        """w_F, which is also the value of a round of Bell measurements."""

    def at(self, fidelities: Sequence[fmpq]) -> arb:
        """Tr(Wρ) on independent links, or an upper bound where the network is too wide."""

    def detects(self, fidelities: Sequence[fmpq]) -> bool:
        """True only if independent links with these fidelities are proven to be GME."""

    def total(self, rounds: Mapping[Gaps, int]) -> arb:
        """The sum of W over rounds of local measurements, given with their counts."""

    def bell_range(self) -> Range: ...

    def local_range(self) -> Range: ...


def outward(low: fmpq, high: fmpq) -> Range:
    """The range itself if it is short, or else a slightly wider one that is."""
    return (
        low if low.q < 10**15 else shorten(low, "down", 15),
        high if high.q < 10**15 else shorten(high, "up", 15),
    )


@dataclass(frozen=True)
class Table:
    """A witness given by its coefficients. Patterns left out are 0."""

    dims: tuple[int, ...]
    coefficients: Mapping[str, fmpq]
    name: str

    def coefficient(self, pattern: str) -> fmpq:
        return self.coefficients.get(pattern, fmpq(0))

    def at(self, fidelities: Sequence[fmpq]) -> arb:
        terms = {pattern: arb(w) for pattern, w in self.coefficients.items()}
        for x in fidelities:
            terms = _fix_first(terms, arb(x))
        return terms.get("", arb(0))

    def detects(self, fidelities: Sequence[fmpq]) -> bool:
        return bool(self.at(fidelities) < 0)

    def total(self, rounds: Mapping[Gaps, int]) -> arb:
        # Rounds that begin alike share the work on their first links.
        total = arb(0)
        stack = [(0, {k: arb(w) for k, w in self.coefficients.items()}, list(rounds.items()))]
        while stack:
            link, terms, group = stack.pop()
            if link == len(self.dims):
                total += terms.get("", arb(0)) * sum(count for _, count in group)
                continue
            parts = defaultdict(list)
            for entry in group:
                parts[entry[0][link]].append(entry)
            for t, part in parts.items():
                stack.append((link + 1, _fix_first(terms, score(self.dims[link], t)), part))
        return total

    def bell_range(self) -> Range:
        values = list(self.coefficients.values())
        if len(values) < 2 ** len(self.dims):
            values.append(fmpq(0))
        return min(values), max(values)

    def local_range(self) -> Range:
        values = [self.coefficient(pattern) for pattern in patterns(len(self.dims))]
        for d in self.dims:
            x, half = lowest_score(d), len(values) // 2
            pairs = zip(values[:half], values[half:], strict=True)
            values = [v for good, failed in pairs for v in (good, x * good + (1 - x) * failed)]
        return outward(min(values), max(values))


def _fix_first(terms: Mapping[str, arb], x: arb) -> dict[str, arb]:
    factor = {"0": x, "1": 1 - x}
    rest: dict[str, arb] = defaultdict(arb)
    for pattern, w in terms.items():
        rest[pattern[1:]] += w * factor[pattern[0]]
    return rest


def patterns(links: int) -> list[str]:
    if links > MAX_TABLE_LINKS:
        raise LimitError(
            f"this needs the witness on all 2^{links} patterns, and the limit is {MAX_TABLE_LINKS} "
            "links: use the local witness, Bell measurements or independent links"
        )
    return [format(k, f"0{links}b") for k in range(2**links)]


@dataclass(frozen=True)
class CutSpace:
    """The B(G) witness: −1 if no link fails, Π 1/(d_e − 1) if the failed links are a cut, or 0."""

    network: Network
    name = "cut-space"

    @cached_property
    def _graph(self) -> Graph:
        return Graph.of(self.network)

    @cached_property
    def _table(self) -> Table:
        every = patterns(len(self.network.links))
        terms = {pattern: w for pattern in every if (w := self.coefficient(pattern))}
        return Table(dims_of(self.network), terms, self.name)

    def coefficient(self, pattern: str) -> fmpq:
        return cut_space_coefficient(self.network, self._graph, pattern)

    def at(self, fidelities: Sequence[fmpq]) -> arb:
        witness = cut_space_witness(with_fidelities(self.network, fidelities))
        return arb(to_fmpq(witness.value_at_most))

    def detects(self, fidelities: Sequence[fmpq]) -> bool:
        network = with_fidelities(self.network, fidelities)
        try:
            return any(lower_bounds(network, self.name, Budget(work=10 * SECOND)))
        except GaveUp:
            return False

    def total(self, rounds: Mapping[Gaps, int]) -> arb:
        return self._table.total(rounds)

    def bell_range(self) -> Range:
        """Exact for one dimension or few links. Otherwise the top end is a bound."""
        dims = set(dims_of(self.network))
        if len(dims) > 1 and len(self.network.links) <= MAX_TABLE_LINKS:
            return self._table.bell_range()
        return outward(fmpq(-1), fmpq(1, min(dims) - 1) ** connectivity(self._graph, Budget()))

    def local_range(self) -> Range:
        return self._table.local_range()


def dims_of(network: Network) -> tuple[int, ...]:
    return tuple(link.dim for link in network.links)


def with_fidelities(network: Network, fidelities: Sequence[fmpq]) -> Network:
    links = zip(network.links, fidelities, strict=True)
    return Network([Link(k.u, k.v, to_fraction(f), k.dim) for k, f in links], network.parties)
