"""Polynomials, continued fractions and Newton's method, in which each lane's bits depend on its own values alone."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.kernels import exp, log, mapped, piecewise
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions.domains import constant
from drg_excel.functions.rules.arithmetic import LARGEST, SMALLEST
from drg_excel.functions.rules.work import note_work

Kernel: TypeAlias = Callable[..., Doubles]
FractionTerm: TypeAlias = Callable[..., tuple[Any, Any]]

# scipy loses digits in tails smaller than this. There a continued fraction is short.
FAR_TAIL = 1e-4
# With a smaller shape, a tail next to the mean can be too thin to be taken as 1 less the other.
SMALL_SHAPE = 0.1
# Enough for the middle of a distribution whose shapes are 1e11.
_MOST_TERMS = 30_000
_USUAL_TERMS = 100
_TERMS_IN_A_ROUND = 4
_NEGLIGIBLE = 2.0**-52
_FEW_LANES = 24
_BISECTIONS = 18
_NEWTON_STEPS = 60


def polynomial(coefficients: tuple[float, ...], x: Doubles) -> Doubles:
    """Horner's rule, highest power first. It works in place: on many lanes, new arrays would cost the most."""
    total = coefficients[0] * x
    for coefficient in coefficients[1:-1]:
        total += coefficient
        total *= x
    total += coefficients[-1]
    return total


def continued_fraction(term: FractionTerm, first: Doubles, *parameters: Doubles) -> Doubles:
    """first + a1 / (b1 + a2 / (b2 + ...)), where term(m, *parameters) gives the m-th pair (a, b). By Lentz's method."""
    if first.size <= _FEW_LANES:
        return mapped(partial(_fraction_of_one, term), first, *parameters)
    value, *flat = (each.ravel() for each in np.broadcast_arrays(first, *parameters))
    result, lanes, state = np.empty(value.size), np.arange(value.size), [value, value, value + np.inf, *flat]
    for m in _rounds():
        *state[:3], is_unsettled = _advanced(term, m, *state)
        result[lanes] = state[0]
        (going_on,) = is_unsettled.nonzero()
        if not going_on.size:
            break
        lanes, state = lanes[going_on], [each[going_on] for each in state]
    return result.reshape(first.shape)


def _fraction_of_one(term: FractionTerm, value: float, *parameters: float) -> float:
    forward, backward = value, math.inf
    for m in _rounds():
        value, forward, backward, is_unsettled = _advanced(term, m, value, forward, backward, *parameters)
        if not is_unsettled:
            break
    return value


def _rounds() -> Iterator[int]:
    for m in range(1, _MOST_TERMS, _TERMS_IN_A_ROUND):
        if m > _USUAL_TERMS:
            note_work(500)
        yield m
    raise Unsupported("a distribution with such large parameters needs SciPy")


def _advanced(
    term: FractionTerm, start: int, value: Any, forward: Any, backward: Any, *parameters: Any
) -> tuple[Any, ...]:
    """Takes in a round of terms, for Python floats or for arrays."""
    for m in range(start, start + _TERMS_IN_A_ROUND):
        numerator, denominator = term(float(m), *parameters)
        forward = denominator + numerator / forward
        backward = denominator + numerator / backward
        change = forward / backward
        value = value * change
    return value, forward, backward, abs(change - 1) > _NEGLIGIBLE


def beyond_root(log_slope: Kernel, sign: int, peak: Doubles, target: Doubles, *shapes: Doubles) -> Doubles:
    """A guess for `solve`, from which its steps do not overshoot.

    A tail is no larger than the slope there over the slope at its peak (Chernoff's bound). The bisection is of the
    logarithm of the distance between the variate's logarithm and the peak's.
    """
    level, distance, width = log_slope(peak, *shapes) + log(target), constant(-10), 9.0
    for _ in range(_BISECTIONS):
        variate = np.clip(peak * exp(-sign * exp(distance)), 1e-300, 1e300)
        distance = distance + np.where(log_slope(variate, *shapes) > level, width, -width)
        width /= 2
    return variate


def solve(tail: Kernel, log_slope: Kernel, sign: int, guess: Doubles, target: Doubles, *shapes: Doubles) -> Doubles:
    """The positive variate at which tail(variate, *shapes) meets the target; NaN if it is not found.

    Newton's method on the logarithms of both, where the curve is concave.
    log_slope: the logarithm of the tail's derivative by the variate's logarithm. sign: that derivative's sign.
    """

    def improve(steps: int, variate: Doubles, target: Doubles, *shapes: Doubles) -> Doubles:
        if not steps:
            return variate * np.nan
        found = tail(variate, *shapes)
        miss = log(target / found)
        step = sign * miss * exp(log(found) - log_slope(variate, *shapes))
        is_last, is_right = abs(step) <= 1e-10, abs(miss) < 1e-15
        moved = np.where(is_last, variate + variate * step, np.where(is_right, variate, variate * exp(step)))[()]
        goes_on = ~(is_last | is_right) & (moved >= SMALLEST) & (moved <= LARGEST)
        return piecewise(goes_on, lambda *state: improve(steps - 1, *state), unchanged, moved, target, *shapes)

    return improve(_NEWTON_STEPS, guess, target, *shapes)


def unchanged(value: Doubles, *_: Doubles) -> Doubles:
    """The branch of a `piecewise` that keeps its first argument."""
    return value
