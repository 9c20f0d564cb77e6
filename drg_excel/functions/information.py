"""What kind of value something is."""

from collections.abc import Callable

import numpy as np

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import of_one_value
from drg_excel.functions.declaring.operands import Array, Data, Lambda, Reference, Stack, packed
from drg_excel.functions.declaring.parameters import AnyScalar, Host, Range, Raw, StrictNumber
from drg_excel.values import ERROR_CODES, NA, ExcelError, Failure, Scalar, is_number

_TYPE_CODES = {str: 2, bool: 4, ExcelError: 16}
_NUMBER_TYPE, _ARRAY_TYPE, _COMPOUND_TYPE = 1, 64, 128


def _true_of(*dtypes: type) -> Callable[[Stack], Data | None]:
    """Make the lanes of an IS function. Lanes hold only numbers or only truth values, so their dtype answers."""
    return of_one_value(lambda values: np.full(len(values), values.dtype.type in dtypes))


@function("ISBLANK", lanes=_true_of())
def is_blank(value: AnyScalar) -> bool:
    """TRUE of an empty cell."""
    return value is None


@function("ISERROR", lanes=_true_of())
def is_error(value: AnyScalar) -> bool:
    """TRUE of any error value."""
    return isinstance(value, ExcelError)


@function("ISERR", lanes=_true_of())
def is_error_but_not_available(value: AnyScalar) -> bool:
    """TRUE of any error value but #N/A."""
    return isinstance(value, ExcelError) and value.code != NA


@function("ISNA", lanes=_true_of())
def is_not_available(value: AnyScalar) -> bool:
    """TRUE of #N/A."""
    return isinstance(value, ExcelError) and value.code == NA


@function("ISLOGICAL", lanes=_true_of(np.bool_))
def is_logical(value: AnyScalar) -> bool:
    """TRUE of a truth value."""
    return isinstance(value, bool)


@function("ISNUMBER", lanes=_true_of(np.float64))
def is_a_number(value: AnyScalar) -> bool:
    """TRUE of a number, but not of text that spells one."""
    return is_number(value)


@function("ISTEXT", lanes=_true_of())
def is_text(value: AnyScalar) -> bool:
    """TRUE of text, even if it is empty."""
    return isinstance(value, str)


@function("ISNONTEXT", lanes=_true_of(np.bool_, np.float64))
def is_not_text(value: AnyScalar) -> bool:
    """TRUE of anything but text."""
    return not isinstance(value, str)


@function("ISEVEN")
def is_even(number: StrictNumber) -> bool:
    """TRUE if the whole part of the number is even."""
    return int(number) % 2 == 0


@function("ISODD")
def is_odd(number: StrictNumber) -> bool:
    """TRUE if the whole part of the number is odd."""
    return int(number) % 2 == 1


@function("N", lanes=of_one_value(lambda values: values.astype(np.float64, copy=False)))
def as_number(value: Range) -> Array | Scalar:
    """A number as it is, TRUE as 1, and FALSE, text or a blank as 0. Of a range, it takes the first cell."""
    if value.from_cells or value.size == 1:
        return _number_or_zero(value.at(0, 0))
    return Array(packed(list(map(_number_or_zero, value.flat()))).reshape(value.stored_shape), value.shape)


@function("NA")
def not_available() -> ExcelError:
    """The error value #N/A."""
    raise Failure(NA, "the formula calls NA()")


@function("TYPE")
def type_code(host: Host, value: Raw) -> int:
    """1 for a number, 2 for text, 4 for a truth value, 16 for an error, 64 for an array, 128 for a LAMBDA."""
    if isinstance(value, Reference):
        if len(value.areas) > 1:
            return _TYPE_CODES[ExcelError]
        return _ARRAY_TYPE if value.areas[0].size > 1 else type_code(host, host.read(value.areas[0]).at(0, 0))
    if isinstance(value, Array | Lambda):
        return _ARRAY_TYPE if isinstance(value, Array) else _COMPOUND_TYPE
    return _TYPE_CODES.get(type(value), _NUMBER_TYPE)


@function("ERROR.TYPE")
def error_type(error: AnyScalar) -> int:
    """The number of an error value, from 1 for #NULL! to 14 for #CALC!."""
    if not isinstance(error, ExcelError) or error.code not in ERROR_CODES:
        raise Failure(NA, "the value is not an error")
    return ERROR_CODES.index(error.code) + 1


def _number_or_zero(value: Scalar) -> Scalar:
    if isinstance(value, bool):
        return float(value)
    return value if isinstance(value, ExcelError) or is_number(value) else 0.0
