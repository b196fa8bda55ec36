"""Passes and trials in fixed bases: a row for each basis of a link of qubits.

With π the mean over the bases of the chance to pass, f = (3π − 1)/2 for three bases, and f ≥ 2π − 1
for two. Every basis weighs the same in π however often it was measured: adding up the rows would
let a separable link pass by being measured mostly in its own basis. See docs/lab-bases.md.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from exact_ssw._network import Link
from exact_ssw._network.headings import basis_of
from exact_ssw._readers.source import quoted
from exact_ssw.lab._records import RecordError, Tallies, count_of, require_tally

ByBasis = Mapping[str, tuple[int, int]]

FIXED = (
    "The state did not depend on the basis, and did not drift from one basis to the next.",
    "Which outcomes pass in each basis was fixed beforehand, by the target state.",
    "The pairs that were detected are a fair sample, in every basis.",
)
_SETTINGS = {"1": "z", "2": "x", "3": "y"}


def require_basis(label: object) -> str:
    if (basis := _SETTINGS.get(str(label)) or basis_of(str(label))) is None:
        raise RecordError(f"{quoted(str(label))} is no basis such as Z, X, Y or H/V, D/A, R/L")
    return basis


def from_mappings(links: Sequence[Link], records: Sequence[Mapping[Any, Any]]) -> Tallies:
    if len(records) != len(links):
        raise RecordError(f"there are bases for {len(records):,} of the {len(links):,} links")
    found = []
    for link, record in zip(links, records, strict=True):
        try:
            pairs = [(label, k, n) for label, (k, n) in record.items()]
        except (TypeError, ValueError):
            raise RecordError(f"link {link}: each basis needs a pair (passes, trials)") from None
        own = {
            require_basis(label): require_tally(count_of(k, "passes"), count_of(n, "trials"))
            for label, k, n in pairs
        }
        if len(own) < len(pairs):
            raise RecordError(f"link {link} has one basis under two names")
        found.append(require_bases(link, own))
    return by_basis(found)


def require_bases(link: Link, record: ByBasis) -> ByBasis:
    if link.dim != 2:
        raise RecordError(f"fixed bases are for qubits, and link {link} has dim {link.dim}")
    if len(record) < 2:
        raise RecordError(f"link {link} has one basis, which shows no entanglement")
    return record


def by_basis(records: Sequence[ByBasis]) -> Tallies:
    bases = tuple(tuple(record.values()) for record in records)
    totals = tuple((sum(k for k, _ in own), sum(n for _, n in own)) for own in bases)
    return Tallies(totals, "local", bases)


def evened(bases: Sequence[tuple[int, int]]) -> tuple[fmpq, int]:
    """The passes and trials if each basis had kept its rate, in as few trials as any had."""
    fewest = min(trials for _, trials in bases)
    return sum((fmpq(k * fewest, n) for k, n in bases), fmpq(0)), fewest * len(bases)
