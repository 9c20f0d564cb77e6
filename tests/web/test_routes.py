import base64
import csv
import hashlib
import io
import json
import zipfile

import openpyxl
import pytest

from drg_excel.web.bodies import LARGEST_REQUEST


def upload(data, name="readings.csv"):
    return {"name": name, "base64": base64.b64encode(data).decode()}


def test_calculate_gives_values_by_name_and_keeps_no_inputs(api):
    asked = api("/calculate", inputs={"length": 6}, outputs=["Scaled", "Gauge!B6", "Gauge!D1:E1"]).json
    assert asked == {
        "values": {"Scaled": 12, "Gauge!B6": "FAIL", "Gauge!D1:E1": [[1, 10]]},
        "allowed": [],
        "warnings": [],
        "notices": [],
    }
    assert api("/calculate").json["values"] == {"Scaled": 8}


def test_an_unsupported_result_is_named(api):
    reply = api("/calculate", outputs=["Gauge!B9"]).json
    assert reply["values"] == {"Gauge!B9": "#UNSUPPORTED"}
    assert "MY_MACRO" in reply["warnings"][0]
    cell = api.cells()["B9"]
    assert (cell["text"], cell["unsupported"]) == ("unsupported", True)
    assert "MY_MACRO" in cell["cause"]


def test_only_what_is_in_view_is_calculated(api_for, gauge):
    api = api_for(gauge)
    assert api.view("A1:B8")["warnings"] == []
    assert "Gauge!B9 cannot be calculated" in api.view("A1:B9")["warnings"][0]


@pytest.mark.parametrize(
    ("cell", "text", "value"),
    [("B1", " 2,5 ", 2.5), ("B1", "1E-3", 0.001), ("B3", "3%", 0.03), ("B2", "INCH", "inch"), ("B4", "=1+1", "=1+1")],
)
def test_typed_text_is_read_as_its_cell_expects(api, cell, text, value):
    assert api("/enter", cell=f"Gauge!{cell}", text=text).json["inputs"] == {f"Gauge!{cell}": value}


def test_the_saved_value_is_no_change(api):
    assert api("/enter", inputs={"Gauge!B1": 5, "Gauge!D1": 9}, cell="Length", text="4").json["inputs"] == {
        "Gauge!D1": 9
    }


def test_a_refusal_has_the_workbooks_message_and_no_path(api, gauge):
    message = api.refusal("/enter", cell="Gauge!B1", text="-1")
    assert message.endswith("A length is positive.")
    assert gauge.parent.name not in message


def test_an_ambiguous_number_is_refused(api):
    assert "ambiguous" in api.refusal("/enter", cell="Gauge!B1", text="1,500")


@pytest.mark.parametrize(
    "data", [b"x,y\n0.5,6\n7,8\n", "x;y\r\n0,5;6\r\n7;8\r\n".encode("utf-16"), b"\xef\xbb\xbf0.5\t6\n\n7\t8"]
)
def test_a_csv_fills_a_range_and_empties_the_rest(api, data):
    inputs = api("/import", inputs={"Gauge!D3": 99}, target="Readings", file=upload(data)).json["inputs"]
    expected = {"D1": 0.5, "E1": 6, "D2": 7, "E2": 8, "D3": None, "E3": None}
    assert inputs == {f"Gauge!{cell}": value for cell, value in expected.items()}


@pytest.fixture
def headed(built):
    def fill(book, sheet):
        for row, values in enumerate([["Nominal (mm)", "Reading (mm)"], [1, 10], [2, 20]]):
            sheet.write_row(row, 0, values)
        book.define_name("Points", "=Sheet1!$A$2:$B$3")
        sheet.write_column("D1", ["Meter", "first", "second"])
        book.define_name("Names", "=Sheet1!$D$2:$D$3")

    return built(fill)


