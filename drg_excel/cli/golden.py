"""The `golden` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.book import Inputs
from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.options import DEFAULT_DIGITS, PROGRAM_SECONDS, Options
from drg_excel.reports.summaries import recording_lines


class _Source(StrEnum):
    SAVED = "saved"
    ORACLE = "oracle"
    EXCEL = "excel"
    LIBREOFFICE = "libreoffice"


@arguments.with_options
def golden(
    options: Options,
    book: arguments.BookArgument,
    source: Annotated[
        _Source,
        typer.Option(
            metavar="saved|oracle|excel|libreoffice",
            help="The results saved in the file, the oracle's exact values, or what an installed program calculates.",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="FILE|DIR", help="The golden, or a folder for several. A name in .gz is compressed."),
    ],
    assignments: arguments.Set = None,
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--inputs", metavar="FILE|DIR", help="A scenario, or a folder of them. --set overrides it."),
    ] = None,
    digits: arguments.Digits = DEFAULT_DIGITS,
    waivers_file: Annotated[
        Path | None, typer.Option("--waivers", metavar="FILE", help="A TOML file of the waivers that it is to hold.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing golden. Its waivers are kept.")] = False,
    time_limit: Annotated[
        float, typer.Option(min=0, max=1e6, metavar="SECONDS", help="For the program, in each scenario.")
    ] = PROGRAM_SECONDS,
) -> None:
    """Record a workbook's reference values, for `verify --golden`.

    A folder of scenarios gives a folder of goldens with their names.
    With --source saved, --set and --inputs say which scenario the file was saved with.
    The exit code is 3 if some formula has no value to record.
    """
    recording = arguments.open_book(book, options).record_golden(
        out,
        source=source.value,
        inputs=Inputs(files=inputs, assignments=assignments or ()),
        digits=digits,
        waivers=waivers_file,
        force=force,
        time_limit=time_limit,
    )
    say(*recording_lines(recording, waivers_are_new=bool(waivers_file)))
    warn(*recording.notices)
    raise typer.Exit(recording.exit_code)
