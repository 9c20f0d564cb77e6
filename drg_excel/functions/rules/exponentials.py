"""exp and log from tables and the four operations, so that every platform gives the same bits, for one or for many.

The C libraries differ in the last bit. These give the nearest double for all but about 1 argument in 10,000, and
Excel, which works in 64 bits, nearly always does too.
"""

import math
from functools import cache
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

# The tables are worked out in whole numbers, with this as their unit.
_ONE: Final = 1 << 120
_LN2: Final = sum(2 * _ONE // (n * 3**n) for n in range(1, 80, 2))

_STEP_BITS: Final = 11
_STEPS: Final = 1 << _STEP_BITS  # of exp's table, in each doubling
_STEPS_PER_UNIT: Final = _STEPS * _ONE / _LN2
_VANISHES, _OVERFLOWS = -746.0, 710.0
# Adding this rounds to a whole number, which is then in the low bits of the sum.
_ROUNDER: Final = 1.5 * 2.0**52
_ROUNDER_BITS: Final = np.float64(_ROUNDER).view(np.int64)
_RECIPROCALS: Final = 1024  # of log's table


def _split(number: int, places: int) -> tuple[float, float]:
    """A number of the tables as a double with this many binary places, and what is left."""
    last_place = _ONE >> places
    rest = (number + last_place // 2) % last_place - last_place // 2
    return (number - rest) / _ONE, rest / _ONE


# Each high part is short enough for its multiples to be exact.
_STEP_HIGH, _STEP_LOW = _split(_LN2 // _STEPS, 42)
_LN2_HIGH, _LN2_LOW = _split(_LN2, 42)


class _Table(NamedTuple):
    """Numbers of twice a double's digits, each as a high and a low part."""

    pairs: list[tuple[float, float]]
    array: NDArray[np.complex128]
    """One look-up gives both parts."""


def _table(pairs: list[tuple[float, float]]) -> _Table:
    return _Table(pairs, np.array(pairs).view(np.complex128).ravel())


@cache
def _roots_of_two() -> _Table:
    """2 * 2^(i / _STEPS). The 2 lets the largest results be scaled by a power that is itself a double."""
    root, powers = 2 * _ONE, [2 * _ONE]
    for _ in range(_STEP_BITS):
        root = math.isqrt(root * _ONE)
    while len(powers) < _STEPS:
        powers.append(powers[-1] * root // _ONE)
    return _table([_split(power, 51) for power in powers])


# 2^(n - 1) at index n, which may be negative. A length that is a power of two lets a mask wrap any index.
_SCALES: Final = [math.ldexp(0.5, min(n, 1024)) for n in (*range(2048), *range(-2048, 0))]
_SCALE_ARRAY: Final = np.array(_SCALES)


@cache
def _logarithms() -> _Table:
    """ln(1 + i / _RECIPROCALS), each from the last by the series of 2 atanh(1 / odd)."""
    logarithms = [0]
    for odd in range(2 * _RECIPROCALS + 1, 4 * _RECIPROCALS - 1, 2):
        logarithms.append(logarithms[-1] + sum(2 * _ONE // (n * odd**n) for n in (1, 3, 5, 7, 9)))
    return _table([_split(logarithm, 42) for logarithm in (*logarithms, _LN2)])


def exp_of_one(x: float) -> float:
    """Like math.exp, but overflow gives inf."""
    if not _VANISHES < x < _OVERFLOWS:
        return 0.0 if x < 0 else x * math.inf
    steps = x * _STEPS_PER_UNIT + _ROUNDER - _ROUNDER
    whole = int(steps)
    high, low = _roots_of_two().pairs[whole & (_STEPS - 1)]
    return _grown(x, steps, high, low) * _SCALES[whole >> _STEP_BITS]  # type: ignore[no-any-return]


def exp_of_many(x: NDArray[np.float64]) -> NDArray[np.float64]:
    rest = x.clip(_VANISHES, _OVERFLOWS).astype(float, copy=False)
    steps = rest * _STEPS_PER_UNIT
    steps += _ROUNDER
    whole = steps.view(np.int64) - _ROUNDER_BITS
    steps -= _ROUNDER
    roots = _roots_of_two().array.take((whole & (_STEPS - 1)).astype(np.intp, copy=False))
    result: NDArray[np.float64] = _grown(rest, steps, roots.real, roots.imag)
    whole >>= _STEP_BITS
    whole &= len(_SCALES) - 1
    result *= _SCALE_ARRAY.take(whole.astype(np.intp, copy=False))
    return result


def _grown(rest: Any, steps: Any, high: Any, low: Any) -> Any:
    """(high + low) * exp(what is left of `rest` after the steps). Arrays are overwritten, which is quicker."""
    rest -= steps * _STEP_HIGH
    steps *= _STEP_LOW
    rest -= steps
    total = rest * (1 / 24)
    total += 1 / 6
    total *= rest
    total += 0.5
    total *= rest
    total *= rest
    total += rest
    total *= high
    total += low
    total += high
    return total


def log_of_one(x: float) -> float:
    """Like math.log, but zero gives -inf, and a negative number NaN."""
    if not 0 < x < math.inf:
        return -math.inf if x == 0 else x if x > 0 else math.nan
    fraction, exponent = math.frexp(x)
    whole = _RECIPROCALS / fraction + _ROUNDER - _ROUNDER
    high, low = _logarithms().pairs[int(whole) - _RECIPROCALS]
    return _logarithm(fraction, float(exponent), whole, high, low)  # type: ignore[no-any-return]


def log_of_many(x: NDArray[np.float64]) -> NDArray[np.float64]:
    is_ordinary = (x > 0) & (x < math.inf)
    if not is_ordinary.all():
        special = np.where(x == 0, -math.inf, np.where(x > 0, x, math.nan))
        return np.where(is_ordinary, log_of_many(np.where(is_ordinary, x, 1.0)), special)
    fraction, exponent = np.frexp(x)
    whole = np.rint(_RECIPROCALS / fraction)
    tabled = _logarithms().array.take((whole - _RECIPROCALS).astype(np.intp))
    result: NDArray[np.float64] = _logarithm(fraction, exponent.astype(float), whole, tabled.real, tabled.imag)
    return result


def _logarithm(fraction: Any, exponent: Any, whole: Any, high: Any, low: Any) -> Any:
    """ln(fraction * 2^exponent). whole / _RECIPROCALS is near 1 / fraction, and has the logarithm high + low."""
    reciprocal = whole * (1 / _RECIPROCALS)
    leading = fraction + 2.0**20
    leading -= 2.0**20
    rest = leading * reciprocal  # fraction * reciprocal - 1, in two products that are both exact
    rest -= 1.0
    rest += (fraction - leading) * reciprocal
    series = rest * (-1 / 6)
    series += 1 / 5
    series *= rest
    series -= 1 / 4
    series *= rest
    series += 1 / 3
    series *= rest
    series -= 0.5
    series *= rest
    series *= rest
    series += exponent * _LN2_LOW - low
    tabled = exponent * _LN2_HIGH - high
    total = tabled + rest
    series += tabled - total + rest  # what that sum lost
    total += series
    return total
