"""Call a declared worksheet function on one cell, on each element of arrays, or on lanes."""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from drg_excel import limits
from drg_excel.addresses import Area
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.broadcasting import ElementRule, each, lift
from drg_excel.engine.evaluate.calls import given_lambdas
from drg_excel.engine.evaluate.calls.arguments import (
    clipped_alike,
    converter,
    default_of,
    first_element,
    prepared,
    stacked,
)
from drg_excel.engine.evaluate.calls.costs import cost_of
from drg_excel.engine.evaluate.calls.lookups import LOOKUPS, alike_searches, with_values
from drg_excel.engine.evaluate.lambda_arrays import NOT_A_VALUE, with_lambdas
from drg_excel.engine.evaluate.lanes import CannotVectorize, Index, LaneReference, Value
from drg_excel.engine.evaluate.numbers import Arithmetic, out_of_range
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import Function, Parameter
from drg_excel.functions.declaring.operands import OMITTED, Array, Data, Lambda, MaskedLambda, Reference
from drg_excel.functions.declaring.parameters import ArgumentShape, Each, Whole
from drg_excel.values import DIV0, NUM, VALUE, ExcelError, Failure, is_number

_WORK_OF_AN_OBJECT = 60
_RAW, _REFERENCE, _VALUES = ArgumentShape.RAW, ArgumentShape.REFERENCE, ArgumentShape.VALUES  # slow to look up
_OFTEN_ALIKE = LOOKUPS | {"OFFSET", "INDIRECT"}
_SCALARS = frozenset({float, str, bool, type(None), ExcelError})


class ReferenceArray(Array):
    """What OFFSET or INDIRECT gives for an array: references to a function that wants a range, else their values."""

    def __init__(self, references: Array, values: Array) -> None:
        super().__init__(values.data, values.shape)
        self.references = references


_UNUSUAL = given_lambdas.KINDS | {ReferenceArray}


