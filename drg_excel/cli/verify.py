"""The `verify` command."""

from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.cli import scenario_options as options
from drg_excel.cli.output_files import WORKBOOK_SUFFIXES, check_output
from drg_excel.cli.terminal import say, warn
from drg_excel.cli.verify_books import Book, books_named
from drg_excel.cli.verify_jobs import Job, reported
from drg_excel.cli.verify_report import inventory, tally
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.assignments import given_inputs
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.reports import as_json, as_text, junit
from drg_excel.verify.checks import VerifyRequest, references_for
from drg_excel.verify.compare.oracle import DEFAULT_DIGITS, FEWEST_DIGITS, MOST_DIGITS
from drg_excel.verify.compare.second_opinion import DEFAULT_SECONDS
from drg_excel.verify.compare.verdicts import Status

Strict = Annotated[
    bool, typer.Option("--strict", help="Pass neither a changed constant (exit 1) nor a value taken as saved (3).")
]


def verify(
    books: Annotated[
        list[str] | None, typer.Argument(metavar="BOOK", help="Workbook files, folders, or shipped workbooks' names.")
    ] = None,
    goldens: Annotated[
        list[Path] | None,
        typer.Option(
            "--golden",
            metavar="FILE",
            help="A golden, a folder of goldens, or a CSV of sheet, cell, value. May repeat.",
        ),
    ] = None,
    protocol: options.Protocol = None,
    assignments: options.Set = None,
    inputs: options.Inputs = None,
    strict: Strict = False,
    oracle: Annotated[
        bool, typer.Option("--oracle", help="Add the exact values: who is off, and the digits lost.")
    ] = False,
    digits: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=FEWEST_DIGITS, max=MOST_DIGITS, help=f"As --oracle, with N digits, not {DEFAULT_DIGITS}."
        ),
    ] = None,
    second_opinion: Annotated[
        bool, typer.Option("--second-opinion", help="Add the values of the formulas package. They decide nothing.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(min=0, max=86_400, metavar="SECONDS", help="How long to wait for the second opinion.")
    ] = DEFAULT_SECONDS,
    show: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help=f"Entries in each list: {as_text.SHOWN}, or {as_json.LISTED} in JSON."),
    ] = None,
    as_json_lines: Annotated[bool, typer.Option("--json", help="Print one line of JSON for each workbook.")] = False,
    junit_file: Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Also write JUnit XML.")] = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Check so many workbooks at a time.")] = 1,
    now: options.Now = None,
    define: options.Define = None,
    locale: options.Locale = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Recalculate every formula, and compare it with the result that Excel saved.

    For a folder, every .xlsx, .xlsm and .xls file below it is checked, and the report ends with a line for each.
    With --golden, the golden's values are the reference, and --set and --inputs say which scenario a CSV holds.
    With --protocol, each of its cases is calculated too, and must give the values that it expects.
    With no BOOK, every shipped workbook is checked against its goldens and its protocol.

    Exit codes: 0 all agree to 1e-12; 1 a difference; 2 bad input; 3 no difference, but the check is incomplete.
    """
    dialect = options.dialect_of(decimal, encoding)
    scenario = partial(_scenario, inputs or (), assignments or (), dialect) if inputs or assignments else None
    if not books and (goldens or scenario or protocol):
        raise InputError("name the workbook to compare, as in: drg-excel verify Book.xlsx --golden Book.golden")
    found = list(books_named(books) if books else map(Book, shipped.names()))
    digits = digits or (DEFAULT_DIGITS if oracle else None)
    seconds = time_limit if second_opinion else None
    request = VerifyRequest(goldens or (), scenario, dialect, digits, seconds, now, strict, define, locale, protocol)
    if junit_file:
        files = [Path(book.name) for book in found]
        _check_junit(
            junit_file, [*files, *references_for(found[0].name, request.goldens), *(inputs or ()), define, protocol]
        )
    has_folder = any(book.is_from_folder for book in found)
    is_summed_up = (has_folder or len(found) > 1) and not as_json_lines
    summaries = []
    with closing(reported(found, Job(request, show, as_json_lines, bool(junit_file)), jobs)) as reports:
        for summary in reports:
            summaries.append(summary)
            if is_summed_up:
                say()
    if is_summed_up:
        say(*inventory(summaries) if has_folder else (), tally(summaries))
    if junit_file:
        write_atomically(junit_file, junit.junit_bytes(suite for summary in summaries for suite in summary.suites))
    raise typer.Exit(Status.worst(summary.status for summary in summaries).value)


def _check_junit(target: Path, inputs: Sequence[Path | None]) -> None:
    """`verify --junit *.xlsx` must not cost the first workbook."""
    check_output(target, inputs)
    if target.name.lower().removesuffix(".gz").endswith((*WORKBOOK_SUFFIXES, shipped.GOLDEN_SUFFIX)):
        raise InputError(f"{target}: --junit takes the name of the XML file to write, such as report.xml.")


def _scenario(files: Sequence[Path], assignments: Sequence[str], dialect: Dialect, model: Model) -> dict[str, object]:
    given = given_inputs(Binder(model), files, assignments, dialect)
    for warning in given.notices:
        warn(warning)
    return given.inputs
