"""``formula``: the negativity as an exact piecewise polynomial of the common visibility."""

from itertools import pairwise
from typing import Any

from flint import fmpq_poly

from exact_ssw._base.algebraic import Root, real_roots
from exact_ssw._base.numbers import rational_text
from exact_ssw._base.work import Budget
from exact_ssw._certificates.file import make_certificate
from exact_ssw._network import Network
from exact_ssw._questions.formula.pieces import apart, program_pieces
from exact_ssw._questions.formula.result import Formula, Piece, coefficients_of
from exact_ssw._questions.formula.tree import Tree
from exact_ssw._questions.limits import bare, confirm_in_time, limited
from exact_ssw._readers import NetworkLike, as_network

LARGEST_EXPANDED_TREE = 100

_ZERO, _ONE, _NOTHING = Root.of(0), Root.of(1), fmpq_poly()


def formula(network: NetworkLike, *, time_limit: float | None = None) -> Formula:
    """N(p) for white-noise links that all have the visibility p, proven on each whole piece.

    Parameters
    ----------
    network : Network, path, str or networkx graph
        A network, a file, or a family such as ``"ring:4"``. Only the topology and the dimensions
        matter.
    time_limit : float, optional
        Give up after so many seconds. By default the limit is a fixed amount of work, worth under
        a minute, and the outcome does not depend on the machine's speed or load.

    Returns
    -------
    Formula
        The negativity as a piecewise polynomial on 0 ≤ p ≤ 1, with a checked certificate.

    Raises
    ------
    LimitError
        The network is too large, or the work or the time ran out. There is no partial formula.
    InputError
        The network cannot be read, or ``time_limit`` is not a positive number.

    Examples
    --------
    >>> result = formula("bilocal")
    >>> result.expression
    Piecewise((0, p <= sqrt(3)/3), (3*p**2/4 - 1/4, True))
    >>> result("0.8")
    Fraction(23, 100)
    """
    advice = "certify gives N at one visibility, and threshold where it becomes positive"
    with limited("no formula", advice, time_limit) as budget:
        topology = bare(as_network(network))
        result = _formula(topology, budget)
        confirm_in_time(result.certificate, budget)
    return result


def _formula(topology: Network, budget: Budget) -> Formula:
    if len(topology.components()) > 1:
        return _result(topology, [], {"rule": "disconnected"})
    if len(topology.links) >= len(topology.parties):
        return _result(topology, *program_pieces(topology, budget))
    tree = Tree.of(topology)
    if tree.links <= LARGEST_EXPANDED_TREE:
        value = tree.margin(fmpq_poly([0, 1]))
        start = apart([_ZERO, real_roots(value, 0, 1)[-1], _ONE])[1]
        return _result(topology, [(start, value)], {"rule": "tree"})
    point = tree.threshold(budget)
    ends = {"zero_up_to": rational_text(point.low), "positive_from": rational_text(point.high)}
    pieces = Piece(_ZERO, point, coefficients_of(_NOTHING)), Piece(point, _ONE, tree)
    certificate = make_certificate("formula", topology, {"tree": ends}, {"rule": "tree"})
    return Formula(topology, pieces, certificate)


def _result(
    topology: Network, positive: list[tuple[Root, fmpq_poly]], proof: dict[str, Any]
) -> Formula:
    found = [(start, coefficients_of(value)) for start, value in [(_ZERO, _NOTHING), *positive]]
    claimed = [
        {"from": start.to_json(), "coefficients": [rational_text(c) for c in value]}
        for start, value in found
    ]
    pieces = tuple(Piece(a, b, value) for (a, value), (b, _) in pairwise([*found, (_ONE, ())]))
    certificate = make_certificate("formula", topology, {"pieces": claimed}, proof)
    return Formula(topology, pieces, certificate)
