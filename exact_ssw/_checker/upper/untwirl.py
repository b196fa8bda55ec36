"""Upper bounds for links that are not isotropic. The lemmas are in docs/certificates/kinds.md."""

from dataclasses import replace

from flint import fmpq

from ..fields import Json, Work, field, indices, only_keys, probability, require, typed
from ..lower.forms import product
from ..matrices import Matrix, read_matrix
from ..state import Link, State
from .cuts import crossing


def untwirl(state: State, step: Json, work: Work) -> State:
    """Every link becomes an isotropic one from which its parties can make it."""
    only_keys(step, "rule", "matrices")
    entries = _matrices(state, step, "visibility")
    links = (_maker(link, entries.get(e), work) for e, link in enumerate(state.links))
    return replace(state, links=tuple(links))


def _maker(link: Link, entry: Json | None, work: Work) -> Link:
    if (source := link.source) is None:
        return link
    work.spend(300 + source.fidelity.height_bits(), "untwirling the links")
    d = 2 if link.kind.name == "werner" else link.dim
    if link.is_separable():
        fidelity = fmpq(0)
    elif link.kind.name == "werner":
        fidelity = source.fidelity
    elif source.matrix is None:
        f, least = source.weights[0], source.weights[3]
        fidelity = (2 * f - 1 + 3 * least) / (2 * f - 1 + 6 * least)
    elif entry is None:
        fidelity = fmpq(1)
    else:
        p = probability(field(entry, "visibility", str), "'visibility'")
        work.spend(1000 * d**4, "untwirling the links", p.height_bits())
        white = source.matrix.marginal(0).kron(Matrix.identity(d)) * ((1 - p) / d)
        made = (source.matrix - white).is_positive(work)
        require(made, f"teleporting at this visibility cannot make link {entry['link']}")
        fidelity = p + (1 - p) / d**2
    return replace(link, dim=d, fidelity=fidelity, source=None)


def matrix_cut_bound(state: State, step: Json, work: Work) -> fmpq:
    """The negativity across one bipartition, where density matrices may cross it."""
    only_keys(step, "rule", "side", "matrices")
    entries, norms = _matrices(state, step, "negative", "slack"), []
    cut = crossing(state, step.get("side"))
    require(entries.keys() <= set(cut), "a listed link is not in the cut")
    for e in cut:
        link = state.links[e]
        if link.source is None or link.source.matrix is None:
            norms.append(link.transposed_norm())
        else:
            require(e in entries, f"link {e} is in the cut, and is not listed")
            norms.append(_norm(link.source.matrix, entries[e], work))
    return (product(norms, work) - 1) / 2


def _norm(pair: Matrix, entry: Json, work: Work) -> fmpq:
    """‖ρ^Γ‖₁ ≤ 1 + 2 Tr P, if P = V†V + slack · I makes ρ^Γ + P positive."""
    size = len(pair.real)
    rows = read_matrix(entry.get("negative"), "'negative'", range(1, size + 1), size, work)
    work.spend(100 * size**2 * (10 + len(rows.real)), "the negative part of a matrix")
    slack = probability(field(entry, "slack", str), "'slack'")
    lift = rows.adjoint() @ rows + Matrix.identity(size) * slack
    covered = (pair.partial_transpose() + lift).is_positive(work)
    require(covered, f"ρ^Γ + P ⪰ 0 fails for link {entry['link']}")
    return 1 + 2 * lift.trace()


def _matrices(state: State, step: Json, *keys: str) -> dict[int, Json]:
    """The entries of a step, by the position of their link."""
    entries: dict[int, Json] = {}
    for entry in typed(step.get("matrices", []), list, "'matrices'"):
        only_keys(typed(entry, dict, "an entry of 'matrices'"), "link", *keys)
        (e,) = indices([entry.get("link")], len(state.links), "'link'")
        require(state.links[e].kind.name == "matrix", f"link {e} is no density matrix")
        require(entries.setdefault(e, entry) is entry, f"link {e} is listed twice")
    return entries
