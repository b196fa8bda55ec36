import datetime
from fractions import Fraction

import pytest

from exact_ssw import InputError, Network, read_patterns
from tests.readers.workbooks import HEADER, edited, workbook


def test_cells_may_be_numbers_or_text_below_a_title(read):
    rows = [("Run 3",), (), (None, *HEADER), (None, 1, 2.0, 0.85), (None, "2", 3, "37/40")]
    assert read(workbook(rows), "a.xlsx") == Network([(1, 2, "0.85"), (2, 3, "0.925")])


@pytest.mark.parametrize("stored", [b"0.93799999999999994", b"0.9380000000000002", b"9.38E-1"])
def test_a_number_is_the_decimal_that_excel_shows_not_the_double_that_it_stores(read, stored):
    data = edited(workbook([HEADER, ("A", "B", 0.5)]), b">0.5<", b">%s<" % stored)
    assert read(data, "a.xlsx").links[0].fidelity == Fraction(938, 1000)


@pytest.mark.parametrize(("value", "shown"), [(0.85, "0%"), (85, '0"%"'), (85, "0\\%"), (85, "0")])
def test_a_percentage_is_divided_by_a_hundred_once(read, value, shown):
    data = workbook([("u", "v", "F (%)"), ("A", "B", value)], number_format=shown)
    assert read(data, "a.xlsx").links[0].fidelity == Fraction(17, 20)


def test_the_one_sheet_with_links_is_found(read, refusal):
    links, other = [HEADER, ("A", "B", 0.9)], [HEADER, ("A", "B", 0.8)]
    network = read(workbook([("Read me",)], links, other, hidden=[2]), "a.xlsx")
    assert network == Network([("A", "B", "0.9")])
    assert "read only the sheet 'S1'" in network.notes[0]
    assert "sheets 'S0', 'S1'" in refusal(workbook(links, other), "a.xlsx")


def test_a_matrix_is_read_from_a_sheet(read):
    data = workbook([(None, "A", "B"), ("A", None, 0.9), ("B", 0.9)])
    assert read(data, "a.xlsx") == Network([("A", "B", "0.9")])


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (datetime.date(2026, 3, 4), "is a date"),
        (True, "not a number"),
        ("=1-0.1", "never computed"),
    ],
)
def test_a_cell_that_holds_no_number_is_refused_with_its_row(refusal, value, cause):
    message = refusal(workbook([HEADER, ("A", "B", 0.9), ("B", "C", value)]), "a.xlsx")
    assert message.startswith(", row 3: ")
    assert cause in message


def test_a_cut_off_workbook_is_refused(refusal):
    assert "cut off" in refusal(workbook([HEADER, ("A", "B", 0.9)])[:-100], "a.xlsx")


def test_entities_in_a_workbook_are_not_expanded(refusal):
    data = edited(workbook([HEADER]), b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "b">]><worksheet')
    assert "XML entities" in refusal(data, "a.xlsx")


def test_patterns_stored_as_numbers_get_their_zeros_back(write):
    path = write(workbook([("pattern", "count"), (0, 90), (1, 6), (100, 4)]), "a.xlsx")
    assert read_patterns(path, 3) == {"000": 90, "001": 6, "100": 4}


def test_a_pattern_longer_than_excel_can_keep_is_refused(write):
    with pytest.raises(InputError, match="may have lost digits"):
        read_patterns(write(workbook([(1111111111111110, 1)]), "a.xlsx"), 16)
