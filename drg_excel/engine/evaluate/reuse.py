"""Do not evaluate again what must give the same result: constant expressions, and LET bindings with the same inputs."""

import operator

import numpy as np

from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.rules.regions import CONVENTIONS
from drg_excel.values import is_number

_LARGEST_KEPT = 10_000


def once(code: Code) -> Code:
    """For code that uses no variable, cell or place. All regions share the code, so what rests on one is not kept."""
    kept: list[Value] = []

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        if kept:
            return kept[0]
        conventions = CONVENTIONS.get()
        asked = conventions.times_asked
        value = code(place, variables)
        if conventions.times_asked == asked and (not isinstance(value, Array) or value.size <= _LARGEST_KEPT):
            kept.append(value)
        return value

    return evaluate


def unless_repeated(code: Code, names: list[str]) -> Code:
    """For code that uses only these variables: while they hold the very same objects, so does its result.

    A LAMBDA that is called several times with some arguments unchanged then does their share of the work once.
    """

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        inputs = [variables[name] for name in names]
        last = place.budget.latest.get(code)
        if last is not None and all(map(operator.is_, inputs, last[0])):
            return last[1]
        conventions = CONVENTIONS.get()
        asked = conventions.times_asked
        value = code(place, variables)
        if conventions.times_asked != asked:
            return value
        if all(type(each) is np.ndarray or type(each) is Array or is_number(each) for each in inputs):
            place.budget.latest[code] = inputs, value
        return value

    return evaluate
