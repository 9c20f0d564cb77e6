"""Two paired samples: covariance, correlation, and the straight line through them."""

from collections.abc import Callable
from functools import partial
from typing import Any, Final, NamedTuple

import numpy as np

from drg_excel.functions.declaring.collecting import total, total_by_lane
from drg_excel.functions.declaring.declare import elementwise, function
from drg_excel.functions.declaring.kernels import exp
from drg_excel.functions.declaring.lane_arguments import rows_of
from drg_excel.functions.declaring.operands import Array, Data, Stack
from drg_excel.functions.declaring.parameters import Doubles, Number, Numbers, UsedTable
from drg_excel.functions.mathematics.hyperbolic import half_log_odds
from drg_excel.functions.rules.arithmetic import LARGEST, SMALLEST, in_range, sqrt
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.functions.statistics.samples import at_least, paired
from drg_excel.values import DIV0, Failure

# From here on, adding 1 to the exponential changes nothing.
_SATURATED: Final = 40.0


class _Moments(NamedTuple):
    """The means, and the sums of the products of the deviations from them."""

    pairs: int
    mean_x: float
    mean_y: float
    xx: float
    yy: float
    xy: float

    @property
    def slope(self) -> float:
        return _ratio(self.xy, self.xx)

    @property
    def intercept(self) -> float:
        return self.intercept_for(self.slope)

    def intercept_for(self, slope: float) -> float:
        return self.mean_y - slope * self.mean_x


def _moments(known_y: Array, known_x: Array, fewest: int = 1) -> _Moments:
    y, x = paired(known_y, known_x)
    return _moments_of(y, at_least(fewest, x), total)


def _moments_of(y: Data, x: Data, add: Callable[[Data], Any]) -> _Moments:
    mean_x, mean_y = add(x) / len(x), add(y) / len(y)
    x, y = x - mean_x, y - mean_y
    return _Moments(len(x), mean_x, mean_y, add(x * x), add(y * y), add(x * y))


def _line_lanes(known_y: Stack, known_x: Stack, *, intercept: bool = False) -> Data | None:
    y, x = rows_of(known_y), rows_of(known_x)
    if len(y) != len(x) or not y.dtype == x.dtype == np.float64:
        return None
    moments = _moments_of(y, x, total_by_lane)
    if not np.all((moments.xx >= SMALLEST) & (moments.xx <= LARGEST)):
        return None
    slopes = moments.xy / moments.xx
    return np.asarray(moments.intercept_for(slopes) if intercept else slopes)


def _ratio(numerator: float, spread: float) -> float:
    if in_range(spread) == 0:
        raise Failure(DIV0, "the numbers of a sample are all the same")
    return numerator / spread


@function("COVARIANCE.P", "COVAR")
def population_covariance(first: UsedTable, second: UsedTable) -> float:
    """The covariance of a whole population of pairs, with n as the divisor."""
    moments = _moments(first, second)
    return moments.xy / moments.pairs


@function("COVARIANCE.S")
def sample_covariance(first: UsedTable, second: UsedTable) -> float:
    """The covariance of a sample of pairs, with n - 1 as the divisor."""
    moments = _moments(first, second, fewest=2)
    return moments.xy / (moments.pairs - 1)


@function("CORREL")
def correlation(first: UsedTable, second: UsedTable) -> float:
    """The correlation coefficient of paired samples."""
    pairs, _, _, xx, yy, xy = _moments(first, second)
    return _ratio(xy / pairs, sqrt(xx / pairs) * sqrt(yy / pairs))


@function("PEARSON")
def pearson(first: UsedTable, second: UsedTable) -> float:
    """The correlation coefficient of paired samples; it may differ from CORREL in the last digit."""
    moments = _moments(first, second)
    return _ratio(moments.xy, sqrt(moments.xx) * sqrt(moments.yy))


@function("RSQ")
def r_squared(known_y: UsedTable, known_x: UsedTable) -> float:
    """The square of the correlation coefficient."""
    coefficient = pearson(known_y, known_x)
    return coefficient * coefficient


@elementwise("FISHER", exact=lambda r: mpmath.atanh(r), domain=lambda r: abs(r) < 1)
def fisher_transform(coefficient: Numbers) -> Doubles:
    """Fisher's z of a correlation coefficient, which is nearly normal."""
    return half_log_odds(coefficient)


@elementwise("FISHERINV", exact=lambda z: mpmath.tanh(z))
def inverse_fisher_transform(z: Numbers) -> Doubles:
    """The correlation coefficient that has this Fisher's z."""
    odds = exp(np.minimum(2 * z, _SATURATED))
    return (odds - 1) / (odds + 1)


@function("SLOPE", lanes=_line_lanes)
def slope(known_y: UsedTable, known_x: UsedTable) -> float:
    """The slope of the least-squares line."""
    return _moments(known_y, known_x).slope


@function("INTERCEPT", lanes=partial(_line_lanes, intercept=True))
def intercept(known_y: UsedTable, known_x: UsedTable) -> float:
    """The value of the least-squares line where x is 0."""
    return _moments(known_y, known_x).intercept


@function("FORECAST.LINEAR", "FORECAST")
def forecast(x: Number, known_y: UsedTable, known_x: UsedTable) -> float:
    """The value of the least-squares line at x."""
    moments = _moments(known_y, known_x)
    return moments.intercept + moments.slope * x


@function("STEYX")
def residual_deviation(known_y: UsedTable, known_x: UsedTable) -> float:
    """The standard deviation of the points about the least-squares line."""
    pairs, _, _, xx, yy, xy = _moments(known_y, known_x, fewest=3)
    return sqrt(max(yy - _ratio(xy * xy, xx), 0.0) / (pairs - 2))
