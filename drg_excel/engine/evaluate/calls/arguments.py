"""Give a worksheet function its arguments in the form that its annotations ask for."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.lambda_arrays import with_lambdas
from drg_excel.engine.evaluate.lanes import Assorted, CannotVectorize, LaneReference, Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.evaluate.references import NOT_A_REFERENCE
from drg_excel.formula import tree
from drg_excel.functions.declaring.declare import Function, Parameter
from drg_excel.functions.declaring.operands import OMITTED, Array, Reference, Stack, aligned
from drg_excel.functions.declaring.parameters import ArgumentShape, Each, Whole
from drg_excel.functions.rules import coercion
from drg_excel.values import NA, VALUE, ExcelError, Failure

RAW = Whole(ArgumentShape.RAW)
"""What a parameter takes that stands for no table, and may be a LAMBDA."""
_SINGLE = {"INDEX": (1, 2, 3), "VLOOKUP": (0, 2), "HLOOKUP": (0, 2), "XLOOKUP": (0,)}
_SINGLE_AMID_ARRAYS = _SINGLE | {"VLOOKUP": (0,), "HLOOKUP": (0,)}


def single_positions(function: Function, arguments: Sequence[tree.Node], *, lent_arrays: bool) -> tuple[int, ...]:
    """Which arguments of a lookup are one value unless the formula is an array formula, even inside SUM or SUMPRODUCT.

    The old trick of INDEX(range, N(IF(1, positions))), or the same with T, keeps the array.
    """
    positions = (_SINGLE_AMID_ARRAYS if lent_arrays else _SINGLE).get(function.name, ())
    return tuple(at for at in positions if at < len(arguments) and not any(map(_is_n_or_t, tree.walk(arguments[at]))))


def _is_n_or_t(node: tree.Node) -> bool:
    return isinstance(node, tree.Call) and isinstance(node.callee, tree.Name) and node.callee.function in ("N", "T")


def first_element(value: Value) -> Value:
    """Of an array, in one cell or on lanes. Anything else is left as it is."""
    if type(value) is np.ndarray and value.ndim == 3:
        return value[0, 0]
    return with_lambdas(value).at(0, 0) if isinstance(value, Array) else value


def prepared(place: EvalContext, function: Function, parameter: Parameter, argument: Value) -> list[Value]:
    """The argument read, but not yet converted: one value, or one for each area of a union.

    It stays OMITTED only where the parameter's default is to stand for it, or where the function takes it raw.
    """
    takes = parameter.takes
    if argument is OMITTED:
        if takes_default(function, parameter):
            return [OMITTED]
        if isinstance(takes, Each) and not takes.ranges and not parameter.optional:
            return [ExcelError(NA, f"{function.name} lacks its argument {parameter.name}")]
    if isinstance(takes, Each):
        value = place.read(argument)
        if takes.ranges or lanes.is_scalar(value) or type(argument) not in (Reference, LaneReference, Assorted):
            return [value]
        return [ExcelError(VALUE, f"{function.name} takes one cell, not a range")]
    if takes.shape in (ArgumentShape.RAW, ArgumentShape.REFERENCE):
        return [argument]
    if type(argument) is Reference and (takes.shape is ArgumentShape.VALUES or len(argument.areas) == 1):
        arrays = [place.read_area(area) for area in argument.areas]
        return arrays if parameter.repeats or len(arrays) == 1 else [_one_column(arrays)]
    if type(argument) is Assorted or (type(argument) is LaneReference and not (function.lanes or function.rearranges)):
        raise CannotVectorize
    value = place.read(argument)
    if type(argument) is LaneReference and value.ndim == 1:
        return [value[None, None]]
    return [value]


def takes_default(function: Function, parameter: Parameter) -> bool:
    """True if an empty argument means the parameter's default."""
    return function.empty_is_default and parameter.optional and not parameter.repeats


def default_of(parameter: Parameter, arithmetic: Arithmetic) -> object:
    default = parameter.default
    if type(default) not in (int, float):
        return default
    takes_integers = isinstance(parameter.takes, Each) and type(parameter.takes.coerce(1.0)) is int
    return default if takes_integers else arithmetic.number(default)


