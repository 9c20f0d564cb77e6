"""The F distribution, of the ratio of two variances. Degrees of freedom are cut to whole numbers."""

import numpy as np

from drg_excel.functions.declaring.declare import elementwise
from drg_excel.functions.declaring.kernels import exp, log, log1p, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Flags, Numbers
from drg_excel.functions.distributions import incomplete_beta
from drg_excel.functions.distributions.beta_quantile import beta_quantile
from drg_excel.functions.distributions.domains import constant, is_freedom, is_lower_tail, is_upper_tail
from drg_excel.functions.distributions.saddle_point import two_sum
from drg_excel.functions.distributions.series import unchanged
from drg_excel.functions.distributions.twins import fisher as twin


def _as_beta(x: Doubles, numerator: Doubles, denominator: Doubles) -> tuple[Doubles, Doubles, Doubles, Doubles]:
    a, b = np.trunc(numerator) / 2, np.trunc(denominator) / 2
    return (*incomplete_beta.shares(x * a / b), a, b)


def lower_tail(x: Doubles, numerator: Doubles, denominator: Doubles) -> Doubles:
    return incomplete_beta.lower_tail(*_as_beta(x, numerator, denominator))


def _density(x: Doubles, numerator: Doubles, denominator: Doubles) -> Doubles:
    inner = exp(incomplete_beta.log_slope(*_as_beta(x, numerator, denominator)) - log(x))
    return np.where(x > 0, inner, np.float_power(0.0, np.trunc(numerator) - 2))[()]


def _with_tails(lower: Doubles, upper: Doubles, numerator: Doubles, denominator: Doubles) -> Doubles:
    """Excel inverts the smaller tail, and adds the logarithms of the four factors of F."""
    numerator, denominator = np.trunc(numerator), np.trunc(denominator)
    is_lower = lower < upper
    a, b = np.where(is_lower, numerator, denominator) / 2, np.where(is_lower, denominator, numerator) / 2
    tail = np.minimum(lower, upper)
    x = piecewise(tail > 0, beta_quantile, unchanged, tail, a, b)
    logs = log(x), log1p(-x)
    total, lost = log(denominator), constant(0)
    for term in (np.where(is_lower, *logs), -log(numerator), -np.where(is_lower, *logs[::-1])):
        total, lost_now = two_sum(total, term)
        lost = lost + lost_now
    return np.where(is_lower & (x == 0), 0.0, exp(total) * (1 + lost))[()]


def _is_valid(x: Doubles, numerator: Doubles, denominator: Doubles) -> Flags:
    return (x >= 0) & is_freedom(numerator) & is_freedom(denominator)


@elementwise("F.DIST", exact=twin.distribution, domain=_is_valid)
def distribution(x: Numbers, numerator_degrees: Numbers, denominator_degrees: Numbers, cumulative: Flags) -> Numbers:
    """The F distribution: its lower tail at x, or its density."""
    return piecewise(cumulative, lower_tail, _density, x, numerator_degrees, denominator_degrees)


@elementwise("F.DIST.RT", "FDIST", exact=twin.right_tail, domain=_is_valid)
def right_tail(x: Numbers, numerator_degrees: Numbers, denominator_degrees: Numbers) -> Numbers:
    """The probability that an F variate exceeds x."""
    share, rest, a, b = _as_beta(x, numerator_degrees, denominator_degrees)
    return incomplete_beta.lower_tail(rest, share, b, a)


@elementwise("F.INV", exact=twin.inverse, domain=lambda p, m, n: is_lower_tail(p) & _is_valid(p, m, n))
def inverse(probability: Numbers, numerator_degrees: Numbers, denominator_degrees: Numbers) -> Numbers:
    """The F whose lower tail holds the given probability."""
    return _with_tails(probability, 1 - probability, numerator_degrees, denominator_degrees)


@elementwise("F.INV.RT", "FINV", exact=twin.right_inverse, domain=lambda p, m, n: is_upper_tail(p) & _is_valid(p, m, n))
def right_inverse(probability: Numbers, numerator_degrees: Numbers, denominator_degrees: Numbers) -> Numbers:
    """The F whose upper tail holds the given probability."""
    return _with_tails(1 - probability, probability, numerator_degrees, denominator_degrees)
