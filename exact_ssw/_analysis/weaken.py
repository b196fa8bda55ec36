"""Making a network weaker, by the steps that the checker accepts on the way to a lower bound."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq

from exact_ssw._bound import Step
from exact_ssw._network import Link, Network
from exact_ssw._network.model import fidelities
from exact_ssw._numbers import rational_text, to_fraction


@dataclass(frozen=True)
class Weakened:
    """The ``network`` that ``steps`` leave. ``origin`` gives each link its former position."""

    network: Network
    steps: tuple[Step, ...]
    origin: tuple[int, ...]

    @classmethod
    def whole(cls, network: Network) -> "Weakened":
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

    def with_fidelities(self, levels: Mapping[int, Fraction]) -> "Weakened":
        """Lower the links at these positions to these fidelities."""
        links = list(self.network.links)
        lowered: dict[Fraction, list[int]] = {}
        for e, level in sorted(levels.items()):
            if level != links[e].fidelity:
                links[e] = replace(links[e], fidelity=level)
                lowered.setdefault(level, []).append(e)
        steps = [
            {"rule": "lower-fidelity", "links": members, "fidelity": rational_text(level)}
            for level, members in lowered.items()
        ]
        return self._with(links, steps)

    def with_dimension(self, dim: int) -> "Weakened":
        """Cut every link down to this dimension, if its own is larger."""
        links = [
            replace(link, dim=dim, fidelity=1 - infidelity(f, link.dim) * (dim - 1) / dim)
            if link.dim > dim
            else link
            for link, f in zip(self.network.links, fidelities(self.network), strict=True)
        ]
        changed = any(link.dim > dim for link in self.network.links)
        return self._with(links, [{"rule": "lower-dimension", "dim": dim}] if changed else [])

    def then(self, step: Step) -> "Weakened":
        """Follow a step of a finished proof."""
        if step["rule"] == "drop-links":
            return self.keeping(set(range(len(self.origin))) - set(step["links"]))
        if step["rule"] == "lower-dimension":
            return self.with_dimension(step["dim"])
        level = to_fraction(fmpq(step["fidelity"]))
        return self.with_fidelities(dict.fromkeys(step["links"], level))

    def _with(self, links: list[Link], steps: list[Step]) -> "Weakened":
        if not steps:
            return self
        return Weakened(Network(links, self.network.parties), (*self.steps, *steps), self.origin)


def infidelity(fidelity: Fraction, dim: int) -> Fraction:
    """(1 − f) / (1 − 1/d): 0 for a perfect link, and at least 1 for a separable one."""
    return (1 - fidelity) * dim / (dim - 1)


def entangled_part(network: Network) -> Weakened:
    """Without its separable links, which the parties could make anew: N stays the same."""
    whole = Weakened.whole(network)
    if network.outcomes is not None:
        return whole
    pairs = zip(network.links, fidelities(network), strict=True)
    return whole.keeping(e for e, (link, f) in enumerate(pairs) if f * link.dim > 1)
