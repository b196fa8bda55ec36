"""The optimal threshold: a witness is positive just above it, and at it a decomposition costs 0."""

from ..algebraic import Root, sign_at
from ..fields import Json, Work, field, only_keys, require
from ..orbits import read_orbits
from ..parametric import decomposition, masses, witness_value
from ..state import State


def verify_optimal(state: State, root: Root, proof: Json, work: Work) -> None:
    only_keys(proof, "symmetry", "witness", "decomposition")
    require(state.is_connected(), "a witness needs a connected network")
    orbits = read_orbits(state, field(proof, "symmetry", dict), work)
    p = masses(orbits, work)

    # Just above a point, a polynomial has the sign of its first derivative that is not 0 there.
    value = witness_value(orbits, p, proof.get("witness"), work)
    while not (sign := sign_at(value, root, work)) and not value.is_zero():
        value = value.derivative()
    require(sign > 0, "−Tr(Wρ) > 0 fails just above the threshold")

    y, z = decomposition(orbits, p, proof.get("decomposition"), work)
    for name, entries in ("y", y), ("M y", z):
        for place, entry, _ in entries:
            holds = sign_at(entry, root, work) >= 0
            require(holds, f"0 ≤ {name} fails at the threshold, at {place}")
