"""``check``: verify a certificate of any kind, and say what it proves."""

import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq

from exact_ssw._base.errors import FileError, InputError, LimitError
from exact_ssw._base.files import StrPath
from exact_ssw._base.numbers import decimal_text, shorten
from exact_ssw._base.text import Shown, counted, printable
from exact_ssw._base.wording import option
from exact_ssw._base.work import Budget
from exact_ssw._certificates.file import Certificate
from exact_ssw._checker import FORMAT, VERSION, Invalid, TooLarge, verify
from exact_ssw._checker.borrowed import Link, State, Work, read_state, read_topology
from exact_ssw._readers.certificates import read_certificate
from exact_ssw._readers.names import lookalikes
from exact_ssw._readers.source import and_more

_LISTED = 200


class ProofError(RuntimeError):
    """The checker refused a proof that exact-ssw itself found. This is a bug, never a result.

    It is a ``RuntimeError``, so code that handles bad input does not hide it.

    Examples
    --------
    >>> issubclass(ProofError, InputError)
    False
    """


@dataclass(frozen=True, repr=False)
class Checked(Shown):
    """The result of ``check``. As a truth value it is ``valid``.

    Attributes
    ----------
    valid : bool
        Whether the proof proves the claim.
    reason : str
        The verified claim in words, or else the step of the proof that fails.
    notes : tuple of str
        What might mislead a reader of a valid certificate, such as two names that look alike.

    Examples
    --------
    >>> checked = check({"format": "something else"})
    >>> checked.valid, bool(checked)
    (False, False)
    """

    valid: bool
    reason: str
    _network: str = field(default="", compare=False)
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {"valid": self.valid, "reason": self.reason, "notes": list(self.notes)}

    def __repr__(self) -> str:
        reason = self.reason if len(self.reason) <= 120 else self.reason[:119] + "…"
        return f"<Checked: {'valid' if self.valid else 'invalid'}, {printable(reason)}>"

    def __str__(self) -> str:
        reason = "\n".join(map(printable, self.reason.split("\n")))
        if self.valid:
            notes = (f"Note: {printable(note)}." for note in self.notes)
            return "\n\n".join([f"Valid: {reason}.", *notes, self._network])
        return f"Invalid: {printable(self.reason)}.\nThe certificate does not prove its claim."


def check(
    certificate: StrPath | Certificate | Mapping[str, Any], *, all_links: bool = False
) -> Checked:
    """Verify a certificate of any kind.

    No solver runs, and all arithmetic is exact or rigorously rounded.

    Parameters
    ----------
    certificate : path, Certificate or mapping
        A file, gzipped or not, a ``Certificate``, or its JSON object.
    all_links : bool
        List every link, party and outcome in the result's text, and not only 200 of each.

    Returns
    -------
    Checked
        A proof that fails gives ``valid=False`` and names the inequality.

    Raises
    ------
    FileError
        The file cannot be read, or is of a later version. That says nothing about its claim.
    LimitError
        The certificate is past the limits of size and work. Nor does that.

    Examples
    --------
    >>> from exact_ssw import Network, certify
    >>> document = certify(Network([("A", "B", "0.85"), ("B", "C", "0.85")])).certificate.to_dict()
    >>> check(document).valid
    True
    >>> document["network"]["links"][0]["fidelity"] = "4/5"
    >>> print(check(document).reason)
    proof.lower: the claimed lower bound ≤ the proven lower bound fails: 23/100 > 19/100, by 0.0400
    """
    name, document = _document(certificate)
    version = document.get("version")
    if document.get("format") == FORMAT and type(version) is int and version > VERSION:
        raise FileError(f"{name}: cannot check it: this release reads only version {VERSION}")
    try:
        claim = verify(document)
    except Invalid as refusal:
        return Checked(False, str(refusal))
    except TooLarge as refusal:
        raise LimitError(f"{name}: too large to check: {refusal}") from None
    in_d = document["kind"].endswith("-in-d")
    state = (read_topology if in_d else read_state)(document["network"])
    network = _describe(state, _symbolic_line if in_d else _link_line, all_links)
    return Checked(True, claim, network, tuple(_notes(state)))


def confirm(certificate: Certificate, budget: Budget | None = None) -> None:
    """Check a certificate of our own. Raises ``TooLarge``, or ``ProofError`` if it is invalid."""
    try:
        verify(certificate.to_dict(), _TimedWork(budget or Budget()))
    except Invalid as refusal:
        raise ProofError(
            f"the checker refused a proof that exact-ssw found ({printable(str(refusal))}). "
            "This is a bug in exact-ssw, and says nothing about your network: please report it."
        ) from refusal


