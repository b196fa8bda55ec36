"""One link in place of each set of parallel links, which makes a merged network's program small."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

from flint import fmpq

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.numbers import shorten
from exact_ssw._checker.borrowed import MAX_BUNDLE, State, Work, noise, one_link_each, stands_in
from exact_ssw._methods.upper.chain import Chain

_HALVINGS = 30


@dataclass(frozen=True)
class Bundled:
    """A network that is a PPT mixture only if that of the ``chain`` is."""

    chain: Chain
    state: State
    step: Step | None = None

    @classmethod
    def of(cls, chain: Chain) -> Self:
        state, t, parallel = chain.state, noise(chain.state), defaultdict(list)
        for e, link in enumerate(state.links):
            parallel[frozenset((link.u, link.v)), link.dim].append(e)
        fidelity = cache(_least_fidelity)
        bundles = [
            {"links": links, "fidelity": str(fidelity(tuple(t[e] for e in links), d))}
            for (_, d), links in parallel.items()
            if 1 < len(links) <= MAX_BUNDLE
        ]
        step = {"rule": "bundles", "bundles": bundles}
        return cls(chain, one_link_each(state, step, Work()), step if bundles else None)

    def back(self, zero: Bound) -> Bound:
        """From a decomposition of cost 0 for this network, the proof for the chain's first one."""
        if self.step:
            zero = replace(zero, proof=(self.step | {"step": zero.proof[-1]},))
        return zero.after(*self.chain.steps)


def _least_fidelity(t: tuple[fmpq, ...], d: int) -> fmpq:
    """The bundle's noise is at most that of all its links failing."""
    low, high = fmpq(0), fmpq(1)
    for x in t:
        high = shorten(high * x, "down")
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if stands_in(t, middle, d) else (low, middle)
    return 1 / (1 + (d - 1) * shorten(low, "down", 7))
