"""Why a cell has its value."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.addresses import Cell
from drg_excel.notices import Notice
from drg_excel.results.cells import DIGITS_OF_A_DOUBLE, digits_lost
from drg_excel.values import ExcelError, Scalar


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
    place: Cell | None = None
    """The first of its cells, if it stands for any."""

    @property
    def has_value(self) -> bool:
        return self.ours is not None and not (isinstance(self.ours, ExcelError) and self.ours.unsupported)

    @property
    def digits_lost(self) -> float | None:
        return lost_between(self.ours, self.exact)


class Explanation(NamedTuple):
    cell: ExplanationNode
    """Its children are its precedents."""
    steps: ExplanationNode | None
    digits: int
    saved: Scalar
    """The result that the file holds, if it is independent of this program and the inputs leave it alone."""
    saved_by: str
    notices: Sequence[Notice] = ()


def lost_between(ours: Scalar, exact: Scalar) -> float | None:
    """Return the digits lost, or None unless both are numbers."""
    if not (isinstance(ours, float) and isinstance(exact, float)):
        return None
    if exact == 0:
        return float(DIGITS_OF_A_DOUBLE) if ours else 0.0
    return float(digits_lost(abs(ours - exact) / abs(exact)))
