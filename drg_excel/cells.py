"""Cell values stored by column, so that one cell and a run of cells are both quick to read."""

from collections.abc import Iterator
from typing import Final

import numpy as np
from numpy.typing import NDArray

from drg_excel.values import ExcelError, Scalar

# What each cell holds. NUMBER is in `numbers`; those from TEXT to UNSUPPORTED are in `objects`.
BLANK: Final = 0
NUMBER: Final = 1
FALSE: Final = 2
TRUE: Final = 3
TEXT: Final = 4
ERROR: Final = 5
EXACT: Final = 6  # one of the oracle's numbers
VARYING: Final = 7  # a value for each scenario of a batch
UNSUPPORTED: Final = 8
PENDING: Final = 9  # a formula that is not calculated yet

_MOST_CHANGES = 32


class Column:
    """The cells of one column, indexed by row. Index 0 is unused, and the rows past the end are empty."""

    __slots__ = ("_shares_objects", "changes", "kinds", "objects", "stored")

    def __init__(self, last_row: int = 0) -> None:
        self.kinds = bytearray(last_row + 1)
        self.stored: NDArray[np.float64] = np.zeros(last_row + 1)
        """A fork shares it with its original, so use `numbers` or `number`."""
        self.changes: dict[int, float] | None = None
        """While it is shared, the numbers that differ from it, by row."""
        self.objects: dict[int, Scalar] = {}
        """A copy shares it until either is given an object, so once a column is built, never change it in place."""
        self._shares_objects = False

    @property
    def numbers(self) -> NDArray[np.float64]:
        """The column's own array, to read or to write."""
        if (changes := self.changes) is not None:
            own = self.stored.copy()
            for row, number in changes.items():
                own[row] = number
            self.numbers = own
        return self.stored

    @numbers.setter
    def numbers(self, numbers: NDArray[np.float64]) -> None:
        self.stored = numbers  # first, since another thread may be reading
        self.changes = None

    @property
    def last_row(self) -> int:
        return len(self.kinds) - 1

    @property
    def kind_array(self) -> NDArray[np.uint8]:
        """A writable NumPy view of `kinds`."""
        return np.frombuffer(self.kinds, np.uint8)

    def number(self, row: int) -> float:
        changes = self.changes
        return changes[row] if changes and row in changes else self.stored.item(row)

    def __getitem__(self, row: int) -> Scalar:
        kind = self.kinds[row] if row < len(self.kinds) else BLANK
        if kind == NUMBER:
            return self.number(row)
        if kind >= TEXT:
            return self.objects[row]
        return None if kind == BLANK else kind == TRUE

    def __setitem__(self, row: int, value: Scalar) -> None:
        if row >= len(self.kinds):
            self.extend_to(row)
        if type(value) is float:
            self.put_number(row, value)
            return
        kind = self.kinds[row] = TEXT if type(value) is str else kind_of(value)
        if kind >= TEXT:
            self.put_object(row, kind, value)

    def put_number(self, row: int, number: float) -> None:
        """The short way, for a row that there is room for."""
        self.kinds[row] = NUMBER
        if self.changes is None:
            self.stored[row] = number
        elif len(self.changes) < _MOST_CHANGES:
            self.changes[row] = number
        else:
            self.numbers[row] = number

    def put_object(self, row: int, kind: int, value: Scalar) -> None:
        """Likewise."""
        if self._shares_objects:
            self.objects, self._shares_objects = self.objects.copy(), False
        self.kinds[row], self.objects[row] = kind, value

    def extend_to(self, last_row: int) -> None:
        """Make room. Each call copies the column, so a caller that knows the last row says so once."""
        extra = last_row - self.last_row
        if extra > 0:
            self.kinds = self.kinds + bytes(extra)
            self.numbers = np.concatenate((self.numbers, np.zeros(extra)))

    def used_rows(self) -> list[int]:
        rows: list[int] = np.flatnonzero(self.kind_array).tolist()
        return rows

    def items(self) -> Iterator[tuple[int, Scalar]]:
        return ((row, self[row]) for row in self.used_rows())

    def copy(self) -> "Column":
        twin = self.fork()
        twin.numbers = twin.stored.copy()
        return twin

    def fork(self) -> "Column":
        """A copy of a column that will not change any more. It is cheap while few of its numbers are changed."""
        twin = Column.__new__(Column)
        twin.kinds, twin.objects = self.kinds.copy(), self.objects
        twin.stored, twin.changes = self.stored if self.changes is None else self.numbers, {}
        twin._shares_objects = self._shares_objects = True
        return twin


def kind_of(value: object) -> int:
    if value is None:
        return BLANK
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, float):
        return NUMBER
    if isinstance(value, str):
        return TEXT
    if isinstance(value, ExcelError):
        return UNSUPPORTED if value.unsupported else ERROR
    return VARYING if isinstance(value, np.ndarray) else EXACT
