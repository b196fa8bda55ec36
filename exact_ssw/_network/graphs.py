"""To and from networkx."""

from typing import Any

import networkx as nx

from exact_ssw._errors import InputError, NetworkError
from exact_ssw._network.model import Link, Network, dimension, fidelity_of, probability
from exact_ssw._numbers import Number
from exact_ssw._text import printable


def from_graph(
    graph: "nx.Graph[Any]", fidelity: Number | None, visibility: Number | None, dim: Number | None
) -> Network:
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
    replaced = fidelity is not None or visibility is not None
    links = []
    for u, v, data in graph.edges(data=True):
        try:
            d = dimension(data.get("dim", 2) if dim is None else dim)
            links.append(Link(u, v, dim=d) if replaced else _link(u, v, d, data))
        except InputError as error:
            raise type(error)(printable(f"edge {u}–{v}: {error}")) from None
    return Network(links, names, notes=notes).with_values(fidelity=fidelity, visibility=visibility)


def _link(u: object, v: object, dim: int, data: dict[str, Any]) -> Link:
    fidelity, sigma = data.get("fidelity"), data.get("sigma")
    if data.get("visibility") is not None:
        implied = fidelity_of(data["visibility"], dim)
        if fidelity is not None and probability(fidelity, "fidelity") != implied:
            raise NetworkError("its fidelity and its visibility disagree")
        if fidelity is None and sigma is not None:
            sigma = probability(sigma, "sigma") * (dim**2 - 1) / dim**2
        fidelity = implied
    return Link(u, v, fidelity, dim, sigma)


def to_graph(network: Network) -> "nx.MultiGraph[str]":
    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.add_nodes_from(network.parties)
    for e, link in enumerate(network.links):
        values = {"fidelity": link.fidelity, "dim": link.dim, "sigma": link.sigma}
        graph.add_edge(link.u, link.v, e, **{k: v for k, v in values.items() if v is not None})
    return graph
