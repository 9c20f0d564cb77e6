"""`calc --table`, on each way that people lay out a table."""

import csv
import json

import pytest
import xlsxwriter
from internals import calculator_of
from workbooks import write_workbook

from drg_excel import Inputs, shipped
from drg_excel.addresses import Area, Cell
from drg_excel.inputs.files.assignments import given_inputs, open_tables
from drg_excel.inputs.reading.tables import Dialect

HEADINGS = {"A3": "Load (kN)", "B3": "Reading"}
EXAMPLE = {"A4": 10, "B4": 11, "A5": 20, "B5": 22, "A6": 30, "B6": 33}
ERROR = {"H1": "=SUM(B4:B6)-SUM(A4:A6)"}
PLAIN = HEADINGS | EXAMPLE | ERROR
ROOMY = PLAIN | {"H1": "=SUM(B4:B50)-SUM(A4:A50)"}
ROW_FORMULAS = {"C3": "Error", **{f"C{row}": f"=B{row}-A{row}" for row in range(4, 8)}, "H1": "=SUM(C4:C50)"}
TWO_ROWS = "Load,Reading\n100,101.5\n200,202\n"


@pytest.fixture
def calc(run, tmp_path, monkeypatch):
    """Without cells, book.xlsx is already there. By default, it gets H1."""
    monkeypatch.chdir(tmp_path)

    def run_calc(cells, text, *arguments, table="lab.csv", get="Sheet1!H1", **options):
        if cells:
            write_workbook(tmp_path / "book.xlsx", cells, **options)
        (tmp_path / "lab.csv").write_text(text, "utf-8")
        outcome = run("calc", "book.xlsx", "--table", table, "--get", get, "--json", *arguments)
        return outcome._replace(out=json.loads(outcome.out)[get] if outcome.out else None)

    return run_calc


