"""The decision-rules workbook: a reconstruction, in six tabs, of the Decision Rules Guidance Worksheets."""

from pathlib import Path

from reference_workbook.decision_rules import cost_model, guidance, methods, reliability, risk, validation
from reference_workbook.kit import Book


def build() -> Book:
    description = (
        "Measurement decision risk, guard bands, cost and reliability. This is a reconstruction of the Decision Rules "
        "Guidance Worksheets by Henry Zumbrun and Greg Cenker, who have not reviewed it."
    )
    book = Book("Decision rules", description, footer="&F: &A")
    book.add_lambdas(Path(__file__).parent / "lambdas")
    book.add_lambdas(Path(__file__).parent / "working.lambda", hidden=True)
    for tab in (risk, methods, cost_model, reliability, guidance, validation):
        tab.add_to(book)
    book.lead(
        "Decision Specific_PFA Global_PFA Global_PFR Input_check Example_inputs",
        "Method5_decision Method6_decision Worst_load_risk Method_check Method_example_inputs",
        "Cheapest_meter First_year_saving Lowest_cost_meter Cost_check Cost_example_inputs",
        "Reliability_decision EOPR_lower_bound Sample_size Reliability_check Reliability_example_inputs",
    )
    return book
