"""VBA's operators, by [MS-VBAL] 5.6.9. Besides its operands' values, each depends on which are declared as Variants."""

import math
import operator
from collections.abc import Callable
from typing import TypeAlias

from drg_excel.errors import Unsupported
from drg_excel.values import ExcelError
from drg_excel.vba.variants import (
    CALL,
    DIVISION_BY_ZERO,
    INVALID_ARGUMENT,
    MOST_ELEMENTS,
    OVERFLOW,
    WHOLE_RANGES,
    Byte,
    Long,
    RunTimeError,
    Single,
    Variant,
    finite,
    numeric,
    plain,
    to_double,
    to_long,
    to_single,
    to_string,
)

Operation: TypeAlias = Callable[[Variant, Variant], Variant]

ARITHMETIC: dict[str, Operation] = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
COMPARISONS: dict[str, Operation] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_BITWISE: dict[str, Operation] = {
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "eqv": lambda left, right: ~(left ^ right),
    "imp": lambda left, right: ~left | right,
}
_RANKS: dict[type, int] = {Byte: 0, int: 1, Long: 2, Single: 3}
_WHOLE_KINDS = tuple(WHOLE_RANGES)
_LONG, _SINGLE, _DOUBLE = 2, 3, 4


def operation(symbol: str, left_is_variant: bool, right_is_variant: bool, *, ignores_case: bool = False) -> Operation:
    widens = left_is_variant or right_is_variant
    if symbol in ARITHMETIC:
        return _arithmetic(symbol, widens)
    if symbol in COMPARISONS:
        return _comparison(symbol, left_is_variant, right_is_variant, ignores_case)
    if symbol in _BITWISE:
        return _bitwise(_BITWISE[symbol])
    return {"^": power, "&": _concatenate, "\\": _whole_quotient, "mod": _remainder}[symbol]


def _whole(number: int, rank: int, widens: bool) -> Variant:
    """Give a whole result its type. One that is too large takes a wider type only in a Variant."""
    for kind in _WHOLE_KINDS[rank : None if widens else rank + 1]:
        if number in WHOLE_RANGES[kind]:
            return kind(number)
    if not widens:
        raise RunTimeError(OVERFLOW)
    return to_double(number)


def _arithmetic(symbol: str, widens: bool) -> Operation:
    apply, adds, divides = ARITHMETIC[symbol], symbol == "+", symbol == "/"

    def calculate(left: Variant, right: Variant) -> Variant:
        if type(left) not in _RANKS or type(right) not in _RANKS:
            left, right = plain(left), plain(right)
            if adds and str in (kinds := {type(left), type(right)}) and kinds <= {str, type(None)}:
                return _concatenate(left, right)
            left, right = numeric(left), numeric(right)
        first, second = _RANKS.get(type(left), _DOUBLE), _RANKS.get(type(right), _DOUBLE)
        rank = first if first > second else second
        if divides and not right:
            raise RunTimeError(DIVISION_BY_ZERO if left else OVERFLOW)
        if rank <= _LONG and not divides:
            return _whole(apply(left, right), rank, widens)
        result = finite(apply(to_double(left), to_double(right)))
        if rank != _SINGLE or _LONG in (first, second):
            return result
        try:
            return to_single(result)
        except RunTimeError:
            if widens:
                return result
            raise

    return calculate


def negate(value: Variant, widens: bool) -> Variant:
    value = numeric(value)
    if isinstance(value, int):
        return _whole(-value, max(_RANKS[type(value)], 1), widens)
    return type(value)(-value)


def power(base: Variant, exponent: Variant) -> Variant:
    base, exponent = to_double(base), to_double(exponent)
    if (base < 0 and exponent != int(exponent)) or (exponent < 0 and not base):
        raise RunTimeError(INVALID_ARGUMENT)
    try:
        rough = math.pow(base, exponent)
    except (OverflowError, ValueError):
        raise RunTimeError(OVERFLOW) from None
    return rough if type(base) is float or not rough else base**exponent


