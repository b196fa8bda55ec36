"""Witnesses and decompositions, written as the steps of a proof."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from exact_ssw._base.bound import Step
from exact_ssw._program.model import BlockKey, Program
from exact_ssw._simplex.matrix import Objects, to_integers, zeros

Vectors = Mapping[BlockKey, Objects]
"""The entries of some blocks. The other blocks are zero."""
Unit = fmpq | Mapping[BlockKey, fmpq] | None
"""One for all blocks, or one for each."""

_PLAIN_BITS = 2000
"""Python is slow to write longer numbers, or refuses to."""


def witness_step(program: Program, r: Vectors, unit: Unit = None) -> Step:
    """``r`` holds rationals, or whole multiples of ``unit``."""
    cuts = cuts_json(program, r, unit, every_cut=True)
    return {"rule": "witness", "symmetry": symmetry_json(program), "cuts": cuts}


def decomposition_step(program: Program, y: Vectors, share: fmpq | None = None) -> Step:
    """``y`` holds rationals, or whole multiples of ``share`` times the mass of their orbit."""
    step: Step = {"rule": "decomposition", "symmetry": symmetry_json(program)}
    if share is not None:
        step["shares"] = True
    return step | {"cuts": cuts_json(program, y, share, every_cut=False)}


def with_leftovers(program: Program, y: Vectors, leftovers: Sequence[Any]) -> Vectors:
    """``y`` with each orbit's leftover mass put in that orbit's free entry."""
    filled = {key: values.copy() for key, values in y.items()}
    for orbit, mass in enumerate(leftovers):
        if mass:
            key, entry = program.free_entries[orbit]
            if key not in filled:
                size = len(program.cuts[key[0]].inside)
                filled[key] = zeros(size) if isinstance(mass, fmpq) else np.zeros(size, object)
            filled[key][entry] += mass
    return filled


def symmetry_json(program: Program) -> dict[str, Any]:
    """The generators include each cut's stabiliser, which lets one block stand for its orbit."""
    stabilisers = (g for cut in program.cuts for g in cut.stabiliser)
    return {
        "classes": [list(members.links) for members in program.symmetry.classes],
        "generators": [list(g) for g in dict.fromkeys([*program.generators, *stabilisers])],
    }


def cuts_json(
    program: Program, vectors: Vectors, unit: Unit = None, *, every_cut: bool
) -> list[dict[str, Any]]:
    listed: list[list[dict[str, Any]]] = [[] for _ in program.cuts]
    for (c, b), values in sorted(vectors.items(), key=lambda item: item[0]):
        if values.any():
            outside = program.cuts[c].outside[b].tolist()
            own = unit[c, b] if isinstance(unit, Mapping) else unit
            listed[c].append({"outside": outside, **_values_json(values, own)})
    return [
        {"cut": list(cut.counts), "blocks": blocks}
        for cut, blocks in zip(program.cuts, listed, strict=True)
        if blocks or every_cut
    ]


def _values_json(values: Objects, unit: fmpq | None) -> dict[str, str]:
    """The shorter of two spellings: each fraction in full, or whole multiples of one unit."""
    if unit is None:
        numerators, denominator = to_integers(values)
        in_full = sum(int(x.p.bit_length() + x.q.bit_length()) for x in values)
        if in_full <= sum(n.bit_length() for n in numerators) + denominator.bit_length() + 40:
            return {"values": " ".join(map(str, values))}
        values, unit = numerators, fmpq(1, denominator)
    whole = values.tolist()
    is_short = max(max(whole), -min(whole)).bit_length() < _PLAIN_BITS
    return {
        "unit": str(unit),
        "values": " ".join(map(str, whole if is_short else map(fmpz, whole))),
    }
