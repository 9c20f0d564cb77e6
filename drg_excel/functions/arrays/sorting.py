"""Sort an array's rows or columns, and leave out those that repeat."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.declaring.parameters import Logical, LongTable, Table
from drg_excel.functions.lookup.value_index import identity, sort_key
from drg_excel.functions.rules.coercion import to_integer
from drg_excel.values import VALUE, Failure


@function("SORT", empty_is_default=True)
def sort(
    array: LongTable, sort_index: Table | None = None, sort_order: Table | None = None, by_column: Logical = False
) -> Array:
    """The rows in the order of one or more columns: rising (1) or falling (−1)."""
    data = _lines(written_out(array), by_column)  # blanks stay last, so a range can stay clipped
    indexes, orders = _integers(sort_index), _integers(sort_order)
    if not all(1 <= index <= data.shape[1] for index in indexes):
        raise Failure(VALUE, "the row or column to sort by is outside the array")
    if len(orders) not in (1, len(indexes)):
        raise Failure(VALUE, "there is not one order for each index")
    data = _sorted(data, [data[:, index - 1] for index in indexes], orders * (len(indexes) // len(orders)))
    return Array(data.T if by_column else data, array.shape)


@function("SORTBY", empty_is_default=True)
def sort_by(array: Table, by_array: Table, sort_order: Table | None = None, *more: Table) -> Array:
    """The rows or columns in the order of other arrays, each followed by 1 for rising or −1 for falling."""
    keys = [by_array, *more[::2]]
    given = [sort_order, *more[1::2], None][: len(keys)]
    orders = [_integers(order)[0] for order in given]
    by_column = by_array.shape != (array.height, 1)
    if any(key.shape != ((1, array.width) if by_column else (array.height, 1)) for key in keys):
        raise Failure(VALUE, "what to sort by is not a row or column of the array's size")
    data = _sorted(array.data.T if by_column else array.data, [key.data.ravel() for key in keys], orders)
    return Array(data.T if by_column else data)


@function("UNIQUE")
def unique(array: LongTable, by_column: Logical = False, exactly_once: Logical = False) -> Array:
    """The rows or columns without their repeats, or only those that never repeat."""
    # Two of the repeated rows of a clipped array are as good as all of them.
    height, width = array.stored_shape
    data = _lines(array.stored_to(height + 1, width + 1), by_column)
    places = defaultdict(list)
    for place, row in enumerate(data.tolist()):
        places[tuple(map(identity, row))].append(place)
    kept = data[[first for first, *repeats in places.values() if not (exactly_once and repeats)]]
    return Array(kept.T if by_column else kept)


def _lines(array: Array, by_column: bool) -> Data:
    """The stored rows or columns, each at its full length."""
    return array.stored_to(array.height, 1).data.T if by_column else array.stored_to(1, array.width).data


def _integers(array: Array | None) -> list[int]:
    """Read an argument's whole numbers. One that is left out or left empty is 1."""
    if array is None or (not array.from_cells and array.flat() == [None]):
        return [1]
    return list(map(to_integer, array.flat()))


def _sorted(rows: Data, keys: Sequence[Data], orders: Sequence[int]) -> Data:
    if any(order not in (1, -1) for order in orders):
        raise Failure(VALUE, "a sort order is not 1 or -1")
    ranks = [_ranks(key, order) for key, order in zip(keys, orders, strict=True)]
    return rows[np.lexsort(ranks[::-1])]


def _ranks(values: Data, order: int) -> Data:
    """Numbers that rise in the order wanted. Blanks come last in either order."""
    if values.dtype != object:
        return values * order
    distinct = {identity(value): value for value in values.tolist() if value is not None}
    ordered = sorted(distinct, key=lambda key: sort_key(distinct[key]), reverse=order < 0)
    rank_of = {key: rank for rank, key in enumerate([*ordered, None])}
    return np.array([rank_of[identity(value)] for value in values.tolist()])
