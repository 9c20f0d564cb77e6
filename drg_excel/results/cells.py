"""One cell beside its reference value."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel.addresses import Area, Cell, quote_sheet
from drg_excel.results.status import Verdict
from drg_excel.values import Scalar

DIGITS_OF_A_DOUBLE = 16
LOSES_DIGITS = "the formula loses digits"
NOT_ROUNDING = "not rounding: the oracle cannot decide"


class Off(StrEnum):
    """Which side is further than the tolerance from the exact value."""

    NEITHER = "neither"
    REFERENCE = "reference"
    OURS = "ours"
    BOTH = "both"
    NOT_ROUNDING = "not rounding"


class CellRecord(NamedTuple):
    """One cell of a comparison: the reference's value, ours, and the verdict."""

    cell: Cell
    sheet: str
    formula: str | None
    """With its "=". For a cell of a spill, the formula that spills."""
    reference: Scalar
    ours: Scalar
    relative_error: float | None
    """Of ours against the reference, if both are numbers. Infinite where only the reference is zero."""
    verdict: Verdict
    reason: str
    is_rounding: bool = False
    """True if it differs from the oracle's golden only because the formula loses digits."""
    exact: Scalar = None
    """The double nearest to the oracle's value."""
    exact_step: Scalar = None
    """The exact value of this one formula on the reference's own precedents, if the reference is off from that."""
    off: Off | None = None
    digits_lost: float | None = None
    second_opinion: Scalar = None

    @property
    def address(self) -> str:
        return f"{quote_sheet(self.sheet)}!{self.cell.a1}"


class Cause(NamedTuple):
    """The cells of one formula in which a difference arises."""

    worst: CellRecord
    size: int
    span: Area
    """The smallest rectangle that holds them."""
    looks_stale: bool
    """True if the worst one's saved result does not follow from the saved values that its formula reads."""


class Group(NamedTuple):
    """The cells that have one verdict for one reason."""

    reason: str
    size: int
    examples: list[str]


def digits_lost(relative_errors: NDArray[np.float64] | float) -> NDArray[np.float64]:
    """Return how many of a double's 16 decimal digits such errors spoil."""
    with np.errstate(all="ignore"):
        return np.asarray(np.clip(np.log10(relative_errors / 2.0**-53), 0, DIGITS_OF_A_DOUBLE))
