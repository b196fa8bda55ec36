"""What an experiment recorded, whether it comes from a file or from Python."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

from flint import arb, fmpq

from exact_ssw._base.errors import InputError, LimitError, NumberError
from exact_ssw._base.numbers import decimal_text, rational
from exact_ssw.lab._observables import Gaps
from exact_ssw.lab._settings import gap
from exact_ssw.lab._tails import divergence

MAX_COUNT = 10**15
MAX_PAIRED_LINKS = 30
IMPLAUSIBLE = fmpq(1, 10**9)

Round = tuple[int, ...]
"""The setting, a and b of the first link, then those of the second, and so on."""


class RecordError(InputError):
    """The records do not fit the network, or contradict what the test must assume."""


@dataclass(frozen=True)
class LocalRounds:
    counts: Mapping[Gaps, int]


@dataclass(frozen=True)
class BellRounds:
    counts: Mapping[str, int]


@dataclass(frozen=True)
class Tallies:
    """The passes and the trials of each link. ``measurement`` is None if the records do not say.

    If the settings were fixed, ``bases`` holds each link's passes and trials in each of them.
    """

    pairs: tuple[tuple[int, int], ...]
    measurement: str | None = None
    bases: tuple[tuple[tuple[int, int], ...], ...] = ()


Records = LocalRounds | BellRounds | Tallies


def count_of(value: object, name: str) -> int:
    number = value if isinstance(value, Fraction) else rational(value, name)
    if number.denominator != 1 or number < 0:
        raise NumberError(f"{name} is {decimal_text(number)}, but a count is a whole number from 0")
    if number > MAX_COUNT:
        raise LimitError(f"{name} is past the limit of 10^15")
    return int(number)


def require_tally(passes: int, trials: int) -> tuple[int, int]:
    if not trials:
        raise RecordError("a link needs at least one trial")
    if passes > trials:
        raise RecordError(f"{passes:,} passes are more than the {trials:,} trials")
    return passes, trials


def require_round(values: Round, dims: Sequence[int]) -> Round:
    for e, d in enumerate(dims):
        setting, a, b = values[3 * e : 3 * e + 3]
        if not 1 <= setting < d * d:
            raise RecordError(f"link {e + 1} has the settings 1 to {d * d - 1}, not {setting}")
        for outcome in (a, b):
            if not 0 <= outcome < d:
                raise RecordError(f"link {e + 1} has the outcomes 0 to {d - 1}, not {outcome}")
    return values


def bell_rounds(counts: Mapping[str, int]) -> BellRounds:
    if not any(counts.values()):
        raise RecordError("there are no rounds")
    return BellRounds({pattern: count for pattern, count in counts.items() if count})


def local_rounds(rounds: Mapping[Round, int], dims: Sequence[int]) -> LocalRounds:
    """Score the rounds, unless their settings were plainly not drawn as the test assumes."""
    chosen: Counter[tuple[int, ...]] = Counter()
    scored: Counter[Gaps] = Counter()
    for values, count in rounds.items():
        if count:
            chosen[values[::3]] += count
            scored[tuple(map(gap, dims, values[::3], values[1::3], values[2::3]))] += count
    if not chosen:
        raise RecordError("there are no rounds")
    _require_random_settings(chosen, dims)
    return LocalRounds(dict(scored))


def _require_random_settings(chosen: Counter[tuple[int, ...]], dims: Sequence[int]) -> None:
    """A separable state passes every round if the settings are known, so look for the usual slips.

    Settings that were drawn properly are refused with a chance below ``IMPLAUSIBLE``.
    """
    rounds, links = chosen.total(), range(len(dims))
    pairs = list(combinations(links, 2) if len(dims) <= MAX_PAIRED_LINKS else pairwise(links))
    tests = 2 * (sum(d * d - 1 for d in dims) + len(pairs))
    limit = arb(tests / IMPLAUSIBLE).log()

    def require(count: int, choices: int, what: str) -> None:
        if rounds * divergence(fmpq(count, rounds), fmpq(1, choices)) > limit:
            raise RecordError(
                f"{what} in {count:,} of {rounds:,} rounds, where about {rounds // choices:,} are "
                "expected: the test needs every link's setting drawn uniformly and independently"
            )

    for e, d in enumerate(dims):
        used: Counter[int] = Counter()
        for settings, count in chosen.items():
            used[settings[e]] += count
        unused = next((s for s in range(1, d * d) if s not in used), None)
        for setting in sorted(used) if unused is None else [*sorted(used), unused]:
            require(used[setting], d * d - 1, f"link {e + 1} has setting {setting}")
    for e, other in pairs:
        same = sum(count for settings, count in chosen.items() if settings[e] == settings[other])
        choices = max(dims[e], dims[other]) ** 2 - 1
        require(same, choices, f"links {e + 1} and {other + 1} have the same setting")


def as_tallies(records: Records, links: int) -> Tallies:
    """Each link on its own. It passes a Bell measurement in Φ, and a local one with score 1."""
    if isinstance(records, Tallies):
        return records
    trials = sum(records.counts.values())
    passes = [0] * links
    for outcomes, count in records.counts.items():
        for e, outcome in enumerate(outcomes):
            if outcome in (0, "0"):
                passes[e] += count
    measurement = "local" if isinstance(records, LocalRounds) else "bell"
    return Tallies(tuple((k, trials) for k in passes), measurement)
