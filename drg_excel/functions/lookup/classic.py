"""MATCH, VLOOKUP, HLOOKUP and LOOKUP."""

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Cell
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import OMITTED, Array, Operand
from drg_excel.functions.declaring.parameters import Host, Logical, LongRange, LongTable, NearInteger, NotError, Number
from drg_excel.functions.declaring.range_parts import (
    RangeOperand,
    RawRange,
    RawTable,
    as_region,
    part_of,
    shape_of,
    values_of,
)
from drg_excel.functions.lookup.searching import bisect_rising, find_pattern, scan_falling, value_at
from drg_excel.functions.lookup.value_index import memoised
from drg_excel.values import NA, REF, VALUE, Failure, Scalar


@function("MATCH")
def match(lookup_value: NotError, lookup_array: LongRange, match_type: Number = 1.0) -> int:
    """The position of a value (type 0), of the last not above it (1), or of the last not below it (−1)."""
    if 1 not in lookup_array.shape:
        raise Failure(NA, "the array to search is not a single row or column")
    return _position(lookup_value, lookup_array, match_type) + 1


@function("VLOOKUP")
def vertical_lookup(
    host: Host, lookup_value: NotError, table: RawRange, column: NearInteger, approximate: Logical = True
) -> Scalar:
    """The value in the given column of the row that is found by its first cell."""
    region = _table(table)
    height, width = shape_of(region)
    keys = (
        _first_column(region)
        if isinstance(region, Array)
        else values_of(host, part_of(region, range(height), range(1)))
    )
    return _element(host, region, _position(lookup_value, keys, approximate), _checked(column, width))


@function("HLOOKUP")
def horizontal_lookup(
    host: Host, lookup_value: NotError, table: RawRange, row: NearInteger, approximate: Logical = True
) -> Scalar:
    """The value in the given row of the column that is found by its first cell."""
    region = _table(table)
    height, width = shape_of(region)
    keys = _first_row(region) if isinstance(region, Array) else values_of(host, part_of(region, range(1), range(width)))
    column = _position(lookup_value, keys, approximate)
    return _element(host, region, _checked(row, height), column)


@function("LOOKUP")
def lookup(host: Host, lookup_value: NotError, lookup_array: LongTable, results: RawTable = OMITTED) -> Scalar:
    """The result beside the last value not above the one sought, in a sorted list."""
    is_wide = lookup_array.width > lookup_array.height
    position = _position(lookup_value, _first_row(lookup_array) if is_wide else _first_column(lookup_array), 1)
    if results is OMITTED:
        row, column = (lookup_array.height - 1, position) if is_wide else (position, lookup_array.width - 1)
        return lookup_array.at(row, column)
    region = as_region(results)
    height, width = shape_of(region)
    if height > 1 and width > 1:
        raise Failure(NA, "the results are not a single row or column")
    if isinstance(region, Array):
        if position >= region.size:
            raise Failure(NA, "there are fewer results than values to search")
        return value_at(region, position)
    # A range that is too short is read past its end.
    sheet, row, column = region.areas[0].first
    cell = Cell(sheet, row + position, column) if height > 1 else Cell(sheet, row, column + position)
    if cell.row > LAST_ROW or cell.column > LAST_COLUMN:
        raise Failure(NA, "the result would lie beyond the sheet")
    return host.read(cell.area).at(0, 0)


def _table(table: Operand) -> RangeOperand:
    if isinstance(table, str):
        raise Failure(VALUE, "text stands where a table is needed")
    return as_region(table)


def _element(host: Host, table: RangeOperand, row: int, column: int) -> Scalar:
    """Read one cell of a table. The rest is not read, so it may depend on the lookup without making a loop."""
    return values_of(host, part_of(table, range(row, row + 1), range(column, column + 1))).at(0, 0)


def _position(target: Scalar, vector: Array, match_type: float) -> int:
    """Find a value as MATCH does. An empty cell is sought as 0, and so never finds another empty cell."""
    search = bisect_rising if match_type > 0 else scan_falling if match_type < 0 else find_pattern
    position = search(0.0 if target is None else target, vector)
    if position is None:
        raise Failure(NA, "the value was not found")
    return position


def _checked(number: int, length: int) -> int:
    if number < 1:
        raise Failure(VALUE, "the row or column number is less than 1")
    if number > length:
        raise Failure(REF, f"the row or column number is beyond the table's {length}")
    return number - 1


@memoised
def _first_column(table: Array) -> Array:
    return Array(table.data[:, :1], (table.height, 1))


@memoised
def _first_row(table: Array) -> Array:
    return Array(table.data[:1], (1, table.width))
