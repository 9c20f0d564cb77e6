"""The value of every cell during one calculation, and the reading of ranges."""

from collections import OrderedDict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.cells import Column
from drg_excel.engine.evaluate.numbers import Arithmetic, exact_number
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, Data, check_size, packed
from drg_excel.values import ExcelError

_NO_COLUMN = Column()
# A range that runs further than this past the used cells is clipped.
_MARGIN = 64
_CACHED_RANGES, _CACHED_VALUES = 256, 12_000_000
_IS_NUMBER = bytes(kind in (cells.NUMBER, cells.EXACT) for kind in range(256))


class NotReady(Exception):
    """A formula has read an area in which some cell is still to be calculated."""

    def __init__(self, area: Area) -> None:
        self.area = area


class UnsupportedPrecedent(Unsupported):
    """A formula has read a cell that could not be calculated."""

    def __init__(self, error: ExcelError) -> None:
        super().__init__(error.cause)
        self.error = error


class CellAccess(Protocol):
    """All the ways in which a formula can come by a cell's value. A replay relies on there being no other."""

    def read_cell(self, sheet: int, row: int, index: int) -> Any: ...

    def read_area(self, area: Area) -> "RangeArray": ...

    def read_lanes(self, sheet: int, rows: Data, columns: Data | int) -> Data: ...

    def read_numbers(self, sheet: int, top: int, left: int, height: int, width: int) -> Data | None:
        """A short cut for `read_lanes`: a rectangle of numbers, column by column. It may decline."""


