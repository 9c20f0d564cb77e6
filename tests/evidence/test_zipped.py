"""The package as the page gives it."""

import shutil
import zipfile
from pathlib import Path

import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel import limits
from drg_excel.book.uploads import evidence as zipped_evidence
from drg_excel.errors import InputError


@pytest.fixture
def archive(package):
    return Path(shutil.make_archive(package, "zip", package))


def test_a_cell_that_only_a_macro_could_use_gives_an_incomplete_package(run, tmp_path):
    cells = {"A1": 2.0, "A2": 3.0, "B1": Formula("=OWN_MACRO(A1)", 4.0), "C1": Formula("=B1*2", 8.0)}
    book = drg_excel.load(write_workbook(tmp_path / "b.xlsx", cells))
    (tmp_path / "b.zip").write_bytes(zipped_evidence(book, {"Sheet1!A1": 5.0, "Sheet1!A2": 5.0})[0])
    outcome = run("evidence", "--check", tmp_path / "b.zip")
    assert (outcome.code, "concludes INCOMPLETE" in outcome.out) == (0, True)
    with pytest.raises(InputError, match=r"^Sheet1!A1: 'x' is not a number"):
        zipped_evidence(book, {"Sheet1!A1": "x"})


def test_a_file_added_to_the_zip_fails(run, archive):
    assert run("evidence", "--check", archive).code == 0
    with zipfile.ZipFile(archive, "a") as opened:
        opened.writestr("note.txt", "")
    outcome = run("evidence", "--check", archive)
    assert (outcome.code, f"{archive} is not" in outcome.out, "note.txt: added" in outcome.out) == (1, True, True)


@pytest.mark.parametrize("name", ["../note.txt", "records/../../note.txt", "..\\note.txt", "C:note.txt", "REPORT.html"])
def test_a_path_that_no_package_has_is_refused(archive, name):
    with zipfile.ZipFile(archive, "a") as opened:
        opened.writestr(name, "")
    with pytest.raises(InputError, match=r"package\.zip: it holds"):
        drg_excel.check_evidence(archive)


def test_a_zip_that_is_too_large_or_cut_short_or_a_workbook_is_refused(archive, book, monkeypatch):
    with pytest.raises(InputError, match=r"book\.xlsx: this is no evidence package"):
        drg_excel.check_evidence(book)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", archive.stat().st_size)
    with pytest.raises(InputError, match="passes the limit"):
        drg_excel.check_evidence(archive)
    archive.write_bytes(archive.read_bytes()[:-100])
    with pytest.raises(InputError, match="whole zip file"):
        drg_excel.check_evidence(archive)
