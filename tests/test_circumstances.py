"""The clock, the region, supplied functions and the file to write: each is known, or the work stops."""

import datetime
from pathlib import Path

import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel import InputError
from drg_excel.web.app import create_app
from drg_excel.web.shelf import Shelf

SAVED_ON = 43831.0  # 1 January 2020
DUE = {
    "A1": SAVED_ON + 100,
    "B1": Formula("=TODAY()", SAVED_ON),
    "B2": Formula('=IF(A1>=B1,"VALID","EXPIRED")', "VALID"),
}
READINGS = {"A1": 1.2, "A2": 1.7, "A3": 1.9}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def by_every_interface(run, cells, cell, **options):
    """What the cell gives in Python, calc, batch and HTTP: its value as text, or the codes of the stops."""
    path = write_workbook(Path("book.xlsx"), cells, **options)
    try:
        python = str(drg_excel.load(path).calculate(outputs=cell)[cell])
    except InputError as stop:
        python = stop.notices[0].code
    (many,) = drg_excel.load(path).calculate_many([{}], cell)
    calc = run("calc", path, "--get", cell)
    reply = create_app(Shelf([str(path)])).test_client().post("/api/v1/books/book/calculate", json={"outputs": [cell]})
    return {
        python,
        many.problem.split()[-1].rstrip(".") if many.problem else str(many[cell]),
        (calc.err.rstrip(".\n") if calc.code == 2 else calc.out).split()[-1],
        reply.json["notices"][0]["code"] if reply.status_code == 400 else str(reply.json["values"][cell]),
    }


def test_a_scenario_takes_the_computers_clock_and_a_check_the_saved_one(run):
    assert by_every_interface(run, DUE, "B2") == {"EXPIRED"}
    assert drg_excel.load("book.xlsx", now=datetime.date(2020, 2, 1)).calculate()["B2"] == "VALID"
    assert drg_excel.load("book.xlsx").verify().counts["differs"] == 0
    assert run("calc", "book.xlsx", "--get", "B2").err == ""


@pytest.mark.parametrize(("formula", "seconds", "step"), [("=TODAY()", 86_400, 1), ("=NOW()", 3600, 1 / 24)])
def test_a_book_that_stays_open_follows_the_clock(monkeypatch, formula, seconds, step):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1780000000")
    book = drg_excel.load(write_workbook(Path("book.xlsx"), {"A1": Formula(formula, SAVED_ON)}))
    before = book.calculate()["A1"]
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(1780000000 + seconds))
    assert book.calculate()["A1"] - before == pytest.approx(step)


def counted(saved):
    return READINGS | {"B1": Formula('=COUNTIF(A1:A3,">1,5")', saved), "B2": Formula('="n"&B1', f"n{saved:.0f}")}


@pytest.mark.parametrize(("saved", "expected"), [(2.0, "n2"), (0.0, "n0")])
def test_the_saved_results_tell_the_region(run, saved, expected):
    assert by_every_interface(run, counted(saved), "B2") == {expected}
    assert drg_excel.load("book.xlsx").calculate(outputs="A1")["B2"] == expected


def test_saved_results_that_fit_several_regions_are_a_stop(run):
    cells = counted(0.0) | {"A2": 1.1, "A3": 1.3}
    assert by_every_interface(run, cells, "B2") == {"region"}
    with pytest.raises(InputError, match="--locale"):
        drg_excel.load("book.xlsx").calculate(outputs="A1")["B2"]
    assert drg_excel.load("book.xlsx", locale="de-DE").calculate({"A1": 2})["B2"] == "n1"
    assert run("calc", "book.xlsx", "--get", "B2", "--allow", "region").out == "B2  n0\nAllowed by the user: region.\n"


def test_a_text_that_the_saved_results_never_met_is_a_stop_for_that_scenario_alone():
    book = drg_excel.load(write_workbook(Path("book.xlsx"), {"A1": "5", "B1": Formula("=A1+0", 5.0)}))
    with pytest.raises(InputError, match="'1,250'"):
        book.calculate({"A1": "1,250"})
    assert book.calculate({"A1": "7"})["B1"] == 7


def defined(text, cells):
    Path("own.lambda").write_text(text, encoding="utf-8")
    return drg_excel.load(write_workbook(Path("book.xlsx"), cells), define="own.lambda")


@pytest.mark.parametrize("factor", ["Sheet1!B2", "B2", "$B2", "SUM(B2:B2)", "SUM(B:B)", 'LOG10(10)*B2*LEN("A1")/2'])
def test_a_supplied_reference_means_the_cell_that_it_names(factor):
    assert (
        defined(f"SCALED = LAMBDA(x, x * {factor})", {"B2": 3.0, "C7": 7.0, "D9": "=SCALED(5)"}).calculate()["D9"] == 15
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("CO2 = 400", "CO2 is the address of a cell"),
        ("F = LAMBDA(T1, T1 * 2)", "variable T1, which is the address"),
        ("F = LAMBDA(x, LET(RH1, x, RH1))", "variable RH1"),
        ("F = LAMBDA(x, x * $B$2)", "used on several sheets"),
    ],
)
def test_a_supplied_name_or_reference_that_could_mean_two_things_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        defined(text, {"A1": "=F(1)", "Other!A1": "=F(1)"})


@pytest.mark.parametrize("command", [["calc"], ["batch", "--sweep", "A1=1:2:2", "--get", "B1"]])
def test_out_replaces_another_programs_workbook_only_with_force(run, command):
    book = write_workbook(Path("book.xlsx"), {"A1": 1.0, "B1": Formula("=A1", 1.0)})
    theirs = write_workbook(Path("other.xlsx"), {"A1": 5.0}).read_bytes()
    writing = [command[0], book, *command[1:], "--out", "other.xlsx"]
    refused = run(*writing)
    assert (refused.code, "--force" in refused.err, Path("other.xlsx").read_bytes()) == (2, True, theirs)
    assert (run(*writing, "--force").code, run(*writing).code) == (0, 0)
    assert Path("other.xlsx").read_bytes() != theirs
