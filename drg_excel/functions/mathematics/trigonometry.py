"""The circular functions and their inverses."""

import math
from typing import Any, Final

import numpy as np

from drg_excel.functions.declaring.declare import elementwise, function
from drg_excel.functions.declaring.kernels import any_of, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Numbers
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import DIV0, NUM, Failure

# Excel takes quarter turns off an angle with a pi of 64 bits, and so takes off this much too much each time.
_QUARTER_TURN_EXCESS: Final = 5.016557612668332e-20 / 2
# That excess reaches the last bit only of a sine or cosine below this share of the angle.
_AFFECTED: Final = 2.0**-11
LARGEST_ANGLE: Final = 2.0**27


def _reducible(angle: Any) -> Any:
    return abs(angle) < LARGEST_ANGLE


def _excess(angle: Any) -> Any:
    return np.rint(angle * (2 / math.pi)) * _QUARTER_TURN_EXCESS


def _as_excel_reduces(value: Doubles, angle: Doubles, slope: Any) -> Doubles:
    affected = abs(value) < _AFFECTED * abs(angle)
    if not any_of(affected):
        return value
    return piecewise(affected, lambda y, x: y - _excess(x) * slope(x), lambda y, _: y, value, angle)


def _without_residue(value: Any, angle: Any) -> Any:
    """Zero, if all that is left is the oracle's own rounding of a multiple of pi."""
    return mpmath.mpf(0) if abs(value) < 16 * mpmath.eps * abs(angle) else value


def _exact_sine(angle: Any) -> Any:
    return _without_residue(mpmath.sin(angle), angle)


def _exact_cosine(angle: Any) -> Any:
    return _without_residue(mpmath.cos(angle), angle)


@function("PI", exact=lambda: +mpmath.pi)
def pi() -> float:
    """The ratio of a circle's circumference to its diameter."""
    return math.pi


@elementwise("DEGREES", exact=lambda x: mpmath.degrees(x))
def degrees(angle: Numbers) -> Doubles:
    """Turns radians into degrees."""
    return angle * (180 / math.pi)


@elementwise("RADIANS", exact=lambda x: mpmath.radians(x))
def radians(angle: Numbers) -> Doubles:
    """Turns degrees into radians."""
    return angle * (math.pi / 180)


@elementwise("SIN", exact=_exact_sine, domain=_reducible)
def sine(angle: Numbers) -> Doubles:
    """The sine of an angle in radians."""
    return _as_excel_reduces(np.sin(angle), angle, np.cos)


@elementwise("COS", exact=_exact_cosine, domain=_reducible)
def cosine(angle: Numbers) -> Doubles:
    """The cosine of an angle in radians."""
    return _as_excel_reduces(np.cos(angle), angle, lambda x: -np.sin(x))


def sine_and_cosine(angle: float) -> tuple[float, float]:
    """Return both for one double, through mpmath: Windows' C library would not give the nearest doubles."""
    if not _reducible(angle):
        raise Failure(NUM, "an angle is 2^27 or more")
    reduced = mpmath.fsub(angle, float(_excess(angle)), exact=True)
    return float(mpmath.sin(reduced, prec=53)), float(mpmath.cos(reduced, prec=53))


@elementwise("TAN", exact=lambda x: _exact_sine(x) / _exact_cosine(x), domain=_reducible)
def tangent(angle: Numbers) -> Doubles:
    """The tangent of an angle in radians."""
    value = mapped(math.tan, angle)
    affected = np.minimum(abs(value), 1 / abs(value)) < _AFFECTED * abs(angle)
    return piecewise(affected, lambda _, x: sine(x) / cosine(x), lambda y, _: y, value, angle)


_NOT_ZERO: Final = {NUM: _reducible, DIV0: lambda angle: angle != 0}


@elementwise("COT", exact=lambda x: _exact_cosine(x) / _exact_sine(x), domain=_NOT_ZERO)
def cotangent(angle: Numbers) -> Doubles:
    """The reciprocal of the tangent."""
    return 1 / tangent(angle)


@elementwise("SEC", exact=lambda x: 1 / _exact_cosine(x), domain=_reducible)
def secant(angle: Numbers) -> Doubles:
    """The reciprocal of the cosine."""
    return 1 / cosine(angle)


@elementwise("CSC", exact=lambda x: 1 / _exact_sine(x), domain=_NOT_ZERO)
def cosecant(angle: Numbers) -> Doubles:
    """The reciprocal of the sine."""
    return 1 / sine(angle)


@elementwise("ASIN", exact=lambda x: mpmath.asin(x), domain=lambda x: abs(x) <= 1)
def arcsine(number: Numbers) -> Doubles:
    """The angle from -pi/2 to pi/2 that has this sine."""
    return mapped(math.asin, number)


@elementwise("ACOS", exact=lambda x: mpmath.acos(x), domain=lambda x: abs(x) <= 1)
def arccosine(number: Numbers) -> Doubles:
    """The angle from 0 to pi that has this cosine."""
    return math.pi / 2 - arcsine(number)


@elementwise("ATAN", exact=lambda x: mpmath.atan(x))
def arctangent(number: Numbers) -> Doubles:
    """The angle from -pi/2 to pi/2 that has this tangent."""
    return mapped(math.atan, number)


@elementwise("ACOT", exact=lambda x: mpmath.atan2(1, x))
def arccotangent(number: Numbers) -> Doubles:
    """The angle from 0 to pi that has this cotangent."""
    return arctangent(1 / number) + math.pi * (number < 0)


@elementwise("ATAN2", exact=lambda x, y: mpmath.atan2(y, x), domain={DIV0: lambda x, y: (x != 0) | (y != 0)})
def angle_of_point(x: Numbers, y: Numbers) -> Doubles:
    """The angle from the x axis to the point (x, y), from -pi to pi."""
    slope: Doubles = y / (x + (x == 0))
    return mapped(math.atan2, y, x) + slope * 0  # #NUM! where the slope overflows, as in Excel
