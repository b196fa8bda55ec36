"""Topologies of the SeQUeNCe simulator (sequence/topology/router_net_topo.py in its source).

Only ``qconnections`` and ``qchannels`` are quantum. None of them states a fidelity: the
``fidelity`` in a template belongs to a memory.
"""

from collections.abc import Container, Mapping

from exact_ssw._base.text import counted
from exact_ssw._readers.documents import Record, records, text_field
from exact_ssw._readers.draft import Draft, Entry, refuse_opposite_links
from exact_ssw._readers.graph import named_end, named_nodes
from exact_ssw._readers.source import Source, listed, quoted


def read_sequence(source: Source, document: Record) -> Draft:
    nodes = named_nodes(source, records(source, document, "nodes"))
    midpoints = {name: node.line for name, node in nodes.items() if node.get("type") == "BSMNode"}
    entries = []
    for connection in records(source, document, "qconnections"):
        u, v = (named_end(source, nodes, connection, key) for key in ("node1", "node2"))
        kind = quoted(text_field(source, connection, "type")) + " " if "type" in connection else ""
        entries.append(Entry(connection.line, u, v, {}, f"SeQUeNCe's {kind}connection"))
    entries += _channel_links(source, records(source, document, "qchannels"), nodes, midpoints)
    linked = {party for entry in entries for party in (entry.u, entry.v)}
    for entry in entries:
        if entry.u in midpoints or entry.v in midpoints:
            raise source.error("a BSMNode can only be the destination of a qchannel", entry.line)
    controllers = {n for n, node in nodes.items() if node.get("type") == "Controller"} - linked
    if controllers:
        source.note(f"left out the classical controller {listed(sorted(controllers))}")
    if midpoints:
        source.note("took each BSMNode as the midpoint of one link, not as a party")
    parties = {n: node.line for n, node in nodes.items() if n not in midpoints}
    return Draft(entries, {n: line for n, line in parties.items() if n not in controllers})


def _channel_links(
    source: Source, channels: list[Record], nodes: Container[str], midpoints: Mapping[str, int]
) -> list[Entry]:
    """A link for each pair of channels into one BSMNode, and for each channel between parties."""
    arms: dict[str, list[tuple[int, str]]] = {}
    direct = []
    for channel in channels:
        u, v = (named_end(source, nodes, channel, key) for key in ("source", "destination"))
        if v in midpoints:
            arms.setdefault(v, []).append((channel.line, u))
        else:
            direct.append(Entry(channel.line, u, v, {}, "SeQUeNCe's quantum channel"))
    joined = []
    for midpoint in {**arms, **midpoints}:
        senders = arms.get(midpoint, [])
        if len(senders) != 2:
            raise source.error(
                f"the BSMNode {quoted(midpoint)} has {counted(len(senders), 'qchannel')} "
                "into it, and a link needs two",
                midpoints[midpoint],
            )
        (line, u), (_, v) = senders
        joined.append(Entry(line, u, v, {}, "SeQUeNCe's link through a BSMNode"))
    if direct:
        refuse_opposite_links(source, direct)
        source.note("took a qchannel between two parties as a link, without its direction")
    return joined + direct
