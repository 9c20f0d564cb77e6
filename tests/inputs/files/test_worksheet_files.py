import json
from datetime import date, datetime, time

import pytest
import xlsxwriter
from workbooks import Formula, write_workbook

NAMES = {"x": "Sheet1!$A$1", "Same": "Sheet1!$B$1"}


@pytest.fixture
def batch(run, tmp_path):
    def run_batch(file, *more, properties=""):
        book = write_workbook(tmp_path / "book.xlsx", {"A1": 1.0, "B1": "=A1"}, NAMES, properties=properties)
        outcome = run("batch", book, file, "--json", *more)
        return outcome, [json.loads(line) for line in outcome.out.splitlines()]

    return run_batch


def column(path, values, **options):
    return write_workbook(path, {f"A{row}": value for row, value in enumerate(["x", *values], 1)}, **options)


@pytest.mark.parametrize("more", [[], ["--decimal", "comma"], ["--decimal", "point"]])
def test_numbers_keep_every_bit_under_any_decimal_mark(batch, tmp_path, more):
    numbers = [0.1 + 0.2, 1.234, -12.125, 1500.0, 1e-300, 1.7e22, 2.0**53 + 2]
    outcome, rows = batch(column(tmp_path / "in.xlsx", [*numbers, "2,5", Formula("=1/3", 1 / 3)]), *more)
    assert (outcome.code, [row["Same"] for row in rows]) == (0, [*numbers, 2.5, 1 / 3])
    assert "in.xlsx#Sheet1" in outcome.err


@pytest.mark.parametrize("file_1904", [False, True])
@pytest.mark.parametrize(("properties", "day"), [("", 46095), ('date1904="1"', 46095 - 1462)])
def test_dates_go_into_the_workbooks_date_system(batch, tmp_path, file_1904, properties, day):
    odd = 46095 - 1462 * file_1904 + 2**-30  # no time of day in milliseconds
    values = [(date(2026, 3, 14), "dd/mm/yy"), (datetime(2026, 3, 14, 6), "d-mmm h:mm"), (odd, "mmm yy")]
    values += [(time(18), "h:mm AM/PM"), (1.5, "[h]:mm"), (40.0, '0.0 "days"'), (40.0, "[Red]0\\m")]
    with xlsxwriter.Workbook(tmp_path / "in.xlsx", {"date_1904": file_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "x"])
        for row, (value, code) in enumerate(values, 1):
            sheet.write_row(row, 0, [value, value], book.add_format({"num_format": code}))
    _, rows = batch(tmp_path / "in.xlsx", properties=properties)
    written = float(f"{odd:.16g}") - int(odd)
    assert [row["Same"] for row in rows] == [day, day + 0.25, day + written, 0.75, 1.5, 40, 40]
    assert [row["id"] for row in rows[:2]] == ["2026-03-14", "2026-03-14 06:00:00"]


def test_a_formula_without_a_saved_result_is_refused(batch, tmp_path):
    outcome, rows = batch(column(tmp_path / "in.xlsx", [1.0, "=1+1"]))
    assert (outcome.code, rows) == (2, [])
    assert "in.xlsx: Sheet1!A3: the formula has no saved result" in outcome.err


def test_of_several_sheets_with_numbers_one_must_be_named(batch, tmp_path):
    file = write_workbook(tmp_path / "in.xlsx", {"A1": "x", "A2": 1.0, "Lot 2!C3": "x", "Lot 2!C4": 2.0})
    outcome, rows = batch(file)
    assert (rows, "may be on the sheet Sheet1, or on Lot 2" in outcome.err) == ([], True)
    assert batch(write_workbook(tmp_path / "notes.xlsx", {"A1": "x", "A2": 1.0, "Notes!A1": "Dry"}))[0].code == 0
    assert batch(f"{file}#lot 2", "--strict")[1][0]["Same"] == 2
    assert "It has Sheet1, Lot 2" in batch(f"{file}#Lot 3")[0].err


def test_hidden_rows_are_read_only_if_allowed(batch, tmp_path):
    file = column(tmp_path / "in.xlsx", [1.0, 2.0], hidden=[3])
    outcome, rows = batch(file)
    assert (outcome.code, rows, "line 3: hidden rows" in outcome.err) == (2, [], True)
    assert len(batch(file, "--allow", "hidden-rows")[1]) == 2


@pytest.fixture
def readings(tmp_path):
    cells = {
        "A1": "Load",
        "B1": "Reading",
        "A2": 1.0,
        "B2": 1.0,
        "A3": 1.0,
        "B3": 1.0,
        "D1": "=SUMPRODUCT(A2:A3,B2:B3)",
    }
    book = write_workbook(tmp_path / "book.xlsx", cells)
    given = {"B2": "Reading", "C2": "Load", "B3": 1.125, "C3": 2.0, "B4": 0.5, "C4": 8.0}
    return book, write_workbook(tmp_path / "in.xlsx", given)


def test_a_table_is_filled_from_a_sheet(run, readings):
    book, file = readings
    outcome = run("calc", book, "--table", file, "--get", "D1", "--json")
    assert json.loads(outcome.out) == {"D1": 6.25}
    assert "in.xlsx#Sheet1: the table at" in outcome.err


def test_the_file_of_a_named_sheet_is_never_overwritten(run, readings):
    book, file = readings
    before = file.read_bytes()
    assert run("calc", book, "--table", f"{file}#Sheet1", "--out", file).code == 2
    sheet = [f"{file}#Sheet1", "--column", "Load=A2", "--column", "Reading=B2", "--get", "D1"]
    assert [run("batch", book, *sheet, *more).code for more in ([], ["--out", file])] == [0, 2]
    assert file.read_bytes() == before
