"""Trimmed ranges, FILTERXML, CELL's formatting and other forms that few workbooks use."""

import zipfile

import openpyxl
import pytest
from internals import calculator_of
from openpyxl.styles import Alignment, Protection
from workbooks import Formula, dynamic, evaluate, write_workbook

import drg_excel
from drg_excel.analysis.findings.runs_of_copies import breaks_in_runs
from drg_excel.formula import parse, unparse
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.values import ExcelError

XML = '"<t k=""v""><s>3</s><s> b </s><s>9</s><s>3</s><e/></t>"'


def plain(value):
    return ("unsupported" if value.unsupported else value.code) if isinstance(value, ExcelError) else value


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("ROWS(_xlfn._TRO_TRAILING(A1:A9))", 4),
        ("ROWS(_xlfn._TRO_LEADING(A1:A9))", 7),
        ("_xlfn._TRO_ALL(A:A)", [[4], [6]]),
        ("INDEX(A:Z*1,3,0)", [[4] + [0] * 25]),
        ("ROWS(INDEX(A:Z*1,0,1))&SUM(INDEX(A:Z*1,0,1))", "104857610"),
        ("C7(2)", "#REF!"),
        ("Sheet1!$C$7(2,3)", "#REF!"),
        ("LOG10(100)", 2),
        ("NoSuchName()", "unsupported"),
        ("BYROW({#VALUE!},LAMBDA(r,COLUMNS(r)))", 1),
        ("BYCOL({1,#N/A},LAMBDA(c,ROWS(c)))", [[1, 1]]),
        ("COLUMNS(IF({#VALUE!},0,{7,8,9}))", 3),
        ('DEC2BIN("x",0)', "#NUM!"),
        ("HEX2BIN(#N/A,1/0)", "#DIV/0!"),
        ("BIN2HEX(#N/A,2)", "#N/A"),
        ("DEC2HEX(TRUE,2)", "#VALUE!"),
        (f'FILTERXML({XML},"//s")', [[3], ["b"], [9], [3]]),
        (f'FILTERXML({XML},"t/s[last()-1]")', 9),
        (f'FILTERXML({XML},"//s[.>0][not(.=preceding::*)]")', [[3], [9]]),
        (f'FILTERXML({XML},"//@k")', "v"),
        (f'FILTERXML({XML},"//e")', "#VALUE!"),
        (f'FILTERXML({XML},"//none")', "#VALUE!"),
        (f'FILTERXML({XML},"//s[")', "#VALUE!"),
        ('FILTERXML("<t>","/t")', "#VALUE!"),
        ('FILTERXML("<!DOCTYPE t [<!ENTITY e ""1"">]><t>&e;</t>","/t")', "#VALUE!"),
        ('FILTERXML("<t>"&REPT("<s/>",5000)&"</t>","//s[//s[//s]]")', "unsupported"),
    ],
)
def test_results(formula, expected):
    assert plain(evaluate(formula, {"A3": 4.0, "A4": 6.0})) == expected


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("SUM('a b'!$A$1:.$A$9)", "SUM(_xlfn._TRO_TRAILING('a b'!$A$1:$A$9))"),
        ('Data!A.:.B&"A.:B"', '_xlfn._TRO_ALL(Data!A:B)&"A.:B"'),
        ("Data#", "Data#"),
        ("Data# * 2  # doubled", "Data# * 2"),
        ("INDEX(Data, 1)#", "INDEX(Data, 1)#"),
        ("Data# the readings", "Data"),
        ("2#", "2"),
    ],
)
def test_a_definition_as_typed(typed, stored):
    (definition,) = DefinitionFile("a.lambda", f"X = {typed}\n").definitions()
    assert definition.stored == stored


def test_a_trimmed_range_is_shown_as_typed():
    assert unparse(parse("SUM(_xlfn._TRO_LEADING(Data!A1:A9))"), as_shown=True) == "SUM(Data!A1.:A9)"


# From the table in Microsoft's help for CELL, and formats of the same kinds.
FORMATS = {
    "General": "G",
    "0": "F0",
    "#,##0": ",0",
    "0.00": "F2",
    "#,##0.00": ",2",
    "0%": "P0",
    "0.00%": "P2",
    '"$"#,##0_);\\("$"#,##0\\)': "C0",
    '"$"#,##0.00_);[Red]\\("$"#,##0.00\\)': "C2-",
    "0.00E+00": "S2",
    "# ?/?": "G",
    "mm-dd-yy": "D4",
    "d-mmm-yy": "D1",
    "d-mmm": "D2",
    "mmm-yy": "D3",
    "mm/dd": "D5",
    "h:mm": "D9",
    "h:mm:ss AM/PM": "D6",
    "h:mm AM/PM": "D7",
    "h:mm:ss": "D8",
    '0.000" mm"': "F3",
    "\\(0.0\\)": "F1()",
    "yyyy-mm-dd": "unsupported",
    "0.00 [$€-407]": "unsupported",
}