@pytest.mark.parametrize(
    ("target", "data", "expected"),
    [
        ("Points", b"Run 7\nreading;NOMINAL [mm]\n5,5;5\n;6\nMean;5,5\n", {"A2": 5, "B2": 5.5, "A3": 6, "B3": None}),
        ("Points", b"Time,Nominal,Reading\n0.1,5,6\n", {"A2": 5, "B2": 6, "A3": None, "B3": None}),
        ("Points", b"Nominal,Other\n5,6\n", {"A2": 5, "B2": 6, "A3": None, "B3": None}),
        ("Points", b"Nominal,Reading,Note\n5,6,x\n,,\n", {"A2": 5, "B2": 6, "A3": None, "B3": None}),
        ("Names", b"Meter\nFluke\n", {"D2": "Fluke", "D3": None}),
        ("A3", b"Reading\n7\n", {"B3": 7}),
    ],
)
def test_imported_columns_go_under_the_headings_that_they_name(headed, target, data, expected):
    inputs = headed("/import", target=target, file=upload(data)).json["inputs"]
    assert inputs == {f"Sheet1!{cell}": value for cell, value in expected.items()}


def test_columns_that_cannot_be_placed_for_sure_are_refused(headed):
    assert "more fields" in headed.refusal("/import", target="Points", file=upload(b"Reading,Nominal\n5,5,6\n"))
    message = headed.refusal("/import", target="Points", file=upload(b"Reading,Other\n5,6\n"))
    assert "'Other' is none of its headings (Nominal (mm), Reading (mm))" in message


def test_only_ranges_of_inputs_are_offered_for_import(api_for):
    assert [one["name"] for one in api_for("conformity").get()["input_ranges"]] == ["Repeat_readings"]


def test_a_bad_value_in_a_csv_is_placed(api):
    assert "readings.csv, line 2, column 2" in api.refusal("/import", target="Readings", file=upload(b"1,2\n3,-4\n"))


def test_pasting_fills_only_what_it_covers_and_never_a_formula(api):
    assert api("/import", target="Gauge!D2", text="5\t6\n").json["inputs"] == {"Gauge!D2": 5, "Gauge!E2": 6}
    assert api("/import", target="Gauge!D2", file=upload(b"x\n5\n")).json["inputs"] == {"Gauge!D2": 5}
    assert api("/import", target="Gauge!E1", text="5\n\n6\n").json["inputs"] == {
        "Gauge!E1": 5,
        "Gauge!E2": None,
        "Gauge!E3": 6,
    }
    assert "Gauge!D4, which is not an input" in api.refusal("/import", target="Gauge!D3", text="5\t6\n7\t8\n")
    assert "not an input" in api.refusal("/import", target="Gauge!B5", text="5")


def test_a_saved_scenario_uses_names_and_suits_calc_and_load(api, gauge, run, tmp_path):
    inputs = {"Gauge!B1": 0.1 + 0.2, "Gauge!B2": "inch", "Gauge!E1": 11, "Gauge!D3": None, "Gauge!E3": None}
    saved = api("/scenario", inputs=inputs).data
    assert json.loads(saved)["inputs"] == {"Length": 0.1 + 0.2, "Gauge!B2": "inch", "Readings": [[1, 11], [2, 20]]}
    assert api("/load", inputs={"Gauge!B3": 0.5}, file=upload(saved, "state.json")).json["inputs"] == inputs
    (tmp_path / "state.json").write_bytes(saved)
    outcome = run("calc", gauge, "--inputs", tmp_path / "state.json", "--get", "Gauge!D4", "--json")
    assert json.loads(outcome.out) == {"Gauge!D4": 34}


def test_a_sheets_csv_has_every_digit_and_runs_no_text(api):
    text = api("/sheets/0/csv", inputs={"Length": 1 / 3, "Gauge!B4": "=cmd|x, é"}).data.decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text)))
    assert rows[0] == ["Length", repr(1 / 3), "", "1", "10"]
    assert [rows[4][1], rows[7][1], rows[8][1]] == [repr(2 / 3), "'=cmd|x, é", "#UNSUPPORTED"]


def test_the_downloaded_workbook_holds_inputs_and_all_results(api, gauge):
    before = gauge.read_bytes()
    book = openpyxl.load_workbook(io.BytesIO(api("/workbook", inputs={"Length": 6}).data), data_only=True)
    assert [book["Gauge"]["B1"].value, book["Gauge"]["B6"].value, book["Long"]["A5001"].value] == [6, "FAIL", 30006]
    assert gauge.read_bytes() == before


