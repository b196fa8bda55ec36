"""Local operations that turn a link into one of a simpler kind. They may succeed only by chance.

The lemmas are in docs/certificates/kinds.md.
"""

from dataclasses import replace
from operator import le

from flint import fmpq

from ..fields import (
    Invalid,
    Json,
    Work,
    field,
    indices,
    only_keys,
    probability,
    require,
    require_at_most,
    typed,
)
from ..matrices import BELL_STATES, Matrix, overlap, phi, read_matrix
from ..sources import bell_source, read_weights, repaired
from ..state import Link, State
from .forms import product


def twirl(state: State, step: Json, work: Work) -> State:
    """Every link becomes isotropic. A Werner link is first projected on a pair of qubits."""
    only_keys(step, "rule")
    links, chances = [], [state.chance]
    for link in state.links:
        if link.source is not None:
            fidelity, d = link.source.fidelity, link.dim
            work.spend(200 + fidelity.height_bits(), "twirling the links")
            if link.kind.name == "werner":
                singlet, rest = 2 * fidelity / (d * (d - 1)), 6 * (1 - fidelity) / (d * (d + 1))
                chances.append(d // 2 * (singlet + rest))
                fidelity, d = singlet / (singlet + rest), 2
            link = replace(link, dim=d, fidelity=fidelity, source=None)
        links.append(link)
    return replace(state, links=tuple(links), chance=product(chances, work))


def filter_links(state: State, step: Json, work: Work) -> State:
    """Both ends of each listed link apply a matrix. Then they twirl, and add a separable state."""
    only_keys(step, "rule", "links")
    links, chances = list(state.links), [state.chance]
    for entry in field(step, "links", list):
        only_keys(typed(entry, dict, "a filter"), "link", "u", "v", "chance", "noise", "weights")
        (e,) = indices([entry.get("link")], len(links), "'link'")
        try:
            links[e], chance = _filtered(links[e], entry, work)
        except Invalid as refusal:
            raise Invalid(f"the filter of link {e}: {refusal}") from None
        chances.append(chance)
    return replace(state, links=tuple(links), chance=product(chances, work))


def _filtered(link: Link, entry: Json, work: Work) -> tuple[Link, fmpq]:
    if link.source is None or link.source.matrix is None:
        raise Invalid("the link is no density matrix")
    pair = repaired(link.source.matrix, link.source.noise)
    a, b = (
        read_matrix(entry.get(k), repr(k), range(2, link.dim + 1), link.dim, work) for k in "uv"
    )
    require(len(a.real) == len(b.real), "'u' and 'v' differ in their number of rows")
    require(a.is_contraction(work), "the norm of 'u' is above 1")
    require(b.is_contraction(work), "the norm of 'v' is above 1")
    work.spend(20_000 + 2000 * link.dim**4, "applying a filter")
    true = pair.mean((a.adjoint() @ a).kron(b.adjoint() @ b))
    chance = probability(field(entry, "chance", str), "'chance'")
    require(chance > 0, "'chance' must be positive")
    require_at_most(chance, true, "the stated chance", "the chance of success")

    own = _weights(pair, a.kron(b), len(a.real), true)
    weights = read_weights(field(entry, "weights", list), len(own), "'weights'")
    if len(own) == 4:
        result = replace(link, dim=2, source=bell_source(weights))
    else:
        result = replace(link, dim=len(a.real), fidelity=weights[0], source=None)
    noise = probability(field(entry, "noise", str), "'noise'")
    added = [stated - (1 - noise) * x for stated, x in zip(weights, own, strict=True)]
    require(
        min(added) >= 0 and all(map(le, added, (noise * x for x in result.kind.separable_up_to))),
        "'weights' are not those of the filtered state with 'noise' of a separable one",
    )
    return result, chance


def _weights(pair: Matrix, both: Matrix, d: int, chance: fmpq) -> list[fmpq]:
    """The Bell weights of the filtered state; for d > 2, its fidelity and the rest."""
    if d == 2:
        return [overlap(pair, both, vector) / chance for vector in BELL_STATES]
    fidelity = overlap(pair, both, phi(d)) / chance
    return [fidelity, 1 - fidelity]
