"""Files that cannot be read get one clear message."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from xlsx.packages import pack, parts, relationships

from drg_excel import limits
from drg_excel.addresses import Cell
from drg_excel.errors import InputError
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.container import budget, markup
from drg_excel.xlsx.writing.writer import write_results

COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)
SOUND = parts(
    '<row r="1" hidden="1"><c r="A1" t="s"><v>0</v></c><c r="B1" cm="1"><f t="array" ref="B1:B2">A1:A2</f></c></row>'
    '<row r="2"><c r="A2" t="d"><v>2020-01-01</v></c><c r="C2"><f t="shared" si="0">A2</f><v>1</v></c></row>'
    '<row r="3"><c r="A3" t="inlineStr"><is><t>x</t></is></c><c r="C3" t="b"><f t="shared" si="0"/><v>1</v></c></row>',
    before='<dimension ref="A1:C3"/><cols><col min="1" max="9" style="1"/></cols>',
    after='<dataValidations><dataValidation sqref="A1"><formula1>1</formula1></dataValidation></dataValidations>',
    strings="<si><t>text</t></si>",
    settings='<definedNames><definedName name="k" localSheetId="0">2</definedName></definedNames>'
    '<calcPr iterateCount="5" iterateDelta="0.1"/>',
)


def one_cell(cell):
    return parts(f"<row>{cell}</row>")


BAD_FILES = {
    "is empty": b"",
    "cut short": pack(SOUND)[:-40],
    "XML Spreadsheet 2003": b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>',
    "web page": "<HTML><table><tr><td>1</td></tr></table></HTML>".encode("utf-16"),
    "its index is broken": COMPOUND_FILE,
    "workbook.bin is missing": {
        "_rels/.rels": relationships(officeDocument="xl/workbook.bin"),
        "[Content_Types].xml": "<a/>",
    },
    r"\.ods": {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": "<a/>"},
    "CSV": b"a,b\n1,2\n",
    "no Excel workbook": bytes(range(256)),
    "zip archive is no workbook": {"notes.txt": "x"},
    "Office document, but no workbook": SOUND | {"xl/workbook.xml": "<document/>"},
    "xl/sheet.xml is missing": {name: xml for name, xml in SOUND.items() if name != "xl/sheet.xml"},
    "xl/sheet.xml: mismatched tag": one_cell("<c>"),
    "DOCTYPE": SOUND | {"xl/strings.xml": '<!DOCTYPE a [<!ENTITY e "x">]><sst><si><t>&e;</t></si></sst>'},
    "Data!A1: 'NaN' is not a finite": one_cell("<c><v>NaN</v></c>"),
    "'1e999' is not a finite": one_cell("<c><v>1e999</v></c>"),
    "'1_0' is not a finite": one_cell("<c><v>1_0</v></c>"),
    "Data!A1: '5' is no value": one_cell('<c t="s"><v>5</v></c>'),
    "Data!B1: it appears twice": one_cell('<c r="B1"><f>1</f></c><c r="B1"><v>1</v></c>'),
    "no valid address": one_cell('<c r="XFE1"><v>1</v></c>'),
    "no row 0": parts('<row r="0"/>'),
    "nested more than": one_cell("<a>" * 200 + "</a>" * 200),
    "limit of .* array formulas": one_cell('<c><f t="array" ref="A1:XFD1048576">1</f></c>'),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_is_named_with_its_fault(load, message):
    with pytest.raises(InputError, match=f"book.xlsx: .*{message}"):
        load(BAD_FILES[message])


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_workbook(tmp_path / "absent.xlsx")
    with pytest.raises(InputError, match="is a folder"):
        read_workbook(tmp_path)


@pytest.mark.parametrize(
    ("owner", "limit", "value", "message"),
    [
        (limits, "UNPACKED_BYTES", 2_500, "bytes when unpacked"),
        (limits, "CELLS", 5, "cells"),
        (limits, "COLUMN_SPAN", 7, "rows, summed"),
        (budget, "DISTINCT_FORMULAS", 1, "formulas"),
        (budget, "STORED_CELLS", 5, "cells on a sheet"),
        (budget, "TAGS", 20, "XML tags"),
        (budget, "OTHER_ELEMENTS", 10, "XML elements"),
    ],
)
def test_each_limit_is_enforced(load, monkeypatch, owner, limit, value, message):
    monkeypatch.setattr(owner, limit, value)
    with pytest.raises(InputError, match=f"limit of {value:,} {message}"):
        load(SOUND)


@pytest.mark.parametrize("token", ["<c><v>{}</v></c>", '<c s="{}"/>', "<!--{}-->"])
def test_an_endless_token_is_refused(load, monkeypatch, token):
    monkeypatch.setattr(markup, "TOKEN_BYTES", 100_000)
    with pytest.raises(InputError, match="longer than"):
        load(one_cell(token.format(("<" if "!" in token else "1") * 2_000_000)))


def read_and_write(load, package):
    with contextlib.suppress(InputError):
        book = load(package)
        write_results(book, {Cell(0, 2, 3): "x", Cell(0, 9, 9): 1.0}, lambda cell: 1.0, {})


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.integers(0, len(pack(SOUND)) - 1), st.integers(0, 255)), min_size=1, max_size=3))
def test_a_mutated_archive_gives_a_result_or_our_own_error(load, mutations):
    data = bytearray(pack(SOUND))
    for position, byte in mutations:
        data[position] = byte
    read_and_write(load, bytes(data))


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.data())
def test_mutated_xml_gives_a_result_or_our_own_error(load, data):
    name = data.draw(st.sampled_from([*SOUND, *["xl/sheet.xml"] * 8]))
    xml = SOUND[name]
    # Cuts at quotes and brackets mostly leave the XML well formed, and so reach further in.
    edges = [index + step for index, letter in enumerate(xml) if letter in '"<>' for step in (0, 1)]
    first = data.draw(st.integers(0, len(edges) - 1))
    last = min(first + data.draw(st.integers(0, 12)), len(edges) - 1)
    oddities = ["", "-1", "0", "²", "9" * 5000, "1e999", "A0", "B2:A1", "<c/>", "<row/>", "<v/>", "<sheetData/>", "/"]
    insertion = data.draw(st.sampled_from(oddities) | st.text(max_size=4))
    read_and_write(load, SOUND | {name: xml[: edges[first]] + insertion + xml[edges[last] :]})
