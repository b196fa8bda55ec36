"""Judging rounds in which all links are measured at once, with no assumption of independence."""

import secrets
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np
from flint import arb, fmpq

from exact_ssw._base.errors import NumberError
from exact_ssw._base.numbers import Number, decimal_text, rational, shorten, to_fraction
from exact_ssw._network import Network
from exact_ssw.lab import _choice, _tails
from exact_ssw.lab._balls import middle, top
from exact_ssw.lab._edge import Edge
from exact_ssw.lab._evidence import COMPLETE, RANDOM, TRUSTED, Evidence
from exact_ssw.lab._local import MAX_LINKS, Local
from exact_ssw.lab._observables import CutSpace, Observable
from exact_ssw.lab._records import (
    BellRounds,
    LocalRounds,
    RecordError,
    count_of,
)
from exact_ssw.lab._settings import score

_ALL_KEPT = "No round was left out for its outcome. The experiment may have stopped at any time."

Rounds = TypeVar("Rounds", LocalRounds, BellRounds)


def _judge(
    data: LocalRounds | BellRounds, witness: Observable | Local
) -> tuple[arb, arb, fmpq, fmpq]:
    """The logarithm of the p-value, the mean, and the range of one round."""
    if isinstance(witness, Local):
        return witness.judge(data)
    rounds = sum(data.counts.values())
    if isinstance(data, BellRounds):
        low, high = witness.bell_range()
        exact = sum((witness.coefficient(k) * n for k, n in data.counts.items()), fmpq(0))
        mean = arb(exact / rounds)
    else:
        low, high = witness.local_range()
        mean = witness.total(data.counts) / rounds
    return _tails.hoeffding(rounds, top(mean), low, high), mean, low, high


def joint_evidence(data: LocalRounds | BellRounds, witness: Observable | Local) -> Evidence:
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
            _ALL_KEPT if isinstance(witness, Local) else COMPLETE.format("rounds"),
            TRUSTED,
            *[RANDOM] * local,
        ),
        mean=to_fraction(shorten(middle(mean), "nearest")) if mean < 0 or mean > 0 else Fraction(0),
        range=(to_fraction(low), to_fraction(high)),
    )


def split_evidence(
    network: Network, data: LocalRounds | BellRounds, split: Number, seed: int | None
) -> Evidence:
    share = rational(split, "the split")
    if not 0 < share < 1:
        raise NumberError(f"the split {decimal_text(share)} must lie strictly between 0 and 1")
    # The bound holds on average over the split, so a seed that never changed would not do.
    seed = secrets.randbits(48) if seed is None else count_of(seed, "the seed")
    training, judged = _divide(data, share, seed)  # type: ignore[type-var]
    candidates: list[Observable | Local] = [Edge(network)]
    few = len(network.links) <= _choice.MAX_OPTIMAL_LINKS
    if few or isinstance(data, BellRounds):
        candidates.append(CutSpace(network))
    if not few and len(network.links) <= MAX_LINKS:
        candidates.append(Local(network))
    if few and (found := _choice.optimal(_estimate(network, training), if_cheap=True)):
        candidates.append(found)
    witness = min(candidates, key=lambda candidate: float(_judge(training, candidate)[0]))
    evidence = joint_evidence(judged, witness)
    return replace(
        evidence,
        null_hypothesis="no round's state was GME. The links may be correlated, and the state may "
        "drift, but it does not depend on other rounds.",
        assumptions=(
            "This is the only split that was tried.",
            COMPLETE.format("rounds"),
            *evidence.assumptions[2:],
        ),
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
