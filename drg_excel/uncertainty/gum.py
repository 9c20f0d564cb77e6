"""The law of propagation of uncertainty (GUM 5.1, 5.2 and G.4), with sensitivities from the oracle."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from drg_excel.addresses import Cell
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.functions.distributions.domains import constant
from drg_excel.functions.distributions.incomplete_beta import odds_with_lower_tail
from drg_excel.results.uncertainty import BudgetLine, Gum, whole_degrees
from drg_excel.uncertainty.distributions import groups_of
from drg_excel.uncertainty.measurement import Measurement
from drg_excel.values import is_number

_DIGITS = 50
_EXACT = Arithmetic(_DIGITS)
# In units of u. Five points so far apart give a slope to about 16 digits.
_USUAL_STEP, _LONGEST_STEP = 2.0**-13, 0.25
# In units of the value. Excel's comparisons and subtractions, which see only 15 digits, overlook a shorter step.
_SHORTEST_STEP = 2.0**-45
# A change of slope by this share of the whole is a kink.
_SMALLEST_KINK = 1e-3
# A change by this share of the result is the oracle's own rounding, as where an input cancels.
_NOISE = 10.0 ** (10 - _DIGITS)


class Sensitivities:
    """Sensitivities, from the oracle's results at the estimate and a little to either side of each input."""

    def __init__(self, measurement: Measurement) -> None:
        self._measurement, self._baseline = measurement, measurement.calculator.baseline(_DIGITS)
        quantities = measurement.quantities
        self._reaches = [one.distribution.u or 1e-3 * (abs(one.value) or 1) for one in quantities]
        self._centre = self._results(0, 0)
        self._steps = [
            min(max(_USUAL_STEP, _SHORTEST_STEP * abs(one.value) / reach), _LONGEST_STEP)
            for one, reach in zip(quantities, self._reaches, strict=True)
        ]
        self._around = [
            [self._results(at, offset) for offset in (-1, -2 * step, -step, step, 2 * step, 1)]
            for at, step in enumerate(self._steps)
        ]

    def _results(self, position: int, offset: float) -> dict[Cell, Any]:
        measurement = self._measurement
        with _EXACT.in_force():
            moved = _EXACT.number(offset) * self._reaches[position]
            cells = measurement.cells([moved * (at == position) for at in range(len(self._reaches))])
        calculation = self._baseline.calculate(cells, measurement.areas)
        return {cell: calculation.store.peek(cell) for cell in measurement.results.values()}

    def of(self, result: Cell, position: int) -> tuple[float, bool] | None:
        """The sensitivity, and whether the model is smooth there. None where the result is no number close by."""
        centre, values = self._centre[result], [results[result] for results in self._around[position]]
        if not all(map(is_number, [centre, *values[1:-1]])):
            return None
        with _EXACT.in_force():
            step = _EXACT.number(self._steps[position])
            left2, left, right, right2 = (one - centre for one in values[1:-1])
            if is_number(values[0]) and is_number(values[-1]):
                far_left, far_right = values[0] - centre, values[-1] - centre
            else:
                far_left, far_right = left2 / (2 * step), right2 / (2 * step)
            change = max(abs(far_left), abs(far_right))
            third, fourth = (right2 - left2) - 2 * (right - left), (right2 + left2) - 4 * (right + left)
            is_plateau = change and not (left2 or left or right or right2)
            is_smooth = not is_plateau and max(abs(third), abs(fourth)) <= _SMALLEST_KINK * step * change
            if not is_smooth and max(change, abs(third), abs(fourth)) <= _NOISE * self._size(result):
                return 0.0, True
            # Where there is no slope to take, GUM 5.1.3 allows the change over ± u.
            slope = (8 * (right - left) - (right2 - left2)) / (12 * step) if is_smooth else (far_right - far_left) / 2
            return float(slope / self._reaches[position]), bool(is_smooth)

    def _size(self, result: Cell) -> Any:
        """Return the size of a result. It is taken beside the estimate, at which it may be zero."""
        return max(abs(near) for around in self._around if is_number(near := around[1][result]))


def propagate(measurement: Measurement, value: float, slopes: list[tuple[float, bool]]) -> Gum:
    quantities, correlations = measurement.quantities, measurement.correlations
    contributions = np.array([c * one.distribution.u for one, (c, _) in zip(quantities, slopes, strict=True)])
    largest = float(np.abs(contributions).max()) or 1.0  # so that no square overflows
    parts = contributions / largest * (correlations @ (contributions / largest))
    variance = max(math.fsum(parts), 0.0)
    shares = parts / variance if variance else 0 * parts
    # Welch-Satterthwaite is for independent terms, so correlated inputs count as one.
    unreliability = math.fsum(
        shares[group].sum() ** 2 / min(quantities[at].distribution.degrees_of_freedom for at in group)
        for group in groups_of(correlations)
    )
    u, freedom = largest * math.sqrt(variance), 1 / unreliability if unreliability else math.inf
    budget = []
    for one, (c, is_smooth), part, share in zip(quantities, slopes, contributions, shares, strict=True):
        own = one.distribution
        stated = one.name, one.value, own.shape.name, own.u, own.degrees_of_freedom
        budget.append(BudgetLine(*stated, c, float(part) + 0.0, float(share) + 0.0, is_smooth))  # never -0
    k = _coverage_factor(measurement.probability, freedom)
    return Gum(value, u, freedom, k, (value - k * u, value + k * u), budget)


def _coverage_factor(probability: float, freedom: float) -> float:
    whole = whole_degrees(freedom)
    if whole == math.inf:
        return NormalDist().inv_cdf((1 + probability) / 2)
    # T.INV would lose digits where there are many degrees of freedom, as Excel's does.
    with np.errstate(all="ignore"):
        return math.sqrt(whole / odds_with_lower_tail(constant(1 - probability), constant(whole / 2), constant(0.5)))
