"""The Bessel functions of whole order, as Excel calculates them: to about 7 digits. The twins give the true values."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Final

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Positive, number_that
from drg_excel.functions.distributions.twins.iteration import not_converged
from drg_excel.functions.engineering import bessel_seeds as seeds
from drg_excel.functions.mathematics.trigonometry import LARGEST_ANGLE
from drg_excel.functions.rules.arithmetic import in_range
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.functions.rules.work import note_work

_HIGHEST_ORDER, _HIGHEST_EXACT_ORDER = 100_000, 1000
_LARGE: Final = 1e10

_Order = Annotated[int, number_that(lambda n: 0 <= n < 10_000_001, "the order is not from 0 to 1e7", cut=True)]
_Angle = Annotated[float, number_that(lambda x: abs(x) < LARGEST_ANGLE, "x is 2^27 or more in size")]
_PositiveAngle = Annotated[float, number_that(lambda x: 0 < x < LARGEST_ANGLE, "x is not between 0 and 2^27")]
_Exponent = Annotated[float, number_that(lambda x: abs(x) < 709.78, "x is too large")]


def _twin(name: str) -> Callable[[Any, int], Any]:
    def exact(x: Any, order: int) -> Any:
        if order > _HIGHEST_EXACT_ORDER:
            raise Unsupported(f"the oracle takes Bessel functions up to order {_HIGHEST_EXACT_ORDER:,}")
        try:
            return getattr(mpmath, name)(order, x)
        except (ValueError, mpmath.libmp.NoConvergence):
            raise not_converged("a Bessel function") from None

    return exact


def _counted_order(order: int) -> int:
    if order > _HIGHEST_ORDER:
        raise Unsupported(f"a Bessel function's order is over the limit of {_HIGHEST_ORDER:,}")
    note_work(50 * order)
    return order


def _upwards(seed: Callable[[float, int], float], x: float, order: int, sign: int) -> float:
    """The recurrence from orders 0 and 1. Its sign is -1 for J and Y, and 1 for K."""
    if order < 2:
        return seed(x, order)
    lower, value = in_range(seed(x, 0)), in_range(seed(x, 1))
    for n in range(1, _counted_order(order)):
        lower, value = value, in_range(n * (2 / x) * value) + sign * lower
    return value


def _downwards(x: float, order: int, start: int, sign: int) -> tuple[float, float, float]:
    """Miller's recurrence. In one unknown scale: the value of this order, of order 0, and the even orders' sum."""
    higher, value, wanted, evens = 0.0, 1.0, 0.0, 0.0
    for n in range(start, 0, -1):
        higher, value = value, n * (2 / x) * value + sign * higher
        if abs(value) > _LARGE:
            higher, value, wanted, evens = (part * (1 / _LARGE) for part in (higher, value, wanted, evens))
        evens += value if n % 2 else 0.0
        wanted = higher if n == order else wanted
    return wanted, value, evens


def _headroom(order: int) -> int:
    return _counted_order(order) + math.isqrt(40 * order)


def _with_parity(value: float, x: float, order: int) -> float:
    return -value if x < 0 and order % 2 else value


@function("BESSELJ", exact=_twin("besselj"))
def first_kind(x: _Angle, order: _Order) -> float:
    """The Bessel function J, with Excel's error: about 1e-8, but up to 8e-6 just above x = 8."""
    if order < 2 or abs(x) > order:
        return _with_parity(_upwards(seeds.j, abs(x), order, -1), x, order)
    if not x:
        return 0.0
    wanted, first, evens = _downwards(abs(x), order, _headroom(order) // 2 * 2, -1)
    return _with_parity(wanted / (2 * evens - first), x, order)


@function("BESSELY", exact=_twin("bessely"))
def second_kind(x: _PositiveAngle, order: _Order) -> float:
    """The Bessel function Y, with Excel's error of about 1e-8."""
    return _upwards(seeds.y, x, order, -1)


@function("BESSELI", exact=_twin("besseli"))
def modified_first_kind(x: _Exponent, order: _Order) -> float:
    """The modified Bessel function I, with Excel's error: about 1e-7 of its size, and up to 1e-4 where x is large."""
    if abs(x) > 709:
        raise Unsupported("it is not known where, from x = 709 on, Excel's BESSELI gives #NUM!")
    if order < 2:
        return _with_parity(seeds.i(abs(x), order), x, order)
    if not x:
        return 0.0
    if (start := 2 * _headroom(order)) ** 2 < 10 * abs(x):
        raise Unsupported("x is so large for the order that Excel's method for BESSELI loses most digits")
    wanted, first, _ = _downwards(abs(x), order, start, 1)
    return _with_parity(wanted * (seeds.i(abs(x), 0) / first), x, order)


@function("BESSELK", exact=_twin("besselk"))
def modified_second_kind(x: Positive, order: _Order) -> float:
    """The modified Bessel function K, with Excel's error of about 1e-7 of its size."""
    return _upwards(seeds.k, x, order, 1)
