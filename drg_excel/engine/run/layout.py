"""Which formula fills which cells, given a calculation's inputs and how far its spills reach."""

from collections.abc import Collection, Iterable, Iterator

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.xlsx.contents import FormulaKind


class FormulaLayout:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.inputs: dict[Cell, Value] = {}
        self.spills = {
            block.area.first: block.footprint for block in model.dynamic_blocks if block.footprint is not block.area
        }
        """By anchor, the cells that a dynamic formula fills, if more than itself; while it is pending, those it did."""
        self.blocked: dict[Cell, Area] = {}
        """By anchor, the cells that a formula with #SPILL! would fill."""

    def inputs_in(self, area: Area) -> list[Cell]:
        if area.size < len(self.inputs):
            return [cell for cell in area.cells() if cell in self.inputs]
        return [cell for cell in self.inputs if area.holds(cell)]

    def held_formula(self, cell: Cell) -> Block | None:
        """The block whose formula the file has in this cell. A spill's is only in its anchor."""
        block = self.model.index.at(cell)
        return block if block and (block.area.holds(cell) or block.formula.kind is not FormulaKind.DYNAMIC) else None

    def holds_formula(self, cell: Cell) -> bool:
        block = self.held_formula(cell)
        return block is not None and cell not in self.inputs and block.anchor_of(cell) not in self.inputs

    def extent(self, anchor: Cell) -> Area | None:
        """The cells that the calculated formula in this cell fills."""
        block = self.model.index.at(anchor)
        if block is None or not block.area.holds(anchor) or anchor in self.inputs or anchor in self.blocked:
            return None
        return self.claim(block, anchor)

    def claim(self, block: Block, anchor: Cell) -> Area:
        """The cells that the formula in this cell of the block is known to fill."""
        if block.formula.kind is FormulaKind.DYNAMIC:
            return self.spills.get(anchor, anchor.area)
        return anchor.area if block.footprint is block.area else block.footprint

    def owner(self, pending: Cell) -> tuple[Block, Cell]:
        """The block, and the cell in it, whose formula will give a pending cell its value."""
        block = self.model.index.at(pending)
        if block and (block.area.holds(pending) or self._still_fills(block, pending)):
            return block, block.anchor_of(pending)
        return self.owner(next(anchor for anchor, area in self.spills.items() if area.holds(pending)))

    def filled_by(self, block: Block) -> list[Area]:
        """The cells that the block's formulas fill."""
        if block.formula.kind is not FormulaKind.DYNAMIC:
            return [block.footprint]
        spilling = [cell for cell in block.area.cells() if cell in self.spills] if self.spills else []
        return [block.area, *(self.spills[anchor] for anchor in spilling)]

    def affected_by(self, changed: Collection[Cell], also: Collection[Block] = ()) -> set[Block]:
        """The blocks that these cells and these other blocks reach."""
        if not changed and not also:
            return set()
        also = [*also, *self.model.dependents.with_dynamic_references, *self._anchors_touched(changed)]
        return self.model.dependents.of([cell.area for cell in changed], self.filled_by, also)

    def _anchors_touched(self, changed: Iterable[Cell]) -> Iterator[Block]:
        """The array formulas whose spills a change of these cells may block or free."""
        # What blocks a spill may be another, which any change could shrink.
        anchors = list(self.blocked)
        for cell in changed:
            anchors += [anchor for anchor, area in self.spills.items() if area.holds(cell)]
            if (block := self.model.index.at(cell)) and block.footprint is not block.area:
                yield block
        yield from filter(None, map(self.model.index.at, anchors))

    def _still_fills(self, block: Block, cell: Cell) -> bool:
        anchor = block.area.first
        return anchor not in self.inputs and self.claim(block, anchor).holds(cell)
