"""The `coverage` command."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.analysis.coverage.completing import Completion, complete
from drg_excel.analysis.coverage.measuring import CellInputs, CoverageTracker
from drg_excel.analysis.mutation import DEFAULT_SEED
from drg_excel.cli import scenario_options as options
from drg_excel.cli.output_files import check_folder, make_folder
from drg_excel.cli.terminal import progress, say, table, warn
from drg_excel.files import write_atomically
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.assignments import given_inputs
from drg_excel.inputs.files.scenario_files import scenario_bytes, scenario_files
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.reports.as_json import VERSION
from drg_excel.verify.checks import protocol_for
from drg_excel.verify.protocol.format import read_protocol
from drg_excel.wording import counted, share


def coverage(
    book: options.BookArgument,
    scenarios: options.Scenarios = None,
    protocol: options.Protocol = None,
    folder: Annotated[
        Path | None,
        typer.Option("--complete", metavar="DIR", help="Search for inputs that reach the rest, and write them here."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the search.")] = DEFAULT_SEED,
    effort: Annotated[float, typer.Option(min=0, metavar="N", help="Search up to N times as long.")] = 1,
    no_validation: options.NoValidation = False,
    show: Annotated[int, typer.Option(min=0, metavar="N", help="Entries in each list.")] = 50,
    as_json: Annotated[bool, typer.Option("--json", help="Print everything as JSON.")] = False,
    now: options.Now = None,
    define: options.Define = None,
    locale: options.Locale = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Tell which outcomes of IF, IFS, CHOOSE, SWITCH, IFERROR and IFNA the cases reach.

    The cases are the workbook as it is saved, the scenarios and the protocol's; for a shipped workbook, by default
    its own. It measures, and passes nothing: the exit code is 0 whatever is reached.
    """
    calculator = options.calculator_for(book, now, define, locale)
    if folder:
        check_folder(folder)
    cases = list(_cases(book, calculator.binder, scenarios or (), protocol, options.dialect_of(decimal, encoding)))
    with progress("Calculating the cases"):
        measured = CoverageTracker(calculator.model, cases)
    given, completion = len(measured.reached), Completion({}, [])
    if folder:
        completion = complete(calculator.model, measured, seed, effort, progress, validate=not no_validation)
        make_folder(folder)
        for name, scenario in completion.scenarios.items():
            write_atomically(folder / f"{name}.json", scenario_bytes(*scenario))
    total, reached, unreached = len(measured.branches), len(measured.reached), measured.unreached()
    if as_json:
        data = {"version": VERSION, "book": book, "branches": total, "reached": reached}
        data |= {"unreached": [one._asdict() for one in unreached]}
        if folder:
            written = [str(folder / f"{name}.json") for name in completion.scenarios]
            data |= {"written": written, "limits_missed": completion.limits_missed}
        print(json.dumps(data))
        return
    rows = [
        [cell, function, f"{text} {outcome}" + ", and is never evaluated" * (not evaluated)]
        for cell, function, text, outcome, evaluated in unreached
    ]
    say(
        book,
        *_listed("Not reached", table(rows), show),
        *_listed("No pair found for", completion.limits_missed, show),
        "",
    )
    if not total:
        say("The workbook has no branches.")
    else:
        reach = f"{given:,} of {total:,} branches ({share(given, total)})"
        say(f"Reached by the workbook as saved and {counted(len(cases), 'case')}: {reach}.")
    if folder:
        say(
            f"Wrote {counted(len(completion.scenarios), 'scenario')} in {folder}."
            + f" With them it is {reached:,} ({share(reached, total)})." * bool(total)
        )


def _cases(
    book: str, binder: Binder, paths: Sequence[Path], protocol: Path | None, dialect: Dialect
) -> Iterator[CellInputs]:
    files = [file for path in paths for file in scenario_files(path)]
    if not files and not protocol and (name := shipped.name_of(book)):
        files = list(shipped.scenarios(name).values())
    for file in files:
        given = given_inputs(binder, [file], (), dialect)
        cells, warnings = binder.bind(given.inputs, validate=False)
        for warning in (*given.notices, *warnings):
            warn(warning)
        yield cells
    if protocol := protocol_for(book, protocol, paths):
        yield from (binder.bind(case.inputs, validate=False).cells for case in read_protocol(protocol).cases)


def _listed(heading: str, lines: list[str], limit: int) -> list[str]:
    more = [f"... and {len(lines) - limit:,} more, which --show lists"] * (len(lines) > limit)
    return ["", heading, *(f"  {line}" for line in lines[:limit] + more)] if lines else []
