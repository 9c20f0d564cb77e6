"""What the reader makes of each form of cell, formula and package."""

import re

import pytest
from workbooks import load_cells
from xlsx.packages import LINKS, MAIN, pack, parts, relationships, summary, values

import drg_excel
from drg_excel.addresses import Area, Cell
from drg_excel.values import ExcelError
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import DefinedName, ExcelTable, FormulaKind, FormulaRun, Settings, Validation

A1 = Cell(0, 1, 1)
STRINGS = (
    "<si><t>plain</t></si><si><r><t>東</t></r><r><rPr><b/></rPr><t>京 </t></r><rPh><t>トウ</t></rPh></si><si><t/></si>"
)
ROWS = (
    '<row r="1"><c r="A1"><v>1.5</v></c><c r="B1" t="s"><v>1</v></c></row>'
    '<row r="2"><c r="A2"><f>A1*2</f><v>3</v></c><c r="B2" t="inlineStr"><is><t>µΩ</t></is></c></row>'
)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("><v>0.10000000000000002</v>", 0.10000000000000002),
        ("><v>-0</v>", 0.0),
        ("><v> 1E-3 </v>", 0.001),
        (' t="b"><v>1</v>', True),
        (' t="b"><v>false</v>', False),
        (' t="e"><v>#DIV/0!</v>', ExcelError("#DIV/0!")),
        (' t="s"><v>1</v>', "東京 "),
        (' t="s"><v>2</v>', ""),
        (' t="inlineStr"><is><r><t>a</t></r><r><t>&lt;b</t></r><rPh><t>c</t></rPh></is>', "a<b"),
        (' t="str"><f>X</f><v>a_x000D_b_x005F_x0041_</v>', "a\rb_x0041_"),
        (' t="str"><f>X</f><v>_xD83D__xDE00_</v>', "😀"),
        (' t="str"><f>X</f><v/>', ""),
        (' t="str"><f>X</f>', None),
        ("><f>X</f><v></v>", None),
        (' t="d"><v>2008-01-01T12:00:00Z</v>', 39448.5),
        (' t="d"><v>1900-02-28</v>', 59.0),
        (' t="d"><v>1900-03-01</v>', 61.0),
        (' t="d"><v>06:00:00</v>', 0.25),
    ],
)
def test_each_type_of_saved_value_is_read(load, cell, expected):
    assert repr(load(parts(f'<row r="1"><c r="A1"{cell}</c></row>', strings=STRINGS)).saved(A1)) == repr(expected)


def test_iso_dates_follow_the_1904_system(load):
    book = load(parts('<row><c t="d"><v>1904-01-02</v></c></row>', properties='<workbookPr date1904="true"/>'))
    assert (book.settings.date1904, book.saved(A1)) == (True, 1.0)


def test_newer_errors_are_read_from_rich_data(corpus):
    book = read_workbook(next(corpus.rglob("ERROR.TYPE.xlsx")))
    # Beside them, Excel's own ERROR.TYPE gives 14 and 9.
    assert [book.saved(Cell(0, 8, column)) for column in (1, 2)] == [ExcelError("#CALC!"), 14.0]
    assert [book.saved(Cell(0, 14, column)) for column in (1, 2)] == [ExcelError("#SPILL!"), 9.0]


def test_each_kind_of_formula_is_told_apart(load):
    row = (
        '<c r="A1" cm="1"><f t="array" ref="A1:A3">SEQUENCE(3)</f></c><c r="B1"><f t="array" ref="B1">1</f></c>'
        '<c r="C1"><f t="dataTable" ref="C1:D2" r1="A1"/></c><c r="E1"><f t="shared" si="7"/></c>'
    )
    runs = load(parts(f'<row r="1">{row}</row><row r="2"><c r="A2"><f ca="1"/><v>2</v></c></row>')).sheets[0].formulas
    assert [(run.area.a1, run.text, run.kind, run.extent and run.extent.a1) for run in runs] == [
        ("A1", "SEQUENCE(3)", FormulaKind.DYNAMIC, "A1:A3"),
        ("B1", "1", FormulaKind.FIXED_ARRAY, None),
        ("C1", "TABLE(,A1)", FormulaKind.DATA_TABLE, "C1:D2"),
        ("E1", "", FormulaKind.PLAIN, None),
    ]


