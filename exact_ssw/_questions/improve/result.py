"""The result of ``improve``, and the answer that it prints."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import Any

from exact_ssw._base.errors import OptionError
from exact_ssw._base.numbers import decimal_text, rational_text
from exact_ssw._base.text import Shown, answer_text, counted
from exact_ssw._certificates.file import Certificate
from exact_ssw._methods.parts.stand_ins import has_outcomes
from exact_ssw._methods.parts.strengths import weighted
from exact_ssw._network import Link, Network
from exact_ssw._questions.certify.result import Certification, network_lines
from exact_ssw._questions.depth.result import assumptions

_LISTED = 40


@dataclass(frozen=True)
class Gain:
    """N ≥ ``lower`` if the ``link`` alone replaces the one at ``position``, or is added."""

    position: int | None
    link: Link
    lower: Fraction
    exact: bool


@dataclass(frozen=True, repr=False)
class Improvement(Shown):
    """What would make a network GME. Each piece of advice has passed ``certify``.

    Attributes
    ----------
    network : Network
        As it was given.
    to : Fraction or None
        The fidelity to which links are raised.
    gme : bool
        Whether it is proven GME as it is.
    upgrades : tuple of int, or None
        The positions of the links to raise. Together with the ``additions`` they make the network
        GME; both are None if no such changes were found. If it is GME already, they are the changes
        that gain most when made alone, the best first.
    additions : tuple of (str, str), or None
        The candidates to add.
    least : bool
        Whether it is proven that, with any fewer of the possible changes, no sub-symmetric witness
        detects the white-noise state.
    copies : int or None
        So many copies of the unchanged network are GME. None if no number was found.
    copies_least : bool
        Whether it is proven that no sub-symmetric witness does with fewer.
    gains : tuple
        If it is GME already: for each of those changes its ``link``, its ``position`` (None for an
        addition), the ``lower`` bound on N that it leads to, and whether that is ``exact``.
    certification : Certification or None
        That of the network with the changes made, or of the given one if it is GME already.
    certificate : Certificate
        The proof of the ``certification``. Without one, it raises ``OptionError``.
    reasons : tuple of str
        Why there is no advice, or what was left untried.
    effort : float or None
        The effort that was given, or that the default came to. None under a time limit alone.

    Examples
    --------
    >>> from exact_ssw import Network, improve
    >>> network = Network([("A", "B", "0.9"), ("C", "D", "0.9")])
    >>> improve(network, "0.9", candidates=[("A", "C"), ("B", "D")])
    <Improvement: GME with 1 change>
    """

    network: Network
    to: Fraction | None
    gme: bool = False
    upgrades: tuple[int, ...] | None = None
    additions: tuple[tuple[str, str], ...] | None = None
    least: bool = False
    copies: int | None = None
    copies_least: bool = False
    gains: tuple[Gain, ...] = ()
    certification: Certification | None = None
    reasons: tuple[str, ...] = ()
    effort: float | None = None

    @property
    def certificate(self) -> Certificate:
        if self.certification is None:
            raise OptionError(
                "no changes were found that make the network GME, so there is no proof"
            )
        return self.certification.certificate

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON, with rationals as strings."""
        document: dict[str, Any] = {
            "gme": self.gme,
            "to": None if self.to is None else rational_text(self.to),
            "upgrades": None if self.upgrades is None else list(self.upgrades),
            "additions": None if self.additions is None else list(map(list, self.additions)),
            "least": self.least,
            "lower": rational_text(self.certification.lower) if self.certification else None,
            "copies": self.copies,
            "copies_least": self.copies_least,
            "effort": self.effort,
            "parties": len(self.network.parties),
            "links": len(self.network.links),
            "reasons": list(self.reasons),
        }
        if self.gme:
            document["gains"] = [
                {
                    "position": gain.position,
                    "u": gain.link.u,
                    "v": gain.link.v,
                    "lower": rational_text(gain.lower),
                    "exact": gain.exact,
                }
                for gain in self.gains
            ]
        return document

    @property
    def _changes(self) -> str:
        return counted(len(self.upgrades or ()) + len(self.additions or ()), "change")

    def __repr__(self) -> str:
        found = f"GME with {self._changes}" if self.certification else "no changes found"
        return f"<Improvement: {'GME already' if self.gme else found}>"

    def __str__(self) -> str:
        passed, rows = self.certification, [("Copies", [_copies(self)])]
        if passed is None:
            headline = "No changes were found that make the network GME."
        elif self.gme:
            headline = "The network is GME already."
            rows = [("Now", [_bound(passed.lower, passed.exact)]), ("Best found", _gains(self))]
        else:
            headline = f"{self._changes} would make the network GME."
            links = passed.network.links
            raised = [_change(self.network, e, links[e]) for e in self.upgrades or ()]
            added = [_change(self.network, None, k) for k in links[len(self.network.links) :]]
            fewer = "With fewer, no sub-symmetric witness proves it."
            rows = [
                ("Changes", _listed([f"- {line}" for line in raised + added])),
                ("Then", [f"{_bound(passed.lower, passed.exact)}, by certify."]),
                ("Fewer", [fewer if self.least else "It is not proven that fewer would not do."]),
                *rows,
            ]
        limited = not self.gme and (
            self.least or self.copies_least or passed is None or _is_in_pieces(self.network)
        )
        assumed = assumptions(self.network, with_noise=limited)
        rows += [("Network", network_lines(self.network)), ("Assumed", assumed)]
        return answer_text(headline, [*rows, ("Notes", list(self.reasons))])


def _bound(lower: Fraction, exact: bool) -> str:
    return f"N ≈ {decimal_text(lower, 6)}" if exact else f"N ≥ {decimal_text(lower, 6, 'down')}"


def _change(network: Network, position: int | None, link: Link) -> str:
    new = decimal_text(link.fidelity or 0)
    if position is None:
        return f"add {link}, with d = {link.dim} and fidelity {new}"
    if network.links[position]._source is not None:
        return f"replace {link} (link {position + 1}) by a link of fidelity {new}"
    old = decimal_text(network.links[position].fidelity or 0, 6)
    return f"raise {link} (link {position + 1}) from {old} to {new}"


def _listed(lines: list[str]) -> list[str]:
    return lines[:_LISTED] + [f"- and {len(lines) - _LISTED:,} more"] * (len(lines) > _LISTED)


def _gains(result: Improvement) -> list[str]:
    lines = []
    for lower, group in groupby(result.gains, lambda gain: gain.lower):
        tied = list(group)
        any_of = f"any one of {len(tied)} that tie" if len(tied) > 1 else "this alone"
        lines.append(f"{_bound(lower, all(gain.exact for gain in tied))} with {any_of}:")
        lines += [f"- {_change(result.network, gain.position, gain.link)}" for gain in tied]
    return lines or ["No single change was proven to raise the bound."]


def _is_in_pieces(network: Network) -> bool:
    """Whether links that are known to be separable are all that cross some cut."""
    return has_outcomes(network) and len(weighted(network).pieces()) > 1


def _copies(result: Improvement) -> str:
    if result.copies is not None:
        fewer = "With fewer, no such witness proves it." if result.copies_least else "Fewer may do."
        return f"With no change, {result.copies:,} copies of the network are GME. {fewer}"
    if _is_in_pieces(result.network):
        return "No number of copies would do: the entangled links do not connect the network."
    return "No number of copies was proven to do."