@cache
def converter(function: Function, parameter: Parameter, arithmetic: Arithmetic) -> Callable[[Any], Any]:
    """From a prepared value to what the kernel gets. It may raise Failure."""
    takes = parameter.takes
    convert = takes.coerce if isinstance(takes, Each) else _WHOLE_CONVERTERS[takes.shape]
    if convert is coercion.unchanged and _fails_before_later_values(function, parameter):
        convert = coercion.not_error
    if not arithmetic.exact and not takes_default(function, parameter):
        return convert

    def convert_fully(value: Any) -> Any:
        if value is OMITTED and takes_default(function, parameter):
            return default_of(parameter, arithmetic)
        converted = convert(value)
        return arithmetic.number(converted) if type(converted) is float else converted

    return convert_fully


def _fails_before_later_values(function: Function, parameter: Parameter) -> bool:
    """True of a table whose error, as in INDEX(#REF!, NA()), must come before those of the single values after it."""
    later = function.parameters[function.parameters.index(parameter) + 1 :]
    is_table = isinstance(parameter.takes, Whole) and parameter.takes != RAW and not parameter.optional
    return is_table and any(isinstance(other.takes, Each) for other in later)


def clipped_alike(parameters: list[Parameter], values: list[Value]) -> list[Value]:
    """Leave an array clipped only where the function expects it, and then to the same extent as the others."""
    used = []
    for position, value in enumerate(values):
        takes = parameters[position].takes
        if isinstance(value, Array) and isinstance(takes, Whole):
            if not value.from_cells and not takes.repeats:
                values[position] = value.unclipped()
            if takes.shape is ArgumentShape.USED:
                used.append(position)
    if len(used) > 1:
        for position, array in zip(used, aligned(values[position] for position in used), strict=True):
            values[position] = array
    return values


def stacked(parameter: Parameter, value: Value, count: int, *, from_cells: bool) -> Stack | None:
    """The prepared value as `Function.lanes` takes it, if it is all numbers or all truth values."""
    direct, left_out = lanes.is_scalar(value), None
    if type(value) is np.ndarray:
        data = value[None, None] if direct else value
    elif type(value) in (float, bool):
        data = np.full((1, 1, 1), value)
    elif isinstance(value, Array) and value.shape == value.stored_shape and value.size * count <= lanes.LANE_ELEMENTS:
        data = value.data[:, :, None]
    else:
        return None
    if not direct:
        if isinstance(parameter.takes, Each):
            return None
        if parameter.takes.shape is ArgumentShape.VALUES:
            data = data.reshape(-1, 1, data.shape[2])
            if data.dtype == object:
                idle = np.array([set(map(type, row)) <= {str, type(None)} for row in data[:, 0].tolist()])
                data, left_out = data[~idle], data[idle]
    data = lanes.tightened(data)
    if data.dtype == object or not data.size:
        return None
    return Stack(data if data.shape[2] == count else data.repeat(count, axis=2), direct, left_out, from_cells)


def _one_column(arrays: list[Value]) -> Array:
    if any(map(lanes.varies, arrays)):
        raise CannotVectorize
    values = [value for array in arrays for value in array.flat()]
    return Array(Array.filled(values, (len(values), 1)).data, from_cells=True)


def _as_array(value: Value) -> Array:
    return value if isinstance(value, Array) else Array.single(coercion.not_error(value))


def _as_reference(value: Value) -> Reference:
    if type(value) is not Reference:
        raise Failure(value if isinstance(value, ExcelError) else NOT_A_REFERENCE)
    return value


_WHOLE_CONVERTERS: dict[ArgumentShape, Callable[[Any], Any]] = {
    ArgumentShape.TABLE: lambda value: _as_array(value).unclipped(),
    ArgumentShape.USED: _as_array,
    ArgumentShape.VALUES: coercion.unchanged,
    ArgumentShape.REFERENCE: _as_reference,
    ArgumentShape.RAW: coercion.unchanged,
}
