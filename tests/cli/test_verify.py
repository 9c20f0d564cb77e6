import json
import re
import zipfile
from xml.etree import ElementTree

import pytest
import xlsxwriter
from workbooks import Formula, write_workbook

from drg_excel import shipped

BETA = "ironcalc/STATISTICAL/BETADIST_BETAINV.xlsx"
NORMAL = "ironcalc/STATISTICAL/NORM_DIST.xlsx"


@pytest.fixture
def good(tmp_path):
    return write_workbook(tmp_path / "good.xlsx", {"A1": 2.0, "B1": Formula("=A1*2", 4.0)})


@pytest.fixture
def wrong(tmp_path):
    return write_workbook(tmp_path / "wrong.xlsx", {"A1": 2.0, "<b>&!B1": Formula('=Sheet1!A1&"<"', "\u202e[red]\n")})


@pytest.mark.parametrize(
    "name",
    [
        NORMAL,
        *(f"ironcalc/MATH_AND_TRIGONOMETRY/{name}.xlsx" for name in ("ROUND", "FLOOR_CEILING")),
        *(f"ironcalc/LOGICAL/{name}.xlsx" for name in ("LAMBDA", "LET", "MAP_REDUCE")),
        "numerical-demos/Confidence_Intervals.xlsx",
    ],
)
def test_workbooks_that_excel_saved_pass(run, corpus, name):
    outcome = run("verify", corpus / name)
    assert outcome.code == 0
    assert re.search("Reference: the results saved by Microsoft .*Excel", outcome.out)


def test_the_oracle_shows_where_excels_beta_inverse_is_off(run, corpus):
    report = json.loads(run("verify", corpus / BETA, "--oracle", "--json").out)
    assert {cause["cell"] for cause in report["causes"]} <= {"Sheet1!H26"}
    (cell,) = (cell for cell in report["oracle"]["cells"] if cell["off"] == "reference")
    assert (cell["cell"], cell["exact_step"]) == ("Sheet1!H26", 0.23400000000293816)
    assert re.search(
        r"(?s)Excel's is off\n  Sheet1!H26.*0\.23400000000293816", run("verify", corpus / BETA, "--oracle").out
    )


def test_a_saved_value_altered_by_1e_11_fails_at_that_cell(run, corpus, tmp_path):
    with zipfile.ZipFile(corpus / NORMAL) as original, zipfile.ZipFile(tmp_path / "altered.xlsx", "w") as altered:
        for part in original.namelist():
            data = original.read(part)
            if part == "xl/worksheets/sheet1.xml":
                found = re.search(rb'<c r="(\w+)"[^>]*><f>[^<]*</f><v>(0\.\d+)</v>', data)
                data = data[: found.start(2)] + b"%r" % (float(found[2]) * (1 + 1e-11)) + data[found.end(2) :]
            altered.writestr(part, data)
    outcome = run("verify", tmp_path / "altered.xlsx")
    assert outcome.code == 1
    assert re.search(rf"(?s)Causes\n[^\n]*!{found[1].decode()}  =.*relative error 1.0e-11.*1 cell differs", outcome.out)


def test_a_librarys_placeholders_are_no_reference(run, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "made.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["=1+1", "=0"])
    outcome = run("verify", tmp_path / "made.xlsx")
    assert (outcome.code, "XlsxWriter" in outcome.out) == (3, True)


def test_our_own_results_are_no_reference(run):
    outcome = run("verify", shipped.workbook("conformity"))
    assert (outcome.code, "calculated by drg-excel itself" in outcome.out) == (3, True)


def test_an_unknown_function_is_named(run, tmp_path):
    outcome = run("verify", write_workbook(tmp_path / "book.xlsx", {"A1": Formula("=NOSUCH(1)", 1.0)}))
    assert (outcome.code, "Sheet1!A1: the function NOSUCH is not supported" in outcome.out) == (3, True)


COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)


@pytest.mark.parametrize(
    ("damage", "advice"),
    [
        (None, "Check the name"),
        (lambda data: data[:-200], "cut short"),
        (lambda _: COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "Get a fresh copy"),
        (lambda _: COMPOUND_FILE + "Workbook".encode("utf-16-le"), "Get a fresh copy"),
        (lambda _: b"a,b\n1,2\n", ".xlsx"),
    ],
)
def test_an_unreadable_file_says_what_to_do(run, good, tmp_path, damage, advice):
    if damage:
        (tmp_path / "bad").write_bytes(damage(good.read_bytes()))
    outcome = run("verify", tmp_path / "bad")
    assert (outcome.code, outcome.out, advice in outcome.err, outcome.err.count("\n")) == (2, "", True, 1)


