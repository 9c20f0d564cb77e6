"""Arrays that hold LAMBDAs, as rustsheet measured them: moving an element keeps it, and reading it gives #VALUE!."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from drg_excel.functions.declaring.operands import Array, Data, Lambda, MaskedLambda, packed
from drg_excel.values import CALC, VALUE, ExcelError

NOT_A_VALUE = ExcelError(VALUE, "a LAMBDA stands where a value is needed")
UNCALLED = ExcelError(CALC, "the result is a LAMBDA that was not called")


class LambdaArray(Array):
    """Its `data` is what cells would show, so no LAMBDA reaches code that expects none. It is never clipped."""

    def __init__(self, elements: Data) -> None:
        self.elements = elements
        self._is_lambda = np.array([isinstance(element, Lambda) for element in elements.flat]).reshape(elements.shape)
        super().__init__(self.replaced(UNCALLED))

    def replaced(self, errors: ExcelError | list[MaskedLambda]) -> Data:
        """The elements, with one error for all the LAMBDAs or one for each."""
        data = self.elements.copy()
        data[self._is_lambda] = errors
        return data

    @cached_property
    def masked(self) -> Array:
        return Array(
            self.replaced([MaskedLambda(VALUE, behind=function) for function in self.elements[self._is_lambda]])
        )


def array_of(elements: Sequence[Any], shape: tuple[int, int]) -> Array:
    """From scalars and LAMBDAs, row by row."""
    data = packed(elements).reshape(shape)
    holds_lambdas = data.dtype == object and any(issubclass(kind, Lambda) for kind in set(map(type, elements)))
    return LambdaArray(data) if holds_lambdas else Array(data)


def with_lambdas(operand: Any) -> Any:
    """For code that takes single elements, and knows a LAMBDA when it meets one."""
    return Array(operand.elements) if type(operand) is LambdaArray else operand


def without_lambdas(operand: Any) -> Any:
    """For code that reads values."""
    if type(operand) is LambdaArray:
        return Array(operand.replaced(NOT_A_VALUE))
    return NOT_A_VALUE if isinstance(operand, Lambda) else operand


def keeping_lambdas(move: Callable[[list[Any]], Any], operands: Sequence[Any]) -> Any:
    """What `move` makes of the operands, with the LAMBDAs of their arrays wherever it has put them. Not for lanes."""
    result = move([each.masked if type(each) is LambdaArray else without_lambdas(each) for each in operands])
    if isinstance(result, Array) and MaskedLambda in map(type, result.data.flat):
        return array_of(list(map(_unmasked, result.unclipped().flat())), result.shape)
    return _unmasked(result)


def _unmasked(value: Any) -> Any:
    return value.behind if type(value) is MaskedLambda else value
