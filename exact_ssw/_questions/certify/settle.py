"""From the bounds that a search found to the strongest certificate that the checker accepts."""

from dataclasses import dataclass, field, replace

from flint import fmpq

from exact_ssw._base.errors import LimitError
from exact_ssw._base.numbers import rational_text, shorten
from exact_ssw._base.work import SECOND, Budget
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._checker import TooLarge
from exact_ssw._methods.interval import Interval, Side
from exact_ssw._methods.upper.proofs import is_biseparable_proof
from exact_ssw._network import Network
from exact_ssw._questions.certify.error_bars import Margin
from exact_ssw._questions.certify.filtering import NormalForm

_SHORT_BITS = 64
_QUICK = SECOND / 2


@dataclass(frozen=True)
class Findings:
    """The lower bound comes from ``worse`` and the upper from ``better``. These are one and the
    same search, unless error bars or two visibilities leave the state open. Density matrices get
    their lower bound from their normal ``forms``."""

    network: Network
    worse: Interval
    better: Interval
    margin: Margin | None
    forms: list[NormalForm] = field(default_factory=list)

    def search(self, side: Side) -> Interval:
        return self.worse if side == "lower" else self.better

    def claimed(self, side: Side) -> fmpq:
        """An exact or short value as it is, and any other rounded outward to twelve digits."""
        interval = self.search(side)
        value = interval.ranked[side][-1].bound.value
        if interval.closed or value.height_bits() <= _SHORT_BITS:
            return value
        return shorten(value, "down" if side == "lower" else "up")

    def verdict(self) -> str:
        if self.worse.lower.value > 0:
            return "gme"
        if self.better.upper.value > 0:
            return "inconclusive"
        return "biseparable" if is_biseparable_proof(self.better.upper) else "ppt-mixture"

    def certificate(self) -> Certificate:
        claim = {
            "verdict": self.verdict(),
            "lower": rational_text(self.claimed("lower")),
            "upper": rational_text(self.claimed("upper")),
        }
        proof = {"lower": list(self.worse.lower.proof), "upper": list(self.better.upper.proof)}
        if self.margin is not None:
            claim["sigmas"] = rational_text(self.margin.asked)
            if self.margin.sigmas is not None:
                claim["gme_up_to_sigmas"] = rational_text(self.margin.sigmas)
                proof["gme_up_to_sigmas"] = list(self.margin.proof)
        return make_certificate("negativity", self.network, claim, proof)


def settle(findings: Findings, last_call: Budget, notes: list[str]) -> Certificate:
    """A proof that is too large or too slow to check yields to the next best, with a note.

    What is quick to check is checked even after the ``last_call``.
    """
    unchecked = findings
    while True:
        certificate = unchecked.certificate()
        slow = _slow_parts(unchecked)
        try:
            confirm(certificate, last_call if slow else None)
        except TooLarge as refusal:
            if not slow or last_call.seconds_left:
                notes.append(_give_up(findings, refusal.part, refusal.cause))
                unchecked = findings
                continue
            if refusal.part in ("upper", "gme_up_to_sigmas") and findings.worse.lower.value:
                # The lower bound has just passed, and there is no time to check it again.
                unchecked = replace(findings, worse=Interval(findings.worse.network))
            while slow := _slow_parts(unchecked):
                notes.append(_give_up(findings, slow[0], "the time limit was reached"))
        else:
            return certificate if unchecked is findings else findings.certificate()


def _slow_parts(findings: Findings) -> list[str]:
    work = {
        "lower": findings.worse.ranked["lower"][-1].checking,
        "upper": findings.better.ranked["upper"][-1].checking,
        "gme_up_to_sigmas": findings.margin.checking if findings.margin else 0,
    }
    return [part for part in work if work[part] > _QUICK]


def _give_up(findings: Findings, part: str | None, cause: str) -> str:
    if part == "gme_up_to_sigmas" and findings.margin is not None:
        findings.margin.forget()
        return f"The margin in sigmas was left out, as it could not be checked: {cause}."
    # The two sides draw on one budget, so dropping either may help.
    sides: list[Side] = ["upper", "lower"] if part == "upper" else ["lower", "upper"]
    for side in sides:
        if findings.search(side).discard(side):
            return f"A better {side} bound was found but could not be checked: {cause}."
    raise LimitError(f"the network is too large to check: {cause}")
