"""The local witness: w_F = Π_{e∈F} γ_e · (−c + max_J u_J(F ∩ J)), over the sets J of a cover.

The lemmas are in docs/certificates/local.md.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import inf, nextafter, prod
from typing import Any

import numpy as np
from flint import fmpq, fmpz_poly

from ..fields import (
    Json,
    TooLarge,
    Work,
    field,
    indices,
    only_keys,
    rational_field,
    require,
    typed,
)
from ..state import State
from .cover import MAX_SET, cover_sets
from .forms import product
from .maximum import LEAST_CHANCE, Terms, mean_maximum

WHOLE = 10**15
"""What stands for 1 in a table."""
MAX_CLASSES = 8
MAX_CLASS_DIM = 1000
MAX_TABLE = 4096
MAX_ENTRIES = 100_000
MAX_BITS = 64
MAX_ORDER = 8

_VALUES = re.compile(r"[0-9]{1,16}(?: [0-9]{1,16})*")


@dataclass(frozen=True)
class LinkClass:
    """Links that are treated as of dimension ``dim``, which none of them is below."""

    dim: int
    discount: fmpq


@dataclass(frozen=True)
class LocalWitness:
    """``exact`` holds, for each of the ``terms``, the table that its excess rounds up."""

    level: fmpq
    discounts: list[fmpq]
    terms: list[Terms]
    exact: list[Any]
    shared: int

    def coefficient(self, pattern: str) -> fmpq:
        failed = np.array([digit == "1" for digit in pattern])
        pairs = zip(self.terms, self.exact, strict=True)
        excess: fmpq = max(table[term.at(failed)].max() for term, table in pairs)
        return self._discount(pattern, Work()) * (excess - self.level)

    def bound(self, state: State, work: Work) -> fmpq:
        """At most −Σ_F p_F w_F."""
        if state.outcomes is not None:
            return self._joint_bound(state.outcomes, work)
        f = state.fidelities()
        work.spend(400 * len(f), "discounting the links")
        means = [x + (1 - x) * discount for x, discount in zip(f, self.discounts, strict=True)]
        good = [x / mean for x, mean in zip(f, means, strict=True)]
        chances = (np.array([_above(x) for x in side]) for side in (good, [1 - x for x in good]))
        excess = mean_maximum(self.terms, next(chances), next(chances), self.shared, work)
        return product(means, work) * (self.level - excess)

    def _joint_bound(self, outcomes: dict[str, fmpq], work: Work) -> fmpq:
        each = sum(500 + term.sets.size // 4 for term in self.terms) + 5 * len(self.discounts)
        work.spend(len(outcomes) * each, "summing over outcomes")
        total = fmpq(0)
        for pattern, p in outcomes.items():
            work.spend(50, "summing over outcomes", total.height_bits())
            failed = np.array([digit == "1" for digit in pattern])
            excess = max(float(term.excess[term.at(failed)].max()) for term in self.terms)
            margin = self.level - fmpq(*excess.as_integer_ratio())
            total += p * self._discount(pattern, work) * margin
        return total

    def _discount(self, pattern: str, work: Work) -> fmpq:
        pairs = zip(self.discounts, pattern, strict=True)
        return product((discount for discount, digit in pairs if digit == "1"), work)


def local_bound(state: State, step: Json, work: Work) -> fmpq:
    return read_local(state, step, work).bound(state, work)


def read_local(state: State, step: Json, work: Work) -> LocalWitness:
    return local_witness(state, cover_sets(state, field(step, "cover", dict), work), step, work)


def local_witness(
    state: State, sets: Sequence[Sequence[int]], step: Json, work: Work
) -> LocalWitness:
    """The witness of a step, given the sorted sets of its cover."""
    only_keys(step, "rule", "cover", "level", "classes", "tables", "shared")
    level, shared = _short(step, "level"), field(step, "shared", int)
    require(0 <= shared <= MAX_ORDER, f"'shared' must lie from 0 to {MAX_ORDER}")
    classes, which = _read_classes(state, field(step, "classes", list))
    work.spend(200 * len(sets), "sorting the cover")
    rows = defaultdict(list)
    for links in sets:
        rows[tuple(sorted([which[e] for e in links]))].append(sorted(links, key=which.__getitem__))
    members = {tuple(map(key.count, range(len(classes)))): same for key, same in rows.items()}
    tables = _read_tables(field(step, "tables", list))
    require(tables.keys() == members.keys(), "the tables must be just those that the sets need")
    terms, exact = [], []
    for counts, values in tables.items():
        work.spend(values.size * (300 + 10 * sum(counts)), "transposing the tables")
        exact.append(_excess(values, classes, level))
        excess = [_above(u) if u else 0.0 for u in exact[-1].flat]
        terms.append(Terms(np.array(members[counts], np.int64), np.reshape(excess, values.shape)))
    return LocalWitness(level, [classes[c].discount for c in which], terms, exact, shared)


def _read_classes(state: State, listed: list[object]) -> tuple[list[LinkClass], list[int]]:
    if len(listed) > MAX_CLASSES:
        raise TooLarge(f"the local witness is checked for up to {MAX_CLASSES} classes of links")
    classes, which, seen = [], [0] * len(state.links), Counter[int]()
    for place, item in enumerate(typed(item, dict, "a class") for item in listed):
        only_keys(item, "links", "dim", "discount")
        links = indices(field(item, "links", list), len(state.links), "'links'")
        dim, discount = field(item, "dim", int), _short(item, "discount")
        require(
            dim >= 2 and all(dim <= state.links[e].dim for e in links),
            "a class's 'dim' must lie from 2 to the least of its links",
        )
        if dim > MAX_CLASS_DIM:
            raise TooLarge(f"a class's 'dim' is past the limit of {MAX_CLASS_DIM:,}")
        require(fmpq(1, dim + 1) <= discount <= 1, "a discount must lie from 1/(dim + 1) to 1")
        classes.append(LinkClass(dim, discount))
        seen.update(links)
        for e in links:
            which[e] = place
    require(len(seen) == seen.total() == len(which), "every link must be in just one class")
    return classes, which


def _read_tables(listed: list[object]) -> dict[tuple[int, ...], Any]:
    """For each list of counts, r × WHOLE, with an axis for each class's antisymmetric links."""
    tables, entries = {}, 0
    for item in (typed(item, dict, "a table") for item in listed):
        only_keys(item, "counts", "values")
        counts = tuple(indices(field(item, "counts", list), MAX_SET + 1, "'counts'"))
        require(len(counts) <= MAX_CLASSES and counts not in tables, "a table has wrong 'counts'")
        size, text = prod(k + 1 for k in counts), field(item, "values", str)
        if size > MAX_TABLE or (entries := entries + size) > MAX_ENTRIES:
            raise TooLarge(f"the limit is {MAX_TABLE:,} values a table, and {MAX_ENTRIES:,} in all")
        require(
            text.count(" ") + 1 == size and _VALUES.fullmatch(text),
            f"a table with the counts {list(counts)} needs {size} whole numbers",
        )
        values = np.array(list(map(int, text.split(" "))), dtype=object)
        require(values.max() <= WHOLE, "r ≤ 1 fails in a table")
        tables[counts] = values.reshape([k + 1 for k in counts])
    return tables


