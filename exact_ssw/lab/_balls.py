"""Ball arithmetic: the working precision, and the rational ends of a ball."""

from contextlib import AbstractContextManager
from typing import Any

from flint import arb, ctx, fmpq

BITS = 512


def precise() -> AbstractContextManager[Any]:
    """Balls enclose their number at any precision; this one makes them narrow as well."""
    manager: AbstractContextManager[Any] = ctx.workprec(BITS)
    return manager


def top(ball: arb) -> fmpq:
    return _exact(ball.upper())


def bottom(ball: arb) -> fmpq:
    return _exact(ball.lower())


def middle(ball: arb) -> fmpq:
    return _exact(ball.mid())


def _exact(point: arb) -> fmpq:
    mantissa, exponent = point.man_exp()
    value: fmpq = mantissa * fmpq(2) ** int(exponent)
    return value


def power(ball: arb, exponent: int) -> arb:
    """By repeated squaring, since flint's ``**`` gives nan for a ball around 0."""
    result = arb(1)
    for digit in format(exponent, "b"):
        result = result * result * ball if digit == "1" else result * result
    return result
