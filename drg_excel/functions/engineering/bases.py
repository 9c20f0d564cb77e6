"""Binary, octal and hexadecimal numbers of up to ten digits. A negative one is in two's complement."""

from typing import Annotated, Final

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Each, StrictText, number_that, to_strict_text
from drg_excel.functions.rules.coercion import to_strict_number, unchanged
from drg_excel.values import NUM, Failure, Scalar

_LONGEST: Final = 10
_FORMATS: Final = {2: "b", 8: "o", 16: "X"}
_Places = Annotated[int, number_that(lambda places: 1 <= places < 11, "the places are not from 1 to 10", cut=True)]
# Excel judges the places first, so the number is converted in the function's body.
_Unconverted = Annotated[Scalar, Each(unchanged, ranges=False)]


def _read(digits: str, base: int) -> int:
    if len(digits) > _LONGEST or not digits.isascii() or digits.upper().strip("0123456789ABCDEF"[:base]):
        raise Failure(NUM, f"{digits[:40]!r} is not a number of up to ten digits in base {base}")
    number, modulus = int(digits or "0", base), base**_LONGEST
    return number if 2 * number < modulus else number - modulus


def _written(number: int, base: int, places: int | None) -> str:
    modulus = base**_LONGEST
    digits = format(number % modulus, _FORMATS[base])
    if not -modulus <= 2 * number < modulus or (number >= 0 and len(digits) > (places or _LONGEST)):
        raise Failure(NUM, "the number does not fit in so many digits")
    return digits.zfill(places or 0)


@function("DEC2BIN", empty_is_default=True)
def to_binary(number: _Unconverted, places: _Places | None = None) -> str:
    """A whole number in binary."""
    return _written(int(to_strict_number(number)), 2, places)


@function("DEC2OCT", empty_is_default=True)
def to_octal(number: _Unconverted, places: _Places | None = None) -> str:
    """A whole number in octal."""
    return _written(int(to_strict_number(number)), 8, places)


@function("DEC2HEX", empty_is_default=True)
def to_hexadecimal(number: _Unconverted, places: _Places | None = None) -> str:
    """A whole number in hexadecimal."""
    return _written(int(to_strict_number(number)), 16, places)


@function("BIN2DEC")
def from_binary(digits: StrictText) -> int:
    """The value of a binary number."""
    return _read(digits, 2)


@function("BIN2OCT", empty_is_default=True)
def binary_to_octal(digits: _Unconverted, places: _Places | None = None) -> str:
    """A binary number in octal."""
    return _written(_read(to_strict_text(digits), 2), 8, places)


@function("BIN2HEX", empty_is_default=True)
def binary_to_hexadecimal(digits: _Unconverted, places: _Places | None = None) -> str:
    """A binary number in hexadecimal."""
    return _written(_read(to_strict_text(digits), 2), 16, places)


@function("OCT2DEC")
def from_octal(digits: StrictText) -> int:
    """The value of an octal number."""
    return _read(digits, 8)


@function("OCT2BIN", empty_is_default=True)
def octal_to_binary(digits: _Unconverted, places: _Places | None = None) -> str:
    """An octal number in binary."""
    return _written(_read(to_strict_text(digits), 8), 2, places)


@function("OCT2HEX", empty_is_default=True)
def octal_to_hexadecimal(digits: _Unconverted, places: _Places | None = None) -> str:
    """An octal number in hexadecimal."""
    return _written(_read(to_strict_text(digits), 8), 16, places)


@function("HEX2DEC")
def from_hexadecimal(digits: StrictText) -> int:
    """The value of a hexadecimal number."""
    return _read(digits, 16)


@function("HEX2BIN", empty_is_default=True)
def hexadecimal_to_binary(digits: _Unconverted, places: _Places | None = None) -> str:
    """A hexadecimal number in binary."""
    return _written(_read(to_strict_text(digits), 16), 2, places)


@function("HEX2OCT", empty_is_default=True)
def hexadecimal_to_octal(digits: _Unconverted, places: _Places | None = None) -> str:
    """A hexadecimal number in octal."""
    return _written(_read(to_strict_text(digits), 16), 8, places)
