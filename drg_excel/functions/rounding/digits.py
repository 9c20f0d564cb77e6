"""Round to a number of decimal places. The rule is decimal; doubles are used wherever they must agree with it."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import partial
from typing import Any, Final

import numpy as np

from drg_excel.functions.declaring.declare import elementwise
from drg_excel.functions.declaring.kernels import any_of, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Numbers, lengthened
from drg_excel.functions.rules.arithmetic import EXACT_TENS, NEAR, fifteen_digits
from drg_excel.functions.rules.libraries import mpmath

# A number of this size has no decimals among its 15 digits.
LONG_WHOLE: Final = 1e15
# The powers of ten that a double holds exactly. The NaN sends any other power to the decimal rule.
_POWERS_OF_TEN: Final = np.array([*(float(10**power) for power in range(EXACT_TENS + 1)), math.nan])
# A scaled number this close to a short decimal has the same 15 digits, despite the error of the scaling.
_SAME_DIGITS: Final = 3e-16
_MOST_PLACES: Final = 400
_CONTEXT: Final = Context(prec=30)
_TIES_AWAY: Final = Context(prec=15, rounding=ROUND_HALF_UP)


def rounded_decimal(number: float, digits: float, mode: str) -> Decimal:
    """The definition: the number's 15 digits, rounded at that place in one of the decimal module's modes."""
    shown, places = _as_read(number, digits, mode)
    if shown.adjusted() + places >= 15:
        return shown
    return shown.quantize(Decimal(f"1e{min(-places, _MOST_PLACES)}"), mode, _CONTEXT)


def _as_read(number: float, digits: float, mode: str) -> tuple[Decimal, int]:
    """Return the number's 15 digits and the places, as Excel reads them.

    ROUND counts digits in 32 bits. The others count places in 16, and take a tie at the 16th digit upward.
    """
    if mode != ROUND_HALF_UP:
        places = int(min(abs(digits), 2**32 - 1)) % 2**16
        return _TIES_AWAY.create_decimal_from_float(float(number)), places if digits >= 0 else -places
    shown, places = fifteen_digits(number), int(max(-(2**31), min(digits, 2**31 - 1)))
    return shown, places if -(2**31) <= places + shown.adjusted() + 1 < 2**31 else -places


def exactly_rounded(number: Any, digits: float = 0.0, *, mode: str) -> Any:
    """The oracle's result: the number that one would type, so that it equals a limit with the same digits."""
    return mpmath.mpf(float(rounded_decimal(number, digits, mode)))


def _rounded_slowly(number: float, digits: float, *, mode: str) -> float:
    """Excel's result for one double, however near it is to a boundary."""
    if not math.isfinite(number):
        return number
    result = rounded_decimal(number, digits, mode)
    if mode == ROUND_UP and result != (cut := rounded_decimal(number, digits, ROUND_DOWN)):
        return float(cut) + float(_CONTEXT.subtract(result, cut))
    return float(result)


def _scales(digits: Any) -> tuple[Any, Any]:
    """What to multiply by, and what to divide by, to bring the last digit kept into the units' place."""
    last = len(_POWERS_OF_TEN) - 1
    if getattr(digits, "ndim", 0):
        places = np.fmax(np.fmin(digits, last), -last).astype(np.intp)
        return _POWERS_OF_TEN[np.maximum(places, 0)], _POWERS_OF_TEN[np.maximum(-places, 0)]
    power = _POWERS_OF_TEN[int(min(last, abs(digits)))]
    return (power, 1.0) if digits >= 0 else (1.0, power)


def _in_doubles(size: Doubles, up: Any, down: Any, mode: str) -> Doubles:
    units = np.floor(size + 0.5 if mode == ROUND_HALF_UP else size)
    result: Doubles = units * down / up
    # Excel adds the last unit in binary, so that ROUNDUP(7.123, 1) is 7.199999999999999.
    return result + (size > units) * (down / up) if mode == ROUND_UP else result


def _rounded(number: Doubles, digits: Doubles | float, mode: str) -> Doubles:
    up, down = _scales(digits)
    size = abs(number) * up / down
    boundary = np.floor(size) + 0.5 if mode == ROUND_HALF_UP else np.rint(size)
    gap = abs(size - boundary)
    near = ~(gap > NEAR * size)
    if not any_of(near):
        return np.copysign(_in_doubles(size, up, down, mode), number)
    on_boundary = ((gap < _SAME_DIGITS * size) & (size < LONG_WHOLE / 10)) | ((number == 0) & (gap == 0))
    result = np.copysign(_in_doubles(np.where(on_boundary, boundary, size), up, down, mode), number)
    return piecewise(
        near & ~on_boundary,
        lambda number, digits, _: mapped(partial(_rounded_slowly, mode=mode), number, digits),
        lambda _number, _digits, result: result,
        number,
        digits,
        result,
    )


@elementwise("ROUND", exact=lambda number, digits: exactly_rounded(number, lengthened(digits), mode=ROUND_HALF_UP))
def round_to_nearest(number: Numbers, digits: Numbers) -> Doubles:
    """Rounds to so many decimal places, and a half away from zero."""
    return _rounded(number, lengthened(digits), ROUND_HALF_UP)


@elementwise("ROUNDUP", exact=partial(exactly_rounded, mode=ROUND_UP))
def round_up(number: Numbers, digits: Numbers) -> Doubles:
    """Rounds away from zero, to so many decimal places."""
    return _rounded(number, digits, ROUND_UP)


@elementwise("ROUNDDOWN", exact=partial(exactly_rounded, mode=ROUND_DOWN))
def round_down(number: Numbers, digits: Numbers) -> Doubles:
    """Rounds toward zero, to so many decimal places."""
    return _rounded(number, digits, ROUND_DOWN)


@elementwise("TRUNC", exact=partial(exactly_rounded, mode=ROUND_DOWN))
def truncate(number: Numbers, digits: Numbers | float = 0.0) -> Doubles:
    """Cuts off the decimals, or those after so many places."""
    return _rounded(number, digits, ROUND_DOWN)
