"""calc --each and --example."""

import json
from pathlib import Path

import pytest
from workbooks import write_workbook

import drg_excel
from drg_excel import Inputs

CELLS = {"A1": "Point", "B1": "Mass", "A2": 1.0, "B2": 9.0, "A3": 2.0, "B3": 9.0, "A4": 3.0, "B4": 9.0}
CELLS |= {"D1": "nobody", "D2": '=D1&": "&SUMPRODUCT(A2:A4,B2:B4)'}
NAMES = {"Customer": "Sheet1!$D$1", "Statement": "Sheet1!$D$2"}


@pytest.fixture
def each(tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    write_workbook(tmp_path / "book.xlsx", CELLS, NAMES)

    def each(rows, *options):
        Path("day.csv").write_text(f"Day 12\nserial;Customer;Point;Mass\n{rows}", encoding="utf-8")
        return run("calc", "book.xlsx", "--table", "day.csv", "--each", "Serial", *options)

    return each


def test_each_group_has_its_own_rows_and_heading(each):
    code, _, _ = each("a/1;Acme;1;2\nb;Brix;1;5\na/1;;2;3,5\n", "--out", "pages/{Serial} {customer}.html")
    assert code == 0
    assert "Acme: 9<" in Path("pages/a_1 Acme.html").read_text(encoding="utf-8")
    assert "Brix: 5<" in Path("pages/b Brix.html").read_text(encoding="utf-8")
    groups = drg_excel.load("book.xlsx").calculate_each("Serial", Inputs(tables="day.csv"))
    assert [(one.name, one.result["Statement"]) for one in groups] == [("a/1", "Acme: 9"), ("b", "Brix: 5")]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("b;Brix;1;much", "line 4"), ("b;Brix;1;5\nb;Bryx;2;5", "the same throughout")],
)
def test_one_bad_group_is_named_and_stops_no_other(each, rows, cause):
    code, out, err = each(f"a;Acme;1;2\n{rows}\nc;Cobb;1;7", "--out", "{Serial}.html", "--json")
    assert (code, cause in err, f"Serial {rows[0]}:" in err) == (2, True, True)
    assert [json.loads(line).get("Statement") for line in out.splitlines()] == ["Acme: 2", None, "Cobb: 7"]
    assert sorted(page.name for page in Path().glob("*.html")) == ["a.html", "c.html"]


@pytest.mark.parametrize(
    ("rows", "out", "cause"),
    [
        ("a;Acme;1;2\n;Acme;2;2", "{Serial}.html", "in no group"),
        ("a;Acme;1;2\n〃;Acme;2;2", "{Serial}.html", "in no group"),
        ("a;Acme;1;2\n-;Acme;2;2", "{Serial}.html", "in no group"),
        ("a;Acme;1;2", "all.html", "name each file"),
        ("a;Acme;1;2", "{No}.html", "name each file"),
    ],
)
def test_what_concerns_every_group_is_refused_at_once(each, rows, out, cause):
    code, _, err = each(rows, "--out", out)
    assert (code, cause in err, list(Path().glob("*.html"))) == (2, True, [])


@pytest.mark.parametrize(("one", "other"), [("A-1", "a-1"), ("A-1", "A 1"), ("A1", "A-1"), ("007", "7")])
def test_an_item_that_is_spelt_in_two_ways_gets_no_page_for_half_of_its_points(each, one, other):
    code, _, err = each(f"{one};Acme;1;2\n{other};;2;2\n1-23;Brix;1;5\n12-3;Cobb;1;7", "--out", "{Serial}.html")
    assert (code, "may be one group" in err) == (2, True)
    assert sorted(page.name for page in Path().glob("*.html")) == ["1-23.html", "12-3.html"]


def test_no_group_replaces_the_file_of_another(each):
    code, _, err = each("a/1;Acme;1;2\na:1;Brix;1;5", "--out", "{Serial}.html")
    assert (code, "file of a/1 too" in err) == (2, True)
    assert "Acme: 2<" in Path("a_1.html").read_text(encoding="utf-8")


def test_an_empty_field_of_a_group_is_no_zero_and_leaves_what_is_given_for_all(each):
    cells, names = CELLS | {"D1": 10.0, "D2": "=D1+SUM(B2:B4)"}, {"Offset": "Sheet1!$D$1", "Sum": "Sheet1!$D$2"}
    book = drg_excel.load(write_workbook(Path("book.xlsx"), cells, names))
    Path("day.csv").write_text("Serial,Offset,Point,Mass\na,20,1,2\nb,,1,3\nc,-,1,4\n", encoding="utf-8")
    Path("all.toml").write_text("Offset = 30", encoding="utf-8")
    for files, sums in (None, [22, None, 4]), ("all.toml", [22, 33, 4]):
        groups = book.calculate_each("Serial", Inputs(files=files, tables="day.csv"))
        assert [one.result and one.result["Sum"] for one in groups] == sums


def test_an_example_lies_beneath_the_users_inputs_and_marks_the_statement(run):
    options = "--example example --set Measured_value=465 --get Evaluation Is_example --json"
    assert json.loads(run("calc", "conformity", *options.split()).out) == {
        "Evaluation": "DOES NOT CONFORM",
        "Is_example": True,
    }
    assert "Choose from example" in run("calc", "conformity", "--example", "sample").err


def test_a_folder_that_example_wrote_or_that_is_empty_is_taken_as_scenarios(run, tmp_path):
    run("example", "conformity", tmp_path)
    (tmp_path / "empty").mkdir()
    book = drg_excel.load(tmp_path / "conformity.xlsx")
    assert book.coverage(tmp_path / "conformity-scenarios").cases == len(list(tmp_path.glob("*-scenarios/*.json")))
    assert book.coverage(tmp_path / "empty").cases == 0
