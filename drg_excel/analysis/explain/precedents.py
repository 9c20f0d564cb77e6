"""The tree of the cells and names that a formula reads."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.analysis.explain.calculations import MOST_NODES, Calculations
from drg_excel.analysis.explain.steps import name_node
from drg_excel.engine.evaluate.names import NamedFormula
from drg_excel.formula import tree
from drg_excel.inputs.overview import find_inputs, find_outputs
from drg_excel.results.explanation import ExplanationNode, lost_between
from drg_excel.values import ExcelError
from drg_excel.wording import counted

_WHOLE_RANGE, _HEAD_OF_RANGE = 6, 3
_SEARCHED = 2000


class Precedents:
    def __init__(self, calculations: Calculations) -> None:
        self._calculations, self._model = calculations, calculations.model
        self._names = {item.area: item.name for item in (*find_inputs(self._model), *find_outputs(self._model))}

    def tree(self, target: Area, depth: int) -> ExplanationNode:
        """Build the tree level by level, so that each cell is opened where it is nearest, and the furthest are cut."""
        root, room = self._node(target), MOST_NODES
        waiting, opened = deque([(root, target, depth)]), set()
        while waiting:
            node, area, levels = waiting.popleft()
            sources, count = self._sources(area)
            if count and area in opened:
                node.formula, node.note = None, "see elsewhere in this tree"
                continue
            sources = sources[:room] if levels > 0 else []
            opened |= {area} if sources else set()
            node.left_out, room = count - len(sources), room - len(sources)
            for source in sources:
                if isinstance(source, Area):
                    node.children.append(self._node(source))
                    waiting.append((node.children[-1], source, levels - (source.size == 1)))
                else:
                    node.children.append(name_node(self._calculations, source, area.first))
        return root

    def _sources(self, area: Area) -> tuple[list[Area | NamedFormula], int]:
        """Return the precedents to show, and how many there are in all."""
        if area.size > 1:
            return [cell.area for cell in self._cells_to_show(area)], self._filled_count(area)
        anchor = self._calculations.anchor(area.first)
        block = anchor and self._model.index.at(anchor)
        if not anchor or not block:
            return [], 0
        names = [name for name in block.formula.info.names if not (name.is_lambda or isinstance(name.node, tree.Range))]
        sources: list[Area | NamedFormula] = [*sorted(self._model.precedents(anchor)), *names]
        return sources, len(sources)

    def _cells_to_show(self, area: Area) -> list[Cell]:
        """Choose from a long range its first cells, its first error, and the cell that loses most digits."""
        members = list(islice(self._filled(area), _SEARCHED))
        if len(members) <= _WHOLE_RANGE:
            return sorted(members)
        known = {cell: self._calculations.values(cell) for cell in members if self._is_ready(cell)}
        errors = [cell for cell, (ours, _) in known.items() if isinstance(ours, ExcelError)]
        losses = {cell: lost for cell, values in known.items() if (lost := lost_between(*values))}
        worst = sorted(losses, key=lambda cell: -losses[cell])
        return sorted({*members[:_HEAD_OF_RANGE], *errors[:1], *worst[:1]})

    def _is_ready(self, cell: Cell) -> bool:
        return self._calculations.exact.store.kind(cell) != cells.PENDING

    def _filled(self, area: Area) -> Iterator[Cell]:
        for index, column in self._calculations.doubles.store.columns_in(area):
            rows = column.kind_array[area.top : area.bottom + 1].nonzero()[0] + area.top
            yield from (Cell(area.sheet, row, index) for row in rows[:_SEARCHED].tolist())

    def _filled_count(self, area: Area) -> int:
        columns = self._calculations.doubles.store.columns_in(area)
        return sum(len(column.kind_array[area.top : area.bottom + 1].nonzero()[0]) for _, column in columns)

    def _node(self, area: Area) -> ExplanationNode:
        node = ExplanationNode(self._model.contents.address(area), self._names.get(area, ""), place=area.first)
        if area.size > 1:
            node.note = counted(self._filled_count(area), "filled cell")
            return node
        node.ours, node.exact = self._calculations.values(area.first)
        anchor = self._calculations.anchor(area.first)
        node.formula = anchor and f"={self._model.formula_text(anchor)}"
        node.note = "; ".join(self._remarks(area.first, anchor, node))
        return node

    def _remarks(self, cell: Cell, anchor: Cell | None, node: ExplanationNode) -> Iterator[str]:
        calculation = self._calculations.doubles
        if cell in calculation.sheets.inputs:
            yield "entered for this calculation"
        elif node.ours is None:
            yield "empty"
        if isinstance(error := node.ours, ExcelError) and error.cause:
            place = f"from {error.origin}: " if error.origin not in ("", node.label) else ""
            yield f"not calculated: {place}{error.cause}" if error.unsupported else place + error.cause
        if anchor is None:
            return
        if (extent := calculation.sheets.extent(anchor)) and extent.size > 1:
            yield f"one of the results in {extent.a1}"
        if anchor in calculation.taken_as_saved:
            yield f"taken as saved: {calculation.taken_as_saved[anchor]}"
        if anchor in calculation.iterated:
            yield "iterated, in a circular reference"
        if calculation.sheets.owner(anchor)[0].formula.info.has_dynamic_references:
            yield "it may also read cells that it does not mention"
