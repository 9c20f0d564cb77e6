"""The channel workbook: the uncertainty of an instrument channel, from the terms of its modules."""

from pathlib import Path

from reference_workbook.channel import effects, nonlinear, process, report, summary, terms, working
from reference_workbook.kit import Book


def build() -> Book:
    book = Book("Instrument channel", "The uncertainty of an instrument channel in each plant condition.")
    book.add_lambdas(Path(__file__).parent / "channel.lambda")
    book.add_lambdas(Path(__file__).parents[1] / "decimals.lambda", hidden=True)
    summary_tab = book.tab("Channel", summary.WIDTHS)
    terms_tab = book.tab("Terms", terms.WIDTHS)
    effects.write(book.tab("Instrument effects", effects.WIDTHS))
    process.write(book.tab("Process effects", process.WIDTHS))
    nonlinear.write(book.tab("Non-linear", nonlinear.WIDTHS))
    # The first two tabs point into Working, so it is written before them.
    steps = working.write(book.tab("Working", working.WIDTHS))
    terms.write(terms_tab, steps)
    summary.write(summary_tab, steps)
    report.write(book.tab("Report", report.WIDTHS))
    book.lead("Channel_plus Channel_minus Equipment_verdict Input_check Example_inputs")
    return book
