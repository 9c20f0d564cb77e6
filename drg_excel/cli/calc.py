"""The `calc` command: one scenario."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from drg_excel.addresses import Cell
from drg_excel.batch.outputs import describe_unsupported, unsupported_in
from drg_excel.cli import scenario_options as options
from drg_excel.cli.output_files import check_output
from drg_excel.cli.terminal import INCOMPLETE, heed, progress, say, table, warn
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.inputs.binding.kept import kept_inputs
from drg_excel.inputs.files.assignments import given_inputs
from drg_excel.notices import notice
from drg_excel.values import ExcelError, Scalar
from drg_excel.wording import as_json, as_text

_UNNAMED_CELLS_SHOWN = 1000
_UNSUPPORTED_SHOWN = 10
# This result is "OK", or says what is wrong with the inputs.
_CHECK = "Input_check"


def calc(
    book: options.BookArgument,
    more: options.MoreNames = None,
    assignments: options.Set = None,
    inputs: options.Inputs = None,
    tables: Annotated[
        list[str] | None,
        typer.Option("--table", metavar="FILE", help="Fill the table that has this CSV file's headings. May repeat."),
    ] = None,
    get: options.Get = None,
    json: Annotated[bool, typer.Option("--json", help="Print {name: value}.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save a copy of the workbook with all results; or as .html, to print."),
    ] = None,
    sheet: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Put only this sheet in the .html file. May repeat."),
    ] = None,
    no_validation: options.NoValidation = False,
    now: options.Now = None,
    define: options.Define = None,
    locale: options.Locale = None,
    strict: options.Strict = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Calculate one scenario, and print its results.

    Exit codes: 0 done; 2 bad input, or a warning under --strict; 3 a result needs something that is not supported.
    """
    calculator = options.calculator_for(book, now, define, locale)
    model, binder, outputs = calculator.model, calculator.binder, calculator.outputs
    given = given_inputs(binder, inputs or (), assignments or (), options.dialect_of(decimal, encoding), tables or ())
    names = options.wanted_names(calculator, get, more)
    if not names and (json or not out):
        names = outputs.named or _formula_cells(model, given.notices)
    printed = _sheets_to_print(model, out, sheet or [])
    if printed and not names:
        names = tuple(name for name in outputs.named if (area := outputs.area_of(name)) and area.size == 1)
    if out:
        _check_target(out, model, given.files)
    heed(given.notices, strict=strict)
    cells, warnings = binder.bind(given.inputs, validate=not no_validation)
    if given.tables or (given.inputs and options.EXAMPLE_MARK in outputs.named and options.EXAMPLE_MARK not in names):
        wanted = [block.area for block in model.blocks] if out else outputs.areas_for(names)
        warnings += kept_inputs(binder, wanted, given.inputs, [filled.header for filled in given.tables])
    with progress("Calculating"):
        calculation = calculator.baseline().calculate(cells, None if out else outputs.areas_for(names))
        results = {name: outputs.read(calculation, name) for name in names}
    caveats = list(outputs.caveats(calculation, None if out else names))
    if out and _CHECK in outputs.named and (problem := outputs.read(calculation, _CHECK)) != "OK":
        warnings.append(f"{_CHECK}: {as_text(problem)}")
    heed([*warnings, *caveats], strict=strict)
    for filled in given.tables:
        warn(filled.summary)
    missing = _missing(results, calculation if out else None)
    if out:
        with progress("Saving"):
            saved = (
                _printout(calculation, printed, caveats + [notice("unsupported", one) for one in missing])
                if printed
                else _copy(calculation, cells)
            )
            write_atomically(out, saved)
    if json:
        print(as_json(results))
    else:
        lines = _lines(results)
        say(*lines, *[f"Saved {out}." if out else "The workbook has no formulas."] * bool(printed or not lines))
    for message in missing:
        warn(message)
    if missing:
        raise typer.Exit(INCOMPLETE)


def _formula_cells(model: Model, warnings: list[str]) -> tuple[str, ...]:
    """What to show of a workbook that names no result."""
    blocks = sorted(model.blocks, key=lambda block: block.area)
    cells = (cell for block in blocks for cell in block.footprint.cells())
    first = list(itertools.islice(cells, _UNNAMED_CELLS_SHOWN))
    if next(cells, None):
        warnings.append(f"the workbook names no results, so only {len(first):,} cells are shown. Choose with --get.")
    return tuple(map(model.contents.address, sorted(first)))


def _sheets_to_print(model: Model, out: Path | None, names: list[str]) -> list[int]:
    contents = model.contents
    if not out or out.suffix.lower() not in options.HTML_SUFFIXES:
        if names:
            raise InputError("--sheet chooses what goes into --out FILE.html. Give that too.")
        return []
    known = {sheet.name.casefold(): number for number, sheet in enumerate(contents.sheets)}
    for name in names:
        if name.casefold() not in known:
            choices = ", ".join(sheet.name for sheet in contents.sheets)
            raise InputError(f"{contents.path}: there is no sheet {name!r}. Choose from {choices}.")
    visible = [number for number, sheet in enumerate(contents.sheets) if sheet.state == "visible"]
    return [known[name.casefold()] for name in names] or visible or [0]


def _check_target(out: Path, model: Model, files: list[Path]) -> None:
    from drg_excel.xlsx.writing.writer import check_writable  # kept off start-up

    contents = model.contents
    check_output(out, [contents.path, *files])
    if out.suffix.lower() not in options.HTML_SUFFIXES:
        check_writable(contents)
        if out.suffix.lower() != contents.suffix:
            raise InputError(
                f"{out}: Excel opens a copy of this workbook only if its name ends in {contents.suffix}."
                " For a file to print, end it in .html."
            )


def _copy(calculation: Calculation, inputs: dict[Cell, Scalar]) -> bytes:
    from drg_excel.xlsx.writing.writer import write_results  # kept off start-up

    return write_results(calculation.model.contents, inputs, calculation.store.peek, calculation.sheets.spills)


def _printout(calculation: Calculation, sheets: list[int], warnings: list[str]) -> bytes:
    from drg_excel.render.looks import SheetAppearance  # kept off start-up
    from drg_excel.render.printing import print_sheets

    looks = SheetAppearance(calculation.model)
    return print_sheets(looks, calculation, sheets, warnings).document(looks.title)


def _lines(results: dict[str, Any]) -> list[str]:
    return table([row for name, value in results.items() for row in _rows(name, value)]) if results else []


def _rows(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        lines = table([list(map(as_text, row)) for row in value])
        while len(lines) > 1 and not lines[-1]:
            lines.pop()
        yield from itertools.zip_longest([name], lines, fillvalue="")
    elif isinstance(value, ExcelError) and value.cause and not value.unsupported:
        yield name, f"{value}  ({': '.join(filter(None, (value.origin, value.cause)))})"
    else:
        yield name, as_text(value)


def _missing(results: dict[str, Any], saved: Calculation | None) -> list[str]:
    """The unsupported among the results, and among the formulas of a saved copy."""
    errors = {name: error for name, value in results.items() if (error := unsupported_in(value))}
    missing = [describe_unsupported(name, error) for name, error in errors.items()]
    if saved:
        address = saved.model.contents.address
        missing += [
            f"{address(cell)} is saved without a result: {reason}."
            for cell, reason in sorted(saved.unsupported.items())
        ]
    more = len(missing) - _UNSUPPORTED_SHOWN
    return missing[:_UNSUPPORTED_SHOWN] + [f"and {more:,} more cannot be calculated."] * (more > 0)
