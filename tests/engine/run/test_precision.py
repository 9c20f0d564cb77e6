"""Precision as displayed. The expected values are what each format shows."""

import re
import zipfile
from xml.sax.saxutils import quoteattr

import pytest
from workbooks import MAIN, RELATIONS, Formula, dynamic, write_workbook

import drg_excel
from drg_excel.addresses import Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.writing.writer import write_results


@pytest.fixture
def load(tmp_path):
    def load(cells, formats):
        """`formats` are by a pattern of addresses."""
        plain = write_workbook(tmp_path / "plain.xlsx", cells, calculation='fullPrecision="0"')
        with zipfile.ZipFile(plain) as source:
            parts = {name: source.read(name).decode() for name in source.namelist()}
        codes = styles = ""
        for number, (pattern, code) in enumerate(formats.items(), start=1):
            sheet = "xl/worksheets/sheet1.xml"
            parts[sheet] = re.sub(f'<c r="({pattern})"', rf'<c r="\1" s="{number}"', parts[sheet])
            codes += f'<numFmt numFmtId="{200 + number}" formatCode={quoteattr(code)}/>'
            styles += f'<xf numFmtId="{200 + number}"/>'
        parts["xl/styles.xml"] = (
            f"<styleSheet {MAIN}><numFmts>{codes}</numFmts><cellXfs><xf/>{styles}</cellXfs></styleSheet>"
        )
        link, links = (
            f'<Relationship Id="s" Type="{RELATIONS}/styles" Target="styles.xml"/>',
            "xl/_rels/workbook.xml.rels",
        )
        parts[links] = parts[links].replace("</Relationships>", f"{link}</Relationships>")
        with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as package:
            for name, text in parts.items():
                package.writestr(name, text)
        return drg_excel.load(tmp_path / "book.xlsx")

    return load


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize(
    ("formula", "code", "expected"),
    [
        ("=10.006", "0.00", 10.01),
        ("=1.005", '0.00 "mm"', 1.01),
        ("=-2.5", "0", -3),
        ("=-1.26", "0.00;(0.0)", -1.3),
        ("=1/3", "0.0%", 0.333),
        ("=1234567", "#,##0,", 1235000),
        ("=2/30000", "0.00E+00", 6.67e-5),
        ("=12345.678", "##0.0E+0", 12300),
        ("=1/3", "General", 1 / 3),
        ("=45000", "yyyy-mm-dd", 45000),
        ("=0", '0.0;-0.0;"-"', 0),
        ('="a"', "0.0", "a"),
    ],
)
def test_a_result_keeps_the_digits_that_are_shown(load, formula, code, expected, digits):
    value = load({"A1": formula, "A2": "=A1"}, {"A1": code}).calculate(digits=digits)["A2"]
    assert (value if isinstance(value, str) else float(value)) == expected


@pytest.mark.parametrize("code", ["h:mm", "# ?/?", ";;;", "[DBNum1]0", "[odd]0"])
def test_a_format_of_unknown_precision_is_unsupported_for_results_and_inputs(load, code):
    book = load({"A1": "=1/7", "A2": 1, "B1": "=IFERROR(A1,0)", "B2": "=IFERROR(A2,0)"}, {"A.": code})
    result = book.calculate({"A2": 0.123})
    assert all(result[cell].unsupported and code in result[cell].cause for cell in ("B1", "B2"))


def test_inputs_are_rounded_alone_and_in_a_batch(load):
    book = load({"A1": 1, "B1": "=A1/3", "C1": "=B1*3"}, {"A1": "0.0", "B1": "0.00"})
    scenarios = [{"A1": 0.96 + step} for step in range(40)]
    expected = [round((step + 1) / 3, 2) * 3 for step in range(40)]
    assert [book.calculate(inputs)["C1"] for inputs in scenarios] == expected
    assert [result["C1"] for result in book.calculate_many(scenarios, outputs=["C1"])] == expected


def test_each_cell_of_a_block_or_an_array_has_its_own_format(load):
    cells = {f"A{row}": "=ROW()/7" for row in range(1, 41)}
    cells |= {"B1": dynamic("={1;1}/7", extent="B1:B2"), "B2": 0, "C1": Formula("=1/7", 0, "fixed", "C1:C2"), "C2": 0}
    result = load(cells, {"[ABC][0-9]?[13579]": "0.0", "[ABC][0-9]?[02468]": "0.000"}).calculate()
    assert result["A1:A40"] == [[round(row / 7, 1 if row % 2 else 3)] for row in range(1, 41)]
    assert result["B1:C2"] == [[0.1, 0.1], [0.143, 0.143]]


def test_a_saved_copy_holds_the_rounded_input(load, tmp_path):
    load({"A1": 1, "B1": "=A1*2"}, {"A1": "0.0"})
    contents, entered = read_workbook(tmp_path / "book.xlsx"), Cell(0, 1, 1)
    calculation = Baseline(Model(contents)).calculate({entered: 1.26})
    copy = read_workbook(tmp_path, write_results(contents, {entered: 1.26}, calculation.store.peek, {}))
    assert (copy.saved(entered), copy.saved(Cell(0, 1, 2))) == (1.3, 2.6)
