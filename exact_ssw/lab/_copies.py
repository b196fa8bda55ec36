"""How many rounds an experiment needs."""

import json
import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from exact_ssw._base.errors import NumberError, OptionError
from exact_ssw._base.files import StrPath, write_atomically
from exact_ssw._base.numbers import (
    Number,
    decimal_text,
    rational,
    rational_text,
    shorten,
    to_fmpq,
    to_fraction,
)
from exact_ssw._base.text import Shown
from exact_ssw._network import Network
from exact_ssw._network.model import fidelities
from exact_ssw._questions.witness.named import NamedWitness
from exact_ssw.lab import _choice, _wording
from exact_ssw.lab._balls import middle, precise, top
from exact_ssw.lab._observables import Observable, Table
from exact_ssw.lab._records import MAX_COUNT
from exact_ssw.lab._tails import SMALLEST_P_VALUE

MAX_COPIES = 10**100


@dataclass(frozen=True, repr=False)
class Plan(Shown):
    """The result of ``copies``.

    Attributes
    ----------
    copies : int or None
        The rounds after which the expected data reach ``p_value``. For independent links, the
        trials of each link.
    reason : str or None
        Why ``copies`` is None.
    paper_copies : int or None
        The paper's bound, for the E witness measured locally on links of one dimension.
    p_value : Fraction
        The target.
    measurement : {"local", "bell"}
        How each link is measured.
    independent : bool
        Whether the links are tested one by one.
    witness : {"edge", "cut-space", "optimal", "given"}
        The witness that the plan is for.
    coefficients : tuple of (str, Fraction), or None
        Those of an optimal or given witness, by pattern.
    mean : Fraction or None
        The expected score of a round, rounded. None for independent links.
    range : pair of Fraction, or None
        Bounds on the score of one round. None for independent links.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> copies(read_network("bilocal", fidelity="0.9"), "0.001")
    <Plan of 80 copies for p-value 0.001>
    """

    p_value: Fraction
    measurement: str
    independent: bool
    witness: str
    copies: int | None = None
    paper_copies: int | None = None
    mean: Fraction | None = None
    range: tuple[Fraction, Fraction] | None = None
    reason: str | None = None
    coefficients: tuple[tuple[str, Fraction], ...] | None = field(default=None, repr=False)

    def save_witness(self, path: StrPath) -> None:
        """Write the witness as a pattern file, to fix it before the data are taken.

        Parameters
        ----------
        path : path
            The JSON file to write.

        Raises
        ------
        OptionError
            The plan has no ``coefficients``.
        FileError
            The file cannot be written.
        """
        if self.coefficients is None:
            raise OptionError(
                f"there are no coefficients to save: {self.reason}"
                if self.witness == "optimal"
                else f"the {self.witness} witness needs no file: its name fixes it"
            )
        terms = {pattern: rational_text(w) for pattern, w in self.coefficients}
        write_atomically(path, json.dumps(terms, indent=1) + "\n")

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {
            "copies": self.copies,
            "paper_copies": self.paper_copies,
            "p_value": decimal_text(self.p_value),
            **_wording.shared_keys(self),
            "reason": self.reason,
        }

    def __repr__(self) -> str:
        return f"<Plan of {self.copies} copies for p-value {decimal_text(self.p_value)}>"

    def __str__(self) -> str:
        target = f"a p-value of {decimal_text(self.p_value)}"
        rows = _wording.shared_rows(self, "Expected mean")
        if self.copies is None:
            return _wording.page(f"No plan for {target}: {self.reason}.", rows)
        if self.paper_copies is not None:
            rows.append(("Paper's bound", f"{self.paper_copies:,} rounds"))
        if self.independent:
            return _wording.page(
                f"{self.copies:,} trials of each link reach {target}, if they go as expected.",
                rows,
                "About half of such runs may fall short. The plan is for white noise.",
            )
        return _wording.page(
            f"{self.copies:,} rounds reach {target}, if their mean is as expected.",
            rows,
            f"About half of such runs may fall short. With {4 * self.copies:,} rounds, the chance "
            f"of that is at most {decimal_text(self.p_value)}.",
        )


