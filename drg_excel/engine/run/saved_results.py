"""What an earlier calculation left, for the calls that cannot be made again: the clock, RAND, a link without values."""

from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from drg_excel.addresses import Cell
from drg_excel.cells import Column
from drg_excel.engine.model.blocks import Block
from drg_excel.values import Scalar


class SavedResults(NamedTuple):
    """That of the workbook's own file, or of a golden."""

    sheets: Sequence[dict[int, Column]]
    """Its results, and the constants and inputs that gave them."""
    now: float | None = None
    """What NOW() gave, if that is on record."""
    changed: Collection[Cell] = ()
    """The constants that the workbook now holds otherwise."""
    unconfirmed: Collection[Block] = ()
    """The formulas that may read something else now, though no constant has changed."""

    def value(self, cell: Cell) -> Scalar:
        column = self.sheets[cell.sheet].get(cell.column)
        return None if column is None else column[cell.row]

    def held(self, cell: Cell, value: object) -> bool:
        saved = self.value(cell)
        return type(saved) is type(value) and saved == value


class ClockSource(Enum):
    GIVEN = auto()
    SAVED = auto()
    COMPUTER = auto()


class Clock(NamedTuple):
    """The one moment of a calculation."""

    now: float | None = None
    """A serial number. None in a workbook that has no use for it."""
    source: ClockSource = ClockSource.COMPUTER
    unexplained: frozenset[str] = frozenset()
    """Which of NOW and TODAY gave earlier results that this moment does not give again."""
    witnesses: frozenset[Block] = frozenset()
    """The formulas from whose earlier results it was read, and which it therefore cannot check."""

    @property
    def settled(self) -> float | None:
        """The moment, if every result is of it."""
        return self.now if self.source is ClockSource.GIVEN or not self.unexplained else None
