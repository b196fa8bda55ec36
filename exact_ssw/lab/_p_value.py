"""What recorded data prove."""

import secrets
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from flint import arb, fmpq

from exact_ssw._base.errors import NumberError, OptionError
from exact_ssw._base.numbers import Number, decimal_text, rational, shorten, to_fraction
from exact_ssw._base.text import Shown
from exact_ssw._base.wording import option, worded
from exact_ssw._network import Network
from exact_ssw._questions.witness.named import NamedWitness
from exact_ssw.lab import _choice, _tails, _wording
from exact_ssw.lab._balls import middle, precise, top
from exact_ssw.lab._observables import CutSpace, Edge, Observable, with_fidelities
from exact_ssw.lab._reading import read_records
from exact_ssw.lab._records import (
    BellRounds,
    LocalRounds,
    RecordError,
    Tallies,
    as_tallies,
    count_of,
)
from exact_ssw.lab._settings import score

MAX_LISTED_LINKS = 12
STEPS_PER_NAT = 1000

Rounds = TypeVar("Rounds", LocalRounds, BellRounds)

_COMPLETE = "The number of {} was fixed beforehand, and none was left out for its outcome."
_TRUSTED = "The measurements are exactly as described, on systems of the stated dimensions."
_RANDOM = "Each link's setting was drawn uniformly, independently of the others and of the state."


@dataclass(frozen=True, repr=False)
class Evidence(Shown):
    """The result of ``p_value``.

    Attributes
    ----------
    p_value : Fraction
        A bound on the chance of data this strong if the null hypothesis is true.
    null_hypothesis : str
        What the data speak against.
    assumptions : tuple of str
        What the bound takes for granted.
    measurement : {"local", "bell"}
        How each link was measured.
    independent : bool
        Whether the links were taken to be independent.
    witness : {"edge", "cut-space", "optimal", "given"}
        The witness that judged the data.
    rounds : int
        Those that were judged, or the fewest trials of any link.
    mean : Fraction or None
        The mean score of a round, rounded. None for independent links.
    range : pair of Fraction, or None
        Bounds on the score of one round. None for independent links.
    bounds : Network or None
        For independent links, the network with a lower confidence bound in place of each fidelity.
        ``certify`` turns it into a certificate.
    seed : int or None
        The seed of the split.
    notes : tuple of str
        What was guessed in reading the records.

    Examples
    --------
    >>> evidence = p_value("bilocal", {"00": 170, "01": 14, "10": 15, "11": 1})
    >>> evidence.rounds, evidence.measurement, evidence.witness
    (200, 'bell', 'edge')
    """

    p_value: Fraction
    measurement: str
    independent: bool
    witness: str
    rounds: int
    null_hypothesis: str
    assumptions: tuple[str, ...]
    mean: Fraction | None = None
    range: tuple[Fraction, Fraction] | None = None
    bounds: Network | None = None
    seed: int | None = None
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {
            "p_value": decimal_text(self.p_value),
            "rounds": self.rounds,
            **_wording.shared_keys(self),
            "fidelity_bounds": self._bounds(12) or None,
            "seed": self.seed,
            "null_hypothesis": self.null_hypothesis,
            "assumptions": list(self.assumptions),
        }

    def _bounds(self, digits: int) -> list[str]:
        links = () if self.bounds is None else self.bounds.links
        return [decimal_text(link.fidelity or 0, digits, "down") for link in links]

    def __repr__(self) -> str:
        return f"<Evidence with p-value ≤ {decimal_text(self.p_value)}>"

    def __str__(self) -> str:
        headline = (
            f"p-value ≤ {decimal_text(self.p_value)}: data this strong have at most that chance "
            "without GME."
        )
        if self.p_value == 1:
            headline = (
                "p-value ≤ 1: this test finds no evidence of GME, which does not rule it out."
            )
        rows = _wording.shared_rows(self, "Mean")
        count = f"{self.rounds:,}"
        if self.independent:
            rows.append(("Trials", f"at least {count} of each link"))
        else:
            split = "" if self.seed is None else f" judged, split off with seed {self.seed}"
            rows.append(("Rounds", count + split))
        if self.bounds is not None:
            listed = zip(self.bounds.links[:MAX_LISTED_LINKS], self._bounds(6), strict=False)
            for e, (link, bound) in enumerate(listed):
                rows.append(("" if e else "Fidelities", f"{link} ≥ {bound}"))
            if len(self.bounds.links) > MAX_LISTED_LINKS:
                rows.append(("", f"and {len(self.bounds.links) - MAX_LISTED_LINKS:,} more"))
        assumed = [f"- {assumption}" for assumption in self.assumptions]
        null = f"Null hypothesis: {self.null_hypothesis}"
        return _wording.page(headline, rows, null, "Assumed:", *assumed)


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
        A file, a mapping from patterns to counts, a pair (passes, trials) for each link, or rounds
        that each hold a triple (setting, a, b) for each link.
    witness : str, path, mapping, NamedWitness or ProvenWitness, optional
        "edge" (the default), "cut-space", or coefficients that were fixed before the data were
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
    witness = _choice.requested(witness)
    if measurement is not None:
        _choice.require_measurement(measurement)
    if seed is not None and split is None:
        raise OptionError("a seed is only for a split")
    with precise():
        data, notes = read_records(records, network)
        tallies = as_tallies(data, len(network.links))
        if measurement is not None and tallies.measurement not in (None, measurement):
            raise OptionError(f"these records are of {tallies.measurement} measurements")
        if independent or isinstance(data, Tallies):
            if split is not None:
                raise OptionError("independent links need no split: any witness is fair on them")
            evidence = _independent(network, tallies, tallies.measurement or measurement, witness)
        elif split is not None:
            if witness not in (None, "optimal"):
                raise OptionError("a split chooses the witness: give a witness or a split")
            evidence = _split(network, data, split, seed)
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
            evidence = _joint(data, _choice.fixed("edge" if witness is None else witness, network))
    return replace(evidence, notes=notes)


