import json

import pytest
from workbooks import write_workbook

CELLS = {"A1": 3.0, "B1": "=1/A1", "B2": '="007"', "B3": "=A1>1", "B4": "=1/0", "B5": '=""', "Ré sumé!A1": "=45000"}
ROWS = [
    *(("Sheet1", "B1", "0.333333333333333"), ("Sheet1", "B2", "007"), ("Sheet1", "B3", "TRUE")),
    *(("Sheet1", "B4", "#DIV/0!"), ("Sheet1", "B5", ""), ("Ré sumé", "A1", "4.50E+04")),
]
PLAIN = "\n".join(map(",".join, ROWS))


@pytest.fixture
def verify(run, tmp_path):
    def against(text, *options, encoding="utf-8"):
        (tmp_path / "values.csv").write_bytes(text.encode(encoding))
        book = write_workbook(tmp_path / "book.xlsx", CELLS)
        return json.loads(run("verify", book, "--golden", tmp_path / "values.csv", "--json", *options).out)

    return against


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (f"Sheet,Cell,Value\n{PLAIN}\n,,\n".replace("\n", "\r\n"), "utf-8-sig"),
        (f"Exported today;;\nsheet;cell;value\n{PLAIN.replace(',', ';').replace('.', ',')}", "utf-8"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        ("value,note,cell,sheet\n" + "\n".join(f"{value},x,{cell},{sheet}" for sheet, cell, value in ROWS), "utf-8"),
        ("\n".join(f"'{sheet}'!${cell[0]}${cell[1]},{value}" for sheet, cell, value in ROWS), "utf-8"),
        (PLAIN.replace("4.50E+04", "2023-03-15").replace("Sheet1", "SHEET1"), "utf-8"),
        (f"{PLAIN}\nSheet1,A1,3\nSheet1,Z9,", "utf-8"),
    ],
)
def test_a_list_serves_as_a_golden_however_it_was_saved(verify, text, encoding):
    report = verify(text, encoding=encoding)
    assert (report["exit_code"], report["counts"]["identical"], report["counts"]["within"]) == (0, 5, 1)


def test_cells_that_are_not_listed_stay_unchecked(verify):
    report = verify("Sheet1,B3,TRUE")
    assert (report["exit_code"], report["counts"]["identical"], report["counts"]["unchecked"]) == (3, 1, 5)


def test_rounding_for_display_is_a_difference_and_is_explained(verify):
    (cause,) = verify(PLAIN.replace("0.333333333333333", "0.333333333"))["causes"]
    assert "9 digits only" in cause["reason"]


@pytest.mark.parametrize("row", ["Sheet1,A1,4", "Sheet1,Z9,1", "Gone,A1,1"])
def test_a_listed_value_that_the_workbook_lacks_differs(verify, row):
    report = verify(f"{PLAIN}\n{row}")
    assert (report["exit_code"], report["counts"]["differs"]) == (1, 1)


def test_the_code_page_can_be_named(verify):
    assert verify(PLAIN, "--encoding", "mac-roman", encoding="mac-roman")["exit_code"] == 0


def test_the_scenario_of_a_list_is_given_beside_it(verify):
    assert verify(PLAIN.replace("0.333333333333333", "0.25"), "--set", "Sheet1!A1=4")["exit_code"] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("just words", "no values are found"),
        ("sheet,cell\nSheet1,B1", "no values are found"),
        (f"{PLAIN}\nSheet1,B1:B2,1", "line 7: the row does not name a sheet and one cell"),
        (f"{PLAIN}\nSheet1,B9,0,25", "line 7: the row has more than 3 fields"),
        (f"{PLAIN}\nSheet1,B3,FALSE", "line 7: this cell is listed earlier"),
    ],
)
def test_a_bad_list_is_refused_by_line(verify, text, message):
    report = verify(text)
    assert (report["exit_code"], message in report["error"]) == (2, True)
