"""The two kinds of number that the evaluator runs on: doubles, and the oracle's mpmath numbers."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from drg_excel import limits
from drg_excel.functions.declaring.operands import LARGEST_ARRAY, Array, Data, packed
from drg_excel.functions.rules.arithmetic import LARGEST, SMALLEST, in_range
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import ExcelError, Failure, is_number

# mpmath's precision is global to the process.
_precision_lock = threading.RLock()
# So few numbers are checked sooner in Python than in NumPy.
_FEW = 16


class Arithmetic(NamedTuple):
    digits: int | None = None
    """The oracle's working precision; None for doubles."""

    @property
    def exact(self) -> bool:
        return self.digits is not None

    @property
    def kind(self) -> Any:
        """The type of its numbers."""
        return float if self.digits is None else mpmath.mpf

    @property
    def number(self) -> Callable[[Any], float]:
        """Turns a double or an int into this kind of number, without loss."""
        return float if self.digits is None else _to_working_precision

    @contextmanager
    def in_force(self) -> Iterator[None]:
        if self.digits is None:
            yield
            return
        token = LARGEST_ARRAY.set(limits.ORACLE_ARRAY_ELEMENTS)
        try:
            with _precision_lock, mpmath.workdps(self.digits):
                yield
        finally:
            LARGEST_ARRAY.reset(token)

    def adopt(self, result: Any) -> Any:
        """A function's result, with every number of this kind and within Excel's range."""
        if type(result) is str or type(result) is bool:
            return result
        if type(result) is float and SMALLEST <= abs(result) <= LARGEST:
            return result if self.digits is None else exact_number(result)
        if isinstance(result, np.generic):
            result = result.item()
        if is_number(result) or type(result) is int:
            try:
                return in_range(self.number(result))
            except Failure as failure:
                return failure.error
        if type(result) is Array and not self._is_clean(result.data):
            values = [self.adopt(value) for value in result.flat()]
            return Array(packed(values).reshape(result.stored_shape), result.shape)
        return result

    def _is_clean(self, data: Data) -> bool:
        if data.dtype == np.float64 and not self.exact:
            if data.size <= _FEW and all(SMALLEST <= abs(number) <= LARGEST for number in data.ravel().tolist()):
                return True
            return out_of_range(data) is None and not np.count_nonzero(np.signbit(data) & (data == 0))
        return data.dtype == np.bool_ or set(map(type, data.flat)) <= {str, bool, type(None), ExcelError}


@lru_cache(maxsize=65_536)
def exact_number(double: float) -> Any:
    """A double as the oracle's number, the same at every precision. Copies and running totals read each many times."""
    return mpmath.mpf(double)


def _to_working_precision(number: Any) -> Any:
    """A number that needs no rounding stays the same object, so that work on it can be reused."""
    if type(number) is mpmath.mpf and number._mpf_[3] <= mpmath.mp.prec:
        return number
    is_a_double = type(number) is float or (type(number) is int and abs(number) < 2**53)
    return exact_number(number) if is_a_double else mpmath.mpf(number)


def out_of_range(numbers: Data) -> Data | None:
    """Which are infinite, NaN or denormal; None if none is."""
    size = np.abs(numbers)
    normal, finite = size >= SMALLEST, size <= LARGEST
    if np.count_nonzero(finite) == size.size and np.count_nonzero(normal) in (size.size, np.count_nonzero(size)):
        return None
    outside: Data = ~(finite & (normal | (size == 0)))
    return outside


DOUBLES = Arithmetic()
