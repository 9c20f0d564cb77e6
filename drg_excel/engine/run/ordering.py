"""The order in which a calculation takes its pending cells: precedents first, a block at a time."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.store import NotReady
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.planning import Plan
from drg_excel.engine.run import loops
from drg_excel.engine.run.evaluator import Evaluator

_Route: TypeAlias = list[tuple[Block, Area, int, int]]
"""The formulas that a cell of a recurrence had to wait for, in order, with their rows and columns relative to it."""
_LONGEST_ROUTE = 2000
_LOWEST_STRIP = 24


class Visit:
    """Depth first, so that precedents usually come first. Where they do not, NotReady puts it right.

    Blocks that read each other, as in a recurrence, wait until all else that they read is done (Tarjan's method).
    """

    def __init__(self, evaluator: Evaluator, plan: Plan) -> None:
        self._evaluator, self._plan = evaluator, plan
        self._visited: set[Block] = set()
        self._open: dict[Block, int] = {}
        """The blocks that wait for their precedents, each with the position of the first of them that it reads."""
        self._postponed: list[tuple[Block, Area]] = []

    def through(self, blocks: Iterable[Block]) -> None:
        path = [iter(blocks)]
        while path:
            block = next(path[-1], None)
            if block is None:
                path.pop()
            elif block not in self._visited:
                self._visited.add(block)
                area = self._plan.get(block, block.area)
                if not self._at_once(block, area):
                    path.append(self._in_turn(block, area))

    def pending_blocks(self, areas: Iterable[Area]) -> Iterator[Block]:
        store, sheets = self._evaluator.store, self._evaluator.sheets
        for area in areas:
            for index, _ in store.columns_in(area):
                row = area.top
                while (row := store.first_pending(area.sheet, index, row, area.bottom)) > 0:
                    block, anchor = sheets.owner(Cell(area.sheet, row, index))
                    yield block
                    row = max(row, sheets.spills.get(anchor, block.area).bottom) + 1

    def _at_once(self, block: Block, area: Area) -> bool:
        """A few cells are tried without a look at their precedents, which would cost more than the try."""
        evaluator = self._evaluator
        if evaluator.suits_lanes(block, area):
            return next(evaluator.store.pending_cells(area), None) is None
        sheet, top, left, bottom, right = area
        try:
            for column in range(left, right + 1):
                for row in range(top, bottom + 1):
                    evaluator.calculate_if_pending(block, sheet, row, column)
        except NotReady:
            return False
        return True

    def _in_turn(self, block: Block, area: Area) -> Iterator[Block]:
        """Yields the blocks that must be calculated first."""
        position = first = self._open[block] = len(self._open)
        start = len(self._postponed)
        for other in self.pending_blocks(block.reads(area)):
            yield other
            first = min(first, self._open.get(other, first))
        self._postponed.append((block, area))
        if first < position:
            self._open[block] = first
            return
        circle, self._postponed[start:] = self._postponed[start:], []
        for member, _ in circle:
            del self._open[member]
        for member, part in circle:
            yield from self._on_lanes(member, part)
            self._cell_by_cell(member, part)

    def _on_lanes(self, block: Block, area: Area) -> Iterator[Block]:
        while self._evaluator.suits_lanes(block, area):
            try:
                self._evaluator.try_on_lanes(block, area)
                return
            except NotReady as waiting:
                known = len(self._visited)
                yield from self.pending_blocks([waiting.area])
                if len(self._visited) == known:
                    self._in_strips(block, area)
                    return

    def _in_strips(self, block: Block, area: Area) -> None:
        """A block that reads its own cells only far above can go on lanes, so many rows at a time."""
        own = filter(area.overlap, block.reads(area._replace(top=area.bottom)))
        height = area.bottom - max((read.bottom for read in own), default=area.bottom)
        with suppress(NotReady):
            for top in range(area.top, area.bottom + 1, height) if height >= _LOWEST_STRIP else ():
                self._evaluator.try_on_lanes(block, area._replace(top=top, bottom=min(top + height - 1, area.bottom)))

    def _cell_by_cell(self, block: Block, area: Area) -> None:
        """In a recurrence, each cell waits for much the same neighbours as the last, so those are tried first."""
        evaluator, route = self._evaluator, _Route()
        for sheet, row, column in evaluator.store.pending_cells(area):
            try:
                taken = []
                for step in route:
                    other, (home, top, left, bottom, right), down, across = step
                    is_inside = top <= row + down <= bottom and left <= column + across <= right
                    if is_inside and evaluator.calculate_if_pending(other, home, row + down, column + across):
                        taken.append(step)
                route = taken if 2 * len(taken) < len(route) else route
                evaluator.calculate_if_pending(block, sheet, row, column)
            except NotReady:
                route = self._route(settle_cell(evaluator, Cell(sheet, row, column))[:-1], row, column)

    def _route(self, awaited: list[Cell], row: int, column: int) -> _Route:
        blocks = [self._evaluator.sheets.owner(cell)[0] for cell in awaited[-_LONGEST_ROUTE:]]
        steps = zip(blocks, awaited[-_LONGEST_ROUTE:], strict=True)
        return [(block, block.area, cell.row - row, cell.column - column) for block, cell in steps]


def settle_cell(evaluator: Evaluator, first: Cell) -> list[Cell]:
    """Calculate one formula. Those it waits for are stacked here, since a chain may be a million long."""
    path: dict[Cell, Iterator[Cell]] = {first: iter(())}
    calculated: list[Cell] = []
    while path:
        cell, awaited = next(reversed(path.items()))
        if (needed := next(awaited, None)) is not None:
            _, needed = evaluator.sheets.owner(needed)
            if needed in path:
                stacked = list(path)
                calculated += loops.resolve(evaluator, stacked[stacked.index(needed) :], settle_cell)
            else:
                path[needed] = iter(())
            continue
        try:
            if evaluator.store.kind(cell) == cells.PENDING:
                evaluator.calculate_cell(evaluator.sheets.owner(cell)[0], *cell)
                calculated.append(cell)
            path.popitem()
        except NotReady as waiting:
            path[cell] = evaluator.store.pending_cells(waiting.area)
    return calculated