def test_cell_reads_the_formatting(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row, code in enumerate(FORMATS, 1):
        sheet.cell(row, 1, 1.5).number_format = code
    sheet["C1"], sheet["C2"], sheet["C2"].alignment = "left", "middle", Alignment(horizontal="center")
    sheet["C2"].protection = Protection(locked=False)
    sheet.column_dimensions["C"].width, sheet.column_dimensions["D"].hidden = 20.7109375, True
    expected = {f'"format",A{row}': kind for row, kind in enumerate(FORMATS.values(), 1)}
    expected |= {'"prefix",C1': "'", '"prefix",C2': "^", '"prefix",A1': "", '"protect",C1': 1, '"protect",C2': 0}
    expected |= {'"width",A1': 8, '"width",C1': 20, '"width",D1': 0, '"color",A9': 1, '"parentheses",A9': 0}
    for row, arguments in enumerate(expected, 1):
        sheet.cell(row, 6, f"=CELL({arguments})")
    book.save(tmp_path / "book.xlsx")
    result = drg_excel.load(tmp_path / "book.xlsx").calculate()
    assert {arguments: plain(result[f"F{row}"]) for row, arguments in enumerate(expected, 1)} == expected
    assert evaluate('CELL("width",A1)') == [[8, True]]


def test_inputs_beside_a_run_of_copies_are_no_finding(tmp_path):
    cells = {f"A{row}": row / 10 for row in (*range(1, 14), 20, 21)}
    cells |= {f"A{row}": f"=SQRT($A$1^2+A{row - 12}^2+A{row - 6}^2)" for row in range(14, 20)}
    assert breaks_in_runs(calculator_of(write_workbook(tmp_path / "a.xlsx", cells)).model) == {}


def test_a_report_shows_where_texts_differ_invisibly(tmp_path, run):
    report = run("verify", write_workbook(tmp_path / "a.xlsx", {"A1": Formula('="5 kg"', "5\u00a0kg")})).out
    assert '"5<U+00A0>kg"' in report
    assert "character 2: U+00A0 in the reference, U+0020 in ours" in report


def test_a_blocked_spill_is_stored_with_its_reach(tmp_path, run, samples):
    book = write_workbook(tmp_path / "a.xlsx", {"A2": dynamic("=D2:E2"), "B2": 1.0})
    assert run("calc", book, "--out", tmp_path / "b.xlsx").code == 0
    for part in ("xl/richData/rdrichvalue.xml", "xl/richData/rdrichvaluestructure.xml"):
        files = (tmp_path / "b.xlsx", samples / "openxlsx-data/formula_checks.xlsx")
        ours, excels = (zipfile.Path(file, part).read_text("utf-8").partition('count="1">')[2] for file in files)
        assert ours == excels != ""


@pytest.mark.parametrize(
    ("locale", "formula", "expected"),
    [
        ("sv-SE", 'TEXT(A1,"# ##0,00")', "7 654 321,50"),
        ("sv-SE", 'TEXT(A1,"#\u00a0##0,0 \\k")', "7\u00a0654\u00a0321,5 k"),
        ("sv-SE", 'VALUE("1\u00a0234,5")+VALUE("1 000")', 2234.5),
        ("sv-SE", "_xlfn.FORMULATEXT(A2)", '=IF(A1>0,5;"a,b";1)'),
        ("de-CH", "_xlfn.FORMULATEXT(A2)", '=IF(A1>0.5;"a,b";1)'),
        ("de-CH", 'TEXT(A1,"#\'##0.0")', "7'654'321.5"),
        ("de-CH", 'VALUE("1\'234.5")+VALUE("1\u2019000")', 2234.5),
        ("de-DE", 'TEXT(A1,"Standard")', "7654321,5"),
        ("pt-BR", 'TEXT(A1,"Geral")', "7654321,5"),
        ("es-ES", 'TEXT(A1,"Estándar")', "7654321,5"),
    ],
)
def test_regional_spellings(tmp_path, locale, formula, expected):
    path = write_workbook(tmp_path / "a.xlsx", {"A1": 7654321.5, "A2": '=IF(A1>0.5,"a,b",1)', "B1": f"={formula}"})
    assert drg_excel.load(path, locale=locale).calculate()["B1"] == expected
