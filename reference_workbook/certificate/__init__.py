"""The certificate workbook: a table of test points in, a certificate to sign out. It ships empty."""

from pathlib import Path

from reference_workbook.certificate import details, headings, points, printed, settings
from reference_workbook.kit import Book


def build() -> Book:
    book = Book("Calibration certificate", "A verdict, a risk and a statement of conformity for up to 200 test points.")
    for lambdas in ("decision_rules/lambdas", "decimals.lambda", "certificate/certificate.lambda"):
        book.add_lambdas(Path(__file__).parents[1] / lambdas, hidden=True)
    certificate, tab = book.tab("Certificate", printed.WIDTHS), book.tab("Points", points.WIDTHS)
    settings.write(tab)
    table = points.write(tab)
    details.write(book.tab("Details", details.WIDTHS))
    headings.write(book.tab("Column headings", headings.WIDTHS))
    printed.write(certificate, table)
    book.lead("Overall_decision Highest_point_risk As_found_decision Input_check Example_warning")
    return book
