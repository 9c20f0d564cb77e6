"""Round to whole numbers and to multiples, and divide with a remainder."""

import math
from collections.abc import Callable
from decimal import ROUND_FLOOR
from functools import partial
from typing import Any, Final, TypeAlias

import numpy as np

from drg_excel.functions.declaring.declare import elementwise
from drg_excel.functions.declaring.kernels import any_of, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Numbers, StrictNumbers
from drg_excel.functions.rounding.digits import LONG_WHOLE, rounded_decimal
from drg_excel.functions.rules.arithmetic import LARGEST, NEAR, fifteen_digits
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import DIV0, NUM

Floor: TypeAlias = Callable[[Any], Any]

_LARGEST_MOD_QUOTIENT: Final = 1_125_900_000_000.0
# MROUND takes this much of a step for half of one: 0.15 goes up to 0.2, but 6.05, as Microsoft notes, down to 6.
_NEARLY_HALF: Final = 0.499999999999995


def _floor_in_decimal(number: float) -> float:
    return float(rounded_decimal(number, 0, ROUND_FLOOR)) if math.isfinite(number) else number


def _floor(number: Doubles, plain_from: float = math.inf) -> Doubles:
    """The floor of the number's 15 digits. It is not the plain floor only just below a whole number."""
    below = np.floor(number)
    near = below + 1 - number <= NEAR * abs(number)
    if not any_of(near):
        return below
    return piecewise(near & (abs(number) < plain_from), partial(mapped, _floor_in_decimal), np.floor, number)


def _exact_floor(number: Any) -> Any:
    return mpmath.mpf(int(rounded_decimal(number, 0, ROUND_FLOOR))) if abs(number) <= LARGEST else mpmath.nan


def _exact_multiple(rule: Callable[..., Any], *arguments: Any) -> Any:
    """Apply a rule for the oracle. A multiple is the number that one would type: three steps of 0.1 are 0.3."""
    multiple = rule(_exact_floor, *arguments)
    decimal = fifteen_digits(multiple)
    is_decimal = decimal.is_finite() and abs(mpmath.mpf(str(decimal)) - multiple) <= abs(multiple) * 2.0**-53
    return mpmath.mpf(float(decimal)) if is_decimal else multiple


# The rules below take the floor as an argument, and otherwise only operators, so that the oracle shares them.


def _sign(number: Any) -> Any:
    """1 or -1, and 1 for zero."""
    return 1.0 - 2.0 * (number < 0)


def _quotient(number: Any, step: Any) -> Any:
    """Divide by a step. A step of zero divides as 1 does, so that multiplying by it again gives zero."""
    return number / (step + (step == 0))


def _down(floor: Floor, number: Any, step: Any) -> Any:
    return floor(_quotient(number, step)) * step


def _up(floor: Floor, number: Any, step: Any) -> Any:
    return -_down(floor, -number, step)


def _down_by_mode(floor: Floor, number: Any, step: Any = 1.0, mode: Any = 0.0) -> Any:
    return _down(floor, number, abs(step) * _sign(number * (mode != 0)))


def _up_by_mode(floor: Floor, number: Any, step: Any = 1.0, mode: Any = 0.0) -> Any:
    return _up(floor, number, abs(step) * _sign(number * (mode != 0)))


def _even(floor: Floor, number: Any) -> Any:
    return _sign(number) * _up(floor, abs(number), 2.0)


def _odd(floor: Floor, number: Any) -> Any:
    whole = -floor(-abs(number))
    return _sign(number) * (whole + (1 - whole % 2))


def _step_reaches(number: Any, significance: Any) -> Any:
    return (number <= 0) | (significance >= 0)


@elementwise("INT", exact=lambda number: _exact_floor(number) if abs(number) < LONG_WHOLE else mpmath.floor(number))
def integer_below(number: Numbers) -> Doubles:
    """The largest whole number that is not above the number."""
    return _floor(number, plain_from=LONG_WHOLE)


