import datetime

import pytest
from gauges import rule, rules
from workbooks import load_cells

from drg_excel import InputError
from drg_excel.inputs.reading.typed import Typed

CELLS = {"B1": 5, "B2": "=B1*2", "C1": "Red", "C2": 7, "Lists!A1": "north", "Lists!A2": "007"}


def book_with(*members):
    return load_cells(CELLS, {"Sites": "Lists!$A$1:$A$3", "Top": "Sheet1!$B$2"}, sheet_xml=rules(*members))


@pytest.mark.parametrize(
    ("xml", "good", "bad"),
    [
        (rule("A1", "decimal", 1, 2), [1, 1.5, 2, 2 + 4e-16, None], [0.999, 2.001, "1.5", True]),
        (rule("A1", "decimal", 1, 2, operator="notBetween"), [0.9, 2.1], [1, 1.5, 2]),
        (rule("A1", "decimal", 0.3, operator="greaterThan"), [0.31], [0.3, 0.1 + 0.2, -1]),
        (rule("A1", "decimal", -3, operator="greaterThanOrEqual"), [-3, 9], [-3.1]),
        (rule("A1", "decimal", -3, operator="lessThan"), [-4], [-3, 0]),
        (rule("A1", "whole", 3, operator="lessThanOrEqual", blank=False), [3, -2], [4, 1.5, None]),
        (rule("A1", "whole", 3, operator="equal"), [3], [2]),
        (rule("A1", "whole", 3, operator="notEqual"), [2], [3]),
        (
            rule("A1", "date", "DATE(2026,1,1)", operator="greaterThan"),
            [Typed("2026-01-02")],
            [datetime.date(2025, 1, 1)],
        ),
        (rule("A1", "time", 0.25, 0.5), [Typed("7:30")], [datetime.time(13)]),
        (rule("A1", "textLength", 2, 3), ["ab", 123], ["a", "abcd", 1234]),
        (rule("A1", "list", '"1, 2,TRUE,n/a"'), [1, Typed("2"), True, "N/A"], [3, "1", False]),
        (rule("A1", "list", "$C$1:$C$2"), ["red", 7, Typed("7")], ["blue", 8]),
        (rule("A1", "list", "Sites"), ["North", Typed("007")], ["south", 7]),
        (rule("A1", "list", 'INDIRECT("Sites")'), ["north"], ["south"]),
        (rule("A1", "decimal", "$B$1", "Top"), [5, 10], [4, 11]),
        (rule("A1", "decimal", "$B$9", operator="greaterThan", blank=False), [1], [-1]),
        (rule("A1", "custom", "MOD(A1,B1)=0"), [10, None], [11, "a"]),
    ],
    ids=range(18),
)
def test_each_kind_of_rule_is_enforced_alone_and_on_lanes(xml, good, bad):
    book = book_with(xml)
    for value in good:
        assert book.calculate({"Sheet1!A1": value}).warnings == ()
    for value in bad:
        with pytest.raises(InputError, match="Sheet1!A1: the workbook does not accept"):
            book.calculate({"Sheet1!A1": value})
        assert book.calculate({"Sheet1!A1": value}, validate=False)["Top"] == 10
    results = book.calculate_many(({"Sheet1!A1": value} for value in (good + bad) * 8), ["Top"])
    assert [result.problem is None for result in results] == ([True] * len(good) + [False] * len(bad)) * 8


def test_a_rule_sees_the_scenarios_other_inputs():
    book = book_with(rule("A1", "decimal", "Top", operator="lessThan"))
    results = book.calculate_many(({"Sheet1!A1": 30, "Sheet1!B1": half} for half in range(32)), ["Top"])
    assert [result.problem is None for result in results] == [half > 15 for half in range(32)]
    with pytest.raises(InputError, match=r"Enter a number below 4\."):
        book.calculate({"Sheet1!A1": 5, "Sheet1!B1": 2})


def test_a_rule_moves_with_its_cell_and_lets_a_table_be_short():
    book = book_with(rule("A2:A4", "custom", "A2>A1", blank=False))
    assert book.calculate({"Sheet1!A1:A4": [1, 2, 3]})["Sheet1!A4"] is None
    with pytest.raises(InputError, match=r"Sheet1!A3.*does not accept 2\. It must meet the rule =A2>A1"):
        book.calculate({"Sheet1!A1:A4": [1, 2, 2]})


def test_the_message_is_the_workbooks_own(gauge):
    with pytest.raises(InputError, match=r"Sigma \(Sheet1!A2\): .* accept -1\. An uncertainty is above zero\.$"):
        gauge.calculate({"Sigma": -1})


def test_a_choice_is_entered_as_the_list_spells_it(gauge):
    assert gauge.calculate({"Rule": "GUARDED"})["Rule"] == "Guarded"


@pytest.mark.parametrize("style", ["warning", "information", "off"])
def test_a_rule_that_would_not_stop_excel_only_warns(style):
    result = book_with(rule("B1", "whole", 1, 9, style=style)).calculate({"Sheet1!B1": 10})
    assert result["Top"] == 20
    assert "advises against 10. Enter a whole number from 1 to 9." in result.warnings[0]


@pytest.mark.parametrize("formula", ["NO.SUCH(B1)", "B1>("])
def test_a_rule_that_cannot_be_calculated_is_named(formula):
    (warning,) = book_with(rule("B1", "custom", formula)).calculate({"Sheet1!B1": 1}).warnings
    assert "Sheet1!B1: its data validation is not checked" in warning