def test_a_shared_formula_gives_a_run_for_each_column_even_with_its_master_last(load):
    member, master = '<f t="shared" si="0"/>', '<f t="shared" si="0" ref="A1:B2">C2</f>'
    book = load(parts(f"<row><c>{member}</c><c>{member}</c></row><row><c>{member}</c><c>{master}</c></row>"))
    assert book.sheets[0].formulas == [
        FormulaRun("C2", Cell(0, 2, 2), Area(0, 1, column, 2, column), FormulaKind.PLAIN) for column in (1, 2)
    ]


def test_copies_form_one_run_across_shared_and_plain_spellings(load):
    formulas = ["<f>B1</f>", '<f t="shared" si="0">B2</f>', '<f t="shared" si="0"/>', "<f>B4</f>", "<f>B4</f>"]
    book = load(parts("".join(f"<row><c>{formula}</c></row>" for formula in formulas)))
    assert [(run.text, run.area.a1) for run in book.sheets[0].formulas] == [("B1", "A1:A4"), ("B4", "A5")]


def test_one_cell_arrays_form_runs_of_one_kind(load):
    marks = ['cm="1"', 'cm="1"', "", ""]
    rows = (f'<row><c {cm}><f t="array" ref="A{n}">B{n}</f></c></row>' for n, cm in enumerate(marks, 1))
    runs = load(parts("".join(rows))).sheets[0].formulas
    assert [(run.area.a1, run.kind) for run in runs] == [
        ("A1:A2", FormulaKind.DYNAMIC),
        ("A3:A4", FormulaKind.FIXED_ARRAY),
    ]


def test_names_and_calculation_settings_are_read(load):
    book = load(
        parts(
            settings='<definedNames><definedName name="k" comment="Coverage">2</definedName>'
            '<definedName name="k" localSheetId="0" hidden="1">Data!$A$1&amp;""</definedName></definedNames>'
            '<calcPr calcMode="manual" fullPrecision="0" iterate="1" iterateCount="7" iterateDelta="1E-4"/>'
        )
    )
    assert book.names == [DefinedName("k", "2", comment="Coverage"), DefinedName("k", 'Data!$A$1&""', 0, True)]
    assert book.settings == Settings(False, True, True, True, 7, 1e-4)


def test_tables_and_the_rows_that_their_filters_hide_are_read(load):
    members = parts('<row r="2" hidden="1"/><row r="9" hidden="1"/>')
    members["xl/_rels/sheet.xml.rels"] = relationships(table="/xl/table.xml")
    members["xl/table.xml"] = (
        '<table name="x" displayName="Loads" ref="A1:B4" totalsRowCount="1"><autoFilter ref="A1:B3">'
        '<filterColumn colId="0"><filters><filter val="1"/></filters></filterColumn></autoFilter>'
        '<tableColumns><tableColumn name="Force_x000a_kN"/><tableColumn name="U"/></tableColumns></table>'
    )
    sheet = load(members).sheets[0]
    assert sheet.tables == [ExcelTable("Loads", Area(0, 1, 1, 4, 2), ("Force\nkN", "U"), 1, 1)]
    assert (sheet.hidden_rows, sheet.filtered_rows) == ({2, 9}, {2, 9})  # as Excel's saved SUBTOTALs show


def test_rows_hidden_under_a_filter_that_selects_nothing_are_not_filtered(load):
    assert not load(parts('<row r="2" hidden="1"/>', after='<autoFilter ref="A1:B3"/>')).sheets[0].filtered_rows


@pytest.mark.parametrize("after", ["", '<autoFilter ref="A1:A3"/>'])
def test_in_filter_mode_every_hidden_row_is_filtered(tmp_path, after):
    rows = "".join(f'<row hidden="{int(n >= 100)}"><c><v>{n}</v></c></row>' for n in (0, 1, 100, 1000, 2))
    rows += "<row><c><f>SUBTOTAL(9,A2:A5)</f></c></row>"
    for mode, total in (("1", 3), ("0", 1103)):
        (tmp_path / "a.xlsx").write_bytes(pack(parts(rows, before=f'<sheetPr filterMode="{mode}"/>', after=after)))
        assert drg_excel.load(tmp_path / "a.xlsx").calculate()["Data!A6"] == total


def test_merged_ranges_are_read(load):
    after = '<mergeCells><mergeCell ref="C4:D5"/><mergeCell ref="A1"/><mergeCell ref="?"/></mergeCells>'
    assert load(parts(after=after)).sheets[0].merged == [Area(0, 4, 3, 5, 4)]


