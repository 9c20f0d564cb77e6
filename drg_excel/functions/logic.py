"""Truth values, and the ways to combine them."""

from collections.abc import Callable, Iterable

import numpy as np

from drg_excel.functions.declaring.collecting import count_marked, raise_first_error
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import joined, of_one_value, rows_of
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.declaring.parameters import Logical, LongValues, StrictNumber
from drg_excel.functions.rules.coercion import to_logical
from drg_excel.values import VALUE, Failure, Scalar


def _combined_by(operation: np.ufunc) -> Callable[..., Data]:
    return lambda *stacks: operation.reduce(joined([rows_of(stack).astype(np.bool_, copy=False) for stack in stacks]))


@function("AND", lanes=_combined_by(np.logical_and))
def and_(*conditions: LongValues) -> bool:
    """TRUE if every condition holds."""
    _, false_count = _tally(conditions)
    return false_count == 0


@function("OR", lanes=_combined_by(np.logical_or))
def or_(*conditions: LongValues) -> bool:
    """TRUE if any condition holds."""
    true_count, _ = _tally(conditions)
    return true_count > 0


@function("XOR", lanes=_combined_by(np.logical_xor))
def exclusive_or(*conditions: LongValues) -> bool:
    """TRUE if an odd number of the conditions hold."""
    true_count, _ = _tally(conditions)
    return true_count % 2 == 1


@function("NOT", lanes=of_one_value(np.logical_not))
def not_(condition: Logical) -> bool:
    """TRUE if the condition does not hold."""
    return not condition


@function("TRUE")
def true() -> bool:
    """The truth value TRUE."""
    return True


@function("FALSE")
def false() -> bool:
    """The truth value FALSE."""
    return False


@function("DELTA", empty_is_default=True)
def delta(first: StrictNumber, second: StrictNumber = 0.0) -> int:
    """1 if two numbers are equal, and otherwise 0."""
    return int(float(first) == float(second))


@function("GESTEP", empty_is_default=True)
def reaches_step(number: StrictNumber, step: StrictNumber = 0.0) -> int:
    """1 if a number is at least the step, and otherwise 0."""
    return int(float(number) >= float(step))


def _tally(conditions: Iterable[Array | Scalar]) -> tuple[int, int]:
    """How many hold, and how many do not. Text in a range or an array is passed over, as is empty text anywhere."""
    true_count = count = 0
    for condition in conditions:
        if isinstance(condition, Array):
            holding, counted = _tally_array(condition)
            true_count, count = true_count + holding, count + counted
        elif condition != "":
            holds = to_logical(condition.strip(" ") if isinstance(condition, str) else condition)
            true_count, count = true_count + holds, count + 1
    if not count:
        raise Failure(VALUE, "there is no truth value or number to test")
    return true_count, count - true_count


def _tally_array(array: Array) -> tuple[int, int]:
    raise_first_error(array)
    if array.data.dtype != object:
        return count_marked(array.data.astype(np.bool_, copy=False), array), array.size
    counted = np.array([value is not None and not isinstance(value, str) for value in array.flat()])
    return count_marked(counted & array.data.ravel().astype(np.bool_), array), count_marked(counted, array)
