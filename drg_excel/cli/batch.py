"""The `batch` command: a scenario a row."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Annotated, Any, BinaryIO

import typer

from drg_excel.batch.many import BatchRequest
from drg_excel.batch.rows import Batch, BatchTally, placed
from drg_excel.cli import scenario_options as options
from drg_excel.cli.output_files import check_output
from drg_excel.cli.terminal import BAD_INPUT, INCOMPLETE, heed, progress, say, warn
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.files import atomic_writer
from drg_excel.inputs.files.assignments import given_inputs, read_sweep, split_assignment
from drg_excel.inputs.files.batch_files import BatchFile
from drg_excel.inputs.files.worksheet_files import Worksheet, file_and_sheet, read_table
from drg_excel.inputs.reading.headings import name_in
from drg_excel.reports import tables as reports

_FORMATS = {".csv": "csv", ".jsonl": "json", ".ndjson": "json", ".xlsx": "xlsx"}
_MESSAGES_SHOWN = 20


def batch(
    book: options.BookArgument,
    first: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="CSV, .xlsx or .xlsx#SHEET that names the inputs; - for standard input."),
    ] = None,
    more: options.MoreNames = None,
    get: options.Get = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write .csv, .jsonl or .xlsx, in place of standard output.")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON Lines, in place of CSV.")] = False,
    sweep: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=START:STOP:COUNT", help="Step an input evenly. Several sweeps make a grid."),
    ] = None,
    assignments: options.Set = None,
    inputs: options.Inputs = None,
    carry: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING", help="Pass this column on to the results. May repeat."),
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="HEADING=NAME", help="Enter this column as that input. May repeat.")
    ] = None,
    keep_if_empty: Annotated[
        bool, typer.Option("--keep-if-empty", help="An empty field leaves its cell as it is, and does not empty it.")
    ] = False,
    no_validation: options.NoValidation = False,
    now: options.Now = None,
    define: options.Define = None,
    locale: options.Locale = None,
    strict: options.Strict = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Calculate a scenario for each row of a CSV or .xlsx file, or each point of a sweep.

    A row that cannot be used has its reason in the column "problem", and the rest go on.

    Exit codes: 0 done; 2 bad input, a bad row, or a warning under --strict; 3 a result is not supported.
    """
    kind, dialect = _format(out, json), options.dialect_of(decimal, encoding)
    calculator = options.calculator_for(book, now, define, locale)
    binder, path = calculator.binder, calculator.model.contents.path
    file, more = _file_and_names(calculator.model, [first, *(more or ())] if first else [], bool(get))
    if file is None and not sweep:
        raise InputError("give a CSV file or an .xlsx with a scenario on each row, or --sweep NAME=START:STOP:COUNT.")
    names = options.wanted_names(calculator, get, more) or calculator.outputs.named
    if not names:
        raise InputError(f"{path}: the workbook names no results. Choose cells with --get.")
    common = given_inputs(binder, inputs or (), assignments or (), dialect)
    binder.bind(common.inputs, validate=False)  # what no row could use is refused once
    if out:
        check_output(out, [path, *common.files, file and file_and_sheet(file)[0], define])
    renamed = dict(split_assignment(pair, "--column", "HEADING=NAME") for pair in column or ())
    table = read_table(file, dialect, date1904=calculator.model.contents.settings.date1904) if file else None
    if isinstance(table, Worksheet):
        warn(f"the rows are read from {table.name}.")
    rows = BatchFile(table, binder, carry or (), renamed) if table else None
    sweeps = [read_sweep(binder, text, dialect.notation) for text in sweep or ()]
    request = BatchRequest(calculator, names, validate=not no_validation)
    work = Batch(request, rows, sweeps, common.inputs, keep_if_empty=keep_if_empty, strict=strict)
    sizes = {name: area.size for name in names if (area := calculator.outputs.area_of(name)) and area.size > 1}
    heed([*common.notices, *work.notices], strict=strict)
    with (
        options.executor_for(scheduler, jobs) as (executor, count),
        progress("Scenarios", work.count()) as advance,
        closing(work.records(_Messages(table.name if table else "").tell, jobs or count, executor)) as records,
    ):
        _write(out, kind, work.headings, _advancing(records, advance), sizes)
    _conclude(work.tally)


def _file_and_names(model: Model, words: list[str], after_get: bool) -> tuple[Path | None, list[str]]:
    """The file may stand before or after the further names of `--get A B`, or be left out for a sweep."""
    others = [word for word in words if not (after_get and name_in(model, word))]
    file = next((word for word in others if file_and_sheet(Path(word))[0].is_file()), others[0] if others else None)
    return Path(file) if file else None, [word for word in words if word != file]


def _format(out: Path | None, json: bool) -> str:
    if out is None:
        return "json" if json else "csv"
    kind = _FORMATS.get(out.suffix.lower())
    if kind is None or (json and kind != "json"):
        raise InputError(f"{out}: the name must end in {'.jsonl' if json else '.csv, .jsonl or .xlsx'}.")
    return kind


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


def _advancing(records: Iterable[list[Any]], advance: Callable[[int], None]) -> Iterator[list[Any]]:
    for record in records:
        advance(1)
        yield record


def _write(
    out: Path | None, kind: str, headings: Sequence[str], records: Iterable[Sequence[Any]], sizes: dict[str, int]
) -> None:
    if kind != "json":
        headings, records = reports.with_ranges_spread(headings, records, sizes)
    lines = (reports.json_lines if kind == "json" else reports.csv_lines)(headings, records)
    if out is None and sys.stdout.isatty():
        for line in lines:
            say(line)
        return
    with atomic_writer(out) if out else nullcontext(sys.stdout.buffer) as stream:
        if kind == "xlsx":
            from drg_excel.xlsx.writing.new_table import write_table

            write_table(stream, headings, records)
        elif not _write_lines(stream, lines) and out and kind == "csv":
            warn(f"{out} is in UTF-8, and Excel would garble its signs such as ± and µ. For Excel, write .xlsx.")


def _write_lines(stream: BinaryIO, lines: Iterable[str]) -> bool:
    """In UTF-8, whatever the console's code page. True if it was all ASCII."""
    is_ascii = True
    for line in lines:
        is_ascii &= line.isascii()
        stream.write(f"{line}\n".encode(errors="replace"))
    stream.flush()
    return is_ascii


def _conclude(tally: BatchTally) -> None:
    for count, what in ((tally.refused, "could not be used"), (tally.unsupported, "gave an unsupported result")):
        if count:
            warn(f'{count:,} of {tally.rows:,} row{"s" * (tally.rows != 1)} {what}: see the column "problem".')
    if tally.refused or tally.unsupported:
        raise typer.Exit(BAD_INPUT if tally.refused else INCOMPLETE)
