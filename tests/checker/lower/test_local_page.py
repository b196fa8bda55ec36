"""A second checker for the rule ``local``, written from its page, on steps that nobody tuned.

It lists every pattern and shares no code with the first. Its balls have 200 bits.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import inf, nextafter, prod
from random import Random

import pytest
from flint import arb, ctx, fmpq

import exact_ssw as ssw
from exact_ssw._base.numbers import to_fraction
from exact_ssw._checker import Work
from exact_ssw._checker.lower.local import WHOLE, local_bound
from tests.support import checker_state

TINY = Fraction(1, 10**400)
FIDELITIES = [0, TINY, Fraction(1, 2), Fraction(9, 10), Fraction(999, 1000), 1 - TINY, 1]


def subsets(links):
    return [frozenset(s) for k in range(len(links) + 1) for s in combinations(links, k)]


def random_cover(rng, network):
    """Trees that branch and stop at random, and the sets of their leaves."""
    order, sets = rng.sample(network.parties, len(network.parties)), set()

    def tree(root, side):
        ends = enumerate({side.get(link.u), side.get(link.v)} for link in network.links)
        cut = [e for e, sides in ends if sides == {True, False}]
        undecided = [party for party in order if party not in side]
        if undecided and (not cut or rng.random() < 0.6):
            party = rng.choice(undecided)
            below = [tree(root, side | {party: inside}) for inside in (True, False)]
            return " ".join([str(order.index(party) - root), *below])
        chosen = rng.sample(cut, rng.randint(1, len(cut)))
        sets.add(frozenset(chosen))
        return "." if len(chosen) == len(cut) else "." + ",".join(map(str, chosen))

    trees = [
        tree(root, dict.fromkeys(order[:root], False) | {order[root]: True})
        for root in range(1, len(order))
    ]
    return {"order": order, "trees": trees}, sets


def counts(step, links):
    return tuple(len(links & set(members["links"])) for members in step["classes"])


def random_step(rng, network):
    cover, sets = random_cover(rng, network)
    which, classes = [rng.randrange(3) for _ in network.links], []
    for place in range(3):
        links = [e for e, c in enumerate(which) if c == place]
        dim = rng.choice([2, min([1000, *(network.links[e].dim for e in links)])])
        discount = rng.choice([f"1/{dim + 1}", "2/3", "1"])
        classes.append({"links": links, "dim": dim, "discount": discount})
    level = rng.choice(["-1", f"1/{2**63}", "1/100", "1/4", "1", str(2**63)])
    step = {"rule": "local", "level": level, "shared": rng.randrange(5), "classes": classes}
    tables = []
    for k in sorted({counts(step, J) for J in sets}):
        # Values that rise with the antisymmetric links give a witness that may be negative.
        cells, rise = product(*(range(n + 1) for n in k)), rng.choice([1, 3])
        tops = (WHOLE * (rise == 1 or any(a)) // rise ** (sum(k) - sum(a)) for a in cells)
        values = (rng.choice([top, top, max(0, top - 1), rng.randint(0, top)]) for top in tops)
        tables.append({"counts": list(k), "values": " ".join(map(str, values))})
    return step | {"tables": tables, "cover": cover}, sets


def of_links(step, key):
    return {e: Fraction(members[key]) for members in step["classes"] for e in members["links"]}


def excess(step, J):
    """u_J at each subset of J."""
    dim, discount, k = of_links(step, "dim"), of_links(step, "discount"), counts(step, J)
    (values,) = (table["values"] for table in step["tables"] if tuple(table["counts"]) == k)
    r = dict(zip(product(*(range(n + 1) for n in k)), map(int, values.split()), strict=True))

    def factor(e, S, A):
        return 1 / (2 * discount[e]) if e in S else (1 - dim[e] if e in A else 1 + dim[e]) / 2

    def transposed(S):
        return sum(r[counts(step, A)] * prod(factor(e, S, A) for e in J) for A in subsets(J))

    return {S: max(0, Fraction(step["level"]) + transposed(S) / WHOLE) for S in subsets(J)}


def pieces(step, sets):
    """Each as its records, with their rounded values."""
    shared, found = {}, []
    for J in sets:
        u = {S: x and max(1e-12, nextafter(float(x), inf)) for S, x in excess(step, J).items()}
        records = [S for S in u if u[S] > max((u[T] for T in u if T < S), default=0)]
        found.append({S: u[S] for S in records if len(S) > step["shared"]})
        shared |= {S: max(u[S], shared.get(S, 0)) for S in records if len(S) <= step["shared"]}
    return found + [{S: x} for S, x in shared.items()]


def ball(x):
    return arb(fmpq(*x.as_integer_ratio()))


def harris(all_pieces, good):
    """The integral of lemma 3."""
    chances, laws = [(ball(x), ball(1 - x)) for x in good], [Counter() for _ in all_pieces]
    for law, records in zip(laws, all_pieces, strict=True):
        links = frozenset().union(*records)
        for F in subsets(links):
            value = max((x for S, x in records.items() if S <= F), default=0)
            law[value] += prod((chances[e][e in F] for e in links), start=arb(1))
    integral = arb(0)
    for low, high in pairwise(sorted({0}.union(*laws))):
        hazard = arb(0)
        for law in laws:
            below = sum((p for x, p in law.items() if x < high), arb(0))
            reached = sum((p for x, p in law.items() if x >= high), arb(0))
            hazard += reached / below.sqrt() if below > 0 else 10**6
        integral -= (arb(high) - low) * (-hazard).expm1()
    return integral


def random_network(rng, dims):
    n = rng.randint(2, 4)
    pairs = [(rng.randrange(v), v) for v in range(1, n)]
    pairs += [rng.sample(range(n), 2) for _ in range(rng.randint(0, 6 - n))]
    return ssw.Network([(*pair, rng.choice(FIDELITIES), rng.choice(dims)) for pair in pairs])


@pytest.mark.parametrize("seed", range(60))
def test_rounding_lowers_the_value_of_the_page_and_by_little(seed, monkeypatch):
    rng = Random(seed)
    network = random_network(rng, [2, 3, 10**6])
    step, sets = random_step(rng, network)
    value = to_fraction(local_bound(checker_state(network), step, Work()))
    f, discount = [link.fidelity for link in network.links], of_links(step, "discount")
    a = [x + discount[e] * (1 - x) for e, x in enumerate(f)]
    monkeypatch.setattr(ctx, "prec", 200)
    all_pieces = pieces(step, sets)
    integral = harris(all_pieces, [x / a[e] for e, x in enumerate(f)])
    top = max((x for records in all_pieces for x in records.values()), default=0)
    found = ball(Fraction(step["level"]) - value / prod(a))
    assert integral <= found <= integral * (1 + 2e-7) + top * 1e-9


@pytest.mark.parametrize("seed", range(25))
def test_any_step_is_a_witness_and_joint_outcomes_get_at_most_its_mean(seed):
    rng = Random(seed)
    links = random_network(rng, [2, 3, 7]).links
    patterns = {
        F: "".join("01"[e in F] for e in range(len(links))) for F in subsets(range(len(links)))
    }
    # Links that fail together, or never together: Harris's inequality holds for neither.
    seen = rng.sample(list(patterns.values())[1:], min(len(patterns) - 1, 3))
    outcomes = {"0" * len(links): Fraction(9, 10)} | dict.fromkeys(
        seen, Fraction(1, 10 * len(seen))
    )
    network = ssw.Network(links, outcomes=outcomes)
    step, sets = random_step(rng, network)
    u, discount = {J: excess(step, J) for J in sets}, of_links(step, "discount")
    level = Fraction(step["level"])
    w = {
        text: prod(discount[e] for e in F) * (max(u[J][F & J] for J in sets) - level)
        for F, text in patterns.items()
    }
    value = to_fraction(local_bound(checker_state(network), step, Work()))
    mean = sum(p * w[text] for text, p in outcomes.items())
    assert 0 <= -mean - value < 1e-11 * (1 + abs(level) + abs(mean))
    assert ssw.witness(network, w).scale <= 1
