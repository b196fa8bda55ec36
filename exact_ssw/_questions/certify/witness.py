"""The witness behind a lower bound: its coefficients, a summary, and its slope in each link."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, reduce
from itertools import product
from operator import contains
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact_ssw._base.bound import Bound, Step
from exact_ssw._base.errors import LimitError, NetworkError
from exact_ssw._base.numbers import decimal_text, rational_text, to_fraction
from exact_ssw._base.text import Shown, counted
from exact_ssw._base.work import Budget, GaveUp
from exact_ssw._certificates.coefficients import orbit_coefficients
from exact_ssw._checker.borrowed import Orbits
from exact_ssw._methods.lookup import lower_bounds, step_coefficients
from exact_ssw._methods.lower.local import local_slopes
from exact_ssw._methods.lower.subnetworks import noise
from exact_ssw._methods.lower.weaken import Weakened
from exact_ssw._methods.table import METHODS
from exact_ssw._methods.views import View
from exact_ssw._network import Network
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._network.states import fidelities, is_isotropic, kinds

MAX_LISTED_LINKS = 16

_SUMMARY_CHARACTERS = 100_000
_SUMMARY_LINKS = 8
_NUDGE = Fraction(1, 10**4)


@dataclass(frozen=True)
class _Table:
    """w for each orbit."""

    orbits: Orbits
    values: list[Fraction]


@dataclass(frozen=True, repr=False)
class ProvenWitness(Shown):
    """W = Σ_F w_F P_F, scaled so that the lower bound is at most −Σ_F p_F w_F on ``network``.

    Attributes
    ----------
    method : str
        The method that found it.
    network : Network
        The certified network, less any links that the proof drops, and with the fidelities
        lowered by their error bars if those are used. Links that the proof filters or twirls
        stand as it leaves them.
    links : tuple of int
        The positions, in the certified network, of the links that are kept.

    Examples
    --------
    >>> from exact_ssw import certify, read_network
    >>> certify(read_network("bilocal", fidelity="0.85")).witness.coefficient("00")
    Fraction(-1, 2)
    """

    method: str
    network: Network
    links: tuple[int, ...]
    _proof: tuple[Step, ...] = field(hash=False)

    @classmethod
    def of(cls, network: Network, bound: Bound) -> "ProvenWitness":
        """The witness behind a lower bound. ``certify`` calls this."""
        weakened = Weakened.whole(network)
        for step in bound.proof[:-1]:
            if step["rule"] == "drop-links":
                weakened = weakened.dropping(step["links"])
            else:
                weakened = replace(weakened, network=View.after(weakened.network, step).network)
        return cls(bound.method, weakened.network, weakened.origin, bound.proof)

    def coefficient(self, pattern: str) -> Fraction:
        """w_F for a pattern of one digit a link of ``network``, with 1 for a failed link.

        The digit of a Bell-diagonal link is 0 to 3, for its Bell states by falling weight.
        """
        if is_isotropic(self.network) or not isinstance(pattern, str):
            return self._lookup(require_pattern(pattern, len(self.links)))
        digits = _digits(self.network)
        if len(pattern) != len(digits) or not all(map(contains, digits, pattern)):
            raise NetworkError(f"pattern {pattern[:60]!r} is not one outcome for each link")
        return self._lookup(pattern)

    def coefficients(self) -> dict[str, Fraction]:
        """Every pattern with its coefficient."""
        if _weight(self.network) > MAX_LISTED_LINKS:
            raise LimitError(
                f"all coefficients are listed for up to {MAX_LISTED_LINKS} links, or half as "
                "many Bell-diagonal ones; ask for one with coefficient(pattern)"
            )
        patterns = map("".join, product(*_digits(self.network)))
        return {pattern: self._lookup(pattern) for pattern in patterns}

    def __repr__(self) -> str:
        return f"<ProvenWitness: {self.method}, on {counted(len(self.links), 'link')}>"

    def __str__(self) -> str:
        rule = self._proof[-1]["rule"]
        name = "From the linear program" if rule == "witness" else f"The {METHODS[rule].label}"
        changes = [step["rule"] for step in self._proof[:-1]]
        if "filter" in changes or "twirl" in changes:
            name += (
                ", on links twirled to white noise" if "twirl" in changes else ", on twirled links"
            )
        if dropped := sum(len(s["links"]) for s in self._proof if s["rule"] == "drop-links"):
            name += f", with {counted(dropped, 'link')} dropped"
        rows = _summary(self)
        if not rows:
            return f"{name}."
        return "\n".join([f"{name}. Its coefficients, by failed links:", *rows])

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key in self.__match_args__}

    @cached_property
    def _table(self) -> _Table | None:
        """What the checker derives from a witness of the linear program; None for a named one."""
        step = self._proof[-1]
        if step["rule"] != "witness":
            return None
        orbits, w = orbit_coefficients(self.network, step)
        return _Table(orbits, list(map(to_fraction, w)))

    @cached_property
    def _lookup(self) -> Callable[[str], Fraction]:
        if (table := self._table) is None:
            named = step_coefficients(self.network, self._proof[-1])
            return lambda pattern: to_fraction(named(pattern))
        return lambda pattern: table.values[table.orbits.of_pattern(pattern)]


def _digits(network: Network) -> list[str]:
    return ["0123"[: kind.outcomes] for kind in kinds(network)]


def _weight(network: Network) -> int:
    """The bits of a pattern."""
    return sum(kind.outcomes // 2 for kind in kinds(network))


def _summary(witness: ProvenWitness) -> list[str]:
    """The span of the coefficients with 0, 1, 2 and more failed links, if that is quick to tell."""
    step = witness._proof[-1]
    if step["rule"] == "witness":
        size = sum(len(block["values"]) for cut in step["cuts"] for block in cut["blocks"])
        if size > _SUMMARY_CHARACTERS or (table := witness._table) is None:
            return []
        sizes = list(map(len, table.orbits.classes))
        failures = (sum(map(min, counts, sizes)) for counts in table.orbits.first)
        pairs = list(zip(failures, table.values, strict=True))
    elif _weight(witness.network) <= _SUMMARY_LINKS:
        pairs = [(len(F) - F.count("0"), w) for F, w in witness.coefficients().items()]
    else:
        return []
    rows = []
    for count, label in enumerate(["none", "one", "two", "more"]):
        if values := [w for failed, w in pairs if min(failed, 3) == count]:
            span = " to ".join(dict.fromkeys(map(_short, (min(values), max(values)))))
            rows.append(f"  {label:<6}{'' if span[0] == '−' else ' '}{span}")
    return rows


def _short(value: Fraction) -> str:
    fraction = rational_text(value)
    return (fraction if len(fraction) <= 8 else f"≈{decimal_text(value, 4)}").replace("-", "−")


def slopes(witness: ProvenWitness, budget: Budget) -> dict[int, float]:
    """How fast the bound rises with each fidelity, up to a common factor, by original position.

    Perfect links are left out. Named witnesses try the noisiest links first, while work lasts.
    """
    if not is_isotropic(witness.network):
        return {}
    f = fidelities(witness.network)
    if (table := witness._table) is not None:
        found = _derivatives(table, f)
    elif (step := witness._proof[-1])["rule"] == "local":  # A new search would drown the nudge.
        found = dict(enumerate(local_slopes(witness.network, step)))
    else:
        found = _nudged(witness, budget)
    return {witness.links[e]: slope for e, slope in found.items() if f[e] < 1}


def _derivatives(table: _Table, f: list[Fraction]) -> dict[int, float]:
    """−Σ p_F w_F is linear in each fidelity: compare a good link with a failed one."""

    def failures(links: list[int]) -> NDArray[np.float64]:
        """The distribution of how many of these links fail."""
        return reduce(np.convolve, ([float(f[e]), float(1 - f[e])] for e in links), np.ones(1))

    w = np.array([float(value) for value in table.values])[table.orbits.number]
    found, classes = {}, table.orbits.classes
    for axis, members in enumerate(classes):
        mean = np.moveaxis(w, axis, -1)
        for others in classes[:axis] + classes[axis + 1 :]:
            mean = np.tensordot(failures(others), mean, axes=1)
        for e in members:
            found[e] = float(np.diff(mean) @ failures([other for other in members if other != e]))
    return found


def _nudged(witness: ProvenWitness, budget: Budget) -> dict[int, float]:
    network = witness.network
    f, t = fidelities(network), noise(network)

    def value(e: int, nudge: Fraction) -> Fraction:
        links = list(network.links)
        links[e] = replace(links[e], fidelity=f[e] + nudge)
        bounds = lower_bounds(Network(links, network.parties), witness.method, budget)
        return max((to_fraction(bound.value) for bound in bounds), default=Fraction(0))

    found: dict[int, float] = {}
    try:
        base = value(0, Fraction(0))
        for e in sorted(range(len(f)), key=lambda e: -t[e]):
            if base and (nudge := min(_NUDGE, 1 - f[e])):
                found[e] = float((value(e, nudge) / base - 1) / nudge)
    except GaveUp:
        pass
    return found
