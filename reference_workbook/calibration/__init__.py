"""The calibration workbook: nine steps from the measurement boundary to the release of a measuring system."""

from pathlib import Path

from reference_workbook.calibration import budget, fit, issues, release, system, validation
from reference_workbook.kit import Book


def build() -> Book:
    book = Book("Calibration and release", "Calibration line, uncertainty budget, guard band and release decision.")
    book.add_lambdas(Path(__file__).parents[1] / "decimals.lambda")
    book.add_lambdas(Path(__file__).parent / "calibration.lambda")
    for tab in (system, fit, budget, validation, issues, release):
        tab.add_to(book)
    book.lead(
        "Input_check Recalibration_date Example_inputs",
        "Fit_slope Fit_intercept Max_residual_in_units Fit_check",
        "Uncertainty_result Expanded_uncertainty Largest_contributor Budget_check",
        "Validation_result Max_installed_error Recalibration_due Validation_check",
        "Release_decision Release_reason Release_warnings Issues_check",
    )
    return book
