import json
import shutil

import pytest
from workbooks import Formula, write_workbook

from drg_excel.verify.golden.reading import read_golden

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


@needs_libreoffice
def test_libreoffice_gives_goldens_for_the_scenarios_of_a_real_workbook(run, corpus, tmp_path):
    book = corpus / "numerical-demos" / "Simple_Kriging_Demo.xlsx"
    for reach in (100, 200, 450):
        (tmp_path / f"range-{reach}.json").write_text(json.dumps({"Sheet1!P9": reach}))
    assert run("golden", book, "--source", "libreoffice", "--inputs", tmp_path, "--out", tmp_path / "out").code == 0
    outcome = run("verify", book, "--golden", tmp_path / "out")
    assert (outcome.code, outcome.out.count("range-")) == (0, 3)
    assert "LibreOffice" in outcome.out


@needs_libreoffice
def test_libreoffice_keeps_no_saved_result_and_what_it_lacks_is_named(run, tmp_path):
    cells = {"A1": 3, "A2": True, "B1": Formula("=A1*2", 99), "B2": Formula("=7*6", 99), "B3": Formula("=OWN(1)", 5)}
    book, golden = write_workbook(tmp_path / "book.xlsx", cells), tmp_path / "five.golden"
    outcome = run("golden", book, "--source", "libreoffice", "--set", "A1=5", "--out", golden)
    assert outcome.code == 3
    assert "B3" in outcome.err
    assert golden.read_text().partition("\nresults")[2].split()[1:] == ["B1", "10", "B2", "42", "end"]
    assert not read_golden(golden).origin.is_excel


@needs_libreoffice
def test_the_time_limit_holds_and_nothing_is_written(run, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": "=1+1"})
    outcome = run("golden", book, "--source", "libreoffice", "--out", tmp_path / "out", "--time-limit", 0.01)
    assert (outcome.code, "--time-limit" in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_oracle_takes_a_folder_too_but_a_saved_file_is_one_scenario(run, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": 1, "B1": Formula("=A1+1", 2)})
    (tmp_path / "two.json").write_text('{"A1": 2}')
    options = ("--inputs", tmp_path, "--out", tmp_path / "out")
    assert run("golden", book, "--source", "saved", *options).code == 2
    assert run("golden", book, "--source", "oracle", *options).code == 0
    assert "B1 3" in (tmp_path / "out" / "two.golden").read_text()


@needs_libreoffice
@pytest.mark.parametrize(("locale", "number", "day"), [("de-DE", "1.25", "1"), ("en-US", "1250", "2")])
def test_libreoffice_reads_text_by_the_locale(run, tmp_path, locale, number, day):
    date = "1.2.2024" if locale == "de-DE" else "1/2/2024"
    book = write_workbook(tmp_path / "book.xlsx", {"A1": '="1,250"+0', "A2": f'=DAY(DATEVALUE("{date}"))'})
    golden = tmp_path / "book.golden"
    assert run("golden", book, "--source", "libreoffice", "--locale", locale, "--out", golden).code == 0
    assert golden.read_text().partition("\nresults")[2].split()[1:] == ["A1", number, "A2", day, "end"]


@needs_libreoffice
def test_libreoffice_leaves_a_data_table_out_says_so_and_keeps_the_rest_right(run, field, tmp_path):
    book = field / "fin-model-course" / "Dynamic_Salary_Retirement_Model_Sensitivity.xlsx"
    outcome = run("golden", book, "--source", "libreoffice", "--out", tmp_path / "book.golden")
    assert outcome.code == 3
    assert "no value for 140 cells" in outcome.err  # F5:F18 and F25:N38
    assert run("verify", book, "--golden", tmp_path / "book.golden").code == 3


@needs_libreoffice
def test_what_reads_a_data_table_is_left_out_too(run, tmp_path):
    table = Formula('dt2D="0" dtr="0" r1="A1"', kind="table", extent="D2:D3")
    cells = {"A1": 3, "C2": 1, "C3": 2, "D1": "=A1*2", "D2": table, "F1": "=COUNT(D2:D3)"}
    cells["H1"] = Formula("=C2:C3*5", kind="fixed", extent="H1:H2")
    cells["J1"] = Formula("=D2:D3+1", kind="dynamic", extent="J1:J2")
    settings = 'iterate="1" iterateCount="7" fullPrecision="0"'
    book = write_workbook(tmp_path / "book.xlsx", cells, calculation=settings, properties='date1904="1"')
    outcome = run("golden", book, "--source", "libreoffice", "--out", tmp_path / "book.golden")
    assert (outcome.code, "no value for 5 cells" in outcome.err) == (3, True), outcome.err
    results = (tmp_path / "book.golden").read_text().partition("\nresults")[2].split()
    assert results[1:] == ["D1", "6", "H1", "5", "H2", "10", "end"]


def test_the_files_of_an_open_excel_and_of_macos_are_no_scenarios_or_goldens(run, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": 1, "B1": Formula("=A1+1", 2)})
    scenarios, goldens = tmp_path / "scenarios", tmp_path / "goldens"
    scenarios.mkdir()
    (scenarios / "two.json").write_text('{"A1": 2}')
    for name in ("._two.json", "~$three.xlsx"):
        (scenarios / name).write_bytes(b"\0\5\26\7")
    assert run("golden", book, "--source", "oracle", "--inputs", scenarios, "--out", goldens).code == 0
    assert [path.name for path in goldens.iterdir()] == ["two.golden"]
    (goldens / "._two.golden").write_bytes(b"\0\5\26\7")
    assert run("verify", book, "--golden", goldens).code == 0
