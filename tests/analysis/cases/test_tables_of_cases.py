"""Expected values are worked out in Python from the formulas below."""

import json
import math
from xml.etree import ElementTree

import pandas as pd
import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel import Cases, InputError

CELLS = {
    "A1": 10.0,
    "A2": 2.0,
    "B1": "=IF(A1<=20,A1/3,A1/7+A2)",
    "B2": '=IF(B1<=A2,"PASS","FAIL")',
    "B3": "=(1E+10+A1/3)-1E+10",
    "B4": "=1/(A1-A1)",
    "B5": "=NOSUCH(A1)",
}
PLACES = {"Load": "A1", "Limit": "A2", "Drift": "B1", "Verdict": "B2", "Noisy": "B3", "Broken": "B4", "Alien": "B5"}
LOADS = [1.0, 4.0, 7.0, 20.0, 22.0, 50.0]


def drift(load):
    return load / 3 if load <= 20 else load / 7 + 2


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {name: f"Sheet1!${cell[0]}${cell[1]}" for name, cell in PLACES.items()}
    return write_workbook(tmp_path / "book.xlsx", CELLS, names)


@pytest.fixture
def check(book, run):
    def check(heading, rows, *options, name="cases.csv"):
        (book.parent / name).write_text("\n".join([heading, *rows]), encoding="utf-8")
        return run("verify", book, "--cases", name, *options)

    return check


def test_every_way_of_writing_a_right_table_passes(check, book, run):
    rows = [(load, drift(load), "PASS" if drift(load) <= 2 else "FAIL") for load in LOADS]
    assert check("Load,Drift,Verdict", [f"{a},{b!r},{c}" for a, b, c in rows]).code == 0
    assert check("Port 2.1\n\nid;load;DRIFT", [f"x;{a};{b!r}".replace(".", ",") for a, b, _ in rows]).code == 0
    assert check("", [json.dumps({"Load": a, "Drift": b}) for a, b, _ in rows], name="cases.jsonl").code == 0
    assert (
        check(
            "F,d,by",
            [f"{a},{b!r},me" for a, b, _ in rows],
            *["--column", "F=Load", "--column", "d=B1", "--carry", "by"],
        ).code
        == 0
    )
    assert drg_excel.load(book).verify(cases=pd.DataFrame(rows, columns=["Load", "Drift", "Verdict"])).passed
    for name in ("out.csv", "out.xlsx", "out.jsonl"):
        run("batch", book, "--sweep", "Load=1:30:9", "--get", "Drift", "Verdict", "--out", name)
        assert run("verify", book, "--cases", name).code == 0


@pytest.mark.parametrize(
    ("heading", "row", "code", "words"),
    [
        ("Load,Drift", "3,1.000000000002", 1, "Differing: Drift"),
        ("Load,Drift", "3,", 1, "the table has nothing"),
        ("Load,Drift", "3,nan", 1, "Differing"),
        ("Load,Drift", "3,TRUE", 1, "Differing"),
        ("Load,Verdict", "3,pass", 1, "Differing: Verdict"),
        ("Load,Drift", "1,0.333333", 1, "too few digits"),
        ("Load,Drift", "1,0.333332", 1, "Differing"),
        ("Load,Limit", "3,1", 3, "no column that names a result"),
        ("Load,Broken", "3,#DIV/0!", 3, "nothing but errors"),
        ("Load,Drift,Alien", "3,1,#NAME?", 3, "Not calculated: Alien"),
        ("Load,Drift", "3,1\nmuch,1", 2, "line 3"),
        ("Load,Drift", "3,1\n,0", 2, "line 3"),
        ("Load,Drift,Drfit", "3,1,1", 2, "Drfit"),
        ("Load,Drift", "", 2, "no rows"),
    ],
)
def test_no_pass_is_given_that_is_not_earned(check, heading, row, code, words):
    outcome = check(heading, [row], "--junit", "out.xml")
    assert (outcome.code, words in outcome.out + outcome.err) == (code, True)
    assert ElementTree.parse("out.xml").findall(".//failure" if code == 1 else ".//error")


def test_a_result_that_was_typed_over_is_not_taken_for_an_input(check, book):
    names = {"Load": "Sheet1!$A$1", "Drift": "Sheet1!$B$1", "Verdict": "Sheet1!$B$2"}
    write_workbook(book, CELLS | {"B2": "PASS"}, names)
    code, _, err = check("Load,Drift,Verdict", ["9,3,FAIL"])
    assert (code, "typed over" in err) == (2, True)
    write_workbook(book, {"A1": 1.0, "B1": '=INDIRECT("A1")/3'}, names)
    assert "Entered: Load\n" in check("Load,Drift", ["9,3"]).out


