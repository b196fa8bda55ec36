"""What stands beside counts, matrices and visibilities is used, refused or warned of."""

import json
from itertools import product

import numpy as np
import pytest

from exact_ssw import InputError, Link, Network, certify, check

KETS = {"H": (1, 0), "V": (0, 1), "D": (1, 1), "A": (1, -1), "R": (1, 1j), "L": (1, -1j)}
KETS = {name: np.array(ket) / np.linalg.norm(ket) for name, ket in KETS.items()}
TARGET = np.array([1, 0, 0, np.exp(0.2j)]) / np.sqrt(2)
RHO = 0.85 * np.outer(TARGET, TARGET.conj()) + 0.15 * np.eye(4) / 4
FIDELITY = pytest.approx(0.8875, abs=5e-4)
DEPHASED = np.array([[0.5, 0, 0, 0.085], [0, 0, 0, 0], [0, 0, 0, 0], [0.085, 0, 0, 0.5]])
MOVED = abs(RHO)[[0, 1, 3, 2]][:, [0, 1, 3, 2]]
LABELS = ["HH", "HV", "VV", "VH"]


def counts(state):
    kets = {a + b: np.kron(KETS[a], KETS[b]) for a, b in product(KETS, repeat=2)}
    return {name: round(80_000 * np.vdot(ket, state @ ket).real) for name, ket in kets.items()}


N = counts(RHO)
TIMES = {name: 5 if n < 10_000 else 1 for name, n in N.items()}


def table(header, row, given=N):
    values = ({"i": i, "s": s, "n": n, "t": TIMES[s]} for i, (s, n) in enumerate(given.items()))
    lines = (row.format(nt=v["n"] * v["t"], share=v["n"] / 80_000, **v) for v in values)
    return "\n".join([header, *lines, ""])


def block(matrix):
    return "".join(",".join(f"{x:.4f}" for x in row) + "\n" for row in matrix)


@pytest.fixture
def link(read, write):
    """The fidelity of the link that a file gives, and the warnings."""

    def link(column, text):
        name = write(text, "x.json" if text[0] == "{" else "x.csv").name
        network = read(f"u,v,{column}\nP,Q,{name}\n")
        warnings = " ".join(note for note in network.notes if note.startswith("warning"))
        return float(network.links[0].fidelity), warnings

    return link


CLOCKS = ["meas. time (s)", "counting time", "dwell", "live time", "T_int", "time_min", "shots"]
GRID = ",H,V,D,A,R,L,time\n" + "".join(
    f"{a},{','.join(str(t * N[a + b]) for b in KETS)},{t}\n"
    for a, t in zip(KETS, [1, 2] * 3, strict=True)
)


@pytest.mark.parametrize(
    "text",
    [
        *(table(f"setting,counts,{clock}", "{s},{nt},{t}") for clock in CLOCKS),
        table("setting,counts,time,duration", "{s},{nt},1200,{t}"),
        table("setting,counts,T (K)", "{s},{n},{t}"),
        table("setting,counts,coincidences (accidental)", "{s},{n},{t}"),
        table("n,setting,counts,singles A,HWP (deg)", "{i},{s},{n},{nt},{t}"),
        GRID,
        json.dumps({"counts": {s: n * TIMES[s] for s, n in N.items()}, "time": TIMES}),
    ],
    ids=lambda text: text[:40],
)
def test_times_are_allowed_for_and_nothing_else_is_taken_for_them(link, text):
    assert link("counts", text) == (FIDELITY, "")


@pytest.mark.parametrize(
    "header",
    [
        *(f"setting,counts ({unit}),time" for unit in ("s^-1", "s⁻¹", "per 10 s", "/min", "MHz")),
        "setting,counts,time\n,Hz,s",
    ],
)
def test_a_rate_is_not_divided_by_its_time(link, header):
    fidelity, warnings = link("counts", table(header, "{s},{n},{t}"))
    assert fidelity == FIDELITY
    assert "rates" in warnings


def test_a_share_is_not_divided_by_its_shots(link):
    assert link("counts", table("setting,counts,shots", "{s},{share},{t}"))[0] == FIDELITY


@pytest.mark.parametrize("name", ["Messzeit", "Δt (s)", "run time", "C_AB"])
def test_unknown_numbers_beside_counts_get_a_warning(link, name):
    assert name in link("counts", table(f"setting,counts,{name}", "{s},{nt},{t}"))[1]


