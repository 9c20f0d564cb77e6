"""The `uncertainty` command."""

from collections.abc import Iterator
from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.cli import scenario_options as options
from drg_excel.cli.output_files import check_output
from drg_excel.cli.terminal import INCOMPLETE, heed, progress, say, table, warn
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.inputs.binding.kept import kept_inputs
from drg_excel.inputs.files.assignments import given_inputs
from drg_excel.reports import uncertainties
from drg_excel.uncertainty.evaluation import Evaluation, evaluate
from drg_excel.uncertainty.measurement import Measurement
from drg_excel.uncertainty.model_files import read_model


def uncertainty(
    book: options.BookArgument,
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="The inputs' distributions, in TOML or as a table.")],
    more: options.MoreNames = None,
    get: options.Get = None,
    trials: Annotated[int | None, typer.Option(metavar="N", help="[default: as many as the results need]")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same bits.")] = 1,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report with charts.")] = None,
    assignments: options.Set = None,
    inputs: options.Inputs = None,
    now: options.Now = None,
    define: options.Define = None,
    locale: options.Locale = None,
    strict: options.Strict = False,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Propagate the inputs' uncertainty through the workbook, by the GUM and by Monte Carlo.

    Exit codes: 0 done, whether or not the GUM's interval holds; 2 bad input; 3 trials failed or did not settle.
    """
    calculator, dialect = options.calculator_for(book, now, define, locale), options.dialect_of(decimal, encoding)
    given = given_inputs(calculator.binder, inputs or (), assignments or (), dialect)
    if out:
        check_output(out, [calculator.model.contents.path, model, define, *given.files])
        if out.suffix.lower() not in options.HTML_SUFFIXES:
            raise InputError(f"{out}: the report's name must end in .html.")
    cells, warnings = calculator.binder.bind(given.inputs)
    measurement = Measurement(
        calculator, read_model(model, dialect), options.wanted_names(calculator, get, more), cells
    )
    if options.EXAMPLE_MARK in calculator.outputs.named:
        own = [*given.inputs, *(one.name for one in measurement.quantities if one.has_own_value)]
        warnings += kept_inputs(calculator.binder, measurement.areas, own)
    measurement.notices[:0] = given.notices + warnings
    with options.executor_for(scheduler, jobs) as (executor, count), progress("Trials", trials) as advance:
        evaluation = evaluate(measurement, trials, seed, jobs or count, executor, advance)
    heed(evaluation.notices, strict=strict)
    if out:
        from drg_excel.evidence.report import uncertainty_report  # slow to import

        write_atomically(out, uncertainty_report(evaluation, calculator.model, model.name, given.inputs))
    if json:
        print(dumps(evaluation.plain(), indent=2))
    else:
        say(*list(_lines(evaluation))[1:], *["", f"Saved {out}."] * bool(out))
    if not evaluation.complete:
        warn("the evaluation is incomplete: trials failed, or did not settle.")
        raise typer.Exit(INCOMPLETE)


def _lines(evaluation: Evaluation) -> Iterator[str]:
    for name, outcome in evaluation.results.items():
        yield from ("", name)
        yield from table(uncertainties.method_rows(outcome, evaluation.coverage_probability), right=(1, 2), indent=2)
        if outcome.monte_carlo.shares:
            yield from table(uncertainties.share_rows(outcome.monte_carlo), right=(1, 2), indent=2)
        yield from (f"  {sentence}" for sentence in (uncertainties.verdict(outcome), *outcome.notes) if sentence)
        if outcome.gum:
            yield from ("", *table(uncertainties.budget_rows(outcome.gum), right=range(2, 8), indent=2))
