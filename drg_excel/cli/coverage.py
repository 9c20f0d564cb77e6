"""The `coverage` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.options import DEFAULT_SEED, Options
from drg_excel.reports.as_json import coverage_data
from drg_excel.reports.summaries import coverage_lines


@arguments.with_options
def coverage(
    options: Options,
    book: arguments.BookArgument,
    scenarios: arguments.Scenarios = None,
    protocol: arguments.Protocol = None,
    cases: arguments.CaseFile = None,
    folder: Annotated[
        Path | None,
        typer.Option("--complete", metavar="DIR", help="Search for inputs that reach the rest, and write them here."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the search.")] = DEFAULT_SEED,
    effort: Annotated[float, typer.Option(min=0, metavar="N", help="Search up to N times as long.")] = 1.0,
    no_validation: arguments.NoValidation = False,
    show: Annotated[int, typer.Option(min=0, metavar="N", help="Entries in each list.")] = 50,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
) -> None:
    """Tell which outcomes of IF, IFS, CHOOSE, SWITCH, IFERROR and IFNA the cases reach.

    The cases are the workbook as it is saved, the scenarios, the protocol's and the table's; for a shipped workbook,
    by default its own. It measures, and passes nothing: the exit code is 0 whatever is reached.
    """
    workbook = arguments.open_book(book, options)
    found = workbook.coverage(
        scenarios, protocol=protocol, cases=cases, complete=folder, seed=seed, effort=effort, validate=not no_validation
    )
    warn(*found.notices)
    if as_json:
        print(json.dumps(coverage_data(found)))
    else:
        say(*coverage_lines(found, show))
