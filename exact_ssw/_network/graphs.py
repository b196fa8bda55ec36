"""To and from networkx."""

import json
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import lru_cache
from numbers import Rational
from typing import Any

import networkx as nx

from exact_ssw._base.errors import InputError, NetworkError
from exact_ssw._base.numbers import Number, rational
from exact_ssw._base.text import printable
from exact_ssw._network.links import STATE_ARGUMENTS, Link, dimension, fidelity_of, probability
from exact_ssw._network.matrices import Matrix
from exact_ssw._network.measured import FILES, NUMBERS, arguments, names_a_file, sort_of
from exact_ssw._network.quantities import Meaning, Role, may_be_dims, meanings, names_an_occasion
from exact_ssw._network.sources import exact_json

_ISOTROPIC = ("fidelity", "visibility", "sigma", "fidelity sigma", "visibility sigma")
_MEASURED = {*NUMBERS, *(f"{role} sigma" for role in (*NUMBERS, "qber"))}


def read_graph(
    graph: "nx.Graph[Any]", fidelity: Number | None, visibility: Number | None, dim: Number | None
) -> tuple[list[Link], list[str], list[str]]:
    """The links, the parties and the notes. A given fidelity or visibility is yet to be set."""
    if not isinstance(graph, nx.Graph):
        raise NetworkError(f"expected a networkx graph, not {type(graph).__name__}")
    names = [str(node) for node in graph]
    if len(set(names)) < len(names):
        raise NetworkError("two nodes have the same name as text, such as 1 and '1'")
    notes = []
    if graph.is_directed():
        for u, v in graph.edges():
            if u != v and graph.has_edge(v, u):
                raise NetworkError(
                    printable(f"the directed graph has both {u}→{v} and {v}→{u}, ")
                    + "which may be one link or two: pass an undirected graph or multigraph"
                )
        notes.append("ignored the direction of the edges")
    if own := ", ".join(repr(key) for key, _ in _layout(tuple(graph.graph))):
        notes.append(f"warning: ignored the graph's own {own}: only an edge's attributes count")
    replaced = fidelity is not None or visibility is not None
    wanted: set[Role] = set() if replaced else {*_ISOTROPIC}
    if dim is None:
        wanted.add("dim")
    _refuse_repeated_measurements(graph)
    links, vague = [], list[str]()
    for u, v, data in graph.edges(data=True):
        try:
            described = _descriptions(data)
            rest = {key: data[key] for key in data if key not in described} if described else data
            values = _values(rest, wanted, notes, vague) | ({} if dim is None else {"dim": dim})
            link = _link(u, v, dimension(values.get("dim", 2)), values)
            if not replaced:
                link = _described(link, described, rest, "dim" in values, notes)
            links.append(link)
        except InputError as error:
            raise type(error)(printable(f"edge {u}–{v}: {error}")) from None
    if not may_be_dims(vague):
        raise NetworkError(
            "the attribute 'd' may be the dim, but looks like a length: rename it, or pass dim="
        )
    return links, names, notes


def _refuse_repeated_measurements(graph: "nx.Graph[Any]") -> None:
    seen: dict[tuple[frozenset[Any], str], str] = {}
    for u, v, data in graph.edges(data=True) if graph.is_multigraph() else ():
        keys = [key for key in data if isinstance(key, str)]
        for key in filter(names_an_occasion, keys if _layout(tuple(keys)) else ()):
            if seen.setdefault((frozenset((u, v)), key), str(data[key])) != str(data[key]):
                raise NetworkError(
                    printable(f"the edges {u}–{v} differ in {key!r}, so they may be one link ")
                    + "measured twice: keep one, or for parallel links remove that attribute"
                )


@lru_cache(maxsize=64)
def _layout(keys: tuple[Hashable, ...]) -> list[tuple[str, Meaning]]:
    """The attributes that mean something, by the same names as in a file."""
    names = [key for key in keys if isinstance(key, str)]
    return [(names[place], m) for place, m in meanings(names).items() if m.role != "basis"]


