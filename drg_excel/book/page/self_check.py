"""The results that a published file carries, and their comparison with those of the browser that opens it."""

import json
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import islice, zip_longest
from typing import NamedTuple, TypeAlias

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.book.workspace import Workspace
from drg_excel.engine.grids import Places, marked
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula.printer import literal
from drg_excel.notices import Notice, notice
from drg_excel.reports.as_json import JsonObject
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.agreement import values_agree
from drg_excel.wording import UNSUPPORTED, counted
from drg_excel.xlsx.reading.packages import saved_at

Results: TypeAlias = dict[str, list[float | str]]
"""By run of cells in a column. What is no number is spelt as in a formula, so that TRUE is not "TRUE" or 1."""

AS_SAVED = "as saved"
_DIFFERENCES_NAMED = 10
_ANY_MOMENT = datetime(2000, 1, 1)


class CarriedResults(NamedTuple):
    data: bytes
    notices: list[Notice]
    """A stop for each scenario that has cells without a result."""


def moment_of(workspace: Workspace) -> datetime:
    """What NOW gives in a self-check. It is not today's, so that the same inputs give the same file."""
    return workspace.options.moment or saved_at(workspace.contents) or _ANY_MOMENT


def expected_results(workspace: Workspace, scenarios: Mapping[str, Mapping[Cell, Scalar]]) -> CarriedResults:
    """Calculate the workbook as saved and each scenario. Of a scenario, only the runs that differ are kept."""
    calculator, entries, notices, first = _calculator(workspace), [], list[Notice](), Results()
    for name, inputs in [(AS_SAVED, {}), *scenarios.items()]:
        calculation = calculator.baseline().calculate(inputs)
        results = _results(calculation)
        own = {run: None if values == first.get(run) else values for run, values in results.items()}
        entered = [[*cell, {"error": one.code} if isinstance(one, ExcelError) else one] for cell, one in inputs.items()]
        entries.append({"name": name, "inputs": entered, "results": own})
        notices += _unsupported(calculation, "" if name == AS_SAVED else f"with {name}, ")
        first = first or results
    return CarriedResults(json.dumps(entries, separators=(",", ":")).encode(), notices)


def self_check(workspace: Workspace, expected: bytes) -> JsonObject:
    """Calculate every scenario again, and count the results that agree to the tolerance."""
    calculator, entries = _calculator(workspace), json.loads(expected)
    scenarios, differences = [], list[str]()
    for entry in entries:
        inputs = {Cell(*at): ExcelError(one["error"]) if isinstance(one, dict) else one for *at, one in entry["inputs"]}
        ours = _results(calculator.baseline().calculate(inputs))
        theirs = {run: values or entries[0]["results"][run] for run, values in entry["results"].items()}
        found = list(_differences(workspace, ours, theirs))
        differences += [f"{entry['name']}: {line}" for line in islice(found, _DIFFERENCES_NAMED)]
        unsupported = sum(values.count(UNSUPPORTED) for values in theirs.values())
        total = sum(map(len, theirs.values())) - unsupported
        scenarios.append({"name": entry["name"], "results": total, "differ": len(found), "unsupported": unsupported})
    return {"passed": not differences, "scenarios": scenarios, "differences": differences[:_DIFFERENCES_NAMED]}


def _calculator(workspace: Workspace) -> Calculator:
    """The page's own, unless the clock must be stopped."""
    model = workspace.model
    return Calculator(model.under(now=moment_of(workspace)), live=True) if model.clock_blocks else workspace.calculator


def _results(calculation: Calculation) -> Results:
    calculation.complete()
    filled = (area for block in calculation.model.blocks for area in calculation.sheets.filled_by(block))
    places = Places(marked(filled))
    found = places.calculated(calculation)
    values: list[float | str] = found.numbers.tolist()
    for position in np.flatnonzero(found.kinds != cells.NUMBER).tolist():
        value = found.at(position)
        is_unsupported = isinstance(value, ExcelError) and value.unsupported
        values[position] = UNSUPPORTED if is_unsupported else "" if value is None else literal(value)
    remaining = iter(values)
    runs = places.runs(np.ones(len(places), np.bool_))
    return {" ".join(map(str, run)): list(islice(remaining, run.height)) for run in runs}


def _differences(workspace: Workspace, ours: Results, theirs: Results) -> Iterator[str]:
    for run in theirs | ours:
        here, there = ours.get(run, []), theirs.get(run, [])
        if here != there:
            for cell, one, other in zip_longest(Area(*map(int, run.split())).cells(), here, there):
                if not values_agree(one, other):
                    yield f"{workspace.contents.address(cell)} is {one} here, and was {other} when published"


def _unsupported(calculation: Calculation, scenario: str) -> Sequence[Notice]:
    if not calculation.unsupported:
        return []
    cell, reason = min(calculation.unsupported.items())
    address, count = calculation.model.contents.address(cell), counted(len(calculation.unsupported), "formula")
    message = f"{scenario}the file could not calculate {count}, the first in {address}: {reason}."
    return [notice("unsupported-in-file", message, address)]
