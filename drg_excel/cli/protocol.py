"""The `protocol` command."""

from pathlib import Path
from typing import Annotated

import typer

from drg_excel.cli import arguments
from drg_excel.cli.terminal import say


def protocol(
    book: arguments.BookArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The draft to write, in TOML.")],
) -> None:
    """Draft a validation protocol, for `verify --protocol` and `evidence --protocol`.

    It lists the workbook's inputs and main results. The expected values are left for you: they must come from
    outside the workbook.
    """
    arguments.open_book(book).draft_protocol(out)
    say(f'Wrote {out}. Replace each "?" with an expected value, and give the file to verify --protocol.')