def copies(
    network: Any,
    p_value: Number,
    *,
    witness: _choice.Request | NamedWitness | None = None,
    measurement: str = "local",
    independent: bool = False,
) -> Plan:
    """The rounds after which the expected mean of a witness reaches a p-value.

    Parameters
    ----------
    network : network
        It holds the fidelities or joint outcomes that you expect.
    p_value : number
        The target, below 1 and at least 1e-300.
    witness : str, path, mapping, NamedWitness or ProvenWitness, optional
        "edge", "cut-space", "optimal", or coefficients. The default is "edge", and for independent
        links the best witness that can be found.
    measurement : {"local", "bell"}
        The local measurements of ``settings``, or a Bell measurement on each link.
    independent : bool
        Assume that the links are independent, and test each on its own.

    Returns
    -------
    Plan
        The number of rounds, or the reason why none will do.

    Raises
    ------
    InputError
        The network is disconnected or has no state, an argument is out of range, or the
        coefficients are no SSW.
    LimitError
        The optimal witness is out of reach.

    Examples
    --------
    >>> from exact_ssw import read_network
    >>> plan = copies(read_network("bilocal", fidelity="0.9"), "0.001")
    >>> plan.copies, plan.paper_copies
    (80, 317)
    """
    network = _choice.testable(network, need_fidelity=True)
    witness = _choice.requested(witness)
    _choice.require_measurement(measurement)
    level = rational(p_value, "the p-value")
    if not SMALLEST_P_VALUE <= level < 1:
        raise NumberError(f"the p-value {decimal_text(level)} must be below 1 and at least 1e-300")
    with precise():
        if independent:
            return _independent_plan(network, level, witness, measurement)
        if witness != "optimal":
            fixed = _choice.fixed("edge" if witness is None else witness, network)
            return _joint_plan(network, level, fixed, measurement)
        if found := _choice.optimal(network):
            return _joint_plan(network, level, found, measurement)
        return Plan(level, measurement, False, "optimal", reason="no SSW detects this state")


def expected_mean(witness: Observable, network: Network) -> arb:
    if network.outcomes is None:
        return witness.at([to_fmpq(f) for f in fidelities(network)])
    return arb(sum((to_fmpq(p) * witness.coefficient(k) for k, p in network.outcomes), fmpq(0)))


def _joint_plan(network: Network, level: Fraction, witness: Observable, measurement: str) -> Plan:
    low, high = witness.bell_range() if measurement == "bell" else witness.local_range()
    mean = expected_mean(witness, network)

    def rounds(span: fmpq) -> int | None:
        """Hoeffding's exp(−2n·mean²/span²) = level, solved for n."""
        needed = -arb(to_fmpq(level)).log() * arb(span) ** 2 / (2 * mean * mean)
        return int(top(needed).ceil()) if mean < 0 and needed < MAX_COPIES else None

    copies, paper_copies, reason = rounds(high - low), None, None
    dims = {link.dim for link in network.links}
    if copies is None and mean < 0:
        reason = "it would take over 10^100 rounds; independent links need far fewer"
    elif copies is None:
        reason = "this witness was not found negative on this state; `certify` tries others"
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
    )


def _independent_plan(
    network: Network,
    level: Fraction,
    witness: _choice.Request | None,
    measurement: str,
) -> Plan:
    from exact_ssw.lab._independent import Confidence, confidence, hardest, pass_chance

    if network.outcomes is not None:
        raise OptionError("joint outcomes are for links that are not independent")
    dims = [link.dim for link in network.links]
    links = zip(dims, fidelities(network), strict=True)
    chances = [pass_chance(d, to_fmpq(f), measurement) for d, f in links]

    def bounds_at(trials: int) -> Confidence:
        tallies = [(trials * chance, trials) for chance in chances]
        return confidence(dims, tallies, measurement, math.log(level))

    fixed = None if witness is None or witness == "optimal" else _choice.fixed(witness, network)
    found = hardest(network, fixed, bounds_at, MAX_COUNT, 1)
    if found is None:
        reason = "even after 10^15 trials, no witness that was tried is negative"
        return Plan(level, measurement, True, fixed.name if fixed else "optimal", reason=reason)
    trials, best = found
    return Plan(level, measurement, True, best.name, trials, coefficients=_coefficients(best))


def _coefficients(witness: Observable) -> tuple[tuple[str, Fraction], ...] | None:
    if not isinstance(witness, Table):
        return None
    return tuple((pattern, to_fraction(w)) for pattern, w in sorted(witness.coefficients.items()))
