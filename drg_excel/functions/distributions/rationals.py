"""Rational approximations by Horner's rule, which give the same bits for a Python float as for an array.

The normal distribution is what solvers and grids call most, so there is a way for each size of work.
"""

from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np

from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions.series import polynomial

Coefficients: TypeAlias = tuple[float, ...]


class Rational:
    """A numerator's and a denominator's coefficients, highest power first. Each method gives both values."""

    def __init__(self, numerator: Coefficients, denominator: Coefficients) -> None:
        # Leading zeros change no bit, so polynomials of different degrees can go in step.
        self.steps = list(zip_longest(numerator[::-1], denominator[::-1], fillvalue=0.0))[::-1]
        # NumPy converts a Python float anew in every operation.
        self._arrays: Any = [tuple(map(np.array, side)) for side in (numerator, denominator)]

    def of_one(self, x: float) -> tuple[float, float]:
        numerator = denominator = 0.0
        for top, bottom in self.steps:
            numerator = numerator * x + top
            denominator = denominator * x + bottom
        return numerator, denominator

    def of_many(self, x: Doubles) -> tuple[Doubles, Doubles]:
        return polynomial(self._arrays[0], x), polynomial(self._arrays[1], x)

    def ratio(self, x: Doubles) -> Doubles:
        numerator, denominator = self.of_many(x)
        numerator /= denominator
        return numerator


class Pieces:
    """Several rationals in one pass over a flat array, each element by its own. It pays where arrays are short."""

    def __init__(self, *pieces: Rational) -> None:
        longest = max(len(piece.steps) for piece in pieces)
        self._table = np.stack([[(0.0, 0.0)] * (longest - len(piece.steps)) + piece.steps for piece in pieces], axis=-1)

    def of_each(self, pieces: Any, x: Doubles) -> Doubles:
        """A row of numerators and a row of denominators."""
        steps: list[Doubles] = list(self._table.take(pieces, axis=-1))
        both = steps.pop(0)
        twice = np.array((x, x))
        for step in steps:
            both *= twice
            both += step
        return both
