"""The local witness: its lemma on dense matrices, and simulated experiments."""

import itertools
from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from scipy.stats import binom

from exact_ssw import InputError, Network, certify, lab, read_network
from exact_ssw._network.model import ends
from exact_ssw.lab import _local
from exact_ssw.lab._local import BETS, Local, least_low_chance
from tests.lab.experiments import local_rounds, measure, numeric_settings, phi
from tests.support import networks, outside_file

RING = read_network("ring:4")
SWAP = np.eye(4)[[0, 2, 1, 3]]


def low_operator(dim, measurement):
    if measurement == "bell":
        return np.eye(dim**2) - phi(dim)
    return sum(
        chance * (basis * (scores < 1 - 1e-9)) @ basis.conj().T
        for chance, basis, scores in numeric_settings(dim)
    )


def score(levels, low):
    return max((t for t, sets in levels.items() for J in sets if low.issuperset(J)), default=0)


@pytest.mark.parametrize("measurement", ["local", "bell"])
@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6, 8, 9])
def test_the_transposed_low_event_is_bounded_below_and_sharply_for_primes(dim, measurement):
    transposed = low_operator(dim, measurement).reshape((dim,) * 4).transpose(0, 3, 2, 1)
    least = np.linalg.eigvalsh(transposed.reshape(dim**2, dim**2))[0]
    bound = float(least_low_chance(dim, measurement))
    assert least > bound - 1e-9
    assert dim in (4, 6, 8, 9) or least == pytest.approx(bound)


@settings(max_examples=25)
@given(networks(max_parties=7, max_links=12))
def test_every_cut_holds_a_set_of_every_cover(network):
    covers = Local(network).covers
    for sides in itertools.product([0, 1], repeat=len(network.parties)):
        if cut := {e for e, (u, v) in enumerate(ends(network)) if sides[u] != sides[v]}:
            assert all(any(map(cut.issuperset, sets)) for sets in covers)


@settings(max_examples=15)
@given(networks(max_parties=4, max_links=5))
def test_the_score_is_an_ssw_and_detects_only_what_is_gme(network):
    from exact_ssw import witness

    patterns = list(map("".join, itertools.product("01", repeat=len(network.links))))
    local = Local(network)
    for levels in local.levels("bell"):
        terms = {
            k: str(score(levels, {e for e, x in enumerate(k) if x == "1"}) - 1) for k in patterns
        }
        assert witness(network, terms).is_ssw
    if local.detects([fmpq(*link.fidelity.as_integer_ratio()) for link in network.links]):
        assert certify(network).verdict == "gme"


def test_the_p_value_is_one_over_the_stake_of_a_plain_loop():
    network = Network([(0, 1), (1, 2, None, 3), (2, 3), (3, 0, None, 4), (0, 2), (0, 2)])
    counts = {"000000": 60, "100000": 5, "110000": 2, "001100": 1, "010011": 3, "111111": 1}
    covers, stake = Local(network).levels("bell"), 0
    for levels, (bet, share) in itertools.product(covers, BETS.items()):
        grown = share / len(covers)
        for pattern, rounds in counts.items():
            t = score(levels, {e for e, x in enumerate(pattern) if x == "1"})
            grown *= (1 + bet * (1 - t) / (max(levels) - 1)) ** rounds
        stake += grown
    found = lab.p_value(network, counts, witness="local").p_value
    assert sum(BETS.values()) <= 1
    assert 1 <= stake * fmpq(*found.as_integer_ratio()) <= 1 + fmpq(1, 10**5)
    assert found < Fraction(1, 1000)