def _excess(values: Any, classes: Sequence[LinkClass], level: fmpq) -> Any:
    """u = max(0, c + Mᵀr / Π γ_e), with an axis for each class's failed links."""
    scale = np.array(fmpq(1, WHOLE), dtype=object)
    for link_class in classes:  # Each pass takes the first axis, and puts it back as the last.
        k = len(values) - 1
        values = np.tensordot(values, transposition(k, link_class.dim), axes=(0, 1))
        factors = [1 / (2**k * link_class.discount**i) for i in range(k + 1)]
        scale = np.multiply.outer(scale, np.array(factors, dtype=object))
    return np.maximum(values * scale + level, np.array(fmpq(0), dtype=object))


@cache
def transposition(k: int, d: int) -> Any:
    """2^k Mᵀ on k links: row i has the coefficients of ((d+1) − (d−1)x)^(k−i) (1+x)^i."""
    rows = (fmpz_poly([d + 1, 1 - d]) ** (k - i) * fmpz_poly([1, 1]) ** i for i in range(k + 1))
    return np.array([list(map(int, row.coeffs())) for row in rows], dtype=object)


def _short(parent: Json, key: str) -> fmpq:
    value = rational_field(parent, key)
    if value.height_bits() > MAX_BITS:
        raise TooLarge(f"{key!r} is past the limit of {MAX_BITS} bits")
    return value


def _above(value: fmpq) -> float:
    """A float of at least the value and ``LEAST_CHANCE``. Python rounds a quotient correctly."""
    return max(LEAST_CHANCE, nextafter(int(value.p) / int(value.q), inf))
