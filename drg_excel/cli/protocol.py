"""The `protocol` command."""

from pathlib import Path
from typing import Annotated

import typer

from drg_excel.cli.output_files import check_output
from drg_excel.cli.scenario_options import BookArgument, calculator_for
from drg_excel.cli.terminal import say
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.verify.protocol.drafting import draft
from drg_excel.verify.protocol.expectations import TO_BE_GIVEN


def protocol(
    book: BookArgument, out: Annotated[Path, typer.Option(metavar="FILE", help="The draft to write, in TOML.")]
) -> None:
    """Draft a validation protocol, for `verify --protocol` and `evidence --protocol`.

    It lists the workbook's inputs and main results. The expected values are left for you: they must come from
    outside the workbook.
    """
    model = calculator_for(book).model
    check_output(out, [model.contents.path])
    if out.exists():
        raise InputError(f"{out}: this file exists, and a draft replaces nothing. Choose another name.")
    write_atomically(out, draft(model).encode())
    say(f'Wrote {out}. Replace each "{TO_BE_GIVEN}" with an expected value, and give the file to verify --protocol.')
