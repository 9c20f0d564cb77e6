import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from workbooks import load_cells

from drg_excel import ExcelError, InputError
from drg_excel.inputs.reading.typed import Notation, Typed


@pytest.mark.parametrize(
    ("given", "held"),
    [
        *[(kind(3), 3.0) for kind in (int, np.int8, np.float32, np.float64, Decimal, Fraction, np.array)],
        *[(np.True_, True), (np.str_("a"), "a"), ("3", "3"), ("=1+1", "=1+1"), (None, None), ([3], 3.0)],
        *[(-0.0, 0.0), (5e-324, 0.0), (ExcelError("#N/A"), ExcelError("#N/A"))],
        (datetime.date(2008, 1, 1), 39448.0),  # Microsoft's example for DATEVALUE
        (datetime.datetime(2008, 1, 1, 18), 39448.75),
        (np.datetime64("2008-01-01T06:00:00.000000000"), 39448.25),
        *[(datetime.time(6), 0.25), (datetime.timedelta(hours=36), 1.5)],
    ],
    ids=repr,
)
def test_a_python_value_becomes_what_a_cell_holds(gauge, given, held):
    assert repr(gauge.calculate({"Spare": given})["Spare"]) == repr(held)


def test_a_date_follows_the_workbooks_date_system():
    book = load_cells({"A1": 0, "B1": "=A1"}, properties='date1904="1"')
    assert book.calculate({"A1": datetime.date(1904, 1, 2)})["A1"] == 1


@pytest.mark.parametrize(
    "given",
    [
        *[float("nan"), float("-inf"), np.float32("nan"), Decimal("Infinity"), 10**400, Typed("1e999"), 1j, b"1"],
        *[{"a": 1}, {1}, np.datetime64("NaT", "s"), datetime.date(1800, 1, 1), "x" * 32_768, [[[1]]]],
    ],
    ids=lambda given: type(given).__name__,
)
def test_what_no_cell_can_hold_is_refused(gauge, given):
    with pytest.raises(InputError, match=r"gauge\.xlsx: Spare \(Sheet1!A7\): "):
        gauge.calculate({"Spare": given})


@pytest.mark.parametrize(
    ("name", "text", "held"),
    [
        *[("Sample_id", text, text) for text in ("007", "1E3", "1,500", "TRUE", "2026-01-02", "'tis")],
        *[("Spare", "007", 7.0), ("Spare", "'007", "007"), ("Spare", "=A1", "=A1"), ("Reading", " ", None)],
        *[("Rule", " gUARDED", "Guarded"), ("Strict", "no", False), ("Strict", "0", False), ("Reading", "±5", 5.0)],
    ],
)
def test_the_cell_decides_what_typed_text_is(gauge, name, text, held):
    assert repr(gauge.calculate({name: Typed(text)})[name]) == repr(held)


@pytest.mark.parametrize("given", [[5, 6], (5, 6), [[5], [6]], [[5, 6]], np.array([5, 6]), range(5, 7)], ids=repr)
def test_a_column_takes_any_sequence_and_the_rest_is_emptied(gauge, given):
    result = gauge.calculate({"Repeats": given})
    assert (result["Repeats"], result["Mean"]) == ([[5], [6], [None]], 5.5)


@pytest.mark.parametrize(("notation", "held"), [("USUAL", 1.5), ("POINT", 1.5), ("COMMA", 1500)])
def test_typed_text_keeps_the_notation_of_its_file(gauge, notation, held):
    assert gauge.calculate({"Reading": Typed("1.500", notation=Notation[notation])})["Reading"] == held


def test_a_whole_column_is_emptied_as_far_as_it_is_used():
    book = load_cells({"A1": 1, "A2": 2, "A3": 4, "B1": "=SUM(A:A)"})
    assert [book.calculate({"A:A": values})["B1"] for values in ([8], [1] * 2000, [])] == [8, 2000, 0]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"Repeats": [1, 2, 3, 4]}, "has 3 cells, but 4 values"),
        ({"Grid": [[1, 2, 3]]}, "3 rows by 2 columns, but the values given make 1 row by 3 columns"),
        ({"Grid": [1, 2, 3]}, "give a list of rows"),
        ({"Reading": [1, 2]}, "is one cell"),
        ({"Readnig": 1}, "Did you mean Reading"),
        ({"Twice": 1}, "cannot be set"),
        ({3: 1}, "named by text"),
        ([1], "given by name"),
    ],
)
def test_inputs_that_do_not_fit_are_refused(gauge, inputs, message):
    with pytest.raises(InputError, match=message):
        gauge.calculate(inputs)


def test_the_later_input_for_a_cell_holds(gauge):
    assert gauge.calculate({"Repeats": [1, 1, 1], "sheet1!$c$2": 7})["Mean"] == 3


@pytest.mark.parametrize("inputs", [{"Reading": 1, "A1": 2}, {"Reading": 1, "READING": 2}, {"C2": 7, "Repeats": [1]}])
def test_an_input_that_another_would_undo_is_refused(gauge, inputs):
    with pytest.raises(InputError, match="both set Sheet1!"):
        gauge.calculate(inputs)
    assert "both set" in next(gauge.calculate_many([inputs])).problem


def test_text_in_an_unused_cell_of_a_range_of_numbers_is_a_stop(gauge):
    with pytest.raises(InputError, match="'n/a' is not a number"):
        gauge.calculate({"Grid": [[1], [2], ["n/a"]]}, ["Total"])


def test_overwriting_a_formula_and_allowed_text_for_a_number_are_on_the_record(gauge):
    result = gauge.allowing(["text-for-number"]).calculate({"Worst": 30, "Reading": "3"}, ["Verdict"])
    assert result["Verdict"] == "FAIL"
    assert list(result.warnings) == [
        "Worst overwrites the formula in Sheet1!B1.",
        "Reading (Sheet1!A1): '3' is not a number, and the cell is one for a number.",
    ]
