"""The `publish` command."""

from pathlib import Path
from typing import Annotated

import typer

from drg_excel.cli import arguments
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.errors import InputError
from drg_excel.notices import allowed_line
from drg_excel.options import Options
from drg_excel.web import publishing


@arguments.with_options
def publish(
    options: Options,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The file to write.")],
    book: Annotated[
        str | None, typer.Argument(metavar="[BOOK]", help="A workbook file, or the name of a shipped workbook.")
    ] = None,
    scenarios: arguments.Scenarios = None,
    runtime: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where the browser's Python is kept. [default: your cache folder]"),
    ] = None,
) -> None:
    """Make one HTML file that calculates a workbook in a browser, offline and with nothing installed.

    When it is opened, it calculates the workbook as saved and with any --inputs, and shows results only if they are
    those of this computer. It also checks any other workbook, and evidence. Without BOOK it does only that.
    The first time, its Python is fetched with your own pip and npm.
    """
    if book is None and options != Options():
        raise InputError("these options are those of a workbook. Name that too.")
    workbook = None if book is None else arguments.open_book(book, options)
    written = publishing.publish(workbook, out, inputs=scenarios, runtime=runtime, progress=progress)
    warn(*written.notices)
    say(f"Wrote {written.path} ({written.size / 1e6:.1f} MB). Open it in a browser.")
    if written.sha256:
        say(f"The workbook's SHA-256 is {written.sha256}.", "Anyone who has the file has the whole workbook.")
    if allowed := allowed_line(options.allowed_among(written.notices)):
        say(allowed)
