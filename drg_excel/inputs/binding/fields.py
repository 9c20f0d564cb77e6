"""The cells behind the name of an input, and how a list of values is laid over them."""

from collections.abc import Callable, Iterable, Mapping, Set

import numpy as np

from drg_excel import limits
from drg_excel.addresses import Area, Cell
from drg_excel.errors import InputError
from drg_excel.inputs.binding.targets import Target
from drg_excel.wording import counted


class Field:
    """The cell or range that the name of an input stands for."""

    def __init__(self, name: str, area: Area, last_used_row: int, target_at: Callable[[Cell], Target]) -> None:
        self.name, self.area, self._target_at = name, area, target_at
        self.is_cell, self.is_grid = area.size == 1, min(area.height, area.width) > 1
        self.targets: list[Target] = []
        """Row by row. Of a very tall range, such as A:A, only the rows that are or have been in use."""
        self._reach(area.height if area.height <= 1000 else min(max(last_used_row - area.top + 1, 1), area.height))

    @property
    def holds_text(self) -> bool:
        return self.targets[0].expects is str

    def laid_out(self, given: object) -> list[object]:
        """A value for each of the targets. Raises InputError with the bare cause."""
        height, width = self.area.height, self.area.width
        members = listed(given)
        rows = [listed(member) for member in members or ()]
        if members is None:
            values = [given]
        elif any(row is not None for row in rows):
            values = self._of_rows([[one] if row is None else row for one, row in zip(members, rows, strict=True)])
        elif not self.is_grid or len(members) <= 1:
            values = members
        else:
            raise InputError(f"it has {height} rows of {width} cells, so give a list of rows, not one flat list.")
        if len(values) > self.area.size:
            room = "is one cell" if self.is_cell else f"has {self.area.size:,} cells"
            raise InputError(f"it {room}, but {len(values):,} values are given.")
        self._reach(-(-len(values) // width))
        return values + [None] * (len(self.targets) - len(values))

    def _of_rows(self, rows: list[list[object]]) -> list[object]:
        height, width = self.area.height, self.area.width
        widest = max(map(len, rows))
        if not self.is_grid and len(rows) == 1:
            return rows[0]
        if height == 1 and widest <= 1:
            width = 1
        elif len(rows) > height or widest > width:
            raise InputError(f"it has {_shape(height, width)}, but the values given make {_shape(len(rows), widest)}.")
        return [value for row in rows for value in (*row, *[None] * (width - len(row)))]

    def _reach(self, height: int) -> None:
        done = len(self.targets) // self.area.width
        if height <= done:
            return
        if height * self.area.width > limits.CELLS:
            raise InputError(f"it has more than the limit of {limits.CELLS:,} cells.")
        further = self.area._replace(top=self.area.top + done, bottom=self.area.top + height - 1)
        self.targets = self.targets[: done * self.area.width] + [self._target_at(cell) for cell in further.cells()]


def listed(given: object) -> list[object] | None:
    """The members of a list, a tuple, an array or the like; None for one value."""
    if type(given) is float or isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Iterable):
        return None
    if getattr(given, "ndim", 1) == 0:
        return None
    return list(np.asanyarray(given) if hasattr(given, "__array__") else given)


def _shape(rows: int, columns: int) -> str:
    return f"{counted(rows, 'row')} by {counted(columns, 'column')}"
