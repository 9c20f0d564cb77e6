"""Call a LAMBDA. Calls in tail position run in a loop, so lanes that diverged at an IF can go on together."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from drg_excel import limits
from drg_excel.engine.evaluate.closures import WORK_ON_LANES, BuiltIn, Closure, LaneClosure
from drg_excel.engine.evaluate.lanes import Assorted, Index, Value, varies
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.functions.declaring.operands import OMITTED, Array, Reference
from drg_excel.functions.rules.regions import CONVENTIONS
from drg_excel.values import REF, VALUE, ExcelError

_WRONG_COUNT = ExcelError(VALUE, "a LAMBDA is called with the wrong number of arguments")
# Lanes may count too many levels, since those that go too deep are done again one by one.
_MAY_BE_LAMBDAS = frozenset({Closure, LaneClosure, BuiltIn, Assorted})
_COMPARED_BY_VALUE = frozenset({float, str, bool, Reference})
_VALUES_KEPT, _SIZE_OF_A_CALL = 2_000_000, 200
_DEEPEST_TRACED = 30


@dataclass(slots=True)
class TailCall:
    """The result of a LAMBDA's body, where that is another call."""

    function: Value
    arguments: list[Value]


class Split(NamedTuple):
    """The result of a LAMBDA's body, where the lanes took different branches."""

    parts: list[tuple[Index, Value]]


def invoke(place: EvalContext, function: Value, arguments: list[Value]) -> Value:
    depth = place.budget.depth
    result = _enter(place, function, arguments)
    if type(result) is TailCall or type(result) is Split:
        result = finish(place, result)
    place.budget.depth = depth
    return result


def invoke_once(place: EvalContext, function: Value, arguments: list[Value]) -> Value:
    """Invoke, unless this evaluation has begun to keep its calls and has made the very same one.

    An array as IF's condition takes both branches, so a recursion through them doubles its calls at each level.
    """
    budget = place.budget
    if budget.calls is None:
        return invoke(place, function, arguments)
    key, draws = (place, budget.depth, id(function), *map(_identity, arguments)), budget.draws
    conventions = CONVENTIONS.get()
    if key in budget.calls:
        _, result, is_regional = budget.calls[key]
        conventions.times_asked += is_regional
        return result
    asked = conventions.times_asked
    result = invoke(place, function, arguments)
    if budget.draws == draws:
        size = sum(one.size for one in (result, *arguments) if isinstance(one, Array | np.ndarray))
        if len(budget.calls) * (size + _SIZE_OF_A_CALL) > _VALUES_KEPT:
            budget.calls.clear()
        # While the function and the arguments are held, nothing else gets their ids.
        budget.calls[key] = (function, arguments), result, conventions.times_asked != asked
    return result


def _identity(argument: Value) -> object:
    """Return something that is equal only for arguments that no formula can tell apart."""
    if type(argument) is np.ndarray and argument.ndim == 1:
        values = argument.tolist()
        if len(kinds := set(map(type, values))) == 1 and kinds <= _COMPARED_BY_VALUE:
            return kinds.pop(), tuple(values)
    return (type(argument), argument) if type(argument) in _COMPARED_BY_VALUE else id(argument)


def finish(place: EvalContext, result: Value) -> Value:
    """Make the calls that code in tail position has left undone."""
    depth = place.budget.depth
    while type(result) is TailCall:
        result = _enter(place, result.function, result.arguments)
    if type(result) is Split:
        result = _rejoin(place, result)
    place.budget.depth = depth
    return result


def _enter(place: EvalContext, function: Value, arguments: list[Value]) -> Value:
    if not isinstance(function, Closure):
        return _enter_other(place, function, arguments)
    definition = function.definition
    levels = limits.LEVELS_OF_A_CALL
    for argument in arguments:
        levels += type(argument) in _MAY_BE_LAMBDAS
    place.budget.descend(levels, definition.work * WORK_ON_LANES if place.count else definition.work)
    missing = len(definition.parameters) - len(arguments)
    if missing:
        if missing < 0 or len(arguments) < definition.required:
            return _WRONG_COUNT
        arguments = arguments + [OMITTED] * missing
    variables = dict(zip(definition.parameters, arguments))  # noqa: B905 (they are counted, and `strict` is slow)
    try:
        return definition.body(place, function.captured | variables if function.captured else variables)
    except Exception as error:
        if place.budget.depth > _DEEPEST_TRACED:
            error.__traceback__ = None  # freeing one of thousands of frames overflows a browser's stack
        raise


def _enter_other(place: EvalContext, function: Value, arguments: list[Value]) -> Value:
    if isinstance(function, BuiltIn):
        return TailCall(function.closure_for(len(arguments)), arguments)
    if isinstance(function, Assorted | np.ndarray):
        return place.lane_by_lane(lambda lane, values: invoke(lane, values[0], values[1:]), [function, *arguments])
    if isinstance(function, ExcelError):
        return function
    return ExcelError(REF if isinstance(function, Reference) else VALUE, "what is called is not a LAMBDA")


def _rejoin(place: EvalContext, split: Split) -> Value:
    """Make the outstanding calls, one for all the lanes that call the same LAMBDA, until every lane has a value."""
    finished: list[tuple[Index, Value]] = []
    waiting: dict[Hashable, list[tuple[Index, TailCall]]] = defaultdict(list)

    def sort(index: Index, result: Value) -> None:
        if type(result) is Split:
            for within, part in result.parts:
                sort(index[within], part)
        elif type(result) is TailCall:
            callee = result.function.definition if isinstance(result.function, Closure) else id(result.function)
            waiting[callee, len(result.arguments)].append((index, result))
        else:
            finished.append((index, result))

    sort(np.arange(place.count), split)
    while waiting:
        calls = waiting.pop(next(iter(waiting)))
        index = np.concatenate([index for index, _ in calls])
        together = place.take(index)
        call = calls[0][1] if len(calls) == 1 else _merged(together, calls)
        sort(index, _enter(together, call.function, call.arguments))
    return place.merge(finished)


def _merged(place: EvalContext, calls: list[tuple[Index, TailCall]]) -> TailCall:
    counts = [len(index) for index, _ in calls]
    columns = zip(*([call.function, *call.arguments] for _, call in calls), strict=True)
    function, *arguments = [_end_to_end(place, column, counts) for column in columns]
    return TailCall(function, arguments)


def _end_to_end(place: EvalContext, values: tuple[Value, ...], counts: list[int]) -> Value:
    """One value from several, each of which covers the next so many lanes."""
    if all(type(value) is np.ndarray and value.ndim == 1 and value.dtype == np.float64 for value in values):
        return np.concatenate(values)
    if not varies(values[0]) and all(value is values[0] for value in values):
        return values[0]
    ends = accumulate(counts)
    return place.merge([(np.arange(end - n, end), value) for end, n, value in zip(ends, counts, values, strict=True)])
