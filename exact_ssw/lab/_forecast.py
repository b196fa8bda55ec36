"""The plan for one witness and one way to measure."""

import math
from fractions import Fraction

from flint import arb, fmpq

from exact_ssw._base.errors import OptionError
from exact_ssw._base.numbers import (
    shorten,
    to_fmpq,
    to_fraction,
)
from exact_ssw._network import Network
from exact_ssw._network.states import fidelities
from exact_ssw.lab import _choice
from exact_ssw.lab._balls import middle, top
from exact_ssw.lab._local import Local
from exact_ssw.lab._local_forecast import forecast
from exact_ssw.lab._observables import Observable, Table
from exact_ssw.lab._plan import Plan
from exact_ssw.lab._records import MAX_COUNT
from exact_ssw.lab._settings import pass_chance

MAX_COPIES = 10**100

_NOT_NEGATIVE = "this witness was not found negative on this state"


def expected_mean(witness: Observable, network: Network) -> arb:
    if network.outcomes is None:
        return witness.at([to_fmpq(f) for f in fidelities(network)])
    return arb(sum((to_fmpq(p) * witness.coefficient(k) for k, p in network.outcomes), fmpq(0)))


def joint_plan(
    network: Network, level: Fraction, witness: _choice.Witness, measurement: str
) -> Plan:
    if isinstance(witness, Local):
        return _local_plan(level, witness, measurement)
    low, high = witness.bell_range() if measurement == "bell" else witness.local_range()
    mean = expected_mean(witness, network)

    def rounds(span: fmpq) -> int | None:
        """Hoeffding's exp(−2n·mean²/span²) = level, solved for n."""
        needed = -arb(to_fmpq(level)).log() * arb(span) ** 2 / (2 * mean * mean)
        return int(top(needed).ceil()) if mean < 0 and needed < MAX_COPIES else None

    copies, paper_copies, reason = rounds(high - low), None, None
    dims = {link.dim for link in network.links}
    if copies is None and mean < 0:
        reason = "it would take over 10^100 rounds"
    elif copies is None:
        reason = _NOT_NEGATIVE
    elif witness.name == "edge" and measurement == "local" and len(dims) == 1:
        paper_copies = rounds(4 + fmpq(4, min(dims)))
    shown = to_fraction(shorten(middle(mean), "nearest")) if mean < 0 or mean > 0 else Fraction(0)
    return Plan(
        level,
        measurement,
        independent=False,
        witness=witness.name,
        copies=copies,
        paper_copies=paper_copies,
        mean=shown,
        range=(to_fraction(low), to_fraction(high)),
        reason=reason,
        coefficients=_coefficients(witness),
        _ample=copies and 4 * copies,
    )


def _local_plan(level: Fraction, witness: Local, measurement: str) -> Plan:
    found = forecast(witness, measurement, float(level))
    reason = "its mean is too close to 0" if found.mean < 0 else _NOT_NEGATIVE
    return Plan(
        level,
        measurement,
        independent=False,
        witness=witness.name,
        copies=found.rounds,
        mean=to_fraction(shorten(Fraction(found.mean), "nearest")),
        range=(Fraction(-1), to_fraction(found.highest - 1)),
        reason=None if found.rounds else reason,
        _ample=found.ample,
    )


def independent_plan(
    network: Network,
    level: Fraction,
    fixed: _choice.Witness | None,
    measurement: str,
) -> Plan:
    from exact_ssw.lab._independent import Confidence, confidence, hardest

    if network.outcomes is not None:
        raise OptionError("joint outcomes are for links that are not independent")
    dims = [link.dim for link in network.links]
    links = zip(dims, fidelities(network), strict=True)
    chances = [pass_chance(d, to_fmpq(f), measurement) for d, f in links]

    def bounds_at(trials: int) -> Confidence:
        tallies = [(trials * chance, trials) for chance in chances]
        return confidence(dims, tallies, measurement, math.log(level))

    found = hardest(network, fixed, bounds_at, MAX_COUNT, 1)
    if found is None:
        reason = "even after 10^15 trials, no witness that was tried is negative"
        return Plan(level, measurement, True, fixed.name if fixed else "optimal", reason=reason)
    trials, best = found
    return Plan(
        level,
        measurement,
        True,
        best.name,
        trials,
        coefficients=_coefficients(best),
        _any_witness=fixed is None,
    )


def _coefficients(witness: _choice.Witness) -> tuple[tuple[str, Fraction], ...] | None:
    if not isinstance(witness, Table):
        return None
    return tuple((pattern, to_fraction(w)) for pattern, w in sorted(witness.coefficients.items()))
