"""Statistics of a sample's order: medians, percentiles, ranks, modes and frequencies."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from decimal import ROUND_DOWN
from typing import Any

import numpy as np

from drg_excel.functions.declaring.collecting import numbers_in, raise_first_error
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import over_numbers
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.declaring.parameters import Integer, Logical, LongArrayValues, Number, UsedTable, Values
from drg_excel.functions.rounding.digits import rounded_decimal
from drg_excel.functions.rules.arithmetic import compare_numbers, fifteen_digits, in_range
from drg_excel.functions.statistics.samples import at_least, count_of, mean_of
from drg_excel.values import NA, NUM, VALUE, Failure, is_number


def _ascending(sample: Values, if_empty: str = NUM) -> Data:
    """Sort a sample, only once for a range, however many cells ask for a rank or a percentile of it."""

    def sort() -> Data:
        return np.sort(numbers_in([sample]))

    return at_least(1, sample.memo("ascending", sort) if isinstance(sample, Array) else sort(), if_empty)


def _between(ordered: Data, position: float) -> Any:
    """The value at a position that counts from 1; of several samples, one in each column, a row of such values."""
    if compare_numbers(position, 1.0) < 0 or compare_numbers(position, float(len(ordered))) > 0:
        raise Failure(NUM, "the position lies outside the sample")
    whole = max(int(position), 1)
    below, above = ordered[whole - 1], ordered[min(whole, len(ordered) - 1)]
    return below + (position - whole) * (above - below) if position > whole else below


def _interpolated(ordered: Data, position: float) -> float:
    value: float = _between(ordered, position)
    return value


def _middle(numbers: Data) -> Any:
    return _between(np.sort(numbers, axis=0), (len(numbers) + 1) / 2)


@function("MEDIAN", lanes=over_numbers(_middle))
def median(*values: Values) -> float:
    """The middle number, or the mean of the two in the middle."""
    middle: float = _middle(at_least(1, numbers_in(values), NUM))
    return middle


def _check_rank(ordered: Data, k: float) -> None:
    if not 1 <= k <= len(ordered):
        raise Failure(NUM, f"k is not from 1 to {len(ordered)}")


@function("SMALL")
def smallest(sample: Values, k: Number) -> float:
    """The k-th smallest number."""
    ordered = _ascending(sample)
    _check_rank(ordered, k)
    return _interpolated(ordered, math.floor(fifteen_digits(k)))


@function("LARGE")
def largest(sample: Values, k: Number) -> float:
    """The k-th largest number."""
    ordered = _ascending(sample)
    _check_rank(ordered, k)
    return _interpolated(ordered, len(ordered) + 1 - math.ceil(fifteen_digits(k)))


@function("PERCENTILE.INC", "PERCENTILE")
def inclusive_percentile(sample: Values, fraction: Number) -> float:
    """The value below which a fraction of the sample lies, where 0 is the smallest number and 1 the largest."""
    ordered = _ascending(sample)
    if not 0 <= fraction <= 1:
        raise Failure(NUM, "the fraction is not from 0 to 1")
    return _interpolated(ordered, fraction * (len(ordered) - 1) + 1)


@function("PERCENTILE.EXC")
def exclusive_percentile(sample: Values, fraction: Number) -> float:
    """The value below which a fraction of the sample lies, where the i-th of n numbers is at i / (n + 1)."""
    ordered = _ascending(sample)
    return _interpolated(ordered, fraction * (len(ordered) + 1))


@function("QUARTILE.INC", "QUARTILE")
def inclusive_quartile(sample: Values, quarter: Number) -> float:
    """The inclusive percentile at 0, 1, 2, 3 or 4 quarters."""
    return inclusive_percentile(sample, math.floor(quarter) / 4)


@function("QUARTILE.EXC")
def exclusive_quartile(sample: Values, quarter: Number) -> float:
    """The exclusive percentile at 1, 2 or 3 quarters."""
    return exclusive_percentile(sample, math.floor(quarter) / 4)


def _position(ordered: Data, x: float) -> float:
    """Where x lies among the numbers, counting from 0."""
    if not ordered[0] <= x <= ordered[-1]:
        raise Failure(NA, "the value lies outside the sample")
    index = bisect_left(ordered, x)
    above: float = ordered.item(index)
    below: float = ordered.item(index - 1)
    return index if above == x else index - 1 + (x - below) / in_range(above - below)


def _cut(fraction: float, digits: int) -> float:
    if digits < 1:
        raise Failure(NUM, "the number of digits is below 1")
    return type(fraction)(float(rounded_decimal(fraction, digits, ROUND_DOWN)))


@function("PERCENTRANK.INC", "PERCENTRANK", empty_is_default=True)
def inclusive_percent_rank(sample: Values, x: Number, digits: Integer = 3) -> float:
    """The fraction at which PERCENTILE.INC gives the value, cut to so many decimals."""
    ordered = _ascending(sample, NA)
    position = _position(ordered, x)
    return _cut(position / (count_of(ordered) - 1) if len(ordered) > 1 else 1.0, digits)


@function("PERCENTRANK.EXC", empty_is_default=True)
def exclusive_percent_rank(sample: Values, x: Number, digits: Integer = 3) -> float:
    """The fraction at which PERCENTILE.EXC gives the value, cut to so many decimals."""
    ordered = _ascending(sample, NA)
    position = _position(ordered, x)
    return _cut((position + 1) / (count_of(ordered) + 1) if len(ordered) > 1 else 1.0, digits)


def _tied_ranks(number: float, sample: Values, ascending: bool) -> tuple[int, int]:
    """The first and last of the ranks that the numbers equal to this one share."""
    ordered = _ascending(sample, NA)
    start, stop = bisect_left(ordered, number), bisect_right(ordered, number)
    if start == stop:
        raise Failure(NA, "the number is not in the sample")
    return (start + 1, stop) if ascending else (len(ordered) - stop + 1, len(ordered) - start)


@function("RANK.EQ", "RANK")
def rank(number: Number, sample: Values, ascending: Logical = False) -> int:
    """The number's place in the sample, from the largest down unless ascending. Ties share the first place."""
    return _tied_ranks(number, sample, ascending)[0]


