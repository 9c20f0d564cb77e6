"""The inverse of the beta distribution by Excel's iteration, which DnaCalc identified. The t and F ones rest on it.

It is Newton's method, damped as in Applied Statistics algorithm 109. Excel ends it when a step is small in absolute
terms, and reflects the upper half, so a result near 0 has fewer correct digits than a double could hold.
"""

import math
from typing import Any, Final

import numpy as np

from drg_excel.functions.declaring.kernels import any_of, exp, log, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions import incomplete_beta
from drg_excel.functions.distributions.normal_quantile import normal_quantile
from drg_excel.functions.distributions.series import unchanged

_EPSILON: Final = 2.0**-52
_LOG_TEN: Final = math.log(10)
# A start that has rounded to 0 or 1 is moved this far inside.
_INSET: Final = 1e-6
# Only far tails take more steps. Excel's tolerance there is far below one bit, so the true root is its result too.
_MOST_STEPS: Final = 12
# After a step that changes the density by less than this share, the next one reaches the root.
_NEARLY_LINEAR: Final = 3e-5


def beta_quantile(probability: Doubles, a: Doubles, b: Doubles) -> Doubles:
    return piecewise(
        probability > 0.5, lambda p, a, b: 0.5 + (0.5 - _in_lower_half(1 - p, b, a)), _in_lower_half, probability, a, b
    )


def _in_lower_half(p: Doubles, a: Doubles, b: Doubles) -> Doubles:
    log_beta = mapped(_log_beta, a, b)
    tolerance = exp(_LOG_TEN * (-13 - 5 / (a * a) - exp(-0.2 * log(p))))
    problem = p, a, b, log_beta, _chosen(tolerance < _EPSILON, tolerance, _EPSILON)
    start = piecewise((a > 1) & (b > 1), _start_by_normal, _start_by_chi_squared, p, a, b, log_beta)
    start = _chosen(start > 0, _chosen(start < 1, start, 1 - _INSET), _INSET)
    x = _approached(_MOST_STEPS, start, 0 * start, start + np.inf, *problem)
    return piecewise(x > 0, _finished, _true_root, x, *problem)


def _log_beta(a: float, b: float) -> float:
    """Where one shape is large, the difference of the two large terms is taken from Stirling's series."""
    small, large = (a, b) if a < b else (b, a)
    if large < 1000:
        return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    growth = small * (math.log(large) - 1) + (a + b - 0.5) * math.log1p(small / large)
    return math.lgamma(small) - growth + (1 / large - 1 / (a + b)) / 12


def _start_by_normal(p: Doubles, a: Doubles, b: Doubles, _: Doubles) -> Doubles:
    """Abramowitz and Stegun, 26.5.22."""
    z = -normal_quantile(p)
    bend, of_a, of_b = (z * z - 3) / 6, 1 / (2 * a - 1), 1 / (2 * b - 1)
    harmonic = 2 / (of_a + of_b)
    w = z * np.sqrt(bend + harmonic) / harmonic - (of_b - of_a) * (bend + 5 / 6 - 2 / (3 * harmonic))
    return a / (a + b * exp(2 * w))


def _start_by_chi_squared(p: Doubles, a: Doubles, b: Doubles, log_beta: Doubles) -> Doubles:
    """From Wilson and Hilferty's chi-squared. Where that fails, from the leading power at either end."""
    ninth = 1 / (9 * b)
    root = 1 - ninth - normal_quantile(p) * np.sqrt(ninth)
    ratio = (4 * a + 2 * b - 2) / (2 * b * root * root * root)
    near_zero = exp((log(p) + log(a) + log_beta) / a)
    near_one = 1 - exp((log(1 - p) + log(b) + log_beta) / b)
    start: Doubles = _chosen(root > 0, _chosen(ratio > 1, 1 - 2 / (ratio + 1), near_zero), near_one)
    return start


def _approached(steps: int, x: Doubles, last: Doubles, limit: Doubles, *problem: Doubles) -> Doubles:
    """Where Excel stops, or one step short of the root; NaN if that is not reached."""
    if not steps:
        return x * np.nan
    p, a, b, log_beta, tolerance = problem
    step = (incomplete_beta.rough_lower_tail(x, a, b) - p) / _density(x, a, b, log_beta)
    size = abs(step)
    stops = (size <= tolerance) | (size <= _EPSILON * x)
    is_close = size * ((a + 1) / x + (b + 1) / (1 - x)) < _NEARLY_LINEAR
    goes_on = ~(stops | is_close) & (size < np.inf)
    # Once the root is overshot, no step may be as long as the one that overshot it.
    limit = _chosen(step * last < 0, abs(last), limit)
    while any_of(is_too_long := goes_on & ((abs(step) >= limit) | (step >= x) | (x - step >= 1))):
        step = _chosen(is_too_long, step / 3, step)
    moved = _chosen(stops, x, x - step)
    return piecewise(goes_on, lambda *state: _approached(steps - 1, *state), unchanged, moved, step, limit, *problem)


def _finished(x: Doubles, p: Doubles, a: Doubles, b: Doubles, log_beta: Doubles, tolerance: Doubles) -> Doubles:
    """The last step, by a tail that keeps all its digits."""
    step = (incomplete_beta.lower_tail(x, 1 - x, a, b) - p) / _density(x, a, b, log_beta)
    moved = _chosen(abs(step) <= tolerance, x, x - step)
    return piecewise((moved > 0) & (moved < 1), unchanged, _true_root, moved, p, a, b)


def _true_root(_: Doubles, p: Doubles, a: Doubles, b: Doubles, *_unused: Doubles) -> Doubles:
    return incomplete_beta.shares(incomplete_beta.odds_with_lower_tail(p, a, b))[0]


def _density(x: Doubles, a: Doubles, b: Doubles, log_beta: Doubles) -> Doubles:
    """Good enough for a slope, and quicker than `incomplete_beta.density`."""
    return exp((a - 1) * log(x) + (b - 1) * log(1 - x) - log_beta)


def _chosen(condition: Any, when_true: Any, when_false: Any) -> Any:
    """np.where, without its cost on a scalar."""
    if condition.ndim:
        return np.where(condition, when_true, when_false)
    return np.float64(when_true if condition else when_false)
