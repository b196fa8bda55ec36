"""What ``prove`` returns."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from exact_ssw._base.text import Shown, counted
from exact_ssw._identities.engine.derivation import Step

_WIDTH = 100


@dataclass(frozen=True, repr=False)
class Identity(Shown):
    """One statement of the paper, and whether it was proven.

    Attributes
    ----------
    name, title : str
        The name that ``prove`` takes, and the statement in a few words.
    source : str
        Its place in the paper.
    covers : str
        The range of the proof.
    uses : tuple of str
        The identities that the proof builds on.
    trusts : str
        The outside results that it cites.
    remark : str
        Where it parts from the paper.

    Examples
    --------
    >>> from exact_ssw import prove
    >>> prove("triangle-threshold")[0]
    <Identity triangle-threshold: holds>
    """

    name: str
    title: str
    source: str
    covers: str
    uses: tuple[str, ...]
    trusts: str
    remark: str
    _statement: str
    _steps: tuple[Step, ...]
    _formulas: tuple[tuple[str, sp.Expr], ...] = field(hash=False)

    @property
    def holds(self) -> bool:
        """Every step is proven. If not, ``failures`` tells false steps from undecided ones."""
        return not self.failures

    @property
    def failures(self) -> tuple[str, ...]:
        """Each step that is false or undecided, in words."""
        decided = (step for step in self._steps if step.formula)
        return tuple(
            f"step {number} {step.failure}: {step.formula}"
            for number, step in enumerate(decided, 1)
            if step.failure
        )

    @property
    def formulas(self) -> dict[str, sp.Expr]:
        """The derived expressions by name, in plain symbols: ``.subs({"d": 2})`` works."""
        return dict(self._formulas)

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        return {
            "name": self.name,
            "holds": self.holds,
            "title": self.title,
            "source": self.source,
            "covers": self.covers,
            "uses": list(self.uses),
            "trusts": self.trusts,
            "remark": self.remark,
            "formulas": {name: str(formula) for name, formula in self._formulas},
            "failures": list(self.failures),
        }

    def __repr__(self) -> str:
        return f"<Identity {self.name}: {_verdict(self)}>"

    def __str__(self) -> str:
        facts = {
            "paper": self.source,
            "covers": self.covers,
            "uses": ", ".join(self.uses),
            "cites": self.trusts,
            "remark": self.remark,
        }
        lines = [f"{self.name} {_verdict(self)}: {self.title}"]
        lines += [_wrapped(f"  {key + ':':8}", text) for key, text in facts.items() if text]
        lines += [f"  {name} = {formula}" for name, formula in self._formulas]
        return "\n".join([*lines, *(f"  {failure}" for failure in self.failures)])


@dataclass(frozen=True, repr=False)
class Proofs(Shown):
    """The result of ``prove``. Index it by position or by name. As a truth value it is ``holds``.

    Attributes
    ----------
    identities : tuple of Identity
        In the order of their derivation.
    holds : bool
        Whether all are proven.

    Examples
    --------
    >>> from exact_ssw import prove
    >>> prove("triangle-threshold")["triangle-threshold"].holds
    True
    """

    identities: tuple[Identity, ...]
    _detailed: bool = field(default=False, compare=False)

    @property
    def holds(self) -> bool:
        return all(identity.holds for identity in self)

    def to_dict(self) -> list[dict[str, Any]]:
        """The result as values that JSON can hold."""
        return [identity.to_dict() for identity in self]

    def __iter__(self) -> Iterator[Identity]:
        return iter(self.identities)

    def __len__(self) -> int:
        return len(self.identities)

    def __getitem__(self, key: int | str) -> Identity:
        if isinstance(key, str):
            return {identity.name: identity for identity in self}[key]
        return self.identities[key]

    def __bool__(self) -> bool:
        """So that ``assert prove()`` cannot pass merely because the list is not empty."""
        return self.holds

    def __repr__(self) -> str:
        return f"<Proofs: {self._tally()}>"

    def __str__(self) -> str:
        if self._detailed:
            return "\n\n".join(map(str, self))
        width = max(len(identity.name) for identity in self)
        lines = []
        for identity in self:
            head = (
                f"{_verdict(identity):10}  {identity.name:{width}}{' *' * bool(identity.remark):4}"
            )
            lines.append(_wrapped(head, identity.covers))
            lines += [f"  {failure}" for failure in identity.failures]
        hint = "Name one to see its formulas and, where it has a *, a remark on the paper."
        return "\n".join([*lines, "", f"{self._tally()}.", hint])

    def _tally(self) -> str:
        proven = sum(identity.holds for identity in self)
        return f"{proven} of {counted(len(self), 'identity', 'identities')} proven"


def _verdict(identity: Identity) -> str:
    return "holds" if identity.holds else "NOT PROVEN"


def _wrapped(head: str, text: str) -> str:
    indent = " " * len(head)
    return textwrap.fill(
        text, _WIDTH, initial_indent=head, subsequent_indent=indent, break_on_hyphens=False
    )
