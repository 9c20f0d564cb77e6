"""The `diff` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.book import check_copies
from drg_excel.cli import arguments
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.errors import InputError
from drg_excel.options import LISTED, Options
from drg_excel.reports.as_json import difference_data, verification_data
from drg_excel.reports.difference import difference_lines
from drg_excel.reports.verification import inventory, tally_line

_SHOWN = 20


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The earlier revision: a file, or a shipped name.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The later revision. With --template, a copy or a folder.")],
    template: Annotated[
        bool, typer.Option("--template", help="NEW is a filled-in copy of OLD, in which only inputs may differ.")
    ] = False,
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            "--input", metavar="NAME", help="For --template: a further input, by name or address. May repeat."
        ),
    ] = None,
    protocol: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Say where the addresses in this protocol have gone.")
    ] = None,
    show: Annotated[
        int | None, typer.Option(min=0, metavar="N", help=f"Entries in each list: {_SHOWN}, or {LISTED} in JSON.")
    ] = None,
    now: arguments.Now = None,
    strict: arguments.Strict = False,
    allow: arguments.Allow = None,
    define: arguments.Define = None,
    locale: arguments.Locale = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show the inputs, formulas, names and tables that changed between two revisions, and the results that moved.

    Both are recalculated. A change that is filled down or across is shown once.
    Inserted, deleted and moved rows and columns are lined up.

    Exit codes: 0 nothing differs; 1 something does; 2 bad input; 3 no difference, but not all could be compared.
    """
    limit = (LISTED if as_json else _SHOWN) if show is None else show
    book = arguments.open_book(old, Options(now=now, strict=strict, allow=allow or (), define=define, locale=locale))
    if new and Path(new).is_dir() and not shipped.name_of(new):
        if protocol or not template:
            raise InputError(f"{new}: this is a folder, which only --template takes, and without --protocol.")
        copies = check_copies(book, new, inputs=inputs or (), progress=progress)
        if as_json:
            print(*(json.dumps(verification_data(one, limit)) for one in copies.books), sep="\n")
        else:
            say(*inventory(copies.books), tally_line(copies.books))
        raise typer.Exit(copies.exit_code)
    found = book.diff(new, template=template, inputs=inputs or (), protocol=protocol, show=limit)
    warn(*found.notices)
    if as_json:
        print(json.dumps(difference_data(found, limit)))
    else:
        say(*difference_lines(found, limit))
    raise typer.Exit(found.exit_code)