@pytest.mark.parametrize("measurement", ["local", "bell"])
@pytest.mark.parametrize(
    "links", [[(0, 1, 2), (1, 2, 4)], [(0, 1, 2), (0, 1, 3)], [(0, 1, 2), (1, 2, 2), (0, 2, 2)]]
)
def test_the_worst_biseparable_state_of_a_see_saw_expects_a_score_of_1_at_least(links, measurement):
    network, rng = Network([(u, v, None, d) for u, v, d in links]), np.random.default_rng(0)
    owners = [party for u, v, _ in links for party in (u, v)]
    shape = [d for _, _, d in links for _ in "uv"]
    lows = [low_operator(d, measurement) for _, _, d in links]
    for levels, alone in itertools.product(Local(network).levels(measurement), set(owners)):
        operator = sum(
            float(score(levels, set(np.flatnonzero(F))))
            * reduce(
                np.kron, [L if x else np.eye(len(L)) - L for L, x in zip(lows, F, strict=True)]
            )
            for F in itertools.product([0, 1], repeat=len(links))
        )
        order = np.argsort([party != alone for party in owners], kind="stable")
        size = np.prod([d for d, party in zip(shape, owners, strict=True) if party == alone])
        split = operator.reshape(shape * 2).transpose([*order, *order + len(order)])
        split = split.reshape((size, len(operator) // size) * 2)
        vector = rng.normal(size=(size, 2)) @ [1, 1j]
        for _ in range(20):
            values, vectors = np.linalg.eigh(
                np.einsum("i,iajb,j->ab", vector.conj(), split, vector)
            )
            vector, split = vectors[:, 0], split.transpose(1, 0, 3, 2)
        assert values[0] > 1 - 1e-9


@pytest.mark.parametrize("column", ["measurement", "mode"])
def test_passes_of_local_settings_are_not_judged_as_bell_outcomes(column, tmp_path):
    """A biseparable state has these counts in local settings, and none in Bell measurements."""
    rows = "00,666,{0}\n01,167,{0}\n10,167,{0}\n"
    (path := tmp_path / "r.csv").write_text(f"pattern,count,{column}\n" + rows.format("bell"))
    assert lab.p_value("bilocal", path, witness="local").p_value < 1e-9
    path.write_text(f"pattern,count,{column}\n" + rows.format("Local"))
    with pytest.raises(InputError, match="line 2: this row says 'local'"):
        lab.p_value("bilocal", path, witness="local")


def separable_pair(kind):
    """The states of two links that are separable between their a ends and their b ends."""
    aligned = np.diag([1.0, 0, 0, 0])
    side = {"aligned": aligned, "symmetric": (np.eye(4) + SWAP) / 6, "swapped": phi(2)}[kind]
    return np.kron(side, side).reshape((2,) * 8).transpose(0, 2, 1, 3, 4, 6, 5, 7).reshape(16, 16)


def biseparable_rounds(kind, rounds, rng):
    """Each round cuts the ring at two links, which are then correlated. The others are perfect."""
    bases = [
        np.kron(a, b) for (_, a, _), (_, b, _) in itertools.product(numeric_settings(2), repeat=2)
    ]
    state = separable_pair(kind)
    chances = np.array([np.diag(b.conj().T @ state @ b).real for b in bases]).clip(min=0).ravel()
    drawn = rng.choice(len(chances), rounds, p=chances / chances.sum())
    s, t, *outcomes = np.unravel_index(drawn, (3, 3, 2, 2, 2, 2))
    records = np.stack([measure(2, phi(2), rounds, rng) for _ in range(4)], axis=1)
    first, second = np.argsort(rng.random((rounds, 4)))[:, :2].T
    records[np.arange(rounds), first] = np.column_stack([s + 1, *outcomes[:2]])
    records[np.arange(rounds), second] = np.column_stack([t + 1, *outcomes[2:]])
    return records


def false_alarms(kind, runs):
    rng = np.random.default_rng(11)
    found = (
        lab.p_value(RING, biseparable_rounds(kind, 150, rng), witness="local") for _ in range(runs)
    )
    return sum(evidence.p_value <= Fraction(1, 5) for evidence in found)


@pytest.mark.parametrize("kind", ["aligned", "symmetric", "swapped"])
def test_correlated_biseparable_states_are_certified_no_more_often_than_allowed(kind):
    assert false_alarms(kind, 60) <= 60 / 5


def test_that_simulation_catches_a_score_that_is_too_kind(monkeypatch):
    monkeypatch.setattr(_local, "least_low_chance", lambda *_: fmpq(1, 2))
    assert false_alarms("aligned", 20) > binom.isf(1e-3, 20, 1 / 5)


def test_a_grid_that_splits_in_every_round_is_not_certified_though_its_links_look_good():
    grid, rng = read_network("grid:6x6"), np.random.default_rng(2)
    stars = [[e for e, pair in enumerate(ends(grid)) if v in pair] for v in range(36)]
    failed = np.zeros((3000, len(grid.links)), int)
    for row in failed:
        star = stars[rng.integers(36)]
        row[star] = rng.integers(2, size=len(star))
    counts = dict(
        zip(*np.unique(["".join(map(str, r)) for r in failed], return_counts=True), strict=True)
    )
    assert failed.mean(axis=0).max() < 0.04
    assert lab.p_value(grid, counts, witness="local").p_value > Fraction(1, 20)
    assert lab.p_value(grid, counts, independent=True, witness="local").p_value < 1e-6


@pytest.mark.parametrize("name", ["grid:10x10", "zoo/Surfnet.graphml"])
def test_a_good_mesh_needs_few_local_rounds_and_is_certified(name):
    network = read_network(outside_file(name) if "/" in name else name, fidelity="0.97")
    plan = lab.copies(network, "0.001")
    assert plan.witness == "local"
    assert plan.copies <= 500
    records = local_rounds(network, plan._ample, np.random.default_rng(3))
    assert lab.p_value(network, records, witness="local").p_value <= Fraction("0.001")


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_about_half_of_the_planned_runs_reach_the_p_value(dim):
    network, rng = read_network("ring:5", fidelity="0.95", dim=dim), np.random.default_rng(dim)
    plan = lab.copies(network, "0.01", witness="local")
    runs = (local_rounds(network, plan.copies, rng) for _ in range(30))
    reached = sum(lab.p_value(network, run, witness="local").p_value <= 0.01 for run in runs)
    assert 12 <= reached < 30


def test_the_fidelities_in_the_network_do_not_change_the_test():
    counts = {"0000": 90, "0100": 6, "0101": 1}
    uneven = Network([(k.u, k.v, f) for k, f in zip(RING.links, (1, 0.5, 0.9, 0.7), strict=True)])
    assert lab.p_value(uneven, counts, witness="local") == lab.p_value(
        RING, counts, witness="local"
    )


def test_joint_outcomes_of_independent_links_give_the_same_plan():
    network = read_network("triangle", fidelity="0.9")
    outcomes = {"".join(k): 9 ** k.count("0") for k in itertools.product("01", repeat=3)}
    plans = [
        lab.copies(n, "0.001", witness="local") for n in (network, network.with_outcomes(outcomes))
    ]
    assert plans[0].copies == plans[1].copies is not None


def test_a_huge_dimension_keeps_its_digits():
    network = read_network("triangle", fidelity="0.9", dim=10**18)
    assert lab.copies(network, "0.001", witness="local", measurement="bell").copies >= 1
    assert lab.p_value(network, {"000": 1}, witness="local").p_value >= Fraction(1, 10**18) ** 2


def test_too_many_links_are_refused(monkeypatch):
    monkeypatch.setattr(_local, "MAX_LINKS", 3)
    with pytest.raises(InputError, match="at most 3 links"):
        lab.p_value(RING, {"0000": 9}, witness="local")
