"""Whatever is done to a file, the reader answers or refuses. benchmarks/fuzz.py runs longer."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from exact_ssw import InputError, read_network
from tests.support import ROOT

EXAMPLES = sorted((ROOT / "examples" / "formats").iterdir())
PIECES = st.binary(max_size=3) | st.sampled_from(
    [text.encode() for text in (*'\n\t ",;#%()[]{}<>&*:-/\\±', "1e999", "null", "9" * 5000)]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=3)


def outcome(path):
    """The network, or the message of the refusal. Any other exception fails the test."""
    try:
        if path.stem in ("outcomes", "witness"):
            return read_network("triangle", outcomes=path)
        return read_network(path, need_fidelity=path.stem != "sequence")
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(edits=EDITS)
def test_a_damaged_file_is_read_or_refused_by_name(write, example, edits):
    data = example.read_bytes()
    for where, length, piece in edits:
        start = int(where * len(data))
        data = data[:start] + piece + data[start + length :]
    path = write(data, example.name)
    result = outcome(path)
    assert result.startswith(str(path)) if isinstance(result, str) else len(result.parties) >= 2


@pytest.mark.parametrize("name", ["triangle.gml", "triangle.graphml", "node_link.json"])
def test_a_graph_file_cut_off_anywhere_is_refused(write, name):
    data = (ROOT / "examples" / "formats" / name).read_bytes().rstrip()
    assert all(isinstance(outcome(write(data[:end], name)), str) for end in range(len(data)))
