"""The tails, density and inverse of the gamma distribution of scale 1, on which chi-squared and Poisson also rest."""

import math
from functools import partial
from typing import Any

import numpy as np

from drg_excel.functions.declaring.kernels import exp, log, log1p, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions import series
from drg_excel.functions.distributions.error_function import erf, erfc
from drg_excel.functions.distributions.saddle_point import LOG_ROOT_TWO_PI, deviance, stirling_error
from drg_excel.functions.rules import libraries
from drg_excel.functions.rules.libraries import mpmath, special


def lower_tail(x: Doubles, a: Doubles) -> Doubles:
    return piecewise(a == 0.5, lambda x, _: erf(np.sqrt(x)), partial(_tail, True), x, a)


def upper_tail(x: Doubles, a: Doubles) -> Doubles:
    return piecewise(a == 0.5, lambda x, _: erfc(np.sqrt(x)), partial(_tail, False), x, a)


def _tail(is_lower: bool, x: Doubles, a: Doubles) -> Doubles:
    if libraries.HAS_SCIPY:
        tail = special.gammainc(a, x) if is_lower else special.gammaincc(a, x)
        is_far = (tail < series.FAR_TAIL) | (tail > 1 - series.FAR_TAIL)
        return piecewise(is_far, partial(_refined, is_lower), series.unchanged, tail, x, a)
    return _refined(is_lower, 1.0 * ((x > a) == is_lower), x, a)


def _refined(is_lower: bool, rough: Doubles, x: Doubles, a: Doubles) -> Doubles:
    """The rough tail is right where x is 0 or infinite."""
    is_inside = (x > 0) & (x < np.inf)
    is_thin = is_inside & (a < series.SMALL_SHAPE) & (x - a < 1) & (not is_lower)
    if not libraries.HAS_SCIPY:
        rough = piecewise(is_thin, lambda _, *rest: mapped(_thin_tail, *rest), series.unchanged, rough, x, a)
    return piecewise(is_inside & ~is_thin, partial(_by_fraction, is_lower), series.unchanged, rough, x, a)


def _thin_tail(x: float, a: float) -> float:
    with mpmath.workprec(80 - math.frexp(a)[1]):
        return float(1 - mpmath.gammainc(a, 0, x, regularized=True))


def _by_fraction(is_lower: bool, _: Doubles, x: Doubles, a: Doubles) -> Doubles:
    is_below = x - a < 1
    outer = exp(log_slope(x, a)) / piecewise(
        is_below,
        lambda x, a: series.continued_fraction(_lower_term, a / (a + 1) * (a - x + 1), x, a),
        lambda x, a: series.continued_fraction(_upper_term, x - a + 1, x, a),
        *(x, a),
    )
    return np.where(is_below == is_lower, outer, 1 - outer)[()]


def _lower_term(m: float, x: Any, a: Any) -> tuple[Any, Any]:
    """Of the incomplete beta function's fraction, in the limit of a large second shape."""
    share = x / (a + (2 * m - 1))
    denominator = m + m * share + (a + m) / (a + (2 * m + 1)) * (a - x + (2 * m + 1))
    return (a + (m - 1)) * m * share * share, denominator


def _upper_term(m: float, x: Any, a: Any) -> tuple[Any, Any]:
    """Of Legendre's fraction."""
    return m * (a - m), x - a + (2 * m + 1)


def log_slope(x: Doubles, a: Doubles) -> Doubles:
    """The logarithm of x**a * exp(-x) / gamma(a)."""
    return log(a) / 2 - LOG_ROOT_TWO_PI - stirling_error(a) - deviance(a, x, a - x)


def density(x: Doubles, a: Doubles) -> Doubles:
    return piecewise(
        (a < 50) & (x < 500),
        lambda x, a: np.float_power(x, a - 1) * exp(-x) / mapped(math.gamma, a),
        lambda x, a: np.where((x > 0) & (x < np.inf), exp(log_slope(x, a) - log(x)), 0.0)[()],
        *(x, a),
    )


def variate_with_tails(lower: Doubles, upper: Doubles, a: Doubles) -> Doubles:
    """The x at which the distribution has these tails, of which the smaller is trusted."""
    return piecewise(
        a == 1,
        lambda lower, upper, _: -np.where(lower < 0.375, log1p(-lower), log(upper))[()],
        lambda lower, upper, a: piecewise(
            lower <= upper, partial(_variate, True), partial(_variate, False), np.minimum(lower, upper), a
        ),
        *(lower, upper, a),
    )


def rough_variate(upper: Doubles, a: Doubles) -> Doubles:
    """The quickest way to the x with this upper tail, which may lose its last digits."""
    return special.gammainccinv(a, upper) if libraries.HAS_SCIPY else variate_with_tails(1 - upper, upper, a)


def _variate(is_lower: bool, tail: Doubles, a: Doubles) -> Doubles:
    sign = 1 if is_lower else -1
    if libraries.HAS_SCIPY:
        guess = special.gammaincinv(a, tail) if is_lower else special.gammainccinv(a, tail)
    else:
        guess = series.beyond_root(log_slope, sign, a, tail, a) * (tail > 0)
    solve = partial(series.solve, lower_tail if is_lower else upper_tail, log_slope, sign)
    return piecewise(guess >= 1e-300, solve, series.unchanged, guess, tail, a)
