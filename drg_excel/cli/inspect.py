"""The `inspect` command."""

import json
from typing import Annotated

import typer

from drg_excel.cli import arguments
from drg_excel.cli.terminal import say
from drg_excel.reports.as_json import inspection_data
from drg_excel.reports.inspection import SHOWN, inspection_lines


def inspect(
    book: arguments.BookArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help=f"List every unnamed cell and finding, not only {SHOWN}.")
    ] = False,
    define: arguments.Define = None,
    locale: arguments.Locale = None,
) -> None:
    """List a workbook's sheets, inputs, outputs, LAMBDAs and functions, what is unsupported, and what looks wrong."""
    inspection = arguments.open_book(book, define=define, locale=locale).inspect()
    if as_json:
        print(json.dumps(inspection_data(inspection)))
    else:
        say(*inspection_lines(inspection, everything=everything))
