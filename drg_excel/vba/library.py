"""The functions and constants of VBA's own library that are pure, by [MS-VBAL] 6.1."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import OMITTED
from drg_excel.functions.rules import arithmetic
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.functions.rules.regions import region
from drg_excel.values import DIV0, NA, NAME, NULL, NUM, REF, VALUE, ExcelError
from drg_excel.vba import operators
from drg_excel.vba.variants import (
    INVALID_ARGUMENT,
    OUT_OF_RANGE,
    OVERFLOW,
    STRING,
    TYPE_MISMATCH,
    Byte,
    CellRange,
    Long,
    RunTimeError,
    Single,
    Variant,
    VbaArray,
    numeric,
    plain,
    to_boolean,
    to_byte,
    to_double,
    to_integer,
    to_long,
    to_single,
    to_string,
)

_ERRORS = {2000: NULL, 2007: DIV0, 2015: VALUE, 2023: REF, 2029: NAME, 2036: NUM, 2042: NA}
_ERROR_NAMES = ("xlerrnull", "xlerrdiv0", "xlerrvalue", "xlerrref", "xlerrname", "xlerrnum", "xlerrna")
_BUTTONS = {"vbokonly": 0, "vbok": 1, "vbcritical": 16, "vbquestion": 32, "vbexclamation": 48, "vbinformation": 64}
_LONG_CONSTANTS = dict(zip(_ERROR_NAMES, _ERRORS, strict=True)) | _BUTTONS | {"vbobjecterror": -2147221504}
CONSTANTS: dict[str, Variant] = {
    "true": True,
    "false": False,
    "empty": None,
    "vbcr": "\r",
    "vblf": "\n",
    "vbcrlf": "\r\n",
    "vbtab": "\t",
    "vbnullstring": "",
    "vbnewline": "\r\n",
    **{name: Long(number) for name, number in _LONG_CONSTANTS.items()},
}
# These need no brackets, and so could be taken for undeclared variables.
_OTHER_NAMES = """
    activecell activechart activedialog activeprinter activesheet activewindow activeworkbook addins application
    assistant calendar cells charts columns command commandbars creator curdir date ddeappreturncode debug
    dialogsheets dir doevents erl error excel excel4intlmacrosheets excel4macrosheets freefile imestatus me menubars
    modules names new nothing now null parent rnd rows run selection sheets thisworkbook time timer toolbars userforms
    vba windows workbooks worksheets worksheetfunction