def _values(
    data: dict[Any, Any], wanted: set[Role], notes: list[str], vague: list[str]
) -> dict[Role, Any]:
    """``vague`` collects the dims that are only guessed to be dims."""
    keys: dict[Role, str] = {}
    for key, m in _layout(tuple(k for k, value in data.items() if not _is_missing(value))):
        if m.role not in wanted:
            continue
        if m.percent:
            raise NetworkError(f"{key!r} is in percent: give the {m.role} as a part of 1")
        if keys.setdefault(m.role, key) != key:
            raise NetworkError(f"both {keys[m.role]!r} and {key!r} may be the {m.role}: rename one")
        if m.guessed and m.role == "dim":
            vague.append(str(data[key]))
        if m.guessed and (note := f"took the attribute {key!r} as the {m.role}") not in notes:
            notes.append(note)
    return {role: data[key] for role, key in keys.items()}


def _descriptions(data: dict[Any, Any]) -> dict[str, Any]:
    """The attributes that describe a state as for a ``Link``, by several numbers."""
    found = {}
    for name in filter(data.__contains__, STATE_ARGUMENTS):
        value = data[name]
        if isinstance(value, str) and value.startswith(("[", "{")):
            with suppress(ValueError, RecursionError):
                value = json.loads(value, parse_float=str)
        several = hasattr(value, "__len__") or hasattr(value, "full") or isinstance(value, Matrix)
        if several and not isinstance(value, str):
            found[name] = value
    return found


def _described(
    link: Link, described: dict[str, Any], rest: dict[Any, Any], has_dim: bool, notes: list[str]
) -> Link:
    """The link of the ``described`` state, or of the numbers among the ``rest`` of its edge."""
    layout = [(key, m.role) for key, m in _layout(tuple(rest)) if not _is_missing(rest[key])]
    files = [key for key, role in layout if role in FILES and names_a_file(str(rest[key]))]
    if not (keys := [*described, *files, *(key for key, role in layout if role in NUMBERS)]):
        return link
    if link.fidelity is not None:
        note = f"warning: ignored {', '.join(map(repr, keys))} on edges that have a fidelity"
        notes += [note] * (note not in notes)
        return link
    if files:
        raise NetworkError(
            f"{files[0]!r} names a file, which only a table may do: "
            "use read_network(networkx.to_pandas_edgelist(graph))"
        )
    given: dict[str, Any] = {"sigma": link.sigma, **described}
    given |= {"dim": link.dim} if has_dim else {}
    values = _values(rest, {*_MEASURED, *_ISOTROPIC}, notes, [])
    if sort := sort_of(values):
        if described:
            raise NetworkError(f"both {keys[0]!r} and {keys[-1]!r} describe the state: give one")
        given |= arguments(sort, {role: rational(x, role) for role, x in values.items()})
    return Link(link.u, link.v, **given)


def _is_missing(value: object) -> bool:
    """pandas marks a gap with NaN, or with its own NA."""
    return value is None or (not isinstance(value, Rational) and str(value) in ("nan", "<NA>"))


def _link(u: object, v: object, dim: int, values: dict[Role, Any]) -> Link:
    fidelity = values.get("fidelity")
    bars = [role for role in values if role.endswith("sigma")]
    if len(bars) > 1:
        raise NetworkError("it has several error bars: keep one")
    sigma = values[bars[0]] if bars else None
    only_visibility = fidelity is None and "visibility" in values
    if "visibility sigma" in bars or ("sigma" in bars and only_visibility):
        sigma = probability(values[bars[0]], "sigma") * (dim**2 - 1) / dim**2
    if "visibility" in values:
        implied = fidelity_of(values["visibility"], dim)
        if fidelity is not None and probability(fidelity, "fidelity") != implied:
            raise NetworkError("its fidelity and its visibility disagree")
        fidelity = implied
    return Link(u, v, fidelity, dim, sigma)


def to_graph(parties: Iterable[str], links: Iterable[Link], text: bool) -> "nx.MultiGraph[str]":
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(parties)
    for e, link in enumerate(links):
        state = link._description or {"fidelity": link.fidelity}
        if link.visibilities is not None:
            state = {"visibilities": link.visibilities._asdict()}
        values = state | {"dim": link.dim, "sigma": link.sigma}
        known: dict[str, Any] = {k: v for k, v in values.items() if v is not None}
        if text:
            spelled = {k: exact_json(v) for k, v in known.items() if k != "dim"}
            known |= {k: v if isinstance(v, str) else json.dumps(v) for k, v in spelled.items()}
        graph.add_edge(link.u, link.v, e, **known)
    return graph
