"""POWER, power series, and the ^ operator on many doubles at once."""

import numpy as np

from drg_excel.functions.declaring import kernels
from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Data, Stack
from drg_excel.functions.declaring.parameters import Number, StrictNumber, UsedTable
from drg_excel.functions.rules import arithmetic
from drg_excel.functions.rules.coercion import to_strict_number


def power_of_doubles(base: Data, exponent: Data) -> Data:
    """The same bits as `arithmetic.power`, but NaN wherever that has a special case."""
    if exponent.ndim == 0 and exponent == int(exponent) and 0 < exponent <= arithmetic.EXACT_TENS:
        positive_power: Data = arithmetic.repeated_squaring(base, int(exponent)) + 0.0
        return positive_power
    base, exponent = np.broadcast_arrays(base, exponent)
    size, positive = np.abs(exponent), np.full(base.shape, np.nan)
    whole = size == np.trunc(size)
    if (chosen := whole & (base != 0) & (size < 2**31) & ((base != 10) | (size <= arithmetic.EXACT_TENS))).any():
        positive[chosen] = _whole_powers(base[chosen], size[chosen].astype(np.int64))
    if (chosen := ~whole & (base > 0)).any():
        bases, fractions = base[chosen], size[chosen]
        positive[chosen] = np.where(fractions == 0.5, np.sqrt(bases), kernels.exp(fractions * kernels.log(bases)))
    powers: Data = np.where(exponent < 0, 1 / arithmetic.flushed(positive), positive) + 0.0
    return powers


def _whole_powers(base: Data, exponent: Data) -> Data:
    product = np.ones(base.shape)
    while exponent.any():
        product = np.where(exponent & 1, product * base, product)
        base, exponent = base * base, exponent >> 1
    return product


def _on_lanes(base: Stack, exponent: Stack) -> Data | None:
    return power_of_doubles(base.values[0, 0].astype(np.float64), exponent.values[0, 0].astype(np.float64))


@function("POWER", lanes=_on_lanes)
def power(base: Number, exponent: Number) -> float:
    """A number raised to a power, as by the ^ operator."""
    return arithmetic.power(base, exponent)


@function("SERIESSUM")
def series_sum(x: StrictNumber, first_power: StrictNumber, step: StrictNumber, coefficients: UsedTable) -> float:
    """The sum of the coefficients times powers of x that rise by a step."""
    result = 0.0
    for index, coefficient in enumerate(written_out(coefficients).flat()):
        result += to_strict_number(coefficient) * arithmetic.power(x, first_power + index * step)
    return result
