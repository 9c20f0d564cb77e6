import json

import pytest
from internals import verifier_of
from workbooks import write_budget, write_workbook

from drg_excel.analysis.findings import find_all
from drg_excel.results.findings import FindingKind

DOWN = {f"B{row}": f"=A{row}*2" for row in range(1, 9)}
ACROSS = {f"{column}2": f"={column}1*2" for column in "ABCDEF"}
TERMS = {f"A{row}": row / 7 for row in range(2, 7)}
STEPS = {"A1": 10.0, "A2": 30.0, "A3": 20.0, "B1": 1.0, "B2": 2.0, "B3": 3.0}
LISTED = {"A1": "Gain", "B1": 2.0, "A2": "Offset", "B2": 0.1, "A3": "Reading", "B3": 5.0}
TABLE = DOWN | {f"A{row}": row / 7 for row in range(1, 9)}


@pytest.fixture
def found(tmp_path):
    def find(cells, names=None, hidden=None):
        verifier = verifier_of(write_workbook(tmp_path / "book.xlsx", cells, names))
        if hidden:
            verifier.model.contents.sheets[1].state = hidden
        return [one for one in find_all(verifier.compare().calculation) if one.kind is not FindingKind.UNPROTECTED]

    return find


@pytest.mark.parametrize(
    ("cells", "kind", "places"),
    [
        (DOWN | {"B4": 7.0}, FindingKind.CONSTANT, ["B4"]),
        (DOWN | {"B4": 7.0, "B5": 8.0}, FindingKind.CONSTANT, ["B4", "B5"]),
        (DOWN | {"B2": "=A2*3"}, FindingKind.ODD_FORMULA, ["B2"]),
        (DOWN | {"B4": "=A3*2"}, FindingKind.ODD_FORMULA, ["B4"]),
        (ACROSS | {"C2": 0.0}, FindingKind.CONSTANT, ["C2"]),
        (TABLE | {"B8": 7.0, "B9": "=SUM(B1:B8)"}, FindingKind.CONSTANT, ["B8"]),
        (TABLE | {"B1": 7.0, "B7": 7.0, "B8": 7.0}, FindingKind.CONSTANT, ["B1", "B7", "B8"]),
        (TABLE | {"B8": "=A8*2+0.1"}, FindingKind.ODD_FORMULA, ["B8"]),
        (ACROSS | {f"{column}1": 1.0 for column in "ABCDEF"} | {"F2": 0.0}, FindingKind.CONSTANT, ["F2"]),
        ({"A1": 1.0, "A2": "2.5", "A3": "n/a", "A4": " 1,5", "B1": "=SUM(A:A)"}, FindingKind.TEXT_NUMBER, ["A2", "A4"]),
        ({"A1": "7", "B1": "5", "C1": '=SUMIF(A1:A2,"7",B1:B2)'}, FindingKind.TEXT_NUMBER, ["B1"]),
        ({"A1": "=1/0", "A2": "=1/0", "B1": "=A1+1", "C1": "=Nameless"}, FindingKind.ERROR_VALUE, ["A1", "C1"]),
        (TERMS | {"C1": "=SQRT(SUMSQ(A2:A5))"}, FindingKind.SHORT_RANGE, ["C1"]),
        (TERMS | {"A8": "=AVERAGE(A3:A6)"}, FindingKind.SHORT_RANGE, ["A8"]),
        (TERMS | {"C1": "=SUMSQ(A2,A3,A4,A5)"}, FindingKind.SHORT_RANGE, ["C1"]),
        ({"A1": 100.2, "A2": 100.1, "B1": '=IF(A1-A2<=0.1,"PASS","FAIL")'}, FindingKind.TIE, ["B1"]),
        (STEPS | {"D1": "=VLOOKUP(25,A1:B3,2)"}, FindingKind.UNSORTED, ["D1"]),
        (STEPS | {"D1": "=MATCH(5,A1:A3,-1)"}, FindingKind.UNSORTED, ["D1"]),
        (LISTED | {"B5": "=B1*B3"}, FindingKind.UNREAD_INPUT, ["B2"]),
    ],
)
def test_a_mistake_is_found_where_it_is(found, cells, kind, places):
    assert [finding[:2] for finding in found(cells)] == [(kind, f"Sheet1!{place}") for place in places]


