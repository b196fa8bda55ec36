"""The states and product operators that several derivations share."""

from collections.abc import Callable
from itertools import product

import sympy as sp

from exact_ssw._identities.engine.operators import (
    ISOTROPIC,
    ONE,
    PHI,
    REST,
    Basis,
    Operator,
    tensor,
    total,
)
from exact_ssw._identities.engine.pairings import trace
from exact_ssw._identities.engine.symbols import d, gamma, p

Pattern = tuple[int, ...]
Eigenvalues = tuple[sp.Expr, sp.Expr]

ALL_D = "all d ≥ 2"
ALL_SIZES = "all d ≥ 2, any number of links"
SMALL_SIZES = (1, 2, 3)

NOISY = (p * PHI + (1 - p) / d**2 * ONE).named(r"\rho_e")
UNNORMALISED = PHI + gamma * REST
NORM = trace(UNNORMALISED)
NOISY_BY_GAMMA = (UNNORMALISED / NORM).named(r"\rho_e")
GAMMA_OF_P = (1 - p) / (1 + (d**2 - 1) * p)
MIXED = (ONE + d * PHI) / (d + 1)


def power(operator: Operator, links: int) -> Operator:
    return tensor(*[operator] * links)


def on_patterns(
    links: int, value: Callable[[Pattern], sp.Expr | int], basis: Basis = ISOTROPIC
) -> Operator:
    """The operator with these eigenvalues. A digit 1 stands for the second projector."""
    patterns = product((0, 1), repeat=links)
    return total(*(value(x) * tensor(*(basis[digit] for digit in x)) for x in patterns))


def eigenvalue(one: Eigenvalues, links: sp.Expr | int, second: sp.Expr | int) -> sp.Expr:
    """Of a tensor power, where so many of the links are in the second projector."""
    return one[0] ** (links - second) * one[1] ** second


def edge_witness(all_good: sp.Expr, all_mixed: sp.Expr) -> sp.Expr:
    """W_E of Eq. (9), from the values of its two tensor products."""
    return -d * all_good + (d + 1) * all_mixed / 2


def edge_witness_operator(links: int) -> Operator:
    return total(-d * power(PHI, links), (d + 1) / 2 * power(MIXED, links))


def only_root(equation: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The zero of an expression whose numerator is linear in the unknown."""
    slope, constant = sp.Poly(sp.numer(sp.together(equation)), unknown).all_coeffs()
    return sp.factor(-constant / slope)
