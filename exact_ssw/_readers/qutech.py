"""Network configurations of SquidASM and NetQASM. Both have a key ``fidelity``; it differs.

SquidASM (squidasm/run/stack): a ``depolarise`` link is maximally mixed with probability
4 (1 − fidelity) / 3, so the key is a fidelity. A ``heralded`` link's ``visibility`` is that of
Hong–Ou–Mandel interference, which is not the state's.

NetQASM (simulated in squidasm/sim/network/network.py): a ``Depolarise`` link is maximally mixed
with probability 1 − fidelity, so the key is a visibility. A ``Bitflip`` link is another Bell state
with that probability, so there it is a fidelity. ``NoNoise`` ignores the key.
"""

from collections.abc import Callable
from typing import NamedTuple

from exact_ssw._network.quantities import Role
from exact_ssw._readers.documents import Record, records, text_field
from exact_ssw._readers.draft import Draft, Entry, Stated, refuse_opposite_links
from exact_ssw._readers.graph import named_end, named_nodes
from exact_ssw._readers.source import Source, and_more, quoted


class _State(NamedTuple):
    values: dict[Role, Stated]
    model: str = ""
    note: str = ""


def read_squidasm(source: Source, document: Record) -> Draft:
    return _draft(source, document, "stacks", ("stack1", "stack2"), _squidasm_state)


def read_netqasm(source: Source, document: Record) -> Draft:
    return _draft(source, document, "nodes", ("node_name1", "node_name2"), _netqasm_state)


def _squidasm_state(source: Source, link: Record) -> _State:
    kind, settings = text_field(source, link, "typ"), link.get("cfg")
    if kind == "perfect":
        return _State({"fidelity": Stated("1")}, note="took a 'perfect' link as fidelity 1")
    if kind not in ("depolarise", "depolarise_any_bell"):
        return _State({}, f"SquidASM's link model {quoted(kind)}")
    if not isinstance(settings, Record) or settings.get("fidelity") is None:
        return _State({})
    return _State({"fidelity": Stated(text_field(source, settings, "fidelity"))})


def _netqasm_state(source: Source, link: Record) -> _State:
    kind = text_field(source, link, "noise_type")
    if kind == "NoNoise":
        note = "took a 'NoNoise' link as fidelity 1, whatever its key 'fidelity' says"
        return _State({"fidelity": Stated("1")}, note=note)
    if kind not in ("Depolarise", "DiscreteDepolarise", "Bitflip"):
        return _State({}, f"NetQASM's noise type {quoted(kind)}")
    if link.get("fidelity") is None:
        return _State({})
    value = Stated(text_field(source, link, "fidelity"))
    if kind == "Bitflip":
        note = "a 'Bitflip' link's noise is not white, so only the lower bound applies to it"
        return _State({"fidelity": value}, note=note)
    note = f"with NetQASM's {quoted(kind)}, the key 'fidelity' holds a visibility"
    return _State({"visibility": value}, note=note)


def _draft(
    source: Source,
    document: Record,
    nodes_key: str,
    end_keys: tuple[str, str],
    read_state: Callable[[Source, Record], _State],
) -> Draft:
    nodes = named_nodes(source, records(source, document, nodes_key))
    entries = []
    noted: dict[str, list[int]] = {}
    for link in records(source, document, "links"):
        u, v = (named_end(source, nodes, link, key) for key in end_keys)
        state = read_state(source, link)
        entries.append(Entry(link.line, u, v, state.values, state.model))
        if state.note:
            noted.setdefault(state.note, []).append(link.line)
    # The simulators keep one link for a pair, and NetQASM's default network lists each both ways.
    refuse_opposite_links(source, entries)
    for note, lines in noted.items():
        source.note(note + and_more(len(lines)), lines[0])
    return Draft(entries, {name: node.line for name, node in nodes.items()})
