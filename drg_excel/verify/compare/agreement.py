"""The one rule by which two values agree."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel import cells
from drg_excel.engine.grids import CellValues, Mask
from drg_excel.results.status import TOLERANCE
from drg_excel.values import Scalar

# From here on every double is whole, so that being whole no longer marks a count.
_LARGEST_COUNT = 2.0**53


class Agreement(NamedTuple):
    identical: Mask
    agrees: Mask
    """Identical, or within the tolerance."""
    absolute_errors: NDArray[np.float64]
    """NaN unless both are numbers."""
    relative_errors: NDArray[np.float64]
    """Likewise; infinite where only the reference is zero."""


def agreement(values: CellValues, reference: CellValues) -> Agreement:
    """There is no absolute floor, and two whole numbers must be equal."""
    same_kind = values.kinds == reference.kinds
    numeric, other = same_kind & (values.kinds == cells.NUMBER), same_kind & (values.kinds >= cells.TEXT)
    identical = same_kind & (~numeric | (values.numbers == reference.numbers))
    identical[other] = values.objects[other] == reference.objects[other]
    with np.errstate(all="ignore"):
        absolute = np.where(numeric, np.abs(values.numbers - reference.numbers), np.nan)
        relative = np.where(absolute == 0, 0.0, absolute / np.abs(reference.numbers))
        close = absolute <= TOLERANCE * np.abs(reference.numbers)
    counts = _are_counts(values.numbers) & _are_counts(reference.numbers)
    return Agreement(identical, identical | (close & ~counts), absolute, relative)


def values_agree(value: Scalar, reference: Scalar, tolerance: float = TOLERANCE) -> bool:
    """As `agreement`, for one pair. Within a wider tolerance, whole numbers too may differ."""
    if isinstance(value, float) and isinstance(reference, float):
        if value == reference or (tolerance <= TOLERANCE and _is_count(value) and _is_count(reference)):
            return bool(value == reference)
        return abs(value - reference) <= tolerance * abs(reference)
    return type(value) is type(reference) and value == reference


def _is_count(number: float) -> bool:
    return number.is_integer() and abs(number) < _LARGEST_COUNT


def _are_counts(numbers: NDArray[np.float64]) -> Mask:
    return np.asarray((numbers == np.rint(numbers)) & (np.abs(numbers) < _LARGEST_COUNT))
