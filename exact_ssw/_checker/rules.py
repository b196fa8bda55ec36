"""The table of rules: each with the kinds of link and the families of cuts that it is proven for.

Each key has a lemma in docs/certificates and a text in the LaTeX.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

from flint import fmpq

from . import program
from .fields import require
from .lower import forms as lower
from .lower import local, products, twirl, weaken
from .state import Link, State
from .upper import bundles, mixture, patches, strengthen, untwirl
from .upper import forms as upper

T = TypeVar("T")


@dataclass(frozen=True)
class Scope:
    """The names of some kinds of link, which may be mixed, and of some families of cuts."""

    kinds: tuple[str, ...] = ()
    families: tuple[str, ...] = ()


@dataclass(frozen=True)
class Rule(Generic[T]):
    """A function of a state, which refuses every state outside its ``scope``.

    Joint outcomes replace the fidelities, so it is never shown both.
    """

    apply: Callable[..., T]
    scope: Scope = Scope()

    def __call__(self, state: State, *arguments: object) -> T:
        for kind in sorted({link.kind.name for link in state.links}):
            require(kind in self.scope.kinds, f"this rule is not proven for {kind} links")
        family = state.family.name
        require(family in self.scope.families, f"this rule is not proven for the family {family!r}")
        if state.outcomes is not None:
            state = replace(state, links=tuple(Link(k.u, k.v, k.dim) for k in state.links))
        return self.apply(state, *arguments)


ISOTROPIC = Scope(kinds=("isotropic",), families=("every cut",))
TWIRLED = replace(ISOTROPIC, kinds=("isotropic", "bell-diagonal", "werner"))
ANY_STATE = replace(TWIRLED, kinds=(*TWIRLED.kinds, "matrix"))
ANY_LINK = replace(ANY_STATE, kinds=(*ANY_STATE.kinds, "two-bases", "repaired"))

LOWER_CHANGES: dict[str, Rule[State]] = {
    "drop-links": Rule(weaken.drop_links, ANY_LINK),
    "filter": Rule(twirl.filter_links, ANY_LINK),
    "twirl": Rule(twirl.twirl, ANY_LINK),
}
LOWER_RULES: dict[str, Rule[fmpq]] = {
    "witness": Rule(program.witness_bound, TWIRLED),
    "edge": Rule(lower.edge_bound, ISOTROPIC),
    "cut-space": Rule(lower.cut_space_bound, ISOTROPIC),
    "bond": Rule(lower.bond_bound, ISOTROPIC),
    "local": Rule(local.local_bound, ISOTROPIC),
    "product": Rule(products.product_bound, TWIRLED),
    "fidelity": Rule(lower.fidelity_bound, ISOTROPIC),
    "triangle": Rule(lower.triangle_bound, ISOTROPIC),
}
UPPER_CHANGES: dict[str, Rule[State]] = {
    "merge": Rule(strengthen.merge, ANY_STATE),
    "raise": Rule(strengthen.raise_fidelity, ISOTROPIC),
    "untwirl": Rule(untwirl.untwirl, ANY_STATE),
    "omit-separable": Rule(strengthen.omit_separable, ANY_STATE),
}
UPPER_RULES: dict[str, Rule[fmpq]] = {
    "decomposition": Rule(program.decomposition_bound, TWIRLED),
    "cut": Rule(upper.cut_bound, TWIRLED),
    "matrix-cut": Rule(untwirl.matrix_cut_bound, ANY_STATE),
    "bridges": Rule(upper.bridges_bound, ISOTROPIC),
    "two-link-cuts": Rule(upper.two_link_cuts_bound, ISOTROPIC),
    "separable-pieces": Rule(partial(mixture.mixture_bound, separable=True), ISOTROPIC),
    "ppt-pieces": Rule(partial(mixture.mixture_bound, separable=False), ISOTROPIC),
    "local-programs": Rule(patches.patches_bound, ISOTROPIC),
    "bundles": Rule(bundles.bundles_bound, ISOTROPIC),
}
BISEPARABLE = frozenset({"cut", "two-link-cuts", "separable-pieces"})
"""The upper rules whose value 0 proves biseparability, and not just a PPT mixture."""
