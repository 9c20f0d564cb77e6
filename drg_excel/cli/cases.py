"""The `cases` command."""

from pathlib import Path
from typing import Annotated

import typer

from drg_excel.book import Inputs
from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.options import DEFAULT_ROWS, DEFAULT_SEED, Options
from drg_excel.reports.summaries import case_row_lines


@arguments.with_options
def cases(
    options: Options,
    book: arguments.BookArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Write .csv, .jsonl or .xlsx.")],
    more: arguments.MoreNames = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LOW:HIGH", help="Or NAME=A,B,C; or NAME, by its data validation. May repeat. [default: all]"
        ),
    ] = None,
    rows: Annotated[int, typer.Option(metavar="N", help="How many.")] = DEFAULT_ROWS,
    get: arguments.Get = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the search and the sample.")] = DEFAULT_SEED,
    assignments: arguments.Set = None,
    inputs: arguments.InputFiles = None,
    example: arguments.Example = None,
    force: arguments.Force = False,
) -> None:
    """Write the inputs that are worth trying on a port of the workbook, and no results.

    They lie on both sides of each limit that the results depend on, in each branch and at the ends of the ranges.
    Add the port's results as further columns, and check them with verify --cases.
    """
    workbook = arguments.open_book(book, options)
    chosen = workbook.cases(
        vary or (),
        arguments.wanted_names(workbook, get, more) or None,
        rows=rows,
        inputs=Inputs(files=inputs, assignments=assignments or (), example=example),
        seed=seed,
        path=out,
        force=force,
    )
    say(*case_row_lines(chosen, out))
    warn(*chosen.notices)
