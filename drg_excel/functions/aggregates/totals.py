"""Sums, products, averages and extremes of a list of arguments."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from drg_excel.functions.declaring.collecting import (
    numbers_in,
    numbers_in_a,
    numbers_to_average_a,
    total,
    total_by_lane,
)
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import over_numbers
from drg_excel.functions.declaring.operands import Data
from drg_excel.functions.declaring.parameters import LongValues
from drg_excel.functions.rules.arithmetic import NEAR, SNAP_ULPS, flushed, snapped
from drg_excel.values import DIV0, Failure, Scalar, is_number


def snapped_total(numbers: Data) -> float:
    """Excel takes a last addition that leaves only rounding error for zero."""
    if not len(numbers):
        return 0.0
    before = total(numbers[:-1])
    return snapped(before + numbers.item(-1), before)


def divided(amount: float, count: int) -> float:
    if not count:
        raise Failure(DIV0, "there are no numbers to average")
    return amount / count


def least(numbers: Data) -> float:
    return numbers.item(numbers.argmin()) if len(numbers) else 0.0


def greatest(numbers: Data) -> float:
    return numbers.item(numbers.argmax()) if len(numbers) else 0.0


def is_not_zero(value: Scalar) -> bool:
    return is_number(value) and value != 0


def _never(_: Scalar) -> bool:
    return False


def _snapped_by_lane(numbers: Data) -> Data:
    before = total_by_lane(numbers[:-1])
    result: Data = before + numbers[-1]
    if not np.count_nonzero(abs(result) <= NEAR * abs(before)):
        return result
    # Halved first, because NumPy finds no spacing after the largest double.
    return np.where(np.abs(result) < 2 * SNAP_ULPS * np.spacing(np.abs(before) / 2), 0.0, result)


def multiplied(factors: Iterable[Any]) -> Any:
    """Numbers or arrays, from left to right. A denormal product on the way is zero."""
    return reduce(lambda product, factor: flushed(product * factor), factors)


@function("SUM", lanes=over_numbers(_snapped_by_lane))
def sum_(*numbers: LongValues) -> float:
    """The total of the numbers."""
    return snapped_total(numbers_in(numbers, is_not_zero))


@function("AVERAGE", lanes=over_numbers(lambda rows: _snapped_by_lane(rows) / len(rows)))
def average(*numbers: LongValues) -> float:
    """The arithmetic mean of the numbers."""
    found = numbers_in(numbers)
    return divided(snapped_total(found), len(found))


@function("AVERAGEA")
def average_a(*values: LongValues) -> float:
    """The arithmetic mean, with text and FALSE as 0 and TRUE as 1."""
    found = numbers_to_average_a(values)
    return divided(snapped_total(found), len(found))


@function("SUMSQ", lanes=over_numbers(lambda rows: total_by_lane(flushed(rows * rows))))
def sum_of_squares(*numbers: LongValues) -> float:
    """The total of the squares of the numbers."""
    found = numbers_in(numbers, is_not_zero)
    return total(flushed(found * found))


@function("PRODUCT", lanes=over_numbers(multiplied))
def product(*numbers: LongValues) -> float:
    """The numbers multiplied together; 0 if there are none."""
    found: list[float] = numbers_in(value for value in numbers if value is not None).tolist()
    result: float = multiplied(found) if found else 0.0
    return result


@function("MIN", lanes=over_numbers(np.minimum.reduce))
def minimum(*numbers: LongValues) -> float:
    """The smallest of the numbers; 0 if there are none."""
    return least(numbers_in(numbers, _never))


@function("MAX", lanes=over_numbers(np.maximum.reduce))
def maximum(*numbers: LongValues) -> float:
    """The largest of the numbers; 0 if there are none."""
    return greatest(numbers_in(numbers, _never))


@function("MINA")
def minimum_a(*values: LongValues) -> float:
    """The smallest value, with text and FALSE as 0 and TRUE as 1."""
    return least(numbers_in_a(values))


@function("MAXA")
def maximum_a(*values: LongValues) -> float:
    """The largest value, with text and FALSE as 0 and TRUE as 1."""
    return greatest(numbers_in_a(values))