"""
OTHER_NAMES = frozenset(_OTHER_NAMES.split())
OTHER_CONSTANTS = re.compile(
    r"(vb|xl|mso|rgb|fm|sig|cert|contverres|enc|offproperty|backstage|ribbon|broadcast).+"
    r"|(un)?checked|gray|default|(vga)?color|monochrome"
)
_TYPE_NAMES: dict[type, str] = {
    type(None): "Empty",
    bool: "Boolean",
    str: "String",
    Byte: "Byte",
    int: "Integer",
    Long: "Long",
    Single: "Single",
}
_LEADING_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?")


class LibraryFunction(NamedTuple):
    run: Callable[..., Variant]
    is_variant: bool | None
    """Whether its result is declared as a Variant; None if that follows its argument."""


def _require(condition: bool) -> None:
    if not condition:
        raise RunTimeError(INVALID_ARGUMENT)


def _mathematical(name: str) -> Callable[[Variant], Variant]:
    in_doubles = {"exp": arithmetic.exp, "log": arithmetic.log}.get(name) or getattr(math, name)

    def calculate(value: Variant) -> Variant:
        number = to_double(value)
        _require(name != "log" or number > 0)
        try:
            rough = in_doubles(float(number))
        except ValueError:
            raise RunTimeError(INVALID_ARGUMENT) from None
        except OverflowError:
            raise RunTimeError(OVERFLOW) from None
        return rough if type(number) is float or (name == "exp" and not rough) else getattr(mpmath, name)(number)

    return calculate


def _abs(value: Variant) -> Variant:
    number = numeric(value)
    return operators.negate(number, widens=False) if number < 0 else number


def _sign(value: Variant) -> int:
    number = numeric(value)
    return int(number > 0) - int(number < 0)


def _whole_part(rounding: Callable[[float], int]) -> Callable[[Variant], Variant]:
    def calculate(value: Variant) -> Variant:
        number = numeric(value)  # under the oracle, the nearest double decides, as 0.1 * 10 is meant to be 1
        return type(number)(rounding(float(number)))

    return calculate


def _round(value: Variant, places: Variant = 0) -> Variant:
    number, digits = numeric(value), to_long(places)
    _require(digits >= 0)
    if type(plain(value)) is bool or digits > 22:
        raise Unsupported("Round is given a Boolean, or more than 22 places")
    scale = 10 ** int(digits)
    if isinstance(number, int) or abs(number) * scale >= 2**53:
        return number
    # The rule is a half to the even digit. It is not documented whether the number as written or as stored decides.
    written = Decimal(f"{number:.7g}" if type(number) is Single else repr(float(number)))
    units = round(Fraction(written) * scale)
    if units != round(float(number) * scale):
        raise Unsupported(f"it is not known which way VBA rounds {written} to {digits} places")
    result = to_double(units) / scale
    return to_single(result) if type(number) is Single else result


def _explicitly(convert: Callable[[Variant], Variant]) -> Callable[[Variant], Variant]:
    def calculate(value: Variant) -> Variant:
        value = plain(value)
        if value is OMITTED or isinstance(value, ExcelError):
            raise Unsupported("it converts an error value")
        return convert(value)

    return calculate


def _error_value(number: Variant) -> ExcelError:
    if to_long(number) not in _ERRORS:
        raise Unsupported(f"CVErr({to_long(number)}) is none of Excel's errors")
    return ExcelError(_ERRORS[to_long(number)], "a VBA function gave it with CVErr")


def _bound(array: Variant, dimension: Variant) -> range:
    if type(array) is CellRange:
        raise Unsupported("it asks for the bounds of a range")
    if type(array) is not VbaArray:
        raise RunTimeError(TYPE_MISMATCH)
    if not 1 <= to_long(dimension) <= len(array.bounds):
        raise RunTimeError(OUT_OF_RANGE)
    bound: range = array.bounds[to_long(dimension) - 1]
    return bound


def _is_missing(value: Variant) -> bool:
    if type(value) is VbaArray and not value.items:
        raise Unsupported("it is not known whether an empty ParamArray is missing")
    return value is OMITTED


def _type_name(value: Variant) -> str:
    if type(value) is VbaArray:
        return f"{value.element.name}()"
    if type(value) is CellRange:
        return "Range"
    if value is OMITTED or isinstance(value, ExcelError):
        return "Error"
    return _TYPE_NAMES.get(type(plain(value)), "Double")


def _message_box(prompt: Variant, buttons: Variant = 0, title: Variant = "") -> Long:
    to_string(prompt)
    if to_long(buttons) & 7:
        raise Unsupported("MsgBox asks the user a question")
    return Long(1)


def _text(value: Variant) -> str:
    text = operators.counted_text(to_string(value))
    if not text.isascii() and max(text) > "\uffff":
        raise Unsupported("a text has characters that VBA counts twice")
    return text


def _count(value: Variant, least: int = 0) -> int:
    count = int(to_long(value))
    _require(count >= least)
    return count


def _mid(text: Variant, start: Variant, length: Variant = OMITTED) -> str:
    return _text(text)[_count(start, 1) - 1 :][: None if length is OMITTED else _count(length)]


def _right(text: Variant, length: Variant) -> str:
    return _text(text)[::-1][: _count(length)][::-1]


def _in_case(change: Callable[[str], str]) -> Callable[[Variant], str]:
    def calculate(value: Variant) -> str:
        text = _text(value)
        if (
            any(letter > "\x7f" and not "À" <= letter <= "þ" and change(letter) != letter for letter in set(text))
            or "ß" in text
        ):
            raise Unsupported(f"it is not known how VBA changes the case of {text[:40]!r}")
        return change(text)

    return calculate


def _position(first: Variant, second: Variant, third: Variant = OMITTED) -> Long:
    start, text, sought = (1, first, second) if third is OMITTED else (_count(first, 1), second, third)
    if not _text(sought):
        raise Unsupported("InStr looks for an empty text")
    return Long(_text(text).find(_text(sought), start - 1) + 1)


def _replace(value: Variant, sought: Variant, replacement: Variant) -> str:
    text, old, new = _text(value), _text(sought), _text(replacement)
    operators.check_length(len(text) + text.count(old) * len(new))
    return text.replace(old, new) if old else text


def _split(value: Variant, delimiter: Variant = " ") -> VbaArray:
    text, separator = _text(value), _text(delimiter)
    parts = [] if not text else text.split(separator) if separator else [text]
    return VbaArray([range(len(parts))], STRING, parts)


def _space(length: Variant) -> str:
    operators.check_length(_count(length))
    return " " * _count(length)


def _character(code: Variant) -> str:
    if not 0 <= to_long(code) < 128:
        raise Unsupported("Chr and Asc depend on the computer's code page beyond 127")
    return chr(to_long(code))


def _wide_character(code: Variant) -> str:
    if not 0 <= to_long(code) < 0xD800:
        raise Unsupported(f"ChrW({to_long(code)}) is not supported")
    return chr(to_long(code))


def _code(value: Variant) -> int:
    _require(bool(text := _text(value)))
    return ord(_character(ord(text[0])))


def _val(value: Variant) -> Variant:
    text = re.sub("[ \t\n]", "", _text(value)).lower()
    found = _LEADING_NUMBER.match(text)
    if text[found.end() if found else 0 :].startswith(tuple("&%!#@d\r")) or (found and math.isinf(float(found[0]))):
        raise Unsupported(f"it is not known what Val makes of {text[:40]!r}")
    return to_double(float(found[0]) if found else 0)


def _str(value: Variant) -> str:
    if type(plain(value)) is bool:
        raise Unsupported("Str is given a Boolean")
    text = re.sub(r"^(-?)0\.", r"\1.", to_string(numeric(value)).replace(region().decimal, "."))
    return text if text.startswith("-") else f" {text}"


_TEXT_FUNCTIONS: dict[str, Callable[..., str]] = {
    "left": lambda text, length: _text(text)[: _count(length)],
    "trim": lambda text: _text(text).strip(" "),
    "ltrim": lambda text: _text(text).lstrip(" "),
    "rtrim": lambda text: _text(text).rstrip(" "),
    "right": _right,
    "mid": _mid,
    "ucase": _in_case(str.upper),
    "lcase": _in_case(str.lower),
    "space": _space,
    "chr": _character,
    "chrw": _wide_character,
    "str": _str,
}
_TYPED_FUNCTIONS: dict[str, Callable[..., Variant]] = {
    **{name: _mathematical(name) for name in ("exp", "log", "sin", "cos", "tan")},
    "sqr": _mathematical("sqrt"),
    "atn": _mathematical("atan"),
    "sgn": _sign,
    "cbool": _explicitly(to_boolean),
    "cbyte": _explicitly(to_byte),
    "cint": _explicitly(to_integer),
    "clng": _explicitly(to_long),
    "csng": _explicitly(to_single),
    "cdbl": _explicitly(to_double),
    "cstr": _explicitly(to_string),
    "val": _val,
    "asc": _code,
    "instr": _position,
    "replace": _replace,
    "isnumeric": operators.is_numeric,
    "msgbox": _message_box,
    "typename": _type_name,
    "len": lambda text: Long(len(_text(text))),
    "strreverse": lambda text: _text(text)[::-1],
    "isarray": lambda value: type(value) is VbaArray or (type(value) is CellRange and value.area.size > 1),
    "isempty": lambda value: plain(value) is None,
    "iserror": lambda value: value is OMITTED or isinstance(plain(value), ExcelError),
    "ismissing": _is_missing,
    "isobject": lambda value: type(value) is CellRange,
    "isnull": lambda value: False,
    "lbound": lambda array, dimension=1: Long(_bound(array, dimension).start),
    "ubound": lambda array, dimension=1: Long(_bound(array, dimension).stop - 1),
}
FUNCTIONS = {
    **{name: LibraryFunction(run, True) for name, run in _TEXT_FUNCTIONS.items()},
    **{f"{name}$": LibraryFunction(run, False) for name, run in _TEXT_FUNCTIONS.items()},
    **{name: LibraryFunction(run, False) for name, run in _TYPED_FUNCTIONS.items()},
    "abs": LibraryFunction(_abs, None),
    "int": LibraryFunction(_whole_part(math.floor), None),
    "fix": LibraryFunction(_whole_part(math.trunc), None),
    "round": LibraryFunction(_round, True),
    "cverr": LibraryFunction(_error_value, True),
    "cvar": LibraryFunction(plain, True),
    "split": LibraryFunction(_split, True),
    "iif": LibraryFunction(lambda test, then, otherwise: then if to_boolean(test) else otherwise, True),
}
COMPARE_TEXTS = ("instr", "replace", "split")
"""Those that Option Compare Text changes."""
