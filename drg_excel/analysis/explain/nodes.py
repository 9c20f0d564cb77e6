"""One line of an explanation, and the two calculations from which its values come."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.values import Scalar
from drg_excel.verify.compare.exact_cells import exact_twin, rounded, value_in
from drg_excel.verify.compare.oracle import DIGITS_OF_A_DOUBLE, digits_lost

MOST_NODES = 300
"""In one tree."""


@dataclass
class ExplanationNode:
    label: str
    """An address, a name, or a part of a formula."""
    name: str = ""
    """The defined name of the cells, if they have one."""
    formula: str | None = None
    ours: Scalar = None
    exact: Scalar = None
    """The double nearest to the oracle's value. None if the oracle has none."""
    note: str = ""
    children: list["ExplanationNode"] = field(default_factory=list)
    left_out: int = 0
    """How many further children it has."""

    @property
    def digits_lost(self) -> float | None:
        return lost_between(self.ours, self.exact)


def lost_between(ours: Scalar, exact: Scalar) -> float | None:
    """None unless both are numbers."""
    if not (isinstance(ours, float) and isinstance(exact, float)):
        return None
    if exact == 0:
        return float(DIGITS_OF_A_DOUBLE) if ours else 0.0
    return float(digits_lost(np.array(abs(ours - exact) / abs(exact))))


class Sides:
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
