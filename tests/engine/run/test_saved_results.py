"""The clock, random numbers and links: what is calculated, what is taken as saved, and what is said of it."""

import datetime

import pytest
import xlsxwriter
from workbooks import Formula, load_cells, write_workbook

from drg_excel import InputError, load

AGE = {"A1": 44990, "B1": Formula("=TODAY()-A1", 10)}  # on 15 March 2023, which is day 45000


@pytest.mark.parametrize(
    ("cells", "stamp"),
    [
        ({"C1": Formula("=TODAY()", 45000)}, ""),
        ({"C1": Formula("=NOW()", 45000.75)}, "2026-01-01T00:00:00Z"),
        ({"C1": Formula("=(TODAY()-40000)/365.25", 5000 / 365.25)}, ""),
        ({"C1": Formula('=TEXT(TODAY(),"yyyy-mm-dd")', "2023-03-15")}, "2023-03-15T09:00:00Z"),
        ({"C1": Formula('=TEXT(TODAY(),"yyyy-mm-dd")', "2023-03-15")}, "2023-03-14T21:00:00Z"),
    ],
    ids=["TODAY", "NOW", "an age", "the stamp", "the stamp, from New Zealand"],
)
def test_a_check_recovers_the_saved_day(cells, stamp):
    assert load_cells(cells | AGE, saved_at=stamp).verify().exit_code == 0
    assert load_cells(cells | AGE | {"A1": 44991}, saved_at=stamp).verify().exit_code != 0


def test_a_given_moment_holds_and_needs_no_warning(tmp_path):
    path = write_workbook(tmp_path / "book.xlsx", AGE | {"C1": "=NOW()", "D1": '=DATEVALUE("1 Feb")'})
    result = load(path, now=datetime.datetime(2023, 3, 25, 18)).calculate()
    assert (result["B1"], result["C1"], result["D1"], result.warnings) == (20, 45010.75, 44958, ())


@pytest.mark.parametrize("now", ["today", datetime.date(1899, 1, 1)])
def test_a_bad_moment_is_refused(tmp_path, now):
    with pytest.raises(InputError, match="now"):
        load(write_workbook(tmp_path / "book.xlsx", AGE), now=now)


def test_a_scenario_takes_the_computers_clock_whatever_was_saved(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    book = load_cells({"A1": "on ", "B1": Formula('=A1&TEXT(NOW(),"yyyy")', "on 1999")})
    assert (book.calculate()["B1"], book.calculate({"A1": "in "})["B1"]) == ("on 2023", "in 2023")


def test_a_date_is_validated_by_todays_clock(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")  # day 45244
    rule = '<dataValidation type="date" operator="lessThanOrEqual" sqref="A1"><formula1>TODAY()</formula1>'
    book = load_cells(AGE, sheet_xml=f"<dataValidations>{rule}</dataValidation></dataValidations>")
    assert book.calculate({"A1": 45005})["B1"] == 239
    with pytest.raises(InputError):
        book.calculate({"A1": 900_000})


def test_the_zero_that_a_library_saves_is_not_taken_for_a_volatile_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        workbook.add_worksheet().write_formula("A1", "=5+RAND()")
    assert 5 <= load(tmp_path / "book.xlsx").calculate()["A1"] < 6


def test_a_draw_is_kept_until_what_it_reads_changes_and_then_announced():
    book = load_cells({"A1": 10, "A2": Formula("=A1", 10), "B1": Formula("=A2+RAND()", 10.25), "C1": "=B1*2"})
    scenarios = [{"A1": 10}, {"A1": 100}, {"A1": 10}]
    for same, changed, again in (map(book.calculate, scenarios), book.calculate_many(scenarios, ["C1"])):
        assert same["C1"] == again["C1"] == book.calculate({"A2": 10})["C1"] == 20.5
        assert 200 <= changed["C1"] == book.calculate({"A1": 100})["C1"] < 202
        assert any("drawn anew: Sheet1!B1" in warning for warning in changed.warnings)


def test_a_draw_in_a_branch_that_is_not_taken_pins_nothing():
    assert load_cells({"A1": 3, "B1": Formula("=IF(A1>0,A1*2,RAND())", 99)}).calculate()["B1"] == 6


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=A1*[1]Data!A1", 15),
        ("=A1*[1]!Factor", 15),
        ("=A1*SUM('[1]Data'!A:A)", 39),
        ("=A1*INDEX([1]Data!$A$1:$A$3,2)", 24),
        ("=A1*[1]Data!$A$1:$A$3", 15),
        ("=A1+[1]Data!A3", 6),
    ],
)
def test_a_link_reads_the_values_that_the_file_keeps(formula, expected):
    result = load_cells({"A1": 4, "B1": Formula(formula, 0)}, link={"A1": 2.5, "A2": 4}).calculate({"A1": 6})
    assert result["B1"] == expected
    assert "keeps of a linked workbook: Sheet1!B1" in result.warnings[0]


@pytest.mark.parametrize(
    ("formula", "link"),
    [
        ("=[1]Data!A1*A1", None),
        ("=[1]Data!A1*A1", {}),
        ("=OFFSET([1]Data!A1,1,0)*A1", {"A1": 1}),
        ("=Old.xls!k*A1", {}),
    ],
)
def test_a_link_without_values_is_taken_as_saved_but_never_stale(formula, link):
    book = load_cells({"A1": 2, "B1": Formula(formula, saved=6)}, link=link)
    assert book.calculate()["B1"] == book.calculate({"A1": 2})["B1"] == 6
    assert book.calculate({"A1": 3})["B1"].unsupported


def test_an_add_in_call_is_an_unsupported_function():
    error = load_cells({"A1": 2, "B1": Formula("=[1]!WRegCoeff(A1)", 6)}, link={}).calculate()["B1"]
    assert error.unsupported
    assert error.cause.startswith("the add-in function WRegCoeff, of Factors.xlsx, is not supported")
