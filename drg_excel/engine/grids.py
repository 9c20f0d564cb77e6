"""Many cells and their values as flat NumPy arrays, so that a whole workbook is compared in one pass."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from drg_excel import cells
from drg_excel.addresses import Area, Cell, column_letters
from drg_excel.cells import Column
from drg_excel.engine.run.calculation import Calculation
from drg_excel.values import Scalar
from drg_excel.xlsx.contents import Contents

Grid: TypeAlias = dict[tuple[int, int], Column]
"""Columns by sheet and column number."""
Mask: TypeAlias = NDArray[np.bool_]
Positions: TypeAlias = NDArray[np.intp]
_PLAIN_VALUES = np.array([None, None, False, True])
"""By kind."""


def marked(areas: Iterable[Area]) -> Grid:
    """A grid that is filled in the areas and blank elsewhere."""
    grid: Grid = {}
    for area in sorted(areas, key=lambda area: -area.bottom):  # so that no column has to grow
        marks = bytes([cells.TRUE]) * area.height
        for index in area.columns:
            if (area.sheet, index) not in grid:
                grid[area.sheet, index] = Column(area.bottom)
            grid[area.sheet, index].kinds[area.top : area.bottom + 1] = marks
    return grid


def saved_grid(contents: Contents) -> Grid:
    sheets = enumerate(contents.sheets)
    return {(number, index): column for number, sheet in sheets for index, column in sheet.columns.items()}


def by_sheet(grid: Grid, count: int) -> list[dict[int, Column]]:
    sheets: list[dict[int, Column]] = [{} for _ in range(count)]
    for (sheet, index), column in grid.items():
        sheets[sheet][index] = column
    return sheets


class CellValues(NamedTuple):
    """As in a `Column`, but by position."""

    kinds: NDArray[np.uint8]
    numbers: NDArray[np.float64]
    objects: NDArray[np.object_]

    @property
    def filled(self) -> Mask:
        return np.asarray(self.kinds != cells.BLANK)

    def at(self, position: int) -> Scalar:
        kind = self.kinds.item(position)
        if kind == cells.NUMBER:
            return self.numbers.item(position)
        value: Scalar = self.objects[position] if kind >= cells.TEXT else kind == cells.TRUE
        return None if kind == cells.BLANK else value

    def take(self, positions: Positions, known: Mask | None = None) -> "CellValues":
        """Blank wherever `known` is false."""
        kinds = self.kinds[positions]
        if known is not None:
            kinds[~known[positions]] = cells.BLANK
        return CellValues(kinds, self.numbers[positions], self.objects[positions])

    def tolist(self) -> list[Scalar]:
        values = np.where(self.kinds >= cells.TEXT, self.objects, _PLAIN_VALUES.take(self.kinds, mode="clip"))
        values[self.kinds == cells.NUMBER] = self.numbers[self.kinds == cells.NUMBER]
        listed: list[Scalar] = values.tolist()
        return listed

    @staticmethod
    def unless_nan(numbers: NDArray[np.float64]) -> "CellValues":
        kinds = np.where(np.isnan(numbers), cells.BLANK, cells.NUMBER).astype(np.uint8)
        return CellValues(kinds, numbers, np.empty(len(numbers), object))


class Places:
    """The cells that any of the grids fills, column by column. A cell's position is its index in that order."""

    def __init__(self, *grids: Grid) -> None:
        self._spans: dict[tuple[int, int], slice] = {}
        runs, count = [np.zeros(0, np.intp)], 0
        for key in sorted(set().union(*grids)):
            runs.append(_filled_rows([grid[key] for grid in grids if key in grid]))
            self._spans[key] = slice(count, count := count + len(runs[-1]))
        lengths = list(map(len, runs[1:]))
        self.sheets, self.columns = np.repeat(np.array(list(self._spans), np.intp).reshape(-1, 2), lengths, axis=0).T
        self.rows: Positions = np.concatenate(runs)

    def __len__(self) -> int:
        return len(self.rows)

    def cell(self, position: int) -> Cell:
        return Cell(self.sheets.item(position), self.rows.item(position), self.columns.item(position))

    def cells(self, positions: Positions) -> Iterator[Cell]:
        return map(Cell, *(part[positions].tolist() for part in (self.sheets, self.rows, self.columns)))

    def names(self, positions: Positions) -> Iterator[str]:
        """As in B7."""
        return map("{}{}".format, map(column_letters, self.columns[positions].tolist()), self.rows[positions].tolist())

    def position(self, cell: Cell) -> int | None:
        return next((run.start for run in self.runs_in(cell.area)), None)

    def runs_in(self, area: Area) -> Iterator[slice]:
        """The positions inside the area, a column at a time."""
        few = area.width <= len(self._spans)
        for key in [(area.sheet, index) for index in area.columns] if few else self._spans:
            if key in self._spans and key[0] == area.sheet and area.left <= key[1] <= area.right:
                span = self._spans[key]
                first, last = self.rows[span].searchsorted((area.top, area.bottom + 1)).tolist()
                if first < last:
                    yield slice(span.start + first, span.start + last)

    def inside(self, areas: Iterable[Area]) -> Mask:
        chosen = np.zeros(len(self), np.bool_)
        for area in areas:
            for run in self.runs_in(area):
                chosen[run] = True
        return chosen

    def runs(self, chosen: Mask, alone: Mask | None = None) -> list[Area]:
        """The chosen cells, column by column. Neighbours in a column are joined, but for those that stand `alone`."""
        positions = np.flatnonzero(chosen)
        if not len(positions):
            return []
        sheets, rows, columns = self.sheets[positions], self.rows[positions], self.columns[positions]
        breaks = (np.diff(sheets) != 0) | (np.diff(columns) != 0) | (np.diff(rows) != 1)
        if alone is not None:
            breaks |= alone[positions[1:]] | alone[positions[:-1]]
        firsts, lasts = np.append(True, breaks), np.append(breaks, True)
        corners = np.column_stack((sheets[firsts], rows[firsts], columns[firsts], rows[lasts], columns[lasts]))
        return [Area(*corner) for corner in corners.tolist()]

    def in_reading_order(self, chosen: Mask) -> list[int]:
        positions = np.flatnonzero(chosen)
        ordered: list[int] = positions[np.lexsort((self.rows[positions], self.sheets[positions]))].tolist()
        return ordered

    def blanks(self) -> CellValues:
        return CellValues(np.zeros(len(self), np.uint8), np.zeros(len(self)), np.empty(len(self), object))

    def kinds(self, grid: Grid) -> NDArray[np.uint8]:
        """The kinds of the values in the one grid that these places were made from."""
        columns = (grid[key].kind_array[self.rows[span]] for key, span in self._spans.items())
        return np.concatenate([np.zeros(0, np.uint8), *columns])

    def values(self, grid: Grid) -> CellValues:
        """The oracle's numbers are rounded to the nearest double."""
        kinds, numbers, objects = self.blanks()
        for key in self._spans.keys() & grid.keys():
            span, column = self._spans[key], grid[key]
            rows = self.rows[span]
            rows = rows[: rows.searchsorted(column.last_row + 1)]
            stored = slice(span.start, span.start + len(rows))
            kinds[stored], numbers[stored] = column.kind_array[rows], column.numbers[rows]
            others = np.flatnonzero(kinds[stored] >= cells.TEXT)
            objects[others + span.start] = [column.objects[row] for row in rows[others].tolist()]
        exact = kinds == cells.EXACT
        kinds[exact], numbers[exact], objects[exact] = cells.NUMBER, _nearest_doubles(objects[exact].tolist()), None
        return CellValues(kinds, numbers, objects)

    def calculated(self, calculation: Calculation) -> CellValues:
        count = len(calculation.model.contents.sheets)  # a reference may have more
        return self.values({key: calculation.store.column(*key) for key in self._spans if key[0] < count})

    def grid(self, values: CellValues, chosen: Mask) -> Grid:
        """The chosen values, back in columns."""
        grid: Grid = {}
        for key, span in self._spans.items():
            positions = np.flatnonzero(chosen[span]) + span.start
            if len(positions):
                rows = self.rows[positions]
                column = grid[key] = Column(int(rows[-1]))
                column.kind_array[rows], column.numbers[rows] = values.kinds[positions], values.numbers[positions]
                others = positions[values.kinds[positions] >= cells.TEXT]
                column.objects = dict(zip(self.rows[others].tolist(), values.objects[others], strict=True))
        return grid


def overlaid(below: Grid, above: Grid) -> Grid:
    """A grid with the values of `above` where it has any. Neither grid is changed."""
    grid = dict(below)
    for key, upper in above.items():
        column = grid[key] = below[key].copy() if key in below else Column()
        column.extend_to(upper.last_row)
        rows = np.flatnonzero(upper.kind_array)
        column.kind_array[rows], column.numbers[rows] = upper.kind_array[rows], upper.numbers[rows]
        column.objects = column.objects | upper.objects
    return grid


def _nearest_doubles(exact: list[float]) -> list[float]:
    """Many cells hold the very same number, and rounding one is slow."""
    doubles = {key: float(number) for key, number in dict(zip(map(id, exact), exact, strict=True)).items()}
    return list(map(doubles.__getitem__, map(id, exact)))


def _filled_rows(columns: list[Column]) -> Positions:
    filled = np.zeros(max(column.last_row for column in columns) + 1, np.bool_)
    for column in columns:
        filled[: column.last_row + 1] |= column.kind_array != cells.BLANK
    return np.flatnonzero(filled)
