import json

import pytest

TRIANGLE = "pattern,w\n000,-3/2\n100,1/2\n010,1/2\n001,1/2\n110,1/2\n101,1/2\n011,1/2\n"


def test_yes_exits_with_0_and_says_that_it_is_normalised(run, tmp_path):
    result = run("witness", "triangle", "-", "--output", tmp_path / "c.json", stdin=TRIANGLE)
    assert (result.exit_code, "It is normalised" in result.stdout) == (0, True)
    assert "is an SSW" in run("check", tmp_path / "c.json").stdout


def test_no_exits_with_1_and_still_writes_a_valid_certificate(run, tmp_path):
    result = run("witness", "path:4", "-", "--json", "-o", tmp_path / "c.json", stdin=TRIANGLE)
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["is_ssw"], len(answer["cut"])) == (1, False, 1)
    assert sorted(answer["counterexample"].values()) == ["1/2", "1/2"]
    checked = run("check", tmp_path / "c.json")
    assert (checked.exit_code, "is no SSW" in checked.stdout) == (0, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"0000": 1}', "4 digits"),
        ('{"000": "half"}', "half"),
        ('{"0x0": 1}', "digits 0 and 1"),
        ('{"000": 1', "w.json"),
        ("[1, 2]", "one object"),
        ("", "w.json"),
    ],
)
def test_a_malformed_file_exits_with_2_and_the_cause(run, tmp_path, text, cause):
    (tmp_path / "w.json").write_text(text)
    result = run("witness", "triangle", tmp_path / "w.json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_the_certificate_may_not_replace_the_coefficients(run, tmp_path):
    (path := tmp_path / "w.csv").write_text(TRIANGLE)
    assert run("witness", "triangle", path, "--output", path).exit_code == 2
    assert path.read_text() == TRIANGLE
