"""When a formula's earlier result may stand in for it: only while nothing that it may read has changed."""

from drg_excel.addresses import Cell
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.saved_results import Clock, ClockSource, SavedResults
from drg_excel.engine.run.sheets import Sheets


class SavedResultPolicy:
    def __init__(self, sheets: Sheets, saved: SavedResults, clock: Clock) -> None:
        self._sheets, self._saved, self._clock = sheets, saved, clock
        self._stale: set[Block] | None = None

    def take(self, block: Block, cell: Cell) -> bool:
        """Store the earlier result, if there is one and it may stand."""
        is_sound = block not in self._stale_blocks() and block not in self._saved.unconfirmed
        return is_sound and self._sheets.copy_from(self._saved, block, cell)

    def has_lost_its_clock(self, block: Block, *, checking: bool) -> bool:
        """True if the formula's earlier result came from another moment than ours, or told us that moment."""
        clock = self._clock
        if clock.source is ClockSource.GIVEN:
            return False
        is_witness = checking and block in clock.witnesses and block not in self._stale_blocks()
        return is_witness or not clock.unexplained.isdisjoint(block.formula.shape.info.functions)

    def note_spill(self, block: Block, readers: set[Block]) -> None:
        if block in (stale := self._stale_blocks()):
            stale |= readers

    def _stale_blocks(self) -> set[Block]:
        if self._stale is None:
            sheets, saved = self._sheets, self._saved
            entered = [cell for cell, value in sheets.inputs.items() if not saved.held(cell, value)]
            has_moved = self._clock.source is ClockSource.GIVEN and self._clock.unexplained
            self._stale = sheets.affected_by([*entered, *saved.changed], sheets.model.clock_blocks if has_moved else [])
        return self._stale
