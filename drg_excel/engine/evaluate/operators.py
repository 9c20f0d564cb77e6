"""The operators on values: arithmetic, comparison and joining text."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from drg_excel import limits
from drg_excel.engine.evaluate import shortcuts
from drg_excel.engine.evaluate.broadcasting import ElementRule, lift
from drg_excel.engine.evaluate.numbers import DOUBLES, Arithmetic, out_of_range
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.mathematics.power import power_of_doubles
from drg_excel.functions.rules import arithmetic as rules
from drg_excel.functions.rules.arithmetic import NEAR
from drg_excel.functions.rules.coercion import to_number, to_text
from drg_excel.functions.rules.ordering import compare
from drg_excel.values import DIV0, VALUE, ExcelError, Failure, Scalar

_BY_ZERO = ExcelError(DIV0, "a number is divided by zero")
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, ">": operator.gt}
COMPARISONS |= {"<=": operator.le, ">=": operator.ge}


def binary(symbol: str, left: Code, right: Code, arithmetic: Arithmetic, *, last: bool = False) -> Code:
    """`last` marks the formula's final operation, where an addition snaps to zero."""
    snaps = last and symbol in "+-"
    rule = _rule_for(symbol, arithmetic, snaps)
    if arithmetic.exact and symbol != "&":
        return _on_exact_numbers(rule, left, right, arithmetic)
    if symbol in _ARITHMETIC and not snaps:
        return shortcuts.arithmetic(_ARITHMETIC[symbol], rule, left, right, scales=symbol in "*/")
    if snaps:
        return shortcuts.last_addition(_ARITHMETIC[symbol], rule, left, right)
    if symbol in COMPARISONS:
        return shortcuts.comparison(COMPARISONS[symbol], rule, left, right)

    def general(place: EvalContext, variables: Variables) -> Any:
        first, second = left(place, variables), right(place, variables)
        if type(first) is float and type(second) is float:
            return rule.one(first, second)
        return lift(place, rule, (first, second))

    return general


def _on_exact_numbers(rule: ElementRule, left: Code, right: Code, arithmetic: Arithmetic) -> Code:
    """The next copy of a formula often meets the very same operands, and then takes the last result."""
    kind, one, work = arithmetic.kind, rule.one, rule.work
    plain = {kind, type(None), bool, ExcelError}  # not text, whose reading as a number the calculation takes note of
    last: tuple[Any, Any, Any] = (object(), object(), None)

    def evaluate(place: EvalContext, variables: Variables) -> Any:
        nonlocal last
        first, second = left(place, variables), right(place, variables)
        if first is not last[0] or second is not last[1]:
            if type(first) not in plain or type(second) not in plain:
                return lift(place, rule, (first, second))
            result = one(first, second)
            is_same = type(result) is kind is type(last[2]) and result._mpf_ == last[2]._mpf_
            last = first, second, last[2] if is_same else result
        place.budget.spend(work)
        return last[2]

    return evaluate


def square(base: Code, arithmetic: Arithmetic) -> Code:
    """The commonest power, which is one multiplication."""
    multiply = binary("*", lambda _, known: known["base"], lambda _, known: known["base"], arithmetic)
    return lambda place, variables: multiply(place, {"base": base(place, variables)})


def negation(operand: Code, arithmetic: Arithmetic) -> Code:
    zero = arithmetic.number(0)
    subtract = binary("-", lambda place, variables: zero, lambda _, known: known["operand"], arithmetic)

    def negate(place: EvalContext, variables: Variables) -> Any:
        value = operand(place, variables)
        if type(value) is float or (type(value) is np.ndarray and value.dtype is shortcuts.DOUBLE):
            return 0.0 - value
        return subtract(place, {"operand": value})

    return negate


def typed_percentage(literal: Code, arithmetic: Arithmetic) -> Code:
    """For the oracle, 30% is a constant like 0.3: the double that Excel has, and no exact quotient."""
    divide = _rule_for("/", DOUBLES).one
    rule = ElementRule(lambda value: arithmetic.adopt(divide(value, 100.0)))
    return lambda place, variables: lift(place, rule, [literal(place, variables)])


