"""Proofs that no search would write, held against routes that share no code with the checker."""

import json
import os
from fractions import Fraction
from itertools import product
from math import prod
from random import Random

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import linprog

from exact_ssw import Network, certify, check
from exact_ssw._base.work import Budget
from exact_ssw._checker import Invalid
from exact_ssw._checker.chains import lower_bound, upper_bound
from exact_ssw._checker.fields import Work
from exact_ssw._checker.lower.connectivity import require_least_cut
from exact_ssw._checker.lower.cut_sums import cut_sum_bound
from exact_ssw._checker.orbits import read_orbits
from exact_ssw._checker.program import coefficients
from exact_ssw._checker.state import read_state
from exact_ssw._program import program_bounds
from tests.checker.brute_force import (
    cuts,
    distance_from_biseparable,
    negativity,
    parties,
    patterns,
    transpositions,
)

TOLERANCE = 1e-8
TIMES = int(os.environ.get("SOUNDNESS_TIMES", "1"))
"""Set this higher for a longer hunt."""


def seeds(count):
    return (Random(seed) for seed in range(count * TIMES))


def random_graph(rng, most_links=5, most_parties=5, *, one_dim=False):
    n = rng.randint(2, min(most_parties, most_links + 1))
    if rng.random() < 0.3 and 2 < n <= most_links:
        pairs = [(v, (v + 1) % n) for v in range(n)]
    else:
        pairs = [(rng.randrange(v), v) for v in range(1, n)]
    pairs += [rng.sample(range(n), 2) for _ in range(rng.randint(0, most_links - len(pairs)))]
    rng.shuffle(pairs)
    dims = rng.sample([2, 2, 3, 4, 7], 1 if one_dim or rng.random() < 0.5 else 3)
    return [(str(u), str(v), rng.choice(dims)) for u, v in pairs]


def noisy_states(rng, graph, *, joint=False):
    """A path of states from perfect links at 0 to weak ones at 1."""
    if joint:
        weights = {F: rng.choice([0, 1, 1, 9]) + ("1" * len(graph) == F) for F in patterns(graph)}
        perfect, total = "0" * len(graph), sum(weights.values())
        return lambda x: {F: x * w / total + (1 - x) * (perfect == F) for F, w in weights.items()}
    rates = [Fraction(rng.choice([0, 1, 5, 8, 10, 10, 10]), 10) for _ in graph]
    if rng.random() < 0.4:
        rates = [1] * len(graph)
    return lambda x: [1 - x * rate for rate in rates]


def network_of(graph, state):
    links = [{"u": u, "v": v, "dim": d} for u, v, d in graph]
    if isinstance(state, dict):
        return {"links": links, "outcomes": {F: str(p) for F, p in state.items()}}
    return {"links": [k | {"fidelity": str(f)} for k, f in zip(links, state, strict=True)]}


def turning_point(holds):
    """Two noise levels close together: ``holds`` fails at the first and is true at the second."""
    low, high = Fraction(0), Fraction(1)
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low, high


def random_side(rng, graph):
    names = parties(graph)
    return rng.sample(names, rng.randint(1, len(names) - 1))


def random_plan(rng, graph):
    order = rng.sample(parties(graph), len(parties(graph)))
    complete = 2 * len({frozenset(k[:2]) for k in graph}) == len(order) * (len(order) - 1)
    by = rng.choice(
        ["exact elimination", "elimination", "windows", "star-mesh"] + ["complete"] * complete
    )
    if by == "windows":
        later = ([w for w in order[i + 1 :] if rng.random() < 0.7] for i in range(len(order)))
        return {"by": by, "windows": [[v, *rest] for v, rest in zip(order, later, strict=True)]}
    return {"by": by} if by == "complete" else {"by": by, "order": order}


def random_lower_step(rng, graph, rule, joint):
    step = {"rule": rule}
    if rule in ("edge", "cut-space"):
        step["connectivity"] = min(map(len, cuts(graph)))
    if rule == "fidelity":
        step["least_cut"] = str(min(prod(graph[e][2] for e in cut) for cut in cuts(graph)))
    if rule in ("cut-space", "bond") and not joint:
        step["sum"] = random_plan(rng, graph)
    if rule == "cut-space" and not joint:
        step["shift"] = rng.choice(["0", "0", "1/10", "1/2", "3/4", "1"])
    if rule == "bond":
        step["sides"] = [random_side(rng, graph) for _ in range(rng.choice([2, 30]))]
        step["floor"] = rng.choice(["0", "0", "1/100"])
    return step


def best_lower_bound(graph, state, step):
    """What the checker derives with the least ``cut_sum`` that it accepts, or 0."""
    network = read_state(network_of(graph, state))

    def value(**fields):
        try:
            return float(lower_bound(network, [step | fields], Work()))
        except Invalid:
            return 0

    if "sum" not in step:
        return value()
    _, least = turning_point(lambda z: value(cut_sum=str(z)))
    return value(cut_sum=str(least))


