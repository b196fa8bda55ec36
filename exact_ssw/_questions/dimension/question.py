"""``threshold``, ``formula`` and ``witness`` with the dimension as a symbol."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from exact_ssw._base.errors import NetworkError
from exact_ssw._base.work import Budget
from exact_ssw._certificates.check import confirm
from exact_ssw._certificates.file import make_certificate, network_json
from exact_ssw._checker.borrowed import (
    Condition,
    Json,
    Proof,
    formula_conditions,
    threshold_conditions,
    witness_by_orbit,
    witness_conditions,
)
from exact_ssw._methods.optimal_threshold import require_reach
from exact_ssw._network import Network
from exact_ssw._program import EXACT_REACH
from exact_ssw._program.parametric import Parametric
from exact_ssw._program.steps import symmetry_json
from exact_ssw._questions.dimension.bases import formula_at, threshold_at
from exact_ssw._questions.dimension.lifting import text
from exact_ssw._questions.dimension.ranges import Ranges
from exact_ssw._questions.dimension.result import ByDimension
from exact_ssw._questions.dimension.witness import Coefficients, read_coefficients
from exact_ssw._questions.limits import bare, limited, until_stopped

_ADVICE = "a number as the dimension reaches further"


def threshold_in_d(network: Network, time_limit: float | None, effort: float | None) -> ByDimension:
    """The network is connected."""
    advice = f"{_ADVICE}, and the B(G) threshold found there has the same coupling t in every d"
    with limited("no threshold in d", advice, time_limit, effort) as budget:
        return _by_program("threshold", network, threshold_at, threshold_conditions, budget)


def formula_in_d(network: Network, time_limit: float | None) -> ByDimension:
    with limited("no formula in d", _ADVICE, time_limit) as budget:
        if len(network.components()) > 1:
            return _answer("formula", _topology(network), {"closed_form": "disconnected"}, {})
        return _by_program("formula", network, formula_at, formula_conditions, budget)


def witness_in_d(network: Network, given: Mapping[Any, Any], budget: Budget) -> ByDimension:
    if len(network.components()) > 1:
        raise NetworkError(
            "the network is disconnected, so its only witnesses have no negative coefficient"
        )
    topology = _topology(network)
    w, unit = read_coefficients(given, len(topology.links))
    claim = {"denominator": text(unit), "coefficients": {key: text(x) for key, x in w.items()}}
    found = Coefficients.of(topology, w, unit, budget)

    def conditions(proof: Proof, stated: Json, part: Json) -> Iterable[Condition]:
        return witness_conditions(*witness_by_orbit(proof, claim), proof, stated, part)

    ranges = Ranges(topology, symmetry_json(found.program), found.decide_at, conditions)
    return _search("witness", ranges, claim, budget)


def _topology(network: Network) -> Network:
    return bare(network).with_values(dim=2)


def _by_program(
    question: str,
    network: Network,
    solve: Callable[[Ranges, int, Budget], tuple[Json, Json]],
    conditions: Callable[[Proof, Json, Json], Iterable[Condition]],
    budget: Budget,
) -> ByDimension:
    topology = _topology(network)
    if len(topology.links) < len(topology.parties):
        return _answer(question, topology, {"closed_form": "tree"}, {})
    require_reach(topology, EXACT_REACH)
    symmetry = symmetry_json(Parametric.of(topology, budget).program)
    return _search(question, Ranges(topology, symmetry, solve, conditions), {}, budget)


def _search(question: str, ranges: Ranges, claim: Json, budget: Budget) -> ByDimension:
    stopped = until_stopped(ranges.search, budget, lambda: bool(ranges.parts))
    claimed, proof = ranges.documents()
    return _answer(question, ranges.topology, claim | {"dimensions": claimed}, proof, stopped)


def _answer(
    question: str, topology: Network, claim: Json, proof: Json, stopped: str | None = None
) -> ByDimension:
    network = network_json(topology)
    network["links"] = [link | {"dim": "d"} for link in network["links"]]
    certificate = make_certificate(f"{question}-in-d", network, claim, proof)
    confirm(certificate)
    return ByDimension._of(certificate, stopped)
