import importlib.util
import json

import pytest
from workbooks import Formula, write_workbook

from drg_excel.cells import Column
from drg_excel.verify.compare import second_opinion

needs_formulas = pytest.mark.skipif(not importlib.util.find_spec("formulas"), reason="formulas is not installed")
NESTED = {"INNER": "_xlfn.LAMBDA(_xlpm.x,_xlpm.x+1)", "OUTER": "_xlfn.LAMBDA(_xlpm.x,INNER(_xlpm.x))"}


@pytest.fixture
def book(tmp_path):
    cells = {"A1": 2.0, "B1": Formula("=A1*2", 4.0), "B2": Formula("=OUTER(A1)", 3.0)}
    return write_workbook(tmp_path / "book.xlsx", cells | {"My sheet!A1": Formula('="a"&Sheet1!B1', "a4")}, NESTED)


@needs_formulas
def test_the_package_is_asked_about_the_goldens_scenario(run, book, tmp_path):
    run("golden", book, "--source", "oracle", "--set", "Sheet1!A1=5", "--out", tmp_path / "five.golden")
    outcome = run("verify", book, "--golden", tmp_path / "five.golden", "--second-opinion", "--json")
    counts = json.loads(outcome.out)["second_opinion"]["counts"]
    assert (outcome.code, counts["disagrees"], counts["agrees"] + counts["no opinion"]) == (0, 0, 3)
    assert counts["agrees"] >= 2


@needs_formulas
def test_a_formula_on_whole_columns_is_withheld_and_its_dependents_are_not(run, tmp_path):
    cells = {"A1": 2.0, "B1": Formula("=SUM(A:A)", 2.0), "C1": Formula("=B1*2", 4.0)}
    outcome = run("verify", write_workbook(tmp_path / "book.xlsx", cells), "--second-opinion")
    assert "agrees 1, disagrees 0, no opinion 1" in outcome.out


def test_dissent_is_shown_and_decides_nothing(run, book, monkeypatch):
    column = Column()
    column[1] = 4.5
    monkeypatch.setattr(second_opinion, "ask", lambda *_: {(0, 2): column})
    outcome = run("verify", book, "--second-opinion")
    assert outcome.code == 0
    assert "agrees 0, disagrees 1, no opinion 2" in outcome.out
    assert "formulas   4.5" in outcome.out


@needs_formulas
def test_running_out_of_time_is_no_opinion(run, book):
    outcome = run("verify", book, "--second-opinion", "--time-limit", "0")
    assert (outcome.code, "no opinion 3" in outcome.out, "did not finish" in outcome.err) == (0, True, True)


def test_a_missing_extra_is_named(run, book, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None if name == "formulas" else find(name))
    outcome = run("verify", book, "--second-opinion")
    assert (outcome.code, '"second-opinion" extra' in outcome.err) == (0, True)
