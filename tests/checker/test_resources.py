"""Short certificates that ask for much. Each is refused before the time or memory is spent."""

import pytest
from flint import fmpz, fmpz_poly

from exact_ssw._checker import Invalid, TooLarge
from exact_ssw._checker.algebraic import read_root
from exact_ssw._checker.chains import lower_bound, upper_bound
from exact_ssw._checker.document import FORMAT, verify
from exact_ssw._checker.fields import MAX_HELD_BITS, Work
from exact_ssw._checker.state import read_state

LONG = f"1/{fmpz(7) ** 400_000}"


def star(links, **fields):
    return {"links": [{"u": "hub", "v": str(e), "dim": 2, **fields} for e in range(links)]}


def program(rule, links, **block):
    symmetry = {"classes": [[e] for e in range(links)], "generators": []}
    cuts = [{"cut": [1] * links, "blocks": [{"outside": [0] * links, **block}]}] if block else []
    return [{"rule": rule, "symmetry": symmetry, "cuts": cuts}]


def test_room_that_is_kept_adds_up_and_other_room_does_not():
    work = Work()
    for keep in (False, False, True):
        work.hold(3, "a table", MAX_HELD_BITS // 4, keep=keep)
    with pytest.raises(TooLarge, match=r"a table .* memory"):
        work.hold(2, "a table", MAX_HELD_BITS // 4)


@pytest.mark.parametrize("rule", ["witness", "decomposition"])
def test_a_long_unit_is_not_multiplied_into_many_values(rule):
    values = " ".join(map(str, range(2**13)))
    chain = program(rule, 13, unit="9" * 500_000, values=values)
    bound = lower_bound if rule == "witness" else upper_bound
    with pytest.raises(TooLarge, match=r"reading the blocks .* memory"):
        bound(read_state(star(13, fidelity="1")), chain, Work())


@pytest.mark.parametrize("shares", [False, True])
def test_one_long_value_is_not_copied_into_many_entries(shares):
    (step,) = program("decomposition", 13, unit="9" * 500_000, values=" ".join("1" * 2**13))
    with pytest.raises(TooLarge, match="memory"):
        upper_bound(read_state(star(13, fidelity="1")), [step | {"shares": shares}], Work())


def test_long_fidelities_are_not_multiplied_out_over_many_patterns():
    state = read_state(star(17, fidelity=f"1/{7**600}"))
    with pytest.raises(TooLarge, match=r"the probabilities .* memory"):
        upper_bound(state, program("decomposition", 17), Work())


@pytest.mark.parametrize(
    ("kind", "network", "claim", "proof", "purpose"),
    [
        (
            "negativity",
            star(3000, fidelity="1/2", sigma="1/4"),
            {"verdict": "inconclusive", "lower": "0", "upper": "1", "sigmas": LONG},
            {"lower": [], "upper": []},
            "moving the fidelities",
        ),
        (
            "negativity",
            star(3000, fidelity="0"),
            {"verdict": "inconclusive", "lower": "0", "upper": "1"},
            {
                "lower": [],
                "upper": [{"rule": "raise", "links": list(range(3000)), "fidelity": LONG}, {}],
            },
            "raising fidelities",
        ),
        (
            "threshold",
            star(3000),
            {"methods": [{"method": "edge", "gme_above": LONG}]},
            {"methods": [[]]},
            "setting the visibility",
        ),
        (
            "formula",
            star(3000),
            {"tree": {"zero_up_to": LONG, "positive_from": "1"}},
            {"rule": "tree"},
            "setting the visibility",
        ),
    ],
    ids=["sigmas", "raise", "threshold", "formula"],
)
def test_one_long_number_is_charged_for_every_link(kind, network, claim, proof, purpose):
    parts = {"network": network, "claim": claim, "kind": kind, "proof": proof}
    with pytest.raises(TooLarge, match=purpose):
        verify({"format": FORMAT, "version": 1, **parts})


def test_joining_cuts_is_stopped_by_the_budget_when_the_links_lie_61_apart():
    """Python hashes 2^e and 2^(e + 61) alike. Such keys would make this quadratic."""
    state = read_state(star(61 * 20, fidelity="1"))
    plan = {"by": "elimination", "order": [*state.parties[1:], "hub"]}
    sides = [[str(61 * i)] for i in range(20)]
    step = {"rule": "bond", "cut_sum": "0", "sum": plan, "sides": sides, "floor": "0"}
    with pytest.raises(TooLarge, match="joining cuts"):
        lower_bound(state, [step], Work(2 * 10**7))


def number(poly):
    return {"minimal_polynomial": [str(c) for c in poly.coeffs()[::-1]], "interval": ["0", "2"]}


def test_a_polynomial_that_splits_modulo_every_prime_is_charged_for_its_pieces():
    hard = fmpz_poly.swinnerton_dyer(9)
    with pytest.raises(TooLarge, match="factoring"):
        read_root(number(hard), Work(10**9))
    easy = fmpz_poly([-2] + [0] * 511 + [1])
    assert read_root(number(easy), Work(10**9)).polynomial == easy


@pytest.mark.parametrize("other", [[0, 1], [-3, 1], [-2] + [0] * 69 + [1]])
def test_a_long_polynomial_with_a_factor_is_no_minimal_polynomial(other):
    with pytest.raises(Invalid, match="not irreducible"):
        read_root(number(fmpz_poly([-2] + [0] * 69 + [1]) * fmpz_poly(other)), Work())