def _concatenate(left: Variant, right: Variant) -> str:
    return counted_text(to_string(left) + to_string(right))


def counted_text(text: str) -> str:
    check_length(len(text))
    return text


def check_length(characters: int) -> None:
    """Count the work of making a text."""
    if characters > MOST_ELEMENTS:
        raise Unsupported(f"a text is over the limit of {MOST_ELEMENTS:,} characters")
    CALL.get().host.spend(characters)


def _as_whole_numbers(left: Variant, right: Variant) -> tuple[int, int, int]:
    """The operands rounded, and the rank of the result."""
    left, right = numeric(left), numeric(right)
    rank = min(max(_RANKS.get(type(left), _DOUBLE), _RANKS.get(type(right), _DOUBLE)), _LONG)
    return to_long(left), to_long(right), rank


def _whole_quotient(left: Variant, right: Variant) -> Variant:
    dividend, divisor, rank = _as_whole_numbers(left, right)
    if not divisor:
        raise RunTimeError(DIVISION_BY_ZERO)
    return _whole(int(dividend / divisor), rank, widens=False)


def _remainder(left: Variant, right: Variant) -> Variant:
    dividend, divisor, rank = _as_whole_numbers(left, right)
    if not divisor:
        raise RunTimeError(DIVISION_BY_ZERO)
    return _whole(int(math.fmod(dividend, divisor)), rank, widens=False)


def _bitwise(apply: Operation) -> Operation:
    def calculate(left: Variant, right: Variant) -> Variant:
        left, right = plain(left), plain(right)
        if type(left) is bool and type(right) is bool:
            return bool(apply(-left, -right))
        first, second, rank = _as_whole_numbers(left, right)
        return _WHOLE_KINDS[rank](apply(first, second) if rank else apply(first, second) & 255)

    return calculate


_equivalent = _bitwise(_BITWISE["eqv"])


def invert(value: Variant) -> Variant:
    value = plain(value)
    return not value if type(value) is bool else _equivalent(value, Byte(0))


def _comparison(symbol: str, left_is_variant: bool, right_is_variant: bool, ignores_case: bool) -> Operation:
    test = COMPARISONS[symbol]

    def compare_texts(left: str, right: str) -> Variant:
        both = counted_text(left + right)
        if not ignores_case:
            return test(left.encode("utf-16-be", "surrogatepass"), right.encode("utf-16-be", "surrogatepass"))
        if symbol not in ("=", "<>") or not both.isascii():
            raise Unsupported("under Option Compare Text, this comparison depends on the language")
        return test(left.lower(), right.lower())

    def compare(left: Variant, right: Variant) -> Variant:
        left, right = plain(left), plain(right)
        if isinstance(left, ExcelError) and isinstance(right, ExcelError):
            if symbol not in ("=", "<>"):
                raise Unsupported("it puts error values in order")
            return test(left, right)
        if type(left) is str or type(right) is str:
            is_first = type(left) is str
            other = right if is_first else left
            text_is_variant, other_is_variant = (left_is_variant, right_is_variant)[:: 1 if is_first else -1]
            if other is None or type(other) is str or (other_is_variant and not text_is_variant):
                return compare_texts(to_string(left), to_string(right))
            numeric(other)
            if other_is_variant:  # of two Variants, the number is the smaller
                return test(is_first, not is_first)
            if type(other) is bool or (text_is_variant and not is_numeric(left if is_first else right)):
                raise Unsupported("it is not known how VBA compares this text with a number")
        left, right = numeric(left), numeric(right)
        if Single in (kinds := (type(left), type(right))) and Long not in kinds:
            left, right = to_single(left), to_single(right)
        return test(left, right)

    return compare


def is_numeric(value: Variant) -> bool:
    try:
        numeric(value)
    except RunTimeError:
        return False
    return True
