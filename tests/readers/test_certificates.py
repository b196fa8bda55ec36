import gzip

import pytest

from exact_ssw._base.errors import FileError
from exact_ssw._readers.certificates import read_certificate

TEXT = '{"version": 1, "claim": {"lower": "1/2", "note": "[{\\"\\\\"}, "list": [true, null]}'
DOCUMENT = {"version": 1, "claim": {"lower": "1/2", "note": '[{"\\'}, "list": [True, None]}


@pytest.mark.parametrize(
    "data", [TEXT, TEXT.encode("utf-16"), gzip.compress(TEXT.encode(), mtime=0)]
)
def test_a_certificate_is_read_however_it_is_packed(write, data):
    assert read_certificate(write(data, "certificate")) == DOCUMENT


@pytest.mark.parametrize(
    "words",
    [
        ["depth", "bilocal", "--fidelity", "0.9"],
        ["detection-length", "bilocal", "--fidelity", "0.9"],
        ["threshold", "bilocal", "--dim", "d"],
    ],
    ids=lambda words: words[0],
)
def test_an_answer_in_json_is_told_from_a_certificate(run, write, words):
    outcome = run("check", write(run(*words, "--json").stdout, "answer.json"))
    assert outcome.exit_code == 2
    assert "write one with --output" in outcome.stderr


def test_brackets_inside_strings_are_not_nesting(write):
    assert read_certificate(write('{"a": "\\"' + "[" * 500 + '"}')) == {"a": '"' + "[" * 500}


def test_a_certificate_cut_off_anywhere_is_a_file_error(write):
    for data in (TEXT.encode(), gzip.compress(TEXT.encode())):
        for end in range(len(data)):
            with pytest.raises(FileError, match=r"proof\.json"):
                read_certificate(write(data[:end], "proof.json"))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('{"claim": {"lower": "0", "lower": "1"}}', "'lower' appears twice"),
        ("[]", "a JSON object"),
        (b'{"u": "\xe9"}', "Unicode"),
        (b"PK\x03\x04", "zip archive"),
    ],
)
def test_a_file_that_could_be_read_two_ways_or_not_at_all_is_refused(write, data, cause):
    with pytest.raises(FileError, match=cause):
        read_certificate(write(data))
