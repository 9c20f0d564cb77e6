"""Which cells of which blocks must be calculated to know some outputs."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.evaluate.store import Store
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.model import Model

# A running total would otherwise grow by one cell at a time.
_MOST_GROWTHS = 8
# Up to this size, the blocks in an area are looked at each time that it is read.
_SMALL = 64


Plan: TypeAlias = dict[Block, Area]
"""For each block, the rectangle of its cells that is needed."""


def plan_for(model: Model, outputs: Iterable[Area], emptied: Iterable[Cell]) -> Plan:
    """Besides the outputs' precedents, it holds the formulas that could spill into a free cell that they read."""
    planner = _Planner(model)
    planner.add(outputs)
    if not (candidates := model.dynamic_blocks):
        return planner.plan
    taken, checked = _taken_cells(model, emptied), set[Area]()
    while candidates := [block for block in candidates if planner.plan.get(block) != block.area]:
        has_dynamic_references = any(block.formula.shape.info.has_dynamic_references for block in planner.plan)
        gaps = [area for area in planner.read - checked if _has_gap(taken, area)]
        checked |= planner.read
        spilling = [
            block
            for block in candidates
            if has_dynamic_references or any(_may_reach(taken, block, gap) for gap in gaps)
        ]
        if not spilling:
            break
        planner.add(block.area for block in spilling)
    return planner.plan


class _Planner:
    def __init__(self, model: Model) -> None:
        self.plan: Plan = {}
        self.read: set[Area] = set()
        self._model, self._unseen_within = model, model.index.search()
        self._growths: Counter[Block] = Counter()

    def add(self, areas: Iterable[Area]) -> None:
        waiting = list(areas)
        while waiting:
            area = waiting.pop()
            if area in self.read:
                continue
            self.read.add(area)
            if area.size > _SMALL:
                waiting += [read for block in self._unseen_within(area) for read in self._need(block, block.area)]
            else:
                waiting += [read for block in self._model.index.within(area) for read in self._need(block, area)]

    def _need(self, block: Block, area: Area) -> list[Area]:
        """Take the block's cells in the area into the plan. Returns what they read, if that is news."""
        wanted = area.overlap(block.area) or block.area
        if known := self.plan.get(block):
            wanted = wanted.span(known)
            if wanted == known:
                return []
            self._growths[block] += 1
        self.plan[block] = block.area if self._growths[block] > _MOST_GROWTHS else wanted
        return block.reads(self.plan[block])


def _taken_cells(model: Model, emptied: Iterable[Cell]) -> Store:
    """A store that is blank wherever a spill could go, whatever the other spills do."""
    taken = Store([sheet.columns for sheet in model.contents.sheets], DOUBLES)
    for block in sorted(model.blocks, key=lambda block: -block.footprint.bottom):  # each column grows only once
        if block.footprint is not block.area:
            taken.mark(block.footprint, cells.BLANK)
        taken.mark(block.area, cells.PENDING)
    for cell in emptied:
        taken.mark(cell.area, cells.BLANK)
    return taken


def _has_gap(taken: Store, area: Area) -> bool:
    columns = taken.columns_in(area)
    return len(columns) < area.width or any(
        area.bottom > column.last_row or column.kinds.find(cells.BLANK, area.top, area.bottom + 1) >= 0
        for _, column in columns
    )


def _may_reach(taken: Store, block: Block, target: Area) -> bool:
    """True if nothing is in the way of the smallest spill from the block into the target."""
    anchors = block.area
    if anchors.sheet != target.sheet or anchors.top > target.bottom or anchors.left > target.right:
        return False
    top, left = min(anchors.bottom, target.bottom), min(anchors.right, target.right)
    path = Area(anchors.sheet, top, left, max(top, target.top), max(left, target.left))
    return not any(
        column.kind_array[top + (index == left) : path.bottom + 1].any() for index, column in taken.columns_in(path)
    )
