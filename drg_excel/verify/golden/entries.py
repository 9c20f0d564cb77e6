"""Turn the values that a file lists, in any order, into columns."""

from pathlib import Path
from typing import TypeAlias

from drg_excel import limits
from drg_excel.cells import Column
from drg_excel.engine.grids import Grid
from drg_excel.errors import InputError
from drg_excel.values import Scalar

Entries: TypeAlias = dict[tuple[int, int], dict[int, Scalar]]
"""By sheet and column, then by row."""


def grid_of(path: Path, entries: Entries, below: Grid | None = None) -> Grid:
    """The entries, laid over the grid below if there is one. That grid is not changed."""
    if sum(map(max, entries.values())) > limits.COLUMN_SPAN:
        raise InputError(f"{path}: its cells are spread over more rows and columns than a workbook may use.")
    grid = dict(below or {})
    for key, rows in entries.items():
        column = grid[key] = grid[key].copy() if key in grid else Column()
        column.extend_to(max(rows))
        for row, value in rows.items():
            column[row] = value
    return grid
