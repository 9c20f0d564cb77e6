"""Student's t distribution. The worksheet functions cut the degrees of freedom to a whole number."""

import math
from collections.abc import Callable

import numpy as np

from drg_excel.functions.declaring.declare import elementwise
from drg_excel.functions.declaring.kernels import exp, log1p, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles, Flags, Numbers
from drg_excel.functions.distributions import incomplete_beta
from drg_excel.functions.distributions.beta_quantile import beta_quantile
from drg_excel.functions.distributions.domains import constant, is_freedom
from drg_excel.functions.distributions.saddle_point import LOG_ROOT_TWO_PI, stirling_error
from drg_excel.functions.distributions.series import unchanged
from drg_excel.functions.distributions.twins import student as twin
from drg_excel.functions.mathematics.trigonometry import tangent
from drg_excel.values import DIV0, NUM

_HALF = constant(0.5)
_DIRECT_TO = 0.9


def outside(t: Doubles, degrees: Doubles) -> Doubles:
    """The probability beyond t and -t together. The degrees of freedom need not be whole."""
    # With one degree of freedom the tail is still a double where the square of t is not.
    return piecewise(degrees == 1, lambda t, _: mapped(math.atan2, 1.0, abs(t)) / (math.pi / 2), _outside, t, degrees)


def _outside(t: Doubles, degrees: Doubles) -> Doubles:
    x, y = incomplete_beta.shares(t * t / degrees)
    return incomplete_beta.lower_tail(y, x, degrees / 2, _HALF)


def _bound(beyond: Doubles, degrees: Doubles) -> Doubles:
    """The t that has this probability beyond t and -t."""
    return piecewise((degrees == 1) & (beyond < 1), _cotangent, _by_beta, beyond, degrees)


def _cotangent(beyond: Doubles, _: Doubles) -> Doubles:
    return 1 / tangent(math.pi * (beyond / 2))


def _by_beta(beyond: Doubles, degrees: Doubles) -> Doubles:
    return np.sqrt(piecewise(beyond <= _DIRECT_TO, _square_by_outside, _square_by_inside, beyond, degrees))


def _square_by_outside(beyond: Doubles, degrees: Doubles) -> Doubles:
    # Excel subtracts too, and loses the same digits where there are many degrees of freedom.
    return degrees * (1 / beta_quantile(beyond, degrees / 2, _HALF) - 1)


def _square_by_inside(beyond: Doubles, degrees: Doubles) -> Doubles:
    share = piecewise(beyond < 1, beta_quantile, unchanged, 1 - beyond, _HALF, degrees / 2)
    return degrees * share / (1 - share)


def _density(t: Doubles, degrees: Doubles) -> Doubles:
    half = degrees / 2
    correction = stirling_error(half + 0.5) - stirling_error(half)
    log_peak = half * log1p(1 / degrees) - 0.5 + correction - LOG_ROOT_TWO_PI
    return exp(log_peak - (half + 0.5) * log1p(t * t / degrees))


@elementwise("T.DIST.RT", exact=twin.right_tail, domain=lambda x, degrees: degrees >= 1)
def right_tail(x: Numbers, degrees_of_freedom: Numbers) -> Numbers:
    """The probability that Student's t exceeds x."""
    tail = outside(x, np.trunc(degrees_of_freedom)) / 2
    return np.where(x > 0, tail, 1 - tail)[()]


def _has_divisor(_: Doubles, degrees: Doubles, cumulative: Flags) -> Flags:
    """Excel's density divides by the whole degrees of freedom before it looks at them."""
    return cumulative | (abs(degrees) >= 1)


@elementwise("T.DIST", exact=twin.distribution, domain={DIV0: _has_divisor, NUM: lambda x, degrees: degrees >= 1})
def distribution(x: Numbers, degrees_of_freedom: Numbers, cumulative: Flags) -> Numbers:
    """Student's t distribution: its lower tail at x, or its density."""
    return piecewise(cumulative, right_tail, _density, -x, np.trunc(degrees_of_freedom))


@elementwise("T.DIST.2T", exact=twin.two_tails, domain=lambda x, degrees: (x >= 0) & (degrees >= 1))
def two_tails(x: Numbers, degrees_of_freedom: Numbers) -> Numbers:
    """The probability that Student's t is further from 0 than x."""
    return outside(x, np.trunc(degrees_of_freedom))


@elementwise(
    "TDIST",
    exact=twin.chosen_tails,
    domain=lambda x, degrees, tails: (x >= 0) & (degrees >= 1) & (tails >= 1) & (tails < 3),
)
def chosen_tails(x: Numbers, degrees_of_freedom: Numbers, tails: Numbers) -> Numbers:
    """The probability beyond x in one tail of Student's t, or in both."""
    return two_tails(x, degrees_of_freedom) * (np.trunc(tails) / 2)


def _invertible_below(limit: float) -> dict[str, Callable[..., Flags]]:
    """With one degree of freedom, Excel divides by the tangent of a probability of 0."""
    return {
        DIV0: lambda p, degrees: (p != 0) | (degrees < 1) | (degrees >= 2),
        NUM: lambda p, degrees: (p > 0) & (p < limit) & is_freedom(degrees),
    }


@elementwise("T.INV", exact=twin.inverse, domain=_invertible_below(1))
def inverse(probability: Numbers, degrees_of_freedom: Numbers) -> Numbers:
    """The t whose lower tail holds the given probability."""
    return -two_tailed_inverse(2 * probability, degrees_of_freedom)


@elementwise("T.INV.2T", "TINV", exact=twin.two_tailed_inverse, domain=_invertible_below(2))
def two_tailed_inverse(probability: Numbers, degrees_of_freedom: Numbers) -> Numbers:
    """The t whose two tails together hold the given probability. Between 1 and 2 it is negative."""
    return np.copysign(_bound(np.minimum(probability, 2 - probability), np.trunc(degrees_of_freedom)), 1 - probability)
