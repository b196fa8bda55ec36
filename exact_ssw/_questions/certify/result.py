"""The result of ``certify``, and the answer that it prints."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact_ssw._base.numbers import Rounding, decimal_text, rational_text, shorten, to_fmpq
from exact_ssw._base.text import Shown, answer_text, counted, printable, some
from exact_ssw._base.wording import option, worded
from exact_ssw._certificates.file import Certificate
from exact_ssw._network import Network
from exact_ssw._network.states import is_isotropic
from exact_ssw._questions.certify.independence import (
    holds_without_independence,
    is_given_by_fidelities,
)
from exact_ssw._questions.certify.measured import (
    Filtering,
    link_lines,
    states_json,
    upper_is_for,
    with_weights,
)
from exact_ssw._questions.certify.weak_cuts import WeakCut, WeakCuts, find_weak_cuts
from exact_ssw._questions.certify.witness import ProvenWitness

_NAMED = 6

_HEADLINES = {
    "gme": "GME: the network is genuinely multipartite entangled.",
    "ppt-mixture": "PPT mixture: no sub-symmetric witness can show this network to be GME.",
    "biseparable": "Biseparable: with white noise, the network is not GME.",
    "inconclusive": "Inconclusive: neither GME nor a PPT mixture was proven.",
}


@dataclass(frozen=True, repr=False)
class Certification(Shown):
    """A verdict, and ``lower`` ≤ N ≤ ``upper`` for the GME negativity, as the checker verified.

    Attributes
    ----------
    verdict : {"gme", "biseparable", "ppt-mixture", "inconclusive"}
        What is proven. All but ``"gme"`` speak of the state that ``upper_is_for`` names.
    lower, upper : Fraction
        The bounds. The lower one holds for every state with the given numbers.
    upper_is_for : str
        The state that the upper one holds for: white noise, where links are given by fidelities.
    exact : bool
        Whether they meet.
    method : str
        What gave the bound that decides the verdict.
    network : Network
        What the claim is about.
    certificate : Certificate
        The proof, which ``check`` verifies.
    witness : ProvenWitness or None
        The one behind a positive ``lower``.
    sigmas : Fraction or None
        The bounds hold within so many error bars of every fidelity.
    gme_up_to_sigmas : Fraction or None
        With ``sigmas``: the most error bars at which GME was proven.
    best_links : tuple of int
        With ``sigmas``: the position of the link (several, if they tie) whose fidelity raises the
        lower bound fastest. It is a guide, and no part of the proof.
    reasons : tuple of str
        Why the interval is no narrower.
    effort : float or None
        The effort that was given, or that the default came to. None under a time limit alone.
    cut_packing : Fraction or None
        With ``any_correlations``: the exact cut packing, which is below 1 just when the fidelities
        alone prove GME. N is then the least negativity of any state with these fidelities, and
        ``"biseparable"`` says that one of them is.
    gme_without_independence : bool or None
        For ``"gme"`` from independent links: whether the fidelities alone would prove it. None
        if a quick search could not tell, and for any other answer.
    weak_cuts : tuple of Cut
        Unless the verdict is ``"gme"``: where the network is weak, the weakest cut first. Each also
        has its ``coupling``, the product of t = (1 − f) / ((d − 1) f) over its entangled links, and
        its ``rank``, which cuts that tie share. They are a guide, and no part of the proof.

    Examples
    --------
    >>> from exact_ssw import certify, read_network
    >>> certify(read_network("bilocal", fidelity="0.85"))
    <Certification: gme, N = 23/100 = 0.23>
    """

    verdict: str
    lower: Fraction
    upper: Fraction
    method: str
    network: Network
    certificate: Certificate
    witness: ProvenWitness | None
    sigmas: Fraction | None = None
    gme_up_to_sigmas: Fraction | None = None
    best_links: tuple[int, ...] = ()
    reasons: tuple[str, ...] = ()
    _upper_proof: str = ""
    effort: float | None = None
    cut_packing: Fraction | None = None
    _filtering: Filtering | None = None

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def upper_is_for(self) -> str:
        if self.method == "cut-packing":
            return "the least favourable state with these fidelities"
        return upper_is_for(self.network, self.sigmas)

    @cached_property
    def gme_without_independence(self) -> bool | None:
        if not self._assumes_independence:
            return None
        return holds_without_independence(self.network, self.sigmas, self.effort)

    @property
    def weak_cuts(self) -> tuple[WeakCut, ...]:
        return self._weak.cuts if self._weak else ()

    @cached_property
    def _weak(self) -> WeakCuts | None:
        if self.verdict == "gme":
            return None
        return find_weak_cuts(with_weights(self.network, self._filtering))

    @property
    def _assumes_independence(self) -> bool:
        return self.verdict == "gme" and is_given_by_fidelities(self.network)

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON, with rationals as strings."""
        document: dict[str, Any] = {
            "verdict": self.verdict,
            "lower": rational_text(self.lower),
            "upper": rational_text(self.upper),
            "upper_is_for": self.upper_is_for,
            "exact": self.exact,
            "method": self.method,
            "effort": self.effort,
            "parties": len(self.network.parties),
            "links": len(self.network.links),
            "reasons": list(self.reasons),
        }
        if self._assumes_independence:
            document["gme_without_independence"] = self.gme_without_independence
        if not is_isotropic(self.network):
            document["states"] = states_json(self.network, self._filtering)
        if self._filtering:
            document["normal_form"] = self._filtering.to_dict()
        if self._weak:
            document |= self._weak.to_dict()
        if len(components := self.network.components()) > 1:
            document["components"] = [list(parties) for parties in components]
        if self.sigmas is not None:
            margin, links = self.gme_up_to_sigmas, self.network.links
            document["sigmas"] = rational_text(self.sigmas)
            document["gme_up_to_sigmas"] = None if margin is None else rational_text(margin)
            document["best_links"] = [
                {"position": e, "u": links[e].u, "v": links[e].v} for e in self.best_links
            ]
        return document

    def __repr__(self) -> str:
        value = (
            f"N {value_text(self.lower, 24)}" if self.exact else _interval(self.lower, self.upper)
        )
        return f"<Certification: {self.verdict}, {value}>"

    def __str__(self) -> str:
        return answer_text(_headline(self), self._rows())

    def _statement(self) -> str:
        noise = "with white noise" if is_isotropic(self.network) else "in the state named below"
        return _HEADLINES[self.verdict].replace("with white noise", noise)

    def _rows(self) -> list[tuple[str, list[str]]]:
        return [
            ("Negativity", _negativity(self)),
            ("Error bars", _error_bars(self)),
            ("Witness", str(self.witness).split("\n") if self.witness else []),
            ("Upper bound", _upper_proof(self)),
            ("Weak cuts", self._weak.lines() if self._weak else []),
            ("Network", network_lines(self.network)),
            ("Links", link_lines(self.network, self._filtering)),
            ("Filters", self._filtering.lines(self.network, self.lower) if self._filtering else []),
            ("Assumed", _assumptions(self)),
            ("Correlations", _correlations(self)),
            ("Notes", [*self.reasons, *_advice(self)]),
        ]