def one_row(names, values):
    return f"{','.join(names)}\n{','.join(map(str, values))}\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("n,setting,events", "{i},{s},{n}"), "cannot tell which"),
        (table("setting,counts,time,dwell", "{s},{nt},{t},{n}"), "keep one"),
        (one_row([*N, *N], [*N.values()] * 2), "heads two columns"),
        (one_row([*N, *(f"t_{s}" for s in N)], [*N.values(), *TIMES.values()]), "unequal times"),
        (json.dumps({"counts": N, "times": [*TIMES.values()]}), "by setting"),
    ],
    ids=lambda text: text[:20],
)
def test_doubtful_counts_are_refused(link, text, cause):
    with pytest.raises(InputError, match=cause):
        link("counts", text)


def test_the_first_letter_of_a_basis_is_its_first_outcome(link):
    n = counts(DEPHASED)
    rows = (
        f"{'/'.join(p)},{'/'.join(q)},{','.join(str(n[a + b]) for a in p for b in q)}\n"
        for p, q in product(["HV", "DA", "RL"], ["HV", "DA", "LR"])
    )
    assert link("counts", "a,b,++,+-,-+,--\n" + "".join(rows)) == (pytest.approx(0.585), "")


def test_a_mirrored_analyser_gets_a_warning(link):
    n, mirror = counts(DEPHASED), str.maketrans("RL", "LR")
    mirrored = {a + b: n[a + b.translate(mirror)] for a, b in n}
    assert "R and L" in link("counts", table("setting,counts", "{s},{n}", mirrored))[1]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"# {labels}\n{block(MOVED)}"
            for labels in ("ee eg gg ge", "SS, SL, LL, LS", "00 01 11 10, 20 s each")
        ),
        f"# H1H2 H1V2 V1V2 V1H2\n{block(MOVED)}",
        json.dumps({"columns": LABELS, "index": LABELS, "data": MOVED.tolist()}),
        json.dumps({"rho": MOVED.tolist(), "meta": {"basis": LABELS}}),
        f"# Bell state, phase 0.2 rad, error 1%\n{block(RHO.real)}{block(RHO.imag)}",
        f"real\n{block(RHO.real)}imag\n{block(RHO.imag)}",
    ],
    ids=lambda text: text[:20],
)
def test_a_matrix_is_read_as_its_remarks_say(link, text):
    assert link("state", text) == (FIDELITY, "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"magnitude\n{block(abs(RHO))}phase (rad)\n{block(np.angle(RHO))}", "neither a real"),
        (f"Re(rho)\n{block(RHO.real)}errors\n{block(np.full((4, 4), 0.004))}", "neither a real"),
        (f"|rho|\n{block(abs(RHO))}", "neither a real"),
        (json.dumps({"rho_abs": abs(RHO).tolist()}), "neither a real"),
        (f"# Bell-state representation\n{block(np.eye(4) / 4)}", "basis is unknown"),
        (json.dumps({"rho": MOVED.tolist(), "note": "in the Bell basis"}), "basis is unknown"),
        (json.dumps({"rho": MOVED.tolist(), "detectors": LABELS}), "may be the order"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_matrix_in_a_product_basis_is_refused(link, text, cause):
    with pytest.raises(InputError, match=cause):
        link("state", text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"Real part\n{block(RHO.real)}", "real part"),
        (json.dumps({"real": RHO.real.tolist()}), "real part"),
        (f"# Bell diagonal state\n{block(np.diag([0.9, 0.05, 0.03, 0.02]))}", "Bell's"),
    ],
    ids=lambda text: text[:20],
)
def test_a_doubtful_matrix_gets_a_warning(link, text, doubt):
    assert doubt in link("state", text)[1]


@pytest.mark.parametrize(
    ("text", "columns", "fidelity"),
    [
        ("u,v,H/V,D/A\nP,Q,0.02,0.03\n", {"H/V": "qz", "D/A": "qx"}, 0.95),
        ("u,v,H/V (%),D/A (%)\nP,Q,2,3\n", {"H/V (%)": "qz", "D/A (%)": "qx"}, 0.95),
        ("u,v,qz (%),qx\nP,Q,1.2,0.4\n", {"qx": "qx%"}, 0.984),
    ],
)
def test_doubtful_units_stop_the_run_until_they_are_named(read, refusal, text, columns, fidelity):
    assert "the column" in refusal(text)
    assert float(read(text, columns=columns).links[0].fidelity) == fidelity


def test_a_claim_with_sigmas_is_not_about_all_bell_weights_of_a_fidelity():
    def ring(weights):
        return Network(Link(e, (e + 1) % 3, bell=weights, sigma="0.001") for e in range(3))

    assert certify(ring(["0.61", "0.39", 0, 0])).verdict == "gme"
    result = certify(ring(["0.61", "0.13", "0.13", "0.13"]), sigmas=1)
    assert result.upper == 0
    assert "at any other fidelity for white noise" in check(result.certificate).reason
