"""The witness behind a lower bound: its coefficients, a summary, and its slope in each link."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact_ssw import _witnesses
from exact_ssw._analysis.certificate import network_json
from exact_ssw._analysis.subnetworks import noise
from exact_ssw._analysis.weaken import Weakened
from exact_ssw._bound import Bound, Step
from exact_ssw._checker import program
from exact_ssw._checker.fields import Work
from exact_ssw._checker.orbits import read_orbits
from exact_ssw._checker.state import read_state
from exact_ssw._clock import Clock, GaveUp
from exact_ssw._errors import LimitError
from exact_ssw._network import Network
from exact_ssw._network.model import fidelities, require_pattern
from exact_ssw._numbers import decimal_text, rational_text, to_fraction
from exact_ssw._text import Shown, counted

MAX_LISTED_LINKS = 16

_SUMMARY_CHARACTERS = 100_000
_SUMMARY_TERMS = 4
_NUDGE = Fraction(1, 10**6)

_NAMES = {
    "edge": "the E witness",
    "cut-space": "the B(G) witness, of the cut space",
    "fidelity": "the fidelity witness",
    "triangle": "the triangle witness",
}


@dataclass(frozen=True)
class _Table:
    """w is ``values[orbit[counts]]``, where ``counts`` are the failed links in each class."""

    classes: list[list[int]]
    orbit: NDArray[np.intp]
    values: list[Fraction]
    failed: list[int]


@dataclass(frozen=True, repr=False)
class ProvenWitness(Shown):
    """W = Σ_F w_F P_F, scaled so that the lower bound is at most −Σ_F p_F w_F on ``network``.

    That is the certified network after any local operations that the proof applies first: links
    may be gone, or weaker. ``links`` gives the position that each of its links had at the start.
    """

    method: str
    network: Network
    links: tuple[int, ...]
    _proof: tuple[Step, ...] = field(hash=False)

    @classmethod
    def of(cls, network: Network, bound: Bound) -> "ProvenWitness":
        weakened = Weakened.whole(network)
        for step in bound.proof[:-1]:
            weakened = weakened.then(step)
        return cls(bound.method, weakened.network, weakened.origin, bound.proof)

    def coefficient(self, pattern: str) -> Fraction:
        """w_F for a pattern of one digit a link of ``network``, with 1 for a failed link."""
        return self._lookup(require_pattern(pattern, len(self.links)))

    def coefficients(self) -> dict[str, Fraction]:
        """Every pattern with its coefficient."""
        if len(self.links) > MAX_LISTED_LINKS:
            raise LimitError(
                f"all coefficients are listed for up to {MAX_LISTED_LINKS} links; "
                "ask for one with coefficient(pattern)"
            )
        patterns = map("".join, product("01", repeat=len(self.links)))
        return {pattern: self._lookup(pattern) for pattern in patterns}

    def __repr__(self) -> str:
        return f"<ProvenWitness: {self.method}, on {counted(len(self.links), 'link')}>"

    def __str__(self) -> str:
        name = _NAMES.get(self.method, "from the linear program")
        if changes := _changes(self._proof[:-1]):
            name += f", after {changes}"
        lines = [name[0].upper() + name[1:] + "."]
        if ranges := _ranges(self):
            more = ", …" if len(ranges) <= len(self.links) else ""
            counts = ", ".join(map(str, range(len(ranges))))
            lines.append(
                f"For {counts}{more} failed links, w is {'; '.join(ranges)}{more and '; …'}"
            )
        return "\n".join(lines)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key in self.__match_args__}

    @cached_property
    def _table(self) -> _Table | None:
        """What the checker derives from a witness of the linear program; None for a named one."""
        step = self._proof[-1]
        if step["rule"] != "witness":
            return None
        work = Work()
        orbits = read_orbits(read_state(network_json(self.network)), step["symmetry"], work)
        values = [to_fraction(w) for w in program.coefficients(orbits, step["cuts"], work)]
        return _Table(orbits.classes, orbits.number, values, list(map(sum, orbits.first)))

    @cached_property
    def _lookup(self) -> Callable[[str], Fraction]:
        if (table := self._table) is None:
            return _witnesses.witness_of(self.network, self._proof[-1]).coefficient

        def lookup(pattern: str) -> Fraction:
            counts = (sum(pattern[e] == "1" for e in members) for members in table.classes)
            return table.values[int(table.orbit[tuple(counts)])]

        return lookup


def _changes(steps: tuple[Step, ...]) -> str:
    def touched(rule: str) -> int:
        return sum(len(step["links"]) for step in steps if step["rule"] == rule)

    changes = []
    if dropped := touched("drop-links"):
        changes.append(f"dropping {counted(dropped, 'link')}")
    if lowered := touched("lower-fidelity"):
        changes.append(f"evening out {counted(lowered, 'fidelity', 'fidelities')} downward")
    for step in steps:
        if step["rule"] == "lower-dimension":
            changes.append(f"cutting every link down to d = {step['dim']}")
    return " and ".join(changes)


def _ranges(witness: ProvenWitness) -> list[str]:
    """The span of the coefficients with 0, 1, 2, … failed links, where that is quick to tell."""
    step = witness._proof[-1]
    blocks = (block for cut in step.get("cuts", ()) for block in cut["blocks"])
    if step["rule"] != "witness":
        if len(witness.links) > 8:
            return []
        pairs = [(pattern.count("1"), w) for pattern, w in witness.coefficients().items()]
    elif sum(len(block["values"]) for block in blocks) <= _SUMMARY_CHARACTERS and witness._table:
        pairs = list(zip(witness._table.failed, witness._table.values, strict=True))
    else:
        return []
    ranges = []
    for count in range(min(_SUMMARY_TERMS, len(witness.links) + 1)):
        values = [w for failed, w in pairs if failed == count]
        ranges.append(" to ".join(dict.fromkeys(map(_short, (min(values), max(values))))))
    return ranges


def _short(value: Fraction) -> str:
    fraction = rational_text(value)
    return (fraction if len(fraction) <= 8 else f"≈{decimal_text(value, 4)}").replace("-", "−")


def slopes(witness: ProvenWitness, clock: Clock) -> dict[int, float]:
    """How fast the bound rises with each fidelity, up to a common factor, by original position.

    Perfect links are left out. Named witnesses try the noisiest links first, while time lasts.
    """
    f = fidelities(witness.network)
    table = witness._table
    found = _nudged(witness, clock) if table is None else _derivatives(table, f)
    return {witness.links[e]: slope for e, slope in found.items() if f[e] < 1}


def _derivatives(table: _Table, f: list[Fraction]) -> dict[int, float]:
    """−Σ p_F w_F is linear in each fidelity: compare a good link with a failed one."""

    def binomial(count: int, fidelity: float) -> list[float]:
        return [
            comb(count, k) * fidelity ** (count - k) * (1 - fidelity) ** k for k in range(count + 1)
        ]

    w = np.array([float(value) for value in table.values])[table.orbit]
    found = {}
    for chosen in table.classes:
        value = w
        for members in table.classes:
            rest = binomial(len(members) - (members is chosen), float(f[members[0]]))
            weights = np.subtract([0, *rest], [*rest, 0]) if members is chosen else np.array(rest)
            value = np.tensordot(weights, value, axes=1)
        found.update(dict.fromkeys(chosen, float(value)))
    return found


def _nudged(witness: ProvenWitness, clock: Clock) -> dict[int, float]:
    network = witness.network
    f, t = fidelities(network), noise(network)

    def value(e: int, nudge: Fraction) -> Fraction:
        links = list(network.links)
        links[e] = replace(links[e], fidelity=f[e] + nudge)
        bounds = _witnesses.lower_bounds(Network(links, network.parties), witness.method, clock)
        return max((to_fraction(bound.value) for bound in bounds), default=Fraction(0))

    found: dict[int, float] = {}
    try:
        base = value(0, Fraction(0))
        for e in sorted(range(len(f)), key=lambda e: -t[e]):
            clock.check()
            if base and (nudge := min(_NUDGE, 1 - f[e])):
                found[e] = float((value(e, nudge) / base - 1) / nudge)
    except GaveUp:
        pass
    return found
