import json

import openpyxl
import pytest
import xlsxwriter
from gauges import write_gauge
from openpyxl.worksheet.datavalidation import DataValidation
from workbooks import write_workbook

from drg_excel.addresses import Cell
from drg_excel.xlsx import read_workbook


@pytest.fixture
def calc(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_gauge(tmp_path / "gauge.xlsx")
    return lambda *arguments: run("calc", "gauge.xlsx", *arguments)


def test_with_no_get_it_prints_the_named_results(calc):
    code, out, err = calc()
    assert (code, err) == (0, "")
    assert ["Verdict", "PASS"] in [line.split() for line in out.splitlines()]


def test_a_workbook_without_names_shows_its_formula_cells(run, tmp_path):
    path = write_workbook(tmp_path / "bare.xlsx", {"A1": 2, "B1": "=A1*2"})
    assert json.loads(run("calc", path, "--json").out) == {"Sheet1!B1": 4}


@pytest.mark.parametrize("get", [["Worst", "--get", "Inverse"], ["Worst", "Inverse"], ["Worst,Inverse"]])
def test_json_gives_values_by_name(calc, get):
    outcome = calc("--set", "reading = 0", "--set", "Sigma=0,025", "--json", "--get", *get)
    assert (outcome.code, json.loads(outcome.out)) == (0, {"Worst": 0.05, "Inverse": "#DIV/0!"})


def test_set_overrides_a_file_and_fills_ranges(calc, tmp_path):
    (tmp_path / "a.toml").write_text("Reading = 1\nSigma = 2\n")
    (tmp_path / "grid.csv").write_bytes("a;b\n1,5;2\n".encode("utf-16"))
    sets = "--set", "Sigma=3", "--set", "Grid=@grid.csv", "--set", "Repeats=1,2,6", "--set", "Sample_id=@007"
    outcome = calc("--inputs", "a.toml", *sets, "--json", "--get", "Worst", "Total", "Mean", "Sample_id")
    assert json.loads(outcome.out) == {"Worst": 7, "Total": 3.5, "Mean": 3, "Sample_id": "@007"}
    assert outcome.err == ""


def test_no_validation_enters_what_would_be_refused(calc):
    assert calc("--set", "Sigma=-1", "--no-validation", "--get", "Worst").out.split() == ["Worst", "8"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "Sigma=-1"], "An uncertainty is above zero."),
        (["--set", "Reading=1,500"], "ambiguous"),
        (["--set", "Sigmaa=1"], "Did you mean Sigma?"),
        (["--set", "Repeats=0,50"], "one value or two"),
        (["--set", "Sigma"], "NAME=VALUE"),
        (["--set", "Grid=@none.csv"], "none.csv: there is no such file"),
        (["--get", "Wrost"], "Did you mean Worst?"),
        (["Sigma=1"], "is unexpected"),
        (["--out", "gauge.xlsx"], "inputs are never altered"),
        (["--out", "copy.xlsm"], "ends in .xlsx"),
        (["--out", "nowhere/copy.xlsx"], "there is no folder nowhere"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(calc, tmp_path, arguments, message):
    code, out, err = calc(*arguments)
    assert (code, out, err.count("\n"), message in err) == (2, "", 1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["gauge.xlsx"]


def test_out_saves_inputs_results_and_spills(calc, tmp_path):
    assert calc("--set", "Reading=2", "--set", "Sample_id==1+1", "--out", "copy.xlsx").code == 0
    saved = read_workbook(tmp_path / "copy.xlsx").saved
    places = Cell(0, 1, 1), Cell(0, 1, 2), Cell(0, 4, 1), Cell(0, 2, 11), Cell(0, 3, 11)
    assert list(map(saved, places)) == [2, 3, "=1+1", 2, None]


def test_an_unsupported_result_is_named_and_gives_exit_3(calc):
    code, out, err = calc("--set", "Reading=2000", "--get", "M1", "Worst", "--json")
    assert (code, json.loads(out)) == (3, {"M1": "#UNSUPPORTED", "Worst": 2001})
    assert "NO.SUCH" in err
    assert calc("--set", "Reading=2000", "--get", "Worst").code == 0
    assert calc("--set", "Reading=2000", "--out", "copy.xlsx").code == 3


def test_warnings_go_to_standard_error(calc):
    code, out, err = calc("--set", "Worst=1", "--get", "M3")
    assert (code, out.split()) == (0, ["M3", "10.25"])
    assert "overwrites the formula in Sheet1!B1" in err
    assert "taken as saved" in err


def test_the_decimal_mark_is_a_point_or_a_comma(calc):
    outcomes = [
        calc("--set", "Reading=1,500", "--get", "Reading", "--decimal", mark) for mark in ("point", "Comma", "dot")
    ]
    assert [(code, out.split()) for code, out, _ in outcomes] == [
        (0, ["Reading", "1500"]),
        (0, ["Reading", "1.5"]),
        (2, []),
    ]


def test_a_range_takes_a_csv_named_without_the_at_sign_but_not_its_summary(calc, tmp_path):
    (tmp_path / "readings.csv").write_bytes(b"Run,Reading\nfirst,4\nsecond,8\n,\nTotal,12\nMean,6\n")
    outcome = calc("--set", "Repeats=readings.csv", "--get", "Repeats", "--json")
    assert [value for (value,) in json.loads(outcome.out)["Repeats"] if value is not None] == [4, 8]
    assert outcome.err == ""


def test_letters_that_an_ascii_locale_leaves_as_bytes_are_read_as_utf_8(calc):
    assert json.loads(calc("--set", "Sample_id=\udcce\udca9", "--get", "Sample_id", "--json").out) == {"Sample_id": "Ω"}
    assert calc("--set", "Sample_id=\udce9").code == 2


def test_a_rule_as_openpyxl_writes_it_by_default_is_enforced(run, tmp_path):
    book = openpyxl.Workbook()
    book.active.add_data_validation(DataValidation("decimal", operator="greaterThan", formula1="0", sqref="A1"))
    book.save(tmp_path / "made.xlsx")
    assert [run("calc", tmp_path / "made.xlsx", "--set", f"A1={value}").code for value in (1, -1)] == [0, 2]


def test_a_row_that_may_be_a_title_or_a_misspelt_input_is_a_stop(calc, tmp_path):
    (tmp_path / "a.csv").write_bytes(b"Run 5\nSmpl,abc\nReading,1\n")
    outcome = calc("--inputs", "a.csv")
    assert (outcome.code, "a.csv, line 2: 'Smpl, abc' stands above the header" in outcome.err) == (2, True)


@pytest.mark.parametrize("text", [b'{"Reading": 1, "READING": 2}', b"Reading = 1\nreading = 2"])
def test_one_name_in_two_letter_cases_is_given_twice(calc, tmp_path, text):
    (tmp_path / "scenario").write_bytes(text)
    assert "is given twice" in calc("--inputs", "scenario").err


def test_a_file_name_may_begin_with_a_tilde(calc, tmp_path):
    (tmp_path / "~draft.csv").write_bytes(b"4\n8\n")
    assert calc("--set", "Repeats=@~draft.csv").code == 0


def test_xlsxwriters_placeholder_is_not_taken_for_a_saved_result(run, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "made.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["=TODAY()", "=A1>40000", 0, "=ISNUMBER(C1)"])
    outcome = run("calc", tmp_path / "made.xlsx", "--get", "B1", "D1", "--json", "--now", "2026-03-14")
    assert (json.loads(outcome.out), outcome.err) == ({"B1": True, "D1": True}, "")


@pytest.mark.parametrize(
    "arguments",
    [
        ["--set", "Worst=1", "--get", "Verdict"],
        ["--get", "M3"],
        ["--set", "Worst=1", "--out", "copy.xlsx"],
    ],
    ids=["binding", "calculation", "out"],
)
def test_strict_refuses_what_would_give_a_warning(calc, tmp_path, arguments):
    refused = calc(*arguments, "--strict")
    assert (refused.code, refused.out, (tmp_path / "copy.xlsx").exists()) == (2, "", False)
    warned = calc(*arguments)
    assert warned.code == 0
    assert warned.err.partition(" [")[0] in refused.err


def test_strict_lets_a_clean_scenario_through(calc):
    assert calc("--set", "Reading=1", "--get", "Worst", "--strict") == (0, "Worst  2\n", "")


@pytest.mark.parametrize(
    "text",
    [b'{"Reading": 1, "Sheet1!A1": 2}', b'Repeats = [1, 2]\n"C2" = 3', b"Reading,1\n$A$1,2\n", b'{"A1": 1, "A1": 2}'],
)
def test_one_cell_set_twice_in_a_file_is_refused(calc, tmp_path, text):
    (tmp_path / "scenario").write_bytes(text)
    code, out, err = calc("--inputs", "scenario")
    assert (code, out, "both set" in err or "given twice" in err) == (2, "", True)


def test_a_later_option_overrides_a_file_under_any_spelling(calc, tmp_path):
    (tmp_path / "a.json").write_text('{"A1": 1, "C2": 50, "Grid": [[1, 1]], "Sheet1!E1": 1}')
    sets = "--set", "Reading=2", "--set", "Repeats=1,2,6", "--set", "F1=9"
    outcome = calc("--inputs", "a.json", *sets, "--get", "Worst", "Mean", "Total", "--json", "--strict")
    assert json.loads(outcome.out) == {"Worst": 3, "Mean": 3, "Total": 10}


@pytest.mark.parametrize(
    ("text", "option", "place"),
    [
        (b"1\n\n3\n\n", "--set=Repeats=@gap.csv", "line 2:"),
        (b"mm\n\n1\n3\n", "--set=Repeats=@gap.csv", "line 2:"),
        (b"Repeats\n1\n\n3\n", "--inputs=gap.csv", "line 3:"),
    ],
)
def test_an_empty_line_among_readings_is_a_stop(calc, tmp_path, text, option, place):
    (tmp_path / "gap.csv").write_bytes(text)
    outcome = calc(option, "--get", "C2")
    assert (outcome.code, f"gap.csv, {place}" in outcome.err) == (2, True)
    assert calc(option, "--get", "C2", "--allow", "empty-row").out.split()[:2] == ["C2", "3"]


def test_a_comma_that_may_be_decimal_or_separate_two_values_must_be_settled(calc, tmp_path):
    def total(text, *options):
        (tmp_path / "comma.csv").write_text(text)
        return calc("--set", "Grid=@comma.csv", "--get", "Total", *options)

    refused = total("1,25\n2\n1,50\n")
    assert (refused.code, "one number 1.25, or the two numbers 1 and 25" in refused.err) == (2, True)
    as_one = [total("1,25\n1,50\n", "--decimal", "comma"), total("sep=;\n1,25\n1,50\n")]
    as_two = [total("1,25\n1,50\n", "--decimal", "point"), total("sep=,\n1,25\n1,50\n"), total("a,b\n1,25\n1,50\n")]
    assert [outcome.out.split()[1] for outcome in as_one + as_two] == ["2.75"] * 2 + ["77"] * 3


@pytest.mark.parametrize(("example", "is_named"), [('=A3="S-1"', True), ("=A2=630", False)], ids=["job", "calculator"])
def test_the_values_of_a_sample_job_are_a_stop_if_they_are_kept(run, tmp_path, example, is_named):
    cells = {"A1": 500, "A2": 630, "A3": "S-1", "B1": "=A1<A2", "B2": example}
    names = {"Measured": "Sheet1!$A$1", "Upper_limit": "Sheet1!$A$2", "Example_inputs": "Sheet1!$B$2"}
    said = run("calc", write_workbook(tmp_path / "book.xlsx", cells, names), "--set", "Measured=1", "--get", "B1").err
    assert ("Upper_limit (630)" in said, "--allow inputs-kept" in said, "Measured" in said) == (
        is_named,
        is_named,
        False,
    )
