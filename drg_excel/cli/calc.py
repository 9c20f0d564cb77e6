"""The `calc` command: one scenario."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drg_excel.book import Book, Inputs
from drg_excel.cli import arguments
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.errors import InputError
from drg_excel.files import HTML_SUFFIXES
from drg_excel.notices import allowed_line
from drg_excel.options import Options
from drg_excel.reports.layout import indented
from drg_excel.reports.summaries import result_lines
from drg_excel.results.status import Status
from drg_excel.wording import as_json, counted, named_few

if TYPE_CHECKING:
    from drg_excel.book.groups import GroupOutcome

_UNNAMED_CELLS_SHOWN, _GROUPS_NAMED = 1000, 10


@arguments.with_options
def calc(
    options: Options,
    book: arguments.BookArgument,
    more: arguments.MoreNames = None,
    assignments: arguments.Set = None,
    inputs: arguments.InputFiles = None,
    example: arguments.Example = None,
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", metavar="FILE", help="Fill the table that has this CSV file's headings. May repeat."),
    ] = None,
    column: arguments.Column = None,
    each: Annotated[
        str | None,
        typer.Option(metavar="HEADING", help="Calculate each group of --table's rows; --out then has {HEADING} in it."),
    ] = None,
    get: arguments.Get = None,
    json: Annotated[bool, typer.Option("--json", help="Print {name: value}.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save a copy of the workbook with all results; or as .html, to print."),
    ] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Put only this sheet in the .html file. May repeat."),
    ] = None,
    force: arguments.Force = False,
    no_validation: arguments.NoValidation = False,
) -> None:
    """Calculate one scenario, and print its results.

    Exit codes: 0 done; 2 bad input, or a stop; 3 a result needs something that is not supported.
    """
    workbook = arguments.open_book(book, options)
    names = arguments.wanted_names(workbook, get, more) or _default_names(workbook, json, out)
    if sheet and not out:
        raise InputError("--sheet chooses what goes into --out FILE.html. Give that too.")
    columns = arguments.renamed(column)
    given = Inputs(files=inputs, tables=tables, assignments=assignments or (), columns=columns, example=example)
    if each:
        groups = workbook.calculate_each(
            each, given, names, path=out, sheets=sheet or (), force=force, validate=not no_validation
        )
        raise typer.Exit(_print_groups(each, groups, json))
    with progress("Calculating"):
        result = workbook.calculate(given, names, validate=not no_validation)
    if out:
        result.save(out, sheet or (), force=force)
    if json:
        print(as_json(dict(result)))
    else:
        lines = result_lines(result)
        if out and (out.suffix.lower() in HTML_SUFFIXES or not lines):
            lines.append(f"Saved {out}.")
        if result.allowed:
            lines.append(allowed_line(result.allowed))
        say(*lines or ["The workbook has no formulas."])
    warn(*result.summaries, *result.notices)
    raise typer.Exit(result.exit_code)


def _print_groups(heading: str, groups: Iterable["GroupOutcome"], json: bool) -> int:
    """Return the exit code. A message that several groups share is printed once."""
    messages: dict[str, list[str]] = defaultdict(list)
    statuses = []
    for group in groups:
        name, result, problem, path = group
        statuses.append(Status(group.exit_code))
        for message in [problem] if result is None else result.notices:
            messages[str(message)].append(name)
        if json:
            print(as_json({heading: name, **(result or {}), "problem": problem, "file": path and str(path)}))
        else:
            outcome = ": refused" if result is None else f": saved {path}" if path else ""
            lines = [] if result is None else [*result_lines(result), allowed_line(result.allowed)]
            say(f"{heading} {name}{outcome}", *indented(filter(None, lines)))
    warn(*(f"{heading} {named_few(names, _GROUPS_NAMED)}: {message}" for message, names in messages.items()))
    if not json:
        refused = statuses.count(Status.UNREADABLE)
        say(f"{counted(len(statuses), 'group')}: {len(statuses) - refused:,} calculated, {refused:,} refused.")
    return Status.worst(statuses).value


def _default_names(book: Book, json: bool, out: Path | None) -> Sequence[str]:
    """Choose what to print without --get. Beside a file to print, that is the single results only."""
    if out and not json:
        is_page = out.suffix.lower() in HTML_SUFFIXES
        return [name for name in book.result_names if is_page and book.size_of(name) == 1]
    if book.result_names:
        return book.result_names
    cells = book.formula_cells(_UNNAMED_CELLS_SHOWN + 1)
    if len(cells) > _UNNAMED_CELLS_SHOWN:
        warn(f"the workbook names no results, so only {_UNNAMED_CELLS_SHOWN:,} cells are shown. Choose with --get.")
    return cells[:_UNNAMED_CELLS_SHOWN]
