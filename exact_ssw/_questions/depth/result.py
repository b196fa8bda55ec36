"""The results of ``depth`` and ``detection_length``, and the answers that they print."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from exact_ssw._base.text import Shown, answer_text, counted, printable, some
from exact_ssw._base.wording import worded
from exact_ssw._certificates.file import Certificate
from exact_ssw._network import Network
from exact_ssw._questions.certify.measured import upper_is_for
from exact_ssw._questions.certify.result import network_lines
from exact_ssw._questions.certify.weak_cuts import WeakCut, WeakCuts, find_weak_cuts

_NAMED = 60

_PROOFS = {
    "core": "The core is GME by itself.",
    "balanced-cuts": "The B(G) witness on balanced cuts.",
    "partition-witness": "A witness from the linear program over partitions.",
}


@dataclass(frozen=True, repr=False)
class Depth(Shown):
    """How many parties are entangled together, as the checker verified.

    Attributes
    ----------
    depth : int
        The state is no mixture of products over blocks of fewer parties, whatever the noise.
    depth_at_most : int
        With white noise, no sub-symmetric witness proves a greater depth.
    exact : bool
        Whether the two meet.
    core : tuple of str
        The largest set of parties that was found to be GME by itself. It may be smaller than the
        depth: a mixture may need large blocks without needing any one of them.
    method : {"core", "balanced-cuts", "partition-witness"}
        What proves the depth.
    weak_cuts : tuple of Cut
        Unless all parties are entangled: the weakest cuts, as in a ``Certification``.
    network : Network
        What the claim is about.
    certificate : Certificate
        The proof, which ``check`` verifies.
    reasons : tuple of str
        Why the bounds do not meet.
    effort : float or None
        The effort that was given, or that the default came to. None under a time limit alone.

    Examples
    --------
    >>> from exact_ssw import Network, depth
    >>> result = depth(Network([("A", "B", "0.9"), ("B", "C", "0.9"), ("C", "D", "0.5")]))
    >>> result, result.core
    (<Depth: 3 of 4 parties>, ('A', 'B', 'C'))
    """

    depth: int
    depth_at_most: int
    core: tuple[str, ...]
    method: str
    network: Network
    certificate: Certificate
    reasons: tuple[str, ...] = ()
    effort: float | None = None

    @property
    def exact(self) -> bool:
        return self.depth == self.depth_at_most

    @property
    def weak_cuts(self) -> tuple[WeakCut, ...]:
        return self._weak.cuts if self._weak else ()

    @cached_property
    def _weak(self) -> WeakCuts | None:
        return find_weak_cuts(self.network) if self.depth < len(self.network.parties) else None

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON."""
        return {
            "depth": self.depth,
            "depth_at_most": self.depth_at_most,
            "exact": self.exact,
            "core": list(self.core),
            "method": self.method,
            **_common(self),
            **(self._weak.to_dict() if self._weak else {}),
        }

    def __repr__(self) -> str:
        span = _span(self.depth, self.depth_at_most)
        return f"<Depth: {span} of {len(self.network.parties):,} parties>"

    def __str__(self) -> str:
        n = len(self.network.parties)
        if self.depth == n:
            headline = f"Depth {n:,}: all parties are entangled together. The network is GME."
            return answer_text(headline, _closing(self, with_noise=False))
        headline = f"Depth {self.depth:,} or more, of {n:,} parties."
        if self.depth_at_most < n:
            most = "more" if self.exact else f"more than {self.depth_at_most:,}"
            headline += f" No sub-symmetric witness can prove {most}."
        inside = set(self.core)
        outside = [printable(party) for party in self.network.parties if party not in inside]
        core = [f"{len(inside):,} parties: {some(list(map(printable, self.core)), _NAMED)}"]
        rows = [
            ("GME core", core if len(inside) > 1 else ["No two parties were found entangled."]),
            ("Outside it", [some(outside, _NAMED // 3)] * (len(inside) > 1)),
            ("Proof", [_PROOFS[self.method]] * (self.depth > 1)),
            ("Weak cuts", self._weak.lines() if self._weak else []),
        ]
        advice = f"To see what would make it GME, use {worded('improve()', 'exact-ssw improve')}."
        more = [advice] * (self.network.outcomes is None)
        return answer_text(
            headline, rows + _closing(self, *more, with_noise=self.depth_at_most < n)
        )


@dataclass(frozen=True, repr=False)
class DetectionLength(Shown):
    """How many parties must be looked at together to prove GME, as the checker verified.

    Attributes
    ----------
    at_least : int
        With white noise, no sub-symmetric witness does with fewer parties. It is one more than
        all of them for a PPT mixture, which none detects.
    at_most : int or None
        The marginals of so many parties prove GME. None if GME was not proven.
    exact : bool
        Whether nothing is left open.
    network : Network
        What the claim is about.
    certificate : Certificate
        The proof, which ``check`` verifies.
    reasons : tuple of str
        Why the bounds do not meet.
    effort : float or None
        The effort that was given, or that the default came to. None under a time limit alone.

    Examples
    --------
    >>> from exact_ssw import detection_length, read_network
    >>> detection_length(read_network("path:4", fidelity="0.78"))
    <DetectionLength: 4 of 4 parties>
    """

    at_least: int
    at_most: int | None
    network: Network
    certificate: Certificate
    reasons: tuple[str, ...] = ()
    effort: float | None = None

    @property
    def exact(self) -> bool:
        return self.at_least == (self.at_most or len(self.network.parties) + 1)

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON."""
        bounds = {"at_least": self.at_least, "at_most": self.at_most, "exact": self.exact}
        return bounds | _common(self)

    def __repr__(self) -> str:
        if self.at_most is None:
            return f"<DetectionLength: {'none' if self.exact else f'{self.at_least:,} or more'}>"
        span = _span(self.at_least, self.at_most)
        return f"<DetectionLength: {span} of {len(self.network.parties):,} parties>"

    def __str__(self) -> str:
        n, fewer = len(self.network.parties), counted(self.at_least - 1, "party", "parties")
        if self.at_least > n:
            headline = "No sub-symmetric witness shows this network to be GME, on any parties."
            advice = f"To see how much is entangled, use {worded('depth()', 'exact-ssw depth')}."
            return answer_text(headline, _closing(self, advice, with_noise=True))
        # A PPT mixture may be GME, so witnesses of other sorts may do with fewer parties.
        scope = ", for sub-symmetric witnesses" * (self.at_least > 2)
        if self.at_most is None:
            headline = f"Detection length {self.at_least:,} or more{scope}."
            enough = "GME was not proven."
        else:
            span = _span(self.at_least, self.at_most)
            headline = f"Detection length {span}, of {n:,} parties{scope}."
            enough = f"The marginals of {self.at_most:,} parties prove GME."
            if self.at_most == n:
                enough = "The state of all parties proves GME."
        too_few = [f"No sub-symmetric witness on {fewer} does."] * (self.at_least > 2)
        rows = [("Enough", [enough]), ("Too few", too_few)]
        return answer_text(headline, rows + _closing(self, with_noise=self.at_least > 2))


def _span(least: int, most: int) -> str:
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"


def _common(result: Depth | DetectionLength) -> dict[str, Any]:
    return {
        "effort": result.effort,
        "parties": len(result.network.parties),
        "links": len(result.network.links),
        "reasons": list(result.reasons),
    }


def _closing(
    result: Depth | DetectionLength, *advice: str, with_noise: bool
) -> list[tuple[str, list[str]]]:
    network, notes = result.network, [*result.reasons, *advice]
    assumed = assumptions(network, with_noise=with_noise)
    return [("Network", network_lines(network)), ("Assumed", assumed), ("Notes", notes)]


def assumptions(network: Network, *, with_noise: bool) -> list[str]:
    """``with_noise`` if the answer says what no witness can do."""
    joint = network.outcomes is not None
    assumed = ["The outcomes are exact probabilities." if joint else "The links are independent."]
    assumed += [f"What no witness can do is said of {upper_is_for(network, None)}."] * with_noise
    if not joint and any(link.sigma for link in network.links):
        assumed.append("The fidelities are exact: their error bars are not used.")
    return assumed
