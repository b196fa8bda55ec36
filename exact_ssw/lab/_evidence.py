"""The result of ``p_value``."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_ssw._base.numbers import decimal_text
from exact_ssw._base.text import Shown
from exact_ssw._network import Network
from exact_ssw.lab import _wording

MAX_LISTED_LINKS = 12

COMPLETE = "The number of {} was fixed beforehand, and none was left out for its outcome."
TRUSTED = "The measurements are exactly as described, on systems of the stated dimensions."
RANDOM = "Each link's setting was drawn uniformly, independently of the others and of the state."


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
    witness : {"edge", "local", "cut-space", "optimal", "given"}
        The witness that judged the data.
    rounds : int
        Those that were judged, or the fewest trials of any link.
    mean : Fraction or None
        The mean score of a round, rounded. None for independent links. For the local witness, it
        is that of the cover which gave the most evidence.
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
    >>> from exact_ssw import lab
    >>> evidence = lab.p_value("bilocal", {"00": 170, "01": 14, "10": 15, "11": 1})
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
    _fixed_bases: bool = False
    _network: Network | None = field(default=None, compare=False)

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
        if self._fixed_bases:
            rows[0] = (rows[0][0], "local, in fixed bases")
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
