"""A changed constant and a value taken as saved, by default and when allowed."""

import json
from xml.etree import ElementTree

import pytest
from workbooks import Formula, write_workbook

from drg_excel.testing import assert_verified

CELLS = {"A1": 3.0, "A2": 10.0, "B1": '=IF(A1<=A2,"PASS","FAIL")'}
NAMED = "1 constant changed since the golden was recorded: Sheet1!A2 from 10 to 100."
ALLOWANCE = pytest.mark.parametrize(("options", "code"), [(["--allow", "constants-changed"], 0), ([], 1)])


@pytest.fixture
def raised(run, tmp_path):
    """The arguments for a workbook whose limit was raised after its golden was recorded."""
    book, golden = write_workbook(tmp_path / "book.xlsx", CELLS), tmp_path / "default.golden"
    run("golden", book, "--source", "oracle", "--out", golden)
    run("golden", book, "--source", "oracle", "--set", "Sheet1!A1=4", "--out", tmp_path / "four.golden")
    assert run("verify", book, "--golden", golden, "--strict").code == 0
    return write_workbook(book, CELLS | {"A2": 100.0}), "--golden", golden


@ALLOWANCE
@pytest.mark.parametrize("scenarios", [1, 2])
def test_the_conclusion_names_a_changed_constant(run, raised, tmp_path, options, code, scenarios):
    arguments = ("verify", *raised[:2], raised[2] if scenarios == 1 else tmp_path, *options)
    outcome = run(*arguments, "--junit", tmp_path / "junit.xml")
    last = outcome.out.splitlines()[-1]
    assert (outcome.code, last.startswith("FAILED: constants" if code else "PASSED")) == (code, True)
    assert last.endswith(f"{NAMED} {'Stopped by' if code else 'Allowed by the user'}: constants-changed.")
    assert ('name="allowed" value="constants-changed"' in (tmp_path / "junit.xml").read_text("utf-8")) == (not code)
    assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("failures") == str(code * scenarios)
    report = json.loads(run(*arguments, "--json").out)
    assert (report["exit_code"], report["changed_constants"]) == (code, ["Sheet1!A2"])
    assert report["stops" if code else "allowed"] == ["constants-changed"]


def test_pytest_fails_on_a_changed_constant(raised):
    with pytest.raises(AssertionError, match="from 10 to 100"):
        assert_verified(raised[0], raised[2])
    assert_verified(raised[0], raised[2], allow=["constants-changed"])


def test_the_tally_of_several_workbooks_names_those_with_changed_constants(run, raised, tmp_path):
    outcome = run("verify", write_workbook(tmp_path / "same.xlsx", CELLS), *raised)
    assert outcome.out.endswith(
        f"1 passed, 1 failed. Constants changed in {raised[0]}. Stopped by: constants-changed.\n"
    )


@ALLOWANCE
def test_evidence_names_a_changed_constant_and_is_rechecked_alike(run, raised, tmp_path, options, code):
    book = write_workbook(raised[0], CELLS | {"A2": 100.0, "B1": Formula(CELLS["B1"], "PASS")})
    outcome = run("evidence", book, *raised[1:], "--out", tmp_path / "package", *options)
    assert (outcome.code, NAMED in outcome.out) == (code, True)
    assert NAMED in (tmp_path / "package" / "report.html").read_text(encoding="utf-8")
    assert ("Allowed by the user" in (tmp_path / "package" / "report.html").read_text(encoding="utf-8")) == (not code)
    assert json.loads((tmp_path / "package" / "manifest.json").read_bytes()).get("allowed", []) == options[1:]
    recheck = run("evidence", "--check", tmp_path / "package")
    assert (recheck.code, outcome.out.splitlines()[0] in recheck.out) == (0, True)


@pytest.mark.parametrize(("formula", "code"), [("=RAND()", 0), ("=+(RAND())", 0), ("=RAND()/2", 3), ("=[1]S!A1", 3)])
def test_a_value_taken_as_saved_is_no_pass_unless_it_is_an_input(run, tmp_path, formula, code):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": Formula(formula, 0.25), "B1": Formula("=A1*2", 0.5)})
    assert run("verify", book, "--junit", tmp_path / "junit.xml").code == code
    assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("errors") == ("1" if code else "0")
    assert run("verify", book, "--allow", "not-repeatable").code == 0
    assert run("diff", book, book).code == code
    assert run("evidence", book, "--out", tmp_path / "package").code == code
    assert run("evidence", "--check", tmp_path / "package").code == 0
