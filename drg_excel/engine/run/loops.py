"""Circular references: iterate them if the workbook says so, else name the loop."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeAlias

from drg_excel.addresses import Cell
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.store import NotReady, Store
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.evaluator import Evaluator
from drg_excel.errors import CircularReference
from drg_excel.values import is_number

Settle: TypeAlias = Callable[[Evaluator, Cell], object]
"""Calculates one formula and those that it reads."""

_CELLS_NAMED = 8
_MOST_ITERATIONS = 32_767
_UNDER_WAY: "ContextVar[_Iteration | None]" = ContextVar("iteration", default=None)


def resolve(evaluator: Evaluator, loop: list[Cell], settle: Settle) -> list[Cell]:
    """Give a value to the formulas of the loop, each of which waits for the next. Returns them."""
    if evaluator.scenarios:
        raise CannotVectorize
    contents = evaluator.model.contents
    if not contents.settings.iterate or evaluator.open_tables:
        shown = [contents.address(cell) for cell in loop[:_CELLS_NAMED]]
        if len(loop) > _CELLS_NAMED:
            shown.append("...")
        for cell in loop:
            evaluator.refuse(cell, CircularReference(" -> ".join([*shown, shown[0]])))
    elif iteration := _UNDER_WAY.get():
        iteration.take_in(_entangled(evaluator, loop))
    else:
        iteration = _Iteration(evaluator, settle)
        token = _UNDER_WAY.set(iteration)
        try:
            iteration.run(_entangled(evaluator, loop) | evaluator.iterated)
        finally:
            _UNDER_WAY.reset(token)
    return loop


def _entangled(evaluator: Evaluator, loop: list[Cell]) -> set[Cell]:
    """The pending formulas that both feed the loop and are fed by it."""
    readers: dict[Cell, list[Cell]] = {cell: [] for cell in loop}
    waiting = list(loop)
    while waiting:
        cell = waiting.pop()
        for area in evaluator.model.precedents(cell):
            for pending in evaluator.store.pending_cells(area):
                _, precedent = evaluator.sheets.owner(pending)
                if precedent not in readers:
                    waiting.append(precedent)
                readers.setdefault(precedent, []).append(cell)
    waiting, members = list(loop), set(loop)
    while waiting:
        further = set(readers[waiting.pop()]) - members
        members |= further
        waiting += further
    return members


class _Iteration:
    """All the workbook's loops, swept together as rustsheet measured it.

    They stop at the first sweep in which every change is under the maximum, also in the cells that only read them.
    """

    def __init__(self, evaluator: Evaluator, settle: Settle) -> None:
        self._evaluator, self._sheets, self._settle = evaluator, evaluator.sheets, settle
        self._members: dict[Cell, Block] = {}
        self._results: dict[Cell, Value] = {}
        """What the members have put in the cells that they fill."""
        self._readers: list[Block] = []
        self._reopenings = -1
        """How often a spill had grown when the readers were traced."""

    def run(self, members: set[Cell]) -> None:
        self.take_in(members)
        self._complete(self._evaluator.model.blocks)  # which finds the other loops
        known = 0
        while known != len(self._members):  # IF or INDIRECT may close a loop late, and then all begins again
            known, self._reopenings = len(self._members), -1
            self._start(self._members)
            self._sweep_until_still()
        self._evaluator.iterated.update(self._members)

    def take_in(self, members: set[Cell]) -> None:
        new = {cell: self._sheets.owner(cell)[0] for cell in members if cell not in self._members}
        self._members |= new
        self._start(new)
        self._put_back(members)  # a spill that grows makes its readers pending, members or not

    def _start(self, members: Iterable[Cell]) -> None:
        """As in Excel, a loop goes on from its last results, or else from zero."""
        for cell in members:
            if not self._sheets.copy_from(self._evaluator.saved, self._members[cell], cell):
                self._sheets.write_everywhere(self._members[cell], cell, 0.0)
            self._note(cell)

    def _sweep_until_still(self) -> None:
        members = sorted(self._members)
        readings: Store | None = None
        for _ in range(min(max(self._evaluator.model.contents.settings.iterate_count, 1), _MOST_ITERATIONS)):
            last_results, last_readings, readings = self._results.copy(), readings, None
            self._reopen_readers()
            for cell in members:
                self._recalculate(cell)
            results = self._results
            # The readers may be many, so they are not calculated while the loops themselves still move.
            if any(self._moved(last_results.get(cell), result) for cell, result in results.items()):
                continue
            last_readings, readings = last_readings or self._readings(last_results), self._readings(results)
            areas = (area for block in self._readers for area in self._sheets.filled_by(block))
            read = (cell for area in areas for cell in area.cells())
            if not any(self._moved(last_readings.peek(cell), readings.peek(cell)) for cell in read):
                return
        if readings is None:
            self._readings(self._results)

    def _readings(self, results: dict[Cell, Value]) -> Store:
        """Calculate the cells that read the loops, as they are when the loops have these results."""
        self._results = results
        while True:
            self._reopen_readers()
            self._complete(self._readers)
            if self._reopenings == self._sheets.reopenings:
                return self._sheets.store.fork()

    def _reopen_readers(self) -> None:
        model = self._evaluator.model
        if self._reopenings != self._sheets.reopenings:
            self._reopenings = self._sheets.reopenings
            sources = {*self._members.values(), *model.dependents.with_dynamic_references}
            readers = model.dependents.of([], self._sheets.filled_by, sources)
            self._readers = [block for block in model.blocks if block in readers]
        self._sheets.reopen(self._readers)
        self._put_back(self._members)

    def _note(self, member: Cell) -> None:
        for cell in self._sheets.claim(self._members[member], member).cells():
            self._results[cell] = self._sheets.store.peek(cell)

    def _put_back(self, members: Iterable[Cell]) -> None:
        for member in members:
            for cell in self._sheets.claim(self._members[member], member).cells():
                self._sheets.store.put(cell, self._results.get(cell))
        self._sheets.store.forget_ranges()

    def _complete(self, blocks: list[Block]) -> None:
        evaluator = self._evaluator
        for block in blocks:
            for count, pending in enumerate(evaluator.store.pending_cells(block.area)):
                self._settle(evaluator, pending)
                if not count and evaluator.suits_lanes(block, block.area):  # what the first cell needed is ready now
                    with suppress(NotReady):
                        evaluator.try_on_lanes(block, block.area)

    def _recalculate(self, member: Cell) -> None:
        evaluator = self._evaluator
        while True:
            try:
                evaluator.calculate_cell(self._members[member], *member)
            except NotReady as waiting:
                for pending in evaluator.store.pending_cells(waiting.area):
                    self._settle(evaluator, self._sheets.owner(pending)[1])
            else:
                if self._reopenings == self._sheets.reopenings:
                    break
                self._reopen_readers()
        self._note(member)
        evaluator.store.forget_ranges()

    def _moved(self, old: Value, new: Value) -> bool:
        maximum_change = self._evaluator.model.contents.settings.iterate_delta
        return bool(abs(new - old) >= maximum_change if is_number(old) and is_number(new) else old != new)
