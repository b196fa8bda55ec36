"""The paper's variables, and the ranges over which a statement is made."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Range:
    """``symbol`` lies between two ends, which may depend on the symbols of earlier ranges."""

    symbol: sp.Symbol
    low: sp.Expr | int
    high: sp.Expr | int | None = None
    open_low: bool = False
    open_high: bool = False


def count(name: str) -> sp.Symbol:
    return sp.Symbol(name, integer=True, nonnegative=True)


def size(name: str) -> sp.Symbol:
    return sp.Symbol(name, integer=True, positive=True)


d, n, k = size("d"), size("n"), size("k")
j = count("j")
p, gamma = sp.symbols("p gamma", nonnegative=True)

ANY_D = Range(d, 2)
ANY_N = Range(n, 1)
ANY_K = Range(k, 1)
ANY_P = Range(p, 0, 1)
ANY_GAMMA = Range(gamma, 0, 1)
PAPER_RANGES = (ANY_D, ANY_N, ANY_K, Range(j, 0), ANY_P, ANY_GAMMA)
