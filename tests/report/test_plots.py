import math
import xml.etree.ElementTree as ElementTree
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given

from exact_ssw import InputError, Network, certify, formula, plot, read_network, threshold
from exact_ssw._network.model import ends
from exact_ssw._report.plots.network import weakest_side
from exact_ssw._sweep import RandomGraphs, sweep
from exact_ssw._sweep import run as run_module
from exact_ssw._sweep.rows import compute
from tests.support import networks


@pytest.fixture(autouse=True)
def _sweeps_run_in_this_process(monkeypatch):
    monkeypatch.setattr(run_module, "run_locally", lambda jobs, _: (compute(job) for job in jobs))


def curves(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def test_the_curve_of_a_formula_is_the_negativity_and_no_witness_is_above_it():
    result = formula("bilocal")
    linear, logarithmic = map(curves, plot(result).axes)
    p, n = linear["N(p), exact"].T
    assert np.allclose(n, (3 * p**2 - 1) / 4)
    assert (p[0], p[-1]) == pytest.approx((3**-0.5, 1))
    assert np.allclose(10 ** logarithmic["N(p), exact"][1:, 1], n[1:])
    assert "threshold 0.57735" in linear
    witnesses = [points.T for name, points in linear.items() if "witness" in name]
    assert len(witnesses) == 3
    for p, bound in witnesses:
        assert (bound <= (3 * p**2 - 1) / 4 + 1e-9).all()
        assert bound[-1] > 0


def test_a_threshold_out_of_reach_is_drawn_as_a_stretch_on_a_logarithmic_scale():
    result = threshold("complete:12", method="fidelity")
    (axes,) = plot(result).axes
    (stretch,) = axes.patches
    assert stretch.get_x() == float(result.ppt_mixture_up_to)
    assert stretch.get_x() + stretch.get_width() == pytest.approx(float(result.gme_above))
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(math.log10((2**11 - 1) / 2))


@given(networks(max_links=7))
def test_no_bipartition_has_less_entanglement_across_it_than_the_weakest_cut(network):
    def across(side):
        links = zip(network.links, ends(network), strict=True)
        cut = [link for link, (u, v) in links if (u in side) != (v in side)]
        return math.prod(max(1, link.dim * link.fidelity) for link in cut)

    parties = range(len(network.parties))
    sides = [side for size in parties[1:] for side in combinations(parties, size)]
    assert across(weakest_side(network)) == min(map(across, sides))


def test_names_are_drawn_as_text_in_any_kind_of_network(tmp_path):
    names = [r"$\nonsense{$", "<b>&", "東京\x1b", "alone"]
    links = [(names[0], names[1], "0.9"), (names[1], names[0], "0.8", 3), (names[1], names[2])]
    figure = plot(Network(links, names), tmp_path / "network.svg")
    assert ElementTree.parse(tmp_path / "network.svg").getroot().tag.endswith("svg")
    texts = {text.get_text() for text in figure.axes[0].texts}
    assert {r"\$\nonsense{\$", "<b>&", r"東京\x1b", "0.9\nd = 2", "0.8\nd = 3"} <= texts
    assert figure.axes[0].get_title().startswith("Weakest cut: 0 links")


def test_joint_outcomes_give_each_link_its_own_fidelity():
    result = certify(read_network("bilocal", outcomes={"00": 7, "01": 2, "10": 1}))
    axes = plot(result).axes[0]
    assert {"0.9", "0.8"} <= {text.get_text() for text in axes.texts}
    assert axes.get_title().startswith("GME: N ≈ 0.2\n")


def test_the_comparison_shows_the_mean_threshold_of_each_size_and_method():
    result = sweep(RandomGraphs([6, 7], densities=2, graphs=3))
    lines = plot(result).axes[0].lines
    assert len(lines) == 6
    rows = [row for row in result.rows if (row["parties"], row["method"]) == (6, "fidelity")]
    means = np.array([float(row["gme_above"]) for row in rows]).reshape(2, 3).mean(axis=1)
    assert np.allclose(lines[0].get_xydata(), np.column_stack([[1 / 3, 1], means]))


def test_a_sweep_of_visibilities_shows_its_lower_bounds_and_counts_its_errors():
    figure = plot(sweep(["bilocal", "missing.csv"], visibilities=["0.8", "0.5", "1"]))
    (line,) = figure.axes[0].lines
    assert line.get_xydata().tolist() == [[0.5, 0], [0.8, 0.23], [1, 0.5]]
    assert "3 of 6 rows failed" in figure.get_suptitle()
    with pytest.raises(InputError, match="nothing to plot"):
        plot(sweep("missing.csv"))


@pytest.mark.parametrize(
    ("words", "ending", "start"),
    [
        ("formula triangle", "png", b"\x89PNG"),
        ("threshold path:4 --method edge", "svg", b"<?xml"),
        ("certify ring:4 --fidelity 0.9", "PDF", b"%PDF"),
        ("sweep bilocal triangle --fidelity 0.9", "png", b"\x89PNG"),
        ("sweep bilocal ring:4 --task threshold --method edge --method fidelity", "pdf", b"%PDF"),
    ],
)
def test_each_command_writes_its_plot(run, tmp_path, words, ending, start):
    assert run(*words.split(), "--plot", tmp_path / f"plot.{ending}").exit_code == 0
    assert (tmp_path / f"plot.{ending}").read_bytes().startswith(start)


def test_a_plot_that_cannot_be_made_leaves_the_file_alone(tmp_path):
    (tmp_path / "plot.png").write_text("old")
    with pytest.raises(InputError, match="at most 2,000 parties"):
        plot("ring:3000", tmp_path / "plot.png")
    with pytest.raises(InputError, match=r"\.png, \.pdf or \.svg"):
        plot("ring:3", tmp_path / "plot.txt")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_network_in_pieces_is_drawn_as_zero_with_no_threshold():
    (line,) = plot(formula(Network([("A", "B"), ("C", "D")]))).axes[0].lines
    assert (min(line.get_xdata()) < 0.001, max(line.get_xdata())) == (True, 1)
    assert set(line.get_ydata()) == {0}