@pytest.mark.parametrize(
    ("formula", "code", "allowed"),
    [
        (Formula("=RAND()", 0.25), 3, 3),
        (Formula("=C1", 0.25), 3, 0),
        (Formula("=C2", 0.25), 0, 0),
    ],
)
def test_a_result_that_is_taken_as_saved_earns_no_pass(check, book, formula, code, allowed):
    """As in a protocol, a bare RAND() that a result reads is an input."""
    draws = {"C1": Formula("=RAND()/2", 0.25), "C2": Formula("=RAND()", 0.25)}
    write_workbook(book, {"A1": 1.0, "B1": Formula("=A1*2", 2.0), "B2": formula} | draws)
    assert check("A1,B1,B2", ["3,6,0.25", "4,8,0.25"]).code == code
    assert check("A1,B1,B2", ["3,6,0.25", "4,8,0.25"], "--allow", "not-repeatable").code == allowed


def test_inputs_that_reach_no_compared_result_are_a_stop(check, book):
    write_workbook(book, {"A1": 1.0, "A2": 5.0, "B1": "=A1*2", "B2": "=A2*2", "B3": "=10"})
    for result in ("B2", "B3"):
        code, _, err = check(f"A1,{result}", ["3,10", "4,10"])
        assert (code, "none of its inputs reaches" in err) == (2, True)
    assert check("A1,B1,B2", ["3,6,10"]).code == 0


def test_a_result_cannot_be_set_and_compared(check):
    assert check("Load,Drift", ["3,5"], "--set", "Drift=5").code == 2


@pytest.mark.parametrize(
    ("tolerance", "code"),
    [
        ("1e-6", 1),
        ("2e-5", 0),
        ("0.002%", 0),
        ("±0.01%", 2),
        ("abs:2e-5", 1),
        ("abs:1e-4", 0),
        ("drift=2e-5", 0),
        ("Noisy=0.1", 1),
        ("2", 2),
        ("Load=0.1", 2),
    ],
)
def test_a_tolerance_is_relative_or_absolute_for_all_or_one(check, tolerance, code):
    assert check("Load,Drift,Noisy", ["15,5.00005,5"], "--tolerance", tolerance).code == code


def test_the_branch_of_the_rows_that_differ_is_named(check):
    rows = [f"{load},{drift(load) * (1.001 if load > 20 else 1)!r}" for load in LOADS]
    found = json.loads(check("Load,Drift", rows, "--json").out)["cases"]["results"]["Drift"]
    assert (found["agreeing"], found["differing"], found["branches"]) == (4, 2, ["Sheet1!B1, where A1<=20 is FALSE"])
    assert "this branch" not in check("Load,Drift", [*rows, f"70,{drift(70)}"]).out


def test_the_value_of_an_input_that_the_differing_rows_share_is_named(check):
    rows = [f"{load},{limit},{load / 3 + (limit == 6)!r}" for load in (1, 2) for limit in (5, 6, 7)]
    assert "Limit is 6" in check("Load,Limit,Drift", rows).out


def test_the_oracle_says_who_is_off(check):
    assert "the workbook is off" in check("Load,Noisy", [f"1,{1 / 3!r}"], "--oracle").out
    assert "the table is off" in check("Load,Drift", ["1,0.4"], "--oracle").out


def test_coverage_counts_the_rows(check, book):
    check("Load,Verdict", ["3,PASS", "30,FAIL"])
    loaded = drg_excel.load(book)
    assert (loaded.coverage().reached, loaded.coverage(cases=Cases("cases.csv")).reached) == (2, 4)


def test_the_chosen_inputs_meet_each_limit_and_each_end(book):
    loaded = drg_excel.load(book)
    chosen = loaded.cases(["Load=1:100", "Limit=2,9"], ["Verdict"], rows=60)
    assert len(set(chosen.rows)) == 60
    assert chosen.rows == loaded.cases(["Load=1:100", "Limit=2,9"], ["Verdict"], rows=60).rows
    loads = sorted({load for load, _ in chosen.rows})
    assert (loads[0], loads[-1], {limit for _, limit in chosen.rows}) == (1, 100, {2, 9})
    for limit in (6, 20):  # 6 / 3 is the limit of 2
        assert math.isclose(loads[loads.index(limit) + 1], limit, rel_tol=2e-8)


def test_without_ranges_the_data_validation_gives_them(tmp_path):
    rule = '<dataValidation type="whole" sqref="A1"><formula1>3</formula1><formula2>12</formula2></dataValidation>'
    path = write_workbook(tmp_path / "book.xlsx", CELLS, sheet_xml=f"<dataValidations>{rule}</dataValidations>")
    assert sorted(drg_excel.load(path).cases(outputs=["B2"]).rows) == [(load,) for load in range(3, 13)]
    with pytest.raises(InputError, match="refuses all"):
        drg_excel.load(path).cases(["A1=20:30"], ["B2"])


@pytest.mark.parametrize("vary", ["Load=5:1", "Load=a:b", "Load", "Lod=1:2", "Load=1:2:3"])
def test_a_bad_range_is_refused(book, run, vary):
    code, _, err = run("cases", book, "--vary", vary, "--out", "inputs.csv")
    assert (code, vary in err, (book.parent / "inputs.csv").exists()) == (2, True, False)
