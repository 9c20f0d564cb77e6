"""A complex number is a text such as "3-4.5i" or "2j", so each function's result is rounded to 15 digits."""

import re
from decimal import ROUND_HALF_UP, Context
from typing import Annotated, Any, Final, NamedTuple

from drg_excel.functions.declaring.parameters import Each
from drg_excel.functions.rules.arithmetic import in_range
from drg_excel.functions.rules.coercion import to_strict_number
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.functions.rules.number_text import number_in, with_point
from drg_excel.functions.rules.regions import UNITED_STATES, region
from drg_excel.values import NUM, Failure, Scalar

_SIZE: Final = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_COMPLEX: Final = rf"(?a) *+(?:([-+]? *{_SIZE}) *+(?=[-+]|\Z))?(?:([-+]?) *+({_SIZE})? *([ij]) *)?"
_LONGEST_READ, _LONGEST_PLAIN = 255, 21
_FIFTEEN_DIGITS: Final = Context(prec=15, rounding=ROUND_HALF_UP)


class Parts(NamedTuple):
    real: float
    imaginary: float
    suffix: str = ""
    """Empty if the text had no imaginary part."""


def to_complex(value: Scalar) -> Parts:
    if not isinstance(value, str):
        return Parts(float(to_strict_number(value)), 0.0)
    found = (
        re.fullmatch(_COMPLEX, with_point(region(), value))
        if value.strip(" ") and len(value) <= _LONGEST_READ
        else None
    )
    if found:
        real = number_in(UNITED_STATES, found[1] or "0")
        imaginary = number_in(UNITED_STATES, found[2] + (found[3] or "1")) if found[4] else 0.0
        if real is not None and imaginary is not None:
            return Parts(real, imaginary, found[4] or "")
    raise Failure(NUM, f"the text {value[:40]!r} is not a complex number")


Complex = Annotated[Parts, Each(to_complex, ranges=False)]


def format_complex(real: float, imaginary: float, suffix: str) -> str:
    real, imaginary = in_range(float(real)), in_range(float(imaginary))
    if not imaginary:
        return _coefficient(real)
    sign = "-" if imaginary < 0 else "+" if real else ""
    size = "" if abs(imaginary) == 1 else _coefficient(abs(imaginary))
    return f"{_coefficient(real) if real else ''}{sign}{size}{suffix or 'i'}"


def _coefficient(number: float) -> str:
    digits = _FIFTEEN_DIGITS.create_decimal(abs(number)).normalize(_FIFTEEN_DIGITS)
    plain, scientific = f"{digits:f}", f"{digits:E}".partition("E")[0] + f"E{digits.adjusted():+03}"
    text = (plain if len(plain) <= _LONGEST_PLAIN else scientific).replace(".", region().decimal)
    return f"-{text}" if number < 0 else text


def shared_suffix(first: str, second: str, code: str) -> str:
    if first and second and first != second:
        raise Failure(code, "one number is written with i, and another with j")
    return first or second


def to_mpc(z: Parts) -> Any:
    return mpmath.mpc(z.real, z.imaginary)


def exact_text(value: Any, suffix: str) -> str:
    return format_complex(value.real, value.imag, suffix)