class Store:
    """Columns are shared with the store that this one was forked from, and copied when first written."""

    def __init__(self, sheets: list[dict[int, Column]], arithmetic: Arithmetic) -> None:
        self.sheets = list(map(dict.copy, sheets))
        self._arithmetic = arithmetic
        self._exact = arithmetic.exact
        self._owned: set[Column] = set()
        self._ranges: OrderedDict[Area, RangeArray] = OrderedDict()
        self._cached_values = 0
        self.lent: Mapping[Area, RangeArray] = {}
        """Arrays of another store, whose cells are the same in this one."""

    def fork(self) -> "Store":
        self._owned.clear()
        return Store(self.sheets, self._arithmetic)

    def column(self, sheet: int, index: int) -> Column:
        return self.sheets[sheet].get(index, _NO_COLUMN)

    def columns_in(self, area: Area) -> list[tuple[int, Column]]:
        sheet, _, left, _, right = area
        columns = self.sheets[sheet]
        if left == right:
            return [(left, columns[left])] if left in columns else []
        indexes = range(left, right + 1) if right - left < len(columns) else sorted(columns)
        return [(index, columns[index]) for index in indexes if index in columns and left <= index <= right]

    def writable(self, sheet: int, index: int, last_row: int = 0) -> Column:
        column = self.sheets[sheet].get(index, _NO_COLUMN)
        if column not in self._owned:
            column = self.sheets[sheet][index] = column.fork()
            self._owned.add(column)
        if last_row >= len(column.kinds):
            column.extend_to(last_row)
        return column

    def peek(self, cell: Cell) -> Any:
        """What a calculated cell holds, as it is stored."""
        return self.column(cell.sheet, cell.column)[cell.row]

    def put(self, cell: Cell, value: Any) -> None:
        self.writable(cell.sheet, cell.column)[cell.row] = value

    def put_number(self, sheet: int, row: int, index: int, number: float) -> None:
        """The short way, for a cell that is marked as pending."""
        if (column := self.sheets[sheet][index]) not in self._owned:
            column = self.writable(sheet, index)
        if self._exact:
            column.put_object(row, cells.EXACT, number)
        else:
            column.put_number(row, number)

    def put_numbers(self, area: Area, numbers: Data) -> None:
        """The same for a rectangle, column by column."""
        sheet, top, left, bottom, right = area
        height = bottom - top + 1
        marks = bytes([cells.NUMBER]) * height
        for index, start in zip(range(left, right + 1), range(0, len(numbers), height), strict=True):
            column = self.writable(sheet, index)
            column.kinds[top : bottom + 1], column.numbers[top : bottom + 1] = marks, numbers[start : start + height]

    def mark(self, area: Area, kind: int) -> None:
        """Make the cells BLANK or PENDING."""
        sheet, top, left, bottom, right = area
        marks = bytes([kind]) * (bottom - top + 1)
        for index in range(left, right + 1):
            self.writable(sheet, index, bottom).kinds[top : bottom + 1] = marks

    def forget_ranges(self) -> None:
        """Call when a cell that may have been read is changed."""
        self._ranges.clear()
        self._cached_values, self.lent = 0, {}

    def kind(self, cell: Cell) -> int:
        kinds = self.column(cell.sheet, cell.column).kinds
        return kinds[cell.row] if cell.row < len(kinds) else cells.BLANK

    def first_pending(self, sheet: int, index: int, top: int, bottom: int) -> int:
        """A row, or -1."""
        return self.column(sheet, index).kinds.find(cells.PENDING, top, bottom + 1)

    def pending_cells(self, area: Area) -> Iterator[Cell]:
        """Column by column. Cells that are calculated meanwhile are passed over."""
        sheet, top, _, bottom, _ = area
        for index, _ in self.columns_in(area):
            row = top - 1
            while (row := self.sheets[sheet][index].kinds.find(cells.PENDING, row + 1, bottom + 1)) > 0:
                yield Cell(sheet, row, index)

    def read_cell(self, sheet: int, row: int, index: int) -> Any:
        column = self.sheets[sheet].get(index, _NO_COLUMN)
        kind = column.kinds[row] if row < len(column.kinds) else cells.BLANK
        if kind == cells.NUMBER:
            changes = column.changes  # as `Column.number`, since a call would cost a few percent of a calculation
            number = changes[row] if changes and row in changes else column.stored.item(row)
            return exact_number(number) if self._exact else number
        if kind == cells.EXACT:
            return column.objects[row]
        if kind == cells.PENDING:
            raise NotReady(Area(sheet, row, index, row, index))
        value = column[row]
        if isinstance(value, ExcelError) and value.unsupported:
            raise UnsupportedPrecedent(value)
        return value

    def read_area(self, area: Area) -> "RangeArray":
        """Recent ranges are kept, and with them whatever a lookup function has memoised on them."""
        if array := self.lent.get(area):
            return array
        if array := self._ranges.get(area):
            self._ranges.move_to_end(area)
            return array
        array = self._ranges[area] = self._assemble(area)
        if self._exact and (above := self._ranges.get(Area(*area[:3], area.bottom - 1, area.right))):
            array.continue_from(above)
        self._cached_values += array.doubles.size
        while len(self._ranges) > _CACHED_RANGES or self._cached_values > _CACHED_VALUES:
            self._cached_values -= self._ranges.popitem(False)[1].doubles.size
        return array

    def read_numbers(self, sheet: int, top: int, left: int, height: int, width: int) -> Data | None:
        parts, columns = [], self.sheets[sheet]
        for index in range(left, left + width):
            column = columns.get(index, _NO_COLUMN)
            if top < 1 or column.kinds.count(cells.NUMBER, top, top + height) < height:
                return None
            parts.append(column.numbers[top : top + height])
        return np.concatenate(parts) if width > 1 else parts[0].copy()

    def read_lanes(self, sheet: int, rows: Data, columns: Data | int) -> Data:
        """The cells at those rows and columns, in the shape of `rows`."""
        stored = self._gathered(sheet, rows, columns)
        if stored and stored[0].tobytes().count(cells.NUMBER) == rows.size:
            return stored[1]
        values = np.full(rows.shape, None, object)
        if stored:
            values[stored[0] == cells.NUMBER] = stored[1][stored[0] == cells.NUMBER]
        others = stored[0] > cells.NUMBER if stored else np.ones(rows.shape, np.bool_)
        places = zip(rows[others].tolist(), np.broadcast_to(columns, rows.shape)[others].tolist(), strict=True)
        values[others] = found = packed([self.read_cell(sheet, row, index) for row, index in places])
        return found.reshape(rows.shape) if found.size == rows.size else values

    def _gathered(self, sheet: int, rows: Data, columns: Data | int) -> tuple[Data, Data] | None:
        """The kinds and numbers at those places. None where it is quicker to read the cells one by one."""
        if isinstance(columns, int):
            column = self.column(sheet, columns)
            rows = rows if rows.max() <= column.last_row else np.where(rows <= column.last_row, rows, 0)  # it is blank
            return column.kind_array[rows], column.numbers[rows]
        area = Area(sheet, int(rows.min()), int(columns.min()), int(rows.max()), int(columns.max()))
        if rows.size < 4 * area.width or rows.size * 50 < area.size:
            return None
        found = {index - area.left: column for index, column in self.columns_in(area)}
        around = RangeArray(area, (area.height, area.width), found, self._arithmetic)
        places = rows - area.top, columns - area.left
        return around.kinds[places], around.doubles[places]

    def _assemble(self, area: Area) -> "RangeArray":
        sheet, top, left, bottom, right = area
        columns, last_row, index = {}, 0, 0
        for index, column in self.columns_in(area):
            kinds = column.kinds
            if kinds.find(cells.PENDING, top, bottom + 1) > 0:
                raise NotReady(area)
            if column.objects and (row := kinds.find(cells.UNSUPPORTED, top, bottom + 1)) > 0:
                self.read_cell(sheet, row, index)
            columns[index - left] = column
            if len(kinds) > last_row:
                last_row = len(kinds) - 1
        stored = _clipped(top, bottom, last_row), _clipped(left, right, index)
        check_size(*stored)
        return RangeArray(area, stored, columns, self._arithmetic)


