"""Networks, reference values and hypothesis strategies that many tests share."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

from exact_ssw import Network
from exact_ssw._certificates.file import network_json
from exact_ssw._checker.chains import lower_bound, upper_bound
from exact_ssw._checker.fields import Work
from exact_ssw._checker.state import read_state

ROOT = Path(__file__).parent.parent
REFERENCE = json.loads((ROOT / "tests" / "data" / "reference_values.json").read_text())


def outside_file(name):
    """A network file that belongs to other people and lies outside the project, or a skip."""
    path = ROOT.parent / "shared" / "networks" / name
    if not path.exists():
        pytest.skip(f"the third-party file {name} is not at hand")
    return path


def reference_cases(group):
    return pytest.mark.parametrize("case", REFERENCE[group], ids=lambda case: case["name"])


def reference_network(case):
    network = Network(case["links"], outcomes=case.get("outcomes"))
    return network.with_values(dim=case.get("dim"))


FIDELITIES = st.sampled_from(
    [Fraction(f) for f in ("17/20", "19/20", "3/4", "1", "3/5", "99/100", "1/2", "1/4", "0")]
)


@st.composite
def networks(draw, max_parties=5, max_links=5, dims=(2, 3), fidelities=FIDELITIES):
    """Connected multigraphs. Their links come in few kinds, so that symmetry is common."""
    parties = draw(st.integers(2, min(max_parties, max_links + 1)))
    pairs = [(draw(st.integers(0, v - 1)), v) for v in range(1, parties)]
    possible = [(u, v) for v in range(parties) for u in range(v)]
    extra = draw(st.integers(0, max_links - len(pairs)))
    pairs += [draw(st.sampled_from(possible)) for _ in range(extra)]
    kinds = draw(st.lists(st.tuples(fidelities, st.sampled_from(dims)), min_size=1, max_size=3))
    return Network(
        [(*pair, *draw(st.sampled_from(kinds))) for pair in draw(st.permutations(pairs))]
    )


def checker_state(network):
    return read_state(network_json(network))


def checked(network, bound):
    """What the checker derives from a bound's proof."""
    state, proof = checker_state(network), json.loads(json.dumps(bound.proof))
    if bound.side == "lower":
        return lower_bound(state, proof, Work())
    return upper_bound(state, proof, Work())[0]
