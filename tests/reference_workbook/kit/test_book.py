"""What the kit writes, read back with openpyxl."""

import io
import time

import openpyxl
import pytest

from reference_workbook.kit import Book, BuildError, Chart, Column, Series, above, any_number


def gauge():
    book = Book("Gauge")
    tab = book.tab("The gauge", widths={"A": 20, "B:D": 12})
    tab.input("Limit", "Limit", 0.5, above(0), "0.00", unit="kPa")
    points = tab.table(
        Column("Applied", "applied", values=[0, 50], rule=any_number(), name="Points"),
        Column("Reading", "reading", values=[0.1, 50.2], rule=any_number(), name="Points"),
        Column(7, "total", "=[^total] + SUM([@applied:reading]) + [!total]", values=["=MAX([reading])"]),
        rows=3,
    )
    tab.table(Column("Twice", formula=f"=2 * {points.at('reading')}"), rows=3)
    tab.chart(Chart("Readings", "Applied", "Reading", [points.series("applied", "reading")]))
    return book, tab


def read(book):
    return openpyxl.load_workbook(io.BytesIO(book.to_bytes()))


def test_an_input_is_named_validated_and_unlocked():
    workbook = read(gauge()[0])
    sheet = workbook.active
    rule = sheet.data_validations.dataValidation[0]
    assert workbook.defined_names["Limit"].value == "'The gauge'!$B$1"
    assert (str(rule.sqref), rule.operator, rule.formula1) == ("B1", "greaterThan", "0")
    assert rule.error == "Enter a number above 0."
    assert not sheet["B1"].protection.locked
    assert not sheet["B5"].protection.locked
    assert sheet["C3"].protection.locked


def test_the_keys_of_a_table_become_references():
    workbook = read(gauge()[0])
    sheet = workbook.active
    assert [sheet[cell].value for cell in ("C3", "C5", "A8")] == ["=MAX($B$3:$B$5)", "=C4+SUM(A5:B5)+$C$2", "=2*B4"]
    assert workbook.defined_names["Points"].value == "'The gauge'!$A$3:$B$5"


def test_a_chart_refers_to_cells():
    (chart,) = read(gauge()[0]).active._charts
    assert chart.series[0].yVal.numRef.f == "'The gauge'!$B$3:$B$5"


def test_the_same_source_gives_the_same_bytes_a_day_later(monkeypatch):
    first, tomorrow = gauge()[0].to_bytes(), time.time() + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert gauge()[0].to_bytes() == first


def test_a_lambda_file_gives_names_with_their_first_paragraph_as_comment(tmp_path):
    source = '# Doubles\n# a number.\n#\n# An aside.\nTWICE = LAMBDA(x,  # why\n    IF(x = "# a", #N/A, 2 * x)\n)\n'
    (tmp_path / "a.lambda").write_text(source, encoding="utf-8")
    book, _ = gauge()
    book.add_lambdas(tmp_path)
    name = read(book).defined_names["TWICE"]
    assert name.comment == "Doubles a number."
    assert name.value == '_xlfn.LAMBDA(_xlpm.x,IF(_xlpm.x="# a",#N/A,2*_xlpm.x))'


@pytest.mark.parametrize(
    ("mistake", "complaint"),
    [
        (lambda book, tab: book.define("LIMIT", "1"), "defined twice"),
        (lambda book, tab: book.define("Long", "1", "a" * 256), "comment"),
        (lambda book, tab: (tab.at("A1"), tab.note("Again")), "A1 is written twice"),
        (lambda book, tab: tab.result("Moved", "=1", at="B2"), "belongs in B2"),
        (lambda book, tab: tab.result("Misspelt", "=Limt"), r"The gauge!B\d+: Limt is not"),
        (lambda book, tab: tab.result("Too fine", 0.1 + 0.2), "16 digits"),
    ],
)
def test_a_mistake_in_the_source_stops_the_build(mistake, complaint):
    book, tab = gauge()
    with pytest.raises(BuildError, match=complaint):
        mistake(book, tab)
        book.to_bytes()


def test_error_bars_have_plus_before_minus_as_the_schema_asks():
    chart = Chart("Errors", "x", "y", [Series("Error", "S!$A$1:$A$3", "S!$B$1:$B$3", bars="S!$C$1:$C$3")])
    tags = [child.tag for child in chart.drawing().series[0].errBars.to_tree()]
    assert tags == ["errDir", "errBarType", "errValType", "noEndCap", "plus", "minus", "spPr"]