def test_the_items_of_a_list_may_hold_commas():
    rule = (
        '<dataValidations><dataValidation type="list" sqref="A1"><mc:AlternateContent xmlns:mc="a" xmlns:x12ac="b">'
        '<mc:Choice><x12ac:list>"Class 0,5",Class 1,"2"" bore"</x12ac:list></mc:Choice><mc:Fallback>'
        '<formula1>"Class 0,5,Class 1,2"" bore"</formula1></mc:Fallback>'
        "</mc:AlternateContent></dataValidation></dataValidations>"
    )
    book = load_cells({"A1": "Class 1", "B1": "=A1"}, sheet_xml=rule)
    for choice in ("Class 0,5", "Class 1", '2" bore'):
        assert book.calculate({"Sheet1!A1": choice})["Sheet1!B1"] == choice
    for other in ("nonsense", "Class 0", 5):
        with pytest.raises(drg_excel.InputError, match="Choose one of: 'Class 0,5', 'Class 1'"):
            book.calculate({"Sheet1!A1": other})


def test_validations_are_read_in_both_their_forms(load):
    after = (
        '<dataValidations><dataValidation type="decimal" sqref="A1 C:C" showErrorMessage="1" error="No" prompt="Hi">'
        "<formula1>0</formula1><formula2>B1</formula2></dataValidation></dataValidations>"
        '<extLst><ext xmlns:x14="a" xmlns:xm="b"><x14:dataValidations><x14:dataValidation type="list" allowBlank="1">'
        "<x14:formula1><xm:f>Other!A1:A3</xm:f></x14:formula1><xm:sqref>B2</xm:sqref>"
        "</x14:dataValidation></x14:dataValidations></ext></extLst>"
    )
    assert load(parts(after=after)).sheets[0].validations == [
        Validation(
            (A1.area, Area(0, 1, 3, 1_048_576, 3)), "decimal", "between", ("0", "B1"), False, "stop", "No", "Hi"
        ),
        Validation((Area(0, 2, 2, 2, 2),), "list", "between", ("Other!A1:A3",), True, "stop", "", ""),
    ]


def strict(name, xml):
    xml = xml.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
    return name, xml.replace(LINKS, "http://purl.oclc.org/ooxml/officeDocument/relationships")


SPELLINGS = {
    "strict": strict,
    "prefixed": lambda name, xml: (name, re.sub("<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")),
    "no addresses": lambda name, xml: (name, re.sub(' r="[A-Z]?[0-9]"', "", xml)),
    "rows reversed": lambda name, xml: (name, re.sub("(<row .*?</row>)(<row .*</row>)", r"\2\1", xml)),
    "cells reversed": lambda name, xml: (name, re.sub("(<c .*?</c>)(<c .*?</c>)", r"\2\1", xml)),
    "indented": lambda name, xml: (name, xml.replace("><", ">\r\n  <")),
    "capital paths": lambda name, xml: (name.upper(), xml),
    "odd paths": lambda name, xml: (name.replace("sheet.", "a b."), xml.replace('"sheet.', r'"..\xl\.\a%20b.')),
    "UTF-16": lambda name, xml: (name, f'<?xml version="1.0" encoding="UTF-16"?>{xml}'.encode("utf-16")),
    "UTF-16, no mark": lambda name, xml: (name, xml.encode("utf-16-be")),
    "UTF-8 with a mark": lambda name, xml: (name, xml.encode("utf-8-sig")),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_spelling_of_a_package_does_not_matter(load, spelling):
    members = parts(ROWS, strings=STRINGS)
    respelt = load(dict(SPELLINGS[spelling](name, xml) for name, xml in members.items()))
    assert values(respelt.sheets[0]) == {(1, 1): "1.5", (1, 2): "'東京 '", (2, 1): "3.0", (2, 2): "'µΩ'"}
    assert summary(respelt) == summary(load(members))


def test_macros_and_the_suffix_that_they_need_are_noticed(load):
    members = parts()
    assert (load(members).has_macros, load(members).suffix) == (False, ".xlsx")
    members["xl/_rels/workbook.xml.rels"] = relationships(worksheet="sheet.xml", vbaProject="vbaProject.bin")
    members["[Content_Types].xml"] = members["[Content_Types].xml"].replace("sheet.main", "sheet.macroEnabled.main")
    assert (load(members).has_macros, load(members).suffix) == (True, ".xlsm")
