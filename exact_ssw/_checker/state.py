"""The network of a certificate, and the state on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from operator import le, mul

from flint import fmpq

from .families import EVERY_CUT, Family
from .fields import (
    Invalid,
    Json,
    TooLarge,
    Work,
    field,
    only_keys,
    probability,
    require,
    show,
    typed,
)
from .kinds import Kind, isotropic
from .sources import DESCRIPTIONS, Source, bell_source, read_source, werner_source

MAX_LINKS = 1_000_000
MAX_DIM = 10**18

_CERTAIN = fmpq(1)


@dataclass(frozen=True)
class Link:
    u: str
    v: str
    dim: int
    fidelity: fmpq | None = None
    sigma: fmpq | None = None
    source: Source | None = None
    """The state of a link that is not isotropic. Such a link has no ``fidelity`` of its own."""

    @property
    def kind(self) -> Kind:
        return isotropic(self.dim) if self.source is None else self.source.kind

    def weights(self) -> tuple[fmpq, ...]:
        """The probability of each outcome."""
        if self.source is not None:
            require(self.source.weights, f"a {self.kind.name} link has no outcomes")
            return self.source.weights
        if self.fidelity is None:
            raise Invalid("a link has no fidelity")
        return self.fidelity, 1 - self.fidelity

    def transposed_norm(self) -> fmpq:
        """‖ρ^Γ‖₁."""
        p, kind = self.weights(), self.kind
        if self.source is None:
            return max(fmpq(1), self.dim * p[0])
        sums = (sum(map(mul, row, p), fmpq(0)) for row in kind.matrix)
        return sum(map(abs, sums), fmpq(0)) / kind.denominator

    def is_separable(self) -> bool:
        if self.source is not None and not self.source.weights:
            return self.source.is_separable
        return all(map(le, self.weights(), self.kind.separable_up_to))


@dataclass(frozen=True)
class State:
    """Independent links with their fidelities or, where ``outcomes`` is set, any distribution.

    The negativity is taken over the cuts of ``family``.
    """

    parties: tuple[str, ...]
    links: tuple[Link, ...]
    outcomes: dict[str, fmpq] | None = None
    family: Family = EVERY_CUT
    chance: fmpq = _CERTAIN
    """That the local operations of a proof so far have succeeded. It scales a lower bound."""

    def fidelities(self) -> list[fmpq]:
        """The fidelities, for a rule that needs independent links."""
        self._require_independent()
        values = [link.fidelity for link in self.links if link.fidelity is not None]
        require(len(values) == len(self.links), "a link has no fidelity")
        return values

    def weights(self) -> list[tuple[fmpq, ...]]:
        self._require_independent()
        return [link.weights() for link in self.links]

    def without_separable(self) -> "State":
        self._require_independent()
        return replace(self, links=tuple(e for e in self.links if not e.is_separable()))

    def is_connected(self) -> bool:
        return len(set(components(self.parties, self.links).values())) == 1

    def _require_independent(self) -> None:
        require(self.outcomes is None, "this rule needs independent links, not joint outcomes")


def components(parties: Iterable[str], links: Iterable[Link]) -> dict[str, str]:
    """For each party, the first party of its connected component."""
    neighbours: dict[str, list[str]] = {party: [] for party in parties}
    for link in links:
        neighbours[link.u].append(link.v)
        neighbours[link.v].append(link.u)
    first: dict[str, str] = {}
    for start in neighbours:
        stack = [start]
        while stack:
            party = stack.pop()
            if party not in first:
                first[party] = start
                stack += neighbours[party]
    return first


def at_visibility(state: State, p: fmpq, work: Work) -> State:
    """The network with white noise of one visibility on every link."""
    work.spend(len(state.links) * (200 + p.height_bits()), "setting the visibility")
    f = {d: (1 + (d * d - 1) * p) / (d * d) for d in {link.dim for link in state.links}}
    return replace(state, links=tuple(replace(e, fidelity=f[e.dim]) for e in state.links))


def shifted(state: State, sigmas: fmpq, work: Work) -> State:
    """Every fidelity moved by so many of its error bars, but kept within [0, 1]."""
    work.spend(len(state.links) * (200 + sigmas.height_bits()), "moving the fidelities")
    state._require_independent()
    return replace(state, links=tuple(_moved(e, sigmas * (e.sigma or 0)) for e in state.links))


def _moved(link: Link, change: fmpq) -> Link:
    """Down, a link that every state within the error bar can make. Up, one that can make the given
    state, and the white-noise state of every fidelity within the error bar."""

    def plus(value: fmpq) -> fmpq:
        return min(fmpq(1), max(fmpq(0), value + change))

    if (source := link.source) is None:
        return replace(link, fidelity=plus(link.weights()[0]))
    if not change:
        return link
    if source.kind.name == "werner":
        return replace(link, source=werner_source(plus(source.fidelity), link.dim))
    if change < 0 or source.matrix is not None:
        return replace(link, source=None, fidelity=plus(source.fidelity) if change < 0 else fmpq(1))
    f, *errors = (source.ends[1] if source.ends else source).weights
    rest = (1 - plus(f)) / (1 - f) if f < 1 else 0
    return replace(link, source=bell_source([plus(f), *(rest * x for x in errors)]))


def resolved(state: State, *, upper: bool) -> State:
    """With Bell weights for the numbers that fix no one state: those that lower bounds start from,
    or those of the state that ``upper`` bounds are about."""
    links = tuple(
        replace(link, source=link.source.ends[upper]) if link.source and link.source.ends else link
        for link in state.links
    )
    return replace(state, links=links)


def read_state(network: Json, work: Work | None = None) -> State:
    only_keys(network, "links", "isolated", "outcomes")
    listed = field(network, "links", list)
    if len(listed) > MAX_LINKS:
        raise TooLarge(f"the network has more than {MAX_LINKS:,} links")
    work = work or Work()
    links = tuple(_read_link(typed(link, dict, "a link"), work) for link in listed)
    isolated = typed(network.get("isolated", []), list, "'isolated'")
    linked = dict.fromkeys(party for link in links for party in (link.u, link.v))
    parties = (*linked, *(typed(party, str, "a party") for party in isolated))
    require(len(set(parties)) == len(parties), "an isolated party has a link, or is listed twice")
    require(len(parties) >= 2, "a network needs at least two parties")
    if "outcomes" not in network:
        return State(parties, links)
    require(all(link.source is None for link in links), "joint outcomes need isotropic links")
    return State(parties, links, _read_outcomes(field(network, "outcomes", dict), len(links)))


def read_pattern(pattern: object, links: int) -> str:
    text = typed(pattern, str, "a pattern")
    if len(text) != links or text.strip("01"):
        raise Invalid(f"pattern {text[:60]!r} is not one digit, 0 or 1, for each of {links} links")
    return text


def _read_link(link: Json, work: Work) -> Link:
    u, v, dim = field(link, "u", str), field(link, "v", str), field(link, "dim", int)
    require(u != v, "a link joins a party to itself")
    require(dim >= 2, "a link has a dimension below 2")
    if dim > MAX_DIM:
        raise TooLarge("a dimension is past the limit of 10^18")
    fidelity, sigma = (
        probability(link[key], key) if key in link else None for key in ("fidelity", "sigma")
    )
    if not DESCRIPTIONS.keys().isdisjoint(link):
        return Link(u, v, dim, None, sigma, read_source(link, dim, work))
    only_keys(link, "u", "v", "dim", "fidelity", "sigma")
    return Link(u, v, dim, fidelity, sigma)


def _read_outcomes(listed: Json, links: int) -> dict[str, fmpq]:
    outcomes = {read_pattern(k, links): probability(p, "an outcome") for k, p in listed.items()}
    total = fmpq(0)
    for p in outcomes.values():
        total += p
        if total.height_bits() > 100_000:
            raise TooLarge("the outcomes have no common denominator of at most 100,000 bits")
    require(total == 1, f"the outcomes must sum to 1, not {show(total)}")
    return outcomes