@elementwise("EVEN", exact=partial(_even, _exact_floor))
def even(number: Numbers) -> Any:
    """Rounds away from zero to an even number."""
    return _even(_floor, number)


@elementwise("ODD", exact=partial(_odd, _exact_floor))
def odd(number: Numbers) -> Any:
    """Rounds away from zero to an odd number."""
    return _odd(_floor, number)


@elementwise("CEILING", exact=partial(_exact_multiple, _up), domain=_step_reaches)
def ceiling(number: Numbers, significance: Numbers) -> Any:
    """Rounds up to a multiple; away from zero if both are negative."""
    return _up(_floor, number, significance)


@elementwise(
    "FLOOR",
    exact=partial(_exact_multiple, _down),
    domain={DIV0: lambda number, significance: (significance != 0) | (number == 0), NUM: _step_reaches},
)
def floor(number: Numbers, significance: Numbers) -> Any:
    """Rounds down to a multiple; toward zero if both are negative."""
    return _down(_floor, number, significance)


@elementwise("CEILING.MATH", exact=partial(_exact_multiple, _up_by_mode), empty_is_default=True)
def ceiling_by_mode(number: Numbers, significance: Numbers | float = 1.0, mode: Numbers | float = 0.0) -> Any:
    """Rounds up to a multiple; with a mode other than 0, away from zero."""
    return _up_by_mode(_floor, number, significance, mode)


@elementwise("FLOOR.MATH", exact=partial(_exact_multiple, _down_by_mode), empty_is_default=True)
def floor_by_mode(number: Numbers, significance: Numbers | float = 1.0, mode: Numbers | float = 0.0) -> Any:
    """Rounds down to a multiple; with a mode other than 0, toward zero."""
    return _down_by_mode(_floor, number, significance, mode)


@elementwise("CEILING.PRECISE", "ISO.CEILING", exact=partial(_exact_multiple, _up_by_mode), empty_is_default=True)
def ceiling_precise(number: Numbers, significance: Numbers | float = 1.0) -> Any:
    """Rounds up to a multiple, whatever the signs."""
    return _up_by_mode(_floor, number, significance)


@elementwise("FLOOR.PRECISE", exact=partial(_exact_multiple, _down_by_mode), empty_is_default=True)
def floor_precise(number: Numbers, significance: Numbers | float = 1.0) -> Any:
    """Rounds down to a multiple, whatever the signs."""
    return _down_by_mode(_floor, number, significance)


@elementwise(
    "MROUND",
    exact=lambda number, multiple: _exact_multiple(_down, number + multiple / 2, multiple),
    domain=lambda number, multiple: _step_reaches(number, multiple) & _step_reaches(multiple, number),
)
def nearest_multiple(number: StrictNumbers, multiple: StrictNumbers) -> Any:
    """Rounds to the nearest multiple, and a half away from zero."""
    quotient = _quotient(number, multiple)
    whole = np.floor(quotient)
    return (whole + (quotient - whole >= _NEARLY_HALF)) * multiple


@elementwise(
    "MOD",
    exact=lambda number, divisor: number % divisor,
    domain={
        DIV0: lambda _, divisor: divisor != 0,
        NUM: lambda number, divisor: abs(number) < _LARGEST_MOD_QUOTIENT * abs(divisor),
    },
)
def remainder(number: Numbers, divisor: Numbers) -> Doubles:
    """The remainder of a division, with the sign of the divisor."""
    rest = number % divisor
    rest *= rest != divisor  # a tiny remainder of the other sign is lost in adding the divisor
    return rest


@elementwise(
    "QUOTIENT",
    exact=lambda number, divisor: _sign(number / divisor) * _exact_floor(abs(number / divisor)),
    domain={DIV0: lambda _, divisor: divisor != 0},
)
def whole_quotient(number: StrictNumbers, divisor: StrictNumbers) -> Doubles:
    """The whole part of a division."""
    return np.trunc(number / divisor)
