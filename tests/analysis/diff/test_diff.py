import json

import pytest
from workbooks import Formula, write_workbook

NAMES = {"Gain": "Sheet1!$D$1", "Total": "Sheet1!$C$1"}
CELLS = {"D1": 2.0, "C1": "=SUM(B1:B5)+100", "E1": "Title"}
CELLS |= {f"A{row}": float(row) for row in range(1, 6)} | {f"B{row}": f"=A{row}*Gain" for row in range(1, 6)}


@pytest.fixture
def diff(run, tmp_path):
    def compare(new, names=NAMES, *, old=CELLS, as_json=True, **options):
        books = (
            write_workbook(tmp_path / "old.xlsx", old, NAMES),
            write_workbook(tmp_path / "new.xlsx", new, names, **options),
        )
        outcome = run("diff", *books, *["--json"] * as_json)
        return json.loads(outcome.out) | {"code": outcome.code} if as_json else outcome

    return compare


def changes(found):
    return [tuple(change.values()) for change in found["changes"]]


def test_spelling_and_stale_results_are_no_difference(diff):
    found = diff(CELLS | {"C1": Formula("=sum( B1:B5 ) + 100", 1.0)})
    assert (found["code"], found["differs"]) == (0, False)


def test_an_input_moves_results_and_the_largest_comes_first(diff):
    found = diff(CELLS | {"A2": 3.0})
    assert (found["code"], changes(found)) == (1, [("input", "Sheet1!A2", "2", "3")])
    assert [tuple(move.values()) for move in found["moved"]] == [
        ("Sheet1!B2", "", 4, 6, 0.5),
        ("Sheet1!C1", "Total", 130, 132, 2 / 130),
    ]


def test_a_change_that_is_filled_down_is_shown_once(diff):
    found = diff(CELLS | {f"B{row}": f"=A{row}*Gain*1" for row in range(2, 6)})
    assert changes(found) == [("formula", "Sheet1!B2:B5", "=A2*Gain", "=A2*Gain*1")]
    assert (found["code"], found["moved_count"]) == (1, 0)


def test_a_value_pasted_over_a_formula_is_one_change(diff):
    found = diff(CELLS | {"B3": 6.0})
    assert (changes(found), found["moved_count"]) == ([("formula", "Sheet1!B3", "=A3*Gain", "6")], 0)


def test_a_named_result_is_followed_to_its_new_cell(diff):
    found = diff(CELLS | {"C2": "=SUM(B1:B5)"}, NAMES | {"Total": "Sheet1!$C$2"})
    assert ("name", "Total", "=Sheet1!$C$1", "=Sheet1!$C$2") in changes(found)
    assert [(move["old"], move["new"]) for move in found["named_results"]] == [(130, 30)]


def test_sheets_settings_and_labels_are_told_apart(diff):
    old, new = CELLS | {"Was!A1": "=1+1"}, CELLS | {"E1": "Heading", "Is!A1": "=1+1", "Extra!A1": "=2"}
    assert changes(diff(new, old=old, properties='date1904="1"')) == [
        ("sheet", "Was", "Was", "Is"),
        ("sheet", "Extra", None, "Extra"),
        ("setting", "1904 date system", "FALSE", "TRUE"),
        ("formula", "Extra!A1", None, "=2"),
        ("label", "Sheet1!E1", '"Title"', '"Heading"'),
    ]


def test_a_removed_sheet_takes_its_results_with_it(diff):
    found = diff(CELLS, old=CELLS | {"Was!A1": "=1+1"})
    assert [(move["place"], move["old"], move["new"]) for move in found["moved"]] == [("Was!A1", 2, None)]


def test_a_macro_functions_result_is_named_with_its_saved_values_and_is_no_pass(diff):
    old, new = (CELLS | {"F1": Formula("=Steady()", 1.0), "F2": Formula("=Drift(A1)", saved)} for saved in (10.0, 50.0))
    outcome = diff(new, old=old, as_json=False)
    assert (outcome.code, outcome.out.splitlines()[-1].startswith("INCOMPLETE")) == (3, True)
    assert "compared\n  Sheet1!F2: the function DRIFT is not supported" in outcome.out
    assert "; saved 10 -> 50\n" in outcome.out
    assert diff(new | {"A1": 7.0}, old=old)["code"] == 1


def test_what_cannot_be_compared_is_counted(diff):
    cells = CELLS | {"F1": "=NOSUCH()", "F2": "=RAND()"}
    found = diff(cells, old=cells)
    assert (found["code"], found["differs"], found["uncalculated"]) == (3, False, 2)


def test_a_long_formula_is_shown_where_it_differs(diff):
    terms = "+".join(["$A$1"] * 100)
    out = diff(CELLS | {"F1": f"={terms}+77"}, old=CELLS | {"F1": f"={terms}+66"}, as_json=False).out
    assert all(words in out for words in ("$A$1+66", "$A$1+77", "+6.63 %", "1 formula changed; 1 result moved"))


def test_a_later_day_is_no_change(diff):
    old, new = ({"A1": Formula("=TODAY()", day), "B1": "=A1-44000"} for day in (45000, 45100))
    assert diff(new, old=old)["code"] == 0


def test_a_linked_value_is_a_change_even_if_no_result_moves(run, tmp_path):
    cells = {"A1": '=IF([1]Data!A1<9,"PASS","FAIL")'}
    books = [write_workbook(tmp_path / f"{value}.xlsx", cells, link={"A1": value}) for value in (1, 5)]
    outcome = run("diff", *books)
    assert (outcome.code, "'[1]Data'!A1: 1 -> 5" in outcome.out) == (1, True)
