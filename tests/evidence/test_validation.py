"""A package with a protocol and an earlier revision."""

import json

import openpyxl
import pytest
from workbooks import write_budget

from drg_excel.evidence import manifest

PROTOCOL = """version = 1
document = { id = "VAL-17", intended_use = "Gauges <b>only</b>", reason_for_change = "New k", review_date = 2031-05-04 }
requirement = [{ id = "R1", text = "U combines every term." }]
case = [{ id = "T1", requirements = ["R1"], expect = { B8 = "0.0460" } }]
"""


@pytest.fixture
def validate(run, tmp_path):
    (tmp_path / "protocol.toml").write_text(PROTOCOL, encoding="utf-8")

    def package_of(book, *options):
        folder = tmp_path / "package"
        code = run("evidence", book, "--protocol", tmp_path / "protocol.toml", "--out", folder, *options).code
        assert run("evidence", "--check", folder).code == 0
        return code, (folder / "report.html").read_text(encoding="utf-8")

    return package_of


def test_a_sound_budget_passes_with_no_finding(validate, tmp_path):
    code, report = validate(write_budget(tmp_path / "sound.xlsx"))
    first_page = report.partition("</article>")[0]
    assert code == 0
    for words in (
        "VAL-17",
        "New k",
        "2031-05-04",
        "Gauges &lt;b&gt;only",
        "Expanded uncertainty U",
        "0.046043",
        "None of the common",
    ):
        assert words in first_page
    appendix = (tmp_path / "package/appendix.html").read_text(encoding="utf-8")
    assert "=SQRT(SUMSQ(E2:E5))" in appendix
    assert "Reference: 0.0398" in appendix


def test_a_short_range_fails_is_found_and_shows_as_a_change(validate, tmp_path):
    old = write_budget(tmp_path / "sound.xlsx")
    code, report = validate(write_budget(tmp_path / "short.xlsx", last_row=4), "--previous", old)
    first_page = report.partition("</article>")[0]
    assert code == 1
    for words in ("Differences were found", "range that stops short, Sheet1!B7", "1 change, and 2 results moved"):
        assert words in first_page
    assert (tmp_path / "package/previous/sound.xlsx").read_bytes() == old.read_bytes()


def test_a_workbook_without_saved_results_is_validated_by_its_protocol(validate, tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["B8"] = 0.023, "=2*A1"
    book.save(tmp_path / "new.xlsx")
    code, report = validate(tmp_path / "new.xlsx")
    assert (code, "What Excel itself calculates" in report) == (0, True)


def test_a_protocol_that_is_swapped_and_sealed_again_is_found_out(run, validate, tmp_path):
    validate(write_budget(tmp_path / "sound.xlsx"))
    folder = tmp_path / "package"
    (folder / "protocol/protocol.toml").write_text(PROTOCOL.replace("0.0460", "0.0230"), encoding="utf-8")
    entries = json.loads((folder / "manifest.json").read_bytes())
    report = (folder / "report.html").read_bytes().replace(entries["digest"].encode(), manifest.UNSEALED.encode())
    manifest.seal(folder, entries, report)
    result = run("evidence", "--check", folder)
    assert (result.code, "its conclusion" in result.out) == (1, True)
