"""The `uncertainty` command."""

from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.book import Inputs
from drg_excel.cli import arguments
from drg_excel.cli.terminal import say, warn
from drg_excel.notices import allowed_line
from drg_excel.options import Options
from drg_excel.reports.uncertainty import uncertainty_lines


@arguments.with_options
def uncertainty(
    options: Options,
    book: arguments.BookArgument,
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="The inputs' distributions, in TOML or as a table.")],
    more: arguments.MoreNames = None,
    get: arguments.Get = None,
    trials: Annotated[int | None, typer.Option(metavar="N", help="[default: as many as the results need]")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same bits.")] = 1,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write a report with charts.")] = None,
    assignments: arguments.Set = None,
    inputs: arguments.InputFiles = None,
    example: arguments.Example = None,
    jobs: arguments.Jobs = None,
    scheduler: arguments.Scheduler = None,
) -> None:
    """Propagate the inputs' uncertainty through the workbook, by the GUM and by Monte Carlo.

    Exit codes: 0 done, whether or not the GUM's interval holds; 2 bad input; 3 trials failed or did not settle.
    """
    workbook = arguments.open_book(book, options)
    evaluation = workbook.uncertainty(
        model,
        arguments.wanted_names(workbook, get, more),
        inputs=Inputs(files=inputs, assignments=assignments or (), example=example),
        trials=trials,
        seed=seed,
        report=out,
        jobs=jobs,
        scheduler=scheduler,
    )
    if json:
        print(dumps(evaluation, indent=2))
    else:
        say(*uncertainty_lines(evaluation), *(("", f"Saved {out}.") if out else ()))
        if allowed := workbook.options.allowed_among(evaluation.notices):
            say(allowed_line(allowed))
    warn(*evaluation.notices)
    raise typer.Exit(evaluation.exit_code)
