"""The corners of the format, as docs/certificates.md settles them, in both checkers."""

from contextlib import suppress

import pytest

import exact_ssw as ssw
from proofs import reference_checker as reference
from tests.support import ROOT

MISLEADING = ROOT / "tests" / "data" / "misleading"
CUT = {"rule": "cut", "sides": [["A"]]}
EDGE = {"rule": "edge"}
BRIDGES = {"rule": "bridges"}


def link(u="A", v="B", fidelity="9/10", **more):
    return {"u": u, "v": v, "dim": 2, "fidelity": fidelity} | more


def document(links=None, lower=(), upper=(CUT,), claim=None, **network):
    """By default, that N is from 0 to 9 on the chain A–B–C."""
    return {
        "format": "exact-ssw-certificate",
        "version": 1,
        "kind": "negativity",
        "network": {"links": [link(), link("B", "C")] if links is None else links} | network,
        "claim": {"verdict": "inconclusive", "lower": "0", "upper": "9"} | (claim or {}),
        "proof": {"lower": list(lower), "upper": list(upper)},
    }


def changed(rule, **fields):
    return document(upper=[{"rule": rule, **fields}, CUT])


def program(rule, values, block=None, **fields):
    """For one link of fidelity 9/10."""
    blocks = [{"outside": [0], "values": values} | (block or {})]
    symmetry = {"classes": [[0]], "generators": []}
    step = {"rule": rule, "symmetry": symmetry, "cuts": [{"cut": [1], "blocks": blocks}]} | fields
    return document([link()], **{"lower" if rule == "witness" else "upper": [step]})


def pieces(links, blocks):
    step = {"rule": "ppt-pieces", "percolation": [], "blocks": blocks, "side": ["A"]}
    return document(links, upper=[step])


VALID = {
    "a rational with leading zeros, not in lowest terms": document([link(fidelity="018/020")]),
    "minus zero": document(claim={"lower": "-0"}),
    "an empty name": document([link(v="")]),
    "names that differ in case": document([link(v="a")]),
    "parallel links": document([link(), link("B", "A")]),
    "no links": document([], isolated=["A", "B"]),
    "an empty list of isolated parties": document(isolated=[]),
    "a sigma with no sigmas": document([link(sigma="1")]),
    "outcomes that leave patterns out": document(outcomes={"00": "1"}, upper=[BRIDGES]),
    "an outcome of 0": document(outcomes={"00": "1", "11": "0"}, upper=[BRIDGES]),
    "a name twice in a side": document(upper=[{"rule": "cut", "sides": [["A", "A"]]}]),
    "a side twice": document(upper=[{"rule": "cut", "sides": [["A"], ["A"]]}]),
    "dropping no link": document(lower=[{"rule": "drop-links", "links": []}, EDGE]),
    "no groups": changed("merge", groups=[]),
    "an empty group, and one of one party": changed("merge", groups=[[], ["B"]]),
    "raising no link": changed("raise", links=[], fidelity="0"),
    "raising a link twice, to 1": changed("raise", links=[0, 0], fidelity="1"),
    "values of 40 digits": program("witness", "-0 " + "1".zfill(40)),
    "values of 41 digits": program("witness", "-0 " + "1".zfill(41)),
    "a negative unit": program("witness", "0 -2", {"unit": "-1/2"}),
    "shares that are false": program("decomposition", "9/10 1/10", shares=False),
    "a cut of perfect links as a block": pieces([link(fidelity="1")], [[0]]),
}
INVALID = {
    "version true": document() | {"version": True},
    "version 1.0": document() | {"version": 1.0},
    "a dimension of 2.0": document([link(dim=2.0)]),
    "a number for a rational": document([link(fidelity=1)]),
    "a decimal": document([link(fidelity="0.9")]),
    "a line break after a rational": document([link(fidelity="1\n")]),
    "digits of another script": document([link(fidelity="١")]),
    "null for an optional field": document([link(sigma=None)]),
    "a number for a name": document([link(v=1)]),
    "an isolated party with a link": document(isolated=["A"]),
    "an isolated party twice": document(isolated=["Z", "Z"]),
    "a negative outcome": document(outcomes={"00": "2", "11": "-1"}, upper=[BRIDGES]),
    "no outcomes in outcomes": document(outcomes={}, upper=[BRIDGES]),
    "sigmas with outcomes": document(outcomes={"00": "1"}, upper=[BRIDGES], claim={"sigmas": "0"}),
    "an empty upper chain": document(upper=[]),
    "a chain that ends in a change": document(lower=[{"rule": "drop-links", "links": []}]),
    "two last steps": document(upper=[CUT, CUT]),
    "a position from the end": document(lower=[{"rule": "drop-links", "links": [-1]}, EDGE]),
    "an unknown name in a side": document(upper=[{"rule": "cut", "sides": [["A", "Z"]]}]),
    "a name twice in a group": changed("merge", groups=[["B", "B"]]),
    "a name that a merge has taken away": changed("merge", groups=[["B", "A"]]),
    "raising past 1": changed("raise", links=[0], fidelity="11/10"),
    "two spaces between values": program("witness", "0  1"),
    "a space for the last value": program("witness", "0 "),
    "a sign for the last value": program("witness", "0 -"),
    "a plus sign before a value": program("witness", "0 +1"),
    "an underscore in a value": program("witness", "0 0_1"),
    "a line break after the values": program("witness", "0 1\n"),
    "no list of generators": program("witness", "0 1", symmetry={"classes": [[0]]}),
    "an empty block of links": pieces([link()], [[]]),
}


