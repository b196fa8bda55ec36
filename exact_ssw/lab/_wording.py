"""What a plan and a verdict on data say alike."""

import textwrap
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Protocol

from exact_ssw._base.numbers import decimal_text, rational_text
from exact_ssw._base.wording import worded

WITNESSES = {
    "edge": "the E witness",
    "local": "the local witness",
    "cut-space": "the B(G) witness",
    "optimal": "an optimised SSW",
    "given": "the given coefficients, verified to be an SSW",
}


class Test(Protocol):
    @property
    def measurement(self) -> str: ...
    @property
    def independent(self) -> bool: ...
    @property
    def witness(self) -> str: ...
    @property
    def mean(self) -> Fraction | None: ...
    @property
    def range(self) -> tuple[Fraction, Fraction] | None: ...


def shared_keys(test: Test) -> dict[str, Any]:
    return {
        "measurement": test.measurement,
        "independent": test.independent,
        "witness": test.witness,
        "mean": None if test.mean is None else decimal_text(test.mean),
        "range": None if test.range is None else [rational_text(end) for end in test.range],
    }


def shared_rows(test: Test, mean_label: str, at_most: bool = False) -> list[tuple[str, str]]:
    local = f"local, with the settings of {worded('lab.settings()', '`lab settings`')}"
    measurement = local if test.measurement == "local" else "a Bell measurement on each link"
    rows = [("Measurement", measurement), ("Witness", WITNESSES[test.witness])]
    if test.mean is not None and test.range is not None:
        low, high = decimal_text(test.range[0], 6, "down"), decimal_text(test.range[1], 6, "up")
        mean = "at most " * at_most + decimal_text(test.mean, 6)
        rows.append((mean_label, f"{mean}; a round lies in [{low}, {high}]"))
    return rows


def page(headline: str, rows: Sequence[tuple[str, str]], *closing: str) -> str:
    width = max(len(label) for label, _ in rows) + 2
    table = [f"  {label:<{width}}{text}" for label, text in rows]
    notes = [textwrap.fill(text, 96, subsequent_indent="  " * (text[0] == "-")) for text in closing]
    return "\n".join([textwrap.fill(headline, 96), *table, *notes])
