"""What the Calculator, the Check view and the import dialog are told."""

import base64
import io
import zipfile
from pathlib import Path

import pytest

from drg_excel.addresses import Area, Cell


def upload(data, name="readings.csv"):
    return {"name": name, "base64": base64.b64encode(data).decode()}


def outline(api):
    layout = api.get("/sheets/0")

    def brief(item):
        return (item["label"], Cell(**item["cell"]).a1, *item["notes"]) if "cell" in item else Area(**item["area"]).a1

    sections = {one["heading"]: list(map(brief, one["items"])) for one in layout["sections"]}
    return [Cell(**one["cell"]).a1 for one in layout["leading"]], sections


def job(book, sheet):
    bold = book.add_format({"bold": True})
    sheet.write("A1", "Job", bold)
    sheet.write_row("A2", ["Customer", "Acme"])
    sheet.write_row("A3", ["Limit", 5, "mm"])
    sheet.write("A5", "Points", bold)
    sheet.write_row("A6", ["Nominal", "Reading", "Error"], bold)
    for row in range(7, 12):
        sheet.write_row(f"A{row}", [row, row + 1] if row < 10 else [])
        sheet.write(f"C{row}", f"=B{row}-A{row}")
    sheet.write_row("A13", ["Largest", "=MAX(C7:C11)"])
    sheet.write_row("A14", ["Verdict", '=IF(B13>B3,"FAIL","PASS")'])
    for name, cells in {"Customer": "$B$2", "Limit": "$B$3", "Points": "$A$7:$B$11"}.items():
        book.define_name(name, f"=Sheet1!{cells}")


def test_a_sheet_is_read_as_sections_of_fields_and_tables_led_by_its_last_result(built):
    leading, sections = outline(built(job))
    assert leading[:2] == ["B14", "B13"]
    assert sections == {"A1": [("A2", "B2"), ("A3", "B3", "C3")], "A5": ["A7:C11"]}


def test_a_table_keeps_the_labels_of_its_rows_and_an_echo_makes_no_card(built):
    def fill(book, sheet):
        for row, values in enumerate([["Gold", 1, 2], ["Lead", 3, 4], [], ["Sum", "=SUM(B1:C2)"], ["Rate", "=B4"]]):
            sheet.write_row(row, 0, values)

    assert outline(built(fill)) == (["B4"], {None: ["A1:C2"]})


def test_the_inputs_beside_a_named_one_are_labelled_by_its_row_and_their_heading(api_for):
    sections = api_for(Path(__file__).parents[2] / "docs" / "guides" / "Budget.xlsx").get("/sheets/0")["sections"]
    titles = {Cell(**item["cell"]).a1: item["title"] for section in sections for item in section["items"]}
    assert (titles["C5"], titles["D6"]) == ("Difference, mg: u", "Air density, kg/m³: Half-width")


def test_a_workbook_can_declare_which_results_lead(built):
    def fill(book, sheet):
        job(book, sheet)
        book.define_name("Main_results", "=Sheet1!$B$13,Sheet1!$C$7")

    assert outline(built(fill))[0] == ["B13", "C7"]


@pytest.mark.parametrize("text", ["1\t2\n3\t4", "Reading\tNominal\n2\t1\n4\t3"])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [("replace", [[1, 2], [3, 4], *[[None, None]] * 3]), ("add", [[7, 8], [8, 9], [9, 10], [1, 2], [3, 4]])],
)
def test_a_pasted_block_replaces_a_table_whole_or_is_added_to_it(built, text, rows, expected):
    api = built(job)
    assert api("/columns", near="A8", text=text).json["filled"] == 3
    inputs = api("/import", target="A8", text=text, rows=rows).json["inputs"]
    assert api("/calculate", inputs=inputs, outputs=["Points"]).json["values"]["Points"] == expected


def test_rows_that_do_not_fit_are_not_added(built):
    assert "room for 2 of these 3 rows" in built(job).refusal("/import", target="A7", text="1\n2\n3", rows="add")


def test_the_columns_of_a_file_are_shown_with_their_places(built):
    api, file = built(job), upload(b"Run 4\nSoll;Reading\n1,5;2\n")
    for columns, first in (({}, None), ({"Soll": "Nominal"}, "Nominal")):
        reply = api("/columns", near="A1", file=file, columns=columns).json
        assert [tuple(one.values()) for one in reply["columns"]] == [
            ("Soll", "1,5", first),
            ("Reading", "2", "Reading"),
        ]


def test_clearing_a_row_empties_its_inputs_only(built):
    assert built(job)("/enter", clear="A8:Z8").json["inputs"] == {"Sheet1!A8": None, "Sheet1!B8": None}


def test_a_limit_is_given_as_its_cell_shows_it(api, built):
    assert "accept -1%. Enter a number above 0%." in api.refusal("/enter", cell="Gauge!B3", text="-1%")
    dated = built(
        lambda book, sheet: sheet.data_validation("A1", {"validate": "date", "criteria": ">", "value": 45292})
    )
    assert "Enter a date above 2024-01-01." in dated.refusal("/enter", cell="A1", text="2023-05-06")


def opened(api, **body):
    reply = api.client.post("/api/v1/books", json=body)
    assert reply.status_code == 200, reply.text
    api.root = f"/api/v1/books/{reply.json['book']}"
    return api


def test_an_uploaded_workbook_is_checked_with_each_fault_at_its_cell(api_for, gauge, weights):
    api = opened(api_for(gauge), file=upload(weights.read_bytes(), "gauge.xlsx"))
    assert api.root.endswith("gauge (2)")
    report = api("/check").json
    places = {one["title"]: [entry["place"] for entry in one["entries"]] for one in report["lists"]}
    assert (report["status"], report["saved_errors"]) == ("different", 1)
    assert (places["Results that differ"], places["Errors saved in the file"]) == (["Weights!B7"], ["Weights!B8"])
    assert opened(api, book="gauge (2)", locale="de-DE").get()["locale"] == "de-DE"


def test_a_protocol_and_an_earlier_revision_go_into_the_check_and_the_evidence(api_for, gauge, weights):
    api = opened(api_for(gauge), file=upload(weights.read_bytes(), "weights.xlsx"))
    protocol = b"""version = 1
        [[case]]
        id = "sum"
        source = "1 + 2 + 4 is not 9"
        expect = { "Weights!B7" = 9 }"""
    files = {"protocol": upload(protocol, "cases.toml"), "previous": upload(weights.read_bytes(), "old.xlsx")}
    report = api("/check", **files).json
    assert report["revision"].startswith("SAME")
    assert "Case sum" in [entry["place"] for one in report["lists"] for entry in one["entries"]]
    reply = api("/evidence", **files)
    assert reply.headers["Evidence-Conclusion"] == "failed"
    assert any(name.endswith(".toml") for name in zipfile.ZipFile(io.BytesIO(reply.data)).namelist())


def test_a_file_that_cannot_be_read_is_refused_by_its_own_name(api):
    reply = api.client.post("/api/v1/books", json={"file": upload(b"no workbook", "notes.xlsx")})
    assert (reply.status_code, reply.json["error"].partition(":")[0]) == (400, "notes.xlsx")
    assert api.refusal("/check", protocol=upload(b"[", "cases.toml")).startswith("cases.toml")


def test_the_gaps_that_a_chart_asks_for_are_listed_but_are_no_saved_errors(api_for):
    report = api_for("certificate")("/check").json
    assert report["saved_errors"] == 0
    assert [one["count"] for one in report["lists"] if one["kind"] == "gap"] == [200]  # one for each unused point
