"""Input that could mean two things stops, alike in Python, the command and HTTP. What has one meaning is read."""

import base64

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import write_workbook

import drg_excel
from drg_excel import InputError, Inputs
from drg_excel.inputs.reading.units import unit_in
from drg_excel.web.app import create_app
from drg_excel.web.shelf import Shelf

pytestmark = pytest.mark.filterwarnings("ignore::drg_excel.notices.NoticeWarning")

HEADINGS = ["Point", "Nominal", "Tolerance", "Reading"]
JOB = [["low", "1", "0.01", "1.002"], ["mid", "5", "0.02", "5.001"], ["high", "10", "0.02", "10.03"]]
CLEAN = {"Failures": 1, "Margin": pytest.approx(0.01 - 0.002 + 0.02 - 0.001 + 0.02 - 0.03), "Points": 3}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """A form with single inputs, a table without units, and one whose heading states its unit."""
    path = tmp_path_factory.mktemp("stops") / "lab.xlsx"
    with xlsxwriter.Workbook(path) as book:
        form, table, ohms = (book.add_worksheet(name) for name in ("Form", "Table", "Ohms"))
        labels = ["Length (mm)", "Limit", "Share", "Humidity (%)", "Drift", "Error", "Verdict", "Echo", "Gas", "Total"]
        form.write_column("A1", labels)
        form.write_column("B1", [10.02, 0.05, None, 45, 1, "=B1-10", '=IF(ABS(B6)<=B2,"PASS","FAIL")', "=B3+B4+B5+B9"])
        form.write("B3", 0.025, book.add_format({"num_format": "0.0%"}))
        form.write("C5", "%")
        form.write_column("B9", [400, 50, "=B1/B10"])
        names = ["Length", "Limit", "Share", "Humidity", "Drift", "Error", "Verdict", "Echo", "CO2_", "Total", "Ratio"]
        for row, name in enumerate(names, 1):
            book.define_name(name, f"=Form!$B${row}")
        table.write_row("A1", HEADINGS)
        table.write_row("A2", ["example", 1, 1, 1])
        formulas = ["=SUMPRODUCT(--(ABS(D2:D9-B2:B9)>C2:C9))", "=SUMPRODUCT(C2:C9-ABS(D2:D9-B2:B9))", "=COUNTA(A2:A9)"]
        table.write_column("G1", formulas)
        for row, name in enumerate(CLEAN, 1):
            book.define_name(name, f"=Table!$G${row}")
        ohms.write_column("A1", ["Resistance (mΩ)", 1, 1, 1])
        ohms.write("C1", "=AVERAGE(Resistances)")
        book.define_name("Resistances", "=Ohms!$A$2:$A$6")
        book.define_name("Mean", "=Ohms!$C$1")
    return path


@pytest.fixture(scope="module")
def book(path):
    return drg_excel.load(path)


@pytest.fixture(scope="module")
def post(path):
    client = create_app(Shelf([str(path)])).test_client()
    return lambda route, **body: client.post(f"/api/v1/books/lab/{route}", json=body)


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "lab.csv").write_text(text, "utf-8")
        return tmp_path / "lab.csv"

    return write


def upload(text):
    return {"name": "lab.csv", "base64": base64.b64encode(text.encode()).decode()}


def assert_stops(code, call, outcome, reply=None):
    with pytest.raises(InputError, match=f"--allow {code}"):
        call()
    assert (outcome.code, f"--allow {code}" in outcome.err) == (2, True)
    assert reply is None or (reply.status_code >= 400 and f"--allow {code}" in reply.text)


@pytest.mark.parametrize(
    ("name", "value", "code"),
    [
        ("Form!D1", 99, "unread-address"),
        ("Form!CO2", 1000, "unread-address"),
        ("Limit", "0.05 mm", "text-for-number"),
        ("Limit", True, "text-for-number"),
        ("Share", 4, "percent-sign"),
        ("Resistances", [10.01, "1O.93"], "text-for-number"),
    ],
)
def test_a_value_that_cannot_do_what_was_meant(run, path, book, post, name, value, code):
    typed = ";".join(map(str, value)) if isinstance(value, list) else value
    outcome, reply = run("calc", path, "--set", f"{name}={typed}"), post("calculate", inputs={name: value})
    assert_stops(code, lambda: book.calculate({name: value}), outcome, reply)
    assert [one.code for one in book.allowing([code]).calculate({name: value}).allowed] == [code]


