"""LaTeX and plots for links that are not isotropic."""

import pytest

import exact_ssw as ssw
from exact_ssw._report.plots.network import weakest_side
from tests.report.test_latex import compiles, flat, needs_tex, together
from tests.support import ROOT

PHRASES = {
    "matrices": "0.29i",
    "kinds": "Two visibilities",
    "kinds_sigmas": "white noise",
    "product": r"\bigotimes_{e \in K}X_e",
    "twirl": "Werner link",
}


def stored(name):
    return ssw.Certificate.load(ROOT / "tests" / "data" / "format_1" / f"negativity_{name}.json")


@pytest.mark.parametrize(("name", "phrase"), PHRASES.items())
def test_the_text_tells_of_each_kind(name, phrase):
    assert phrase in flat(stored(name))


@needs_tex
def test_every_kind_and_its_rules_fit_the_page(tmp_path):
    compiles(tmp_path, together(map(stored, PHRASES)))


def test_a_good_werner_link_is_not_drawn_as_the_weakest_cut():
    links = [ssw.Link(0, 1, antisymmetric=1, dim=3), ssw.Link(1, 2, "0.6")]
    assert weakest_side(ssw.Network(links)) == {2}
