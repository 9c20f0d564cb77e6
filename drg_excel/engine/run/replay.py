"""Calculate other values of the same inputs from a recorded calculation.

A formula that reads the same values gives the same result. So one whose recorded reads are all as they were keeps its
recorded result, and any other is calculated in the usual way. Until its turn each is pending, so a branch that flips to
cells it never read before has those calculated first. The recording is never changed.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.cells import Column
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.store import NotReady, Store
from drg_excel.engine.run import ordering
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.recording import RecordedStep, Recorder


class Replay:
    """Not safe to share between threads: its ranges keep what functions derive from them."""

    def __init__(self, recorded: Calculation, recorder: Recorder) -> None:
        self._steps, self._ranges = recorder.steps, recorder.ranges
        self._due = {step for step in self._steps if step.is_always_due}
        self._recorded = recorded.store.fork()
        recorded.store.forget_ranges()  # they are the replay's now
        self._start = recorded.with_pending(step.area for step in self._steps if step.block)

    def calculate(self, inputs: Mapping[Cell, Value]) -> Calculation | None:
        """Return None if these values take the calculation where a replay cannot follow."""
        calculation = self._start.with_inputs(inputs, set())
        store, recorded, due = calculation.store, self._recorded, set(self._due)
        store.lent = self._ranges
        with calculation.running():
            for step in self._steps:
                if step not in due:
                    _restore(store, recorded, step.area)
                    continue
                _calculate(calculation, step)
                if not due.issuperset(step.readers) and _has_moved(store, recorded, step):
                    due.update(step.readers)
        store.lent = {}
        return calculation if calculation.is_regular(self._start.sheets) else None


def _calculate(calculation: Calculation, step: RecordedStep) -> None:
    block, (sheet, row, column, _, _) = step.block, step.area
    if block is None:
        return
    if step.on_lanes is None:
        try:
            calculation.calculate_if_pending(block, sheet, row, column)
        except NotReady:
            ordering.settle_cell(calculation, Cell(sheet, row, column))
    elif next(calculation.store.pending_cells(step.area), None):
        with suppress(NotReady):
            if calculation.suits_lanes(block, step.on_lanes):
                calculation.try_on_lanes(block, step.on_lanes)
        if next(calculation.store.pending_cells(step.area), None):
            ordering.Visit(calculation, {block: step.on_lanes}).through([block])


def _restore(store: Store, recorded: Store, area: Area) -> None:
    """A pending cell still holds its recorded number or text, and lacks only its kind."""
    sheet, top, left, bottom, right = area
    if top == bottom and left == right:
        store.writable(sheet, left).kinds[top] = recorded.sheets[sheet][left].kinds[top]
        return
    for index in range(left, right + 1):
        store.writable(sheet, index).kinds[top : bottom + 1] = recorded.sheets[sheet][index].kinds[top : bottom + 1]


def _has_moved(store: Store, recorded: Store, step: RecordedStep) -> bool:
    sheet, top, left, bottom, right = step.area
    if step.block and store.sheets[sheet][left].number(top) != recorded.sheets[sheet][left].number(top):
        return True  # the commonest case. At worst, its readers are calculated for nothing
    for index in range(left, right + 1):
        new, old = store.column(sheet, index), recorded.column(sheet, index)
        if _differs(new[top], old[top]) or (top < bottom and _rows_differ(new, old, slice(top, bottom + 1))):
            return True
    return False


def _rows_differ(new: Column, old: Column, rows: slice) -> bool:
    kinds = new.kinds[rows]
    if kinds != old.kinds[rows] or new.numbers[rows].tobytes() != old.numbers[rows].tobytes():
        return True
    return max(kinds) >= cells.TEXT and any(_differs(new[row], old[row]) for row in range(rows.start, rows.stop))


def _differs(new: Value, old: Value) -> bool:
    """To Python, TRUE is 1, zero has no sign, and errors are equal whatever caused them."""
    if new != old or type(new) is not type(old):
        return True
    if type(new) is float:
        return not new and math.copysign(1, new) != math.copysign(1, old)
    return new is not old and repr(new) != repr(old)
