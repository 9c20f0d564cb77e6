"""The ways to search a row or column. Each gives a position from 0, or None."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.lookup.value_index import (
    ERROR,
    NUMBER,
    SortKey,
    doubles,
    kind_of,
    memoised,
    positions_of,
    sort_key,
    stored_size,
    texts_matching,
)
from drg_excel.functions.rules import regular_expressions
from drg_excel.values import Scalar


def value_at(vector: Array, position: int) -> Scalar:
    return vector.at(position, position)


def find_equal(targets: Iterable[Scalar], vector: Array, *, backwards: bool = False) -> int | None:
    """The first or last place of any of the targets."""
    found = [positions for target in targets if len(positions := positions_of(target, vector))]
    if not found:
        return None
    if backwards:
        return _last_repeat(max(int(positions[-1]) for positions in found), vector)
    return min(int(positions[0]) for positions in found)


def find_pattern(target: Scalar, vector: Array, *, backwards: bool = False) -> int | None:
    """An equal value, where text may have wildcards."""
    targets: Sequence[Scalar] = texts_matching(target, vector) if isinstance(target, str) else [target]
    return find_equal(targets, vector, backwards=backwards)


def find_regular_expression(pattern: str, vector: Array, *, backwards: bool) -> int | None:
    values = vector.flat()
    with regular_expressions.compiled(pattern) as compiled:
        for position in range(len(values))[:: -1 if backwards else 1]:
            text = values[position]
            if isinstance(text, str) and compiled.search(text, timeout=regular_expressions.SECONDS):
                return _last_repeat(position, vector) if backwards else position
    return None


def find_nearest(target: Scalar, vector: Array, side: int, *, backwards: bool) -> int | None:
    """An equal value, or else the nearest below (side −1) or above (1), in any order of the values."""
    keys, values = _distinct_in_order(vector)
    key = sort_key(target)
    index = bisect_left(keys, key) if side > 0 else bisect_right(keys, key) - 1
    return find_equal([values[index]], vector, backwards=backwards) if 0 <= index < len(keys) else None


def bisect_sorted(target: Scalar, vector: Array, side: int, *, falling: bool) -> int | None:
    """XMATCH's binary search: values of all kinds are in one order, and side 0 takes only an equal one."""
    rising = range(vector.size)[:: -1 if falling else 1]
    key = sort_key(target)
    index = bisect_left(rising, key, key=lambda position: sort_key(value_at(vector, position)))
    if index < len(rising) and sort_key(value_at(vector, rising[index])) == key:
        return rising[index]
    index -= side < 0
    return rising[index] if side and 0 <= index < len(rising) else None


def bisect_rising(target: Scalar, vector: Array) -> int | None:
    """MATCH's binary search for the last value not above the target. It steps over values of other kinds.

    The probes are Excel's, so that the answer is the same where the values are not in order.
    """
    kind, key = kind_of(target), sort_key(target)[1]
    vector = written_out(vector, lambda value: kind_of(value) == kind)
    places, keys = _of_kind(vector, kind)
    found, low, high = None, 0, vector.size - 1
    while low <= high:
        middle = (low + high) // 2
        index = bisect_left(places, middle)
        if index == len(places) or places[index] > high or keys[index] > key:
            high = middle - 1
        elif keys[index] == key:
            return int(places[_end_of_run(keys, index, bisect_right(places, high))])
        else:
            found = int(places[index])
            low = found + 1
    return found


def scan_falling(target: Scalar, vector: Array) -> int | None:
    """Search a falling list as MATCH does: to the first equal value, or to just before the first smaller one."""
    kind, key = kind_of(target), sort_key(target)[1]
    vector = written_out(vector, lambda value: kind_of(value) == kind)
    places, keys = _of_kind(vector, kind)
    least_so_far = vector.memo(("least so far", kind), lambda: list(accumulate(keys, min)))
    stop = bisect_left(least_so_far, True, key=lambda least: least <= key)
    if stop < len(keys) and keys[stop] == key:
        return int(places[stop])
    return int(places[stop - 1]) if stop else None


def _last_repeat(position: int, vector: Array) -> int:
    """Return the last place of a stored value. The last one of a clipped vector runs on to its end."""
    return vector.size - 1 if position == stored_size(vector) - 1 else position


def _end_of_run(keys: Sequence[object], index: int, stop: int) -> int:
    while index + 1 < stop and keys[index + 1] == keys[index]:
        index += 1
    return index


def _of_kind(vector: Array, kind: int) -> tuple[Sequence[int], Sequence[Any]]:
    """The places of the values of one kind, and their keys for comparing."""

    def build() -> tuple[Sequence[int], Sequence[Any]]:
        if kind == NUMBER:
            numbered = np.flatnonzero(vector.number_mask())
            return numbered.data, doubles(vector)[numbered].data
        values = vector.flat()
        places = [place for place, value in enumerate(values) if kind_of(value) == kind]
        return places, [sort_key(values[place])[1] for place in places]

    return vector.memo(("kind", kind), build)


@memoised
def _distinct_in_order(vector: Array) -> tuple[list[SortKey], list[Scalar]]:
    distinct = {sort_key(value): value for value in vector.flat() if kind_of(value) != ERROR}
    keys = sorted(distinct)
    return keys, [distinct[key] for key in keys]
