"""Arrays and lanes that hold nothing but doubles go straight to NumPy, as long as nothing unusual comes of it.

A short cut gives the same bits as `broadcasting.lift`, or gives up. It relies on NumPy raising FloatingPointError,
which a calculation turns on, and on `_screen`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from drg_excel.browser import IS_BROWSER
from drg_excel.engine.evaluate.broadcasting import ElementRule, lift
from drg_excel.engine.evaluate.lanes import LANE_ELEMENTS, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.rules.arithmetic import LARGEST, NEAR, SMALLEST
from drg_excel.values import ExcelError

DOUBLE = np.dtype(np.float64)
_ZERO = np.array(0.0)
_SCALARS = frozenset({float, bool, type(None), ExcelError})
_WORTH_COUNTING, _WORK_OF_A_PASS = 512, 400


def all_true(mask: Any) -> bool:
    """As `mask.all()`, in a tenth of the time for a few lanes."""
    return 0 not in mask.tobytes() if type(mask) is np.ndarray else bool(mask)


def _screen_without_flags(results: Data) -> None:
    """WebAssembly has no floating-point flags, so there NumPy raises nothing by itself."""
    size = abs(results)
    if not all_true((size <= LARGEST) & ((size >= SMALLEST) | (size == 0))):
        raise FloatingPointError


# Multiplying by almost 1 raises the underflow flag for a denormal number, which finds one in a single pass.
_screen: Callable[[Data], object] = _screen_without_flags if IS_BROWSER else np.array(1 - 2.0**-53).__mul__


def plain_doubles(value: Value) -> Data | None:
    """The numbers of an Array that is not clipped and holds nothing else."""
    if isinstance(value, Array) and value.data.dtype is DOUBLE and value.data.shape == value.shape:
        return value.data
    return None


def checked(place: EvalContext, results: Data) -> Data:
    """The results, in which NumPy has met no overflow, with no negative zero. Raises FloatingPointError if denormal."""
    _screen(results)
    place.budget.count(results.size + _WORK_OF_A_PASS)
    cleaned: Data = results + _ZERO
    return cleaned


def arithmetic(operate: Callable[[Any, Any], Any], rule: ElementRule, left: Code, right: Code, *, scales: bool) -> Code:
    """One of + - * /. Only an operator that `scales` can make a negative zero."""

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        first, second = left(place, variables), right(place, variables)
        first_kind, second_kind = type(first), type(second)
        try:
            if first_kind is float:
                if second_kind is float:
                    result = operate(first, second)
                    if SMALLEST <= abs(result) <= LARGEST:
                        return result
                    return rule.one(first, second) if result else 0.0
                on_lanes = second_kind is np.ndarray and second.dtype is DOUBLE
            elif first_kind is np.ndarray and first.dtype is DOUBLE:
                on_lanes = second_kind is float or (
                    second_kind is np.ndarray
                    and second.dtype is DOUBLE
                    and (first.ndim == 1 or second.ndim == 1 or first.shape == second.shape)
                )
            else:
                on_lanes = False
            if on_lanes:
                result = operate(first, second)
                _screen(result)
                if scales:
                    result += _ZERO
                if result.size > _WORTH_COUNTING:
                    place.budget.count(result.size)
                return result
            if first_kind in _SCALARS and second_kind in _SCALARS:
                return rule.one(first, second)
            result = _with_array(place, operate, first, second)
        except ArithmeticError:
            result = None
        return lift(place, rule, (first, second)) if result is None else result

    return evaluate


def last_addition(operate: Callable[[Any, Any], Any], rule: ElementRule, left: Code, right: Code) -> Code:
    """A result that is not small beside its left operand cannot snap to zero."""

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        first, second = left(place, variables), right(place, variables)
        if type(first) is float and type(second) is float:
            result = operate(first, second)
            if SMALLEST + NEAR * abs(first) < abs(result) <= LARGEST:
                return result
            return rule.one(first, second) if result else 0.0
        return lift(place, rule, (first, second))

    return evaluate


def comparison(holds: Callable[[Any, Any], Any], rule: ElementRule, left: Code, right: Code) -> Code:
    """Numbers that are not near each other compare alike on 15 digits and on all."""

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        first, second = left(place, variables), right(place, variables)
        if (
            type(first) is float
            and type(second) is float
            and (first == second or abs(first - second) > NEAR * abs(first))
        ):
            return holds(first, second)
        return lift(place, rule, (first, second))

    return evaluate


def _with_array(place: EvalContext, operate: Callable[[Any, Any], Any], first: Value, second: Value) -> Value:
    """An Array with a number, with lanes, or with another of its shape. None for anything else."""
    flipped = not isinstance(first, Array)
    data, other = (plain_doubles(second), first) if flipped else (plain_doubles(first), second)
    if data is None:
        return None
    on_lanes = type(other) is np.ndarray
    if on_lanes:
        fits = data.size * other.size <= LANE_ELEMENTS if other.ndim == 1 else other.shape[:2] == data.shape
        if not fits or other.dtype is not DOUBLE:
            return None
        data = data[:, :, None]
    elif type(other) is not float:
        other = plain_doubles(other)
        if other is None or other.shape != data.shape:
            return None
    results = checked(place, operate(other, data) if flipped else operate(data, other))
    return results if on_lanes else Array(results)
