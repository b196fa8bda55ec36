"""States from coincidence counts."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from exact_ssw import Link, Network, certify
from exact_ssw._readers.source import Source
from exact_ssw._readers.tomography.estimate import Count, estimate
from tests.support import outside_file

KETS = {"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)}
KETS = {name: np.array(ket) / np.linalg.norm(ket) for name, ket in KETS.items()}
RHO = np.array(
    [
        [0.5, 0.01 + 0.02j, 0, 0.3 - 0.1j],
        [0.01 - 0.02j, 0.06, -0.01j, 0],
        [0, 0.01j, 0.04, -0.02],
        [0.3 + 0.1j, 0, -0.02, 0.4],
    ]
)
PHI = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2


def chances(state, letters="HVDARL"):
    kets = {a + b: np.kron(KETS[a], KETS[b]) for a, b in product(letters, repeat=2)}
    return {name: max(0, np.vdot(ket, state @ ket).real) for name, ket in kets.items()}


N = {name: round(10_000 * chance) for name, chance in chances(RHO).items()}
BASES = {"Z": "HV", "X": "DA", "Y": "RL"}


def rows(row, names=N, counts=N):
    return "".join(row.format(*name, n=counts[name]) + "\n" for name in names)


def four(a, b):
    return [N[x + y] for x in BASES[a] for y in BASES[b]]


def amplitudes(name):
    return ",".join(f"{z.real:.9f}{z.imag:+.9f}j" for letter in name for z in KETS[letter])


ONE = [f"1,0,0,{N[name]},{amplitudes(name)}" for name in chances(RHO, "HVDR")]
TWO = [
    f"1,0,0,0,0,{str(np.multiply(four(a, b), [1, 2, 1, 1]).tolist())[1:-1]},"
    + amplitudes(BASES[a][0] + BASES[b][0])
    for a, b in product(BASES, repeat=2)
]
FILES = {
    "long": "Alice,Bob,counts\n" + rows("{},{},{n}"),
    "reversed": "counts,analyser B,analyser A\n" + rows("{n},{1},{0}"),
    "bare": rows("{} {} {n}"),
    "pairs": "A title\nsetting;singles;Coincidences\n" + rows("|{}{}>;90000;{n}"),
    "sixteen": rows("{}{},{n}", chances(RHO, "HVDR")),
    "times": "a,b,time (s),n\n"
    + "".join(f"{a},{b},{1 + (a == b)},{n * (1 + (a == b))}\n" for (a, b), n in N.items()),
    "drift": rows("{}{} {n}", counts={k: n * (1 + (k[0] in "DA")) for k, n in N.items()}),
    "grid": pd.DataFrame({b: {a: N[a + b] for a in KETS} for b in KETS}).to_csv(),
    "printed": pd.DataFrame({b: {a: N[a + b] for a in KETS} for b in KETS}).to_string() + "\n",
    "rates": "a,b,time,counts (Hz)\n"
    + "".join(f"{a},{b},{1 + (a == b)},{n}\n" for (a, b), n in N.items()),
    "row": pd.DataFrame([N]).add_prefix("N_").to_csv(index=False),
    "bases": "basis A,basis B,++,+-,-+,--\n"
    + "".join(f"{a},{b},{str(four(a, b))[1:-1]}\n" for a, b in product(BASES, repeat=2)),
    "json": json.dumps(N),
    "records": json.dumps([{"a": a, "b": b, "count": n} for (a, b), n in N.items()]),
    "kwiat rows": "\n".join(ONE) + "\n",
    "kwiat script": f"tomo_input = np.array([[{'], ['.join(ONE)}]])\nconf['NQubits'] = 2\n",
    "two detectors": f"conf['Efficiency'] = [1,2,1,1]\ntomo_input=[[{'],['.join(TWO)}]]\n",
}
SWAPPED = {k.translate({82: 76, 76: 82})[0] + k[1]: round(999 * p) for k, p in chances(PHI).items()}


@pytest.fixture
def counted(read, write):
    def counted(content):
        write(content, "counts.txt")
        return read("u,v,counts\nA,B,counts.txt\n")

    return counted


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_state_behind_the_counts(counted, name):
    network = counted(FILES[name])
    assert np.asarray(network.links[0].state) == pytest.approx(RHO, abs=1e-7)
    assert 0.002 < network.links[0].sigma < 0.02
    assert any("linear inversion" in note for note in network.notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (rows("{}{},{n}", chances(RHO, "HVDA")), "too few settings: these 16 fix 9 of the 16"),
        (rows("{}{},{n}", [*chances(RHO, "HVDR")][1:]), "too few settings"),
        (rows("{}{},{n}", counts=SWAPPED), "R and L mean the same"),
        (rows("{}{},0"), "no coincidences"),
        (FILES["bare"].replace("H V", "H Q"), "line 2: the setting 'Q'"),
        (FILES["bare"].replace("H V ", "H V -"), "line 2: the count '-600'"),
        (FILES["bare"].replace("5000", "5.000"), "two readings"),
        (FILES["bare"].replace("\n", " 7\n"), "which of '3', '4' holds the counts"),
        ("run,a,b,n\n" + rows("1,{},{},{n}") + rows("2,{},{},{n}"), "another 'run'"),
        ("a,b,time,n\n" + "".join(f"{a},{b},{t},9\n" for t, (a, b) in enumerate(N)), "a clock"),
        (FILES["row"] + FILES["row"].split()[1] + "\n", "second row"),
        (FILES["kwiat script"].replace("np.array", "open('x')"), "only plain numbers"),
        (FILES["kwiat script"].replace("= 2", "= 1"), "two qubits"),
        ("1,2,3,4,5,6,7,8\n" * 16, "norm 1"),
        ("HH,1\n" * 10_001, "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_counts_that_fix_no_state_are_refused(run, write, content, cause):
    write(content, "counts.txt")
    result = run("certify", write("u,v,counts\nA,B,counts.txt\n"))
    assert result.exit_code == 2
    assert "link A–B: " in result.stderr
    assert cause in result.stderr


def test_shares_give_no_error_bar(counted):
    network = counted(rows("{}{} {n:.6f}", counts=chances(RHO)))
    assert network.links[0].sigma is None


def simulated(state, letters, pairs, runs):
    rng, means = np.random.default_rng(3), chances(state, letters)
    for _ in range(runs):
        counts = [Count(KETS[a], KETS[b], rng.poisson(pairs * p)) for (a, b), p in means.items()]
        matrix, sigma = estimate(Source("simulated"), counts)
        yield np.asarray(matrix), float(sigma), counts


def best_fidelity(state):
    paulis = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    correlations = [[np.trace(state @ np.kron(a, b)).real for b in paulis] for a in paulis]
    x, y, z = np.linalg.svd(correlations, compute_uv=False)
    return (1 + x + y - np.sign(np.linalg.det(correlations)) * z) / 4


@pytest.mark.parametrize("letters", ["HVDARL", "HVDR"])
def test_the_error_bar_is_the_spread_of_repeated_runs(letters):
    runs = list(simulated(RHO, letters, 3000, 150))
    fidelities = [best_fidelity(state) for state, *_ in runs]
    sigma = np.mean([sigma for _, sigma, _ in runs])
    assert np.std(fidelities) == pytest.approx(sigma, rel=0.15)
    assert np.mean(fidelities) == pytest.approx(best_fidelity(RHO), abs=sigma / 3)


def test_the_repair_keeps_the_fidelity_and_adds_no_negativity():
    def negativity(state):
        return -np.linalg.eigvalsh(state.reshape(2, 2, 2, 2).swapaxes(1, 3).reshape(4, 4))[0]

    state, repaired = 0.8 * PHI + np.diag([0, 0.2, 0, 0]), 0
    for found, _, counts in simulated(state, "HVDR", 2000, 20):
        kets = [np.kron(count.first, count.second) for count in counts]
        design = [np.outer(ket.conj(), ket).ravel() for ket in kets]
        plain = np.linalg.solve(design, [count.coincidences for count in counts]).reshape(4, 4)
        plain /= np.trace(plain)
        repaired += np.linalg.eigvalsh(plain)[0] < 0
        assert np.linalg.eigvalsh(found)[0] > 0
        assert best_fidelity(found) == pytest.approx(best_fidelity(plain), abs=1e-6)
        assert negativity(found) <= negativity(plain) + 1e-6
    assert repaired > 10


def test_an_estimate_is_not_twirled_where_that_could_rule_out_gme():
    """The Bell weights are 0.56, 0.42, 0.06 and −0.04."""
    state = np.diag([0.31, 0.19, 0.19, 0.31]) + np.fliplr(np.diag([0.25, 0.23, 0.23, 0.25]))
    counts = [Count(KETS[a], KETS[b], round(1e4 * p)) for (a, b), p in chances(state).items()]
    link = Link(0, 1, state=estimate(Source("counts"), counts)[0])
    assert link._source.noise > 0.05
    assert certify(Network([link])).upper == pytest.approx(0.06)


def test_perfect_counts_give_a_perfect_link_with_an_error_bar(counted):
    counts = {name: round(1000 * chance) for name, chance in chances(PHI).items()}
    (link,) = counted(rows("{}{} {n}", counts=counts)).links
    assert 0.99999 < link.fidelity < 1
    assert link.sigma > 0


@pytest.mark.parametrize(
    ("name", "fidelity", "least"),
    [
        ("kwiat/bell_psi_data.txt", 0.870, "-0.085"),
        ("kwiat/pythoneval_video.txt", 0.972, "-0.032"),
        ("twin_photons/counts.csv", 0.997, "-0.027"),
    ],
)
def test_published_counts_give_their_fidelities(read, name, fidelity, least):
    path = outside_file(f"tomography/{name}")
    network = read(f"u,v,counts\nA,B,{path}\nB,C,{path}\n")
    assert float(network.links[0].fidelity) == pytest.approx(fidelity, abs=1e-3)
    assert any(f"eigenvalue {least}" in note for note in network.notes)
    assert certify(network, sigmas=3).verdict == "gme"
