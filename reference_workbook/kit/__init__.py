"""Write a workbook so that each tab's source reads like the tab.

A workbook is a package under reference_workbook/ whose `__init__` has `build() -> Book`. The package `gauge_check`
becomes built/gauge-check.xlsx when you run `python tools/build_workbooks.py gauge-check`.

    def build() -> Book:
        book = Book("Gauge check")
        book.add_lambdas(Path(__file__).parent / "lambdas")       # see drg_excel/formula/definitions.py
        tab = book.tab("Errors", widths={"A": 32, "B:D": 14})
        tab.title("Gauge check", "Shaded cells are inputs.")

        tab.section("Inputs")                                     # each call writes at the cursor and moves it down
        tab.input("Largest error allowed", "Error_limit", 0.5, above(0), "0.00", unit="kPa")
        tab.input_check(("NOT(ISNUMBER(Error_limit))", "Enter the largest error as a number."))

        tab.section("Readings")
        points = tab.table(
            Column("Applied", "applied", values=[0, 50, 100], rule=any_number(), name="Applied_values"),
            Column("Reading", "reading", values=[0.1, 50.2, 99.7], rule=any_number(), name="Readings"),
            Column("Error", "error", '=IF([@applied]="", "", [@reading] - [@applied])', format="0.00"),
            rows=10,
        )
        tab.result("Largest error", f"=MAX({points['error']})", "0.00", name="Largest_error", unit="kPa")
        tab.example_inputs("Error_limit", "Readings")             # names those that the user has not replaced
        tab.chart(Chart("Error", "Applied (kPa)", "Error (kPa)", [points.series("applied", "error", "points")]))
        return book

Text that starts with "=" is a formula. Write it as in Excel's formula bar, with any spaces and line breaks; the kit
adds the prefixes that Excel stores and raises `BuildError` for what Excel would refuse, a misspelt name included.
`kit.checks` has the usual conditions for `input_check`, and keeps verdicts from passing while one holds.

A workbook with a page to sign ships empty but for its settings. It uses `example_switch`, `marked_title` and
`checks.marked_statement` in the place of `example_inputs`, and its examples are scenarios that set `Is_example`.
"""

from reference_workbook.kit.book import Book
from reference_workbook.kit.charts import Chart, Series
from reference_workbook.kit.rules import (
    Rule,
    a_date,
    above,
    any_number,
    any_text,
    at_least,
    between,
    one_of,
    optional,
    whole_number,
)
from reference_workbook.kit.spelling import BuildError, quoted
from reference_workbook.kit.styles import BAD, CAUTION, GOOD, PASS_OR_FAIL, WARNING
from reference_workbook.kit.tab import Tab
from reference_workbook.kit.tables import Column, Table, row_numbers

__all__ = [
    "BAD",
    "CAUTION",
    "GOOD",
    "PASS_OR_FAIL",
    "WARNING",
    "Book",
    "BuildError",
    "Chart",
    "Column",
    "Rule",
    "Series",
    "Tab",
    "Table",
    "a_date",
    "above",
    "any_number",
    "any_text",
    "at_least",
    "between",
    "one_of",
    "optional",
    "quoted",
    "row_numbers",
    "whole_number",
]
