"""Call a function from numbers to a number: its kernel on doubles, one or many, or its twin under the oracle."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from drg_excel.engine.evaluate.broadcasting import ElementRule, lift
from drg_excel.engine.evaluate.calls.arguments import default_of, prepared
from drg_excel.engine.evaluate.calls.functions import Caller, error_from
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import Arithmetic, out_of_range
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.evaluate.shortcuts import DOUBLE, all_true, checked, plain_doubles
from drg_excel.functions.declaring.declare import Function, Parameter
from drg_excel.functions.declaring.operands import OMITTED, Array, Data
from drg_excel.functions.declaring.parameters import Each
from drg_excel.functions.rules import coercion
from drg_excel.functions.rules.arithmetic import LARGEST, SMALLEST, in_range
from drg_excel.values import Failure, Scalar


class ElementwiseCaller(Caller):
    def __init__(
        self, function: Function, parameters: Sequence[Parameter], arithmetic: Arithmetic, singles: Sequence[int]
    ) -> None:
        super().__init__(function, parameters, arithmetic, singles)
        takes = [parameter.takes for parameter in function.parameters if isinstance(parameter.takes, Each)]
        self._coercions = [each.coerce for each in takes]
        self._flags = [position for position, each in enumerate(takes) if each.coerce is coercion.to_logical]
        self._takes_ranges = all(each.ranges for each in takes)
        self._tests = [(code, test, test.__code__.co_argcount) for code, test in function.domain.items()]
        self._number = np.float64 if function.vectorised and not arithmetic.exact else arithmetic.number
        self._usual_types = [bool if position in self._flags else float for position in range(1, len(takes))]
        """Of the arguments after the first."""
        self._has_short_cut = function.vectorised and not arithmetic.exact
        self._rule = ElementRule(
            self._one, self._many if function.vectorised else None, self._takes_ranges, self._cost.call
        )

    def call(self, place: EvalContext, arguments: list[Value]) -> Value:
        values: list[Value] = []
        for argument in arguments:
            if type(argument) is float or type(argument) is np.ndarray or type(argument) is bool:
                values.append(argument)
            elif self._takes_ranges and argument is not OMITTED:
                values.append(place.read(argument))
            else:
                parameter = self.parameters[len(values)]
                (value,) = prepared(place, self.function, parameter, argument)
                values.append(default_of(parameter, self.arithmetic) if value is OMITTED else value)
        values += self._defaults
        place.budget.spend(self._cost.of(values))
        if self._has_short_cut:
            try:
                if (results := self._short_cut(place, values)) is not None:
                    return results
            except FloatingPointError:
                pass
        return lift(place, self._rule, values)

    def _short_cut(self, place: EvalContext, values: list[Value]) -> Value:
        """For doubles in the first argument and single values in the rest, all within the domain; else None."""
        first = values[0]
        on_lanes = type(first) is np.ndarray
        data = first if on_lanes else np.float64(first) if type(first) is float else plain_doubles(first)
        if data is None or data.dtype is not DOUBLE:
            return None
        numbers = [data]
        for usual in self._usual_types:
            value = values[len(numbers)]
            if type(value) is not usual:
                return None
            numbers.append(np.float64(value) if usual is float else np.True_ if value else np.False_)
        for _, test, count in self._tests:
            if not all_true(test(*numbers[:count])):
                return None
        results = self._kernel(*numbers)
        if type(first) is float:
            return float(results) if SMALLEST <= abs(results) <= LARGEST else None
        if type(results) is not np.ndarray or results.shape != data.shape or not all_true(np.isfinite(results)):
            return None
        return checked(place, results) if on_lanes else Array(checked(place, results))

    @np.errstate(all="ignore")
    def _one(self, *values: Scalar) -> Scalar:
        try:
            numbers: list[Any] = [coerce(value) for coerce, value in zip(self._coercions, values, strict=True)]
            numbers = [np.bool_(number) if type(number) is bool else self._number(number) for number in numbers]
            for code, test, count in self._tests:
                if not test(*numbers[:count]):
                    raise Failure(code, f"{self.function.name} is not defined for these arguments")
            return in_range(self.arithmetic.number(self._kernel(*numbers)))
        except (Failure, ArithmeticError) as failure:
            return error_from(failure, self.function)

    @np.errstate(all="ignore")
    def _many(self, *doubles: Any) -> tuple[Data, Data | None]:
        numbers = list(doubles)
        for position in self._flags:
            numbers[position] = numbers[position] != 0
        valid: Any = np.True_
        for _, test, count in self._tests:
            valid = valid & test(*numbers[:count])
        results = self._kernel(*numbers) if all_true(valid) else self._where_valid(numbers, valid)
        shape = numbers[0].shape if len(numbers) == 1 else np.broadcast(*numbers).shape
        results = (results if np.shape(results) == shape else np.broadcast_to(results, shape)) + 0.0
        return results, out_of_range(results)

    def _where_valid(self, numbers: list[Any], valid: Data) -> Data:
        """The kernel never sees arguments outside its domain."""
        valid, *spread = np.broadcast_arrays(valid, *numbers)
        results = np.full(valid.shape, np.nan)
        if valid.any():
            results[valid] = self._kernel(*(argument[valid] for argument in spread))
        return results
