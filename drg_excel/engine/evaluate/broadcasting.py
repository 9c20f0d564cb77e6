"""Apply a rule for single values to every element of arrays and lanes."""

import math
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from drg_excel import limits
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.lambda_arrays import LambdaArray, without_lambdas
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.evaluate.work_budget import TooMuchWork
from drg_excel.functions.declaring.operands import Array, Data, Lambda, aligned, check_size, packed
from drg_excel.values import NA, ExcelError

_BEYOND = ExcelError(NA, "one array is smaller than the other")
_DOUBLE, _LOGICAL = np.dtype(np.float64), np.dtype(np.bool_)
_COMPOUND = Array, Lambda
_CALLS_BETWEEN_CHECKS = 64
_WORK_OF_BROADCASTING = 2000
# So few elements of mixed kinds are done sooner one by one than sorted out.
_FEW_OBJECTS = 16


class ElementRule(NamedTuple):
    one: Callable[..., Any]
    """The definition: from scalars to a scalar. It returns errors, and does not raise them."""
    many: Callable[..., tuple[Data, Data | None]] | None = None
    """A short cut for doubles. Besides the results it says which of them are out of range, for `one` to do again."""
    logicals_count: bool = True
    """True if `many` may be given 1 for TRUE, and 0 for FALSE and for an empty cell."""
    work: float = 150
    """Of one call of `one`, in the units of `budget`."""


def lift(place: EvalContext, rule: ElementRule, values: Sequence[Value]) -> Value:
    """Values are scalars, Arrays or lanes: references have been read."""
    place.budget.spend(rule.work)
    arrays = on_lanes = False
    for value in values:
        if type(value) is np.ndarray:
            on_lanes = True
            arrays = arrays or value.ndim == 3
        elif isinstance(value, _COMPOUND):
            if type(value) is LambdaArray or isinstance(value, Lambda):
                return lift(place, rule, list(map(without_lambdas, values)))
            arrays = True
    if not arrays:
        return _apply(place, rule, values) if on_lanes else rule.one(*values)
    if on_lanes:
        return _apply(place, rule, _spread_on_lanes(values, place.count))
    shape = joint_shape(values)
    if shape == (1, 1):  # libraries of LAMBDAs are full of these
        place.budget.spend(_WORK_OF_BROADCASTING + rule.work)
        return Array.single(rule.one(*[value.data.item() if isinstance(value, Array) else value for value in values]))
    return Array(_apply(place, rule, _spread(values, shape)), shape)


def joint_shape(values: Sequence[Value]) -> tuple[int, int]:
    shapes = [value.shape for value in values if isinstance(value, Array) or getattr(value, "ndim", 0) == 3]
    return max(shape[0] for shape in shapes), max(shape[1] for shape in shapes)


def fitted(data: Data, height: int, width: int) -> Data:
    """A single row or column is left to repeat; a longer one is padded with #N/A, or cut."""
    rows = 1 if data.shape[0] == 1 else height
    columns = 1 if data.shape[1] == 1 else width
    if data.shape[0] >= rows and data.shape[1] >= columns:
        return data[:rows, :columns]
    padded = np.full((rows, columns, *data.shape[2:]), _BEYOND, object)
    padded[: data.shape[0], : data.shape[1]] = data[:rows, :columns]
    return padded


def _spread(values: Sequence[Value], shape: tuple[int, int]) -> list[Any]:
    arrays = [value for value in values if isinstance(value, Array)]
    if all(array.data.shape == shape for array in arrays):
        return [value.data if isinstance(value, Array) else value for value in values]
    if all(array.height in (1, shape[0]) and array.width in (1, shape[1]) for array in arrays):
        arrays = aligned(arrays)
        check_size(*map(max, zip(*(array.stored_shape for array in arrays), strict=True)))
        spread = (array.data for array in arrays)
    else:
        check_size(*shape)
        spread = (fitted(array.unclipped().data, *shape) for array in arrays)
    return [next(spread) if isinstance(value, Array) else value for value in values]


def _spread_on_lanes(values: Sequence[Value], count: int) -> list[Any]:
    height, width = joint_shape(values)
    clipped = any(isinstance(value, Array) and value.shape != value.stored_shape for value in values)
    if clipped or height * width * count > lanes.LANE_ELEMENTS:
        raise CannotVectorize
    spread = [value.data[:, :, None] if isinstance(value, Array) else value for value in values]
    return [fitted(value, height, width) if getattr(value, "ndim", 0) == 3 else value for value in spread]


