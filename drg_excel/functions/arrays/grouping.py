"""Summarise values by the fields beside them. A layout that has not been seen in Excel is unsupported."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array, Lambda, check_size
from drg_excel.functions.declaring.parameters import Host, Integer, Raw, Table
from drg_excel.functions.lookup.value_index import identity, sort_key
from drg_excel.functions.rules.coercion import to_integer, to_logical
from drg_excel.values import VALUE, ExcelError, Failure, Scalar, is_number

_SHOWN = 3


class _Group(NamedTuple):
    labels: list[Scalar]
    rows: list[int]


def _require_known(is_known: bool, what: str) -> None:
    if not is_known:
        raise Unsupported(f"it is not known what Excel's GROUPBY and PIVOTBY give for {what}")


def _records(fields: list[Array], values: Array, headers: int | None, include: Array | None) -> list[int]:
    """The rows that are neither headers nor filtered out."""
    if any(array.height != values.height for array in fields) or headers not in (None, 0, 1, 2, _SHOWN):
        raise Failure(VALUE, "the arrays differ in height, or field_headers is not 0 to 3")
    _require_known(headers != 2, "generated headers")
    if headers is None and values.height > 1 and isinstance(values.at(0, 0), str) and is_number(values.at(1, 0)):
        _require_known(all(array.width == 1 for array in fields), "several fields whose headers are not declared")
        headers = 1
    rows = list(range(bool(headers), values.height))
    if include is not None:
        _require_known(include.shape == (values.height, 1), "a filter of another size")
        rows = [row for row in rows if to_logical(include.at(row, 0))]
    _require_known(bool(rows), "no rows")
    return rows


def _summary(host: Host, summarise: Raw, values: Array, column: int, rows: list[int]) -> Scalar:
    if not isinstance(summarise, Lambda):
        raise Unsupported("GROUPBY and PIVOTBY are calculated only with a single function")
    return host.apply(summarise, Array(values.data[rows, column : column + 1])) if rows else ""


def _groups(
    fields: Array, rows: list[int], depth: int, order: Array | None, summaries: list[Callable[[list[int]], Scalar]]
) -> list[_Group]:
    """Return the groups in order, with totals. `order` numbers the fields, then the summaries; negative is falling."""
    orders = [1] if order is None else list(map(to_integer, order.flat()))
    if abs(depth) > fields.width or not all(0 < abs(by) <= fields.width + len(summaries) for by in orders):
        raise Failure(VALUE, "the depth of the totals, or the column to sort by, is out of range")
    by_summary = max(map(abs, orders)) > fields.width
    _require_known(not by_summary or fields.width == len(orders) == 1, "several fields sorted by their values")

    def under(labels: list[Scalar], within: list[int]) -> Iterator[_Group]:
        level = len(labels)
        if level == fields.width:
            yield _Group(labels, within)
            return
        alike, falls = defaultdict(list), -(level + 1) in orders
        for row in within:
            alike[identity(label := fields.at(row, level))].append(row)
            _require_known(label is not None and not isinstance(label, ExcelError), "a blank or an error in a field")
        parts = sorted(alike.values(), key=lambda part: sort_key(fields.at(part[0], level)), reverse=falls)
        if by_summary:
            parts.sort(key=lambda part: sort_key(summaries[abs(orders[0]) - 2](part)), reverse=orders[0] < 0)
        named = labels or ["Total" if abs(depth) == 1 else "Grand Total"]
        total = _Group([*named, *[""] * (fields.width - len(named))], within)
        if level < -depth:
            yield total
        for part in parts:
            yield from under([*labels, fields.at(part[0], level)], part)
        if level < depth:
            yield total

    return list(under([], rows))


@function("GROUPBY", empty_is_default=True)
def group_by(
    host: Host,
    row_fields: Table,
    values: Table,
    summarise: Raw,
    field_headers: Integer | None = None,
    total_depth: Integer = 1,
    sort_order: Table | None = None,
    include: Table | None = None,
    field_relationship: Integer = 0,
) -> Array:
    """A row for each combination of the fields, with what a function gives for its values."""
    if field_relationship not in (0, 1) or (field_relationship and abs(total_depth) > 1):
        raise Failure(VALUE, "only a hierarchy of fields has subtotals")
    _require_known(not field_relationship or sort_order is None, "sorted fields that are not a hierarchy")
    rows = _records([row_fields], values, field_headers, include)
    summaries: list[Callable[[list[int]], Scalar]] = [
        partial(_summary, host, summarise, values, column) for column in range(values.width)
    ]
    groups = _groups(row_fields, rows, total_depth, sort_order, summaries)
    header = [_header(row_fields) + _header(values)] if field_headers == _SHOWN else []
    return Array.of(header + [group.labels + [summary(group.rows) for summary in summaries] for group in groups])


@function("PIVOTBY", empty_is_default=True)
def pivot_by(
    host: Host,
    row_fields: Table,
    column_fields: Table,
    values: Table,
    summarise: Raw,
    field_headers: Integer | None = None,
    row_total_depth: Integer = 1,
    row_sort_order: Table | None = None,
    column_total_depth: Integer = 1,
    column_sort_order: Table | None = None,
    include: Table | None = None,
    relative_to: Integer = 0,
) -> Array:
    """As GROUPBY, with a column for each value of another field."""
    _require_known(column_fields.width == values.width == 1, "several column fields or columns of values")
    _require_known(0 <= relative_to <= 4 and min(row_fields.height, column_fields.height) > 1, "such arguments")
    rows = _records([row_fields, column_fields], values, field_headers, include)
    summary = partial(_summary, host, summarise, values, 0)
    down = _groups(row_fields, rows, row_total_depth, row_sort_order, [summary])
    across = _groups(column_fields, rows, column_total_depth, column_sort_order, [summary])
    check_size(len(down), len(across))
    corner: list[Scalar] = [""] * row_fields.width
    table = [corner + [group.labels[0] for group in across]]
    if field_headers == _SHOWN:
        above = [*corner, *_header(column_fields), *[""] * (len(across) - 1)]
        table = [above, *table, _header(row_fields) + _header(values) * len(across)]
    columns = [set(group.rows) for group in across]
    return Array.of(
        table + [group.labels + [summary(sorted(at.intersection(group.rows))) for at in columns] for group in down]
    )


def _header(array: Array) -> list[Scalar]:
    labels = [array.at(0, column) for column in range(array.width)]
    _require_known(None not in labels, "a blank header")
    return labels