def _judge(data: LocalRounds | BellRounds, witness: Observable) -> tuple[arb, arb, fmpq, fmpq]:
    """The logarithm of the p-value, the mean, and the range of one round."""
    rounds = sum(data.counts.values())
    if isinstance(data, BellRounds):
        low, high = witness.bell_range()
        exact = sum((witness.coefficient(k) * n for k, n in data.counts.items()), fmpq(0))
        mean = arb(exact / rounds)
    else:
        low, high = witness.local_range()
        mean = witness.total(data.counts) / rounds
    return _tails.hoeffding(rounds, top(mean), low, high), mean, low, high


def _joint(data: LocalRounds | BellRounds, witness: Observable) -> Evidence:
    logarithm, mean, low, high = _judge(data, witness)
    local = isinstance(data, LocalRounds)
    return Evidence(
        _tails.as_p_value(logarithm),
        "local" if local else "bell",
        independent=False,
        witness=witness.name,
        rounds=sum(data.counts.values()),
        null_hypothesis="no round's state was GME. The links may be correlated, and the state may "
        "drift or depend on earlier rounds.",
        assumptions=(
            "The witness was chosen before the data were seen.",
            _COMPLETE.format("rounds"),
            _TRUSTED,
            *[_RANDOM] * local,
        ),
        mean=to_fraction(shorten(middle(mean), "nearest")) if mean < 0 or mean > 0 else Fraction(0),
        range=(to_fraction(low), to_fraction(high)),
    )


def _split(
    network: Network, data: LocalRounds | BellRounds, split: Number, seed: int | None
) -> Evidence:
    share = rational(split, "the split")
    if not 0 < share < 1:
        raise NumberError(f"the split {decimal_text(share)} must lie strictly between 0 and 1")
    # The bound holds on average over the split, so a seed that never changed would not do.
    seed = secrets.randbits(48) if seed is None else count_of(seed, "the seed")
    training, judged = _divide(data, share, seed)  # type: ignore[type-var]
    candidates: list[Observable] = [Edge(network)]
    few = len(network.links) <= _choice.MAX_OPTIMAL_LINKS
    if few or isinstance(data, BellRounds):
        candidates.append(CutSpace(network))
    if few and (found := _choice.optimal(_estimate(network, training), if_cheap=True)):
        candidates.append(found)
    witness = min(candidates, key=lambda candidate: float(_judge(training, candidate)[0]))
    evidence = _joint(judged, witness)
    return replace(
        evidence,
        null_hypothesis="no round's state was GME. The links may be correlated, and the state may "
        "drift, but it does not depend on other rounds.",
        assumptions=("This is the only split that was tried.", *evidence.assumptions[1:]),
        seed=seed,
    )


def _divide(data: Rounds, share: Fraction, seed: int) -> tuple[Rounds, Rounds]:
    """Toss a coin for each round. The order of the file is not used: it may have been sorted."""
    outcomes = sorted(data.counts)
    drawn = np.random.default_rng(seed).binomial([data.counts[k] for k in outcomes], float(share))
    training = Counter({k: int(n) for k, n in zip(outcomes, drawn, strict=True) if n})
    judged = Counter(data.counts) - training
    if not training or not judged:
        raise RecordError("there are too few rounds to split")
    return type(data)(training), type(data)(judged)


def _estimate(network: Network, data: LocalRounds | BellRounds) -> Network:
    """The network with a guess at its joint outcomes."""
    if isinstance(data, BellRounds):
        return network.with_outcomes(data.counts)
    weights = np.zeros(2 ** len(network.links))
    for gaps, count in data.counts.items():
        term = np.array([float(count)])
        for link, t in zip(network.links, gaps, strict=True):
            x = float(score(link.dim, t))
            term = np.outer(term, [x, 1 - x]).ravel()
        weights += term
    width = len(network.links)
    return network.with_outcomes(
        {format(k, f"0{width}b"): int(np.ceil(w)) for k, w in enumerate(weights) if w > 0}
    )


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

    def bounds_at(steps: int) -> Confidence:
        return confidence(dims, tallies, measurement, -steps / STEPS_PER_NAT)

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
            _COMPLETE.format("trials"),
            _TRUSTED,
            *[_RANDOM] * (measurement == "local"),
        ),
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
