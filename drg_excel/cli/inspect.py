"""The `inspect` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.book import inspect_folder
from drg_excel.cli import arguments
from drg_excel.cli.terminal import progress, say
from drg_excel.errors import InputError
from drg_excel.options import Options
from drg_excel.reports.as_json import inspection_data, inventory_data
from drg_excel.reports.inspection import SHOWN, inspection_lines, inventory_lines
from drg_excel.results.status import Status


def inspect(
    book: Annotated[str, typer.Argument(metavar="BOOK", help="A workbook file, a shipped name, or a folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help=f"List every unnamed cell and finding, not only {SHOWN}.")
    ] = False,
    as_text: Annotated[
        bool, typer.Option("--text", help="Print only the formulas, names and constants, in a stable form for git.")
    ] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="For a folder: draft a register, in TOML.")] = None,
    define: arguments.Define = None,
    locale: arguments.Locale = None,
) -> None:
    """List a workbook's sheets, inputs, outputs, LAMBDAs and functions, what is unsupported, and what looks wrong.

    For a folder, give a line for each workbook below it. The exit code is then 2 if one could not be read.
    """
    is_folder = bool(book) and Path(book).is_dir() and not shipped.name_of(book)
    if as_text and (is_folder or as_json):
        raise InputError("--text takes one workbook, and does not go with --json.")
    if is_folder:
        inventory = inspect_folder(book, out, progress=progress, define=define, locale=locale)
        if as_json:
            print(json.dumps(inventory_data(inventory)))
        else:
            say(*inventory_lines(inventory))
        raise typer.Exit(Status.UNREADABLE if any(isinstance(one, str) for one in inventory.books.values()) else 0)
    if out:
        raise InputError(f"{book}: this is no folder, and --out drafts the register of a folder.")
    opened = arguments.open_book(book, Options(define=define, locale=locale))
    if as_text:
        say(*opened.listing())
    elif as_json:
        print(json.dumps(inspection_data(opened.inspect())))
    else:
        say(*inspection_lines(opened.inspect(), everything=everything))