@pytest.mark.parametrize("case", [*VALID, *INVALID])
def test_a_corner_of_the_format_is_judged_as_specified(case):
    given = (VALID | INVALID)[case]
    assert ssw.check(given).valid == (case in VALID)
    if case in VALID:
        with suppress(reference.Beyond):
            reference.verify(given)
    else:
        with pytest.raises((reference.Invalid, reference.Beyond)):
            reference.verify(given)


def test_pieces_prove_a_disconnected_network_biseparable_and_not_the_same_one_connected():
    given = ssw.Certificate.load(MISLEADING / "disconnected_pieces.json").to_dict()
    assert ssw.check(given).valid
    del given["network"]["isolated"]
    assert not ssw.check(given).valid


def test_a_threshold_with_loose_ends_is_valid_but_not_called_optimal():
    checked = ssw.check(MISLEADING / "loose_optimal.json")
    assert checked.valid
    assert "optimal" not in checked.reason


def test_sigmas_that_move_no_link_or_only_some_are_pointed_out():
    assert "no link has an error bar" in ssw.check(MISLEADING / "vacuous_sigmas.json").reason
    some = [link(sigma="1/100"), link("B", "C", sigma="0")]
    assert "no error bar on 1 of the 2" in ssw.check(document(some, claim={"sigmas": "1"})).reason
    assert "error bar" not in ssw.check(document(some)).reason
    assert "error bar" not in ssw.check(document(some[:1], claim={"sigmas": "1"})).reason


def test_names_that_look_alike_are_pointed_out_by_check_and_by_the_readers(tmp_path):
    checked = ssw.check(MISLEADING / "lookalike.json")
    assert checked.valid
    assert r"Note: '\u0412' and 'B' look alike" in str(checked)
    assert checked.to_dict()["notes"] == list(checked.notes)
    assert ssw.check(document([link("A", "α"), link("α", "Б")])).notes == ()
    assert ssw.check(document([link("A", "é"), link("A", "e\u0301")])).notes
    (path := tmp_path / "n.csv").write_text("u,v,fidelity\nA,B,1\n\u0412,C,1\nC,A,1\n", "utf-8")
    assert any("look alike" in note for note in ssw.read_network(path).notes)


def test_a_fidelity_beside_outcomes_is_said_to_be_no_part_of_the_claim():
    printed = str(ssw.check(MISLEADING / "ignored_fidelity.json"))
    assert "fidelities in the file are no part of the claim" in printed
    assert "fidelity 0" not in printed


def test_check_lists_200_links_and_all_on_request(run, tmp_path):
    ssw.certify(ssw.Network([(v, v + 1, "1") for v in range(203)])).certificate.save(
        path := tmp_path / "c.json"
    )
    short, full = run("check", path).stdout, run("check", path, "--all-links").stdout
    assert (short.count("d = 2"), full.count("d = 2")) == (200, 203)
    assert "and 3 more, which --all-links lists" in short
    assert "all_links=True" in str(ssw.check(path))
