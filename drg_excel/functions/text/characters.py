"""Case, spaces and character codes."""

from collections.abc import Callable
from itertools import groupby
from typing import Final

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Integer, NearInteger, Text
from drg_excel.functions.rules.regions import CONVENTIONS
from drg_excel.values import NA, VALUE, Failure

# Windows-1252 leaves these out; Windows gives each the control character of the same number.
_UNASSIGNED: Final = (0x81, 0x8D, 0x8F, 0x90, 0x9D)
_SURROGATES: Final = range(0xD800, 0xE000)
_CONTROLS: Final = dict.fromkeys([*range(32), *range(128, 160)])
_MICRO: Final = "\u00b5"


def _recased(text: str, recase: Callable[[str], str]) -> str:
    """Change case letter for letter, so that ß does not become SS, nor the micro sign a capital mu."""
    if text.isascii():
        return recase(text)
    return "".join(letter if letter == _MICRO or len(recase(letter)) > 1 else recase(letter) for letter in text)


@function("UPPER")
def upper(text: Text) -> str:
    """A text in capitals."""
    return _recased(text, str.upper)


@function("LOWER")
def lower(text: Text) -> str:
    """A text in small letters."""
    return _recased(text, str.lower)


@function("PROPER")
def proper(text: Text) -> str:
    """A text in which each run of letters starts with a capital, and goes on in small letters."""
    runs = ("".join(run) for _, run in groupby(text, str.isalpha))
    return "".join(upper(run[0]) + lower(run[1:]) for run in runs)


@function("TRIM")
def trim(text: Text) -> str:
    """A text without spaces at its ends, and with single ones between its words."""
    return " ".join(filter(None, text.split(" ")))


@function("CLEAN")
def clean(text: Text) -> str:
    """A text without the control characters 0 to 31 and 128 to 159."""
    return text.translate(_CONTROLS)


@function("EXACT")
def exact(first: Text, second: Text) -> bool:
    """Whether two texts are the same, with case told apart."""
    return first == second


@function("CHAR")
def character(code: NearInteger) -> str:
    """The character with the given code, in Windows-1252 or, if a Mac saved the file, in Mac Roman."""
    if not 1 <= code <= 255:
        raise Failure(VALUE, "the code is not from 1 to 255")
    return bytes([code]).decode(CONVENTIONS.get().code_page, "ignore") or chr(code)


@function("CODE")
def character_code(text: Text) -> int:
    """The code of a text's first character, as CHAR has it; that of ? if it has none."""
    point, page = code_point(text), CONVENTIONS.get().code_page
    return point if point in _UNASSIGNED and page == "cp1252" else text[0].encode(page, "replace")[0]


@function("UNICHAR")
def unicode_character(code: Integer) -> str:
    """The character with the given Unicode code point."""
    if not 1 <= code <= 0x10FFFF:
        raise Failure(VALUE, "the number is not a Unicode code point")
    if code in _SURROGATES:
        raise Failure(NA, "the code point is half of a surrogate pair")
    return chr(code)


@function("UNICODE")
def code_point(text: Text) -> int:
    """The Unicode code point of a text's first character."""
    if not text:
        raise Failure(VALUE, "the text is empty")
    return ord(text[0])