def test_the_evidence_is_of_the_workbook_as_shown_and_passes_its_own_check(built, run, tmp_path):
    api = built(lambda book, sheet: sheet.write_column("A1", [2, "=SQRT(A1)"]))
    api.get()
    (tmp_path / "book.xlsx").write_bytes(b"changed since")
    zipfile.ZipFile(io.BytesIO(api("/evidence", inputs={"A1": 3}).data)).extractall(tmp_path)
    assert b"1.7320508075688772" in (tmp_path / "book-evidence" / "records" / "entered.csv").read_bytes()
    assert run("evidence", "--check", tmp_path / "book-evidence").code == 0


def test_evidence_that_cannot_be_made_gives_the_cause(api, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    assert "SOURCE_DATE_EPOCH must be" in api.refusal("/evidence")


def test_explain_shows_lost_digits_and_where_the_precedents_are(built):
    api = built(lambda book, sheet: sheet.write_column("A1", [1, "=((1+A1)-1)*1"]))
    reply = api("/explain", cell="A2", inputs={"A1": 1e-17}).json
    assert (reply["cell"]["ours"], reply["cell"]["exact"]) == (0, 1e-17)
    assert reply["places"] == {"Sheet1!A1": {"sheet": 0, "row": 1, "column": 1}}


def test_results_that_no_program_calculated_do_not_verify(api):
    report = api.get("/verification")
    assert report["status"] == "incomplete"
    assert "XlsxWriter" in report["reference"]


def test_a_shipped_workbook_is_verified_against_its_golden(api_for):
    report = api_for("conformity").get("/verification")
    assert report["status"] == "passed"
    assert "not Excel" in report["reference"]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/calculate", {"input": {}}, "'input' is not known here. Is it inputs?"),
        ("/calculate", {"inputs": []}, "inputs must give its values by name"),
        ("/calculate", {"outputs": [1]}, "outputs 1 cannot be 1"),
        ("/calculate", {"inputs": {"Lenght": 1}}, "Did you mean Length?"),
        ("/calculate", {"inputs": {"Length": {}}}, "cannot hold"),
        ("/calculate", {"inputs": {"Length": float("nan")}}, "NaN"),
        ("/sheets/0/cells", {"ranges": ["A0"]}, "ranges"),
        ("/sheets/0/cells", {"ranges": ["A1:XFD9999"]}, "at most"),
        ("/enter", {"cell": "Length"}, "its text is missing"),
        ("/load", {"file": {"name": "a.json", "base64": "?"}}, "base64"),
        ("/load", {"file": upload(b"{", "a.json")}, "a.json: this is not valid JSON"),
    ],
)
def test_a_faulty_request_gets_one_message(api, path, body, cause):
    assert cause in api.refusal(path, **body)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"data": "{", "content_type": "application/json"}, 400),
        ({"data": "{}", "content_type": "text/plain"}, 415),
        ({"data": " " * LARGEST_REQUEST + "{}", "content_type": "application/json"}, 413),
        ({"json": {}, "headers": {"Host": "example.test"}}, 403),
        ({"json": {}, "headers": {"Host": "localhost.example.test:80"}}, 403),
        ({"json": {}, "headers": {"Origin": "http://example.test"}}, 403),
        ({"json": {}, "headers": {"Origin": "http://localhost:81"}}, 403),
        ({"json": {}, "headers": {"Origin": "null"}}, 403),
        ({"json": {}, "headers": {"Host": "127.0.0.1:8350", "Origin": "http://127.0.0.1:8350"}}, 200),
    ],
)
def test_only_json_of_a_modest_size_from_the_page_itself_is_taken(api, options, status):
    """Flask's test client opens no connection."""
    response = api.client.post(f"{api.root}/calculate", **options)
    assert (response.status_code, "error" in response.json) == (status, status != 200)


def test_inputs_meant_for_another_version_of_the_file_are_refused(api, gauge):
    for digest, status in {hashlib.sha256(gauge.read_bytes()).hexdigest(): 200, "0" * 64: 412}.items():
        response = api.client.post(f"{api.root}/calculate", json={}, headers={"If-Match": f'"{digest}"'})
        assert response.status_code == status


def test_a_csv_of_almost_nothing_but_commas_is_refused(built):
    api = built(lambda book, sheet: sheet.write("XFD99999", 1))
    assert "too far apart" in api.refusal("/sheets/0/csv")


def test_no_route_takes_a_path(api, gauge):
    for route in (
        "/static/../app.py",
        f"/api/v1/books/{gauge.name}",
        "/api/v1/books/conformity",
        f"{api.root}/sheets/2",
    ):
        assert api.client.get(route).status_code == 404
    assert api.client.post(f"{api.root}/load", json={"example": str(gauge)}).status_code == 404