class Caller:
    """Calls one function with a given number of arguments."""

    def __init__(
        self, function: Function, parameters: Sequence[Parameter], arithmetic: Arithmetic, singles: Sequence[int]
    ) -> None:
        """Of an array at one of the positions `singles`, only the first element counts."""
        self.function, self.parameters, self.arithmetic, self._singles = function, parameters, arithmetic, singles
        self._kernel = function.exact if arithmetic.exact and function.exact else function.kernel
        self._cost = cost_of(function, arithmetic)
        unfilled = function.parameters[len(parameters) :]
        self._defaults = [default_of(parameter, arithmetic) for parameter in unfilled if not parameter.repeats]
        self._converters = {one.name: converter(function, one, arithmetic) for one in function.parameters}
        self._may_give_references = function.needs_host or any(
            isinstance(parameter.takes, Whole) and parameter.takes.shape in (ArgumentShape.RAW, ArgumentShape.REFERENCE)
            for parameter in parameters
        )

        self._scalars = _SCALARS | {arithmetic.kind}
        self._in_order = [self._converters[parameter.name] for parameter in parameters]
        self._shapes = [
            takes.shape if isinstance(takes := parameter.takes, Whole) else None for parameter in parameters
        ]

    def call(self, place: EvalContext, arguments: list[Value]) -> Value:
        if (values := self._ready(place, arguments)) is not None:
            host = [place.surroundings.host(place)] if self.function.needs_host else []
            return self._counted(place, values, self._run(host, self._in_order, values))
        is_lookup = type(place.scenario) is np.ndarray and self.function.name in LOOKUPS
        if is_lookup and (alike := alike_searches(self.function.name, place, arguments)):
            return lanes.take(with_values(place.take(alike[0]), self._in_lanes(place, arguments, alike[0])), alike[1])
        try:
            return self._call(place, arguments)
        except CannotVectorize:
            if (results := self._by_host_lanes(place, arguments)) is not None:
                return results
            if not (alike := self._alike_scenarios(place, arguments)):
                return place.lane_by_lane(self._call, arguments)
        return lanes.take(self._in_lanes(place, arguments, alike[0]), alike[1])

    def _in_lanes(self, place: EvalContext, arguments: list[Value], some: Index) -> Value:
        return place.take(some).lane_by_lane(self._call, [lanes.take(argument, some) for argument in arguments])

    def _alike_scenarios(self, place: EvalContext, arguments: list[Value]) -> tuple[Index, Index] | None:
        """Most scenarios of a batch leave any one range as it is, and so can share a call."""
        if type(place.scenario) is not np.ndarray or self.function.needs_host:
            return None
        pairs = zip(self.parameters, arguments, strict=True)
        try:
            values = [value for pair in pairs for value in prepared(place, self.function, *pair)]
        except CannotVectorize:
            return None
        if any(
            isinstance(value, lanes.Varying | Lambda | Reference) for value in values
        ):  # a reference's cells may vary
            return None
        return lanes.alike([value for value in values if type(value) is np.ndarray], place.count)

    def _ready(self, place: EvalContext, arguments: list[Value]) -> list[Value] | None:
        """The commonest arguments, which need no lifting or aligning, as the converters take them."""
        if place.count and self.function.needs_host:
            return None
        values = []
        for argument, shape in zip(arguments, self._shapes):  # noqa: B905 (they are counted, and `strict` is slow)
            kind = type(argument)
            if kind is Reference and shape and len(argument.areas) == 1 and place.scenario is None:
                if shape is not _RAW and shape is not _REFERENCE:
                    argument = _read_whole(place, argument.areas[0], shape)
                    if isinstance(argument, Array) and argument.stored_shape != argument.shape:
                        return None
            elif kind not in self._scalars and not (
                shape and kind is Array and shape is not _REFERENCE and argument.data.shape == argument.shape
            ):
                return None
            values.append(argument)
        return values

    def _call(self, place: EvalContext, arguments: list[Value]) -> Value:
        if not _UNUSUAL.isdisjoint(map(type, arguments)):
            if given_lambdas.positions(self.parameters, arguments):
                if self.function.name in given_lambdas.ASK_FOR_THE_KIND:
                    return self._lifted(place, list(self.parameters), list(map(with_lambdas, arguments)))
                return given_lambdas.call(place, self.function, self.parameters, arguments, self._call)
            if lifted := self._over_references(place, arguments):
                return lifted
        parameters, values = [], []
        for parameter, argument in zip(self.parameters, arguments, strict=True):
            for value in prepared(place, self.function, parameter, argument):
                parameters.append(parameter)
                values.append(value)
        for position in self._singles:
            values[position] = first_element(values[position])
        if place.count:
            varying = [parameter for parameter, value in zip(parameters, values, strict=True) if lanes.varies(value)]
            if varying and (results := self._by_lanes_kernel(place, arguments, parameters, values)) is not None:
                return results
            if any(type(parameter.takes) is Whole for parameter in varying):
                return self._rearranged(place, parameters, values)
        return self._lifted(place, parameters, clipped_alike(parameters, values))

    def _over_references(self, place: EvalContext, arguments: list[Value]) -> Array | None:
        """One call for each reference, as in SUMIF(INDIRECT(ranges), ...). None if the function wants their values."""
        operands = {
            position: argument.references
            for position, argument in enumerate(arguments)
            if type(argument) is ReferenceArray and _wants_range(self.parameters[position])
        }
        if not operands:
            return None
        if place.count:
            raise CannotVectorize
        for position, parameter in enumerate(self.parameters):
            if type(parameter.takes) is Each and arguments[position] is not OMITTED:
                operands[position] = place.read(arguments[position])

        def one(*elements: Value) -> Value:
            chosen = dict(zip(operands, elements, strict=True))
            return _first_value(place, self._call(place, [chosen.get(*given) for given in enumerate(arguments)]))

        results: Array = lift(place, ElementRule(one), list(operands.values()))
        return results

    def _lifted(self, place: EvalContext, parameters: list[Parameter], values: list[Value]) -> Value:
        """Call the kernel once or, where a parameter for single values has an array or lanes, for each element."""
        converters = [self._converters[parameter.name] for parameter in parameters]
        host = [place.surroundings.host(place)] if self.function.needs_host else []
        spread = [
            position
            for position, value in enumerate(values)
            if isinstance(value, (Array, np.ndarray)) and _takes_one(parameters[position])
        ]
        if not spread:
            return self._counted(place, values, self._run(host, converters, values))

        def one(*elements: Value) -> Value:
            for position, element in zip(spread, elements, strict=True):
                values[position] = element
            return self._counted(place, values, self._run(host, converters, values))

        operands = [values[position] for position in spread]
        if all(type(operand) is np.ndarray and operand.ndim == 1 for operand in operands):
            if self.function.name not in _OFTEN_ALIKE:
                return place.gather(each(place, one, [operand.tolist() for operand in operands]))
            firsts, groups = lanes.alike(operands, place.count)  # a column often seeks the same few keys
            found = each(place, one, [operand[firsts].tolist() for operand in operands])
            if any(isinstance(result, Array) for result in found):  # together they may be too large
                return lanes.gather([found[group] for group in groups.tolist()])
            return lanes.take(place.gather(found), groups)
        if not self._may_give_references:
            return lift(place, ElementRule(lambda *elements: _first_value(place, one(*elements))), operands)
        if any(map(lanes.varies, operands)):
            raise CannotVectorize
        results = lift(place, ElementRule(one), operands)
        if not isinstance(results, Array) or results.data.dtype != object:
            return results
        if results.size == 1:
            return results.at(0, 0)
        firsts = lift(place, ElementRule(lambda result: _first_value(place, result)), [results])
        return ReferenceArray(results, firsts) if Reference in map(type, results.data.flat) else firsts

    def _counted(self, place: EvalContext, values: list[Value], result: Value) -> Value:
        place.budget.spend(self._cost.of(values) + (len(result) if type(result) is str else 0))
        if type(result) is Array:
            place.budget.count(result.data.size)
            place.budget.spend(result.data.size * _WORK_OF_AN_OBJECT * (result.data.dtype == object))
        return result

    @np.errstate(all="ignore")
    def _run(self, host: list[Any], converters: list[Callable[[Any], Any]], values: list[Value]) -> Value:
        try:
            result = self._kernel(*host, *map(operator.call, converters, values), *self._defaults)
        except (Failure, ArithmeticError) as failure:
            return error_from(failure, self.function)
        if type(result) is str and len(result) > limits.TEXT_CHARACTERS:
            return ExcelError(VALUE, "the text is too long for a cell")
        return self.arithmetic.adopt(result)

    @np.errstate(all="ignore")
    def _by_lanes_kernel(
        self, place: EvalContext, arguments: list[Value], parameters: list[Parameter], values: list[Value]
    ) -> Data | None:
        if self.function.lanes is None or self.function.needs_host:
            return None
        stacks, from_cells = [], {Reference, LaneReference}.issuperset(map(type, arguments))
        for parameter, value in zip(parameters, values, strict=True):
            stack = stacked(parameter, value, place.count, from_cells=from_cells)
            if stack is None:
                return None
            stacks.append(stack)
        place.budget.spend(self._cost.of([stack.values for stack in stacks]))
        return _within_range(self.function.lanes(*stacks))

    @np.errstate(all="ignore")
    def _by_host_lanes(self, place: EvalContext, arguments: list[Value]) -> Data | None:
        """Call the lanes of a function that reads its own ranges, where only their cells differ between scenarios."""
        if self.function.lanes is None or not self.function.needs_host or type(place.scenario) is not np.ndarray:
            return None
        with suppress(CannotVectorize, Failure):
            values = [prepared(place, self.function, *pair)[0] for pair in zip(self.parameters, arguments, strict=True)]
            if all(type(value) is Reference or type(value) in _SCALARS for value in values):
                converted = [convert(value) for convert, value in zip(self._in_order, values, strict=True)]
                return _within_range(self.function.lanes(place.surroundings.host(place), *converted))
        return None

    def _rearranged(self, place: EvalContext, parameters: list[Parameter], values: list[Value]) -> Value:
        """A function that only moves the elements of its first parameter about can move their lanes as a whole."""
        if not self.function.rearranges:
            raise CannotVectorize
        if type(values[0]) is LaneReference and not self.function.needs_host:
            return self._moved_along(place, parameters, values[0], values[1:])
        operands = []
        for parameter, value in zip(parameters, values, strict=True):
            if lanes.varies(value):
                if parameter is not parameters[0] or type(value) is not np.ndarray or value.dtype == object:
                    raise CannotVectorize
                value = lanes.lanes_of_array(value if value.ndim == 3 else value[None, None])
            elif type(parameter.takes) is Each and isinstance(value, Array):
                raise CannotVectorize
            operands.append(value)
        result = self._lifted(place, parameters, operands)
        return lanes.array_of_lanes(result.unclipped().data, place.count) if isinstance(result, Array) else result

    def _moved_along(
        self, place: EvalContext, parameters: list[Parameter], ranges: LaneReference, others: list[Value]
    ) -> Value:
        """Of ranges of one size, as in INDEX(B2:F2, 3), each lane takes the same part as the first."""
        ranges.common_shape()
        if not _SCALARS.issuperset(map(type, others)):
            raise CannotVectorize
        first = ranges.lane(0)
        part = self._lifted(place, parameters, [first, *others])
        if type(part) is not Reference:
            return part
        (origin,), (area,) = first.areas, part.areas
        top, left = ranges.edges[0] + (area.top - origin.top), ranges.edges[1] + (area.left - origin.left)
        if type(top) is int and type(left) is int:
            return part
        bottom, right = (
            top + area.height - 1 if area.height > 1 else top,
            left + area.width - 1 if area.width > 1 else left,
        )
        return LaneReference(area.sheet, (top, left, bottom, right))


