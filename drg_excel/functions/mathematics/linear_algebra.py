"""Linear algebra on doubles or on the oracle's numbers, in a fixed order of operations and so without BLAS."""

from typing import Final, NamedTuple

import numpy as np

from drg_excel import limits
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import VALUE, Failure

_MOST_PRODUCTS: Final = 200 * limits.ARRAY_ELEMENTS


def check_work(products: int) -> None:
    if products > _MOST_PRODUCTS:
        raise Unsupported(f"a matrix calculation of {products:,} products is over the limit of {_MOST_PRODUCTS:,}")


def matrix_of(array: Array) -> Data:
    """The array's values, all of which must be numbers."""
    if not array.number_mask().all():
        raise Failure(VALUE, "a matrix holds something other than numbers")
    full = array.unclipped()
    return full.numbers().reshape(full.shape)


def identity_like(matrix: Data) -> Data:
    return np.eye(len(matrix)).astype(matrix.dtype)


def product(left: Data, right: Data) -> Data:
    """Multiply two matrices, adding up each element from left to right. The loop is over the shorter side."""
    check_work(left.size * right.shape[1])
    if len(left) < len(right):
        return np.array([np.add.accumulate(row[:, None] * right)[-1].copy() for row in left])
    result: Data = left[:, :1] * right[0]
    for index in range(1, len(right)):
        result += left[:, index, None] * right[index]
    return result


class Elimination(NamedTuple):
    rows: Data
    """Upper triangular in its first columns; what lies below the diagonal means nothing."""
    determinant: float
    is_singular: bool


def eliminate(matrix: Data) -> Elimination:
    """Gaussian elimination with partial pivoting, of a square matrix and any columns to its right."""
    check_work(matrix.size * len(matrix) // 2)
    rows, determinant = matrix.copy(), 1.0
    for step in range(len(rows)):
        pivot = step + int(np.argmax(abs(rows[step:, step])))
        if pivot != step:
            rows[[step, pivot]] = rows[[pivot, step]]
            determinant = -determinant
        if rows[step, step] == 0:
            return Elimination(rows, 0.0, is_singular=True)
        determinant = determinant * rows[step, step]
        below = slice(step + 1, None)
        multiples = rows[below, step, None] / rows[step, step] * rows[step, below]
        rows[below, below] = _difference(rows[below, below], multiples)
    return Elimination(rows, determinant, is_singular=False)


def _difference(left: Data, right: Data) -> Data:
    """Subtract. The oracle drops what is only its own rounding error, so that it sees a singular matrix."""
    difference: Data = left - right
    if difference.dtype == object:
        difference[abs(difference) < abs(left) * (1000 * mpmath.eps)] = mpmath.mpf(0)
    return difference


def back_substitute(upper: Data, targets: Data) -> Data:
    """Solve `upper @ result == targets`, where upper is triangular and targets has a column for each problem."""
    result = targets.copy()
    for row in reversed(range(len(upper))):
        terms = np.vstack([result[row], upper[row, row + 1 :, None] * result[row + 1 :]])
        result[row] = np.subtract.accumulate(terms)[-1] / upper[row, row]
    return result
