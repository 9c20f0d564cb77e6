import csv
import hashlib
import io
import json
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest
from workbooks import Formula, write_workbook

from drg_excel.evidence import writing


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return {row["cell"]: row for row in csv.DictReader(stream)}


def files(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Page(HTMLParser):
    def __init__(self, folder, name="report.html"):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed((folder / name).read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags |= {tag, *(name for name, _ in attributes)}

    def handle_data(self, data):
        self.text += data


def scenario(folder, name, inputs):
    path = folder / f"{name}.json"
    path.write_text(json.dumps(inputs), encoding="utf-8")
    return path


def test_the_manifest_has_the_hash_of_every_other_file(package, book):
    found = files(package)
    manifest = json.loads(found.pop("manifest.json"))
    assert manifest["files"] == {name: hashlib.sha256(data).hexdigest() for name, data in found.items()}
    assert found["workbook/book.xlsx"] == book.read_bytes()
    assert manifest["version"] == 3
    assert {"numpy", "scipy", "mpmath"} <= manifest["environment"]["libraries"].keys()
    assert manifest["digest"] in Page(package).text


def test_a_record_holds_all_three_values_and_the_verdict(package):
    records = rows(package / "records" / "as-saved.csv")
    assert list(records) == ["B1", "C1", "B2", "B3"]
    assert list(records["C1"].values())[2:8] == ["'=A1+0.5", "2.75", "2.5", "2.5", repr(0.25 / 2.75), "differs"]
    assert records["B3"]["ours"] == "'pass"


def test_the_report_states_the_difference_and_who_made_the_reference(package):
    text = Page(package).text
    for words in ("Differences were found.", "Microsoft Excel 16.0300", "Sheet1!C1", "not rounding: the oracle"):
        assert words in text


def test_two_runs_give_the_same_bytes_wherever_the_workbook_lies(run, book, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    inputs = scenario(tmp_path, "high", {"Gain": 7, "Sheet1!B2": 1})
    (tmp_path / "elsewhere").mkdir()
    run("evidence", book, "--inputs", inputs, "--out", tmp_path / "one")
    run("evidence", shutil.copy(book, tmp_path / "elsewhere"), "--inputs", inputs, "--out", tmp_path / "two")
    assert files(tmp_path / "one") == files(tmp_path / "two")
    assert "2023-11-14 at 22:13" in Page(tmp_path / "one").text


def test_markup_and_formulas_in_names_stay_text(run, tmp_path):
    markup, sheet = '<img src=x onerror="alert(1)">', "=<b>&1"
    cells = {f"{sheet}!A1": markup, f"{sheet}!B1": Formula("=A1", "@SUM(1)"), f"{sheet}!C1": Formula('="-1+1"', "-1+1")}
    book = write_workbook(tmp_path / "=1+1 &amp; {{7}}.xlsx", cells | {f"{sheet}!D1": "=1/0"})
    run("evidence", book, "--out", tmp_path / "package")
    page = Page(tmp_path / "package")
    assert not page.tags & {"img", "b", "script", "onerror", "src", "href"}
    assert not Page(tmp_path / "package", "appendix.html").tags & {"img", "b", "script", "onerror", "src", "href"}
    assert all(text in page.text for text in (book.name, sheet, "<img src=x onerror="))
    for table in (tmp_path / "package").rglob("*.csv"):
        fields = [field for row in csv.reader(io.StringIO(table.read_text(encoding="utf-8"))) for field in row]
        assert not [field for field in fields if field.startswith(("=", "@", "+", "-"))]
    assert run("evidence", "--check", tmp_path / "package").code == 0


def test_an_interrupted_run_leaves_nothing(run, book, tmp_path, monkeypatch):
    def interrupt(*_):
        assert not (tmp_path / "package").exists()
        raise KeyboardInterrupt

    monkeypatch.setattr(writing, "report_and_appendix", interrupt)
    assert run("evidence", book, "--out", tmp_path / "package").code == 130
    assert list(tmp_path.iterdir()) == [book]


def test_neither_a_package_nor_any_other_file_is_overwritten(run, book, package, tmp_path):
    before = files(tmp_path)
    for target in (package, tmp_path, book):
        assert run("evidence", book, "--out", target).code == 2
    assert files(tmp_path) == before


def test_a_draft_that_cannot_be_renamed_is_moved_piece_by_piece(run, book, tmp_path, monkeypatch):
    def refuse(draft, place):
        raise PermissionError

    monkeypatch.setattr(Path, "rename", refuse)
    run("evidence", book, "--out", tmp_path / "package")
    assert run("evidence", "--check", tmp_path / "package").code == 0
    assert set(tmp_path.iterdir()) == {book, tmp_path / "package"}


def test_an_empty_current_folder_is_filled(run, book, tmp_path, monkeypatch):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    run("evidence", book, "--out", ".")
    assert run("evidence", "--check", ".").code == 0


@pytest.mark.parametrize(
    "arguments", [[], ["book.xlsx"], ["book.xlsx", "--check", "package"], ["--check", "package", "--digest", "1"]]
)
def test_wrong_usage_is_refused(run, package, monkeypatch, arguments):
    monkeypatch.chdir(package.parent)
    assert run("evidence", *arguments).code == 2


def test_what_cannot_be_compared_is_no_pass_and_is_named(run, tmp_path):
    cells = {"A1": Formula("=NOSUCH(1)", 1.0), "A2": Formula("=1+1", 2.0), "A3": "=RAND()", "A4": "=A3*2"}
    assert run("evidence", write_workbook(tmp_path / "b.xlsx", cells), "--out", tmp_path / "package").code == 3
    text = Page(tmp_path / "package").text
    assert "The check is incomplete." in text
    assert "The function NOSUCH is not supported" in text
    assert run("evidence", "--check", tmp_path / "package").code == 0


def test_a_workbook_without_formulas_is_incomplete(run, tmp_path):
    assert run("evidence", write_workbook(tmp_path / "b.xlsx", {"A1": 1.0}), "--out", tmp_path / "package").code == 3
    assert run("evidence", "--check", tmp_path / "package").code == 0


def test_a_list_of_values_goes_with_its_scenario(run, book, tmp_path):
    values = tmp_path / "high.csv"
    values.write_text("sheet,cell,value\nSheet1,B1,21\n", encoding="utf-8")
    inputs = scenario(tmp_path, "high", {"Gain": 7})
    run("evidence", book, "--golden", values, "--inputs", inputs, "--out", tmp_path / "package")
    records = rows(tmp_path / "package" / "records" / "high.csv")
    assert (records["B1"]["verdict"], records["C1"]["verdict"]) == ("identical", "unchecked")
    assert run("evidence", "--check", tmp_path / "package").code == 0


def test_a_scenario_without_a_golden_has_the_waivers_of_the_first(run, tmp_path):
    book = write_workbook(tmp_path / "b.xlsx", {"A1": 1e-10, "B1": Formula("=((1+A1)-1)*1", (1 + 1e-10) - 1)})
    golden, waivers = tmp_path / "default.golden", tmp_path / "waivers.toml"
    waivers.write_text('[[waiver]]\narea = "Sheet1!B1"\nbound = 1e-15\nreason = "It cancels."', encoding="utf-8")
    run("golden", book, "--source", "oracle", "--waivers", waivers, "--out", golden)
    options = [part for name in "ab" for part in ("--inputs", scenario(tmp_path, name, {"Sheet1!A1": 3e-10}))]
    assert run("evidence", book, *options, "--golden", golden, "--out", tmp_path / "package").code == 0
    assert rows(tmp_path / "package" / "records" / "a.csv")["B1"]["reason"] == "It cancels."


def test_a_later_scenario_records_only_what_moves_on_a_large_sheet(run, tmp_path):
    cells = {f"Grid!A{row}": Formula("=ROW()/2", row / 2) for row in range(1, 2101)}
    cells |= {"A1": 2.0, "B1": Formula("=1+2", 3.0), "Grid!C1": Formula("=Sheet1!A1*2", 4.0)}
    book, inputs = write_workbook(tmp_path / "b.xlsx", cells), scenario(tmp_path, "high", {"Sheet1!A1": 7})
    assert run("evidence", book, "--inputs", inputs, "--out", tmp_path / "package").code == 0
    later = rows(tmp_path / "package" / "records" / "high.csv")
    assert {cell: row["ours"] for cell, row in later.items()} == {"B1": "3", "C1": "14"}
    assert (tmp_path / "package" / "report.html").stat().st_size < 30_000
    assert "2,104 records" in run("evidence", "--check", tmp_path / "package").out


def test_a_shipped_workbook_brings_its_goldens_and_scenarios(run, tmp_path):
    assert run("evidence", "conformity", "--out", tmp_path / "package").code == 0
    assert "What Excel itself calculates." in Page(tmp_path / "package").text
    moved = (tmp_path / "package").rename(tmp_path / "moved")
    assert {"scenarios/no-rule.json", "references/no-rule.golden", "records/no-rule.csv"} <= files(moved).keys()
    assert "records/as-saved.csv" not in files(moved)  # its saved results are this program's own
    assert run("evidence", "--check", moved).code == 0


@pytest.mark.parametrize(("name", "code"), [("BETADIST_BETAINV", 0), ("Kriging_Multivariate_Estimation_Demo", 1)])
def test_packages_of_excels_workbooks_check_after_a_move(run, corpus, tmp_path, name, code):
    assert run("evidence", next(corpus.rglob(f"{name}.xlsx")), "--out", tmp_path / "package").code == code
    assert run("evidence", "--check", (tmp_path / "package").rename(tmp_path / "moved")).code == 0
