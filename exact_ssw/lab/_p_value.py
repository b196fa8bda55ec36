"""What recorded data prove."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from exact_ssw._base.errors import OptionError
from exact_ssw._base.numbers import Number
from exact_ssw._base.wording import option, worded
from exact_ssw._network import Network
from exact_ssw._questions.witness.named import NamedWitness
from exact_ssw.lab import _choice, _tails
from exact_ssw.lab._balls import precise
from exact_ssw.lab._bases import FIXED, evened
from exact_ssw.lab._evidence import COMPLETE, RANDOM, TRUSTED, Evidence
from exact_ssw.lab._joint import joint_evidence, split_evidence
from exact_ssw.lab._observables import with_fidelities
from exact_ssw.lab._reading import read_records
from exact_ssw.lab._records import (
    Tallies,
    as_tallies,
)

STEPS_PER_NAT = 1000


def p_value(
    network: Any,
    records: Any,
    *,
    witness: _choice.Request | NamedWitness | None = None,
    measurement: str | None = None,
    independent: bool = False,
    split: Number | None = None,
    seed: int | None = None,
) -> Evidence:
    """A rigorous upper bound on the p-value of recorded data, against "the network is not GME".

    Parameters
    ----------
    network : network
        Only its links and dimensions are used.
    records : path, mapping or sequence
        A file, a mapping from patterns to counts, a pair (passes, trials) for each link, a mapping
        from fixed bases to such pairs for each link, or rounds that each hold a triple
        (setting, a, b) for each link.
    witness : str, path, mapping, NamedWitness or ProvenWitness, optional
        "edge" (the default), "local", "cut-space", or coefficients, as fixed before the data were
        seen. For independent links any may be chosen afterwards, and the default is the best found.
    measurement : {"local", "bell"}, optional
        What a pass is, if the records do not say.
    independent : bool
        Assume that the links are independent. Passes and trials always do.
    split : number, optional
        This share of the rounds chooses the witness, and the rest judge it.
    seed : int, optional
        Repeats an earlier split.

    Returns
    -------
    Evidence
        The bound, with its null hypothesis and its assumptions.

    Raises
    ------
    InputError
        The records do not fit the network, the network is disconnected, or the coefficients are no
        SSW.
    OptionError
        The arguments contradict one another, or would judge a witness on the data that chose it.

    Examples
    --------
    >>> p_value("bilocal", {"00": 170, "01": 14, "10": 15, "11": 1})
    <Evidence with p-value ≤ 1.81129e-24>
    """
    network = _choice.testable(network, need_fidelity=False)
    witness = _choice.requested(witness, network)
    if measurement is not None:
        _choice.require_measurement(measurement)
    if seed is not None and split is None:
        raise OptionError("a seed is only for a split")
    with precise():
        data, notes = read_records(records, network)
        tallies = as_tallies(data, len(network.links))
        if measurement is not None and tallies.measurement not in (None, measurement):
            raise OptionError(
                f"these records are of {tallies.measurement} measurements: leave out "
                f"{option('measurement', measurement)}, or give each link's passes and trials"
            )
        if independent or isinstance(data, Tallies):
            if split is not None:
                raise OptionError("independent links need no split: any witness is fair on them")
            evidence = _independent(network, tallies, tallies.measurement or measurement, witness)
        elif split is not None:
            if witness not in (None, "optimal"):
                raise OptionError("a split chooses the witness: give a witness or a split")
            evidence = split_evidence(network, data, split, seed)
        elif witness == "optimal":
            raise OptionError(
                "a witness optimised on these data must not be judged on them: "
                f"use {option('split')}, or fix one beforehand with "
                + worded(
                    'lab.copies(…, witness="optimal").save_witness(path)',
                    "`lab copies --witness optimal --output FILE`",
                )
            )
        else:
            evidence = joint_evidence(
                data, _choice.fixed("edge" if witness is None else witness, network)
            )
    return replace(evidence, notes=notes, _network=network)


def _independent(
    network: Network,
    data: Tallies,
    measurement: str | None,
    witness: _choice.Request | None,
) -> Evidence:
    from exact_ssw.lab._independent import Confidence, confidence, hardest

    if measurement is None:
        raise OptionError(
            f"say what a pass is: {option('measurement', 'bell')} (the link was found in Φ) or "
            f"{option('measurement', 'local')} (a random setting scored 1)"
        )
    dims = [link.dim for link in network.links]
    tallies = [(fmpq(passes), trials) for passes, trials in data.pairs]
    bases = [len(own) for own in data.bases]
    if bases:
        tallies = [evened(own) for own in data.bases]

    def bounds_at(steps: int) -> Confidence:
        return confidence(dims, tallies, measurement, -steps / STEPS_PER_NAT, bases)

    fixed = None if witness is None or witness == "optimal" else _choice.fixed(witness, network)
    evidence = Evidence(
        Fraction(1),
        measurement,
        independent=True,
        witness=fixed.name if fixed else "optimal",
        rounds=min(trials for _, trials in data.pairs),
        null_hypothesis="the product of the links' states is not GME.",
        assumptions=(
            "The links are independent, and a link's trials are independent copies of one state.",
            COMPLETE.format("trials"),
            TRUSTED,
            *(FIXED if bases else [RANDOM] * (measurement == "local")),
        ),
        _fixed_bases=bool(bases),
    )
    found = hardest(network, fixed, bounds_at, 1, 700 * STEPS_PER_NAT)
    if found is None:
        return evidence
    bounds = bounds_at(found[0])
    return replace(
        evidence,
        p_value=_tails.as_p_value(bounds.logarithm),
        witness=found[1].name,
        bounds=with_fidelities(network, bounds.fidelities),
    )