@pytest.mark.parametrize(
    ("rule", "joint"),
    [*product(["edge", "fidelity", "triangle", "cut-space"], [False, True]), ("bond", False)],
)
def test_no_closed_lower_bound_is_above_the_negativity(rule, joint):
    positive = 0
    for rng in seeds(8):
        graph = random_graph(rng)
        if rule == "triangle":
            graph = [(u, v, rng.choice([2, 3, 5])) for u, v in ("AB", "BC", "CA")]
        at = noisy_states(rng, graph, joint=joint)
        step = random_lower_step(rng, graph, rule, joint)
        edge, _ = turning_point(lambda x: not best_lower_bound(graph, at(x), step))  # noqa: B023
        for x in edge * Fraction(999, 1000), edge * Fraction(rng.randrange(10), 10):
            bound = best_lower_bound(graph, at(x), step)
            assert bound <= negativity(graph, at(x)) + TOLERANCE, (graph, at(x), step)
            positive += bound > TOLERANCE
    assert positive >= 8


def random_pieces(rng, graph):
    every = cuts(graph)
    free, blocks = rng.sample(range(len(graph)), len(graph)), []
    for _ in range(rng.randint(0, 3)):
        if free and rng.random() < 0.6:
            e = free[0]
            block = [e] + [f for f in free[1:] if sorted((e, f)) in every and rng.random() < 0.9]
            block = [f for f in block if graph[f][2] == graph[e][2]]
            block *= len(block) > 1
        else:
            block = rng.choice(every)
        if block and set(block) <= set(free):
            blocks.append(block)
            free = [e for e in free if e not in block]
    percolation = free[: rng.choice([len(free), rng.randint(0, len(free))])]
    return {"percolation": percolation, "blocks": blocks, "side": random_side(rng, graph)}


def random_upper_chain(rng, graph, rule, joint):
    chain = []
    if len(parties(graph)) > 2 and rng.random() < 0.25:
        kept, gone = rng.sample(parties(graph), 2)
        if not joint or all({u, v} != {kept, gone} for u, v, _ in graph):
            chain.append({"rule": "merge", "groups": [[kept, gone]]})
            moved = ([kept if x == gone else x for x in link] for link in graph)
            graph = [(u, v, d) for u, v, d in moved if u != v]
    step = {"rule": rule}
    if rule == "cut":
        step["sides"] = [random_side(rng, graph) for _ in range(3)]
    elif rule == "two-link-cuts":
        step["step"] = {"rule": "bridges"}
    elif rule != "bridges":
        step |= random_pieces(rng, graph)
    return [*chain, step]


@pytest.mark.parametrize(
    ("rule", "joint", "count"),
    [
        *product(["cut", "bridges", "two-link-cuts"], [False, True], [10]),
        *product(["ppt-pieces", "separable-pieces"], [False], [40]),
    ],
)
def test_no_closed_upper_bound_is_below_the_negativity(rule, joint, count):
    accepted = 0
    for rng in seeds(count):
        graph = random_graph(rng, 2, one_dim=True) if rule == "two-link-cuts" else random_graph(rng)
        at = noisy_states(rng, graph, joint=joint)
        chain = random_upper_chain(rng, graph, rule, joint)

        def bound(x):
            return upper_bound(read_state(network_of(graph, at(x))), chain, Work())  # noqa: B023

        try:
            _, edge = turning_point(lambda x: not bound(x)[0])
        except Invalid:
            continue
        accepted += 1
        for x in edge, edge * Fraction(rng.choice([1, 5, 8, 9]), 10):
            value, biseparable = bound(x)
            assert negativity(graph, at(x)) <= float(value) + TOLERANCE, (graph, at(x), chain)
            if biseparable:
                assert distance_from_biseparable(graph, at(x)) < TOLERANCE, (graph, at(x), chain)
    assert accepted >= 3


@pytest.mark.parametrize("d", [2, 3, 7])
def test_links_in_series_are_biseparable_from_the_very_point_where_their_bound_is_zero(d):
    """On short rings the rule is nearly tight, so a share a little too large would show."""
    for rng, n in product(seeds(4), (2, 3, 4)):
        graph = [(str(v), str((v + 1) % n), d) for v in range(n)]
        powers = [rng.choice([2, 2, 2, 2, 3, 1]) for _ in graph]
        step = {"percolation": [], "blocks": [list(range(n))], "side": ["0"]}
        chain = [{"rule": "separable-pieces", **step}]

        def is_zero(x, graph=graph, powers=powers, chain=chain):
            state = read_state(network_of(graph, [(1 - x) ** k for k in powers]))
            return upper_bound(state, chain, Work())[1]

        _, x = turning_point(is_zero)
        assert is_zero(x)
        assert distance_from_biseparable(graph, [(1 - x) ** k for k in powers]) < TOLERANCE