LAYOUTS = {
    "plain": PLAIN,
    "with room": ROOMY,
    "empty": HEADINGS | ERROR,
    "whole columns": PLAIN | {"H1": "=SUM(B:B)-SUM(A:A)"},
    "cell by cell": PLAIN | {"H1": "=B4+B5+B6-A4-A5-A6"},
    "in groups": PLAIN | {"A7": 1, "B7": 9, "H1": "=SUM(B4:B5)+SUM(B6:B7)-SUM(A4:A5)-SUM(A6:A7)"},
    "with a gap": ROOMY | {"A9": 1, "B9": 50},
    "row formulas": PLAIN | ROW_FORMULAS,
    "totals": PLAIN | {"A7": "=SUM(A4:A6)", "B7": "=SUM(B4:B6)", "H1": "=B7-A7"},
    "units": {"A2": "Load", "B2": "Reading", "A3": "kN", "B3": "[kN]"} | EXAMPLE | ERROR,
    "a spacer": {"A3": "Load", "C3": "Reading", "A4": 1, "C4": 2, "C6": 7, "H1": "=SUM(C4:C6)-SUM(A4:A6)"},
    "a copy in a report": PLAIN | {"R!A1": "Load", "R!B1": "Reading", "R!A2": "=Sheet1!A4", "R!B2": "=Sheet1!B4"},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_table_is_found_and_nothing_of_the_example_stays(calc, layout):
    assert calc(LAYOUTS[layout], TWO_ROWS, "--strict")[:2] == (0, 3.5)


@pytest.mark.parametrize(
    "text",
    [
        "reading;LOAD [kN]\n101,5;100\n202;200\n",
        "Run 7\n\nLoad (kN),Reading (kN),\n100,101.5,\n,,\n200,202,\n,,\n",
    ],
)
def test_order_case_titles_and_units_do_not_count(calc, text):
    assert calc(PLAIN, text, "--strict")[:2] == (0, 3.5)


def test_a_row_of_units_like_the_sheets_is_no_data(calc):
    assert calc(LAYOUTS["units"], "Load,Reading\nkN,kN\n1,3\n", "--strict")[:2] == (0, 2)


def test_sums_typed_as_the_examples_readings_are_replaced_too(calc):
    outcome = calc(PLAIN | {"B5": "=20+2", "B6": "=30+3"}, TWO_ROWS)
    assert (outcome.out, "overwrites the formula in Sheet1!B5" in outcome.err) == (3.5, True)


@pytest.mark.parametrize("layout", ["plain", "empty"])
def test_a_word_among_the_readings_gives_a_warning(calc, layout):
    outcome = calc(LAYOUTS[layout], TWO_ROWS + "0,<0.5\n", "--strict")
    assert (outcome.code, "line 4, column 2" in outcome.err) == (2, True)


def test_named_ranges_need_no_headings(calc):
    cells = {"A1": 1, "B1": 2, "C1": 3, "B2": 9, "H1": "=SUM(Readings)-SUM(Loads)"}
    names = {"Loads": "Sheet1!$A$1:$A$3", "Readings": "Sheet1!$B$1:$C$3"}
    assert calc(cells, "loads,Readings[2],Readings 1\n1,20,300\n", "--strict", names=names)[:2] == (0, 319)


def test_an_excel_table_is_filled_between_its_header_and_its_totals(calc, tmp_path):
    columns = [{"header": "Load"}, {"header": "Reading", "total_function": "sum"}]
    columns.append({"header": "Error", "formula": "=[@Reading]-[@Load]"})
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.add_table("A3:C7", {"name": "Run", "columns": columns, "total_row": True, "data": [[1, 5]] * 3})
        sheet.write("H1", "=SUM(Run[Error])+B7")
    assert calc(None, TWO_ROWS, "--strict")[:2] == (0, 3.5 + 303.5)
    assert "room for 3 of these 4 rows" in calc(None, TWO_ROWS + "1,1\n2,2\n").err


@pytest.mark.parametrize("header", ["Load,Reading,Reading", "Load,Reading,"])
def test_a_merged_heading_covers_its_columns(calc, header):
    cells = PLAIN | {"C4": 7, "C6": 7, "H1": "=SUM(B4:B6)-SUM(C4:C6)*SUM(A4:A6)"}
    merged = '<mergeCells><mergeCell ref="B3:C3"/></mergeCells>'
    assert calc(cells, f"{header}\n2,30,4\n", "--strict", sheet_xml=merged)[:2] == (0, 22)


def test_what_stands_beside_and_below_the_table_stays(calc):
    cells = PLAIN | {"C3": "Factor", "C4": 2, "A7": "Offset", "B7": 100, "H1": "=(SUM(B4:B6)-SUM(A4:A6))*C4+B7"}
    outcome = calc(cells, TWO_ROWS)
    assert outcome[:2] == (0, 107)
    assert "keep the workbook's values: Sheet1!C4 (2), Sheet1!B7 (100)." in outcome.err
    assert calc(cells, TWO_ROWS, "--strict", "--set", "C4=1", "--set", "B7=0")[:2] == (0, 3.5)


def test_a_column_that_the_file_lacks_is_a_stop_unless_it_is_given(calc):
    outcome = calc(PLAIN, "Reading\n5\n")
    assert (outcome.code, "no column for Load (kN), whose cells would be emptied" in outcome.err) == (2, True)
    assert calc(PLAIN, "Reading\n5\n", "--allow", "column-emptied").out == 5
    assert calc(PLAIN, "Reading\n5\n", "--set", "A4:A6=2", "--strict")[:2] == (0, 3)


@pytest.mark.parametrize(
    ("cells", "text", "message"),
    [
        (PLAIN, "Load,Raeding\n1,2\n", "A4:B6 (Load (kN), Reading) has no place for 'Raeding' (column 2)"),
        (PLAIN, "Load (lbf),Reading\n1,2\n", "'Load (lbf)' is not in the unit"),
        (PLAIN, "Load,Reading,Reading\n1,2,3\n", "no place for 'Reading' (column 3)"),
        (PLAIN, ",Load,Reading\n0,1,2\n", "no place for column 1"),
        (PLAIN, "Load,Reading\n1,2,3\n", "line 2: it has more fields"),
        (PLAIN, "Load,Reading\n", "no values"),
        (PLAIN, "1,2\n", "no table of inputs has headings such as '1, 2'"),
        (PLAIN, "", "the file is empty"),
        (PLAIN, TWO_ROWS + "3,3\n4,4\n", "line 5: the table at Sheet1!A4:B6 has room for 3 of these 4 rows"),
        (ROOMY | ROW_FORMULAS | {"H2": "=SUM(A4:B50)"}, TWO_ROWS + "3,3\n" * 3, "room for 4 of these 5"),
        (PLAIN | ROW_FORMULAS, "Load,Reading,Error\n1,2,0\n", "Error (Sheet1!C4) is calculated by the workbook"),
        ({"A1": "Reading", "B1": 5, "A2": "Limit", "B2": 7, "H1": "=B1<B2"}, "Reading\n9\n", "no table"),
        ({"A1": "Tool", "A2": "a", "A3": "b", "A4": "c", "H1": "=COUNTA(A2:A4)"}, "Tol\nb\nd\n", "no table"),
        ({"A1": "Tool", "A2": "a", "A3": "b", "H1": "=COUNTA(A:A)"}, "Tol\nb\nd\n", "no table"),
        ({"A1": "Tool", "A2": "a", "A3": "b", "H1": "=COUNTA(A2:A4)"}, "Tol\na\nd\n", "no table"),
    ],
)
def test_nothing_is_entered_unless_everything_has_its_place(calc, cells, text, message):
    code, out, err = calc(cells, text)
    assert (code, out, err.count("\n")) == (2, None, 1)
    assert message in err


@pytest.mark.parametrize(
    "text", [TWO_ROWS + "Mean,151.75\n", TWO_ROWS.replace("5\n", "5\n\n"), f"```csv\n{TWO_ROWS}```"]
)
def test_a_true_footer_and_lines_without_data_are_left_out(calc, text):
    assert calc(PLAIN, text, "--strict")[:2] == (0, 3.5)


@pytest.mark.parametrize(
    ("text", "line"), [("1,2\n" + TWO_ROWS, 1), (TWO_ROWS + "Mean,150\n", 4), (TWO_ROWS + "End", 4)]
)
def test_a_line_that_may_be_data_is_a_stop(calc, text, line):
    outcome = calc(PLAIN, text)
    assert (outcome.code, f"lab.csv, line {line}: " in outcome.err) == (2, True)


def test_one_of_two_like_tables_is_chosen_by_a_cell(calc):
    cells = PLAIN | {"D3": "Load", "E3": "Reading", "D4": 1, "E4": 1, "H1": "=SUM(A4:B6)&-SUM(D4:E6)"}
    assert "several tables, such as Sheet1!A4:B6 and Sheet1!D4:E6" in calc(cells, TWO_ROWS).err
    assert calc(cells, TWO_ROWS, table="E4=lab.csv").out == "126-603.5"
    assert calc(cells, TWO_ROWS, "--table", "A3=lab.csv", table="E4=lab.csv").out == "603.5-603.5"
    assert "fills the same table" in calc(cells, TWO_ROWS, "--table", "D4=lab.csv", table="E4=lab.csv").err


def test_the_file_is_never_the_output(calc):
    assert "never altered" in calc(PLAIN, TWO_ROWS, "--out", "lab.csv").err


def tables_of(calculator):
    """The ranges that a shipped workbook validates, grouped by their rows."""
    groups = {}
    for sheet in calculator.model.contents.sheets:
        for area in (area for rule in sheet.validations for area in rule.areas if area.height > 1):
            for column in area.columns:
                own = Area(area.sheet, area.top, column, area.bottom, column)
                groups.setdefault((area.sheet, area.top, area.bottom), []).append(own)
    return [sorted(columns) for columns in groups.values()]


@pytest.mark.parametrize("book", shipped.names())
def test_every_shipped_table_takes_one_row_or_all_it_has_room_for(book, tmp_path):
    calculator = calculator_of(book)
    saved, tables = calculator.model.contents.saved, tables_of(calculator)
    assert tables
    for columns in tables:
        for count in (1, columns[0].height):
            with (tmp_path / "lab.csv").open("w", encoding="utf-8", newline="") as file:
                headings = [saved(Cell(area.sheet, area.top - 1, area.left)) for area in reversed(columns)]
                csv.writer(file).writerows([headings, *[[f"x{area.left}" for area in reversed(columns)]] * count])
            inputs = Inputs(tables=tmp_path / "lab.csv")
            given = given_inputs(
                calculator.binder, inputs, Dialect(), open_tables(calculator.binder, inputs, Dialect())
            )
            expected = {
                cell: f"x{area.left}" if cell.row < area.top + count else None
                for area in columns
                for cell in area.cells()
            }
            assert (calculator.binder.bind(given.inputs, validate=False).cells, given.notices) == (expected, [])


def test_row_numbers_may_come_along_but_not_change(run, tmp_path):
    codes = []
    for first in (1, 7):
        (tmp_path / "lab.csv").write_text(f"No.,Reference,Reported\n{first},1,1.01\n2,5,5.01\n")
        codes.append(run("calc", "calibration", "--table", tmp_path / "lab.csv", "--get", "Check_readings").code)
    assert codes == [0, 2]
