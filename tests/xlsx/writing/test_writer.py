"""Saving inputs and results into a copy of a workbook."""

import io
import re
import shutil
import subprocess

import ironcalc
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from xlsx.packages import parts, relationships, summary, unpack, values

from drg_excel.addresses import Area, Cell, parse_cell
from drg_excel.errors import InputError
from drg_excel.values import ERROR_CODES, ExcelError
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.writing.writer import write_results

SPILL = (
    '<row r="1"><c r="A1" cm="1"><f t="array" ref="A1:A3">X</f><v>1</v></c></row>'
    '<row r="2"><c r="A2"><v>2</v></c></row><row r="3"><c r="A3" s="4"><v>3</v></c></row>'
)
SIGNED_PARTS = {"docProps/app.xml", "docProps/custom.xml", "xl/workbook.xml", "_rels/.rels", "[Content_Types].xml"}
SCALARS = (
    st.floats(allow_nan=False, allow_infinity=False).map(lambda number: number + 0.0)
    | st.booleans()
    | st.text()
    | st.sampled_from(["=1+1", " a\r\n", "_x0041_", "_x0041\x00", "<&>]]>", "\uffff", "1"])
    | st.sampled_from([ExcelError(code) for code in ERROR_CODES if code != "#GETTING_DATA"])
)


def at(address):
    return Cell(0, *parse_cell(address))


def write(book, inputs=(), result=7.0, extents=()):
    typed = {at(address): value for address, value in dict(inputs).items()}
    return write_results(book, typed, lambda cell: result, dict(extents))


def sheet_xml(data):
    return unpack(data)["xl/sheet.xml"].decode()


def children(xml):
    return [etree.QName(child).localname for child in etree.fromstring(xml)]


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(SCALARS, SCALARS)
def test_any_input_and_result_read_back_unchanged(load, typed, result):
    book = load(parts('<row><c t="b"><v>1</v></c><c t="str"><f>A1</f><v>old</v></c></row>'))
    saved = load(write(book, {"A1": typed}, result))
    assert values(saved.sheets[0]) == {(1, 1): repr(typed), (1, 2): repr(result)}
    assert saved.sheets[0].formulas == book.sheets[0].formulas


def test_an_unsupported_result_and_an_emptied_input_leave_no_value(load):
    book = load(parts("<row><c><v>1</v></c><c><f>A1</f><v>1</v></c></row>"))
    assert values(load(write(book, {"A1": None}, ExcelError("#NAME?", unsupported=True))).sheets[0]) == {}