@pytest.mark.parametrize(("name", "held"), [("Share", 0.0007), ("Humidity", 0.07), ("Drift", 0.07)])
def test_a_percent_sign_is_read_as_the_sheet_shows_it(book, post, name, held):
    assert book.calculate(Inputs(assignments=[f"{name}=0.07 %"]))[name] == held
    assert list(post("enter", cell=name, text="0.07%").json["inputs"].values()) == [held]


def test_a_product_of_units_may_be_spelt_in_any_way():
    assert len({unit_in(f"Torque ({unit})") for unit in ("N·m", "N m", "Nm", "N*m")}) == 1


def test_a_percent_sign_is_a_stop_elsewhere(run, path, book, post, tmp_path):
    scenario = tmp_path / "job.toml"
    scenario.write_text('Limit = "5%"')
    outcome, reply = run("calc", path, "--set", "Limit=5%"), post("enter", cell="Limit", text="5%")
    assert_stops("percent-sign", lambda: book.calculate(scenario), outcome, reply)
    assert "percent-sign" in post("import", target="Form!B1", text="10\n5%").text
    assert run("golden", path, "--source", "oracle", "--set", "Limit=5%", "--out", tmp_path / "a.golden").code == 2
    with pytest.raises(InputError, match="--allow percent-sign"):
        book.evidence(tmp_path / "evidence", inputs=scenario)


def test_a_percentage_in_an_excel_table_is_one_with_its_sign(book, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as table:
        sheet = table.add_worksheet()
        sheet.write_row("A1", ["Share", "Humidity", "Limit"])
        sheet.write_row("A2", [0.0007, 0.57, 0.05], table.add_format({"num_format": "0.00%"}))
    assert "percent-sign" in next(book.calculate_many(tmp_path / "in.xlsx")).problem
    result = next(book.calculate_many(tmp_path / "in.xlsx", carry=["Limit"]))
    assert (result["Share"], result["Humidity"]) == (0.0007, 57)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Point,Nominal,Tolerance,Reading\na,0.1,0.005%,0.10004\n", "percent-sign"),
        ("Nominal (V),Tolerance (mV),Reading (V)\n10,0.4,10.02\n", "unit"),
        ("Nominal,Tolerance,Reading\nV,mV,V\n10,0.4,10.02\n", "unit"),
        ("Nominal,Tolerance [mV],Reading\n10,0.4,10.02\n", "unit"),
        *[(f"Nominal,Tolerance ({unit}),Reading\n10,4,10.02\n", "unit") for unit in ("%", "‰", "ppm", "k=1", "µV/V")],
        ("Nominal (%),Tolerance (%),Reading (%)\n10,4,10.02\n", "unit"),
        ("Point,Nominal,Tolerance,Reading\na,0,0.1,\n", "empty-field"),
        ("Resistance (MΩ)\n2\n", "unit"),
        ("Resistance (Mohm)\n2\n", "unit"),
        ("Point,Nominal,Tolerance,Reading\nRMS,1,0.01,1\nPeak,1.4,0.01,1.4\nAverage,0.9,0.01,0.99\n", "footer"),
        ("Point,Nominal,Tolerance,Reading\na,1,1,1\nb,2,1,2\nSubtotal,3,2,3\nc,3,1,3\n", "footer"),
    ],
)
def test_a_table_that_could_mean_two_things(run, path, book, post, file, text, code):
    outcome, reply = run("calc", path, "--table", file(text)), post("import", file=upload(text))
    assert_stops(code, lambda: book.calculate(Inputs(tables=file(text))), outcome, reply)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("R (MΩ)\n2\n", "unit"),
        ("R\nkΩ\n2\n", "unit"),
        ("R\nOL\n2\n", "text-for-number"),
        ("R\nabout 2.5\n2\n", "above-header"),
        ("Resistance\nunstable\n2\n", "above-header"),
        ("a,2\nb,4\nMean,9\n", "footer"),
    ],
)
def test_a_range_that_could_mean_two_things(run, path, book, post, file, text, code):
    assignment = f"Resistances=@{file(text)}"
    outcome, reply = run("calc", path, "--set", assignment), post("import", target="Resistances", file=upload(text))
    assert_stops(code, lambda: book.calculate(Inputs(assignments=[assignment])), outcome, reply)


