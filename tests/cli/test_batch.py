import csv
import io
import json

import openpyxl
import pytest
from gauges import write_gauge

CLEAN = "id,Reading,Sigma,Limit,Rule\nµ1,1500.5,0.025,2000,simple\n007,-3,0.001,1,Guarded\n"
RESULTS = (
    "id,Reading,Sigma,Limit,Rule,Verdict,problem\nµ1,1500.5,0.025,2000,simple,PASS,\n007,-3,0.001,1,Guarded,PASS,\n"
)


@pytest.fixture
def batch(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_gauge(tmp_path / "gauge.xlsx")

    def run_batch(text, *arguments, encoding="utf-8"):
        if text is not None:
            (tmp_path / "lab.csv").write_bytes(text.encode(encoding))
        return run("batch", "gauge.xlsx", *["lab.csv"] * (text is not None), *arguments)

    return run_batch


def column(outcome, heading):
    return [row[heading] for row in csv.DictReader(io.StringIO(outcome.out))]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8-sig"),
        ("Results, May\nOperator,AB\n\n" + CLEAN.replace("\n", ",\n,,,,,\n"), "utf-8"),
        ('id , Reading,Sigma,Limit,Rule\n µ1,"1,500.5",25e-3, 2 000 ,SIMPLE\n007,−3,1E-3, 1 ,guarded', "utf-8"),
    ],
    ids=range(5),
)
def test_a_file_gives_the_same_results_however_it_was_saved(batch, text, encoding):
    assert batch(text, "--get", "Verdict", encoding=encoding) == (0, RESULTS, "")


def test_bad_rows_are_reported_in_place_and_the_rest_go_on(batch):
    outcome = batch('id,Reading,Sigma\na,1,1\nb,1,-1\nc,"1,500",1\nd,1,5,1\ne,1\nf,1,\ng,2,1\n', "--get", "Worst")
    assert (outcome.code, column(outcome, "id")) == (2, list("abcdefg"))
    assert column(outcome, "Worst") == ["3", "", "", "", "", "", "4"]
    causes = ["line 3, column 3: Sigma", "line 4, column 2: Reading", "has no heading", "2 of the header's 3", "empty"]
    assert all(cause in problem for cause, problem in zip(causes, column(outcome, "problem")[1:-1], strict=True))
    assert "lab.csv, line 3, column 3" in outcome.err
    assert "5 of 7 rows" in outcome.err


def test_text_for_a_number_and_an_empty_field_spoil_their_rows(batch):
    text = "id,Reading\na,<0.5\nb,NaN\nc,\nd,-\ne,1\n"
    outcome = batch(text, "--get", "Worst")
    assert (outcome.code, column(outcome, "Worst")) == (2, ["", "", "", "", "2"])
    assert "line 4, column 2: Reading (Sheet1!A1): the field is empty" in outcome.err
    allowed = batch(text, "--get", "Worst", "--allow", "text-for-number,empty-field")
    assert column(allowed, "Worst") == ["#VALUE!", "", "1", "1", "2"]


def test_an_empty_field_may_be_allowed_to_empty_its_cell_or_told_to_keep_it(batch):
    text = "Reading,Limit\n30,\n30,40\n"
    assert column(batch(text, "--get", "Verdict", "--allow", "empty-field"), "Verdict") == ["no limit", "PASS"]
    assert column(batch(text, "--get", "Verdict", "--keep-if-empty"), "Verdict") == ["FAIL", "PASS"]
    assert column(batch("Reading\n30\n", "--get", "Verdict", "--set", "Limit="), "Verdict") == ["no limit"]


@pytest.mark.parametrize(
    "text",
    [
        "Repeats[1],Repeats[2],Repeats[3]\n4,8,\n3\n",
        "repeats_2,Repeats 1\n8,4\n,3\n",
        "Repeats,Repeats\n4,8\n3,\n",
        "Repeats,,id\n4,8,a\n3,,b\n",
        "id,Repeats\na,4;8\nb,3\n",
        "id;Repeats\na;4,5 7,5\nb;3\n",
    ],
)
def test_a_range_may_be_spread_over_columns_or_held_in_one(batch, text):
    outcome = batch(text, "--get", "Mean")
    assert (outcome.code, column(outcome, "Mean")) == (0, ["6", "3"])


def test_a_laboratorys_own_headings_are_entered_or_carried(batch):
    options = "--column", "Value (mm)=Reading", "--carry", "operator", "--set", "Sigma=2", "--get", "Statement", "Worst"
    outcome = batch("Sample ID,Value (mm),Operator\n1E3,5,AB\n", *options)
    assert outcome.out.splitlines() == [
        "Sample ID,Value (mm),Operator,Statement,Worst,problem",
        "1E3,5,AB,1E3: PASS (simple),9,",
    ]