@function("RANK.AVG")
def mean_rank(number: Number, sample: Values, ascending: Logical = False) -> float:
    """The number's place in the sample, from the largest down unless ascending. Ties share their mean place."""
    return sum(_tied_ranks(number, sample, ascending)) / 2


@function("TRIMMEAN")
def trimmed_mean(sample: Values, fraction: Number) -> float:
    """The mean without a fraction of the numbers, half of it from each end."""
    ordered = _ascending(sample)
    if not 0 <= fraction < 1:
        raise Failure(NUM, "the fraction is not from 0 to below 1")
    dropped = min(math.floor(fifteen_digits(fraction * len(ordered) / 2)), (len(ordered) - 1) // 2)
    return mean_of(ordered[dropped : len(ordered) - dropped])


def _modes(values: tuple[LongArrayValues, ...]) -> list[float]:
    for value in values:
        array = value if isinstance(value, Array) else Array.single(value)
        raise_first_error(array)
        if array.size == 1 and not is_number(array.at(0, 0)):
            raise Failure(VALUE, "a single value is not a number")
    counts = Counter(numbers_in(values).tolist())
    most = max(counts.values(), default=0)
    if most < 2:
        raise Failure(NA, "no number occurs twice")
    return [number for number, count in counts.items() if count == most]


@function("MODE.SNGL", "MODE")
def mode(*values: LongArrayValues) -> float:
    """The most frequent number; of several, the one that comes first."""
    return _modes(values)[0]


@function("MODE.MULT")
def all_modes(*values: LongArrayValues) -> Array:
    """A column of the most frequent numbers."""
    return Array.of([[number] for number in _modes(values)])


@function("FREQUENCY")
def frequency(sample: UsedTable, bins: UsedTable) -> Array:
    """A column of how many numbers fall in each bin, given by its upper limit, and how many above them all."""
    numbers, limits = numbers_in([sample]), bins.numbers()
    if not len(limits):  # Excel then counts on either side of 0
        limits = np.zeros(1)
    order = np.argsort(limits, kind="stable")
    bin_of_each = np.append(order, len(limits))[np.searchsorted(limits[order], numbers)]
    return Array(np.bincount(bin_of_each, minlength=len(limits) + 1).astype(np.float64)[:, None])
