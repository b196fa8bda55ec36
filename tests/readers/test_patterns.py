from fractions import Fraction

import pytest

from exact_ssw import InputError, read_network, read_patterns


@pytest.mark.parametrize(
    "text",
    [
        '{"000": 90, "010": 0.1, "100": "-3/2"}',
        "000,90\n010,0.1\n100,-3/2\n",
        "000 90\n010 0,1\n100 −1,5\n",
        "Run 3\npattern;count\n000;90\n\n010;0,1\n100;-1,5\n",
        "Muster,Anzahl\n000,90\n010,0.1\n100,-1.5\n",
        "Value,Pattern\n90,000\n0.1,010\n-1.5,100\n",
        "run,outcome,count\n1,000,90\n1,010,0.1\n1,100,-1.5\n",
        "pattern,weight (%)\n000,9000\n010,10\n100,-150\n",
        '\'000,90\n="010",0.1\n"100",-1.5\n',
        "pattern,count\n0,90\n10,0.1\n100,-1.5\n",
    ],
)
def test_every_form_gives_the_same_patterns(write, text):
    expected = {"000": 90, "010": Fraction(1, 10), "100": Fraction(-3, 2)}
    assert read_patterns(write(text), 3) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("000,9\n0100,1\n", "line 2: pattern '0100' has 4 digits, but the network has 3 links"),
        ("000,9\n10,1\n", "line 2: pattern '10' has 2 digits"),
        ("00,9\n01,1\n11,1\n", "line 1: pattern '00' has 2 digits"),
        ("0,9\n1,1\n11,1\n", "line 1: no pattern has one digit for each of the 3 links"),
        ('{"0": 9, "100": 1}', "pattern '0' has 1 digit"),
        ("000,9\n020,1\n", "line 2: pattern '020' may hold only"),
        ("000,9\n000,1\n", "line 2: pattern '000' is listed twice"),
        ('{"000": 9, "000": 1}', "appears twice"),
        ("000,9\n001,\n", "line 2: the value of pattern 001 is missing"),
        ("000,1,234\n", "line 1: 3 cells for 2 columns"),
        ("000\t1,234\n", "two readings"),
        ("000;1.234\n001;987\n", "two readings"),
        ("1.01E+11,5\n", "may have lost digits"),
        ("pattern,count,probability\n000,9,1\n", "cannot tell which"),
        ('{"000": null}', "is not a number"),
        ('{"000": NaN}', "not a number"),
        ('{"000": 9, "001"', "cut off"),
        ("[[0, 1]]", "one object"),
        ("{}", "no patterns"),
    ],
)
def test_a_bad_pattern_file_is_refused_with_place_and_cause(write, text, cause):
    with pytest.raises(InputError, match=r"patterns\.txt") as caught:
        read_patterns(write(text, "patterns.txt"), 3)
    assert cause in str(caught.value)


def test_outcomes_are_scaled_to_probabilities_and_guesses_are_noted(write):
    network = read_network("bilocal", outcomes=write("0,90\n11,10\n"), need_fidelity=True)
    assert dict(network.outcomes) == {"00": Fraction(9, 10), "11": Fraction(1, 10)}
    assert "restored the leading zeros" in network.notes[0]
    assert network == read_network("bilocal", outcomes={"00": 9, "11": 1})


def test_probabilities_that_do_not_sum_to_one_get_a_warning(write):
    [note] = read_network("bilocal", outcomes=write("00,0.7\n01,0.1\n")).notes
    assert note.startswith("warning: ")
    assert "sum to 0.8" in note


@pytest.mark.parametrize(
    ("text", "cause"), [("00,9\n01,-1\n", "line 2: .* is negative"), ("00,0\n", "csv: .* all zero")]
)
def test_outcomes_must_be_counts_or_probabilities(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_network("bilocal", outcomes=write(text))


@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
def test_a_count_with_a_point_among_whole_counts_has_two_readings(write, separator):
    path = write("pattern,count\n00,950\n01,1.200\n10,1.100\n".replace(",", separator))
    with pytest.raises(InputError, match=r"line 3: '1\.200' has two readings"):
        read_network("bilocal", outcomes=path)


def test_a_point_is_decimal_in_probabilities_and_coefficients(write):
    network = read_network("bilocal", outcomes=write("00,1.000\n01,0\n"))
    assert dict(network.outcomes) == {"00": 1}
    assert read_patterns(write("00,-1.125\n01,2\n"), 2) == {"00": Fraction(-9, 8), "01": 2}
