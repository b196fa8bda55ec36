"""``formula``: the negativity as an exact piecewise polynomial of the common visibility."""

from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, overload

from flint import fmpq_poly

from exact_ssw._base.algebraic import Root, real_roots
from exact_ssw._base.errors import NumberError, OptionError
from exact_ssw._base.numbers import Number, rational_text
from exact_ssw._base.wording import option, worded
from exact_ssw._base.work import Budget
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import make_certificate
from exact_ssw._network import Network
from exact_ssw._network.links import probability
from exact_ssw._questions.dimension.symbol import is_symbol, with_dim
from exact_ssw._questions.formula.pieces import Claimed, Cover, apart
from exact_ssw._questions.formula.polynomials import coefficients_of
from exact_ssw._questions.formula.result import Formula, Piece, Point
from exact_ssw._questions.formula.tree import Tree
from exact_ssw._questions.limits import bare, confirm_in_time, limited, until_stopped
from exact_ssw._readers import NetworkLike, as_network

if TYPE_CHECKING:
    import sympy

    from exact_ssw._questions.dimension.result import ByDimension

LARGEST_EXPANDED_TREE = 100

_ZERO, _ONE, _NOTHING = Root.of(0), Root.of(1), fmpq_poly()


@overload
def formula(
    network: NetworkLike,
    *,
    dim: int | None = None,
    visibility: tuple[Number, Number] | None = None,
    time_limit: float | None = None,
) -> Formula: ...
@overload
def formula(
    network: NetworkLike, *, dim: "Literal['d'] | sympy.Symbol", time_limit: float | None = None
) -> "ByDimension": ...
def formula(
    network: NetworkLike,
    *,
    dim: "int | str | sympy.Symbol | None" = None,
    visibility: tuple[Number, Number] | None = None,
    time_limit: float | None = None,
) -> "Formula | ByDimension":
    """N(p) for white-noise links that all have the visibility p, proven on each whole piece.

    A search that runs out of work or time, or is ended by Ctrl-C, gives what it has proven, marked
    as ``partial``.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. Only the topology and the dimensions
        matter.
    dim : int, "d" or the sympy symbol d, optional
        Every link's dimension. With d, the answer is a formula in p and d.
    visibility : pair of numbers, optional
        The range of p, if not all from 0 to 1. It needs a fixed dimension.
    time_limit : float, optional
        Stop after about so many seconds. By default the limit is a fixed amount of work, worth
        under a minute, and the outcome does not depend on the machine's speed or load.

    Returns
    -------
    Formula or ByDimension
        The negativity as a piecewise polynomial, with a checked certificate.

    Raises
    ------
    LimitError
        The network is too large, or the work or the time ran out before anything was proven.
    InputError
        The network or an argument is not valid.

    Examples
    --------
    >>> result = formula("bilocal")
    >>> result.expression
    Piecewise((0, p <= sqrt(3)/3), (3*p**2/4 - 1/4, True))
    >>> result("0.8")
    Fraction(23, 100)
    >>> len(formula("ring:4", visibility=("0.7", "0.9")).pieces)
    1
    >>> formula("triangle", dim="d").at(2).subs("p", 1)
    3/2
    """
    if is_symbol(dim):
        from exact_ssw._questions.dimension.question import formula_in_d

        if visibility is not None:
            raise OptionError(f"a range of p needs a fixed dimension, not {option('dim', 'd')}")
        return formula_in_d(as_network(network), time_limit)
    low, high = _read_range(visibility)
    advice = "certify gives N at one visibility, and threshold where it becomes positive"
    with limited("no formula", advice, time_limit) as budget:
        topology = bare(with_dim(as_network(network), dim))
        if len(topology.components()) > 1 or len(topology.links) < len(topology.parties):
            result = _closed_form(topology, budget)
            confirm_in_time(result.certificate, budget)
        else:
            cover = Cover(topology, low, high)
            stopped = until_stopped(cover.search, budget, lambda: bool(cover.spans))
            result = replace(_result(topology, *cover.pieces()), _stopped=stopped)
            confirm(result.certificate)
    return _within(result, low, high)


def _read_range(visibility: object) -> tuple[Root, Root]:
    if visibility is None:
        return _ZERO, _ONE
    if not isinstance(visibility, tuple | list) or len(visibility) != 2:
        form = worded("visibility= must be a pair (from, to)", "--visibility must be FROM:TO")
        raise OptionError(f"{form}, the range of p")
    low, high = (probability(end, "visibility") for end in visibility)
    if low >= high:
        raise NumberError("the range of p must begin below its end; certify gives N at one p")
    return Root.of(low), Root.of(high)


def _closed_form(topology: Network, budget: Budget) -> Formula:
    if len(topology.components()) > 1:
        return _result(topology, [(_ZERO, _NOTHING)], {"rule": "disconnected"})
    tree = Tree.of(topology)
    if tree.links <= LARGEST_EXPANDED_TREE:
        value = tree.margin(fmpq_poly([0, 1]))
        start = apart([_ZERO, real_roots(value, 0, 1)[-1], _ONE])[1]
        return _result(topology, [(_ZERO, _NOTHING), (start, value)], {"rule": "tree"})
    point = tree.threshold(budget)
    ends = {"zero_up_to": rational_text(point.low), "positive_from": rational_text(point.high)}
    pieces = Piece(_ZERO, point, coefficients_of(_NOTHING)), Piece(point, _ONE, tree)
    certificate = make_certificate("formula", topology, {"tree": ends}, {"rule": "tree"})
    return Formula(topology, pieces, certificate)


def _result(topology: Network, claimed: Claimed, proof: dict[str, Any]) -> Formula:
    found = [(start, None if poly is None else coefficients_of(poly)) for start, poly in claimed]
    listed = [
        {"from": start.to_json(), "coefficients": value and [rational_text(c) for c in value]}
        for start, value in found
    ]
    ends = pairwise([*found, (_ONE, None)])
    pieces = tuple(Piece(a, b, value) for (a, value), (b, _) in ends if value is not None)
    certificate = make_certificate("formula", topology, {"pieces": listed}, proof)
    return Formula(topology, pieces, certificate)


def _within(result: Formula, low: Root, high: Root) -> Formula:
    """The pieces that reach into the range, cut to it."""

    def side(point: Point, end: Root) -> int:
        return point.compare(end) if isinstance(point, Root) else point.side_of(end.low)

    pieces = tuple(
        Piece(
            low if side(piece._start, low) <= 0 else piece._start,
            high if side(piece._end, high) >= 0 else piece._end,
            piece._value,
        )
        for piece in result.pieces
        if side(piece._end, low) > 0 and side(piece._start, high) < 0
    )
    return replace(result, pieces=pieces, _range=(low, high))
