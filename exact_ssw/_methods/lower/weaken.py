"""Dropping links, which the checker accepts on the way to a lower bound."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from exact_ssw._base.bound import Step
from exact_ssw._network import Network
from exact_ssw._network.states import entangled_links


@dataclass(frozen=True)
class Weakened:
    """The ``network`` that ``steps`` leave. ``origin`` gives each link its former position."""

    network: Network
    steps: tuple[Step, ...]
    origin: tuple[int, ...]

    @classmethod
    def whole(cls, network: Network) -> Self:
        return cls(network, (), tuple(range(len(network.links))))

    def keeping(self, links: Iterable[int]) -> "Weakened":
        kept = sorted(set(links))
        old = self.network
        if len(kept) == len(old.links):
            return self
        outcomes = None
        if old.outcomes is not None:
            outcomes = [("".join(pattern[e] for e in kept), p) for pattern, p in old.outcomes]
        step = {"rule": "drop-links", "links": sorted(set(range(len(old.links))) - set(kept))}
        network = Network([old.links[e] for e in kept], old.parties, outcomes)
        return Weakened(network, (*self.steps, step), tuple(self.origin[e] for e in kept))

    def dropping(self, links: Iterable[int]) -> "Weakened":
        return self.keeping(set(range(len(self.origin))) - set(links))


def entangled_part(network: Network) -> Weakened:
    """Without its separable links, which the parties could make anew: N stays the same."""
    whole = Weakened.whole(network)
    if network.outcomes is not None:
        return whole
    return whole.keeping(entangled_links(network))
