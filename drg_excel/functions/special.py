"""The error function and the gamma function."""

import math
from functools import cache, partial

import numpy as np

from drg_excel.functions.declaring.declare import elementwise
from drg_excel.functions.declaring.kernels import mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Numbers, StrictNumbers
from drg_excel.functions.distributions.domains import ABSENT
from drg_excel.functions.distributions.error_function import erf, erfc
from drg_excel.functions.distributions.series import polynomial
from drg_excel.functions.distributions.twins.iteration import Exact
from drg_excel.functions.rules.libraries import mpmath


def _exact_complement(x: Exact) -> Exact:
    # Further out the value is far below any double, and mpmath overflows in saying so.
    return mpmath.erfc(max(-30_000, min(x, 30_000)))


def _exact_between(lower: Exact, upper: Exact) -> Exact:
    if mpmath.isinf(upper):
        return mpmath.erf(lower)
    if lower + upper < 0:
        lower, upper = -upper, -lower
    with mpmath.extraprec(mpmath.mp.prec):  # the limits may differ in their last digit only
        if min(lower, upper) > 1:
            return _exact_complement(lower) - _exact_complement(upper)
        return mpmath.erf(upper) - mpmath.erf(lower)


@elementwise("ERF", exact=_exact_between, empty_is_default=True)
def error_function_between(lower: StrictNumbers, upper: StrictNumbers = ABSENT) -> Numbers:
    """The error function, integrated from 0 to a limit or between two limits."""
    return piecewise(upper == ABSENT, lambda x, _: erf(x), _difference, lower, upper)


def _difference(lower: Doubles, upper: Doubles) -> Doubles:
    # Excel subtracts too, and loses the same digits when both limits are far out.
    return erf(upper) - erf(lower)


@elementwise("ERF.PRECISE", exact=lambda x: mpmath.erf(x))
def error_function(x: StrictNumbers) -> Numbers:
    """The error function, integrated from 0 to x."""
    return erf(x)


@elementwise("ERFC", "ERFC.PRECISE", exact=_exact_complement)
def complementary_error_function(x: StrictNumbers) -> Numbers:
    """The error function, integrated from x to infinity."""
    return erfc(x)


@elementwise("GAMMA", exact=lambda x: mpmath.gamma(x), domain=lambda x: (x > 0) | (x % 1 != 0))
def gamma(x: Numbers) -> Numbers:
    """The gamma function, which at a whole number n is the factorial of n - 1."""
    return mapped(math.gamma, x)


@elementwise("GAMMALN", "GAMMALN.PRECISE", exact=lambda x: mpmath.loggamma(x), domain=lambda x: x > 0)
def log_gamma(x: Numbers) -> Numbers:
    """The natural logarithm of the gamma function."""
    return piecewise(x < 4.5, _small_log_gamma, partial(mapped, _large_log_gamma), x)


def _large_log_gamma(x: float) -> float:
    return math.log(math.gamma(x)) if x < 171 else math.lgamma(x)  # the first is nearly always the nearest double


def _small_log_gamma(x: Doubles) -> Doubles:
    """Near 1 and 2 the value is close to zero, and the library's error is not small beside it."""
    offset = x - np.rint(x)
    return offset * polynomial(_taylor_coefficients(), -offset) + mapped(_log_ratio, x)


def _log_ratio(x: float) -> float:
    """log(gamma(x) / gamma(2 + offset)), where the offset is from the nearest whole number."""
    whole = round(x)
    if whole > 2:
        return math.log(math.prod(x - n for n in range(1, whole - 1)))
    return -math.log(math.prod(x + n for n in range(2 - whole)))


@cache
def _taylor_coefficients() -> tuple[float, ...]:
    """Those of log(gamma(2 + z)) / z, in powers of -z."""
    return (*(-_zeta_less_one(k) / k for k in range(29, 1, -1)), 1 - np.euler_gamma)


def _zeta_less_one(k: int, last: int = 1000) -> float:
    """The terms from the last one on are summed by Euler and Maclaurin's formula."""
    rest = (last / (k - 1) + 1 / 2 + k / (12 * last)) / last**k
    return math.fsum([rest, *(1 / n**k for n in range(2, last))])
