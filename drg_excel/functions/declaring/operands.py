"""What a function can be given besides the value of a cell: arrays, references, LAMBDAs and omitted arguments."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Final, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from drg_excel import limits
from drg_excel.addresses import Area
from drg_excel.errors import Unsupported
from drg_excel.values import CALC, ExcelError, Failure, Scalar, is_number

T = TypeVar("T")
LARGEST_ARRAY = ContextVar("largest_array", default=limits.ARRAY_ELEMENTS)
"""Smaller under the oracle, whose numbers take more room."""
_KEPT_PADDING = 200_000
Data: TypeAlias = NDArray[Any]
"""Of dtype float64 (numbers only), bool (truth values only) or object (any scalars, and the oracle's numbers)."""


class Omitted(Enum):
    OMITTED = "omitted"


OMITTED: Final = Omitted.OMITTED


def check_size(rows: int, columns: int) -> None:
    """Call before making an array whose size a formula chooses."""
    if rows * columns > LARGEST_ARRAY.get():
        raise Unsupported(f"an array of {rows:,} by {columns:,} is over the limit of {LARGEST_ARRAY.get():,} values")


def packed(values: Sequence[object]) -> Data:
    """The values as a flat NumPy array of the narrowest dtype that keeps them as they are."""
    types = set(map(type, values))
    if types == {float}:
        return np.array(values, np.float64)
    if types == {bool}:
        return np.array(values, np.bool_)
    return np.fromiter(values, object, len(values))


class Array:
    """A rectangle of scalars, never empty and never changed.

    A *clipped* array stands for a larger one: `shape` exceeds that of `data`, whose last row and column are
    understood to repeat. This is how A:A costs only what its used cells cost.
    """

    def __init__(self, data: Data, shape: tuple[int, int] | None = None, *, from_cells: bool = False) -> None:
        if not data.size:
            raise Failure(CALC, "an array cannot be empty")
        self.data = data
        self.shape: tuple[int, int] = shape or data.shape
        self.from_cells = from_cells
        """True if it was read from a reference, and not calculated."""

    @staticmethod
    def of(rows: Sequence[Sequence[Scalar]]) -> "Array":
        return Array.filled([value for row in rows for value in row], (len(rows), len(rows[0]) if rows else 0))

    @staticmethod
    def filled(values: Sequence[Scalar], shape: tuple[int, int]) -> "Array":
        return Array(packed(values).reshape(shape))

    @staticmethod
    def single(value: Scalar) -> "Array":
        return Array(np.array([[value]])) if type(value) is float else Array.filled([value], (1, 1))

    @property
    def height(self) -> int:
        return self.shape[0]

    @property
    def width(self) -> int:
        return self.shape[1]

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def stored_shape(self) -> tuple[int, int]:
        return self.data.shape

    def at(self, row: int, column: int) -> Scalar:
        """Return the value at a row and a column, which count from 0."""
        height, width = self.data.shape
        value: Scalar = self.data.item(min(row, height - 1), min(column, width - 1))
        return value

    def flat(self) -> list[Scalar]:
        """The stored values, row by row."""
        values: list[Scalar] = self.data.ravel().tolist()
        return values

    def rows(self) -> list[list[Scalar]]:
        rows: list[list[Scalar]] = self.data.tolist()
        return rows

    def first_error(self) -> ExcelError | None:
        if self.data.dtype != object:
            return None
        return next((value for value in self.flat() if type(value) is ExcelError), None)

    def number_mask(self) -> NDArray[np.bool_]:
        """Which stored values are numbers, row by row."""
        if self.data.dtype != object:
            return np.full(self.data.size, self.data.dtype == np.float64)
        return np.fromiter(map(is_number, self.flat()), np.bool_, self.data.size)

    def blank_mask(self) -> NDArray[np.bool_]:
        """Which stored values are empty, row by row."""
        if self.data.dtype != object:
            return np.zeros(self.data.size, np.bool_)
        return np.array([value is None for value in self.flat()])

    def numbers(self) -> Data:
        """The stored numbers, row by row, without text, truth values, blanks and errors."""
        if self.data.dtype == np.float64:
            return self.data.ravel()
        numbers = [value for value in self.flat() if is_number(value)]
        return packed(numbers) if numbers else np.empty(0)

    def stored_to(self, height: int, width: int) -> "Array":
        """The same array, with at least so many of its rows and columns written out."""
        stored_height, stored_width = self.stored_shape
        more_rows = max(min(height, self.height) - stored_height, 0)
        more_columns = max(min(width, self.width) - stored_width, 0)
        if not more_rows and not more_columns:
            return self
        check_size(stored_height + more_rows, stored_width + more_columns)

        def pad() -> Array:
            data = np.pad(self.data, ((0, more_rows), (0, more_columns)), mode="edge")
            return Array(data, self.shape, from_cells=self.from_cells)

        return self.memo(("padded", more_rows, more_columns), pad) if more_rows < _KEPT_PADDING else pad()

    def unclipped(self) -> "Array":
        return self.stored_to(*self.shape)

    def memo(self, key: Hashable, build: Callable[[], T]) -> T:
        """Keep something derived from the array, such as a lookup index. The engine reuses the arrays of ranges."""
        memos: dict[Hashable, T] = self.__dict__.setdefault("_memos", {})
        if key not in memos:
            memos[key] = build()
        return memos[key]


def aligned(arrays: Iterable[Array]) -> list[Array]:
    """The arrays, clipped alike, so that those of one shape also store the same shape."""
    arrays = list(arrays)
    height = max(array.stored_shape[0] for array in arrays)
    width = max(array.stored_shape[1] for array in arrays)
    return [array.stored_to(height, width) for array in arrays]


@dataclass(unsafe_hash=True, slots=True)  # never changed, but a frozen one takes twice as long to make
class Reference:
    """Cells that have not been read yet. A union or a 3-D reference has several areas."""

    areas: tuple[Area, ...]


class Lambda:
    """A function as a value. The engine supplies the kinds."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class MaskedLambda(ExcelError):
    """How a LAMBDA in an array looks to a function that moves elements about. The engine takes it off again."""

    behind: Lambda = field(kw_only=True, compare=False)


class Stack(NamedTuple):
    """One argument of a function, in every lane at once."""

    values: Data
    """Of shape (rows, columns, lanes) and dtype float64 or bool."""
    direct: bool
    """True of a single value that is neither a reference nor an array."""
    left_out: Data | None = None
    """The rows of text and blanks that a `Values` argument holds besides."""
    from_cells: bool = False
    """True if it is known to be a range."""


Operand: TypeAlias = Scalar | Array | Reference | Lambda | Omitted
