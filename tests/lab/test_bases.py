"""Passes and trials in fixed bases."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq
from scipy.stats import binom

from exact_ssw import InputError, Network, certify, lab
from exact_ssw.lab import _tails
from exact_ssw.lab._balls import precise
from exact_ssw.lab._bases import evened
from tests.support import ROOT

GOOD = {"z": (590, 600), "x": (470, 500), "y": (515, 550)}
HEADER = "link,basis,passes,trials\n"


def test_a_table_by_basis_gives_bounds_that_certify():
    path = ROOT / "tests" / "data" / "awkward" / "passes_basis.csv"
    rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
    network = Network(row[:2] for row in rows[::3])
    evidence = lab.p_value(network, path)
    assert evidence.p_value < 1e-6
    assert certify(evidence.bounds).verdict == "gme"
    assert any("did not depend on the basis" in text for text in evidence.assumptions)
    assert not any("drawn uniformly" in text for text in evidence.assumptions)
    records = [{r[2]: (int(r[3]), int(r[4])) for r in rows[e : e + 3]} for e in range(0, 21, 3)]
    assert lab.p_value(network, records) == evidence


@pytest.mark.parametrize("bases", ["zxy", "zx"])
def test_the_p_value_is_the_closed_form_on_two_links(bases):
    """Two equal links are GME just above the visibility 1/√3, or the fidelity (1 + √3)/4."""
    own = {basis: GOOD[basis] for basis in bases}
    rate, count = np.mean([k / n for k, n in own.values()]), len(bases)
    edge = (1 + math.sqrt(3)) / 4 * (1 - 1 / count) + 1 / count
    divergence = rate * math.log(rate / edge) + (1 - rate) * math.log((1 - rate) / (1 - edge))
    found = math.log(lab.p_value("bilocal", [own, own]).p_value)
    assert 0 <= found - (math.log(2) - 500 * count * divergence) < 0.01


@pytest.mark.parametrize("trials", [(4, 4, 4), (2, 9, 5), (12, 3)])
@pytest.mark.parametrize("chances", [(1, 0.5, 0.5), (0.5, 1, 0.5), (0.7, 0.7, 0.7), (0.1, 0.9, 0)])
def test_the_tail_bound_is_above_the_exact_tail(trials, chances):
    chances = chances[: len(trials)]
    mean = fmpq(round(10 * sum(chances)), 10 * len(trials))
    masses = [binom.pmf(range(n + 1), n, p) for n, p in zip(trials, chances, strict=True)]
    outcomes = {}
    for passes in product(*(range(n + 1) for n in trials)):
        tally = evened(list(zip(passes, trials, strict=True)))
        outcomes[tally] = outcomes.get(tally, 0) + math.prod(map(np.take, masses, passes))
    tail = 0
    with precise():
        for tally in sorted(outcomes, reverse=True):
            tail += outcomes[tally]
            assert tail <= float(_tails.chernoff(*tally, mean).exp()) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("links", "trials"),
    [
        ([(0.7886, 0.7886, 0.7886)] * 2, (200, 200, 200)),  # White noise at the threshold.
        ([(1, 1, 1), (1, 0.5, 0.5)], (2000, 20, 20)),  # |00⟩, measured mostly in Z.
        ([(1, 1), (1, 0.5)], (2000, 30)),
    ],
)
def test_small_p_values_are_as_rare_as_they_say_without_gme(links, trials):
    rng, runs = np.random.default_rng(5), 100

    def record(chances):
        return {b: (rng.binomial(n, p), n) for b, n, p in zip("zxy", trials, chances, strict=False)}

    found = [lab.p_value("bilocal", list(map(record, links))).p_value for _ in range(runs)]
    for level in (Fraction(1, 20), Fraction(1, 5), Fraction(1, 2)):
        assert sum(p <= level for p in found) <= runs * level


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "1,Z,9,9\n1,X,9,9\n2,Z,9,9\n", "link 1–2 has one basis"),
        (HEADER + "1,Z,9,9\n1,HV,9,9\n", "line 3: .* for this basis already"),
        (HEADER + "1,Z,9,9\n1,ZX,9,9\n", "line 3: 'ZX' is no basis"),
        (HEADER + "1,Z,9,9\n1,X,9,9\n", "no row for link 2"),
        ("link,basis,passes,trials,measurement\n1,Z,9,9,bell\n", "for local measurements"),
    ],
)
def test_records_that_do_not_fit_are_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        lab.p_value("bilocal", tmp_path / "a.csv")


def test_a_separable_link_does_not_pass_by_being_measured_in_its_own_basis():
    product_state = {"z": (2000, 2000), "x": (10, 20), "y": (10, 20)}
    evidence = lab.p_value("bilocal", [GOOD, product_state])
    assert evidence.p_value == 1
    assert "in fixed bases" in str(evidence)


def test_fixed_bases_are_local_and_for_qubits():
    with pytest.raises(InputError, match="for qubits"):
        lab.p_value(Network([("A", "B", None, 3)]), [GOOD])
    with pytest.raises(InputError, match="of local measurements"):
        lab.p_value("bilocal", [GOOD, GOOD], measurement="bell")
