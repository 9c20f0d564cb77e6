"""The two calculations from which the values of an explanation come."""

from collections.abc import Mapping

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.values import Scalar
from drg_excel.verify.compare.exact_cells import exact_twin, rounded, value_in

MOST_NODES = 300
"""In one tree."""


class Calculations:
    def __init__(self, model: Model, inputs: Mapping[Cell, Scalar], target: Area, digits: int) -> None:
        self.model = model
        self.doubles = Baseline(model).calculate(inputs, [target])
        self.exact = exact_twin(self.doubles, digits)
        self.doubles.use_lanes = False

    def values(self, cell: Cell) -> tuple[Scalar, Scalar]:
        return value_in(self.doubles, cell), rounded(value_in(self.exact, cell))

    def anchor(self, cell: Cell) -> Cell | None:
        """The cell whose formula gives this one its value, if a formula does."""
        sheets = self.doubles.sheets
        if sheets.holds_formula(cell):
            return sheets.owner(cell)[1]
        return next((anchor for anchor, area in sheets.spills.items() if area.holds(cell)), None)