@pytest.mark.parametrize(
    "cells",
    [
        DOWN,
        DOWN | {"B4": "Second part"},
        TABLE | {"B8": "=SUM(B1:B7)"},
        TABLE | {"B9": 7.0},
        TABLE | {"A9": "=SUM(A1:A8)", "B9": 7.0},
        TABLE | {"B1": 0.0} | {f"B{row}": f"=B{row - 1}+A{row}" for row in range(2, 9)},
        TABLE | {"B1": 0.0} | {f"B{row}": f"=A{row}-A{row - 1}" for row in range(2, 9)},
        TABLE | {"B1": 5.0} | {f"B{row}": f"=A{row}*B$1" for row in range(2, 9)},
        TABLE | {f"B{row}": 7.0 for row in range(5, 9)},
        DOWN | {"B4": "=SUM(B1:B3)", "C4": "=SUM(C1:C3)"},
        {f"B{row}": f"=A{row}*{row % 2}" for row in range(1, 9)},
        {"A1": "2.5", "B1": "=A1*2", "B2": "=SUM(A1*1)", "B3": "=COUNTA(A1:A2)"},
        TERMS | {"A7": "=SUM(A2:A6)", "C1": "=MAX(A2:A6)"},
        TERMS | {"A1": 2024.0, "C1": "=SUM(A2:A6)"},
        TERMS | {"C1": "=SUM(A2:A3)", "C2": "=SUM(A4:A6)"},
        {"A1": 100.2, "A2": 100.1, "B1": '=IF(ROUND(A1-A2,9)<=0.1,"PASS","FAIL")'},
        STEPS | {"D1": "=VLOOKUP(20,A1:B3,2,FALSE)"},
        LISTED | {"B5": "=B1*B3+B2"},
    ],
)
def test_sound_layouts_give_no_finding(found, cells):
    assert found(cells) == []


def test_broken_names_and_hidden_sheets_are_found(found):
    names = {"Gone": "#REF!", "Half": "Sheet1!#REF!", "Lost": "Nowhere!$A$1", "Sound": "Sheet1!$A$1"}
    findings = found({"A1": 1.0, "Secret!A1": "=Sound"}, names, hidden="veryHidden")
    assert [finding.place for finding in findings] == ["Gone", "Half", "Lost", "Secret"]
    assert findings[-1].kind is FindingKind.HIDDEN_SHEET


@pytest.mark.parametrize(
    ("formula", "options", "kinds"),
    [
        ("=1+1", {}, []),
        ("=1+1", {"sheet_xml": ""}, [FindingKind.UNPROTECTED]),
        ("=1+1", {"calculation": 'calcMode="manual"'}, [FindingKind.MANUAL]),
        ("=[1]Sheet1!A1", {"link": {"A1": 2.0}}, [FindingKind.LINK]),
        ("=[1]!Dewpoint(2)", {"link": {}}, [FindingKind.ADD_IN]),
    ],
)
def test_inspect_names_what_is_out_of_control(run, tmp_path, formula, options, kinds):
    options = {"sheet_xml": '<sheetProtection sheet="1"/>'} | options
    book = write_workbook(tmp_path / "book.xlsx", {"A1": formula}, **options)
    assert [one["kind"] for one in json.loads(run("inspect", book, "--json").out)["findings"]] == kinds


@pytest.mark.parametrize(("last_row", "cells"), [(5, []), (4, ["Sheet1!B7"])])
def test_inspect_finds_a_short_budget_and_passes_a_sound_one(run, tmp_path, last_row, cells):
    book = write_budget(tmp_path / "budget.xlsx", last_row=last_row)
    assert [one["cell"] for one in json.loads(run("inspect", book, "--json").out)["findings"]] == cells


def test_a_tie_is_found_in_a_name_and_behind_other_formulas(found):
    cells = {"A1": 100.2, "A2": 100.1, "A3": "=A1-A2", "B1": "=Is_within", "B2": "=A4<=0.1", "A4": "=A3*1"}
    ties = [one for one in found(cells, {"Is_within": "Sheet1!$A$3<=0.1"}) if one.kind is FindingKind.TIE]
    assert [tie[1] for tie in ties] == ["Sheet1!B1", "Sheet1!B2"]
