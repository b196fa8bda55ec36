"""Local programs: each patch of links in turn takes the part of the state that is cheap for it.

The proof is in docs/certificates/local-programs.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from operator import xor
from typing import Any, Self

import numpy as np
from flint import fmpq

from ..fields import Json, TooLarge, Work, field, indices, only_keys, require, typed
from ..state import State
from .cuts import crossing, cycle_labels

WHOLE_SHARE = 10**6
MAX_PATCH = 10
_FINE = 2**48
_UNIT = 2**96
_ZERO, _ONE = fmpq(0), fmpq(1)


@dataclass(frozen=True)
class Ledger:
    """The patches so far: pieces of this ``cost``, and a residue R ≤ r·ρ of this ``trace``."""

    cost: fmpq = _ZERO
    trace: fmpq = _ONE
    r: fmpq = _ONE

    def after(self, state: State, patch: Json, labels: Sequence[int], work: Work) -> Self:
        only_keys(patch, "links", "pieces")
        links = indices(field(patch, "links", list), len(state.links), "'links'")
        if len(links) > MAX_PATCH:
            raise TooLarge(f"a patch has more than {MAX_PATCH} links")
        pieces = [typed(piece, dict, "a piece") for piece in field(patch, "pieces", list)]
        require(pieces, "a patch must have a piece")
        size, bits = 2 ** len(links), sum(48 + state.links[e].dim.bit_length() for e in links)
        work.spend(len(pieces) * (2000 + 20 * size * len(links)), "a local program", bits)
        masses, scale = _masses(state, links), _FINE ** len(links)
        taken, free, negativity = np.zeros(size, object), np.zeros(size, bool), fmpq(0)
        for piece in pieces:
            only_keys(piece, "cut", "shares")
            cut = indices(field(piece, "cut", list), len(state.links), "'cut'")
            require(len(set(cut) & set(links)) == len(cut), "a cut must list links of its patch")
            require(cut and not reduce(xor, (labels[e] for e in cut)), "a piece's cut is not a cut")
            shares = np.array(indices(field(piece, "shares", list), 2**60, "'shares'"), object)
            require(len(shares) == size, "a piece must have a share for each pattern of its patch")
            mask = sum(size >> 1 + links.index(e) for e in cut)
            taken, free = taken + shares, free | (np.arange(size) & mask == mask)
            dims = {links.index(e): state.links[e].dim for e in cut}
            negativity += _negativity(shares * masses, dims) / (scale * WHOLE_SHARE)
        left = WHOLE_SHARE - taken[~free]
        require(min(left) >= 0, "the pieces take more than all of a pattern")
        require(
            max(taken[free]) * self.r <= WHOLE_SHARE, "the pieces take too much of a failed cut"
        )
        return type(self)(
            _up(self.cost * fmpq(sum(masses[~free]), scale) + self.trace * negativity),
            _up(self.trace * fmpq(sum(left * masses[~free]), scale * WHOLE_SHARE)),
            _up(self.r * fmpq(max(left), WHOLE_SHARE)),
        )


def ledgers(state: State, step: Json, work: Work) -> list[Ledger]:
    """The ledger at the start, and after each patch."""
    state.fidelities()
    patches = [typed(patch, dict, "a patch") for patch in field(step, "patches", list)]
    size, labels = len(state.links), cycle_labels(state, work)
    listed = [e for p in patches for e in indices(field(p, "links", list), size, "'links'")]
    require(len(set(listed)) == len(listed), "a link is listed twice")
    found = [Ledger()]
    for patch in patches:
        found.append(found[-1].after(state, patch, labels, work))
    return found


def patches_bound(state: State, step: Json, work: Work) -> fmpq:
    """The cost of the pieces, and of the residue as if it were perfect links across ``side``."""
    only_keys(step, "rule", "patches", "side")
    cut, last = crossing(state, field(step, "side", list)), ledgers(state, step, work)[-1]
    work.spend(len(cut) ** 2 // 8, "the dimension of the cut")
    return last.cost + last.trace * (prod(state.links[e].dim for e in cut) - 1) / 2


def _masses(state: State, links: Sequence[int]) -> Any:
    """The patterns' probabilities, with each fidelity rounded up to a multiple of 1/_FINE."""
    good = [int((state.links[e].weights()[0] * _FINE).ceil()) for e in links]
    factors = (np.array([f, _FINE - f], object) for f in good)
    return reduce(np.multiply.outer, factors, np.ones(1, object)).ravel()


def _negativity(masses: Any, dims: dict[int, int]) -> fmpq:
    """The negative part of a transpose, on the links at these places and of these dimensions."""
    for place, d in dims.items():
        good, failed = masses.reshape(2**place, 2, -1).swapaxes(0, 1)
        masses = np.stack([(d + 1) * good + failed, failed - (d - 1) * good], axis=1).ravel()
    return fmpq(-sum(masses[masses < 0]), 2 ** len(dims))


def _up(value: fmpq) -> fmpq:
    return fmpq((value * _UNIT).ceil(), _UNIT)