def random_symmetry(rng, graph):
    """Classes and generators drawn blindly. The checker must refuse those that are no symmetry."""
    links, classes = rng.sample(range(len(graph)), len(graph)), []
    while links:
        size = rng.choice([1, 1, 2, 2, 3])
        classes.append(links[:size])
        del links[:size]
    generators = [rng.sample(range(len(classes)), len(classes)) for _ in range(rng.randint(0, 2))]
    return {"classes": classes, "generators": generators}


def random_blocks(rng, orbits):
    """Eigenvalues for every orbit of cuts. Some blocks are left out."""
    listed = []
    for cut in filter(orbits.is_cut, orbits.first):
        room = (range(len(links) - k + 1) for links, k in zip(orbits.classes, cut, strict=True))
        blocks = []
        for outside in product(*room):
            if rng.random() < 0.8:
                inside = product(*(range(k + 1) for k in cut))
                values = (rng.choice("1222" if sum(i) % 2 else "0001") for i in inside)
                blocks.append({"outside": list(outside), "unit": "1/2", "values": " ".join(values)})
        listed.append({"cut": list(cut), "blocks": blocks})
    return listed


def test_coefficients_under_any_accepted_symmetry_are_a_witness_for_every_cut():
    symmetric = negative = 0
    for rng in seeds(250):
        graph = random_graph(rng, 5, 4)
        state = read_state(network_of(graph, [1] * len(graph)))
        try:
            orbits = read_orbits(state, random_symmetry(rng, graph), Work())
        except Invalid:
            continue
        found = coefficients(orbits, random_blocks(rng, orbits), Work())
        w = np.array([float(found[orbits.of_pattern(F)]) for F in patterns(graph)])
        symmetric += len(found) < len(w)
        negative += min(w) < 0
        for m in transpositions(graph):
            # Some r from 0 to 1 has Mᵀr ≤ w.
            assert linprog(0 * w, m.T, w + TOLERANCE, bounds=(0, 1)).success, graph
    assert symmetric >= 25
    assert negative >= 25


def test_a_decomposition_proves_nothing_false_of_a_network_that_it_was_not_made_for():
    accepted = refused = 0
    for rng in seeds(12):
        graph = random_graph(rng, 4, 4, one_dim=True)
        state = [Fraction(rng.choice([7, 8, 9]), 10)] * len(graph)
        network = Network([(u, v, f, d) for (u, v, d), f in zip(graph, state, strict=True)])
        *_, best = (b for b in program_bounds(network, Budget()) if b.side == "upper")
        assert float(best.value) == pytest.approx(negativity(graph, state), abs=TOLERANCE)
        for change in ("ends", "dimension", "fidelity") * 2:
            other, fidelities, e = list(graph), list(state), rng.randrange(len(graph))
            u, v, d = graph[e]
            if change == "fidelity":
                fidelities[e] += Fraction(1, 20)
            else:
                other[e] = (u, "new", d) if change == "ends" else (u, v, d + 1)
            try:
                chain = json.loads(json.dumps(best.proof))
                value, _ = upper_bound(read_state(network_of(other, fidelities)), chain, Work())
            except Invalid:
                refused += 1
                continue
            accepted += 1
            assert negativity(other, fidelities) <= float(value) + TOLERANCE, (graph, other)
    assert accepted >= 5
    assert refused >= 5


def test_no_bound_on_a_cut_sum_is_below_the_exact_sum():
    tiny, near_one = fmpq(1, 10**200), 1 - fmpq(1, 10**20)
    accepted = 0
    for rng in seeds(500):
        graph = random_graph(rng, 14, 7)
        values = [fmpq(0), tiny, near_one, fmpq(1), fmpq(1, 10**9), fmpq(1, 3), fmpq(1, 10)]
        values = rng.sample(values + [fmpq(rng.randrange(1000), 3001) for _ in range(7)], 3)
        t = [rng.choice(values) for _ in graph]
        state, plan = read_state(network_of(graph, [1] * len(graph))), random_plan(rng, graph)
        try:
            bound = cut_sum_bound(state, t, plan, Work())
        except Invalid:
            continue
        accepted += 1
        assert sum(prod(t[e] for e in cut) for cut in cuts(graph)) <= bound, (graph, t, plan)
    assert accepted > 400


def test_the_least_cut_is_accepted_and_one_more_is_not():
    for rng in seeds(200):
        graph = random_graph(rng, 18, 8)
        least = min(prod(graph[e][2] for e in cut) for cut in cuts(graph))
        state = read_state(network_of(graph, [1] * len(graph)))
        require_least_cut(state.parties, state.links, least, Work())
        with pytest.raises(Invalid, match="least cut"):
            require_least_cut(state.parties, state.links, least + 1, Work())


def test_a_positive_negativity_is_said_to_be_that_of_white_noise():
    certificate = certify(Network([("A", "B", "0.85"), ("B", "C", "0.85")])).certificate
    assert "N = 23/100; N is for white noise" in check(certificate).reason
