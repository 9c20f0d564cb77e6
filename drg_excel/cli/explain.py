"""The `explain` command."""

import json
from typing import Annotated

import typer

from drg_excel.book import Inputs
from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.options import DEEPEST, DEFAULT_DEPTH, DEFAULT_DIGITS, Options
from drg_excel.reports.as_json import explanation_data
from drg_excel.reports.explanation import explanation_lines


@arguments.with_options
def explain(
    options: Options,
    book: arguments.BookArgument,
    cell: Annotated[str, typer.Argument(metavar="CELL", help="A defined name, or an address such as Sheet1!B4.")],
    settings: arguments.Set = None,
    inputs: arguments.InputFiles = None,
    example: arguments.Example = None,
    steps: Annotated[
        bool, typer.Option("--steps", help="Add the formula's operations, LET variables and LAMBDA calls.")
    ] = False,
    depth: Annotated[
        int, typer.Option(min=0, max=DEEPEST, metavar="N", help="Levels of precedents and of steps.")
    ] = DEFAULT_DEPTH,
    digits: arguments.Digits = DEFAULT_DIGITS,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show why a cell has its value, and where it loses digits.

    Prints the formula and the tree of its precedents. The exact value stands beside each value that is not exact.
    """
    workbook = arguments.open_book(book, options)
    given = Inputs(files=inputs, assignments=settings or (), example=example)
    explanation = workbook.explain(cell, given, steps=steps, depth=depth, digits=digits)
    warn(*explanation.notices)
    if as_json:
        print(json.dumps(explanation_data(explanation)))
    else:
        say(*explanation_lines(explanation))
