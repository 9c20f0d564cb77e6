"""Make arrays, join them and change their shape."""

from collections.abc import Sequence

import numpy as np

from drg_excel.addresses import LAST_ROW
from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array, Data, MaskedLambda, aligned, check_size, packed
from drg_excel.functions.declaring.parameters import (
    AnyScalar,
    Integer,
    Logical,
    LongArrayValues,
    LongTable,
    NearNumber,
    Number,
    Table,
    Values,
)
from drg_excel.functions.rules.coercion import not_error
from drg_excel.values import NA, NUM, VALUE, ExcelError, Failure, Scalar

_PADDING = ExcelError(NA, "the array has no value here")
_BLANKS, _ERRORS = 1, 2


@function("SEQUENCE", empty_is_default=True)
def sequence(rows: NearNumber = 1, columns: NearNumber = 1, start: Number = 1.0, step: Number = 1.0) -> Array:
    """Evenly spaced numbers, row by row."""
    rows, columns = int(rows), int(columns)
    if rows < 0 or columns < 0 or rows > LAST_ROW or columns > LAST_ROW:
        raise Failure(VALUE, "the number of rows or columns is negative or too large")
    check_size(rows, columns)
    # Excel adds the step again and again, and so gathers rounding error.
    steps = np.full(rows * columns, step, packed([start, step]).dtype)
    steps[:1] = start
    return Array(np.add.accumulate(steps).reshape(rows, columns))


@function("TRANSPOSE", rearranges=True)
def transpose(array: LongTable) -> Array:
    """The array with its rows as columns."""
    return Array(array.data.T, (array.width, array.height))


@function("VSTACK", rearranges=True)
def stack_vertically(*arrays: LongArrayValues) -> Array:
    """The arrays one below another."""
    return Array(_stacked(list(map(_data_of, arrays))))


@function("HSTACK", rearranges=True)
def stack_horizontally(*arrays: LongArrayValues) -> Array:
    """The arrays side by side."""
    tables = [array for array in arrays if isinstance(array, Array)]
    if len(tables) == len(arrays) and len({table.height for table in tables}) == 1:  # whole columns stay clipped
        data = _stacked([table.stored_to(1, table.width).data.T for table in aligned(tables)]).T
        return Array(data, (tables[0].height, data.shape[1]))
    return Array(_stacked([_data_of(array).T for array in arrays]).T)


@function("EXPAND", rearranges=True, empty_is_default=True)
def expand(
    array: Table, rows: Integer | None = None, columns: Integer | None = None, pad_with: Values = _PADDING
) -> Array:
    """The array, padded below and on the right to the given size."""
    height, width = array.height if rows is None else rows, array.width if columns is None else columns
    if height < array.height or width < array.width:
        raise Failure(VALUE, "the new size is smaller than the array")
    if height > LAST_ROW or width > LAST_ROW:
        raise Failure(NUM, "the new size is too large")
    if isinstance(pad_with, Array):
        if pad_with.size > 1:
            raise Failure(VALUE, "the padding is more than one value")
        pad_with = pad_with.at(0, 0)
    return Array(_padded(array.data, height, width, pad_with))


@function("WRAPROWS", rearranges=True, empty_is_default=True)
def wrap_rows(vector: Table, wrap_count: Integer, pad_with: AnyScalar = _PADDING) -> Array:
    """A row or column, cut into rows of the given length."""
    return Array(_wrapped(vector, wrap_count, pad_with))


@function("WRAPCOLS", rearranges=True, empty_is_default=True)
def wrap_columns(vector: Table, wrap_count: Integer, pad_with: AnyScalar = _PADDING) -> Array:
    """A row or column, cut into columns of the given length."""
    return Array(_wrapped(vector, wrap_count, pad_with).T)


@function("TOCOL")
def to_column(array: LongTable, ignore: Integer = 0, scan_by_column: Logical = False) -> Array:
    """The values as one column. `ignore` leaves out blanks (1), errors (2) or both (3)."""
    return Array(_flattened(array, ignore, scan_by_column).reshape(-1, 1))


@function("TOROW")
def to_row(array: LongTable, ignore: Integer = 0, scan_by_column: Logical = False) -> Array:
    """The values as one row. `ignore` leaves out blanks (1), errors (2) or both (3)."""
    return Array(_flattened(array, ignore, scan_by_column).reshape(1, -1))


def _data_of(value: Array | Scalar) -> Data:
    """Return an argument's values. An error in an array is an element, but one given directly is the result."""
    return (value.unclipped() if isinstance(value, Array) else Array.single(not_error(value))).data


def _stacked(parts: Sequence[Data]) -> Data:
    width = max(part.shape[1] for part in parts)
    check_size(sum(map(len, parts)), width)
    parts = [_padded(part, len(part), width, _PADDING) for part in parts]
    return np.concatenate(parts, dtype=_common_dtype(parts))


def _common_dtype(parts: Sequence[Data]) -> np.dtype[np.generic]:
    """Choose a dtype that keeps every value. NumPy by itself would turn truth values into numbers."""
    dtypes = {part.dtype for part in parts}
    return dtypes.pop() if len(dtypes) == 1 else np.dtype(object)


def _padded(data: Data, height: int, width: int, pad_with: Scalar) -> Data:
    if data.shape == (height, width):
        return data
    check_size(height, width)
    padded = np.full((height, width), pad_with, _common_dtype([data, packed([pad_with])]))
    padded[: data.shape[0], : data.shape[1]] = data
    return padded


def _wrapped(vector: Array, length: int, pad_with: Scalar) -> Data:
    if 1 not in vector.shape:
        raise Failure(VALUE, "the array is not a single row or column")
    if length < 1:
        raise Failure(NUM, "the wrap count is less than 1")
    length = min(length, vector.size)
    count = -(-vector.size // length)
    return _padded(vector.data.reshape(1, -1), 1, count * length, pad_with).reshape(count, length)


def _flattened(array: Array, ignore: int, by_column: bool) -> Data:
    if not 0 <= ignore <= _BLANKS | _ERRORS:
        raise Failure(VALUE, "what to ignore is not 0, 1, 2 or 3")

    def is_kept(value: Scalar) -> bool:
        is_error = isinstance(value, ExcelError) and not isinstance(value, MaskedLambda)
        return not ((ignore & _BLANKS and value is None) or (ignore & _ERRORS and is_error))

    array = written_out(array, is_kept) if ignore & _BLANKS else array.unclipped()
    values = array.data.ravel("F" if by_column else "C")
    if ignore and values.dtype == object:
        return packed([value for value in values.tolist() if is_kept(value)])
    return values
