"""Gather what there is to say about one cell."""

from collections.abc import Mapping

from drg_excel.addresses import Cell
from drg_excel.analysis.explain.calculations import Calculations
from drg_excel.analysis.explain.precedents import Precedents
from drg_excel.analysis.explain.steps import steps_of
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.errors import InputError
from drg_excel.results.cells import NOT_ROUNDING
from drg_excel.results.explanation import Explanation
from drg_excel.values import Scalar
from drg_excel.verify.compare.oracle import is_beyond_rounding


def explain_cell(
    model: Model, target: str, inputs: Mapping[Cell, Scalar], *, depth: int, steps: bool, digits: int
) -> Explanation:
    """Explain the cells at an address or under a defined name. Raises InputError."""
    contents, area = model.contents, locate(model, target)
    if area is None:
        raise InputError(f"{contents.path}: {target} stands for no fixed cells. Name a cell that uses it.")
    calculations = Calculations(model, inputs, area, digits)
    root = Precedents(calculations).tree(area, depth)
    block = model.index.at(area.first)
    is_as_saved = root.formula and block not in calculations.doubles.affected and not contents.provenance.objection
    saved = contents.saved(area.first) if is_as_saved else None
    is_disputed = saved is not None and root.exact is not None
    if is_disputed and is_beyond_rounding(saved, root.ours, root.exact, calculations.doubles, area.first):
        root.note = "; ".join(filter(None, [root.note, f"the difference from the saved value is {NOT_ROUNDING}"]))
    traced = steps_of(calculations, area.first, depth) if steps and area.size == 1 else None
    return Explanation(root, traced, digits, saved, contents.provenance.application)
