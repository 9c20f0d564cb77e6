"""The conformity workbook: a test result, its uncertainty and a decision rule give a statement of conformity."""

from pathlib import Path

from reference_workbook.conformity import assessment, report, rules
from reference_workbook.kit import Book


def build() -> Book:
    book = Book("Statement of conformity", "Guard bands, the ten cases and the sentence for a test report.")
    book.add_lambdas(Path(__file__).parents[1] / "decimals.lambda")
    for tab in (assessment, rules, report):
        tab.add_to(book)
    book.lead("Evaluation Nonconformance_probability Result Input_check Example_inputs")
    return book
