"""Transition formula evaluation, the rules of Lotus 1-2-3: text counts as 0, and a truth value as 1 or 0.

Where Microsoft says that the rules differ but not how, a formula that they could change is unsupported.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from drg_excel.engine.evaluate import operators
from drg_excel.engine.evaluate.broadcasting import ElementRule, lift
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.errors import Unsupported
from drg_excel.formula import tree
from drg_excel.functions.declaring.declare import Function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Each
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.values import ExcelError, Failure, Scalar, is_number

_LOOKUPS = ("VLOOKUP", "HLOOKUP")
_UNKNOWN = "is not supported on a sheet with Lotus transition formula evaluation"


def operand(code: Code, arithmetic: Arithmetic) -> Code:
    """Of an arithmetic operator. Even text that spells a number is 0."""
    return _converted(code, arithmetic, lambda text: arithmetic.number(0))


def argument(code: Code, arithmetic: Arithmetic) -> Code:
    """Of a function, where it takes one number."""

    def from_text(text: str) -> Scalar:
        if text_to_number(text):
            raise Unsupported(f"the text {text[:40]!r} as a function's number {_UNKNOWN}")
        return arithmetic.number(0)

    return _converted(code, arithmetic, from_text)


def result(code: Code, arithmetic: Arithmetic) -> Code:
    return _converted(code, arithmetic, lambda text: text)


def takes_a_number(takes: Each) -> bool:
    try:
        return takes.ranges and type(takes.coerce("1")) in (float, int)
    except Failure:
        return False


def comparison(symbol: str, left: Code, right: Code, arithmetic: Arithmetic) -> Code:
    usual = operators.binary(symbol, lambda _, known: known["left"], lambda _, known: known["right"], arithmetic)
    beside = ElementRule(
        lambda value, other: arithmetic.number(0) if type(value) is str and is_number(other) else value
    )
    left, right = result(left, arithmetic), result(right, arithmetic)

    def compare(place: EvalContext, variables: Variables) -> Value:
        first, second = left(place, variables), right(place, variables)
        if not (_is_doubles(first) and _is_doubles(second)):
            first, second = lift(place, beside, [first, second]), lift(place, beside, [second, first])
        return usual(place, {"left": first, "right": second})

    return result(compare, arithmetic)


def completed(function: Function, arguments: tuple[tree.Node, ...]) -> tuple[tree.Node, ...]:
    """A lookup with its fourth argument, which `call` varies."""
    return (*arguments, tree.Constant(True)) if function.name in _LOOKUPS and len(arguments) == 3 else arguments


def call(
    function: Function, run: Callable[[EvalContext, list[Value]], Value]
) -> Callable[[EvalContext, list[Value]], Value]:
    """The function's usual way to be called, refusing the cases in which Lotus may give something else."""

    def database(place: EvalContext, arguments: list[Value]) -> Value:
        raise Unsupported(f"{function.name} {_UNKNOWN}")

    def remainder(place: EvalContext, arguments: list[Value]) -> Value:
        return lift(place, ElementRule(_undisputed_remainder), [run(place, arguments), *map(place.read, arguments)])

    def lookup(place: EvalContext, arguments: list[Value]) -> Value:
        found, sought = run(place, arguments), place.read(arguments[0])
        if _is_doubles(sought):
            return found
        return lift(place, ElementRule(_undisputed_match), [found, run(place, [*arguments[:3], False]), sought])

    if function.kernel.__module__.endswith(".database"):
        return database
    return lookup if function.name in _LOOKUPS else remainder if function.name == "MOD" else run


def _undisputed_remainder(rest: Any, number: Any, divisor: Any) -> Any:
    if is_number(rest) and rest and (number < 0) != (divisor < 0):
        raise Unsupported(f"MOD of numbers with opposite signs {_UNKNOWN}")
    return rest


def _undisputed_match(found: Scalar, exact: Scalar, sought: Scalar) -> Scalar:
    both_fail = isinstance(found, ExcelError) and isinstance(exact, ExcelError)
    if type(sought) is str and not both_fail and found != exact:
        raise Unsupported(f"an approximate match of the text {sought[:40]!r} {_UNKNOWN}")
    return found


def _converted(code: Code, arithmetic: Arithmetic, from_text: Callable[[str], Scalar]) -> Code:
    def one(value: Scalar) -> Scalar:
        if type(value) is bool:
            return arithmetic.number(int(value))
        return from_text(value) if type(value) is str else value

    rule = ElementRule(one)

    def convert(place: EvalContext, variables: Variables) -> Value:
        value = code(place, variables)
        if type(value) is np.ndarray and value.dtype == np.bool_:
            return value.astype(np.float64)
        return value if _is_doubles(value) else lift(place, rule, [value])

    return convert


def _is_doubles(value: Value) -> bool:
    data = value.data if isinstance(value, Array) else value
    return type(data) is float or (type(data) is np.ndarray and data.dtype == np.float64)
