import json
from fractions import Fraction

import pytest

from exact_ssw import Network

STACKS = "stacks: [{name: A}, {name: B}, {name: no}]\nlinks:\n"
NODES = "nodes: [{name: A}, {name: B}]\nlinks:\n"


def sequence(**lists):
    routers = [{"name": name, "type": "QuantumRouter"} for name in "ABC"]
    return json.dumps({"nodes": [*routers, *lists.pop("nodes", [])], **lists}, indent=1)


def channels(*pairs):
    return [{"source": u, "destination": v} for u, v in pairs]


def test_only_sequences_quantum_links_count_and_a_bsm_node_is_a_midpoint(read):
    text = sequence(
        nodes=[{"name": "M", "type": "BSMNode"}, {"name": "Boss", "type": "Controller"}],
        templates={"router": {"MemoryArray": {"fidelity": 0.95}}},
        qconnections=[{"node1": "A", "node2": "B"}],
        qchannels=channels("BM", "CM"),
        cconnections=[{"node1": "A", "node2": "C"}],
        cchannels=channels("AC"),
    )
    assert read(text, "a.json") == Network([("A", "B"), ("B", "C")])


def test_a_link_model_without_a_fidelity_is_named_in_a_note_and_when_one_is_needed(read, refusal):
    text = sequence(qconnections=[{"node1": "A", "node2": "B", "type": "meet_in_the_middle"}])
    cause = "line 17: SeQUeNCe's 'meet_in_the_middle' connection states no fidelity"
    assert cause in read(text, "a.json").notes[0]
    assert f"{cause}: set every link with read_network" in refusal(
        text, "a.json", need_fidelity=True
    )
    assert read(text, "a.json", need_fidelity=True, fidelity="0.9").notes == ()


@pytest.mark.parametrize(
    ("lists", "cause"),
    [
        ({"nodes": [{"name": "M", "type": "BSMNode"}], "qchannels": channels("AM")}, "needs two"),
        ({"qchannels": channels("AB", "BA")}, "one link or two"),
        ({"qconnections": [{"node1": "A", "node2": "Z"}]}, "not among the nodes"),
        ({"qconnections": [{"node1": "A"}]}, "'node2' is missing"),
    ],
)
def test_a_broken_sequence_file_is_refused(refusal, lists, cause):
    assert cause in refusal(sequence(**lists), "a.json")


def test_squidasms_key_is_a_fidelity_and_merges_give_way_to_a_mappings_own_keys(read):
    text = (
        f"base: &base {{fidelity: 0.85}}\n{STACKS}"
        "- {stack1: A, stack2: B, typ: depolarise, cfg: *base}\n"
        "- {stack1: B, stack2: no, typ: depolarise, cfg: {fidelity: 9e-1, <<: *base}}\n"
        "- {stack1: A, stack2: no, typ: perfect}\n"
        "clinks: [{stack1: A, stack2: B, typ: instant}]\n"
    )
    assert read(text, "a.yaml") == Network([("A", "B", "0.85"), ("B", "no", "0.9"), ("A", "no", 1)])


def test_the_visibility_of_a_heralded_link_is_not_the_states(read, refusal):
    text = (
        f"{STACKS}- {{stack1: A, stack2: B, typ: heralded, cfg: {{visibility: 0.9}}}}\n"
        "- {stack1: B, stack2: no, typ: perfect}\n"
    )
    assert [link.fidelity for link in read(text, "a.yaml").links] == [None, 1]
    assert "line 3: SquidASM's link model 'heralded'" in refusal(text, "a.yaml", need_fidelity=True)


@pytest.mark.parametrize(
    ("noise", "fidelity"),
    [("Depolarise", "0.85"), ("DiscreteDepolarise", "0.85"), ("Bitflip", "0.8"), ("NoNoise", "1")],
)
def test_netqasms_key_means_what_its_noise_type_makes_of_it(read, noise, fidelity):
    text = f"{NODES}- {{node_name1: A, node_name2: B, noise_type: {noise}, fidelity: 0.8}}\n"
    network = read(text, "a.yaml")
    assert network.links[0].fidelity == Fraction(fidelity)
    assert noise in network.notes[0]


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ("- {stack1: A, stack2: B, typ: depolarise, cfg: *none}", "no anchor 'none'"),
        ("- &self {stack1: A, stack2: B, typ: depolarise, cfg: *self}", "no anchor 'self'"),
        ("- {stack1: A, stack1: B}", "appears twice"),
        ("- {stack1: A, stack2: B}", "'typ' is missing"),
        ("- {stack1: A, stack2: B, typ: depolarise, cfg: {fidelity: 90}}", "outside"),
        ("- {stack1: A, stack2: B, typ: depolarise}", "states no fidelities"),
        ("- [{stack1: A, stack2: B, typ: perfect}}", "not valid YAML"),
        ("- !!python/name:builtins.print", "tag"),
    ],
)
def test_broken_yaml_is_refused_with_line_and_cause(refusal, links, cause):
    message = refusal(STACKS + links, "a.yaml", need_fidelity=True)
    assert message.startswith(", line 3: ")
    assert cause in message
