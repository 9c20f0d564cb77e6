"""Where Excel's arithmetic departs from IEEE's, and the seam between doubles and the oracle's numbers.

Every function here takes either kind of number. See docs/reference/differences.md for the evidence behind each rule.
"""

import math
import sys
from decimal import ROUND_HALF_DOWN, Context, Decimal
from typing import Any, Final

import numpy as np

from drg_excel.functions.rules.exponentials import exp_of_one, log_of_one
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import DIV0, NUM, Failure

SMALLEST: Final = sys.float_info.min
LARGEST: Final = sys.float_info.max
SNAP_ULPS: Final = 8
# Numbers further apart than this, relative to their size, differ in their first 15 digits.
NEAR: Final = 1.1e-14
# Up to here a double holds a power of ten exactly.
EXACT_TENS: Final = 22
_SAFE_EXPONENT: Final = 1020
_FIFTEEN_DIGITS: Final = Context(prec=15, rounding=ROUND_HALF_DOWN)


def in_range(number: float) -> float:
    """Excel has no infinity, NaN, denormal number or negative zero."""
    if type(number) is not float and (parts := getattr(number, "_mpf_", None)):
        _, mantissa, exponent, bits = parts  # mpmath compares with a double more slowly than it multiplies
        if abs(exponent + bits) < _SAFE_EXPONENT and (mantissa or not exponent):  # not infinity or NaN
            return number
    size = abs(number)
    if SMALLEST <= size <= LARGEST:
        return number
    if size < SMALLEST:
        return type(number)(0)
    raise Failure(NUM, "the result is too large, or is not a number")


def flushed(products: Any) -> Any:
    """A number or an array, with zero for what is denormal."""
    if type(products) is np.ndarray and products.dtype == object:
        return np.frompyfunc(flushed, 1, 1)(products)
    if (parts := getattr(products, "_mpf_", None)) and parts[2] + parts[3] > -_SAFE_EXPONENT:  # as in `in_range`
        return products
    return products * (abs(products) >= SMALLEST)


def fifteen_digits(number: float) -> Decimal:
    """The number as Excel shows, rounds and compares it. A tie goes toward zero."""
    return _FIFTEEN_DIGITS.create_decimal_from_float(float(number))


def compare_numbers(left: float, right: float) -> int:
    """-1, 0 or 1, judged on 15 significant digits."""
    if left == right:
        return 0
    if type(left) is not float or type(right) is not float:
        # The nearest doubles decide, unless they are near each other too. They are much quicker.
        first, second = float(left), float(right)
        if abs(first - second) > 2 * NEAR * abs(first) + SMALLEST:
            return -1 if first < second else 1
    if abs(left - right) <= NEAR * abs(left) and fifteen_digits(left) == fifteen_digits(right):
        return 0
    return -1 if left < right else 1


def snapped(total: float, left: float) -> float:
    """The result of a final addition to `left`: zero, if only rounding error is left of it."""
    if type(total) is not float and is_clear_of_zero(total, left):
        return total
    return type(total)(0) if abs(total) < SNAP_ULPS * math.ulp(left) else total


def is_clear_of_zero(total: Any, left: Any) -> bool:
    """A quick test of the oracle's numbers: True only if the total is over 1e-13 of `left`, and normal, or is zero."""
    try:
        (_, _, exponent, bits), (_, _, left_exponent, left_bits) = total._mpf_, left._mpf_
    except AttributeError:
        return False
    return bool(-_SAFE_EXPONENT < exponent + bits > left_exponent + left_bits - 40)


def power(base: float, exponent: float) -> float:
    if base == 0:
        if exponent > 0:
            return base
        raise Failure(NUM, "0 is raised to the power 0") if exponent == 0 else Failure(DIV0, "0 has a negative power")
    if base < 0 and exponent != int(exponent):
        return -power(-base, exponent) if _is_odd_root(exponent) else _no_real_power()
    positive = _positive_power(base, abs(exponent))
    if exponent < 0 and abs(positive) < SMALLEST:
        raise Failure(DIV0, "a negative power is the reciprocal of a positive one that is too small")
    return in_range(1 / positive if exponent < 0 else positive)


def _positive_power(base: float, exponent: float) -> float:
    """It may be infinite or denormal."""
    result: float
    if type(base) is not float:
        result = base**exponent
    elif exponent == int(exponent):
        result = float(f"1e{int(exponent)}") if base == 10 else repeated_squaring(base, int(exponent))
    else:
        result = math.sqrt(base) if exponent == 0.5 else exp_of_one(exponent * log_of_one(base))
    return result


def repeated_squaring(base: Any, exponent: int) -> Any:
    """A double, or a NumPy array of them, to a whole power that is not negative, multiplied out as Excel does."""
    product = None
    while exponent:
        if exponent & 1:
            product = base if product is None else product * base
        exponent >>= 1
        if exponent:
            base = base * base
    return base * 0.0 + 1.0 if product is None else product


def _is_odd_root(exponent: float) -> bool:
    root = 1 / float(exponent)
    return abs(root) < 2**53 and round(root) % 2 == 1 and compare_numbers(root, float(round(root))) == 0


def _no_real_power() -> float:
    raise Failure(NUM, "a negative number has a fractional power")


def sqrt(number: float) -> float:
    return math.sqrt(number) if isinstance(number, float) else mpmath.sqrt(number)


def exp(number: float) -> float:
    result = exp_of_one(float(number)) if isinstance(number, float) else mpmath.exp(number)
    if result == math.inf:
        raise OverflowError
    return result


def log(number: float) -> float:
    return log_of_one(float(number)) if isinstance(number, float) else mpmath.log(number)


def log1p(number: float) -> float:
    return math.log1p(number) if isinstance(number, float) else mpmath.log1p(number)


def expm1(number: float) -> float:
    return math.expm1(number) if isinstance(number, float) else mpmath.expm1(number)
