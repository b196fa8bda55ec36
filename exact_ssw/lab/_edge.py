"""The E witness as an observable, on any number of links."""

from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from flint import arb, fmpq

from exact_ssw._methods.lower.edge import edge_coefficient
from exact_ssw._network import Network
from exact_ssw.lab._balls import bottom, power, top
from exact_ssw.lab._observables import Gaps, Range, dims_of, outward
from exact_ssw.lab._settings import lowest_score, score

MAX_PRODUCTS = 200_000
MAX_EXACT_POWER = 32

Real = TypeVar("Real", fmpq, arb)


@dataclass(frozen=True)
class Edge:
    """The E witness, scaled to −1 where no link fails.

    Put y_e = (1 + d_e x_e)/(d_e + 1) and B = (d + 1)/(d − 1). For one dimension,
    W = −(B + 1) Π x_e + B Π y_e. For the dimensions d_1 < d_2 < … there is one more product for
    each: the j-th takes y_e on the links up to d_j, and has the weight B_j − B_{j+1}.
    """

    network: Network
    name = "edge"

    @cached_property
    def _sizes(self) -> dict[int, int]:
        return dict(sorted(Counter(link.dim for link in self.network.links).items()))

    @cached_property
    def _weights(self) -> list[fmpq]:
        steps = [fmpq(-1), *(fmpq(d + 1, d - 1) for d in self._sizes), fmpq(0)]
        return [this - following for this, following in pairwise(steps)]

    def _factors(self, dim: int, x: Real) -> list[Real]:
        """What a link with this score gives to each of the products."""
        y = (1 + dim * x) / (dim + 1)
        return [y if dim <= d else x for d in (0, *self._sizes)]

    def coefficient(self, pattern: str) -> fmpq:
        return edge_coefficient(self.network, pattern) * fmpq(2, min(self._sizes) - 1)

    def at(self, fidelities: Sequence[fmpq]) -> arb:
        kinds = Counter(zip(dims_of(self.network), fidelities, strict=True))
        return self._value([(d, arb(x), count) for (d, x), count in kinds.items()])

    def detects(self, fidelities: Sequence[fmpq]) -> bool:
        return bool(self.at(fidelities) < 0)

    def total(self, rounds: Mapping[Gaps, int]) -> arb:
        # The order of the links of one dimension does not matter, which leaves few distinct rounds.
        alike: Counter[frozenset[tuple[tuple[int, int], int]]] = Counter()
        dims = dims_of(self.network)
        for gaps, count in rounds.items():
            alike[frozenset(Counter(zip(dims, gaps, strict=True)).items())] += count
        values = (
            count * self._value([(d, score(d, t), links) for (d, t), links in sorted(kinds)])
            for kinds, count in alike.items()
        )
        return sum(values, arb(0))

    def _value(self, kinds: Sequence[tuple[int, arb, int]]) -> arb:
        terms = [arb(weight) for weight in self._weights]
        for d, x, count in kinds:
            terms = [t * power(k, count) for t, k in zip(terms, self._factors(d, x), strict=True)]
        return sum(terms, arb(0))

    def bell_range(self) -> Range:
        return fmpq(-1), fmpq(1, min(self._sizes) - 1)

    def local_range(self) -> Range:
        """The extremes over how many links of each dimension show their lowest score.

        Each further lowest score shrinks every product, so a branch ends once the sum of their
        sizes lies within the range found so far. Past ``MAX_PRODUCTS`` that sum is the bound.
        """
        sizes = list(self._sizes.values())
        exact = [self._factors(d, lowest_score(d)) for d in self._sizes]
        balls = [[arb(factor) for factor in factors] for factors in exact]
        low = high = fmpq(-1)
        # A corner is its products, and which dimensions have a lowest score how often.
        queue = deque([([arb(weight) for weight in self._weights], Counter[int]())])
        budget = MAX_PRODUCTS
        while queue:
            terms, counts = queue.popleft()
            value = sum(terms, arb(0))
            if not arb(low) < value < arb(high):
                least, most = bottom(value), top(value)
                if counts.total() <= MAX_EXACT_POWER:
                    least = most = self._corner(exact, counts)
                low, high = min(low, least), max(high, most)
            reach = top(sum(map(abs, terms), arb(0)))
            for kind in range(max(counts, default=0), len(sizes)):
                if reach <= min(-low, high) or counts[kind] == sizes[kind]:
                    continue
                if (budget := budget - len(terms)) < 0:
                    low, high = min(low, -reach), max(high, reach)
                else:
                    more = [t * k for t, k in zip(terms, balls[kind], strict=True)]
                    queue.append((more, counts + Counter([kind])))
        return outward(low, high)

    def _corner(self, factors: Sequence[Sequence[fmpq]], counts: Counter[int]) -> fmpq:
        terms = self._weights
        for kind, count in counts.items():
            terms = [t * k**count for t, k in zip(terms, factors[kind], strict=True)]
        return sum(terms, fmpq(0))