def _within_range(results: Data | None) -> Data | None:
    if results is None or results.dtype != np.float64:
        return results
    return results + 0.0 if out_of_range(results) is None else None


def _read_whole(place: EvalContext, area: Area, shape: ArgumentShape) -> Value:
    """Among the values of SUM and its kin, one cell that holds a number is as good as that number."""
    sheet, top, left, bottom, right = area
    if shape is _VALUES and top == bottom and left == right and is_number(value := place.read_cell(sheet, top, left)):
        return value
    return place.store.read_area(area)


def _takes_one(parameter: Parameter) -> bool:
    """An array where a reference is due is lifted too, and so gives an error for each of its elements."""
    return isinstance(parameter.takes, Each) or parameter.takes.shape is ArgumentShape.REFERENCE


def _wants_range(parameter: Parameter) -> bool:
    takes = parameter.takes
    return (
        isinstance(takes, Whole) and takes.shape in (ArgumentShape.USED, ArgumentShape.REFERENCE) and not takes.as_array
    )


def _first_value(place: EvalContext, result: Value) -> Value:
    """An element of an array cannot itself be an array."""
    value = place.read(result)
    if lanes.varies(value):
        raise CannotVectorize
    return value.at(0, 0) if isinstance(value, Array) else value


def error_from(failure: Failure | ArithmeticError, function: Function) -> ExcelError:
    if isinstance(failure, Failure):
        if failure.error.unsupported:
            raise Unsupported(failure.error.cause)
        return NOT_A_VALUE if type(failure.error) is MaskedLambda else failure.error  # it was read, and not moved
    if isinstance(failure, ZeroDivisionError):
        return ExcelError(DIV0, f"{function.name} divides by zero")
    return ExcelError(NUM, f"the result of {function.name} is too large")
