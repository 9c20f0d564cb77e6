"""Record which formulas of a calculation read its inputs, or the results of those that do."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from drg_excel.addresses import LAST_ROW, Area
from drg_excel.engine.evaluate.store import RangeArray
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.sheets import Sheets
from drg_excel.functions.declaring.operands import Data

# In cells searched. A longer recording would cost more time and memory than it is worth.
_ALLOWANCE, _COST_OF_A_STEP = 100_000_000, 500
_VALUES_KEPT, _SIZE_OF_A_RANGE = 2_000_000, 100
# A formula that reads more steps is always due, so that running totals do not take memory by the square.
_MOST_SOURCES = 64
# Numbers the cells column by column, with a gap between the columns.
_STRIDE = np.int64(LAST_ROW + 2)
_NO_STEPS = np.zeros(0, np.int32)


@dataclass(eq=False, slots=True)
class RecordedStep:
    """An input, one formula, or copies of a formula that go on lanes."""

    area: Area
    """The cells that get their values."""
    block: Block | None
    on_lanes: Area | None
    """The cells that are calculated together with them."""
    is_always_due: bool
    """True if it must be calculated even where the steps that it read are as they were."""
    readers: list["RecordedStep"] = field(default_factory=list)


class Recorder:
    def __init__(self, sheets: Sheets) -> None:
        self.store, self._sheets = sheets.store, sheets
        self.steps: list[RecordedStep] = []
        """In the order in which they were done, so each comes after all that it read."""
        self.ranges: dict[Area, RangeArray] = {}
        """Some of the ranges that the inputs do not reach."""
        self._numbers: list[dict[int, Data]] = [{} for _ in self.store.sheets]
        """By sheet, column and row, the number of the cell's step, counting from 1; else 0."""
        self._in_area: dict[Area, set[int]] = {}
        self._allowance, self._values_left = _ALLOWANCE, _VALUES_KEPT
        self.begin()
        for cell in sheets.inputs:
            self._add(RecordedStep(cell.area, None, None, True))

    @property
    def is_whole(self) -> bool:
        return self._allowance >= 0

    def begin(self) -> None:
        """Start on a formula, and drop the reads of a try that came to nothing."""
        self._sources: set[int] = set()
        self._reached: list[tuple[Any, Any]] = []
        """The rows and columns of the formulas that have read those steps."""

    def note(self, block: Block, area: Area, *, is_always_due: bool) -> None:
        """Say that one formula has filled the area."""
        if area.size > 1 and self._sheets.inputs_in(area):  # that cell would have two steps
            self._allowance = -1
        if self._sources or is_always_due:
            self._add(RecordedStep(area, block, None, is_always_due))

    def note_lanes(self, block: Block, rows: Data, columns: Data | int, fewest: int) -> None:
        """Say that these cells were calculated on lanes. If too few of them are reached, each is a step."""
        sheet, always = block.area.sheet, block.formula.shape.info.volatile
        reached = [(rows, columns)] if always else self._reached
        if not reached:
            return
        places = np.unique(np.concatenate([np.ravel(_STRIDE * column + row) for row, column in reached]))
        columns, rows = np.divmod(places, _STRIDE)
        around = _around(sheet, rows, columns)
        if len(places) < fewest:
            cuts = np.arange(1, len(places))
        else:
            cuts = np.flatnonzero(np.diff(places) != 1) + 1 if len(places) < around.size else np.arange(0)
        for run in zip(np.split(rows, cuts), np.split(columns, cuts), strict=True):
            self._add(RecordedStep(_around(sheet, *run), block, None if len(places) < fewest else around, always))

    def saw_cell(self, place: tuple[Any, Any], sheet: int, row: int, index: int) -> None:
        """Note a read. `place` holds the rows and columns of the formulas for which it is made."""
        numbers = self._numbers[sheet].get(index)
        if numbers is not None and row < len(numbers) and (number := numbers.item(row)):
            self._saw(place, {number})

    def saw_area(self, place: tuple[Any, Any], area: Area) -> None:
        if not self.is_whole:
            return
        if area not in self._in_area:
            columns = self._numbers[area.sheet]
            indexes = area.columns if area.width < len(columns) else filter(area.columns.__contains__, columns)
            parts = [columns[index][area.top : area.bottom + 1] for index in indexes if index in columns]
            self._allowance -= _COST_OF_A_STEP + sum(map(len, parts))
            found = _distinct(np.concatenate(parts)) if parts else set()
            if next(self.store.pending_cells(area), None):  # they will yet get their steps
                self._saw(place, found)
                return
            self._in_area[area] = found
        self._saw(place, self._in_area[area])

    def saw_lanes(self, place: tuple[Any, Any], sheet: int, rows: Data, columns: Data | int) -> None:
        indexes = self._numbers[sheet].keys() & set(np.ravel(columns).tolist())
        self._allowance -= rows.size * len(indexes)
        if not indexes or not self.is_whole:
            return
        found = np.zeros(rows.shape, np.int32)
        for index in indexes:
            numbers = self._numbers[sheet][index]
            here = (rows < len(numbers)) & (columns == index)
            found[here] = numbers[rows[here]]
        hit = found.reshape(-1, rows.shape[-1]).any(axis=0)
        row, column = (np.broadcast_to(part, hit.shape)[hit] for part in place)
        self._saw((row, column), _distinct(found))

    def keep(self, area: Area, array: RangeArray) -> None:
        if self.is_whole and not self._in_area[area] and area not in self.ranges:
            self._values_left -= array.doubles.size + _SIZE_OF_A_RANGE
            if self._values_left >= 0:
                self.ranges[area] = array

    def _saw(self, place: tuple[Any, Any], sources: set[int]) -> None:
        if sources:
            self._sources |= sources
            if not self._reached or self._reached[-1] is not place:
                self._reached.append(place)

    def _add(self, step: RecordedStep) -> None:
        self._allowance -= _COST_OF_A_STEP
        if not self.is_whole:
            return
        self.steps.append(step)
        step.is_always_due |= len(self._sources) > _MOST_SOURCES
        for number in () if step.is_always_due else self._sources:
            self.steps[number - 1].readers.append(step)
        sheet, top, _, bottom, _ = step.area
        for index in step.area.columns:
            if len(numbers := self._numbers[sheet].get(index, _NO_STEPS)) <= bottom:
                room = max(bottom, self.store.column(sheet, index).last_row) + 1 - len(numbers)
                numbers = self._numbers[sheet][index] = np.concatenate((numbers, np.zeros(room, np.int32)))
            numbers[top : bottom + 1] = len(self.steps)


