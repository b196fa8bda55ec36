"""One job, and the row that it gives."""

from fractions import Fraction
from functools import lru_cache
from math import comb
from typing import Any

from exact_ssw._base.errors import InputError
from exact_ssw._base.libraries import load_igraph
from exact_ssw._base.numbers import Rounding, decimal_text, rational_text
from exact_ssw._base.text import printable
from exact_ssw._base.wording import naming_flags
from exact_ssw._network import Network
from exact_ssw._questions.certify.question import certify
from exact_ssw._questions.depth.question import depth
from exact_ssw._questions.threshold.question import threshold
from exact_ssw._sweep.random_graphs import Pair, random_graph
from exact_ssw._sweep.study import Draw, Job

Row = dict[str, Any]

MAX_NUMBER_LENGTH = 1000
MAX_TEXT_LENGTH = 2000

_FIRST = {
    "index": int,
    "network": str,
    "parties": int,
    "links": int,
    "density": str,
    "method": str,
}
_LAST = {"decided_by": str, "error": str, "notes": str, "input": str}
COLUMNS: dict[str, dict[str, type]] = {
    "certify": {
        **_FIRST,
        "visibility": str,
        "verdict": str,
        "lower_decimal": str,
        "upper_decimal": str,
        "exact": bool,
        "lower": str,
        "upper": str,
        **_LAST,
    },
    "threshold": {**_FIRST, "gme_above": str, "ppt_mixture_up_to": str, "optimal": bool, **_LAST},
    "depth": {
        **_FIRST,
        "visibility": str,
        "fidelity": str,
        "depth": int,
        "depth_at_most": int,
        "exact": bool,
        "core": int,
        **_LAST,
    },
}


def compute(job: Job) -> Row:
    """The job's row. Whatever goes wrong with one network must not end the sweep."""
    network = job.subject.content
    if isinstance(network, str):
        return failure(job, network)
    shared = (job.task, job.method, job.visibility, job.fidelity, job.dim, job.time_limit)
    try:
        with naming_flags(job.flags):
            if isinstance(network, Network):
                return _row(job, _answer(network, *shared))
            pairs = random_graph(network.parties, network.links, network.seed, network.number)
            if job.method in ("auto", "lp") and network.links >= network.parties:
                pairs = _canonical(network.parties, pairs)
            return _row(job, _graph_answer(tuple(pairs), *shared))
    except InputError as error:
        return _row(job, {"error": _text(str(error))})
    except Exception as error:
        return failure(job, f"{type(error).__name__}: {error}")


def failure(job: Job, message: str) -> Row:
    """A row with no ``input``, which a resumed sweep tries again."""
    return _row(job, {"error": _text(message), "input": None})


def _row(job: Job, answer: Row) -> Row:
    row: Row = dict.fromkeys(COLUMNS[job.task])
    network = job.subject.content
    row.update(index=job.index, network=_text(job.subject.name), method=job.method)
    if isinstance(network, Draw):
        row.update(parties=network.parties, links=network.links)
    elif isinstance(network, Network):
        row.update(parties=len(network.parties), links=len(network.links))
        row["notes"] = _text("; ".join(network.notes))
    if row["parties"]:
        row["density"] = decimal_text(Fraction(row["links"], comb(row["parties"], 2)), 6)
    if job.visibility is not None:
        row["visibility"] = decimal_text(job.visibility, 15)
    return row | {"input": job.subject.digest} | answer


def _text(text: str) -> str | None:
    return printable(text)[:MAX_TEXT_LENGTH] or None


def _canonical(parties: int, pairs: list[Pair]) -> list[Pair]:
    """The same links for all graphs of one shape, so that a shape's program is solved only once."""
    graph = load_igraph().Graph(parties, pairs)
    return sorted(graph.permute_vertices(graph.canonical_permutation()).get_edgelist())


@lru_cache(maxsize=256)
def _graph_answer(pairs: tuple[Pair, ...], *shared: Any) -> Row:
    return _answer(Network(pairs), *shared)


def _answer(
    network: Network,
    task: str,
    method: str,
    visibility: Fraction | None,
    fidelity: Fraction | None,
    dim: int | None,
    time_limit: float | None,
) -> Row:
    network = network.with_values(fidelity=fidelity, visibility=visibility, dim=dim)
    if task == "threshold":
        found = threshold(network, method=method, time_limit=time_limit)
        return {
            "gme_above": decimal_text(found.gme_above, 15, "up"),
            "ppt_mixture_up_to": decimal_text(found.ppt_mixture_up_to, 15, "down"),
            "optimal": found.optimal,
            "decided_by": found.method,
        }
    if task == "depth":
        deep, values = depth(network, time_limit=time_limit), {k.fidelity for k in network.links}
        common = values.pop() if len(values) == 1 and network.outcomes is None else None
        return {
            "fidelity": None if common is None else decimal_text(common, 15),
            "depth": deep.depth,
            "depth_at_most": deep.depth_at_most,
            "exact": deep.exact,
            "core": len(deep.core),
            "decided_by": deep.method,
        }
    result = certify(network, method=method, time_limit=time_limit)
    lower, upper = _bound(result.lower, "down"), _bound(result.upper, "up")
    return {
        "verdict": result.verdict,
        "lower_decimal": decimal_text(result.lower, 12, "down"),
        "upper_decimal": decimal_text(result.upper, 12, "up"),
        "exact": lower == upper,
        "lower": lower,
        "upper": upper,
        "decided_by": result.method,
    }


def _bound(value: Fraction, outward: Rounding) -> str:
    text = rational_text(value)
    return text if len(text) <= MAX_NUMBER_LENGTH else decimal_text(value, 30, outward)
