"""A package with a table of cases."""

import json

import openpyxl
import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.evidence import manifest

NAMES = {"Reading": "Sheet1!$A$1", "Corrected": "Sheet1!$B$1"}
FORMULA = "=IF(A1>10,A1*2,A1+0.5)"


@pytest.fixture
def gauge(tmp_path):
    return write_workbook(tmp_path / "gauge.xlsx", {"A1": 1.0, "B1": Formula(FORMULA, 1.5)}, NAMES)


@pytest.fixture
def evidence(run, tmp_path):
    def write_and_recheck(book, rows, *options):
        (tmp_path / "port.csv").write_text(rows, encoding="utf-8")
        made = run("evidence", book, "--cases", tmp_path / "port.csv", "--out", tmp_path / "package", *options)
        (tmp_path / "port.csv").unlink()
        if made.code != 2:
            recheck = run("evidence", "--check", tmp_path / "package")
            assert recheck.out.splitlines()[0] == f"CONFIRMED: the package concludes {made.out.splitlines()[0]}"
        return made

    return write_and_recheck


@pytest.mark.parametrize(("tolerance", "code"), [("Corrected=abs:0.1", 0), ("1e-6", 1)])
def test_the_table_counts_in_the_conclusion_and_for_coverage(evidence, gauge, tmp_path, tolerance, code):
    options = "--tolerance", tolerance, "--column", "in=Reading", "--carry", "Note"
    made = evidence(gauge, "Note,in,Corrected\na,2,2.5\nb,20,40.0625\n", *options)
    assert (made.code, "reach 2 of 2 branches" in made.out) == (code, True)
    report = (tmp_path / "package/report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("worst row is line 3", "40.0625", f'"count 0 2">{code}<'))


def test_a_table_alone_earns_no_pass(run, evidence, gauge, tmp_path):
    run("calc", gauge, "--out", tmp_path / "own.xlsx")
    made = evidence(tmp_path / "own.xlsx", "Reading,Corrected\n2,2.5\n")
    assert (made.code, "own oracle" in made.out, "all agree" in made.out) == (3, True, True)


def test_a_row_that_cannot_be_used_leaves_no_package(evidence, gauge, tmp_path):
    assert evidence(gauge, "Reading,Corrected\n2,2.5\n3,3.5\nlow,1\n").code == 2
    assert not (tmp_path / "package").exists()


@pytest.mark.parametrize(
    ("name", "old", "new"), [("cases/port.csv", "2.5", "2.7"), ("report.html", ">1e-12<", ">1e-15<")]
)
def test_what_is_altered_and_sealed_again_is_found_out(run, evidence, gauge, tmp_path, name, old, new):
    evidence(gauge, "Reading,Corrected\n2,2.5\n")
    folder = tmp_path / "package"
    (folder / name).write_bytes((folder / name).read_bytes().replace(old.encode(), new.encode()))
    entries = json.loads((folder / "manifest.json").read_bytes())
    report = (folder / "report.html").read_bytes().replace(entries["digest"].encode(), manifest.UNSEALED.encode())
    manifest.seal(folder, entries, report)
    outcome = run("evidence", "--check", folder)
    assert (outcome.code, "report.html: its counts" in outcome.out) == (1, True)


def test_the_library_takes_one_sheet_of_a_workbook(gauge, tmp_path):
    table = openpyxl.Workbook()
    for sheet, result in (table.active, 9.0), (table.create_sheet("March"), 2.5):
        sheet.append(["Reading", "Corrected"])
        sheet.append([2.0, result])
    table.save(tmp_path / "port.xlsx")
    assert drg_excel.load(gauge).evidence(tmp_path / "package", cases=tmp_path / "port.xlsx#March").passed
    assert drg_excel.check_evidence(tmp_path / "package").passed
