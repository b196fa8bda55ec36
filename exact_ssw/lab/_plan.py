"""The result of ``copies``."""

import json
import shlex
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_ssw._base.errors import OptionError
from exact_ssw._base.files import StrPath, write_atomically
from exact_ssw._base.numbers import (
    decimal_text,
    rational_text,
)
from exact_ssw._base.text import Shown
from exact_ssw._base.wording import option, worded
from exact_ssw._network import Network
from exact_ssw.lab import _wording

WITNESS_FILE = "witness.json"

_ROUTE_KEYS = ("copies", "witness", "measurement", "independent")


@dataclass(frozen=True, repr=False)
class Plan(Shown):
    """The result of ``copies``.

    Attributes
    ----------
    copies : int or None
        The rounds after which the expected data reach ``p_value``. For independent links, the
        trials of each link.
    reason : str or None
        Why ``copies`` is None.
    paper_copies : int or None
        The paper's bound, for the E witness measured locally on links of one dimension.
    p_value : Fraction
        The target.
    measurement : {"local", "bell"}
        How each link is measured.
    independent : bool
        Whether the links are tested one by one.
    witness : {"edge", "local", "cut-space", "optimal", "given"}
        The witness that the plan is for.
    coefficients : tuple of (str, Fraction), or None
        Those of an optimal or given witness, by pattern.
    mean : Fraction or None
        The expected score of a round, rounded. None for independent links. For the local witness,
        it is an upper bound, for the cover that is expected to give the most evidence.
    range : pair of Fraction, or None
        Bounds on the score of one round. None for independent links.
    command : str or None
        The call of ``p_value`` that judges the records of this plan.
    cheaper : tuple of Plan
        Other routes that take at most a third of the rounds, or any if ``copies`` is None.
    notes : tuple of str
        What was left out of the description of the links.

    Examples
    --------
    >>> from exact_ssw import lab, read_network
    >>> lab.copies(read_network("bilocal", fidelity="0.9"), "0.001")
    <Plan of 80 copies for p-value 0.001>
    """

    p_value: Fraction
    measurement: str
    independent: bool
    witness: str
    copies: int | None = None
    paper_copies: int | None = None
    mean: Fraction | None = None
    range: tuple[Fraction, Fraction] | None = None
    reason: str | None = None
    coefficients: tuple[tuple[str, Fraction], ...] | None = field(default=None, repr=False)
    cheaper: "tuple[Plan, ...]" = ()
    notes: tuple[str, ...] = ()
    _ample: int | None = None
    _replaces_default: bool = False
    _any_witness: bool = False
    _file: str | None = None
    _source: tuple[str, ...] = ("NETWORK",)
    _network: Network | None = field(default=None, compare=False)

    @property
    def command(self) -> str | None:
        if self.copies is None:
            return None
        options = self._options(self._file or WITNESS_FILE if self.coefficients else self.witness)
        source, *reading = map(shlex.quote, self._source)
        return worded(
            f"lab.p_value(network, records, {', '.join(options)})",
            " ".join(["exact-ssw lab p-value", source, "RECORDS", *options, *reading]),
        )

    def save_witness(self, path: StrPath) -> None:
        """Write the witness as a pattern file, to fix it before the data are taken.

        Parameters
        ----------
        path : path
            The JSON file to write.

        Raises
        ------
        OptionError
            The plan has no ``coefficients``.
        FileError
            The file cannot be written.
        """
        if self.coefficients is None:
            raise OptionError(
                f"there are no coefficients to save: {self.reason}"
                if self.witness == "optimal"
                else f"the {self.witness} witness needs no file: its name fixes it"
            )
        terms = {pattern: rational_text(w) for pattern, w in self.coefficients}
        write_atomically(path, json.dumps(terms, indent=1) + "\n")

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {
            "copies": self.copies,
            "paper_copies": self.paper_copies,
            "p_value": decimal_text(self.p_value),
            **_wording.shared_keys(self),
            "reason": self.reason,
            "command": self.command,
            "cheaper": [
                {key: getattr(route, key) for key in _ROUTE_KEYS} for route in self.cheaper
            ],
        }

    def __repr__(self) -> str:
        return f"<Plan of {self.copies} copies for p-value {decimal_text(self.p_value)}>"

    def __str__(self) -> str:
        target = f"a p-value of {decimal_text(self.p_value)}"
        rows = _wording.shared_rows(self, "Expected mean", at_most=self.witness == "local")
        if self.paper_copies is not None:
            rows.append(("Paper's bound", f"{self.paper_copies:,} rounds"))
        label = "Instead" if self.copies is None else "Cheaper"
        rows += [("" if i else label, route._as_route()) for i, route in enumerate(self.cheaper)]
        if self.copies is None:
            return _wording.page(f"No plan for {target}: {self.reason}.", rows)
        if self._replaces_default:
            rows.insert(2, ("", "as the E witness, the default, gives no plan"))
        if self._needs_saving:
            save = f"run this again with --witness optimal --output {WITNESS_FILE}"
            rows.append(("Save it first", worded(f'plan.save_witness("{WITNESS_FILE}")', save)))
        rows.append(("Judge with", self.command or ""))
        short = "About half of such runs may fall short."
        if self.independent:
            headline = f"{self._cost()} reach {target}, if they go as expected."
            return _wording.page(headline, rows, f"{short} The plan is for white noise.")
        if self._ample is not None:
            chance = decimal_text(self.p_value)
            short += f" With {self._ample:,} rounds, the chance of that is at most {chance}."
        headline = f"{self._cost()} reach {target}, if their mean is as expected."
        return _wording.page(headline, rows, short)

    @property
    def _needs_saving(self) -> bool:
        return self.coefficients is not None and self._file is None and not self._any_witness

    def _cost(self) -> str:
        return f"{self.copies:,} {'trials of each link' if self.independent else 'rounds'}"

    def _options(self, witness: str) -> list[str]:
        named = worded(f"witness={json.dumps(witness)}", f"--witness {shlex.quote(witness)}")
        return [
            *[named] * (not self._any_witness),
            option("measurement", self.measurement),
            *[option("independent", True)] * self.independent,
        ]

    def _as_route(self) -> str:
        return f"{self._cost()}, with {worded(', ', ' ').join(self._options(self.witness))}"