class RecordingReader:
    """The `CellAccess` of formulas that are being recorded. They are given no other."""

    __slots__ = ("_place", "_recorder")

    def __init__(self, recorder: Recorder, row: Any, column: Any) -> None:
        self._recorder, self._place = recorder, (row, column)

    def read_cell(self, sheet: int, row: int, index: int) -> Any:
        self._recorder.saw_cell(self._place, sheet, row, index)
        return self._recorder.store.read_cell(sheet, row, index)

    def read_area(self, area: Area) -> RangeArray:
        self._recorder.saw_area(self._place, area)
        array = self._recorder.store.read_area(area)
        self._recorder.keep(area, array)
        return array

    def read_lanes(self, sheet: int, rows: Data, columns: Data | int) -> Data:
        self._recorder.saw_lanes(self._place, sheet, rows, columns)
        return self._recorder.store.read_lanes(sheet, rows, columns)

    def read_numbers(self, sheet: int, top: int, left: int, height: int, width: int) -> None:
        """Decline, since only `read_lanes` tells which lane reads which cell."""


def _distinct(numbers: Data) -> set[int]:
    """Return the numbers of the steps among them, or enough of them to be too many."""
    return set(np.unique(numbers[numbers != 0])[: _MOST_SOURCES + 1].tolist())


def _around(sheet: int, rows: Data, columns: Data) -> Area:
    return Area(sheet, int(rows.min()), int(columns.min()), int(rows.max()), int(columns.max()))
