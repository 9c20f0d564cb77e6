"""Gather the numbers of a list of arguments, as SUM and its relatives do, and add them up."""

import operator
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from drg_excel.functions.declaring.operands import Array, Data, packed
from drg_excel.functions.rules.coercion import to_number
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import Failure, Scalar, is_number

ValueTest: TypeAlias = Callable[[Scalar], bool]
_FEW = 16


def numbers_in(values: Iterable[Array | Scalar], repeats_matter: ValueTest = is_number) -> Data:
    """Gather the numbers of ranges and arrays, and convert each value that is given directly.

    repeats_matter: which values that a clipped array repeats are worth writing out. Zeros add nothing to a sum.
    """
    return _gather(values, lambda array: written_out(array, repeats_matter).numbers())


def numbers_in_a(values: Iterable[Array | Scalar]) -> Data:
    """Gather numbers as MAXA and VARA do: in a range, though not an array, text is 0 and a truth value 1 or 0."""
    return _gather(values, lambda array: _values_as_numbers(array) if array.from_cells else numbers_in([array]))


def numbers_to_average_a(values: Iterable[Array | Scalar]) -> Data:
    """Gather numbers as AVERAGEA does, which alone takes text for 0 in an array too."""
    return _gather(values, _values_as_numbers)


def total(numbers: Data) -> float:
    """Add from left to right, as Excel does. NumPy's sum and Python's take more care, and so give other bits."""
    result: float
    if numbers.dtype == object and numbers.size and hasattr(numbers[0], "_mpf_"):
        result = _exact_total(numbers.tolist())
    elif len(numbers) <= _FEW:
        result = 0.0 - reduce(operator.sub, numbers.tolist(), 0.0)
    else:
        result = np.asarray(total_by_lane(numbers)).item()
    return result


def _exact_total(terms: list[Any]) -> Any:
    """Go on from the last total that began with the same numbers, since a running total is the last one and a term."""
    if len(terms) <= _FEW:
        return reduce(operator.add, terms, mpmath.mp.zero)
    last = _last_total(mpmath.mp.prec, *[getattr(term, "_mpf_", term) for term in terms[:_FEW]])
    earlier, result = last[0] if last and terms[: len(last[0][0])] == last[0][0] else ([], mpmath.mp.zero)
    result = reduce(operator.add, terms[len(earlier) :], result)
    last[:] = [(terms, result)]
    return result


@lru_cache(maxsize=64)
def _last_total(precision: int, *first_terms: object) -> list[tuple[list[object], Any]]:
    """A place for the terms and the sum of one total that begins so."""
    return []


def total_by_lane(numbers: Data) -> Data:
    """Add down the first axis. NumPy may not reorder a subtraction, which rounds as the addition would."""
    negated: Data = np.subtract.reduce(numbers, axis=0, initial=0.0)
    return 0.0 - negated


def is_not_blank(value: Scalar) -> bool:
    return value is not None


def written_out(array: Array, matters: ValueTest = is_not_blank) -> Array:
    """The array, unclipped if it repeats a value that matters. A range only ever repeats blanks."""
    if array.from_cells or array.shape == array.stored_shape:
        return array
    height, width = array.stored_shape
    below = array.data[-1].tolist() if height < array.height else []
    beside = array.data[:, -1].tolist() if width < array.width else []
    return array.unclipped() if any(map(matters, below + beside)) else array


def count_marked(marks: NDArray[np.bool_], array: Array) -> int:
    """How many values of the array are marked, given a mark for each stored one."""
    height, width = array.stored_shape
    count = np.count_nonzero(marks)
    if (height, width) == array.shape:
        return int(count)
    grid, below, beside = marks.reshape(height, width), array.height - height, array.width - width
    repeats = below * np.count_nonzero(grid[-1]) + beside * np.count_nonzero(grid[:, -1])
    return int(count + repeats + below * beside * bool(grid[-1, -1]))


def raise_first_error(array: Array) -> None:
    error = array.first_error()
    if error is not None:
        raise Failure(error)


def _gather(values: Iterable[Array | Scalar], numbers_of: Callable[[Array], Data]) -> Data:
    # What is wrong with a value given directly comes before any error within a range or an array.
    given = [value if isinstance(value, Array) else to_number(value) for value in values]
    if set(map(type, given)) == {float}:
        return np.array(given)
    parts = []
    for value in given:
        if isinstance(value, Array):
            raise_first_error(value)
            parts.append(numbers_of(value))
        else:
            parts.append(_alone(value))
    return parts[0] if len(parts) == 1 else np.concatenate(parts) if parts else np.empty(0)


def _alone(number: float) -> Data:
    """Left to itself, NumPy is slow to find that one of the oracle's numbers is no sequence."""
    return np.array([number]) if type(number) is float else packed([number])


def _values_as_numbers(array: Array) -> Data:
    counted = [
        0.0 if isinstance(value, str) else to_number(value)
        for value in written_out(array).flat()
        if value is not None and (array.from_cells or not isinstance(value, bool))
    ]
    return packed(counted) if counted else np.empty(0)
