import json
import os
from xml.etree import ElementTree

import pytest
from workbooks import Formula, write_workbook

from drg_excel.book import folders

GOOD = {"A1": 2.0, "B1": Formula("=A1*2", 4.0)}
REST = "1 unreadable, 1 skipped. Stopped by: file-skipped."


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab/old").mkdir(parents=True)
    write_workbook(tmp_path / "lab/b.XLSX", GOOD)
    write_workbook(tmp_path / "lab/old/wrong.xlsm", {"A1": 2.0, "B1": Formula("=A1*2", 5.0)})
    for name in ("a.xls", "~$b.xlsx", "._b.xlsx", "notes.txt", "binary.ods"):
        (tmp_path / "lab" / name).write_text("no workbook")
    return tmp_path / "lab"


def test_a_folder_ends_with_a_line_for_each_file(run, lab):
    outcome = run("verify", "lab")
    *_, gap, unreadable, passed, skipped, failed, total = outcome.out.replace(os.sep, "/").splitlines()
    assert (outcome.code, gap, total) == (2, "", f"4 workbooks: 1 passed, 1 failed, {REST}")
    assert unreadable.split()[:2] == ["UNREADABLE", "lab/a.xls"]
    assert passed.split() == ["PASSED", "lab/b.XLSX", "1", "agreeing"]
    assert failed.split() == ["FAILED", "lab/old/wrong.xlsm", "1", "differing"]
    assert skipped.split()[:2] == ["SKIPPED", "lab/binary.ods"]


@pytest.mark.parametrize("name", ["other.xlam", "other.ODS", "other.xlt", "other.numbers"])
def test_a_skipped_spreadsheet_is_no_pass_unless_allowed(run, tmp_path, name):
    write_workbook(tmp_path / "good.xltx", GOOD)
    write_workbook(tmp_path / "good.xltm", GOOD)
    (tmp_path / name).touch()
    assert run("verify", tmp_path, "--junit", tmp_path / "junit.xml").code == 3
    assert ElementTree.parse(tmp_path / "junit.xml").getroot().get("errors") == "1"
    allowed = run("verify", tmp_path, "--allow", "file-skipped")
    assert (allowed.code, allowed.out.splitlines()[-1]) == (
        0,
        "3 workbooks: 2 passed, 1 skipped. Allowed by the user: file-skipped.",
    )
    for good in tmp_path.glob("good.*"):
        good.unlink()
    assert run("verify", tmp_path, "--allow", "file-skipped").code == 2


def test_jobs_change_nothing_in_the_reports(run, lab):
    alone = run("verify", "lab", "--json", "--oracle", "--junit", "alone.xml")
    shared = run("verify", "lab", "--json", "--oracle", "--junit", "shared.xml", "--jobs", 2)
    assert (shared.code, shared.out) == (2, alone.out)
    assert "a.xls: " in shared.err
    assert "worker failed" not in shared.err
    reports = list(map(json.loads, shared.out.splitlines()))
    assert [(one["exit_code"], "oracle" in one) for one in reports] == [(2, False), (0, True), (3, False), (1, True)]
    assert (lab.parent / "shared.xml").read_bytes() == (lab.parent / "alone.xml").read_bytes()
    assert ElementTree.parse("shared.xml").getroot().attrib.items() >= {("failures", "1"), ("errors", "2")}


def test_an_empty_folder_is_no_pass_even_beside_a_file_that_passes(run, lab):
    (lab / "empty").mkdir()
    outcome = run("verify", lab / "empty", lab / "b.XLSX", "--json")
    assert [json.loads(line)["status"] for line in outcome.out.splitlines()] == ["unreadable", "passed"]
    assert (outcome.code, "there is no .xlsx" in outcome.err) == (2, True)


def test_strict_holds_for_a_folder(run, tmp_path):
    write_workbook(tmp_path / "linked.xlsx", GOOD | {"C1": Formula("=[1]Data!A1", 0.5)}, link={"A1": 0.5})
    assert [run("verify", tmp_path, *more).code for more in ([], ["--strict"])] == [0, 3]


def test_a_fault_of_ours_in_one_file_does_not_stop_the_rest(run, lab, monkeypatch):
    real = folders.load
    monkeypatch.setattr(
        folders, "load", lambda book, *rest, **more: real(book, *rest, **more) if "wrong" in book else 1 / 0
    )
    outcome = run("verify", "lab")
    assert (outcome.code, outcome.out.splitlines()[-1]) == (
        2,
        "4 workbooks: 1 failed, 2 unreadable, 1 skipped. Stopped by: file-skipped.",
    )


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_links_are_followed_but_not_in_circles(run, lab):
    (lab / "old/up").symlink_to(lab)
    assert run("verify", "lab/old").out.endswith(f"4 workbooks: 1 passed, 1 failed, {REST}\n")


def test_a_shipped_name_means_the_shipped_workbook(run, lab):
    (lab / "old").rename("conformity")
    assert run("verify", "./conformity").code == 1
    (book,) = folders.find_books(["conformity"], print)
    assert (book.name, book.is_from_folder) == ("conformity", False)