@pytest.mark.parametrize(
    "text",
    ["name,value,unit\nLength,1,cm\n", "name,value,unit\nLimit,5,%\n", "Length (m),1\n", "Length (m),Limit\n1,2\n"],
)
def test_the_units_of_a_scenario_count(run, path, book, post, file, text):
    outcome, reply = run("calc", path, "--inputs", file(text)), post("load", file=upload(text))
    assert_stops("unit", lambda: book.calculate(file(text)), outcome, reply)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("id,Length,Error,Verdict\na,10.02,777,FAIL\n", "result-column"),
        ("Length (cm)\n1\n", "unit"),
        ("Length (mm),Limit (µm)\n10,50\n", "unit"),
        ("id,Length,Limit\n,mm,µm\na,10,50\n", "unit"),
        ("Share (%)\n5\n", "unit"),
    ],
)
def test_a_batch_that_could_mean_two_things(run, path, book, file, text, code):
    assert_stops(code, lambda: book.calculate_many(file(text)), run("batch", path, file(text)))


def test_frames_and_mappings_meet_the_same_stops_but_none_empties_a_cell(book):
    frame = pytest.importorskip("pandas").DataFrame({"Length": [None, 10.2], "Limit": [1, "5%"]})
    problems = [result.problem for result in book.calculate_many(frame)]
    problems += [result.problem for result in book.calculate_many([{"Error": 0}, {"Length": None}])]
    codes = [problem and problem.rpartition("--allow ")[2] for problem in problems]
    assert codes == ["empty-field.", "percent-sign.", "result-column.", None]


def test_columns_are_renamed_or_left_out_and_a_refusal_lists_all_others(run, path, book, post, file):
    text = "Step,Nominal,± Tolerance,Measured,Bench,Notes\na,1,±0.01,1.02,7,drifting\n"
    assert (
        "'Step' (column 1), 'Measured' (column 4), 'Bench' (column 5)." in run("calc", path, "--table", file(text)).err
    )
    columns = {"step": "Point", "Measured": "Reading", "Bench": ""}
    assert book.calculate(Inputs(tables=file(text), columns=columns))["Failures"] == 1
    options = [f"--column={heading}={name}" for heading, name in columns.items()]
    assert run("calc", path, "--table", file(text), *options, "--get", "Failures", "--strict").out == "Failures  1\n"
    assert post("import", file=upload(text), columns=columns).json["inputs"]["Table!D2"] == 1.02
    assert (
        "no --table has a column 'Raeding'"
        in run("calc", path, "--table", file(text), *options, "--column=Raeding=x").err
    )


@pytest.mark.parametrize(
    ("text", "u"),
    [
        ("Input,Distribution,u\nLength,normal,0.1\nTotal,normal,5\n", (0.002**2 + 0.02004**2) ** 0.5),
        ("Input,u (mm),Source,Notes\nLength,0.5,ruler,worn\n", 0.01),
        ('Input,"U (mm, k=2)",Value\nLength,1,10.03\nSum,,\n', 0.01),
    ],
)
def test_a_model_is_read_whole(book, file, text, u):
    evaluation = book.uncertainty(file(text), ["Ratio"], trials=10_000)
    assert (evaluation.results["Ratio"].gum.u, list(evaluation.notices)) == (pytest.approx(u, rel=1e-4), [])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Quantity,Value,Standard uncertainty\nLength,0.2,0.1\n", "value-replaced"),
        ("Input,u (µm)\nLength,3\n", "unit"),
        ("Input,u\n,µm\nLength,3\n", "unit"),
        ("Input,u,Unit\nTotal,3,ppm\n", "unit"),
        ("Input,Value (g),u (mg)\nTotal,50,3\n", "unit"),
        ("Input,u\nLength,0.1\nSum,7\n", "footer"),
        ("Input,u,Degres of freedom\nLength,0.1,3\n", "unknown-column"),
        ("Input,u\nLength,Share\n", "percent-sign"),
    ],
)
def test_a_model_that_could_mean_two_things(run, path, book, file, text, code):
    outcome = run("uncertainty", path, file(text), "--get", "Ratio")
    assert_stops(code, lambda: book.uncertainty(file(text), ["Ratio"]), outcome)


