"""Find the cells that break a run of copies of one formula, down or across."""

from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.formulas import Formula

_LONGEST_BREAK = 3
_MAJORITY = 2
"""So many more copies than other cells make a run."""


class _Direction(NamedTuple):
    down: int
    across: int

    def moved(self, cell: Cell, steps: int) -> Cell:
        return Cell(cell.sheet, cell.row + self.down * steps, cell.column + self.across * steps)


_DOWN, _UP, _RIGHT, _LEFT = _Direction(1, 0), _Direction(-1, 0), _Direction(0, 1), _Direction(0, -1)


def breaks_in_runs(model: Model) -> dict[Cell, Cell]:
    """Return each cell that breaks a run, with a copy that stands beside it."""
    found: dict[Cell, Cell] = {}
    for block in model.blocks:
        for end, direction, length in _ends(block.area):
            found |= dict.fromkeys(_past_the_end(model, block, end, direction, length), end)
    blocks_of = Counter(block.formula for block in model.blocks)
    for block in (block for block in model.blocks if blocks_of[block.formula] > 1):
        sheet, _, _, bottom, right = area = block.area
        ends = [(Cell(sheet, bottom, column), _DOWN) for column in area.columns]
        if _resumes(model, block, area._replace(left=right + 2, right=right + 1 + _LONGEST_BREAK)):
            in_columns = _rows_in_columns(model, area._replace(left=right + 1, right=right + 1))
            ends += [(Cell(sheet, row, right), _RIGHT) for row in area.rows if row not in in_columns]
        for end, direction in ends:
            found |= dict.fromkeys(_gap_after(model, block.formula, end, direction), end)
    return found


def formula_at(model: Model, cell: Cell) -> Formula | None:
    block = model.index.at(cell)
    return block.formula if block else None


def _resumes(model: Model, block: Block, beyond: Area) -> bool:
    return any(other.formula is block.formula for other in model.index.within(beyond))


def _rows_in_columns(model: Model, beside: Area) -> set[int]:
    """The rows in which these cells belong to a column of copies, and so break nothing."""
    parts = (beside.overlap(other.footprint) for other in model.index.within(beside) if other.footprint.height > 1)
    return {row for part in parts if part for row in part.rows}


def _gap_after(model: Model, formula: Formula, end: Cell, direction: _Direction) -> list[Cell]:
    """The few cells that stand between this copy and the next, if the copies around them clearly outnumber them."""

    def is_copy(steps: int) -> bool:
        return formula_at(model, direction.moved(end, steps)) is formula

    length = next((steps - 1 for steps in range(1, _LONGEST_BREAK + 2) if is_copy(steps)), 0)
    if not length:
        return []
    reach = range(length + _MAJORITY)
    before = next((steps for steps in reach if not is_copy(-steps)), len(reach))
    after = next((steps for steps in reach if not is_copy(length + 1 + steps)), len(reach))
    gap = [direction.moved(end, steps) for steps in range(1, length + 1)]
    is_inside = before + after >= len(reach) and all(_is_a_break(model, cell, direction) for cell in gap)
    return gap if is_inside else []


def _is_a_break(model: Model, cell: Cell, direction: _Direction) -> bool:
    """Tell whether the cell breaks a run. A heading, an empty row or subtotals more likely separate two."""
    formula, sideways = formula_at(model, cell), _Direction(direction.across, direction.down)
    if formula is None:
        return isinstance(model.contents.saved(cell), float | bool)
    return all(formula_at(model, sideways.moved(cell, steps)) is not formula for steps in (-1, 1))


def _ends(area: Area) -> Iterator[tuple[Cell, _Direction, int]]:
    """The first and last copy of each row and column that is long enough, the way out from it, and that length."""
    sheet, top, left, bottom, right = area
    if area.height > _MAJORITY:
        for row, direction in ((top, _UP), (bottom, _DOWN)):
            yield from ((Cell(sheet, row, column), direction, area.height) for column in area.columns)
    if area.width > _MAJORITY:
        for column, direction in ((left, _LEFT), (right, _RIGHT)):
            yield from ((Cell(sheet, row, column), direction, area.width) for row in area.rows)


def _past_the_end(model: Model, block: Block, end: Cell, direction: _Direction, length: int) -> list[Cell]:
    """The few cells where the table goes on but the copies do not. More than a few are a part of their own."""
    most = min(_LONGEST_BREAK, length - _MAJORITY)
    beyond = (direction.moved(end, steps) for steps in range(1, most + 2))
    found = list(takewhile(lambda cell: _displaces_a_copy(model, block, cell, end, direction), beyond))
    return found if len(found) <= most else []


def _displaces_a_copy(model: Model, block: Block, cell: Cell, end: Cell, direction: _Direction) -> bool:
    """Tell whether a copy belongs in the cell. It does not in a starting value, a parameter or a total."""
    own = formula_at(model, cell)
    if min(cell.row, cell.column) < 1 or own is block.formula or not _is_a_break(model, cell, direction):
        return False
    read_by_end, read_by_copy = (set(model.inspector.areas(block.formula.info, one.area)) for one in (end, cell))
    read_by_run = list(model.inspector.areas(block.formula.info, block.area))
    if any(area.holds(cell) for area in read_by_run):
        return False
    if any(map(block.area.overlap, read_by_copy)) and not any(map(block.area.overlap, read_by_run)):
        return False  # the data have run out, and a copy would take the run's results for more
    data = [area for area in read_by_copy - read_by_end if not area.overlap(block.area.span(cell.area))]
    if own:
        read = model.inspector.areas(own.info, cell.area)
        is_in_a_run = any(formula_at(model, direction.moved(cell, steps)) is own for steps in (-1, 1))
        if is_in_a_run or any(map(block.area.overlap, read)) or not set(data) & set(read):
            return False
    return bool(data) and all(_data_go_on(model, area, direction) for area in data)


def _data_go_on(model: Model, area: Area, direction: _Direction) -> bool:
    """True if the area's furthest cell is filled like the one before it: by the same formula, or a like constant."""
    cell = area.first if direction in (_UP, _LEFT) else Cell(area.sheet, area.bottom, area.right)
    previous = direction.moved(cell, -1)
    here, before = (formula_at(model, one) or type(model.contents.saved(one)) for one in (cell, previous))
    return here is before and here is not type(None)