def test_one_unreadable_book_does_not_stop_the_others(run, good, wrong, tmp_path):
    outcome = run("verify", tmp_path / "missing.xlsx", good, wrong, "--json")
    reports = [json.loads(line) for line in outcome.out.splitlines()]
    assert (outcome.code, [report["exit_code"] for report in reports]) == (2, [2, 0, 1])
    counts = {"identical": 1, "within": 0, "differs": 0, "taken as saved": 0, "unchecked": 0, "waived": 0}
    assert reports[1]["counts"] == counts
    assert run("verify", good, wrong).out.endswith("2 workbooks: 1 passed, 1 failed.\n")


def test_json_has_no_infinity(run, tmp_path):
    outcome = run("verify", write_workbook(tmp_path / "book.xlsx", {"A1": Formula("=1", 0.0)}), "--json")
    assert json.loads(outcome.out)["causes"][0]["relative_error"] is None


def test_a_workbooks_text_cannot_steer_the_terminal(run, wrong):
    assert 'reference  "<U+202E>[red]<U+000A>"' in run("verify", wrong).out


def test_junit_fails_on_a_difference_and_errs_on_what_was_not_checked(run, good, wrong, tmp_path):
    unsaved = write_workbook(tmp_path / "unsaved.xlsx", {"A1": "=1"})
    empty = write_workbook(tmp_path / "empty.xlsx", {"A1": 1.0})
    run("verify", good, wrong, unsaved, empty, tmp_path / "missing.xlsx", "--junit", tmp_path / "junit.xml")
    root = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert [[child.tag for child in case] for case in root.iter("testcase")] == [[], ["failure"], *[["error"]] * 3]
    assert [root.get(total) for total in ("tests", "failures", "errors")] == ["5", "1", "3"]
    assert "'<b>&'!B1" in root.find(".//failure").text
    assert all(error.text.startswith(error.get("message")) for error in root.iter("error"))


def test_junit_never_replaces_an_input(run, good):
    before = good.read_bytes()
    assert (run("verify", good, "--junit", good).code, good.read_bytes()) == (2, before)


def test_inputs_need_a_golden_and_a_golden_needs_a_book(run, good):
    assert run("verify", good, "--set", "Sheet1!A1=3").code == 2
    assert run("verify", "--golden", good).code == 2


@pytest.mark.parametrize("name", ["wrong.xlsx", "a.golden.gz", "missing/junit.xml", "."])
def test_junit_is_refused_at_once_where_it_would_do_harm_or_fail(run, good, wrong, tmp_path, name):
    before = wrong.read_bytes()
    outcome = run("verify", "--junit", tmp_path / name, good)
    assert (outcome.code, outcome.out, wrong.read_bytes()) == (2, "", before)


def test_a_pattern_that_the_shell_has_left_is_expanded_without_excels_lock_files(run, good, wrong, tmp_path):
    (tmp_path / "~$good.xlsx").write_bytes(b"lock")
    assert run("verify", tmp_path / "*.xlsx").out.endswith("2 workbooks: 1 passed, 1 failed.\n")
    assert run("verify", tmp_path / "*.xlsm").code == 2


@pytest.mark.parametrize(
    ("book", "advice"),
    [("decision_rules", "name is decision-rules"), ("channel.xlsx", "name is channel"), ("a.golden", "after --golden")],
)
def test_a_near_miss_is_told_what_was_meant(run, tmp_path, monkeypatch, book, advice):
    monkeypatch.chdir(tmp_path)
    outcome = run("verify", book)
    assert (outcome.code, advice in outcome.err) == (2, True)


def test_the_oracle_describes_a_cause_only_once(run, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": Formula("=1/3", 0.3), "A2": Formula("=A1", 0.3)})
    report = run("verify", book, "--oracle").out
    assert (report.count("=1/3"), "Sheet1!A1  (see Causes)" in report) == (1, True)
    assert "Causes (with 1 further difference as a result)" in report
