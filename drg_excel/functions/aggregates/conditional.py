"""Counts, sums, averages and extremes of the cells that meet criteria."""

import functools
import itertools
import operator
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.functions.aggregates.criteria import meeting
from drg_excel.functions.aggregates.strips import read_in_strips
from drg_excel.functions.aggregates.totals import divided, greatest, least
from drg_excel.functions.declaring.collecting import count_marked, total, total_by_lane
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import joined
from drg_excel.functions.declaring.operands import Array, Data, Reference
from drg_excel.functions.declaring.parameters import AnyScalar, Cells, Host
from drg_excel.functions.lookup.value_index import Marks, filled_with, memoised
from drg_excel.functions.rules.coercion import not_error
from drg_excel.values import VALUE, Failure, Scalar


@function("COUNTIF")
def count_if(host: Host, cells: Cells, criterion: AnyScalar) -> int:
    """How many of the cells meet the criterion."""
    return _count(host, [cells, criterion])


@function("COUNTIFS", alternates=2)
def count_ifs(host: Host, cells: Cells, criterion: AnyScalar, *more: Cells | AnyScalar) -> int:
    """At how many places all the ranges meet their criteria."""
    return _count(host, [cells, criterion, *more])


@function("COUNTBLANK")
def count_blank(host: Host, cells: Cells) -> int:
    """How many of the cells are empty or hold empty text."""
    return _count(host, [cells, ""])


def _sum_if_lanes(host: Host, cells: Reference, criterion: Scalar, sum_range: Reference | None = None) -> Data | None:
    cells, sum_range = _resized(cells, sum_range)
    return _sum_ifs_lanes(host, sum_range, cells, criterion)


def _sum_ifs_lanes(host: Host, sum_range: Reference, *pairs: Any) -> Data | None:
    """Add up in every scenario at once, where only the numbers that are added differ between them."""
    area = _areas_of_one_size([sum_range, *pairs[::2]])[0]
    strips = list(_marked(host, pairs[::2], pairs[1::2]))
    if any(array.shape != array.stored_shape for _, array in strips):
        return None
    numbers = host.read_by_lane(area, np.concatenate([marks for marks, _ in strips]))
    return None if numbers is None else total_by_lane(numbers)


@function("SUMIF", lanes=_sum_if_lanes, empty_is_default=True)
def sum_if(host: Host, cells: Cells, criterion: AnyScalar, sum_range: Cells | None = None) -> float:
    """The total of the cells that meet the criterion, or of those at the same places in another range."""
    cells, sum_range = _resized(cells, sum_range)
    return sum_ifs(host, sum_range, cells, criterion)


@function("AVERAGEIF", empty_is_default=True)
def average_if(host: Host, cells: Cells, criterion: AnyScalar, average_range: Cells | None = None) -> float:
    """The mean of the cells that meet the criterion, or of those at the same places in another range."""
    cells, average_range = _resized(cells, average_range)
    return average_ifs(host, average_range, cells, criterion)


@function("SUMIFS", lanes=_sum_ifs_lanes, alternates=2)
def sum_ifs(host: Host, sum_range: Cells, cells: Cells, criterion: AnyScalar, *more: Cells | AnyScalar) -> float:
    """The total of the numbers at the places where all the other ranges meet their criteria."""
    return total(_chosen(host, sum_range, [cells, criterion, *more]))


@function("AVERAGEIFS", alternates=2)
def average_ifs(
    host: Host, average_range: Cells, cells: Cells, criterion: AnyScalar, *more: Cells | AnyScalar
) -> float:
    """The mean of the numbers at the places where all the other ranges meet their criteria."""
    numbers = _chosen(host, average_range, [cells, criterion, *more])
    return divided(total(numbers), len(numbers))


@function("MINIFS", alternates=2)
def minimum_ifs(host: Host, min_range: Cells, cells: Cells, criterion: AnyScalar, *more: Cells | AnyScalar) -> float:
    """The smallest number at the places where all the other ranges meet their criteria; 0 if there is none."""
    return least(_chosen(host, min_range, [cells, criterion, *more]))


@function("MAXIFS", alternates=2)
def maximum_ifs(host: Host, max_range: Cells, cells: Cells, criterion: AnyScalar, *more: Cells | AnyScalar) -> float:
    """The largest number at the places where all the other ranges meet their criteria; 0 if there is none."""
    return greatest(_chosen(host, max_range, [cells, criterion, *more]))


def _area_of(cells: Reference) -> Area:
    if len(cells.areas) > 1:
        raise Failure(VALUE, "a criterion applies to a single range")
    return cells.areas[0]


def _resized(cells: Reference, other: Reference | None) -> tuple[Reference, Reference]:
    """Only the first cell of the other range counts: it takes the size of the cells that are tested."""
    area, start = _area_of(cells), _area_of(other or cells)
    if (area.height, area.width) == (start.height, start.width):
        return cells, other or cells
    height, width = min(area.height, LAST_ROW - start.top + 1), min(area.width, LAST_COLUMN - start.left + 1)
    tested, values = (
        Reference((each._replace(bottom=each.top + height - 1, right=each.left + width - 1),)) for each in (area, start)
    )
    return tested, values


def _areas_of_one_size(ranges: Sequence[Reference]) -> list[Area]:
    areas = list(map(_area_of, ranges))
    if len({(area.height, area.width) for area in areas}) > 1:
        raise Failure(VALUE, "the ranges differ in size")
    return areas


def _marked(host: Host, ranges: Sequence[Reference], criteria: Sequence[Scalar]) -> Iterator[tuple[Marks, Array]]:
    """Strip by strip, where the ranges meet their criteria, and the values of the last range, which may have none."""
    for arrays in read_in_strips(host, _areas_of_one_size(ranges)):
        yield functools.reduce(operator.and_, map(meeting, criteria, arrays)), arrays[-1]


def _count(host: Host, pairs: Sequence[Any]) -> int:
    return sum(itertools.starmap(count_marked, _marked(host, pairs[::2], pairs[1::2])))


def _chosen(host: Host, values: Reference, pairs: Sequence[Any]) -> Data:
    """The numbers at the places where each pair's range meets its criterion."""
    return joined(list(itertools.starmap(_numbers_marked, _marked(host, [*pairs[::2], values], pairs[1::2]))))


def _numbers_marked(marks: Marks, values: Array) -> Data:
    """An error counts only where it is marked."""
    if values.memo("has errors", lambda: values.first_error() is not None):
        for value in values.data.ravel()[marks]:
            not_error(value)
    is_number, numbers = _numbers_in_place(values)
    return numbers.compress(marks & is_number)


@memoised
def _numbers_in_place(values: Array) -> tuple[Marks, Data]:
    return values.number_mask(), filled_with(0.0, values)
