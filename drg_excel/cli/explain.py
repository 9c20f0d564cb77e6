"""The `explain` command."""

import json
from typing import Annotated

import typer

from drg_excel.analysis.explain import DEFAULT_DEPTH, explain_cell, explanation_data, explanation_lines
from drg_excel.cli.scenario_options import (
    BookArgument,
    DecimalMark,
    Define,
    Encoding,
    Inputs,
    Locale,
    Now,
    Set,
    dialect_of,
)
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.assignments import given_inputs
from drg_excel.verify.checks import open_verifier
from drg_excel.verify.compare.oracle import DEFAULT_DIGITS, FEWEST_DIGITS, MOST_DIGITS

_DEEPEST = 100


def explain(
    book: BookArgument,
    cell: Annotated[str, typer.Argument(metavar="CELL", help="A defined name, or an address such as Sheet1!B4.")],
    settings: Set = None,
    inputs: Inputs = None,
    steps: Annotated[
        bool, typer.Option("--steps", help="Add the formula's operations, LET variables and LAMBDA calls.")
    ] = False,
    depth: Annotated[
        int, typer.Option(min=0, max=_DEEPEST, metavar="N", help="Levels of precedents and of steps.")
    ] = DEFAULT_DEPTH,
    digits: Annotated[
        int, typer.Option(min=FEWEST_DIGITS, max=MOST_DIGITS, metavar="N", help="Digits of the exact calculation.")
    ] = DEFAULT_DIGITS,
    now: Now = None,
    define: Define = None,
    locale: Locale = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show why a cell has its value, and where it loses digits.

    Prints the formula and the tree of its precedents. The exact value stands beside each value that is not exact.
    """
    model = open_verifier(book, progress, now, define, locale).model
    binder = Binder(model)
    given = given_inputs(binder, inputs or (), settings or (), dialect_of(decimal, encoding))
    binding = binder.bind(given.inputs, validate=False)
    for warning in (*given.notices, *binding.notices):
        warn(warning)
    with progress(f"Calculating {cell}"):
        explanation = explain_cell(model, cell, binding.cells, depth=depth, steps=steps, digits=digits)
    if as_json:
        print(json.dumps(explanation_data(explanation)))
    else:
        say(*explanation_lines(explanation))