def test_the_page_may_use_only_its_own_files(api):
    with api.client.get("/") as response:
        policy = response.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'; script-src 'self'; style-src 'self';")
    assert "unsafe" not in policy


def test_one_cell_set_twice_is_refused(api):
    assert "both set Gauge!B1" in api.refusal("/calculate", inputs={"Length": 1, "Gauge!B1": 2})
    body = '{"inputs": {"Length": 1, "Length": 2}}'
    reply = api.client.post(f"{api.root}/calculate", data=body, content_type="application/json")
    assert (reply.status_code, reply.json["error"]) == (400, "Length is given twice.")
    assert api("/enter", inputs={"Length": 1}, cell="Gauge!B1", text="2").json["inputs"] == {"Gauge!B1": 2}


HIGH_READINGS = "Applied,Reading 1,Reading 2,Reading 3,Reading 4,Reading 5\n" + "1000,1010,1010,1010,1010,1010\n"


@pytest.mark.parametrize("place", [{}, {"near": "Nominal"}, {"target": "Applied_loads"}, {"target": "Load_readings"}])
def test_a_file_with_a_tables_headings_fills_all_of_it(api_for, place):
    api = api_for("decision-rules")
    reply = api("/import", file=upload(HIGH_READINGS.encode()), **place).json
    values = api("/calculate", inputs=reply["inputs"], outputs=["Applied_loads", "Load_readings"]).json["values"]
    assert values == {"Applied_loads": [[1000]] + [[None]] * 9, "Load_readings": [[1010] * 5] + [[None] * 5] * 9}
    assert "Load_tolerance" in reply["summary"]


def test_the_selected_cell_chooses_among_tables_and_a_tabs_only_range_needs_no_heading(built):
    def fill(book, sheet):
        for column in "AC":
            sheet.write_column(f"{column}1", ["Reading", 1, 2, f"=SUM({column}2:{column}3)"])
        book.define_name("Left", "=Sheet1!$A$2:$A$3")

    api, file = built(fill), upload(b"Reading\n5\n")
    assert "several tables" in api.refusal("/import", file=file, near="F9")
    assert api("/import", file=file, near="C3").json["inputs"] == {"Sheet1!C2": 5, "Sheet1!C3": None}
    assert api("/import", file=upload(b"5\n6\n"), near="F9").json["inputs"] == {"Sheet1!A2": 5, "Sheet1!A3": 6}


@pytest.mark.parametrize(
    ("formula", "row", "column"),
    [
        ("=INDEX(A1:B3,3,2)", 3, 2),
        ("=1+VLOOKUP(2.5,A1:B3,2)", 2, 2),
        ("=VLOOKUP(3,A1:B3,2,FALSE)", 3, 2),
        ("=HLOOKUP(7,A1:B3,3,0)", 3, 2),
    ],
)
def test_explain_names_the_cell_that_a_lookup_took_among_equal_ones(built, formula, row, column):
    def fill(book, sheet):
        sheet.write_column("A1", [1, 2, 3, formula])
        sheet.write_column("B1", [7, 7, 7])

    used = built(fill)("/explain", cell="A4").json["used"]
    assert used == {"Sheet1!A1:B3": {"sheet": 0, "row": row, "column": column}}


def test_what_the_page_shows_names_no_option(api, headed):
    for data in (b"Nominal\n5\n", b"Nominal,Reading,Other\n5,6,7\n", b"Nominal (in),Reading\n5,6\n", b"x,y\n1,2\n"):
        reply = headed.client.post(f"{headed.root}/import", json={"file": upload(data)}).json
        assert ("--" in reply["error"], "--" in reply["text"]) == (True, False)
    (notice,) = api.view("A1:B9")["notices"]
    assert ("--" in notice["message"], "--" in notice["text"] + api.cells()["B9"]["cause"]) == (True, False)


def test_a_stop_that_was_overruled_on_import_is_printed(api):
    overruled = [{"code": "unit", "text": "It says <inch>."}]
    html = api("/sheets/0/print", allow=["unit"], overruled=overruled).json["html"]
    assert "Allowed by the user: unit. It says &lt;inch&gt;." in html
