"""What ``certify`` answers from the fidelities alone."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq

from exact_ssw._base.numbers import decimal_text, rational_text, to_fraction
from exact_ssw._base.text import counted
from exact_ssw._base.wording import option
from exact_ssw._questions.certify.result import Certification, value_text
from exact_ssw._questions.certify.witness import ProvenWitness

_HEADLINES = {
    "gme": "GME: every state with these fidelities is genuinely multipartite entangled.",
    "biseparable": "Not proven: some state with these fidelities is biseparable.",
    "inconclusive": "Inconclusive: it was not decided whether these fidelities alone prove GME.",
}


@dataclass(frozen=True, repr=False)
class PackingWitness(ProvenWitness):
    """(d − 1)/2 · (−I + Σ x_e d_e/(d_e − 1) (I − Φ_e)), with d the least of the priced links."""

    def __str__(self) -> str:
        return f"A sum of one term for each of {counted(len(self._prices), 'link')}."

    @cached_property
    def _prices(self) -> dict[int, Fraction]:
        listed = enumerate(self._proof[-1]["prices"])
        return {e: to_fraction(fmpq(x)) for e, x in listed if x != "0"}

    @cached_property
    def _lookup(self) -> Callable[[str], Fraction]:
        dims = {e: self.network.links[e].dim for e in self._prices}
        terms = {e: x * dims[e] / (dims[e] - 1) for e, x in self._prices.items()}
        scale = Fraction(min(dims.values()) - 1, 2)
        return lambda pattern: scale * (sum(t for e, t in terms.items() if pattern[e] == "1") - 1)


@dataclass(frozen=True, repr=False)
class PackingCertification(Certification):
    """N is the least negativity of any state with these fidelities. With error bars, the packing
    is ``_at_least`` so much for the better links and ``_at_most`` so much for the worse."""

    _at_least: Fraction = Fraction(0)
    _at_most: Fraction | None = None

    @property
    def _assumes_independence(self) -> bool:
        return False

    def to_dict(self) -> dict[str, Any]:
        def text(value: Fraction | None) -> str | None:
            return None if value is None else rational_text(value)

        return super().to_dict() | {
            "cut_packing": text(self.cut_packing),
            "cut_packing_bounds": [text(self._at_least), text(self._at_most)],
        }

    def __repr__(self) -> str:
        return super().__repr__().replace(",", " with any correlations,", 1)

    def _statement(self) -> str:
        return _HEADLINES[self.verdict]

    def _rows(self) -> list[tuple[str, list[str]]]:
        rows = dict(super()._rows())
        if len(self.network.components()) > 1:
            return [("Cut packing", ["Unbounded, as one cut has no link."]), *rows.items()]
        rows["Negativity"].append("This is the least N of any state with these fidelities.")
        rows["Upper bound"] = []
        rows["Assumed"] = ["Nothing but the fidelities: the links may be correlated in any way."]
        if self.verdict == "biseparable":
            rows["Notes"].append(
                "Yours may be another state, and still be GME: to show it, give joint "
                f"{option('outcomes')}, or leave out {option('any_correlations', True)} if the "
                "links are independent."
            )
        return [("Cut packing", self._packing()), *rows.items()]

    def _packing(self) -> list[str]:
        worse, better = (
            f" with the {way} links" * bool(self.sigmas) for way in ("worse", "better")
        )
        lines = []
        if self.cut_packing is not None:
            lines.append(f"{value_text(self.cut_packing, 40).lstrip('= ')}, exactly{worse}")
        elif self._at_most is not None:
            lines.append(f"At most {decimal_text(self._at_most, rounding='up')}{worse}")
        if self.cut_packing is None or self.sigmas:
            lines.append(f"At least {decimal_text(self._at_least, rounding='down')}{better}")
        return [*lines, "The fidelities alone prove GME just when it is below 1."]
