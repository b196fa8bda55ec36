"""Random proofs of a cut packing, most of them wrong, judged by listing every bipartition."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import prod

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import exact_ssw as ssw
from exact_ssw._checker import Work
from exact_ssw._checker.lower.light_cuts import light_side
from tests.checker import brute_force


def least_negativity(graph, fidelities):
    """The full linear program over all joint outcomes with these fidelities."""
    matrices = brute_force.transpositions(graph)
    m = sparse.block_diag(matrices)
    good = [[F[e] == "0" for F in brute_force.patterns(graph)] for e in range(len(graph))]
    sums = np.tile([*good, [1] * len(good[0])], len(matrices))
    result = linprog(
        np.repeat([0, 1], size := m.shape[0]),
        A_ub=sparse.hstack([-m, -sparse.eye(size)]),
        b_ub=np.zeros(size),
        A_eq=np.hstack([sums, 0 * sums]),
        b_eq=[*map(float, fidelities), 1],
    )
    assert result.success
    return result.fun


def test_a_light_cut_is_found_in_any_multigraph_that_has_one():
    draw = random.Random(1)
    for _ in range(600):
        n = draw.randint(2, 8)
        size = draw.randint(0, 3 * n)
        links = [(*draw.sample(range(n), 2), draw.randint(1, 4)) for _ in range(size)]
        sides = (side for k in range(1, n) for side in combinations(range(n), k))
        weight = {s: sum(w for u, v, w in links if (u in s) != (v in s)) for s in sides}
        least = min(weight.values())
        assert not least or light_side(n, links, least, Work()) is None
        assert weight[tuple(light_side(n, links, least + 1, Work()))] == least


def test_a_random_proof_is_valid_just_if_it_is_sound_and_then_its_claim_is_true():
    draw, seen = random.Random(2), Counter()
    for _ in range(700):
        pairs = [draw.sample("ABCD", 2) for _ in range(draw.randint(1, 4))]
        graph = [(u, v, draw.choice([2, 2, 3, 5])) for u, v in pairs]
        places, cuts = range(len(graph)), brute_force.cuts(graph)
        f = [Fraction(draw.choice([0, 6, 12, 16, 18, 19, 20]), 20) for _ in graph]
        sigma = [Fraction(draw.choice([0, 0, 1]), 15) for _ in graph]
        worse = [max(0, x - s) for x, s in zip(f, sigma, strict=True)]
        better = [min(1, x + s) for x, s in zip(f, sigma, strict=True)]
        per_loss = [Fraction(d, d - 1) for _, _, d in graph]

        # The claim is the best that the proof would give if it were sound.
        x = [Fraction(draw.choice([0, 1, 2, 2, 2]), 2) for _ in graph]
        cost = sum(x[e] * (1 - worse[e]) * per_loss[e] for e in places)
        dim = min((graph[e][2] for e in places if x[e]), default=2)
        lower = max(0, (1 - cost) * (dim - 1) / 2)
        *packed, rest = (
            draw.choice([*cuts, *cuts, sorted({draw.choice(places), draw.choice(places)})])
            for _ in range(draw.randint(1, 3))
        )
        y = [min([(1 - better[e]) * per_loss[e] for e in K], default=1) for K in packed]
        y = [weight * Fraction(draw.choice([50, 100, 100, 101]), 100) for weight in y]
        upper = max(0, 1 - sum(y)) * Fraction(prod(graph[e][2] for e in rest) - 1, 2)
        load = [sum(w for K, w in zip(packed, y, strict=True) if e in K) for e in places]
        proof = {"cuts": [{"links": K, "weight": str(w)} for K, w in zip(packed, y, strict=True)]}
        proof |= {"prices": list(map(str, x))} | ({"rest": {"links": rest}} if sum(y) < 1 else {})
        sound = (
            all(sum(x[e] for e in K) >= 1 for K in cuts)
            and all(K in cuts for K in packed + [rest] * (sum(y) < 1))
            and all(load[e] <= (1 - better[e]) * per_loss[e] for e in places)
        )

        verdict = "gme" if lower else "inconclusive" if upper else "biseparable"
        links = [
            {"u": u, "v": v, "dim": d, "fidelity": str(f[e]), "sigma": str(sigma[e])}
            for e, (u, v, d) in enumerate(graph)
        ]
        claim = {"verdict": verdict, "lower": str(lower), "upper": str(upper), "sigmas": "1"}
        document = {"format": "exact-ssw-certificate", "version": 1, "kind": "cut-packing"}
        document |= {"network": {"links": links}, "claim": claim, "proof": proof}
        assert ssw.check(document).valid == sound, document
        seen[verdict if sound else "refused"] += 1
        if sound:
            assert lower - 1e-7 <= least_negativity(graph, worse), document
            assert least_negativity(graph, better) <= upper + 1e-7, document
    assert min(seen[key] for key in ("gme", "inconclusive", "biseparable", "refused")) >= 10