def test_a_column_that_may_not_do_what_was_meant_is_pointed_out(batch):
    assert "R1 is taken as Sheet1!R1" in batch("R1,A1\n1,2\n").err
    assert '--column "Sample=Sample_id"' in batch("Sample,Reading\na,1\n").err


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (
            "id,Readnig\nS1,1\n",
            [],
            "line 1: the workbook has no name or cell 'Readnig' (column 2; did you mean Reading?)",
        ),
        ("Reading,Operator\n1,AB\n", [], '--carry "Operator"'),
        ("1,2\n3,4\n", [], "no name or cell '1'"),
        ("Reading,Sheet1!A1\n1,2\n", [], "columns 1 and 2 set the same cell"),
        ("Repeats[4]\n1\n", [], "from 1 to 3"),
        ("Reading\n", [], "no rows below the header"),
        ("", [], "the file is empty"),
        ('id,Reading\n"a,1\nb,2\n', [], "line 2: a quotation mark is never closed"),
        (CLEAN, ["--carry", "Note"], "no column 'Note'"),
        (CLEAN, ["--out", "lab.csv"], "inputs are never altered"),
        (CLEAN, ["--out", "results.pdf"], ".csv, .jsonl or .xlsx"),
        (CLEAN, ["--sweep", "Sigma=1:2:3"], "set by a column"),
        (None, [], "give a CSV file"),
        *[(None, ["--sweep", f"Sigma={bad}"], "START:STOP:COUNT") for bad in ("1:2", "1:2:0", "a:2:3", "1:2:2.5")],
    ],
)
def test_what_no_row_could_survive_is_refused_at_the_start(batch, text, arguments, message):
    code, out, err = batch(text, *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_sweeps_make_a_grid_of_the_decimals_one_would_type(batch):
    outcome = batch(None, "--sweep", "Reading=0.1:0.4:4", "--sweep", "Sigma=2:1:2", "--get", "Worst", "Mean")
    assert column(outcome, "Reading") == ["0.1", "0.1", "0.2", "0.2", "0.3", "0.3", "0.4", "0.4"]
    assert column(outcome, "Worst") == ["4.1", "2.1", "4.2", "2.2", "4.3", "2.3", "4.4", "2.4"]


def test_a_sweep_repeats_each_row_of_a_file(batch):
    outcome = batch("Reading\n10\n20\n", "--sweep", "Sigma=1:2:2", "--get", "Worst")
    assert column(outcome, "Worst") == ["12", "14", "22", "24"]


def test_text_that_a_spreadsheet_would_run_stays_text(batch, tmp_path):
    text = 'id,Sample_id\n=1+1,@SUM(1)\n-5,"+a;=b"\n'
    outcome = batch(text, "--get", "Statement")
    assert column(outcome, "id") == ["'=1+1", "-5"]
    assert column(outcome, "Statement") == ["'@SUM(1): PASS (simple)", "'+a;=b: PASS (simple)"]
    batch(text, "--get", "Statement", "--out", "results.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "results.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_each_format_keeps_every_bit(batch, tmp_path):
    text = "Reading\n0.30000000000000004\n0\n"
    for name in ("results.csv", "results.jsonl", "results.xlsx"):
        assert batch(text, "--get", "Inverse", "Multiples", "Strict", "--out", name) == (0, "", "")
    x = 0.1 + 0.2
    lines = (tmp_path / "results.csv").read_text("utf-8").splitlines()
    assert lines == [
        "Reading,Inverse,Multiples[1],Multiples[2],Strict,problem",
        f"{x},{1 / x},{x * 2},{x * 3},TRUE,",
        "0,#DIV/0!,0,0,TRUE,",
    ]
    first = json.loads((tmp_path / "results.jsonl").read_text("utf-8").splitlines()[0])
    assert first == {"Reading": x, "Inverse": 1 / x, "Multiples": [[x * 2], [x * 3]], "Strict": True, "problem": None}
    assert list(openpyxl.load_workbook(tmp_path / "results.xlsx").active.values)[1:] == [
        (x, 1 / x, x * 2, x * 3, True, None),
        (0, "#DIV/0!", 0, 0, True, None),
    ]


def test_rows_beyond_a_sheet_go_on_to_the_next(batch, tmp_path, monkeypatch):
    monkeypatch.setattr("drg_excel.xlsx.writing.new_table.LAST_ROW", 3)
    batch(None, "--sweep", "Reading=1:3:3", "--get", "Worst", "--out", "results.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert [[row[1] for row in sheet.values] for sheet in sheets] == [["Worst", 2, 3], ["Worst", 4]]


def test_an_unsupported_result_spoils_only_its_row_and_gives_exit_3(batch):
    outcome = batch(None, "--sweep", "Reading=200:1100:10", "--get", "M1")
    assert (outcome.code, column(outcome, "M1")[-2:]) == (3, ["1000", "#UNSUPPORTED"])
    assert "NO.SUCH" in column(outcome, "problem")[-1]


def test_a_laboratorys_results_become_statements(run, tmp_path):
    (tmp_path / "lab.csv").write_text(
        "Sample ID;Measured value;Expanded uncertainty;Lower limit;Upper limit;Rule;Repeat readings\n"
        "007;352,5;5;355;;False rejection;\n"
        "008;;6,5;470;630;false acceptance;624,5 625,5\n"
    )
    outcome = run("batch", "conformity", tmp_path / "lab.csv", "--get", "Evaluation", "Statement")
    assert (outcome.code, column(outcome, "Evaluation")) == (0, ["CONFORMS", "DOES NOT CONFORM"])
    assert "007" in column(outcome, "Statement")[0]


def test_the_file_may_follow_the_results(batch, tmp_path):
    (tmp_path / "lab.csv").write_bytes(CLEAN.encode())
    assert batch(None, "--get", "Worst", "Verdict", "lab.csv") == batch(CLEAN, "--get", "Worst", "Verdict")
    assert "nowhere.csv: there is no such file" in batch(None, "--get", "Worst", "Verdict", "nowhere.csv").err


def test_a_total_below_the_rows_is_left_out(batch):
    assert batch(CLEAN + "Total:,1497.5,,,\n", "--get", "Verdict") == (0, RESULTS, "")


@pytest.mark.parametrize("text", ["id,Reading\nTotal,1\nb,2\n", "id,Reading\nmin,1\nmax,2\n"])
def test_what_can_only_be_a_scenario_is_no_footer(batch, text):
    assert column(batch(text, "--get", "Worst"), "Worst") == ["2", "3"]


@pytest.mark.parametrize("text", ["id,Reading\na,1\nAverage,2\n", "Sample_id,Reading\na,1\nTotal,2\n"])
def test_what_may_be_a_scenario_or_a_footer_is_a_stop(batch, text):
    assert batch(text, "--get", "Worst")[:2] == (2, "")
    assert column(batch(text, "--get", "Worst", "--allow", "footer"), "Worst") == ["2", "3"]


def test_strict_refuses_a_row_that_has_a_note(batch):
    assert [batch("M1\n1\n", "--get", "Worst", *more).code for more in ([], ["--strict"])] == [0, 2]


def test_strict_refuses_results_that_rest_on_a_saved_value(batch):
    outcome = batch(None, "--sweep", "Reading=1:20:20", "--get", "M3", "--strict")
    assert (outcome.code, set(column(outcome, "M3"))) == (2, {""})


def test_strict_refuses_a_file_that_has_a_warning_before_it_writes(batch, tmp_path):
    outcome = batch(CLEAN + "Total,1,,,\n", "--get", "Verdict", "--strict", "--out", "results.csv")
    assert (outcome.code, "footer" in outcome.err, (tmp_path / "results.csv").exists()) == (2, True, False)


def test_a_csv_that_excel_would_garble_keeps_its_bytes_and_gets_a_hint(batch, tmp_path):
    outcome = batch(CLEAN, "--get", "Verdict", "--strict", "--out", "results.csv")
    assert (outcome.code, ".xlsx" in outcome.err) == (0, True)
    assert (tmp_path / "results.csv").read_bytes() == RESULTS.encode()
    assert batch(CLEAN, "--get", "Verdict", "--out", "results.jsonl").err == ""
    assert batch(CLEAN.replace("µ", "u"), "--get", "Verdict", "--out", "results.csv").err == ""


@pytest.mark.parametrize(
    "text", ["Run 5\n1,2\nReading,Sigma\n3,4\n", "\nSigma,2\nid,Reading\nc,3\n", "\n1\nReading\n3\n"]
)
def test_a_row_of_data_above_the_header_is_a_stop(batch, text):
    outcome = batch(text, "--get", "Worst")
    assert (outcome.code, "lab.csv, line 2: " in outcome.err, "--allow above-header" in outcome.err) == (2, True, True)


def test_a_column_overrides_the_common_inputs_under_any_spelling(batch):
    outcome = batch("Reading\n5\n", "--set", "Reading=1", "--set", "A1=2", "--set", "Sigma=1", "--get", "Worst")
    assert column(outcome, "Worst") == ["7"]


def test_a_batch_on_ones_own_workbook_asks_what_if_and_has_no_notice(batch):
    assert batch("Reading\n1\n2\n", "--get", "Verdict", "Mean", "--strict")[::2] == (0, "")


def test_remarks_are_carried_and_every_other_stray_column_is_listed(batch):
    assert column(batch("Reading (mm),Remarks\n1,dented\n", "--get", "Worst", "--strict"), "Remarks") == ["dented"]
    assert "'Operator' (column 2), 'Bench' (column 3)" in batch("Reading,Operator,Bench\n1,AB,7\n").err
