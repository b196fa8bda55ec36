"""The claim that given coefficients are a witness of a stated scale, or that they are none.

The scale is the least s with −Tr(Wρ) ≤ s·N(ρ) for all states. Vectors r for W/s show that s is
enough, and one state that it is needed. A state that is PPT across a cut and has a negative value
shows that no s is enough. See docs/certificates/witness.md.
"""

from collections import Counter, defaultdict
from math import prod

import numpy as np
from flint import fmpq

from ..fields import (
    Json,
    TooLarge,
    Work,
    field,
    only_keys,
    rational,
    rational_field,
    require,
    require_at_most,
    show,
    typed,
)
from ..orbits import read_orbits
from ..parametric import require_topology
from ..program import coefficients
from ..state import State, read_pattern

MAX_CUT = 22


def verify(state: State, claim: Json, proof: Json, work: Work) -> str:
    require_topology(state)
    w = _read_patterns(state, field(claim, "coefficients", dict), work)
    name = f"the observable with the {len(w):,} listed coefficients"
    if not field(claim, "is_ssw", bool):
        only_keys(claim, "is_ssw", "coefficients")
        only_keys(proof, "side", "state")
        value, negativity = _probe(state, w, proof, work)
        require_at_most(negativity, fmpq(0), "the state's negativity across the cut", "0")
        return (
            f"{name} is no SSW: it has the value {show(value)} on a state that is PPT across a cut"
        )

    only_keys(claim, "is_ssw", "normalised", "scale", "coefficients")
    scale, normalised = rational_field(claim, "scale"), field(claim, "normalised", bool)
    require(normalised == (scale <= 1), f"'normalised' contradicts the scale {show(scale)}")
    if scale == 0:
        only_keys(proof)
        require_at_most(fmpq(0), min(w.values(), default=fmpq(0)), "0", "the least coefficient")
        return f"{name} is an SSW, as it is never negative"
    only_keys(proof, "symmetry", "cuts", "side", "state")
    value, negativity = _probe(state, w, proof, work)
    require_at_most(fmpq(0), scale, "0", "the scale")
    require_at_most(scale * negativity, -value, "the scale times the state's negativity", "−Tr(Wρ)")
    _require_above(state, w, scale, proof, work)
    return (
        f"{name} is an SSW, and is {'' if normalised else 'not '}normalised for negativity: "
        f"the least s with −Tr(Wρ) ≤ s·N(ρ) is {show(scale)}"
    )


def _require_above(state: State, w: dict[str, fmpq], scale: fmpq, proof: Json, work: Work) -> None:
    """No coefficient lies below s times that of the proof's own, more symmetric, witness."""
    require(state.is_connected(), "a witness needs a connected network")
    orbits = read_orbits(state, field(proof, "symmetry", dict), work)
    least = coefficients(orbits, proof.get("cuts"), work)
    work.spend(len(least) * 100, "comparing the coefficients", scale.height_bits())
    listed: Counter[int] = Counter()
    for pattern, value in w.items():
        listed[orbit := orbits.of_pattern(pattern)] += 1
        work.spend(50, "comparing", max(x.height_bits() for x in (scale, least[orbit], value)))
        require_at_most(scale * least[orbit], value, "s·max Mᵀr", f"w at {pattern[:60]}")
    for orbit, size in enumerate(orbits.sizes()):
        if listed[orbit] < size and least[orbit] > 0:
            place = f"w at a pattern with the counts {list(orbits.first[orbit])}"
            require_at_most(scale * least[orbit], fmpq(0), "s·max Mᵀr", place)


def _probe(state: State, w: dict[str, fmpq], proof: Json, work: Work) -> tuple[fmpq, fmpq]:
    """Tr(Wρ), which must be negative, and the negativity of ρ across the cut around ``side``."""
    side = {typed(party, str, "a party") for party in field(proof, "side", list)}
    require(side and side < set(state.parties), "'side' must hold some parties, but not all")
    inside = [(link.u in side) != (link.v in side) for link in state.links]
    kinds = [link.kind for link, cut in zip(state.links, inside, strict=True) if cut]
    if len(kinds) > MAX_CUT:
        raise TooLarge(f"a state is transposed across at most {MAX_CUT} links")
    y = _read_patterns(state, field(proof, "state", dict), work)
    require_at_most(fmpq(0), min(y.values(), default=fmpq(0)), "0", "the least weight")
    bits = sum(q.bit_length() for q in {x.q for x in [*y.values(), *w.values()]})
    bits += max((x.height_bits() for x in y.values()), default=0)
    bits += sum(kind.dim.bit_length() for kind in kinds)
    work.spend(50 * len(y), "adding the weights", bits)
    require(sum(y.values()) == 1, "the weights must sum to 1")
    value = sum((weight * w.get(pattern, 0) for pattern, weight in y.items()), fmpq(0))
    require(value < 0, f"Tr(Wρ) < 0 fails: it is {show(value)}")

    blocks: dict[str, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for pattern, weight in y.items():
        digits = list(zip(pattern, inside, strict=True))
        outside = "".join(digit for digit, cut in digits if not cut)
        blocks[outside][tuple(int(digit) for digit, cut in digits if cut)] = weight
    work.spend(len(blocks) * (30 * len(kinds) << len(kinds)), "transposing the state", bits)
    negativity = fmpq(0)
    for entries in blocks.values():
        z = np.full((2,) * len(kinds), fmpq(0), dtype=object)
        for failed, weight in entries.items():
            z[failed] = weight
        for kind in kinds:  # Each round treats the first link and moves it to the end.
            good, bad = z.reshape(2, -1)
            z = np.column_stack([a * good + b * bad for a, b in kind.matrix])
        negativity -= sum((entry for entry in z.flat if entry < 0), fmpq(0))
    negativity /= prod(kind.denominator for kind in kinds)
    return value, negativity


def _read_patterns(state: State, listed: Json, work: Work) -> dict[str, fmpq]:
    links = len(state.links)
    work.spend(len(listed) * (200 + 10 * links), "reading the patterns")
    return {read_pattern(key, links): rational(x, "a pattern's value") for key, x in listed.items()}
