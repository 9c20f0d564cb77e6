"""Keep some of an array's rows or columns."""

from collections.abc import Sequence

import numpy as np

from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import OMITTED, Array, Operand, check_size
from drg_excel.functions.declaring.parameters import Host, Integer, LongTable, Table
from drg_excel.functions.declaring.range_parts import RangeOperand, RawTable, as_region, part_of, shape_of, values_of
from drg_excel.functions.lookup.value_index import Marks
from drg_excel.functions.rules.coercion import to_integer, to_logical
from drg_excel.values import CALC, REF, VALUE, Failure

_START, _END = 1, 2


@function("TAKE", rearranges=True, empty_is_default=True)
def take(array: RawTable, rows: Integer | None = None, columns: Integer | None = None) -> RangeOperand:
    """The first so many rows and columns, or the last if the count is negative."""
    region = as_region(array)
    height, width = shape_of(region)
    return part_of(region, _taken(range(height), rows), _taken(range(width), columns))


@function("DROP", rearranges=True)
def drop(array: RawTable, rows: Integer, columns: Integer = 0) -> RangeOperand:
    """The array without its first so many rows and columns, or without its last if the count is negative."""
    region = as_region(array)
    height, width = shape_of(region)
    return part_of(region, _left_over(range(height), rows), _left_over(range(width), columns))


@function("TRIMRANGE", empty_is_default=True)
def trim_range(host: Host, array: RawTable, trim_rows: Integer = 3, trim_columns: Integer = 3) -> RangeOperand:
    """The range without its blank rows and columns at the start (1), at the end (2) or at both (3)."""
    region = as_region(array)
    values = values_of(host, region)
    used = ~values.blank_mask().reshape(values.stored_shape)
    rows = _trimmed(used.any(axis=1), values.height, trim_rows)
    columns = _trimmed(used.any(axis=0), values.width, trim_columns)
    if not rows or not columns:
        raise Failure(REF, "every cell is blank")
    return part_of(region, rows, columns)


@function("_TRO_LEADING")
def trim_leading(host: Host, cells: RawTable) -> RangeOperand:
    """How a file stores A1.:A9."""
    return trim_range(host, cells, 1, 1)


@function("_TRO_TRAILING")
def trim_trailing(host: Host, cells: RawTable) -> RangeOperand:
    """How a file stores A1:.A9."""
    return trim_range(host, cells, 2, 2)


@function("_TRO_ALL")
def trim_all(host: Host, cells: RawTable) -> RangeOperand:
    """How a file stores A1.:.A9."""
    return trim_range(host, cells)


@function("CHOOSEROWS", rearranges=True)
def choose_rows(array: Table, row: Table, *more: Table) -> Array:
    """The rows with the given numbers. A negative number counts from the end."""
    rows = _indexes([row, *more], array.height)
    check_size(len(rows), array.width)
    return Array(array.data[rows])


@function("CHOOSECOLS", rearranges=True)
def choose_columns(array: LongTable, column: Table, *more: Table) -> Array:
    """The columns with the given numbers. A negative number counts from the end."""
    columns = _indexes([column, *more], array.width)
    data = array.stored_to(1, array.width).data
    check_size(len(data), len(columns))
    return Array(data[:, columns], (array.height, len(columns)))


@function("FILTER", empty_is_default=True)
def filter_(array: LongTable, include: LongTable, if_empty: RawTable = OMITTED) -> Operand:
    """The rows or columns for which a condition holds."""
    if include.shape == (array.height, 1):
        marks = _truths(include)
        kept = array.stored_to(len(marks), array.width).data[: len(marks)][marks]
    elif include.shape == (1, array.width):
        marks = _truths(include)
        kept = array.stored_to(array.height, len(marks)).data[:, : len(marks)][:, marks]
    elif include.size == 1:
        kept = array.unclipped().data if _truths(include)[0] else np.empty(0)
    else:
        raise Failure(VALUE, "the condition is not a row or column of the array's size")
    if kept.size:
        return Array(kept)
    if if_empty is OMITTED:
        raise Failure(CALC, "nothing meets the condition")
    return if_empty


def _taken(places: range, count: int | None) -> range:
    return places if count is None else places[:count] if count >= 0 else places[count:]


def _left_over(places: range, count: int) -> range:
    return places[count:] if count >= 0 else places[:count]


def _trimmed(used: Marks | np.bool_, length: int, ends: int) -> range:
    if not 0 <= ends <= _START | _END:
        raise Failure(VALUE, "what to trim is not 0, 1, 2 or 3")
    places = np.flatnonzero(used)
    if not len(places):
        return range(0 if ends else length)
    stop = length if places[-1] == used.size - 1 else places[-1] + 1
    return range(places[0] if ends & _START else 0, stop if ends & _END else length)


def _indexes(numbers: Sequence[Array], length: int) -> list[int]:
    if any(1 not in array.shape for array in numbers):
        raise Failure(VALUE, "the numbers to choose are not a single row or column")
    chosen = [to_integer(value) for array in numbers for value in array.flat()]
    if not all(0 < abs(number) <= length for number in chosen):
        raise Failure(VALUE, f"a number to choose is 0, or is beyond the {length} that there are")
    return [number - 1 if number > 0 else number for number in chosen]


def _truths(include: Array) -> Marks:
    """Return the conditions as truth values, as far as the last one that can be true."""
    include = written_out(include, to_logical)
    if include.data.dtype != object:
        return include.data.ravel().astype(np.bool_)
    return np.array(list(map(to_logical, include.flat())))
