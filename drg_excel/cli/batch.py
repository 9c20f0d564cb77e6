"""The `batch` command: a scenario a row."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.book import Book, Inputs
from drg_excel.book.batch import placed
from drg_excel.book.table_output import table_format
from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.errors import InputError
from drg_excel.notices import allowed_line
from drg_excel.options import Options
from drg_excel.wording import counted

_MESSAGES_SHOWN = 20


@arguments.with_options
def batch(
    options: Options,
    book: arguments.BookArgument,
    first: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="CSV, .xlsx or .xlsx#SHEET that names the inputs; - for standard input."),
    ] = None,
    more: arguments.MoreNames = None,
    get: arguments.Get = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write .csv, .jsonl or .xlsx, in place of standard output.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON Lines, in place of CSV.")] = False,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=START:STOP:COUNT", help="Step an input evenly. Several sweeps make a grid."),
    ] = None,
    assignments: arguments.Set = None,
    inputs: arguments.InputFiles = None,
    example: arguments.Example = None,
    carry: arguments.Carry = None,
    column: arguments.Column = None,
    keep_if_empty: Annotated[
        bool, typer.Option("--keep-if-empty", help="An empty field leaves its cell as it is, and does not empty it.")
    ] = False,
    force: arguments.Force = False,
    no_validation: arguments.NoValidation = False,
    jobs: arguments.Jobs = None,
    scheduler: arguments.Scheduler = None,
) -> None:
    """Calculate a scenario for each row of a CSV or .xlsx file, or each point of a sweep.

    A row that cannot be used has its reason in the column "problem", and the rest go on.

    Exit codes: 0 done; 2 bad input, a bad row, or a stop; 3 a result is not supported.
    """
    if out and table_format(out) != "json" and json:
        raise InputError(f"{out}: the name must end in .jsonl.")
    workbook = arguments.open_book(book, options)
    file, more = _file_and_names(workbook, [first, *(more or ())] if first else [], bool(get))
    names = arguments.wanted_names(workbook, get, more) or workbook.result_names
    if not names and (file or sweep):
        raise InputError(f"{workbook.path}: the workbook names no results. Choose cells with --get.")
    results = workbook.calculate_many(
        file,
        names,
        inputs=Inputs(files=inputs, assignments=assignments or (), example=example),
        sweeps=sweep or (),
        carry=carry or (),
        columns=arguments.renamed(column),
        keep_if_empty=keep_if_empty,
        validate=not no_validation,
        jobs=jobs,
        scheduler=scheduler,
    )
    if out:
        results.check_target(out, force=force)
    warn(*results.summaries, *(said := results.notices))
    messages = _Messages(results.source)
    if out:
        results.save(out, messages.tell, force=force)
    else:
        _print(results.lines(messages.tell, as_json=json))
    warn(*results.notices[len(said) :])
    for count, what in ((results.refused, "could not be used"), (results.unsupported, "gave an unsupported result")):
        if count:
            warn(f'{count:,} of {counted(results.count, "row")} {what}: see the column "problem".')
    if results.allowed:
        warn(allowed_line(results.allowed.values()))
    raise typer.Exit(results.exit_code)


def _file_and_names(book: Book, words: list[str], after_get: bool) -> tuple[str | None, list[str]]:
    """The file may stand before or after the further names of `--get A B`, or be left out for a sweep."""
    others = [word for word in words if not (after_get and _is_a_name(book, word))]
    files = (word for word in others if Path(word).is_file() or Path(word.rpartition("#")[0]).is_file())
    file = next(files, others[0] if others else None)
    return file, [word for word in words if word != file]


def _is_a_name(book: Book, word: str) -> bool:
    try:
        book.size_of(word)
    except InputError:
        return False
    return True


class _Messages:
    """Says each thing once, and not too many."""

    def __init__(self, file: str) -> None:
        self._prefix = f"{file}, " if file else ""
        self._said: set[str] = set()

    def tell(self, place: str, message: str) -> None:
        if message not in self._said and len(self._said) <= _MESSAGES_SHOWN:
            self._said.add(message)
            is_last = len(self._said) > _MESSAGES_SHOWN
            warn("further messages are not shown." if is_last else self._prefix + placed(place, message))


def _print(lines: Iterable[str]) -> None:
    """What goes to a file or a pipe is in UTF-8, whatever the console's code page."""
    if sys.stdout.isatty():
        for line in lines:
            say(line)
        return
    sys.stdout.buffer.writelines(f"{line}\n".encode(errors="replace") for line in lines)
    sys.stdout.buffer.flush()
