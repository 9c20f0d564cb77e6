"""The `diff` command."""

import json
from typing import Annotated

import typer

from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.options import LISTED
from drg_excel.reports.as_json import difference_data
from drg_excel.reports.difference import difference_lines

_SHOWN = 20


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The earlier revision: a file, or a shipped name.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The later revision.")],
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

    Exit codes: 0 nothing differs; 1 something does; 2 bad input; 3 no difference, but not all could be compared.
    """
    limit = (LISTED if as_json else _SHOWN) if show is None else show
    found = arguments.open_book(old, now=now, strict=strict, allow=allow or (), define=define, locale=locale).diff(
        new, show=limit
    )
    warn(*found.notices)
    if as_json:
        print(json.dumps(difference_data(found, limit)))
    else:
        say(*difference_lines(found, limit))
    raise typer.Exit(found.exit_code)
