"""The networks of simulators. SquidASM and NetQASM both have a key ``fidelity``; it differs.

SquidASM (squidasm/run/stack): a ``depolarise`` link is maximally mixed with probability
4 (1 − fidelity) / 3, so the key is a fidelity. A ``heralded`` link's ``visibility`` is that of
Hong–Ou–Mandel interference, which is not the state's.

NetQASM (simulated in squidasm/sim/network/network.py): a ``Depolarise`` link is maximally mixed
with probability 1 − fidelity, so the key is a visibility. A ``Bitflip`` link is another Bell state
with that probability, so it is Bell-diagonal. ``NoNoise`` ignores the key.

SeQUeNCe (sequence/topology/router_net_topo.py): only ``qconnections`` and ``qchannels`` are
quantum. None of them states a fidelity: the ``fidelity`` in a template belongs to a memory.
"""

from collections.abc import Iterable

from exact_ssw._base.text import counted
from exact_ssw._network.links import probability
from exact_ssw._readers.documents import Record, one_of, records, text_field
from exact_ssw._readers.draft import Draft, Entry
from exact_ssw._readers.graph import Node, graph_draft
from exact_ssw._readers.source import Source, at, listed, quoted
from exact_ssw._readers.values import is_missing, number


def read_squidasm(source: Source, document: Record) -> Draft:
    entries = []
    for link in records(source, document, one_of(source, document, "links", "qlinks")):
        kind, settings = text_field(source, link, "typ"), link.get("cfg")
        entry = _entry(
            source, link, *(("node1", "node2") if "node1" in link else ("stack1", "stack2"))
        )
        if kind == "perfect":
            source.note("took a 'perfect' link as fidelity 1", link.line)
            settings = {"fidelity": "1"}
        elif kind not in ("depolarise", "depolarise_any_bell"):
            entry, settings = entry._replace(model=f"SquidASM's link model {quoted(kind)}"), None
        fidelity = settings.get("fidelity") if isinstance(settings, dict) else None
        entries.append(entry._replace(fields={"fidelity": fidelity}))
    nodes = records(source, document, one_of(source, document, "stacks", "processing_nodes"))
    return _draft(source, document, nodes, entries, multigraph=False)


def read_netqasm(source: Source, document: Record) -> Draft:
    entries = []
    for link in records(source, document, "links"):
        kind, value = text_field(source, link, "noise_type"), link.get("fidelity")
        entry, role = _entry(source, link, "node_name1", "node_name2"), "fidelity"
        if kind == "NoNoise":
            value, note = "1", "took a 'NoNoise' link as fidelity 1, whatever its 'fidelity' says"
        elif kind == "Bitflip":
            note = "took a 'Bitflip' link as Φ+ with the chance 'fidelity', and otherwise as Ψ+"
            if isinstance(value, str) and not is_missing(value):
                with at(source, link.line):
                    kept = probability(number(value, "fidelity"), "fidelity")
                role, value = "bell", [str(kept), "0", str(1 - kept), "0"]
        elif kind in ("Depolarise", "DiscreteDepolarise"):
            role, note = "visibility", f"with NetQASM's {kind!r}, 'fidelity' holds a visibility"
        else:
            entry, value = entry._replace(model=f"NetQASM's noise type {quoted(kind)}"), None
        if value is not None:
            source.note(note, link.line)
        entries.append(entry._replace(fields={role: value}))
    return _draft(source, document, records(source, document, "nodes"), entries, multigraph=False)


def read_sequence(source: Source, document: Record) -> Draft:
    nodes = {_name(source, node, "name"): node for node in records(source, document, "nodes")}
    midpoints = {name: node.line for name, node in nodes.items() if node.get("type") == "BSMNode"}
    entries, direct = list[Entry](), list[Entry]()
    for link in records(source, document, "qconnections"):
        kind = quoted(text_field(source, link, "type")) + " " if "type" in link else ""
        entries.append(_entry(source, link, "node1", "node2", f"SeQUeNCe's {kind}connection"))
    arms: dict[str, list[Entry]] = {}
    for link in records(source, document, "qchannels"):
        entry = _entry(source, link, "source", "destination", "SeQUeNCe's quantum channel")
        group = arms.setdefault(entry.v, []) if entry.v in midpoints else direct
        group.append(entry._replace(directed=True))
    for name in {**arms, **midpoints}:
        if len(pair := arms.get(name, [])) != 2:
            cause = f"the BSMNode {quoted(name)} has {counted(len(pair), 'qchannel')} into it"
            raise source.error(f"{cause}, and a link needs two", midpoints[name])
        entries.append(
            Entry(*pair[0][:2], pair[1].u, {}, model="SeQUeNCe's link through a BSMNode")
        )
        source.note("took a BSMNode as the midpoint of a link, not as a party", midpoints[name])
    for entry in (entries := entries + direct):
        if entry.u in arms or entry.v in arms:
            raise source.error("a BSMNode can only be the destination of a qchannel", entry.line)
    linked = {party for entry in entries for party in (entry.u, entry.v)}
    controllers = {n for n, node in nodes.items() if node.get("type") == "Controller"} - linked
    if controllers:
        source.note(f"left out the classical controller {listed(sorted(controllers))}")
    others = {*midpoints, *controllers}
    parties = (n for n in document.get("nodes") or () if _name(source, n, "name") not in others)
    return _draft(source, document, parties, entries, multigraph=True)


def _name(source: Source, record: Record, key: str) -> str:
    return text_field(source, record, key).strip()


def _entry(source: Source, link: Record, first: str, second: str, model: str = "") -> Entry:
    return Entry(
        link.line, _name(source, link, first), _name(source, link, second), {}, model=model
    )


def _draft(
    source: Source, document: Record, nodes: Iterable[Record], links: list[Entry], multigraph: bool
) -> Draft:
    named = [Node(node.line, _name(source, node, "name")) for node in nodes]
    return graph_draft(source, named, links, list(document), multigraph)
