"""Find values in an array, for criteria and lookups. Positions count its stored values from 0, row by row."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from drg_excel.functions.declaring.operands import Array, Data, MaskedLambda
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.rules import wildcards
from drg_excel.functions.rules.ordering import folded, text_key
from drg_excel.functions.rules.work import note_work
from drg_excel.values import ERROR_CODES, VALUE, ExcelError, Failure, Scalar

T = TypeVar("T")
Marks: TypeAlias = NDArray[np.bool_]
FoundPositions: TypeAlias = list[int] | NDArray[np.intp]
SortKey: TypeAlias = tuple[int, Any]

NUMBER, TEXT, LOGICAL, ERROR, BLANK = range(5)
_KINDS = {str: TEXT, bool: LOGICAL, ExcelError: ERROR, MaskedLambda: ERROR, type(None): BLANK}
# An index of numbers costs a great many scans, and most arrays are searched only a few times.
_SCANS_BEFORE_INDEXING = 100
# NumPy converts a list anew each time that it serves as an index.
_LONGEST_LIST = 16
_LONGEST_PATTERN = 255


def kind_of(value: Scalar) -> int:
    """Return a value's kind. The kinds are numbered in the order in which they sort."""
    return _KINDS.get(type(value), NUMBER)


def sort_key(value: Scalar) -> SortKey:
    if isinstance(value, str):
        return TEXT, text_key(value)
    if isinstance(value, ExcelError):
        return ERROR, ERROR_CODES.index(value.code) if value.code in ERROR_CODES else len(ERROR_CODES)
    return kind_of(value), float(value or 0)


def identity(value: Scalar) -> Hashable:
    """Return a key that is equal for the same double, or the same text in any case. Python takes TRUE for 1."""
    if isinstance(value, str):
        return value.lower()
    if isinstance(value, bool):
        return (value,)
    return value if value is None or isinstance(value, ExcelError) else float(value)


def memoised(derive: Callable[[Array], T]) -> Callable[[Array], T]:
    """Work it out once for each array."""
    return functools.wraps(derive)(lambda array: array.memo(derive, lambda: derive(array)))


def count_use(array: Array, purpose: str) -> int:
    """How often the array has served the purpose, this time included."""
    return next(array.memo(purpose, itertools.count)) + 1


def stored_size(array: Array) -> int:
    return math.prod(array.stored_shape)


def filled_with(filler: float, array: Array) -> Data:
    """The stored values, with the filler for whatever is not a number."""
    numbers = array.numbers()
    if len(numbers) == stored_size(array):
        return numbers
    filled = np.full(stored_size(array), filler, numbers.dtype)
    filled[array.number_mask()] = numbers
    return filled


@memoised
def doubles(array: Array) -> Doubles:
    """Return the values as doubles, with NaN for others. The oracle's are rounded, so that it finds the same cells."""
    return filled_with(np.nan, array).astype(np.float64, copy=False)


@memoised
def texts(array: Array) -> list[str]:
    """Return each text once, in lower case."""
    return [key for key in _index_of_others(array) if isinstance(key, str)]


def texts_equal(text: str, array: Array) -> list[str]:
    """Texts to look for in place of one, where ß is to find ss as the = operator does."""
    plain = folded(text)
    return [plain, *_other_spellings(array).get(plain, ())]


@memoised
def _other_spellings(array: Array) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for text in itertools.filterfalse(str.isascii, texts(array)):
        spellings[folded(text)].append(text)
    return spellings


def texts_matching(pattern: str, array: Array, *, as_criterion: bool = False) -> list[str]:
    """Texts to look for in place of a pattern. A criterion with neither * nor ? is no pattern, even with a tilde."""
    if len(pattern) > _LONGEST_PATTERN:
        raise Failure(VALUE, f"the text to look for has more than {_LONGEST_PATTERN} characters")
    if as_criterion and "*" not in pattern and "?" not in pattern:
        return texts_equal(pattern, array)
    if not wildcards.has_wildcards(pattern):
        return [pattern]
    return array.memo(("matching", pattern), lambda: _matching(pattern, texts(array)))


def _matching(pattern: str, candidates: list[str]) -> list[str]:
    note_work(60 * len(candidates))
    return wildcards.matching(pattern, candidates)


def positions_of(value: Scalar, array: Array) -> FoundPositions:
    """Return the positions of a value, in rising order."""
    key = identity(value)
    if not isinstance(key, float):
        return _index_of_others(array).get(key, [])
    if count_use(array, "scans") <= _SCANS_BEFORE_INDEXING:
        return np.flatnonzero(doubles(array) == key)
    return _index_of_numbers(array).get(key, [])


def marks_of(values: Iterable[Scalar], array: Array) -> Marks:
    """Which stored values are among the given ones."""
    marks = np.zeros(stored_size(array), np.bool_)
    for value in values:
        note_work(150)
        positions = positions_of(value, array)
        if len(positions):
            marks[positions] = True
    return marks


@memoised
def _index_of_numbers(array: Array) -> dict[Hashable, FoundPositions]:
    positions = np.flatnonzero(array.number_mask())
    return _grouped(doubles(array)[positions].tolist(), positions.tolist())


@memoised
def _index_of_others(array: Array) -> dict[Hashable, FoundPositions]:
    positions = np.flatnonzero(~array.number_mask())
    if not len(positions):
        return {}
    return _grouped(map(identity, array.data.ravel()[positions].tolist()), positions.tolist())


def _grouped(keys: Iterable[Hashable], positions: Iterable[int]) -> dict[Hashable, FoundPositions]:
    groups = defaultdict(list)
    for key, position in zip(keys, positions, strict=True):
        groups[key].append(position)
    return {key: group if len(group) <= _LONGEST_LIST else np.array(group) for key, group in groups.items()}
