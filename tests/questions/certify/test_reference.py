"""Values that other solvers found, reproduced through the whole product."""

from fractions import Fraction

import exact_ssw as ssw
from tests.support import reference_cases, reference_network


def assert_exact(case):
    result = ssw.certify(reference_network(case))
    expected = Fraction(case["negativity"])
    assert (result.lower, result.upper, result.exact) == (expected, expected, True)
    assert result.verdict in (["gme"] if expected else ["ppt-mixture", "biseparable"])
    claim = result.certificate.to_dict()["claim"]
    assert claim["lower"] == claim["upper"] == case["negativity"]


@reference_cases("negativity")
def test_the_negativity_of_independent_links_comes_out_exactly(case):
    assert_exact(case)


@reference_cases("correlated")
def test_the_negativity_of_joint_outcomes_comes_out_exactly(case):
    assert_exact(case)
