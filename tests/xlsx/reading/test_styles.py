"""A cell's number format and lock, read cell by cell and in bulk."""

import pytest
from openpyxl.styles.numbers import BUILTIN_FORMATS
from xlsx.packages import parts, relationships

from drg_excel.addresses import Area, Cell, parse_cell
from drg_excel.functions.rules.formats import format_value
from drg_excel.xlsx.reading import bulk
from drg_excel.xlsx.reading.built_in_formats import BUILT_IN_FORMATS
from drg_excel.xlsx.reading.styles import CellStyle, is_moment, is_percentage, styles_of

STYLES = (
    '<styleSheet><numFmts><numFmt numFmtId="170" formatCode="0.0&quot;%&quot;"/></numFmts><cellXfs><xf/>'
    '<xf numFmtId="10"><protection locked="0"/></xf><xf numFmtId="14"/><xf numFmtId="170"/><xf numFmtId="27"/>'
    "</cellXfs></styleSheet>"
)
ROWS = (
    '<row r="1" ht="30"><c r="A1" s="1"><v>1</v></c><c r="B1" t="s"><v>1</v></c><c r="C1" s="99"/></row>'
    '<row r="2" s="3" customFormat="1" hidden="1"><c r="A2" s="1"/><c r="C2" s="4"/></row>'
    '<row r="4" s="3"><c r="A4" s="1"/></row>'
)


@pytest.fixture(params=[0, 10**9], ids=["in bulk", "cell by cell"])
def contents(request, load, monkeypatch):
    monkeypatch.setattr(bulk, "SMALL_PART_BYTES", request.param)
    columns, strings = '<cols><col min="2" max="3" style="2"/></cols>', "<si><t>a</t></si><si><t>b</t></si>"
    links = relationships(worksheet="sheet.xml", sharedStrings="strings.xml", styles="styles.xml")
    own = {"xl/styles.xml": STYLES, "xl/_rels/workbook.xml.rels": links}
    return load(parts(ROWS, before=columns, strings=strings) | own)


def style_at(contents, address):
    return styles_of(contents).of(Cell(0, *parse_cell(address)))


def test_a_cell_has_its_own_style_or_its_rows_or_its_columns(contents):
    expected = {"A1": "0.00%", "B1": "General", "C1": "General", "B2": '0.0"%"', "A3": "General", "B4": "m/d/yyyy"}
    assert {address: style_at(contents, address).format_code for address in expected} == expected
    assert [style_at(contents, f"A{row}").locked for row in range(1, 6)] == [False, False, True, False, True]


def test_a_format_tells_percentages_and_dates(contents):
    codes = [style_at(contents, address).format_code for address in ("A1", "B2", "B4")]
    assert [is_percentage(code) for code in codes] == [True, False, False]
    assert [is_moment(code) for code in codes] == [False, False, True]


def test_a_duration_or_a_literal_letter_makes_no_date():
    assert all(map(is_moment, ["[$-409]D-MMM;@", "mm:ss", '"a;b" yyyy']))
    assert not any(map(is_moment, ["General", "[h]:mm", "[Red]0.0", '0 "ms"', r"0\m", "0_s", "0;yyyy", "0.0E+00"]))


def test_the_built_in_formats_are_openpyxls_but_for_its_two_misprints():
    assert {number for number, _ in BUILT_IN_FORMATS.items() ^ BUILTIN_FORMATS.items()} == {44, 47}


def test_a_format_of_another_language_is_told_apart_but_shown_as_general(contents):
    style = style_at(contents, "C2")
    assert (style.number_format, style.format_code) == ("built-in format 27", "General")


def test_runs_heights_and_strings(contents):
    sheet = styles_of(contents).sheet(0)
    assert [area for area, style in sheet.areas if not style.locked] == [Area(0, 1, 1, 2, 1), Area(0, 4, 1, 4, 1)]
    assert sheet.row_heights == {1: "30", 2: "0"}
    assert list(sheet.string_cells) == [1, 2, 1]


def test_styles_are_read_once_and_only_on_request(contents):
    assert contents.style_cache is None
    assert styles_of(contents).sheet(0) is styles_of(contents).sheet(0)


@pytest.mark.parametrize(
    ("number", "value", "shown"), [(44, 1234.5, "$1,234.50"), (44, -2.0, "$(2.00)"), (47, 90.5 / 86_400, "01:30.5")]
)
def test_a_built_in_format_that_the_file_does_not_spell_out(number, value, shown):
    assert format_value(value, CellStyle(number).format_code).replace(" ", "") == shown
