import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drg_excel import ExcelError, InputError
from drg_excel.inputs.reading.typed import Notation, notation_of, read_number, read_value, split_values

NUMBERS = {
    "1E-3": 0.001,
    "2.5%": 0.025,
    "2,5 %": 0.025,
    "0.07%": 0.0007,
    "−1.5": -1.5,
    "– 2": -2,
    "+.5": 0.5,
    "5.": 5,
    "3.5-": -3.5,
    "１２．５": 12.5,
    " 7\xa0": 7,
    "1,5": 1.5,
    "0,500": 0.5,
    "1500,125": 1500.125,
    "1,500.25": 1500.25,
    "1.500,25": 1500.25,
    "1,500,000": 1.5e6,
    "1 500,5": 1500.5,
    "1'500.5": 1500.5,
    "12,34,567": 1234567,
    "1,5e−3": 0.0015,
    "$1,200.50": 1200.5,
    "12,5 €": 12.5,
    "(3.5)": -3.5,
    "-$4": -4,
    "0.123 456": 0.123456,
    "1.500": 1.5,
}


@pytest.mark.parametrize(("text", "number"), NUMBERS.items())
def test_a_number_is_read_however_it_is_written(text, number):
    assert read_value(text) == number


@pytest.mark.parametrize(
    "text",
    ["1.2.3", "1,2,3", "1 2", "1_000", "nan", "inf", "0x10", "10²", "5 mm", "--1", "=1+1", "1e", "<0.5", "2026-13-01"],
)
def test_what_is_no_number_stays_text(text):
    assert read_value(text) == text


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_double_comes_back_with_either_decimal_mark(number):
    assert read_number(repr(number)) == number
    assert read_number(repr(number).replace(".", ","), Notation.COMMAS_SEEN) == number


@pytest.mark.parametrize(
    ("notation", "with_comma", "with_point"),
    [
        ("USUAL", None, 1.5),
        ("COMMAS_SEEN", 1.5, None),
        ("BOTH_SEEN", None, None),
        ("POINT", 1500, 1.5),
        ("COMMA", 1.5, 1500),
    ],
)
def test_three_digits_after_a_mark_need_the_notation(notation, with_comma, with_point):
    for text, number in (("1,500", with_comma), ("1.500", with_point)):
        if number is None:
            with pytest.raises(InputError, match=r"ambiguous: it may be 1500 or 1\.5"):
                read_number(text, Notation[notation])
        else:
            assert read_number(text, Notation[notation]) == number


def test_other_numbers_show_the_notation():
    assert notation_of(["1,500", "0,25", "a.b"]) is Notation.COMMAS_SEEN
    assert notation_of(["1,500"]) is Notation.USUAL
    assert notation_of(["1,500"], semicolons=True) is Notation.COMMAS_SEEN
    assert notation_of(["1.500", "0.25"], semicolons=True) is Notation.USUAL
    assert notation_of(["0,25", "0.25"]) is Notation.BOTH_SEEN


def test_truth_values_errors_and_dates_are_read():
    assert [read_value(text) for text in ("true", " ", "#n/a")] == [True, None, ExcelError("#N/A")]
    for text in ("2026-03-14", "14.03.2026", "14/3/2026", "3/14/2026", "2026/3/14", "14-Mar-26", "March 14, 2026"):
        assert read_value(text) == datetime.date(2026, 3, 14)
    assert read_value("2026-03-14T06:30:15") == datetime.datetime(2026, 3, 14, 6, 30, 15)
    assert read_value("6:30 PM") == datetime.time(18, 30)


def test_a_date_whose_month_is_in_doubt_is_refused():
    with pytest.raises(InputError, match="2026-04-03 or 2026-03-04"):
        read_value("03/04/2026")


@pytest.mark.parametrize("text", ["1.5,2,3", "1,5;2;3", "1,5 2 3", "1.5, 2, 3", "[1.5, 2, 3]", "1.5|2|3"])
def test_a_field_may_hold_several_values(text):
    assert [read_value(value) for value in split_values(text, Notation.USUAL)] == [1.5, 2, 3]


def test_one_comma_in_a_list_needs_the_notation():
    assert split_values("0,50", Notation.COMMAS_SEEN) == ["0,50"]
    assert split_values("0,50", Notation.POINT) == ["0", "50"]
    with pytest.raises(InputError, match="one value or two"):
        split_values("0,50", Notation.USUAL)