def _apply(place: EvalContext, rule: ElementRule, operands: Sequence[Any]) -> Data:
    """Each operand is a scalar or a NumPy array, and the arrays broadcast together."""
    place.budget.spend(_WORK_OF_BROADCASTING)
    arrays = [operand for operand in operands if type(operand) is np.ndarray]
    has_short_cut = rule.many and not place.surroundings.arithmetic.exact
    if has_short_cut and all(array.size <= _FEW_OBJECTS for array in arrays):
        has_short_cut = all(array.dtype != object for array in arrays)
    doubles = _as_doubles(rule, operands) if has_short_cut else None
    if doubles is None or rule.many is None:
        shape = arrays[0].shape if len(arrays) == 1 else np.broadcast(*arrays).shape
        return _one_by_one(place, rule, operands, shape, ...).reshape(shape)
    numbers, masks = doubles
    results, to_redo = rule.many(*numbers)
    place.budget.count(results.size)
    place.budget.spend(results.size * (1 + 8 * len(masks)))
    if to_redo is None and not masks:
        return results
    again = np.zeros(results.shape, np.bool_)
    for mask in masks if to_redo is None else [*masks, to_redo]:
        again |= mask
    redone = _one_by_one(place, rule, operands, again.shape, again)
    if redone.size:
        results = results.astype(results.dtype if redone.dtype == results.dtype else object)
        results[again] = redone
    return results


def _as_doubles(rule: ElementRule, operands: Sequence[Any]) -> tuple[list[Any], list[Data]] | None:
    """The operands as doubles, and masks of the elements that are something else. None if there is no point."""
    numbers: list[Any] = []
    masks = []
    for operand in operands:
        if type(operand) is not np.ndarray:
            if type(operand) is not float and not (rule.logicals_count and type(operand) is bool):
                return None
            numbers.append(np.float64(operand))
        elif operand.dtype == _DOUBLE:
            numbers.append(operand)
        elif operand.dtype == _LOGICAL:
            if not rule.logicals_count:
                return None
            numbers.append(operand.astype(np.float64))
        else:
            blank = 0.0 if rule.logicals_count else math.nan
            values = [
                one if type(one) is float else blank if one is None else math.nan for one in operand.ravel().tolist()
            ]
            doubles = np.array(values).reshape(operand.shape)
            masks.append(np.isnan(doubles))
            numbers.append(np.where(masks[-1], 1.0, doubles))
    return numbers, masks


def _one_by_one(
    place: EvalContext, rule: ElementRule, operands: Sequence[Any], shape: tuple[int, ...], chosen: Any
) -> Data:
    """`chosen` marks the elements, or is `...` for all."""
    count = math.prod(shape) if chosen is ... else int(np.count_nonzero(chosen))
    place.budget.spend(count * rule.work)
    columns = [
        (operand if operand.shape == shape else np.broadcast_to(operand, shape))[chosen].ravel().tolist()
        if type(operand) is np.ndarray
        else [operand] * count
        for operand in operands
    ]
    varying = [column for column, operand in zip(columns, operands, strict=True) if type(operand) is np.ndarray]
    if rule.many and len(varying) == 1 and count > _FEW_OBJECTS:  # an operator meets the same few texts again and again
        identities = list(map(id, varying[0]))
        if 2 * len(last := dict(zip(identities, range(count), strict=True))) < count:
            some = [[column[position] for position in last.values()] for column in columns]
            results = dict(zip(last, each(place, rule.one, some), strict=True))
            return packed(list(map(results.__getitem__, identities)))
    return packed(each(place, rule.one, columns))


def each(place: EvalContext, one: Callable[..., Any], columns: Sequence[list[Any]]) -> list[Any]:
    """`map`, within the limits on work and memory."""
    results: list[Any] = []
    calls, size = map(one, *columns), 0
    while some := list(islice(calls, _CALLS_BETWEEN_CHECKS)):
        results += some
        size += sum([_bytes_of(result) for result in some if type(result) in (str, Array)])
        if size > limits.ARRAY_BYTES:
            raise TooMuchWork(f"an array is over the limit of {limits.ARRAY_BYTES:,} bytes")
    place.budget.count(len(results) + size // 8)
    return results


def _bytes_of(result: str | Array) -> int:
    return len(result) if isinstance(result, str) else result.data.nbytes