def _headline(result: Certification) -> str:
    if len(result.network.components()) > 1:
        return "Biseparable: the network is disconnected, so it is not GME."
    headline = result._statement()
    if not result.sigmas:
        return headline
    sigmas = _sigmas(result.sigmas)
    if result.verdict == "inconclusive":
        return f"{headline}\nEither would have to hold for all fidelities within {sigmas}."
    change = "worse" if result.verdict == "gme" else "better"
    return f"{headline}\nThis holds even with every link {sigmas} {change}."


def _negativity(result: Certification) -> list[str]:
    if result.exact:
        lines = [f"N {value_text(result.lower, 56)}, exactly"]
        if to_fmpq(result.lower).height_bits() > 64 and "/" not in lines[0]:
            digits = len(rational_text(result.lower).partition("/")[2])
            lines = [
                f"N ≈ {decimal_text(result.lower)}",
                f"It is known exactly: {worded('to_dict()', '--json')} and the certificate hold "
                f"the fraction, whose denominator has {counted(digits, 'digit')}.",
            ]
        return lines
    if not result.sigmas:
        return [_interval(result.lower, result.upper)]
    sigmas = _sigmas(result.sigmas)
    return [
        f"N ≥ {_bound(result.lower, 'down')} with every link {sigmas} worse",
        f"N ≤ {_bound(result.upper, 'up')} with every link {sigmas} better",
    ]


def _upper_proof(result: Certification) -> list[str]:
    if (result.exact and result.lower) or len(result.network.components()) > 1:
        return []
    return [f"{result._upper_proof[:1].upper()}{result._upper_proof[1:]}."]


def value_text(value: Fraction, room: int) -> str:
    """``= 23/100 = 0.23``, with ≈ where the decimal is rounded, and no fraction past ``room``."""
    decimal = decimal_text(value)
    decimal = f"{'=' if shorten(value, 'nearest') == to_fmpq(value) else '≈'} {decimal}"
    if value.denominator == 1 or to_fmpq(value).height_bits() > 4 * room:
        return decimal
    fraction = rational_text(value)
    return f"= {fraction} {decimal}" if len(fraction) <= room else decimal


