"""Totals and statistics of one field of a list, over the records that meet a table of criteria.

Both ranges start with a row of field names. A record is chosen if it meets every criterion of some row.
"""

from typing import Annotated

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.errors import Unsupported
from drg_excel.functions.aggregates.criteria import meeting
from drg_excel.functions.aggregates.totals import divided, greatest, least, multiplied
from drg_excel.functions.declaring.collecting import count_marked, numbers_in, total
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array, Data, Reference, aligned
from drg_excel.functions.declaring.parameters import Cells, Each, Host, NotError
from drg_excel.functions.lookup.value_index import Marks, identity
from drg_excel.functions.rules.arithmetic import sqrt
from drg_excel.functions.rules.coercion import not_error, to_integer
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.functions.statistics.samples import variance_of
from drg_excel.values import NUM, VALUE, Failure, Scalar

_Field = Annotated[Scalar, Each(not_error, ranges=False)]


def _headed(reference: Reference) -> Area:
    if len(reference.areas) > 1 or reference.areas[0].height < 2:
        raise Failure(VALUE, "the list and the criteria must each be one range, with a row below its field names")
    return reference.areas[0]


def _chosen(host: Host, database: Reference, field: Scalar, criteria: Reference) -> tuple[Array, Marks]:
    """The field's cells, and a mark for each stored one whose record meets the criteria."""
    area = _headed(database)
    labels = host.read(area._replace(bottom=area.top)).flat()
    places = {identity(label): place for place, label in reversed(list(enumerate(labels))) if label is not None}
    place = places.get(identity(field), -1) if isinstance(field, str) else to_integer(field) - 1
    if not 0 <= place < area.width:
        raise Failure(VALUE, "the list has no such field")
    rows = _criteria(host, _headed(criteria), places)
    needed = sorted({place} | {tested for row in rows for tested, _ in row})
    parts = (area._replace(top=area.top + 1, left=area.left + at, right=area.left + at) for at in needed)
    columns = dict(zip(needed, aligned(map(host.read, parts)), strict=True))
    chosen = np.zeros(columns[place].data.size, np.bool_)
    for row in rows:
        chosen |= np.logical_and.reduce([_meeting(criterion, columns[tested]) for tested, criterion in row]) != 0
    return columns[place], chosen


def _criteria(host: Host, area: Area, places: dict[object, int]) -> list[list[tuple[int, Scalar]]]:
    """For each row that a record can meet, the place of each field that it tests, with the criterion."""
    table, rows = host.read(area), []
    for down in range(1, max(len(table.data), 2)):
        row: list[tuple[int, Scalar]] = []
        for across in range(table.stored_shape[1]):
            place, criterion = places.get(identity(table.at(0, across)), -1), table.at(down, across)
            if criterion is None:
                continue
            if place < 0 and (
                not isinstance(criterion, str) or host.is_formula(Cell(area.sheet, area.top + down, area.left + across))
            ):
                raise Unsupported("a criterion under no field's name is a formula to calculate for each record")
            row.append((place, criterion))
        if all(place >= 0 for place, _ in row):
            rows.append(row)
    return rows


def _meeting(criterion: Scalar, cells: Array) -> Marks:
    """Mark the cells that meet a criterion: as in COUNTIF, but text without an operator need only begin theirs."""
    if not isinstance(criterion, str) or criterion.startswith(tuple("<=>")) or text_to_number(criterion) is not None:
        return meeting(criterion, cells)
    marks = meeting(criterion, cells) | meeting(criterion + "*", cells)
    if not criterion and not marks.all():
        raise Unsupported("it is not known whether, in Excel, a number meets a criterion that is empty text")
    return marks


def _numbers(host: Host, database: Reference, field: Scalar, criteria: Reference) -> Data:
    cells, chosen = _chosen(host, database, field, criteria)
    return numbers_in([Array(cells.data[chosen], from_cells=True)] if chosen.any() else [])


@function("DCOUNT")
def count(host: Host, database: Cells, field: NotError, criteria: Cells) -> int:
    """How many of the chosen records have a number in the field; without a field, how many there are."""
    cells, chosen = _chosen(host, database, 1.0 if field is None else field, criteria)
    return count_marked(chosen if field is None else chosen & cells.number_mask(), cells)


@function("DCOUNTA")
def count_filled(host: Host, database: Cells, field: NotError, criteria: Cells) -> int:
    """How many of the chosen records have a value in the field; without a field, how many there are."""
    cells, chosen = _chosen(host, database, 1.0 if field is None else field, criteria)
    return count_marked(chosen if field is None else chosen & ~cells.blank_mask(), cells)


@function("DGET")
def only_value(host: Host, database: Cells, field: _Field, criteria: Cells) -> Scalar:
    """The field of the one record that meets the criteria."""
    cells, chosen = _chosen(host, database, field, criteria)
    if (found := count_marked(chosen, cells)) != 1:
        raise Failure(NUM if found else VALUE, f"{found} records meet the criteria")
    return cells.at(int(chosen.argmax()), 0)


@function("DSUM")
def sum_(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The total of the field in the chosen records."""
    return total(_numbers(host, database, field, criteria))


@function("DAVERAGE")
def average(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The mean of the field in the chosen records."""
    numbers = _numbers(host, database, field, criteria)
    return divided(total(numbers), len(numbers))


@function("DPRODUCT")
def product(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The product of the field in the chosen records; 0 if there are none."""
    numbers: list[float] = _numbers(host, database, field, criteria).tolist()
    result: float = multiplied(numbers or [0.0])
    return result


@function("DMIN")
def minimum(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The smallest number of the field in the chosen records."""
    return least(_numbers(host, database, field, criteria))


@function("DMAX")
def maximum(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The largest number of the field in the chosen records."""
    return greatest(_numbers(host, database, field, criteria))


@function("DVAR")
def sample_variance(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The variance of the field, with the chosen records as a sample."""
    return variance_of(_numbers(host, database, field, criteria))


@function("DVARP")
def population_variance(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The variance of the field, with the chosen records as the population."""
    return variance_of(_numbers(host, database, field, criteria), of_population=True)


@function("DSTDEV")
def sample_deviation(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The standard deviation of the field, with the chosen records as a sample."""
    return sqrt(sample_variance(host, database, field, criteria))


@function("DSTDEVP")
def population_deviation(host: Host, database: Cells, field: _Field, criteria: Cells) -> float:
    """The standard deviation of the field, with the chosen records as the population."""
    return sqrt(population_variance(host, database, field, criteria))