def test_a_models_cell_that_shows_a_percentage_is_no_absolute_uncertainty(book, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "model.xlsx") as model:
        sheet = model.add_worksheet()
        sheet.write_row("A1", ["Input", "u"])
        sheet.write_row("A2", ["Length", 0.005], model.add_format({"num_format": "0.0%"}))
    with pytest.raises(InputError, match=r"0\.5%, which may be meant as relative"):
        book.uncertainty(tmp_path / "model.xlsx", ["Ratio"])


def test_what_an_earlier_release_recorded_meets_no_stop(tmp_path):
    book = drg_excel.load(write_workbook(tmp_path / "old.xlsx", {"A1": 1, "B1": "=ISTEXT(A1)"}))
    book.allowing(["text-for-number", "unread-address"]).record_golden(
        tmp_path / "old.golden", source="oracle", inputs={"A1": "n/a", "C7": 2}
    )
    assert book.verify(tmp_path / "old.golden").exit_code == 0


@st.composite
def disguises(draw):
    """The job as a table, and whether that has one meaning only."""
    headings, rows, is_plain = list(HEADINGS), [list(row) for row in JOB], True
    unit = draw(st.sampled_from(["", " (V)", " [volt]"]))
    headings[1:] = [heading + unit for heading in headings[1:]]
    match draw(
        st.sampled_from(["", "", "±", "milli", "percent sign", "percent heading", "unit in the field", "Average"])
    ):
        case "±":
            for row in rows:
                row[2] = f"±{row[2]}"
        case "milli":
            headings[2], is_plain = "Tolerance (mV)", False
            for row in rows:
                row[2] = f"{float(row[2]) * 1000:g}"
        case "percent sign":
            rows[2][2], is_plain = "0.2%", False
        case "percent heading":
            headings[2], is_plain = "Tolerance (% of nominal)", False
            for row in rows:
                row[2] = f"{float(row[2]) / float(row[1]) * 100:g}"
        case "unit in the field":
            rows[2][3], is_plain = "10.03 V", False
        case "Average":
            rows[2][0], is_plain = "Average", False
    footers = [["Total", "16", "0.05", "16.033"], ["Mean:", "5.333", "-", "5.344"], ["Max", "10", "", "10.03"]]
    table = [headings, *rows, *draw(st.lists(st.sampled_from(footers), max_size=3, unique_by=tuple))]
    order = [0, *draw(st.permutations([1, 2, 3]))]
    table = [[row[at] for at in order] for row in table]
    if draw(st.booleans()):
        table = [[*table[0], "Remarks"], *([*row, "as found"] for row in table[1:])]
    if not unit and is_plain:
        table[0] = list(map(draw(st.sampled_from([str.upper, str.lower, str])), table[0]))
    delimiter = draw(st.sampled_from(",;\t"))
    lines = [delimiter.join(row) for row in table]
    if delimiter == ";" and draw(st.booleans()):
        lines = [line.replace(".", ",") for line in lines]
    lines.insert(draw(st.integers(0, len(lines))), "")
    title = draw(st.sampled_from(["", "Run 7\n", f"Operator{delimiter}AB\n\n"]))
    return title + "\n".join(lines), is_plain


@settings(max_examples=150)
@given(disguise=disguises())
def test_one_job_in_any_disguise_gives_the_clean_result_or_a_stop(book, path, disguise):
    text, is_plain = disguise
    path.with_name("job.csv").write_text(text, "utf-8")
    try:
        result = book.calculate(Inputs(tables=path.with_name("job.csv")), list(CLEAN))
    except InputError:
        assert not is_plain
    else:
        assert (dict(result), result.notices) == (CLEAN, ())
