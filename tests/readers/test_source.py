import codecs
import gzip
import io
import pickle

import networkx as nx
import pytest

from exact_ssw import InputError, Network, read_network
from exact_ssw._readers import as_network

TEXT = "u,v,fidelity\nZürich,Genève,0.85 ± 0.01\nGenève,Köln,0.9 ± 0.02\n"
NETWORK = Network([("Zürich", "Genève", "0.85", 2, "0.01"), ("Genève", "Köln", "0.9", 2, "0.02")])


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_encodings_and_line_ends_change_nothing(read, encoding, line_end):
    network = read(TEXT.replace("\n", line_end).encode(encoding))
    assert (network, network.notes) == (NETWORK, ())


def test_a_windows_code_page_is_read_with_a_warning(read):
    network = read(TEXT.encode("cp1252"))
    assert network == NETWORK
    assert network.notes[0].startswith("warning: ")
    assert "line 2: the encoding is not UTF-8" in network.notes[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1251", ("Анна", "Борис", "Вера")), ("cp932", ("東京", "表", "大阪"))],
)
def test_another_code_page_can_change_only_the_spelling_of_names(read, encoding, names):
    network = read("u,v,F\n{0},{1},0.8\n{1},{2},0.9\n".format(*names).encode(encoding))
    a, b, c = network.parties
    assert network == Network([(a, b, "0.8"), (b, c, "0.9")])


def test_a_stray_byte_does_not_split_a_party(read):
    assert read(TEXT.encode().replace("è".encode(), "è".encode("cp1252"), 1)) == NETWORK


def test_gzip_is_known_by_its_content(read):
    assert read(gzip.compress(TEXT.encode())) == NETWORK


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \n", "empty"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "cut off"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
        (b"u,v\nA,B\n\0\0\0", "line 3: a NUL"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (b"PK\x03\x04 and no more", "cut off"),
    ],
)
def test_a_file_that_is_no_text_is_refused(refusal, data, cause):
    assert cause in refusal(data)


def test_a_dash_reads_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    assert read_network("-") == NETWORK
    with pytest.raises(InputError, match="standard input: the file is empty"):
        read_network("-")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("absent.csv", "absent.csv: no such file"),
        ("cycle:5", "no such family as bilocal"),
        (".", "a folder"),
        ("a\0b", "cannot read"),
        (3, "expected the path"),
    ],
)
def test_a_source_that_is_no_file_is_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        read_network(source)


def test_a_file_named_like_a_family_does_not_hide_it(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(TEXT, "ring")
    assert read_network(write(TEXT, "triangle")) == read_network("ring") == NETWORK
    assert "./triangle" in read_network("triangle").notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fidelity": "0.9", "visibility": "0.9"}, "not both"),
        ({"fidelity": "90"}, "percentage"),
        ({"fidelity": "0.9(1)"}, "error bars belong in a file"),
        ({"dim": "1"}, "at least 2"),
        ({"need_fidelity": True}, "ring:4: a family has no fidelities"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read_network("ring:4", **options)


def test_anything_like_a_network_becomes_one(write):
    assert as_network(NETWORK) is NETWORK
    assert pickle.loads(pickle.dumps(as_network(write(TEXT)))) == NETWORK
    assert as_network(nx.path_graph(3)) == as_network("bilocal")
    with pytest.raises(InputError, match="no fidelity"):
        as_network(nx.path_graph(3), need_fidelity=True)
    with pytest.raises(InputError, match="not list"):
        as_network([1, 2])