def test_new_cells_go_in_order_and_take_the_style_of_their_row_or_column(load):
    rows = '<row r="2" spans="2:2" s="5" customFormat="1"><c r="B2"  s="1"><v>1.10</v></c></row>'
    book = load(parts(rows, before='<dimension ref="B2"/><cols><col min="3" max="4" style="9"/></cols>'))
    xml = sheet_xml(write(book, {"C3": 3.0, "A2": 2.0, "A1": 1.0}))
    assert '<dimension ref="A1:C3"/>' in xml
    assert re.search("<sheetData>(.*)</sheetData>", xml)[1] == (
        '<row r="1"><c r="A1"><v>1</v></c></row>'
        '<row r="2" s="5" customFormat="1"><c r="A2" s="5"><v>2</v></c><c r="B2"  s="1"><v>1.10</v></c></row>'
        '<row r="3"><c r="C3" s="9"><v>3</v></c></row>'
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1"])
def test_prefixes_encodings_and_missing_addresses_survive(load, encoding):
    members = parts('<row r="2"><c t="str"><v>µ</v></c><c/><c><f>"é"</f></c></row>')
    xml = re.sub("<(/?)", r"<\1x:", members["xl/sheet.xml"]).replace("xmlns=", "xmlns:x=")
    members["xl/sheet.xml"] = f'<?xml version="1.0" encoding="{encoding}"?>{xml}'.encode(encoding)
    data = write(load(members), {"A1": "Ω"})
    assert values(load(data).sheets[0]) == {(1, 1): "'Ω'", (2, 1): "'µ'", (2, 3): "7.0"}
    assert load(data).sheets[0].formulas[0].text == '"é"'
    assert {element.prefix for element in etree.fromstring(unpack(data)["xl/sheet.xml"]).iter()} == {"x"}


def test_an_empty_sheet_takes_an_input(load):
    members = parts()
    members["xl/sheet.xml"] = members["xl/sheet.xml"].replace("<sheetData></sheetData>", "<sheetData />")
    assert values(load(write(load(members), {"B2": 1.0})).sheets[0]) == {(2, 2): "1.0"}


def test_overwriting_a_master_keeps_its_members_right_and_drops_the_calculation_chain(load):
    member = '<c><f t="shared" si="0"/></c>'
    members = parts(f'<row><c><f t="shared" si="0" ref="A1:B2">C1&amp;$C$1</f></c>{member}</row><row>{member}</row>')
    members["xl/_rels/workbook.xml.rels"] = relationships(worksheet="sheet.xml", calcChain="calcChain.xml")
    members["xl/calcChain.xml"] = "<calcChain/>"
    assert "xl/calcChain.xml" in unpack(write(load(members)))
    data = write(load(members), {"A1": 5.0})
    runs = load(data).sheets[0].formulas
    assert [(run.origin.a1, run.text) for run in runs] == [("B1", "D1&$C$1"), ("A2", "C2&$C$1")]
    assert not any("calcChain" in name or b"calcChain" in xml for name, xml in unpack(data).items())


@pytest.mark.parametrize("extent", [Area(0, 1, 1, 4, 2), Area(0, 1, 1, 2, 1), None])
def test_a_spill_grows_and_shrinks(load, extent):
    data = write(load(parts(SPILL)), extents={at("A1"): extent} if extent else {})
    sheet = load(data).sheets[0]
    assert (sheet.formulas[0].extent, sheet.formulas[0].kind.value) == (extent, "dynamic")
    assert values(sheet) == {cell[1:]: "7.0" for cell in (extent or at("A1").area).cells()}
    assert '<c r="A3" s="4"' in sheet_xml(data)


def test_an_input_may_block_a_spill_or_replace_it(load):
    blocked = load(write(load(parts(SPILL)), {"A2": 5.0}, ExcelError("#SPILL!")))
    assert [blocked.saved(at(address)) for address in ("A1", "A2", "A3")] == [ExcelError("#SPILL!"), 5.0, None]
    replaced = write(load(parts(SPILL)), {"A1": 5.0})
    assert (values(load(replaced).sheets[0]), "cm=" in sheet_xml(replaced)) == ({(1, 1): "5.0"}, False)


def test_inputs_that_excel_could_not_open_are_refused(load):
    with pytest.raises(InputError, match="Data!A2 is part of the array A1:A3"):
        write(load(parts(SPILL.replace(' cm="1"', ""))), {"A2": 5.0})
    table = {"xl/_rels/sheet.xml.rels": relationships(table="t.xml"), "xl/t.xml": '<table name="T" ref="A1:A3"/>'}
    with pytest.raises(InputError, match="Data!A1 is a header of the table T"):
        write(load(parts() | table), {"A1": "Other"})
    with pytest.raises(InputError, match="Data!A1: a cell holds at most 32,767 characters"):
        write(load(parts()), {"A1": "x" * 32_768})


def test_new_elements_keep_the_order_of_the_schema(load):
    members = unpack(write(load(parts(SPILL, settings="<definedNames/><extLst/>")), result=ExcelError("#CALC!")))
    assert children(members["xl/workbook.xml"]) == ["sheets", "definedNames", "calcPr", "extLst"]
    assert b'fullCalcOnLoad="1"' in members["xl/workbook.xml"]
    assert b"<v>#VALUE!</v>" in members["xl/sheet.xml"]
    expected = ["metadataTypes", "futureMetadata", "futureMetadata", "cellMetadata", "valueMetadata"]
    assert children(members["xl/metadata.xml"]) == expected
    for part in ("xl/richData/rdrichvalue.xml", "docProps/app.xml"):
        assert part in members
        assert f'PartName="/{part}"'.encode() in members["[Content_Types].xml"]


def test_saving_twice_signs_once_and_keeps_other_properties_and_macros(load):
    own = {"docProps/custom.xml": '<Properties><property pid="2" name="Owner"/></Properties>', "xl/vba.bin": b"\0<\xff"}
    once = write(load(parts(SPILL) | own))
    assert write(load(once)) == once
    entries = etree.fromstring(unpack(once)["docProps/custom.xml"])
    assert [(entry.get("pid"), entry.get("name")) for entry in entries] == [("2", "Owner"), ("3", "drg-excel")]
    assert unpack(once)["xl/vba.bin"] == own["xl/vba.bin"]


def test_a_newer_error_joins_those_that_excel_stored(load, corpus):
    book = read_workbook(next(corpus.rglob("FILTER_ERRORS.xlsx")))
    saved = load(write_results(book, {at("Z1"): ExcelError("#SPILL!")}, book.saved, {}))
    assert (saved.saved(at("E1")), saved.saved(at("Z1"))) == (ExcelError("#CALC!"), ExcelError("#SPILL!"))


def test_excels_own_results_written_back_change_nothing_but_the_signature(load, corpus):
    for path in sorted(corpus.rglob("*.xlsx"))[::5]:
        book = read_workbook(path)
        extents = {run.origin: run.extent for sheet in book.sheets for run in sheet.formulas if run.extent}
        data = write_results(book, {}, book.saved, extents)
        assert summary(load(data)) == summary(book), path
        before, after = unpack(book.package), unpack(data)
        changed = {name for name in before if not name.endswith("/") and before[name] != after[name]}
        assert changed - {sheet.part for sheet in book.sheets} <= SIGNED_PARTS, path


@pytest.fixture(scope="module")
def charted(load):
    """A saved scenario of a workbook with a chart."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as workbook:
        sheet = workbook.add_worksheet("It's")
        sheet.write_column("A1", [1, "=A1*2"])
        sheet.write_dynamic_array_formula("C1:C2", "=_xlfn.SEQUENCE(A1)")
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "='It''s'!$A$1:$A$2"})
        sheet.insert_chart("E1", chart)
    book = load(buffer.getvalue())
    results = {at("A2"): 6.0, at("C1"): 1.0, at("C2"): 2.0, at("C3"): 3.0}
    inputs = {at("A1"): 3.0, at("B1"): "=1+1", at("B2"): True, at("B3"): ExcelError("#CALC!")}
    arguments = (book, inputs, results.get, {at("C1"): Area(0, 1, 3, 3, 3)})
    assert write_results(*arguments) == write_results(*arguments)
    return write_results(*arguments)


def test_a_chart_shows_the_new_values(charted):
    chart = etree.fromstring(unpack(charted)["xl/charts/chart1.xml"])
    assert [point.text for point in chart.iterfind(".//{*}numCache/{*}pt/{*}v")] == ["3", "6"]


def test_openpyxl_opens_the_file(charted):
    sheet = openpyxl.load_workbook(io.BytesIO(charted), data_only=True).active
    assert list(sheet.values) == [(3, "=1+1", 1), (6, True, 2), (None, "#VALUE!", 3)]


def test_ironcalc_opens_the_file(charted, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(charted)
    model = ironcalc.load_from_xlsx(str(tmp_path / "book.xlsx"), "en", "UTC")
    model.evaluate()
    assert [model.get_formatted_cell_value(*at(address)) for address in ("A2", "B1", "C3")] == ["6", "=1+1", "3"]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_opens_the_file(charted, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(charted)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "book.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    again = read_workbook(tmp_path / "out" / "book.xlsx")
    assert [again.saved(at(address)) for address in ("A2", "B1")] == [6.0, "=1+1"]
    assert "LibreOffice" in again.provenance.application
    assert "may have kept the results" in again.provenance.objection
