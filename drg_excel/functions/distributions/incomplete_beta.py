"""The tails, density and inverse of the beta distribution, on which the t, F and binomial ones also rest.

Functions take both x and y = 1 - x, and trust whichever is smaller, so that neither end loses digits.
"""

import math
from typing import Any, cast

import numpy as np

from drg_excel.functions.declaring.kernels import exp, log, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Flags
from drg_excel.functions.distributions import series
from drg_excel.functions.distributions.saddle_point import (
    LOG_ROOT_TWO_PI,
    deviance,
    stirling_error,
    two_product,
    two_sum,
)
from drg_excel.functions.rules import libraries
from drg_excel.functions.rules.libraries import mpmath, special


def lower_tail(x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    """The regularised incomplete beta function. The upper tail is lower_tail(y, x, b, a)."""
    is_outer = x * (b + 1) < y * (a + 1)
    if libraries.HAS_SCIPY:
        tail = piecewise(x <= y, lambda x, _, a, b: special.betainc(a, b, x), _from_above, x, y, a, b)
        needs_fraction = ((tail < series.FAR_TAIL) & is_outer) | _is_lopsided(a, b)
    else:
        is_thin = ~is_outer & (b < series.SMALL_SHAPE) & (x * y > 0)
        tail = piecewise(is_thin, lambda _, *rest: mapped(_thin_tail, *rest), series.unchanged, np.sign(x), y, a, b)
        needs_fraction = ~is_thin
    return piecewise(needs_fraction & (x * y > 0), _by_fraction, series.unchanged, tail, x, y, a, b)


def rough_lower_tail(x: Doubles, a: Doubles, b: Doubles) -> Doubles:
    """The quickest way to a tail, which may lose its last digits."""
    return cast(Doubles, special.betainc(a, b, x)) if libraries.HAS_SCIPY else lower_tail(x, 1 - x, a, b)


def _from_above(_: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Any:
    return special.betaincc(b, a, y)


def _is_lopsided(a: Doubles, b: Doubles) -> Flags:
    """scipy raises a rounded 1 - x to the larger shape's power here. The continued fraction is short, or ends."""
    smaller = np.minimum(a, b)
    is_whole: Flags = smaller == np.floor(smaller)
    return is_whole & (smaller <= 40) & (a + b > 200)


def _thin_tail(y: float, a: float, b: float) -> float:
    with mpmath.workprec(80 - math.frexp(b)[1]):
        return float(1 - mpmath.betainc(b, a, 0, y, regularized=True))


def _by_fraction(_: Doubles, x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    excess = _excess(x, y, a, b)
    slope = exp(_log_peak(a, b) - _deviance(x, y, a, b, excess))
    return piecewise(
        excess > x - y,
        _outer_tail,
        lambda slope, x, y, a, b, excess: 1 - _outer_tail(slope, y, x, b, a, -excess),
        *(slope, x, y, a, b, excess),
    )


def _outer_tail(slope: Doubles, x: Doubles, y: Doubles, a: Doubles, b: Doubles, excess: Doubles) -> Doubles:
    """By the continued fraction of DiDonato and Morris (ACM algorithm 708), for x below the mean or just above."""
    return slope / series.continued_fraction(_term, a / (a + 1) * (excess + 1), x, y + 1, a, b, excess + 1)


def _term(m: float, x: Any, y_plus_1: Any, a: Any, b: Any, excess_plus_1: Any) -> tuple[Any, Any]:
    share = x / (a + (2 * m - 1))
    common = m * (b - m) * share
    numerator = (a + (m - 1)) * share * (a + b + (m - 1)) * common
    return numerator, m + common + (a + m) / (a + (2 * m + 1)) * (excess_plus_1 + m * y_plus_1)


def _excess(x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    """a - (a + b) * x, rounded once."""
    total, lost_in_sum = two_sum(a, b)
    smaller = np.minimum(x, y)
    product, lost = two_product(total, smaller)
    return np.where(x <= y, 1.0, -1.0) * (np.where(x <= y, a, b) - product - (lost + lost_in_sum * smaller))


def _deviance(x: Doubles, y: Doubles, a: Doubles, b: Doubles, excess: Doubles) -> Doubles:
    return deviance(a, (a + b) * x, excess) + deviance(b, (a + b) * y, -excess)


def _log_peak(a: Doubles, b: Doubles) -> Doubles:
    correction = stirling_error(a + b) - stirling_error(a) - stirling_error(b)
    return -log(1 / a + 1 / b) / 2 - LOG_ROOT_TWO_PI + correction


def log_slope(x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    """The logarithm of x**a * y**b / B(a, b)."""
    return _log_peak(a, b) - _deviance(x, y, a, b, _excess(x, y, a, b))


def density(x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    return piecewise(x * y > 0, _inner_density, _density_at_end, x, y, a, b)


def _inner_density(x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    powers = np.float_power(x, a - 1) * np.float_power(y, b - 1)
    return piecewise(
        (a + b < 50) & (powers > 1e-300),
        lambda powers, x, y, a, b: powers / mapped(_beta, a, b),
        lambda powers, x, y, a, b: exp(log_slope(x, y, a, b) - log(x * y)),
        *(powers, x, y, a, b),
    )


def _beta(a: float, b: float) -> float:
    return math.gamma(a) / math.gamma(a + b) * math.gamma(b)


def _density_at_end(x: Doubles, y: Doubles, a: Doubles, b: Doubles) -> Doubles:
    return np.where(x == 0, np.float_power(0.0, a - 1) * b, np.float_power(0.0, b - 1) * a)[()]


def shares(odds: Doubles) -> tuple[Doubles, Doubles]:
    """x and y, from x / y."""
    y = 1 / (1 + odds)
    return np.where(odds > 1, 1 - y, odds / (1 + odds))[()], y


def odds_with_lower_tail(tail: Doubles, a: Doubles, b: Doubles) -> Doubles:
    """The true x / y, however small the tail."""
    guess = series.beyond_root(_log_slope_at, 1, a / b, tail, a, b)
    return series.solve(_tail_at, _log_slope_at, 1, guess, tail, a, b)


def _tail_at(odds: Doubles, a: Doubles, b: Doubles) -> Doubles:
    return lower_tail(*shares(odds), a, b)


def _log_slope_at(odds: Doubles, a: Doubles, b: Doubles) -> Doubles:
    return log_slope(*shares(odds), a, b)
