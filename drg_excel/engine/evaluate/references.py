"""Compile references, and the operators that combine them."""

from functools import reduce
from operator import itemgetter
from typing import Any

import numpy as np

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.lanes import LaneReference, Value
from drg_excel.engine.evaluate.names import Names
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Data, Reference
from drg_excel.values import NULL, VALUE, ExcelError, Failure

NOT_A_REFERENCE = ExcelError(VALUE, "a reference is needed")


def cell_value(node: tree.Range, names: Names, slot: int | None) -> Code:
    """The value of one cell, without the detour of a Reference. With a slot, the place says which cell."""
    sheet = names.sheets(node.sheet)[0] if node.sheet else None
    own, row_is_fixed, column_is_fixed = node.numbers, node.rows[0].fixed, node.columns[0].fixed

    def read(place: EvalContext, variables: Variables) -> Value:
        row, column = own if slot is None else place.slots[slot]
        home = place.sheet if sheet is None else sheet
        if not place.count:
            row = row if row_is_fixed else (place.row + row - 1) % LAST_ROW + 1
            column = column if column_is_fixed else (place.column + column - 1) % LAST_COLUMN + 1
            value = place.store.read_cell(home, row, column)
            return value if type(value) is not np.ndarray else place.read_cell(home, row, column)
        if place.rectangle and not (row_is_fixed and column_is_fixed):
            numbers = _numbers_beside(place, place.rectangle, home, (row, row_is_fixed), (column, column_is_fixed))
            if numbers is not None:
                return numbers
        row = row if row_is_fixed else _moved(row, place.row, LAST_ROW)
        column = column if column_is_fixed else _moved(column, place.column, LAST_COLUMN)
        if type(row) is int and type(column) is int:
            return place.read_cell(home, row, column)
        return place.read(LaneReference(home, (row, column, row, column)))

    return read


def _numbers_beside(
    place: EvalContext, copies: Area, sheet: int, row: tuple[int, bool], column: tuple[int, bool]
) -> Data | None:
    """What a reference to one cell gives in a whole rectangle of copies, if that is several cells, and all numbers."""
    _, top, left, bottom, right = copies
    height, width = bottom - top + 1, right - left + 1
    first_row, rows = (row[0], 1) if row[1] else (top + row[0], height)
    first_column, columns = (column[0], 1) if column[1] else (left + column[0], width)
    numbers = place.store.read_numbers(sheet, first_row, first_column, rows, columns) if rows * columns > 1 else None
    if numbers is None or len(numbers) == place.count:
        return numbers
    return numbers.repeat(height) if rows < height else np.concatenate([numbers] * width)


def cell_range(node: tree.Range, names: Names, slot: int | None) -> Code:
    sheets = names.sheets(node.sheet) if node.sheet else None
    if sheets is not None and slot is None and node.is_fixed:
        reference = Reference(tuple(node.at(sheet, 1, 1) for sheet in sheets))
        return lambda place, variables: reference
    own, rows, columns = node.numbers, node.rows, node.columns

    def locate(place: EvalContext, variables: Variables) -> Value:
        numbers = own if slot is None else place.slots[slot]
        top, bottom = _span(rows, numbers, 0, place.row, LAST_ROW)
        left, right = _span(columns, numbers, len(rows), place.column, LAST_COLUMN)
        homes = sheets or (place.sheet,)
        if type(top) is type(bottom) is type(left) is type(right) is int:
            return Reference(tuple([Area(sheet, top, left, bottom, right) for sheet in homes]))
        if len(homes) > 1:
            return place.lane_by_lane(lambda lane, _: locate(lane, {}), [])
        return LaneReference(homes[0], (top, left, bottom, right))

    if not rows or not columns or (sheets and len(sheets) > 1):
        return locate
    edges_in = itemgetter(0, len(rows) - 1, len(rows), -1)
    top_moves, bottom_moves, left_moves, right_moves = (int(not edge.fixed) for edge in edges_in(rows + columns))

    def locate_in_one_cell(place: EvalContext, variables: Variables) -> Value:
        """A short cut for a rectangle that is the right way round, and does not wrap round the sheet."""
        if not place.count:
            top, bottom, left, right = edges_in(own if slot is None else place.slots[slot])
            top, bottom = top + top_moves * place.row, bottom + bottom_moves * place.row
            left, right = left + left_moves * place.column, right + right_moves * place.column
            if 0 < top <= bottom <= LAST_ROW and 0 < left <= right <= LAST_COLUMN:
                return Reference((Area(sheets[0] if sheets else place.sheet, top, left, bottom, right),))
        return locate(place, variables)

    return locate_in_one_cell


def table_range(node: tree.TableRange, names: Names) -> Code:
    known = names.table_area(node) if node.table else None

    def locate(place: EvalContext, variables: Variables) -> Value:
        if known is None and place.count:
            return place.lane_by_lane(lambda lane, _: locate(lane, {}), [])
        try:
            area = known or names.table_area(node, Area(place.sheet, place.row, place.column, place.row, place.column))
        except Failure as failure:
            return failure.error
        if "#this row" not in node.parts:
            return Reference((area,))
        inside = area.top <= np.min(place.row) and np.max(place.row) <= area.bottom
        if type(place.row) is int:
            row = Reference((area._replace(top=place.row, bottom=place.row),))
            return row if inside else ExcelError(VALUE, "the formula is not in one of the table's rows")
        if not inside:
            return place.lane_by_lane(lambda lane, _: locate(lane, {}), [])
        return LaneReference(
            area.sheet, (place.row, area.left, place.row, area.left if area.width == 1 else area.right)
        )

    return locate


def combine(symbol: str, left: Code, right: Code) -> Code:
    """The range (colon), intersection (space) or union (comma) of two references."""

    def apply(place: EvalContext, operands: list[Value]) -> Value:
        if any(map(lanes.varies, operands)):
            return place.lane_by_lane(apply, operands)
        for operand in operands:
            if type(operand) is not Reference:
                return operand if isinstance(operand, ExcelError) else NOT_A_REFERENCE
        first, second = (operand.areas for operand in operands)
        if len({area.sheet for area in first + second}) > 1:
            return ExcelError(VALUE, "the references are on different sheets")
        if symbol == ",":
            return Reference(first + second)
        if symbol == ":":
            return Reference((reduce(Area.span, first + second),))
        shared = tuple(overlap for one in first for other in second if (overlap := one.overlap(other)))
        return Reference(shared) if shared else ExcelError(NULL, "the ranges do not intersect")

    return lambda place, variables: apply(place, [left(place, variables), right(place, variables)])


def _moved(distance: int, origin: Any, last: int) -> Any:
    """As in Excel, a relative edge wraps round the sheet."""
    return (origin + (distance - 1)) % last + 1 if distance else origin


def _span(
    edges: tuple[tree.Edge, ...], numbers: tuple[int, ...], start: int, origin: Any, last: int
) -> tuple[Any, Any]:
    """The edges say only which are fixed. Their numbers begin at `start`."""
    if not edges:
        return 1, last
    first = numbers[start] if edges[0].fixed else _moved(numbers[start], origin, last)
    if len(edges) == 1 or (edges[0].fixed == edges[1].fixed and numbers[start] == numbers[start + 1]):
        return first, first
    second = numbers[start + 1] if edges[1].fixed else _moved(numbers[start + 1], origin, last)
    if type(first) is int and type(second) is int:
        return (first, second) if first <= second else (second, first)
    return np.minimum(first, second), np.maximum(first, second)
