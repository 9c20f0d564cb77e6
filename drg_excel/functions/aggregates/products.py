"""Sums over the corresponding elements of several arrays."""

import numpy as np

from drg_excel.functions.aggregates.totals import is_not_zero, multiplied
from drg_excel.functions.declaring.collecting import raise_first_error, total, total_by_lane, written_out
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import rows_of
from drg_excel.functions.declaring.operands import Array, Data, Stack, aligned
from drg_excel.functions.declaring.parameters import LongTable
from drg_excel.functions.lookup.value_index import BLANK, TEXT, filled_with, kind_of
from drg_excel.values import DIV0, NA, VALUE, Failure, is_number


def _sum_product_lanes(*stacks: Stack) -> Data | None:
    shape = stacks[0].values.shape[:2]
    if any(stack.values.shape[:2] != shape or stack.values.dtype == np.bool_ for stack in stacks):
        return None
    return total_by_lane(multiplied(map(rows_of, stacks)))


@function("SUMPRODUCT", lanes=_sum_product_lanes)
def sum_product(*arrays: LongTable) -> float:
    """The total of the products of corresponding elements. Whatever is not a number counts as 0."""
    first = arrays[0]
    if any(array.shape != first.shape for array in arrays):
        raise Failure(VALUE, "the arrays differ in size")
    _refuse_single_text(*arrays)
    stored = aligned(arrays)
    products = multiplied(map(_zero_filled, stored)).reshape(stored[0].stored_shape)
    return total(written_out(Array(products, first.shape), is_not_zero).data.ravel())


@function("SUMX2MY2")
def sum_of_differences_of_squares(array_x: LongTable, array_y: LongTable) -> float:
    """The total of x² − y² over the pairs of numbers."""
    x, y = _pairs(array_x, array_y)
    return total(x * x - y * y)


@function("SUMX2PY2")
def sum_of_sums_of_squares(array_x: LongTable, array_y: LongTable) -> float:
    """The total of x² + y² over the pairs of numbers."""
    x, y = _pairs(array_x, array_y)
    return total(x * x + y * y)


@function("SUMXMY2")
def sum_of_squared_differences(array_x: LongTable, array_y: LongTable) -> float:
    """The total of (x − y)² over the pairs of numbers."""
    x, y = _pairs(array_x, array_y)
    return total((x - y) * (x - y))


def _refuse_single_text(*arrays: Array) -> None:
    if arrays[0].size == 1 and any(kind_of(array.at(0, 0)) in (TEXT, BLANK) for array in arrays):
        raise Failure(VALUE, "a single value is text or blank")


def _zero_filled(array: Array) -> Data:
    raise_first_error(array)
    return filled_with(0.0, array)


def _pairs(array_x: Array, array_y: Array) -> tuple[Data, Data]:
    """The elements at the places where both arrays hold a number."""
    if array_x.size != array_y.size:
        raise Failure(NA, "the arrays differ in size")
    if array_x.shape == array_y.shape:
        array_x, array_y = aligned(written_out(array, is_number) for array in (array_x, array_y))
    else:
        array_x, array_y = array_x.unclipped(), array_y.unclipped()
    x, y = _zero_filled(array_x), _zero_filled(array_y)
    both = array_x.number_mask() & array_y.number_mask()
    if not both.any():
        _refuse_single_text(array_x, array_y)
        raise Failure(DIV0, "there is no pair of numbers")
    return x[both], y[both]
