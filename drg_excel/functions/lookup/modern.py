"""XMATCH and XLOOKUP."""

from collections.abc import Sequence

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import OMITTED, Array, Operand
from drg_excel.functions.declaring.parameters import Integer, LongTable, NotError
from drg_excel.functions.declaring.range_parts import RawTable, as_region, part_of, shape_of
from drg_excel.functions.lookup import searching
from drg_excel.functions.lookup.value_index import texts_equal
from drg_excel.functions.rules.coercion import to_text
from drg_excel.values import NA, VALUE, Failure, Scalar

_NEXT_SMALLER, _EXACT, _NEXT_LARGER, _WILDCARDS, _REGULAR_EXPRESSION = range(-1, 4)
_FORWARDS, _BACKWARDS, _RISING, _FALLING = 1, -1, 2, -2


@function("XMATCH", empty_is_default=True)
def x_match(
    lookup_value: NotError, lookup_array: LongTable, match_mode: Integer = _EXACT, search_mode: Integer = _FORWARDS
) -> int:
    """The position of a value, of the nearest to it, or of text that fits a pattern."""
    position = _position(lookup_value, lookup_array, match_mode, search_mode)
    if position is None:
        raise Failure(NA, "the value was not found")
    return position + 1


@function("XLOOKUP", empty_is_default=True)
def x_lookup(
    lookup_value: NotError,
    lookup_array: LongTable,
    return_array: RawTable,
    if_not_found: RawTable = OMITTED,
    match_mode: Integer = _EXACT,
    search_mode: Integer = _FORWARDS,
) -> Operand:
    """The row or column of one array at the position of a value in another."""
    results = as_region(return_array)
    height, width = shape_of(results)
    by_row = lookup_array.shape == (height, 1)
    if not by_row and lookup_array.shape != (1, width):
        raise Failure(VALUE, "the array to search is not a row or column as long as the results")
    position = _position(lookup_value, lookup_array, match_mode, search_mode)
    if position is None:
        if if_not_found is OMITTED:
            raise Failure(NA, "the value was not found")
        return if_not_found
    found = range(position, position + 1)
    part = part_of(results, found, range(width)) if by_row else part_of(results, range(height), found)
    return part.at(0, 0) if isinstance(part, Array) and part.size == 1 else part


def _position(target: Scalar, vector: Array, match_mode: int, search_mode: int) -> int | None:
    if 1 not in vector.shape:
        raise Failure(VALUE, "the array to search is not a single row or column")
    if not _NEXT_SMALLER <= match_mode <= _REGULAR_EXPRESSION:
        raise Failure(VALUE, "the match mode is not from -1 to 3")
    if search_mode in (_RISING, _FALLING) and match_mode <= _NEXT_LARGER:
        return searching.bisect_sorted(target, vector, match_mode, falling=search_mode == _FALLING)
    if search_mode not in (_FORWARDS, _BACKWARDS):
        raise Failure(VALUE, "the search mode is not one that this match mode allows")
    backwards = search_mode == _BACKWARDS
    if match_mode == _EXACT:
        targets: Sequence[Scalar] = texts_equal(target, vector) if isinstance(target, str) else [target]
        return searching.find_equal(targets, vector, backwards=backwards)
    if match_mode == _WILDCARDS:
        return searching.find_pattern(target, vector, backwards=backwards)
    if match_mode == _REGULAR_EXPRESSION:
        return searching.find_regular_expression(to_text(target), vector, backwards=backwards)
    return searching.find_nearest(target, vector, match_mode, backwards=backwards)
