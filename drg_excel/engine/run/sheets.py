"""The sheets during a calculation: store results, spill them, and mark what is to be calculated again."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from drg_excel import cells, limits
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.cells import Column
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.broadcasting import fitted
from drg_excel.engine.evaluate.lambda_arrays import UNCALLED
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.evaluate.store import NotReady, Store
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.layout import FormulaLayout
from drg_excel.engine.run.saved_results import SavedResults
from drg_excel.errors import CircularReference, Unsupported
from drg_excel.functions.declaring.operands import Array, Data, Lambda
from drg_excel.values import SPILL, ExcelError
from drg_excel.xlsx.contents import FormulaKind

T = TypeVar("T")
# A spill that outgrows its saved size makes its readers calculate again. One that keeps doing so reads itself.
_MOST_GROWTHS = 50


def shallow_copy(original: T) -> T:
    """As `copy.copy`, in a fifth of the time, which counts where one changed input reaches a few cells."""
    twin = object.__new__(type(original))
    twin.__dict__ = original.__dict__.copy()
    return twin


class Sheets(FormulaLayout):
    def __init__(self, model: Model, arithmetic: Arithmetic) -> None:
        super().__init__(model)
        self.arithmetic = arithmetic
        self.store = Store([sheet.columns for sheet in model.contents.readable_sheets], arithmetic)
        self.reopenings = 0
        """Counts the times that calculated cells became pending again."""
        self._growths: dict[Cell, int] = {}
        self._grown_cells = 0
        for block in sorted(model.blocks, key=lambda block: -block.footprint.bottom):  # each column grows only once
            self.store.mark(block.footprint, cells.PENDING)

    def fork(self) -> "Sheets":
        twin = shallow_copy(self)
        twin.store, twin.inputs = self.store.fork(), self.inputs.copy()
        twin.spills, twin.blocked, twin._growths = self.spills.copy(), self.blocked.copy(), {}
        return twin

    def replace_all(self, sheets: Sequence[dict[int, Column]], layout: FormulaLayout) -> None:
        linked = self.model.contents.readable_sheets[len(sheets) :]
        self.store = Store([*sheets, *(sheet.columns for sheet in linked)], self.arithmetic)
        self.spills, self.inputs = layout.spills, layout.inputs

    def enter(self, inputs: Mapping[Cell, Value], affected: Iterable[Block]) -> None:
        """Put the inputs in their cells, and make the blocks that they affect pending."""
        if precision := self.model.precision:
            inputs = {cell: precision.entered(cell, value) for cell, value in inputs.items()}
        self.inputs.update(inputs)
        for cell in inputs:
            if (block := self.model.index.at(cell)) and block.area.holds(cell):
                self.store.mark(self.claim(block, cell), cells.BLANK)
                self.spills.pop(cell, None)
                self.blocked.pop(cell, None)
        self.reopen(affected)

    def reopen(self, blocks: Iterable[Block]) -> None:
        """Make the blocks pending again, but for the cells that inputs replace."""
        for block in blocks:
            for area in self.filled_by(block):
                if area is block.area or area.first not in self.inputs:
                    self.store.mark(area, cells.PENDING)
        self._restore(self.inputs)
        self.store.forget_ranges()

    def write(self, block: Block, cell: Cell, result: Value) -> set[Block] | None:
        """Store one formula's result, which in a batch may have a lane for each scenario.

        If it spills further than before, returns the blocks that this has made pending again.
        """
        is_array = isinstance(result, Array) or (type(result) is np.ndarray and result.ndim == 3)
        if block.formula.kind is FormulaKind.DYNAMIC:
            if is_array or cell in self.spills or cell in self.blocked:
                return self._spill(block, cell, _rectangle(result))
        elif block.footprint is not block.area:
            self._fill(cell, block.footprint, fitted(_rectangle(result), block.footprint.height, block.footprint.width))
            self._restore(self.inputs_in(block.footprint))
            return None
        elif is_array:
            result = result.at(0, 0) if isinstance(result, Array) else result[0, 0]
        self.store.put(cell, self._finished(cell, result))
        return None

    def write_lanes(self, block: Block, rows: Data, columns: Data | int, result: Value) -> None:
        """Store a result for each of these cells of the block. Raises CannotVectorize if they would spill."""
        results = _rectangle(result)
        if block.formula.kind is FormulaKind.DYNAMIC and (results.shape[:2] != (1, 1) or self._has_spilt(block)):
            raise CannotVectorize
        values = lanes.tightened(
            np.broadcast_to(results[0, :1].ravel() if results.ndim == 2 else results[0, 0], rows.shape)
        )
        if isinstance(columns, int):
            self._write_column(block.area.sheet, columns, rows, values)
        elif len(rows) < 8 * (columns[-1] - columns[0]):
            for row, index, value in zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True):
                cell = Cell(block.area.sheet, row, index)
                self.store.put(cell, self._finished(cell, value))
        else:  # the lanes run column by column
            for start, stop in pairwise([0, *(np.flatnonzero(np.diff(columns)) + 1).tolist(), len(rows)]):
                self._write_column(block.area.sheet, columns.item(start), rows[start:stop], values[start:stop])

    def copy_from(self, saved: SavedResults, block: Block, anchor: Cell) -> bool:
        """Let the earlier result stand for the formula's, if there is one."""
        if saved.value(anchor) is None:
            return False
        for cell in self._cells_left_to(block, anchor):
            self.store.put(cell, saved.value(cell))
        return True

    def write_everywhere(self, block: Block, anchor: Cell, value: Value) -> None:
        """Put one value in the formula's cell and in every cell that it is known to fill."""
        for cell in self._cells_left_to(block, anchor):
            self.store.put(cell, value)

    def _cells_left_to(self, block: Block, anchor: Cell) -> list[Cell]:
        return [cell for cell in self.claim(block, anchor).cells() if not self._is_held(cell)]

    def _is_held(self, cell: Cell) -> bool:
        """True if an input decides the cell's value. One that only empties it lets a spill in."""
        if cell not in self.inputs:
            return False
        return self.inputs[cell] is not None or not any(
            area.holds(cell) and anchor != cell for anchor, area in self.spills.items()
        )

    def _restore(self, inputs: Iterable[Cell]) -> None:
        for cell in inputs:
            value = self.inputs[cell]
            if value is not None or (self.store.kind(cell) != cells.BLANK and self._is_held(cell)):
                self.store.put(cell, value)

    def _has_spilt(self, block: Block) -> bool:
        return any(map(block.area.holds, [*self.spills, *self.blocked]))

    def _spill(self, block: Block, anchor: Cell, results: Data) -> set[Block] | None:
        height, width = results.shape[:2]
        area = Area(anchor.sheet, anchor.row, anchor.column, anchor.row + height - 1, anchor.column + width - 1)
        before = self.claim(block, anchor)
        grows = area.span(before) != before
        if grows:
            self._wait_for_room(anchor, before, area)
            self._check_growth(anchor, area)
        self.blocked.pop(anchor, None)
        self.spills.pop(anchor, None)
        self.store.mark(before, cells.BLANK)
        self._restore(self.inputs_in(before))
        if not self._has_room(area):
            self.blocked[anchor] = area
            self.store.put(anchor, self._finished(anchor, ExcelError(SPILL, f"the cells {area.a1} are not free")))
            return None
        self._fill(anchor, area, results)
        if area.size > 1:
            self.spills[anchor] = area
        if not grows:
            return None
        # Whatever reads these cells may have found them empty.
        readers = self.model.dependents.of([area], self.filled_by, self.model.dependents.with_dynamic_references)
        self.reopen(readers)
        self.reopenings += 1
        self._grown_cells += area.size
        return readers

    def _wait_for_room(self, anchor: Cell, before: Area, area: Area) -> None:
        """Another spill that is in the way may be about to shrink, so it goes first. Its anchor will not move."""
        if all(map(before.holds, self.store.pending_cells(area))):
            return
        others = [other for other, claim in self.spills.items() if other != anchor and claim.overlap(area)]
        if not any(map(area.holds, others)):
            for other in others:
                if self.store.kind(other) == cells.PENDING:
                    raise NotReady(other.area)

    def _check_growth(self, anchor: Cell, area: Area) -> None:
        for cell in self.inputs_in(area):
            if self.inputs[cell] is None and self.held_formula(cell):
                raise Unsupported(f"it spills over {cell.a1}, whose formula an input has emptied")
        if self._grown_cells + area.size > limits.SPILLED_CELLS:
            raise Unsupported(f"the workbook's spills are over the limit of {limits.SPILLED_CELLS:,} cells")
        self._growths[anchor] = self._growths.get(anchor, 0) + 1
        if self._growths[anchor] > _MOST_GROWTHS:
            raise CircularReference("the formula's spill decides its own size")

    def _has_room(self, area: Area) -> bool:
        """Raises CannotVectorize if an input that is in the way is empty in some scenarios."""
        if area.bottom > LAST_ROW or area.right > LAST_COLUMN:
            return False
        for _, column in self.store.columns_in(area):
            kinds = column.kind_array[area.top : area.bottom + 1]
            if kinds.any():
                if cells.VARYING in kinds:
                    raise CannotVectorize
                return False
        sheet = self.model.contents.sheets[area.sheet]
        return area.size == 1 or not any(map(area.overlap, [*sheet.merged, *(table.area for table in sheet.tables)]))

    def _fill(self, anchor: Cell, area: Area, results: Data) -> None:
        results = np.broadcast_to(results, (area.height, area.width, *results.shape[2:]))
        for offset, index in enumerate(area.columns):
            if results.ndim == 2:
                self._write_column(area.sheet, index, np.arange(area.top, area.bottom + 1), results[:, offset])
                continue
            for row, values in zip(area.rows, results[:, offset], strict=True):
                self.store.put(Cell(area.sheet, row, index), self._finished(anchor, values))

    def _write_column(self, sheet: int, index: int, rows: Data, values: Data) -> None:
        column = self.store.writable(sheet, index, int(rows[-1]))
        if values.dtype == object:
            zero = self.arithmetic.number(0)
            for row, value in zip(rows.tolist(), values.tolist(), strict=True):
                is_plain = type(value) is float or type(value) is str or (type(value) is ExcelError and value.origin)
                column[row] = (
                    value if is_plain else zero if value is None else self._finished(Cell(sheet, row, index), value)
                )
        elif values.dtype == np.bool_:
            column.kind_array[rows] = cells.FALSE + values
        else:
            column.kind_array[rows], column.numbers[rows] = cells.NUMBER, values

    def _finished(self, cell: Cell, value: Value) -> Value:
        """A formula's result is never empty, and an error remembers the cell in which it arose."""
        if type(value) is float:
            return value
        if value is None:
            return self.arithmetic.number(0)
        if isinstance(value, Lambda):
            value = UNCALLED
        if isinstance(value, ExcelError) and not value.origin:
            return ExcelError(value.code, value.cause, self.model.contents.address(cell), value.unsupported)
        if type(value) is np.ndarray and value.dtype == object:
            return lanes.gather([self._finished(cell, one) for one in value.tolist()])
        return value


def _rectangle(result: Value) -> Data:
    """Any result in the shape (rows, columns) or (rows, columns, lanes)."""
    if type(result) is np.ndarray:
        return result if result.ndim == 3 else result[None, None]
    if isinstance(result, Array):
        return result.unclipped().data
    return Array.single(UNCALLED if isinstance(result, Lambda) else result).data