def _clipped(first: int, last: int, last_used: int) -> int:
    """How many rows or columns to store. If clipped, the last of them is blank."""
    return last - first + 1 if last <= last_used + _MARGIN else min(max(last_used - first + 2, 2), last - first + 1)


class RangeArray(Array):
    """The values of a range. Numbers and errors are found without making a Python object of each cell."""

    from_cells = True

    def __init__(self, area: Area, stored: tuple[int, int], columns: dict[int, Column], arithmetic: Arithmetic) -> None:
        _, top, left, bottom, right = area
        self.shape = bottom - top + 1, right - left + 1
        self._top, self._columns, self._exact = top, columns, arithmetic.digits is not None
        height, width = stored
        rows = slice(top, top + height)
        if width == len(columns) == 1 and top + height <= len(columns[0].kinds):
            self._kinds, self.doubles = columns[0].kinds[rows], columns[0].numbers[rows, None]
            return
        kinds, doubles = self._kinds, self.doubles = bytearray(height * width), np.zeros(stored)
        for offset, column in columns.items():
            if height > 1:
                marks = column.kinds[rows]
                kinds[offset : offset + len(marks) * width : width] = marks
                doubles[: len(marks), offset] = column.numbers[rows]
            elif top < len(column.kinds) and (kind := column.kinds[top]):
                kinds[offset], doubles[0, offset] = kind, column.number(top)

    @property
    def kinds(self) -> NDArray[np.uint8]:
        return np.ndarray(self.doubles.shape, np.uint8, self._kinds)

    @cached_property
    def data(self) -> Data:  # type: ignore[override]
        if self._holds_only_doubles:
            return self.doubles
        if self._exact:
            return self._exact_rows(0)
        kinds = self.kinds
        data, is_number = np.full(kinds.shape, None, object), kinds == cells.NUMBER
        data[is_number] = self.doubles[is_number]
        for row, offset in np.argwhere(kinds > cells.NUMBER).tolist():
            data[row, offset] = self._columns[offset][self._top + row]
        return data

    def continue_from(self, above: "RangeArray") -> None:
        """Take over the values of the range that ends a row higher, as that of the last running total does."""
        if "data" in vars(above) and above.stored_shape == above.shape and self.stored_shape == self.shape:
            self.data = np.concatenate((above.data, self._exact_rows(above.height)))

    def _exact_rows(self, start: int) -> Data:
        height, width = self.stored_shape
        data = np.empty((height - start, width), object)
        for offset, column in self._columns.items():
            values = map(column.__getitem__, range(self._top + start, self._top + height))
            data[:, offset] = np.fromiter(
                [exact_number(value) if type(value) is float else value for value in values], object, len(data)
            )
        return data

    @property
    def _holds_only_doubles(self) -> bool:
        return not self._exact and self._kinds.count(cells.NUMBER) == len(self._kinds)

    @property
    def varies(self) -> bool:
        """True if some cell holds a value for each scenario of a batch."""
        return self.memo("varies", lambda: cells.VARYING in self._kinds)

    @property
    def stored_shape(self) -> tuple[int, int]:
        return self.doubles.shape

    def first_error(self) -> ExcelError | None:
        position = self._kinds.find(cells.ERROR)
        if position < 0:
            return None
        row, offset = divmod(position, self.doubles.shape[1])
        error = self._columns[offset][self._top + row]
        return error if isinstance(error, ExcelError) else None

    def number_mask(self) -> NDArray[np.bool_]:
        return np.frombuffer(self._kinds.translate(_IS_NUMBER), np.bool_)

    def blank_mask(self) -> NDArray[np.bool_]:
        return np.equal(self.kinds, cells.BLANK).ravel()

    def numbers(self) -> Data:
        if self._exact:
            count, data = self._kinds.translate(_IS_NUMBER).count(True), self.data.ravel()
            return data if count == len(data) else data[self.number_mask()] if count else np.empty(0)
        return self.doubles.ravel() if self._holds_only_doubles else self.doubles.ravel()[self.number_mask()]
