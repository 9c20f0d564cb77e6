"""The results do not depend on who calculates them: IronCalc agrees, and so does evaluation as array formulas."""

from dataclasses import replace
from functools import cache

import ironcalc
import pytest

from drg_excel import ExcelError, shipped
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import FormulaKind

SAMPLE_ROWS = 1000  # only the Halton grid is longer, and no input reaches it
each_workbook = pytest.mark.parametrize("name", shipped.names())


@cache
def contents_of(name):
    return read_workbook(shipped.workbook(name))


@cache
def baseline_of(name):
    return Baseline(Model(contents_of(name)), DOUBLES)


def runs_of(name):
    return [run for sheet in contents_of(name).sheets for run in sheet.formulas]


def cells_of(name, scenario):
    inputs = read_scenario(shipped.scenarios(name)[scenario]).inputs
    return Binder(baseline_of(name).model).bind(inputs, validate=False).cells


def load_in_ironcalc(name):
    return ironcalc.load_from_xlsx(str(shipped.workbook(name)), "en", "UTC")


def enter(peer, cell, value):
    if value is None:
        peer.clear_cell_contents(*cell)
    else:
        kind = {bool: "bool", float: "number", str: "text"}[type(value)]
        getattr(peer, f"update_cell_with_{kind}")(*cell, value)


@cache
def with_samples_as_values(name):
    """IronCalc's copy of the workbook, made quick to calculate."""
    peer = load_in_ironcalc(name)
    for cell in (cell for run in runs_of(name) if run.area.height > SAMPLE_ROWS for cell in run.area.cells()):
        enter(peer, cell, contents_of(name).saved(cell))
    return peer.to_bytes()


def agrees(theirs, ours):
    if isinstance(ours, float) and isinstance(theirs, float):
        # IronCalc's normal distribution is good to about 1e-10.
        return abs(theirs - ours) <= max(1e-8 * abs(ours), 1e-10)
    return theirs == (str(ours) if isinstance(ours, ExcelError) else ours)


def disagreements(name, peer, runs, our_value):
    assert runs
    peer.evaluate()
    pairs = ((cell, peer.get_cell_value(*cell), our_value(cell)) for run in runs for cell in run.area.cells())
    return [(contents_of(name).address(cell), theirs, ours) for cell, theirs, ours in pairs if not agrees(theirs, ours)]


@each_workbook
def test_ironcalc_agrees_with_every_saved_result(name):
    assert not disagreements(name, load_in_ironcalc(name), runs_of(name), contents_of(name).saved)


@pytest.mark.parametrize(
    ("name", "scenario"), [(name, scenario) for name in shipped.names() for scenario in shipped.scenarios(name)]
)
def test_ironcalc_agrees_in_every_scenario(name, scenario):
    baseline, peer = baseline_of(name), ironcalc.load_from_bytes(with_samples_as_values(name), "en")
    inputs = cells_of(name, scenario)
    for cell, value in inputs.items():
        enter(peer, cell, value)
    runs = [run for run in runs_of(name) if run.area.height <= SAMPLE_ROWS]
    assert not disagreements(name, peer, runs, baseline.calculate(inputs).store.peek)


@each_workbook
def test_no_formula_relies_on_implicit_intersection(name):
    """Excel turns a formula that is edited, or retyped, into one that spills."""
    contents = contents_of(name)

    def spilling(run):
        if run.area.height > SAMPLE_ROWS:
            return [run]
        return [
            run._replace(area=run.area._replace(top=cell.row, bottom=cell.row), kind=FormulaKind.DYNAMIC)
            for cell in run.area.cells()
        ]

    sheets = [
        replace(sheet, formulas=[one for run in sheet.formulas for one in spilling(run)]) for sheet in contents.sheets
    ]
    inputs = cells_of(name, "example") if "example" in shipped.scenarios(name) else {}
    value = Baseline(Model(replace(contents, sheets=sheets)), DOUBLES).calculate(inputs).store.peek
    cells = [cell for run in runs_of(name) if run.area.height <= SAMPLE_ROWS for cell in run.area.cells()]
    plain = baseline_of(name).calculate(inputs).store.peek
    assert not [contents.address(cell) for cell in cells if value(cell) != plain(cell)]
