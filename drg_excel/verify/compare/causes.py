"""Tell the cells in which a difference arises from those that merely inherit it."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.formula_info import FormulaInfo
from drg_excel.engine.run.calculation import Calculation


class _CellSet:
    def __init__(self, members: Iterable[Cell]) -> None:
        self._rows: dict[int, dict[int, list[int]]] = defaultdict(dict)
        for cell in sorted(members):
            self.add(cell)

    def add(self, cell: Cell) -> None:
        insort(self._rows[cell.sheet].setdefault(cell.column, []), cell.row)

    def find(self, area: Area, but: Cell | None = None) -> Cell | None:
        """Any member inside the area."""
        columns = self._rows[area.sheet]
        for column in area.columns if area.width <= len(columns) else columns:
            rows = columns.get(column, ()) if area.left <= column <= area.right else ()
            start = bisect_left(rows, area.top)
            for row in rows[start : start + 2]:
                if row <= area.bottom and (area.sheet, row, column) != but:
                    return Cell(area.sheet, row, column)
        return None


def inherited(calculation: Calculation, anchors: Mapping[Cell, Cell]) -> dict[Cell, Cell]:
    """For each differing cell that reads another, that other. `anchors` gives every differing cell's formula cell."""
    model = calculation.model
    # A1# mentions only the anchor of the spill that it reads.
    differing = _CellSet({*anchors, *anchors.values()})
    suspects: dict[Block, FormulaInfo] = {}
    sources: dict[Cell, Cell] = {}
    for anchor in set(anchors.values()) - calculation.iterated:
        if block := model.index.at(anchor):
            if block not in suspects:
                suspects[block] = _suspect_references(calculation, block, differing)
            areas = model.inspector.areas(suspects[block], anchor.area)
            if source := next(filter(None, (differing.find(area, but=anchor) for area in areas)), None):
                sources[anchor] = source
    found = {cell: sources[anchor] for cell, anchor in anchors.items() if anchor in sources}
    # Formulas may mention each other without a loop, as through ROW or an IF.
    return found if len(found) < len(anchors) else {}


def downstream(calculation: Calculation, sources: Collection[Cell], anchors: Mapping[Cell, Cell]) -> dict[Cell, Cell]:
    """Those of the cells in `anchors` that read a source, directly or through each other, each with such a source."""
    if not sources or not anchors:
        return {}
    model, origins, reached = calculation.model, {cell: cell for cell in sources}, _CellSet(sources)
    readers = model.dependents.of([cell.area for cell in sources], calculation.sheets.filled_by)
    waiting = sorted(cell for cell, anchor in anchors.items() if model.index.at(anchor) in readers)
    known = -1
    while known < len(origins):
        known = len(origins)
        for cell in waiting:
            if read := next(filter(None, map(reached.find, model.precedents(anchors[cell]))), None):
                for member in {cell, anchors[cell]}.difference(origins):
                    origins[member] = origins[read]
                    reached.add(member)
        # A chain may run up the sheet as well as down.
        waiting = [cell for cell in reversed(waiting) if cell not in origins]
    return {cell: origins[cell] for cell in anchors if cell in origins}


def _suspect_references(calculation: Calculation, block: Block, differing: _CellSet) -> FormulaInfo:
    """Only the references through which some copy of the formula reads a differing cell."""
    suspect = FormulaInfo()
    for reference in block.formula.info.references:
        areas = calculation.model.inspector.areas(FormulaInfo(references={reference: None}), block.area)
        if any(map(differing.find, areas)):
            suspect.references[reference] = None
    return suspect