class _TimedWork(Work):
    """The checker's usual budget, which also ends when the clock does."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget = budget

    def spend(self, operations: int, purpose: str, bits: int = 0) -> None:
        super().spend(operations, purpose, bits)
        if not self.budget.seconds_left:
            raise TooLarge("the time limit was reached")


def _document(certificate: object) -> tuple[str, dict[str, Any]]:
    if isinstance(certificate, str | os.PathLike):
        return os.fsdecode(certificate), read_certificate(certificate)
    if isinstance(certificate, Certificate):
        try:
            certificate = json.loads(certificate.text)
        except (ValueError, RecursionError) as error:
            raise FileError(f"the certificate is not JSON: {error}") from None
    if isinstance(certificate, Mapping):
        return "the certificate", dict(certificate)
    kind = type(certificate).__name__
    raise InputError(f"expected a path, a Certificate or its JSON object, not {kind}")


def _notes(state: State) -> Iterator[str]:
    if doubts := [doubt for _, doubt in lookalikes(state.parties)]:
        yield doubts[0] + and_more(len(doubts))
    if state.outcomes is not None and any(link.fidelity is not None for link in state.links):
        yield "the fidelities in the file are no part of the claim: its outcomes replace them"


def _describe(state: State, line: Callable[[Link, State], str], in_full: bool) -> str:
    """The network as the checker read it, which is what the claim is about."""
    most = None if in_full else _LISTED
    parties = counted(len(state.parties), "party", "parties")
    lines = [f"The network has {parties} and {counted(len(state.links), 'link')}:"]
    lines += _listing([line(link, state) for link in state.links[:most]], len(state.links))
    linked = {party for link in state.links for party in (link.u, link.v)}
    if alone := [party for party in state.parties if party not in linked]:
        lines += _listing([f"{_name(party)}: no link" for party in alone[:most]], len(alone))
    if state.outcomes is not None:
        lines.append("Its joint outcomes, with 1 for a failed link:")
        outcomes = list(state.outcomes.items())
        lines += _listing([f"{k}: {_value(p)}" for k, p in outcomes[:most]], len(outcomes))
    return "\n".join(lines)


def _symbolic_line(link: Link, state: State) -> str:
    return f"{_name(link.u)}–{_name(link.v)}: dimension d"


def _link_line(link: Link, state: State) -> str:
    line = f"{_name(link.u)}–{_name(link.v)}: d = {link.dim}"
    if link.fidelity is not None and state.outcomes is None:
        line += f", fidelity {_value(link.fidelity)}"
        line += "" if link.sigma is None else f" ± {_value(link.sigma)}"
    return line + _source_text(link)


def _source_text(link: Link) -> str:
    """All the numbers that were given in place of a fidelity. A matrix has lines of its own."""
    source, sigma = link.source, link.sigma
    if source is None:
        return ""
    listed = ", ".join(f"{name} {_value(x)}".strip() for name, x in source.listed)
    text = f", {source.label} {listed}".rstrip()
    if source.noise:
        text += f", mixed with {_value(source.noise)} of white noise"
    if source.kind.name != "werner" and (sigma is not None or source.given is not None):
        text += f", fidelity {_value(source.fidelity)}"
    text += "" if sigma is None else f" ± {_value(sigma)}"
    if source.given is None:
        return text
    rows = zip(source.given.real, source.given.imag, strict=True)
    cells = [[_complex(a, b) for a, b in zip(*row, strict=True)] for row in rows]
    width = max(len(cell) for row in cells for cell in row)
    return "\n    ".join([text, *("  ".join(cell.rjust(width) for cell in row) for row in cells)])


def _complex(real: fmpq, imag: fmpq) -> str:
    """To six decimals."""
    a, b = (decimal_text(fmpq((x * 10**6 + fmpq(1, 2)).floor(), 10**6)) for x in (real, imag))
    return a if b == "0" else f"{a}{'' if b[0] == '-' else '+'}{b}i"


def _name(party: str) -> str:
    """In quotes, unless it can be taken neither for another name nor for the rest of the line."""
    return party if re.fullmatch(r"[\w.]+(?:[ -][\w.]+)*", party) else printable(repr(party))


def _listing(lines: list[str], total: int) -> list[str]:
    rest = total - len(lines)
    more = [f"and {rest:,} more, which {option('all_links', True)} lists"] if rest else []
    return [f"  {line}" for line in lines + more]


def _value(number: fmpq) -> str:
    if shorten(number, "nearest") == number:
        return decimal_text(number)
    return str(number) if number.height_bits() <= 128 else f"≈{decimal_text(number)}"
