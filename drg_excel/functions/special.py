"""The error function and the gamma function."""

from functools import cache

import numpy as np

from drg_excel.functions.declaring.declare import elementwise
from drg_excel.functions.declaring.kernels import piecewise
from drg_excel.functions.declaring.parameters import Doubles, Numbers, StrictNumbers
from drg_excel.functions.distributions.domains import ABSENT
from drg_excel.functions.distributions.error_function import erf, erfc
from drg_excel.functions.distributions.series import polynomial
from drg_excel.functions.distributions.twins.iteration import Exact
from drg_excel.functions.rules.libraries import mpmath, special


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
    return special.gamma(x)


@elementwise("GAMMALN", "GAMMALN.PRECISE", exact=lambda x: mpmath.loggamma(x), domain=lambda x: x > 0)
def log_gamma(x: Numbers) -> Numbers:
    """The natural logarithm of the gamma function."""
    return piecewise((abs(x - 1) < 0.2) | (abs(x - 2) < 0.2), _log_gamma_near_root, special.gammaln, x)


def _log_gamma_near_root(x: Doubles) -> Doubles:
    """Near 1 and 2 the value is close to zero, and scipy's error is not small beside it."""
    offset = x - np.rint(x)
    return offset * polynomial(_taylor_coefficients(), -offset) + np.where(x > 1.5, special.log1p(offset), 0.0)


@cache
def _taylor_coefficients() -> tuple[float, ...]:
    """Those of log(gamma(1 + z)) / z, in powers of -z."""
    return (*(-float(special.zeta(k)) / k for k in range(29, 1, -1)), -np.euler_gamma)
