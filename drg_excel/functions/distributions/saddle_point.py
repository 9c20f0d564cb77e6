"""The pieces from which beta and gamma densities are built without cancellation, however large their shapes.

A density is Stirling's formula, times its small correction, times exp(-deviance). See C. Loader,
"Fast and accurate computation of binomial probabilities" (2000).
"""

import math
from functools import lru_cache

import numpy as np

from drg_excel.functions.declaring.kernels import log, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions.series import polynomial
from drg_excel.functions.rules.arithmetic import LARGEST

LOG_ROOT_TWO_PI = math.log(math.tau) / 2
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
_ARCTANH = tuple(1 / odd for odd in range(55, 1, -2))


def stirling_error(shape: Doubles) -> Doubles:
    """The logarithm of the gamma function, less Stirling's approximation to it."""
    return piecewise(
        shape >= 10, lambda a: polynomial(_STIRLING, 1 / (a * a)) / a, lambda a: mapped(_small_stirling_error, a), shape
    )


@lru_cache(maxsize=64)  # most are halves of whole numbers
def _small_stirling_error(a: float) -> float:
    return math.log(math.gamma(a) * math.sqrt(a / math.tau) * math.exp(a) / math.pow(a, a))


def deviance(shape: Doubles, expected: Doubles, excess: Doubles) -> Doubles:
    """shape * log(shape / expected) - excess, where the caller knows excess = shape - expected to the last digit."""
    ratio = excess / (shape + expected)
    return piecewise(abs(ratio) < 0.5, _near_deviance, _far_deviance, shape, expected, excess, ratio)


def _near_deviance(shape: Doubles, _: Doubles, excess: Doubles, ratio: Doubles) -> Doubles:
    square = ratio * ratio
    return ratio * (excess + 2 * shape * square * polynomial(_ARCTANH, square))


def _far_deviance(shape: Doubles, expected: Doubles, excess: Doubles, _: Doubles) -> Doubles:
    # The quotient leaves the range of doubles only where the logarithm no longer matters.
    return -shape * log(np.minimum(expected / shape + 5e-324, LARGEST)) - excess


def two_product(left: Doubles, right: Doubles) -> tuple[Doubles, Doubles]:
    """The rounded product and what the rounding lost (Dekker)."""
    (left_high, left_low), (right_high, right_low) = _halves(left), _halves(right)
    product = left * right
    lost = left_high * right_high - product + left_high * right_low + left_low * right_high + left_low * right_low
    return product, lost


def two_sum(left: Doubles, right: Doubles) -> tuple[Doubles, Doubles]:
    """The rounded sum and what the rounding lost (Knuth)."""
    total = left + right
    taken = total - left
    return total, (left - (total - taken)) + (right - taken)


def _halves(number: Doubles) -> tuple[Doubles, Doubles]:
    scaled = number * (2.0**27 + 1)
    high = scaled - (scaled - number)
    return high, number - high
