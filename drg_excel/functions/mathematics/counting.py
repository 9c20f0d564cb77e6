"""Factorials, combinations, common divisors and other bases."""

import math
import string
from collections.abc import Iterator
from typing import Any, Final

from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.declare import elementwise, function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Integer, Number, StrictNumber, Text, Values, lengthened
from drg_excel.functions.rules.arithmetic import LARGEST, power
from drg_excel.functions.rules.coercion import to_strict_number
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import NA, NUM, VALUE, Failure

_EXACT_WHOLE: Final = 2**53
_DIGITS: Final = string.digits + string.ascii_uppercase
_LONGEST_NUMERAL: Final = 255
# More factors than this overflow in any of the products below.
_MOST_FACTORS: Final = 1100


def _descending_product(first: int, count: int, step: int = 1) -> float:
    return math.prod(float(first - index * step) for index in range(min(count, _MOST_FACTORS)))


def _can_choose(number: Any, chosen: Any) -> Any:
    return (number >= 0) & (chosen >= 0) & (chosen - chosen % 1 <= number)


@elementwise(
    "FACT",
    exact=lambda n: mpmath.factorial(int(lengthened(n))),
    domain=lambda n: (n >= 0) & (lengthened(n) < 171),
    vectorised=False,
)
def factorial(number: Number) -> float:
    """The product of the whole numbers from 1 to the number."""
    whole = int(lengthened(number))
    return _descending_product(whole, whole)


@elementwise(
    "FACTDOUBLE", exact=lambda n: mpmath.fac2(int(n)), domain=lambda n: (n >= -1) & (n < 301), vectorised=False
)
def double_factorial(number: StrictNumber) -> float:
    """The product of every second whole number, down from the number."""
    return _descending_product(int(number), (int(number) + 1) // 2, step=2)


def _exact_permutations(number: Any, chosen: Any) -> Any:
    return mpmath.fprod(int(number) - index for index in range(min(int(chosen), _MOST_FACTORS)))


def _count_combinations(number: float, chosen: float) -> int:
    return math.comb(int(number), min(int(chosen), int(number) - int(chosen), _MOST_FACTORS))


def _exact_combinations(number: Any, chosen: Any) -> Any:
    return mpmath.mpf(_count_combinations(number, chosen))


@elementwise("PERMUT", exact=_exact_permutations, domain=_can_choose, vectorised=False)
def permutations(number: Number, chosen: Number) -> float:
    """The ways to choose so many of a number of things, in order."""
    return _descending_product(int(number), int(chosen))


@function("PERMUTATIONA")
def permutations_with_repeats(number: Number, chosen: Number) -> float:
    """The ways to choose so many of a number of things, in order, when each may be chosen again."""
    if number < 0 or chosen < 0:
        raise Failure(NUM, "a count is negative")
    return power(number - number % 1, int(chosen)) if chosen >= 1 else 1.0


@elementwise("COMBIN", exact=_exact_combinations, domain=_can_choose, vectorised=False)
def combinations(number: Number, chosen: Number) -> float:
    """The ways to choose so many of a number of things, in any order."""
    return float(_count_combinations(number, chosen))


@elementwise(
    "COMBINA",
    exact=lambda n, k: _exact_combinations(max(int(n) + int(k) - 1, 0), k),
    domain=lambda n, k: (n >= 0) & (k >= 0) & ((n >= 1) | (k < 1)),
    vectorised=False,
)
def combinations_with_repeats(number: Number, chosen: Number) -> float:
    """The ways to choose so many of a number of things, in any order, when each may be chosen again."""
    return combinations(max(int(number) + int(chosen) - 1, 0), chosen)


def _numbers_of(value: Values) -> Iterator[float]:
    """Yield an argument's numbers. A blank cell on its own is passed over, but one in a range is 0."""
    if not isinstance(value, Array):
        yield to_strict_number(value)
    elif value.size > 1 or value.at(0, 0) is not None:
        yield from map(to_strict_number, written_out(value).flat())


def _whole_numbers(values: tuple[Values, ...]) -> list[int]:
    if values[0] is None:
        raise Failure(NA, "the first argument is empty")
    numbers = [number for value in values if value is not None for number in _numbers_of(value)]
    if not numbers:
        raise Failure(VALUE, "every argument is blank")
    if not all(0 <= number <= _EXACT_WHOLE for number in numbers):
        raise Failure(NUM, "a number is negative, or above 2^53")
    return [int(number) for number in numbers]


@function("GCD")
def greatest_common_divisor(*numbers: Values) -> int:
    """The largest whole number that divides all the numbers."""
    return math.gcd(*_whole_numbers(numbers))


@function("LCM")
def least_common_multiple(*numbers: Values) -> int:
    """The smallest whole number that all the numbers divide."""
    multiple = 1
    for number in sorted(_whole_numbers(numbers)):
        multiple = math.lcm(multiple, number)
        if multiple >= _EXACT_WHOLE:
            raise Failure(NUM, "the multiple reaches 2^53")
    return multiple


@function("MULTINOMIAL")
def multinomial(*sizes: Values) -> int:
    """The ways to deal things into groups of these sizes."""
    ways, dealt = 1, 0
    for size in _whole_numbers(sizes):
        dealt += size
        ways *= _count_combinations(dealt, size)
        if ways > LARGEST:
            raise Failure(NUM, "there are too many ways")
    return ways


def _digits_of(radix: int) -> str:
    if not 2 <= radix <= len(_DIGITS):
        raise Failure(NUM, "the radix is not from 2 to 36")
    return _DIGITS[:radix]


@function("BASE")
def in_base(number: Number, radix: Integer, least_length: Integer = 0) -> str:
    """Writes a whole number in a base from 2 to 36."""
    digits = _digits_of(radix)
    if not 0 <= number <= _EXACT_WHOLE or not 0 <= least_length <= _LONGEST_NUMERAL:
        raise Failure(NUM, "the number or the length is out of range")
    numeral, rest = "", int(number)
    while rest:
        rest, digit = divmod(rest, radix)
        numeral = digits[digit] + numeral
    return numeral.rjust(max(least_length, 1), "0")


@function("DECIMAL")
def from_base(text: Text, radix: Integer) -> float:
    """Reads a whole number that is written in a base from 2 to 36."""
    digits = _digits_of(radix)
    if len(text) > _LONGEST_NUMERAL:
        raise Failure(VALUE, "the text is longer than 255 characters")
    numeral = text.lstrip(" ")
    if not set(numeral) <= set(digits + digits.lower()):
        raise Failure(NUM, f"{text[:40]!r} is not a number in base {radix}")
    return float(int(numeral or "0", radix))