def plus(operand: Code) -> Code:
    """It changes no value, but makes an array of a range."""

    def evaluate(place: EvalContext, variables: Variables) -> Any:
        value = operand(place, variables)
        return Array(value.data, value.shape) if isinstance(value, Array) and value.from_cells else value

    return evaluate


@cache
def _rule_for(symbol: str, arithmetic: Arithmetic, snaps: bool = False) -> ElementRule:
    if symbol == "&":
        return ElementRule(_join)
    if symbol == "^":
        return ElementRule(_numeric(rules.power, arithmetic), _power_of_many)
    if symbol in COMPARISONS:
        return _comparison(COMPARISONS[symbol])
    return _arithmetic(_ARITHMETIC[symbol], arithmetic, snaps)


def _numeric(operate: Callable[[float, float], float], arithmetic: Arithmetic) -> Callable[[Scalar, Scalar], Scalar]:
    kind, number = arithmetic.kind, arithmetic.number

    def one(left: Any, right: Any) -> Scalar:
        try:
            if type(left) is not kind or type(right) is not kind:
                if type(left) is ExcelError:  # as `to_number` has it, without the cost of raising
                    return left
                if type(right) is ExcelError and type(left) is kind:
                    return right
                left, right = number(to_number(left)), number(to_number(right))
            return operate(left, right)
        except Failure as failure:
            return failure.error
        except ZeroDivisionError:
            return _BY_ZERO

    return one


def _arithmetic(operate: Callable[[Any, Any], Any], arithmetic: Arithmetic, snaps: bool) -> ElementRule:
    cancels = arithmetic.digits is not None and operate in (operator.add, operator.sub)
    residue = arithmetic.number(10) ** (2 - (arithmetic.digits or 0)) if cancels else None

    def one(left: float, right: float) -> float:
        result = rules.in_range(operate(left, right))
        if snaps:
            return rules.snapped(result, left)
        if residue is None or rules.is_clear_of_zero(result, left):
            return result
        # What is left of a cancellation may be only the oracle's own rounding, and no exact value at all.
        return type(result)(0) if abs(result) < residue * abs(left) else result

    @np.errstate(all="ignore")
    def many(left: Data, right: Data) -> tuple[Data, Data | None]:
        results = operate(left, right) + 0.0
        again = out_of_range(results)
        if snaps and np.count_nonzero(near_zero := (results != 0) & (np.abs(results) <= NEAR * np.abs(left))):
            again = near_zero if again is None else again | near_zero
        return results, again

    return ElementRule(_numeric(one, arithmetic), many)


@np.errstate(all="ignore")
def _power_of_many(base: Data, exponent: Data) -> tuple[Data, Data | None]:
    results = power_of_doubles(base, exponent)
    return results, out_of_range(results)


def _comparison(holds: Callable[[Any, Any], Any]) -> ElementRule:
    def one(left: Any, right: Any) -> Scalar:
        try:
            both_doubles = type(left) is float and type(right) is float
            return bool(holds(rules.compare_numbers(left, right) if both_doubles else compare(left, right), 0))
        except Failure as failure:
            return failure.error

    @np.errstate(all="ignore")
    def many(left: Data, right: Data) -> tuple[Data, Data | None]:
        near = np.abs(left - right) <= NEAR * np.abs(left)
        if np.count_nonzero(near):
            near &= left != right
        return holds(left, right), near if np.count_nonzero(near) else None

    return ElementRule(one, many, logicals_count=False)


def _join(left: Scalar, right: Scalar) -> Scalar:
    try:
        text = to_text(left) + to_text(right)
    except Failure as failure:
        return failure.error
    return text if len(text) <= limits.TEXT_CHARACTERS else ExcelError(VALUE, "the text is too long for a cell")
