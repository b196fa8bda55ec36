"""``witness``: are these coefficients a sub-symmetric witness (SSW) of a network?"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast, overload

from flint import fmpq

from exact_ssw._base.errors import InputError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import (
    Number,
    decimal_text,
    rational,
    rational_text,
    to_fmpq,
    to_fraction,
)
from exact_ssw._base.text import Shown
from exact_ssw._base.wording import worded
from exact_ssw._certificates.file import Certificate, make_certificate
from exact_ssw._network import Network
from exact_ssw._network.order import Cut
from exact_ssw._network.outcomes import require_pattern
from exact_ssw._questions.certify.result import value_text
from exact_ssw._questions.certify.witness import ProvenWitness
from exact_ssw._questions.dimension.symbol import holds_symbols
from exact_ssw._questions.limits import bare, confirm_in_time, limited
from exact_ssw._questions.witness.mean import assumed, has_state, mean_on
from exact_ssw._questions.witness.named import NamedWitness
from exact_ssw._questions.witness.search import decide
from exact_ssw._readers import NetworkLike, as_network, read_patterns
from exact_ssw._readers.source import is_table

if TYPE_CHECKING:
    import sympy

    from exact_ssw._questions.dimension.result import ByDimension

_LISTED = 16


@dataclass(frozen=True, repr=False)
class WitnessVerdict(Shown):
    """Whether some coefficients are a sub-symmetric witness (SSW). It is true just if they are.

    Attributes
    ----------
    is_ssw : bool
        Whether Tr(Wρ) ≥ 0 on every state that is PPT across some cut.
    scale : Fraction or None
        For an SSW, the least s for which −Tr(Wρ) ≤ s·N(ρ) on every state.
    normalised : bool
        Whether it is an SSW with a scale of at most 1.
    counterexample : dict or None
        For no SSW, the weights of a mixture of patterns that shows it.
    cut : Cut or None
        The cut across which the counterexample is PPT.
    value : Fraction or None
        Tr(Wρ) for the counterexample, which is negative.
    mean : Fraction or None
        Tr(Wρ) for the given network, if it has joint outcomes or a fidelity on every link. Links
        are then independent, and count by their fidelity to their target states alone.
    lower : Fraction or None
        For an SSW with a ``mean``, the bound on that state's negativity: −mean/scale, or 0.
    network : Network
        The topology and the dimensions, with no fidelities.
    certificate : Certificate
        The proof of either answer.

    Examples
    --------
    >>> verdict = witness("bilocal", {"00": "-1/2", "01": "1/2", "10": "1/2"})
    >>> verdict.is_ssw, verdict.value
    (False, Fraction(-1, 8))
    """

    network: Network
    certificate: Certificate = field(compare=False)
    scale: Fraction | None = None
    cut: Cut | None = None
    value: Fraction | None = None
    _weights: tuple[tuple[str, Fraction], ...] = ()
    _given: Network | None = None

    @property
    def is_ssw(self) -> bool:
        return self.scale is not None

    @property
    def normalised(self) -> bool:
        """Whether −Tr(Wρ) is a lower bound on the negativity as it stands."""
        return self.scale is not None and self.scale <= 1

    @property
    def counterexample(self) -> dict[str, Fraction] | None:
        return None if self.is_ssw else dict(self._weights)

    @cached_property
    def mean(self) -> Fraction | None:
        if self._given is None:
            return None
        listed = self.certificate.to_dict()["claim"]["coefficients"]
        return mean_on(self._given, {k: fmpq(w) for k, w in listed.items()})

    @property
    def lower(self) -> Fraction | None:
        if self.mean is None or self.scale is None:
            return None
        return -self.mean / self.scale if self.mean < 0 else Fraction(0)

    def __bool__(self) -> bool:
        return self.is_ssw

    def to_dict(self) -> dict[str, Any]:
        """The verdict as JSON, with exact numbers as text."""
        measured = {"mean": self.mean, "lower": self.lower}
        return self._verdict() | {k: rational_text(x) for k, x in measured.items() if x is not None}

    def _verdict(self) -> dict[str, Any]:
        if self.scale is not None:
            scale = rational_text(self.scale)
            return {"is_ssw": True, "normalised": self.normalised, "scale": scale}
        assert self.cut is not None
        return {
            "is_ssw": False,
            "cut": list(self.cut.links),
            "side": list(self.cut.side),
            "counterexample": {pattern: rational_text(y) for pattern, y in self._weights},
            "value": rational_text(self.value or 0),
        }

    def __repr__(self) -> str:
        found = "no SSW" if self.scale is None else f"an SSW of scale {_short(self.scale)}"
        return f"<WitnessVerdict: {found}>"

    def _rounded_coefficients(self) -> list[str]:
        """A float such as 1/6 misses the fraction that was meant, and a tight witness with it."""
        texts = self.certificate.to_dict()["claim"]["coefficients"]
        given = ((k, to_fraction(fmpq(texts.get(k, 0)))) for k, _ in self._weights[:_LISTED])
        return [
            f"The coefficient of {pattern} is {decimal_text(w, 20)}, a rounded float that is not "
            f'{meant}. For the fraction itself, write the text "{meant}".'
            for pattern, w in given
            if 0 < abs(w - (meant := w.limit_denominator(10**4))) < abs(w) / 10**14
        ]

    def __str__(self) -> str:
        if self._given is None or self.mean is None:
            return self._words()
        meaning = "which proves nothing"
        if self.lower:
            meaning = f"so it is GME, with N ≥ {decimal_text(self.lower, rounding='down')}"
        value = value_text(self.mean, 24).replace(" -", " −")
        lines = [f"On the given network Tr(Wρ) {value}, {meaning}.", *assumed(self._given)]
        return "\n".join([self._words(), *lines])

    def _words(self) -> str:
        if self.scale is None:
            more, rest = len(self._weights) - _LISTED, worded("counterexample", "--json")
            return "\n".join(
                [
                    f"Not an SSW. It fails across {self.cut}.",
                    f"This state is PPT across that cut, yet Tr(Wρ) = {_short(self.value or 0)}:",
                    *(f"  pattern {k} with weight {_short(y)}" for k, y in self._weights[:_LISTED]),
                    *([f"  and {more:,} more: see {rest}"] if more > 0 else []),
                    *self._rounded_coefficients()[:1],
                ]
            )
        if not self.scale:
            return "An SSW, but one that detects nothing: no coefficient is negative."
        first, scale = "An SSW: any state with Tr(Wρ) < 0 is GME.", _short(self.scale)
        if self.scale > 1:
            return (
                f"{first}\nIt is not normalised for negativity: "
                f"N ≥ −Tr(Wρ)/s needs s = {scale}, and no smaller s will do."
            )
        room = "" if self.scale == 1 else f" This still holds for W/s with s = {scale}."
        return f"{first}\nIt is normalised for negativity: N ≥ −Tr(Wρ).{room}"


@overload
def witness(
    network: NetworkLike,
    coefficients: Mapping[str, Number] | StrPath | NamedWitness | ProvenWitness,
    *,
    time_limit: float | None = None,
) -> WitnessVerdict: ...
@overload
def witness(
    network: NetworkLike,
    coefficients: "Mapping[str, Number | sympy.Expr]",
    *,
    time_limit: float | None = None,
) -> "WitnessVerdict | ByDimension": ...
def witness(
    network: NetworkLike,
    coefficients: "Mapping[str, Number | sympy.Expr] | StrPath | NamedWitness | ProvenWitness",
    *,
    time_limit: float | None = None,
) -> "WitnessVerdict | ByDimension":
    """Decide whether W = Σ w_F P_F is a sub-symmetric witness (SSW), and prove either answer.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. The verdict rests on the topology
        and the dimensions. Fidelities or joint outcomes add the ``mean`` Tr(Wρ).
    coefficients : mapping, path, NamedWitness or ProvenWitness
        The number w_F for each pattern F, which has one digit a link and 1 for a failed link.
        Patterns left out are 0. A path names a pattern file. If some are sympy expressions in d,
        every link has the dimension d, and each whole d ≥ 2 is decided.
    time_limit : float, optional
        Give up after so many seconds. By default the limit is a fixed amount of work, worth under
        a minute, and the outcome does not depend on the machine's speed or load.

    Returns
    -------
    WitnessVerdict or ByDimension
        The least scale of an SSW, or else a cut and a state on which the coefficients fail. In d,
        the verdict and the scale for each range of dimensions.

    Raises
    ------
    LimitError
        The question is too large, or the work or the time ran out. That is not a "no".
    InputError
        The network or the coefficients cannot be read, or ``time_limit`` is not a positive number.

    Examples
    --------
    >>> witness("bilocal", {"00": "-1/2", "01": "1/2", "10": "1/2", "11": "1/6"})
    <WitnessVerdict: an SSW of scale 1>
    >>> witness("bilocal", {"00": "-1/2", "01": "1/2", "10": "1/2"}).counterexample
    {'00': Fraction(1, 4), '11': Fraction(3, 4)}
    >>> from sympy.abc import d
    >>> witness("path:2", {"0": -1, "1": 1 / (d - 1)}).dimensions[-1].scale
    2/(d - 1)
    """
    with limited("could not tell", "this is not a no", time_limit) as budget:
        topology = bare(given := as_network(network))
        if holds_symbols(coefficients):
            from exact_ssw._questions.dimension.question import witness_in_d

            return witness_in_d(topology, cast(Mapping[str, Any], coefficients), budget)
        w = _read(coefficients, len(topology.links))
        decision = decide(topology, w, budget)
        scale, probe, proof = decision.scale, decision.probe, dict(decision.proof)
        claim: dict[str, Any] = {"is_ssw": scale is not None}
        if scale is not None:
            claim |= {"normalised": scale <= 1, "scale": rational_text(scale)}
        claim["coefficients"] = {pattern: rational_text(value) for pattern, value in w.items()}
        if probe is not None:
            cut = Cut.of(topology, probe.cut)
            weights = {pattern: rational_text(y) for pattern, y in probe.weights.items()}
            proof |= {"side": list(cut.side), "state": weights}
        certificate = make_certificate("witness", topology, claim, proof)
        confirm_in_time(certificate, budget)
    measured = given if has_state(given) else None
    if scale is not None:
        return WitnessVerdict(topology, certificate, to_fraction(scale), _given=measured)
    assert probe is not None
    value = sum((y * w.get(pattern, 0) for pattern, y in probe.weights.items()), fmpq(0))
    listed = tuple((pattern, to_fraction(y)) for pattern, y in probe.weights.items())
    return WitnessVerdict(topology, certificate, None, cut, to_fraction(value), listed, measured)


def _read(given: Any, links: int) -> dict[str, fmpq]:
    if is_table(given):
        given = read_patterns(given, links)
    elif isinstance(given, NamedWitness | ProvenWitness):
        given = given.coefficients()
    if not isinstance(given, Mapping):
        kind = type(given).__name__
        raise InputError(f"the coefficients must be a mapping of patterns or a path, not {kind}")
    values = {
        require_pattern(pattern, links): rational(value, f"the coefficient of {pattern[:60]}")
        for pattern, value in given.items()
    }
    return {pattern: to_fmpq(value) for pattern, value in sorted(values.items()) if value}


def _short(value: Fraction | int) -> str:
    short = to_fmpq(value).height_bits() <= 64
    return (rational_text(value) if short else f"≈{decimal_text(value)}").replace(
        "-", "−", value < 0
    )