def _bound(value: Fraction, outward: Rounding) -> str:
    fraction = rational_text(value)
    if "/" in fraction and len(fraction) <= 16:
        return value_text(value, 16).removeprefix("= ")
    return decimal_text(value, rounding=outward)


def _interval(lower: Fraction, upper: Fraction) -> str:
    return f"{decimal_text(lower, rounding='down')} ≤ N ≤ {decimal_text(upper, rounding='up')}"


def _sigmas(count: Fraction, rounding: Rounding = "nearest") -> str:
    return f"{decimal_text(count, rounding=rounding)} sigma{'' if count == 1 else 's'}"


def _error_bars(result: Certification) -> list[str]:
    links = result.network.links
    if result.sigmas is None:
        unused = result.network.outcomes is None and any(link.sigma for link in links)
        given = worded("sigmas=K", "--sigmas K")
        return [f"Not used. With {given}, the bounds allow for K of them."] if unused else []
    if result.gme_up_to_sigmas is None:
        lines = ["GME was not proven at the stated fidelities either."]
    elif not result.gme_up_to_sigmas:
        lines = ["GME is proven for the links as they are stated, but with no margin."]
    else:
        margin = _sigmas(result.gme_up_to_sigmas, "down")
        lines = [f"GME is proven with every link up to {margin} worse."]
    if result.best_links:
        names = some([f"{links[e]} (link {e + 1})" for e in result.best_links])
        lines.append(
            f"Improve first: {names}. The lower bound rises fastest with "
            f"{'its' if len(result.best_links) == 1 else 'their'} fidelity (a guide, not a proof)."
        )
    if bare := sum(link.sigma is None for link in links):
        lines.append(f"Taken as exact, for want of an error bar: {counted(bare, 'link')}.")
    return lines


def network_lines(network: Network) -> list[str]:
    links = network.links
    text = f"{counted(len(network.parties), 'party', 'parties')}, {counted(len(links), 'link')}"
    if links:
        text += f", d = {_span([link.dim for link in links])}"
    if network.outcomes is not None:
        text += f", joint outcomes on {counted(len(network.outcomes), 'pattern')}"
    elif is_isotropic(network) and (known := [k.fidelity for k in links if k.fidelity is not None]):
        text += f", fidelity {_span(known)}"
    components = network.components()
    if len(components) == 1:
        return [text]
    lines = [f"{text}, in {len(components):,} components:"]
    for parties in components[:_NAMED]:
        lines.append("{" + some(list(map(printable, parties)), 20) + "}")
    if len(components) > _NAMED:
        lines.append(f"and {len(components) - _NAMED:,} more")
    return lines


def _span(values: list[Any]) -> str:
    least, most = min(values), max(values)
    return decimal_text(least) + ("" if least == most else f" to {decimal_text(most)}")


def _assumptions(result: Certification) -> list[str]:
    if len(result.network.components()) > 1:
        return ["The components share nothing but classical correlations."]
    joint = result.network.outcomes is not None
    source = "The outcomes are exact probabilities." if joint else "The links are independent."
    if not is_isotropic(result.network):
        what = "The upper bound" if result.upper else "The verdict"
        lower = ["The lower bound holds for every state with these numbers."] * bool(result.lower)
        return [source, *lower, f"{what} is for {result.upper_is_for}."]
    others = "other state with these outcomes" if joint else "other with these fidelities"
    if result.verdict == "inconclusive":
        return [source, "The upper bound is for white noise."]
    if result.verdict != "gme":
        return [source, f"The noise is white; no {others} is covered."]
    if result.exact:
        return [source, f"N is for white noise; any {others} gives no less."]
    return [source, "The lower bound holds for any noise, the upper bound for white noise."]


def _correlations(result: Certification) -> list[str]:
    if not result._assumes_independence:
        return []
    if result.gme_without_independence is None:
        flag = option("any_correlations", True)
        return [f"Not known if GME holds without independence: try {flag}."]
    if result.gme_without_independence:
        return ["GME holds without independence too, from the fidelities alone."]
    return ["Without independence, these fidelities alone would not prove GME."]


def _advice(result: Certification) -> list[str]:
    if len(result.network.components()) > 1:
        if not result.network.links:
            return []
        how = worded("take Network.largest_component()", "add --largest-component")
        return [f"To certify the largest component alone, {how}."]
    if result.verdict == "ppt-mixture":
        return ["This does not prove it biseparable. Better links would help."]
    return []
