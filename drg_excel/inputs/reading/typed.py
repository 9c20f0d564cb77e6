"""Numbers, dates and truth values as people write them. What could mean two things is refused, never guessed."""

import datetime
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from enum import Enum
from functools import cached_property
from typing import Self, TypeAlias

from drg_excel.errors import InputError
from drg_excel.functions.rules.regions import ENGLISH
from drg_excel.values import ERROR_CODES, ExcelError

Moment: TypeAlias = datetime.date | datetime.time | datetime.timedelta

# Patterns stay as text until they are needed; `re` caches them.
_NUMBER = r"""(?ax) (?P<sign>[-+]?) \ ? [$€£]? \ ? (?P<late_sign>-?)
    (?P<digits> [.,]?\d [\d.,'\ ]*? ) (?: [eE] (?P<exponent>[-+]?\d{1,5}) )? \ ? (?P<unit>[%$€£]?)"""
_TIME = r"(?ai)(?:^|[ T])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])m)?$"
_YEAR_FIRST = r"(?a)(\d{4})([-/.])(\d\d?)\2(\d\d?)"
_YEAR_LAST = r"(?a)(\d\d?)([-/.])(\d\d?)\2(\d{4})"
_DAY_THEN_MONTH = r"(?ai)(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4}|\d\d)"
_MONTH_THEN_DAY = r"(?ai)(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})"
_THREE_DIGITS_AFTER = r"[1-9]\d{0,2}[.,]\d{3}"
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–‒‑﹣－", "-")
    | dict.fromkeys("\xa0\u2007\u2009\u202f", " ")
    | dict(zip("’％＋，．０１２３４５６７８９", "'%+,.0123456789", strict=True))
)
_WORDS: dict[str, bool | ExcelError] = {"TRUE": True, "FALSE": False} | {code: ExcelError(code) for code in ERROR_CODES}
NO_VALUE = frozenset(["", "-", "–", "—", "--", "---"])
"""What people write in a table where there is no number."""
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"


class Notation(Enum):
    """What is known of the decimal mark. It matters only where one mark stands before three digits: 1,500 or 1.500."""

    # The marks that are then decimal, and those that separate thousands. Any other is ambiguous.
    USUAL = ".", ""
    COMMAS_SEEN = ",", ""
    BOTH_SEEN = "", ""
    POINT = ".", ","
    COMMA = ",", "."

    def __init__(self, decimal: str, thousands: str) -> None:
        self.decimal, self.thousands = decimal, thousands
        fraction = rf"(?:[{decimal}][0-9]+)?" if decimal else ""
        self._plain = rf"-?[0-9]+{fraction}(?:[eE][-+]?[0-9]+)?"

    @cached_property
    def is_plain_number(self) -> Callable[[str], object]:
        """True of digits with no more than this decimal mark and an exponent."""
        return re.compile(self._plain).fullmatch


class Typed(str):
    """Text as a person typed it. The cell that it goes into decides whether it is a number, a date or text."""

    where: str
    """For messages: "readings.csv, line 3, column 2"."""
    notation: Notation

    def __new__(cls, text: str, where: str = "", notation: Notation = Notation.USUAL) -> Self:
        typed = super().__new__(cls, text)
        typed.where, typed.notation = where, notation
        return typed


class Quoted(Typed):
    """A string of JSON or TOML: text, unless its cell is one for a number or a truth value."""


class TableColumnName(Typed):
    """The name or address of cells that were found by their heading, so that it cannot be a slip."""


def trimmed(text: str) -> str:
    return text.strip() if text.isascii() else text.strip().strip(_INVISIBLE).strip()


def read_value(text: str, notation: Notation = Notation.USUAL) -> float | bool | ExcelError | Moment | str | None:
    """What the text stands for: itself, trimmed, if nothing else. Raises InputError with the bare cause."""
    text = trimmed(text)
    if not text:
        return None
    if text.upper() in _WORDS:
        return _WORDS[text.upper()]
    number = read_number(text, notation)
    if number is not None:
        return number
    moment = _read_moment(text)
    return text if moment is None else moment


def read_number(text: str, notation: Notation = Notation.USUAL) -> float | None:
    """The nearest double, or None if this is no number. Raises InputError for an ambiguous one."""
    written = read_digits(text, notation)
    return None if written is None else float(written)


def read_digits(text: str, notation: Notation = Notation.USUAL) -> str | None:
    """Return the number as Python writes one, with every digit that was given; None if it is no number."""
    found = _match_number(text)
    if found is None:
        return None
    mark = _decimal_mark(found)
    if mark is None:
        mark = _settle_mark(found["digits"], notation, text)
    whole, _, decimals = found["digits"].rpartition(mark) if mark else (found["digits"], "", "")
    if not re.fullmatch(r"\d*|[1-9]\d{0,2}([., '])(?:\d{2,3}\1)*\d{3}", whole) or (mark and mark in whole):
        return None
    if not re.fullmatch(r"\d*|(?:\d{3} )+\d{1,4}", decimals):
        return None
    exponent = int(found["exponent"] or 0) - 2 * (found["unit"] == "%")
    sign = found["sign"] + found["late_sign"]
    return f"{sign}0{re.sub(r'[^0-9]', '', whole)}.{decimals.replace(' ', '')}e{exponent}"


def half_last_digit(number: Decimal) -> Decimal:
    """Return how far rounding to its digits can have moved a number: 0.005 for 2.50."""
    return Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)


def looks_numeric(text: str) -> bool:
    return read_number(text, Notation.POINT) is not None


def has_percent_sign(text: str) -> bool:
    """True of a number such as 2.5 %."""
    found = _match_number(text)
    return found is not None and found["unit"] == "%"


def notation_of(texts: Iterable[str], *, semicolons: bool = False) -> Notation:
    """What the numbers among the texts show. Semicolons between fields are a sign of decimal commas."""
    marks = {_decimal_mark(found) for found in map(_match_number, filter(looks_numeric, set(texts))) if found}
    if "," in marks:
        return Notation.BOTH_SEEN if "." in marks else Notation.COMMAS_SEEN
    return Notation.COMMAS_SEEN if semicolons and "." not in marks else Notation.USUAL


def split_values(text: str, notation: Notation, *, is_text: bool = False) -> list[str]:
    """Split a field into its values. Raises InputError with the bare cause for a comma that may be decimal."""
    text = trimmed(text)
    if text.startswith("[") and text.endswith("]"):
        return text[1:-1].split(",")
    if re.search("[;|]", text):
        return re.split("[;|]", text)
    if is_text:
        return text.split(",")
    words = re.split(r",? +(?!%)|[\t\r\n]+", text)
    if len(words) > 1 or "," not in text:
        return words
    if text.count(",") > 1 or not looks_numeric(text) or (notation is Notation.POINT and "." not in text):
        return text.split(",")
    if notation.decimal != ",":
        raise InputError(
            f"{text!r} may be one value or two. For two write {text.replace(',', ', ')!r}; for one, no comma."
        )
    return words


def _match_number(text: str) -> re.Match[str] | None:
    text = trimmed(text).translate(_LOOK_ALIKES).removeprefix("±").removeprefix("+/-")
    if text.startswith("(") and text.endswith(")"):  # as accountants write a negative number
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    found = re.fullmatch(_NUMBER, text) if len(text) < 1000 else None
    return None if found is None or (found["sign"] and found["late_sign"]) else found


def _decimal_mark(number: re.Match[str]) -> str | None:
    """Return the decimal mark: empty for a whole number, and None if the digits alone cannot tell."""
    digits = number["digits"]
    if re.fullmatch(_THREE_DIGITS_AFTER, digits) and not number["exponent"]:
        return None
    marks = re.sub("[^.,]", "", digits)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def _settle_mark(digits: str, notation: Notation, text: str) -> str:
    whole, mark, rest = digits[:-4], digits[-4], digits[-3:]
    if mark not in (notation.decimal, notation.thousands):
        raise InputError(
            f"{trimmed(text)!r} is ambiguous: it may be {whole}{rest} or {float(f'{whole}.{rest}'):g}. "
            f"Write {whole}{rest} or {whole}{mark}{rest}0."
        )
    return mark if mark == notation.decimal else ""


def _read_moment(text: str) -> Moment | None:
    found = re.search(_TIME, text)
    try:
        if found is None:
            return _read_date(text)
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if found[5] and hour <= 12:
            hour = hour % 12 + 12 * (found[5] in "pP")
        time = datetime.time(hour, minute, second, int((found[4] or "").ljust(6, "0")[:6]))
        date = _read_date(text[: found.start()].strip())
    except InputError:
        raise
    except ValueError:  # no such day or hour
        return None
    if date is None:
        return None if found.start() else time
    return datetime.datetime.combine(date, time)


def _read_date(text: str) -> datetime.date | None:
    if found := re.fullmatch(_YEAR_FIRST, text):
        return datetime.date(int(found[1]), int(found[3]), int(found[4]))
    if not (found := re.fullmatch(_YEAR_LAST, text)):
        return _read_date_in_words(text)
    day, month, year = int(found[1]), int(found[3]), int(found[4])
    if found[2] == "." or day > 12 or day == month:
        return datetime.date(year, month, day)
    if month > 12:
        return datetime.date(year, day, month)
    raise InputError(
        f"{text!r} is ambiguous: either number may be the month. "
        f"Write {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}."
    )


def _read_date_in_words(text: str) -> datetime.date | None:
    found = re.fullmatch(_DAY_THEN_MONTH, text) or re.fullmatch(_MONTH_THEN_DAY, text)
    months = [
        number
        for number, name in enumerate(ENGLISH.months.split(), 1)
        if found and name.startswith(found["month"].title())
    ]
    if not found or not months:
        return None
    year = int(found["year"])
    return datetime.date(year if year > 99 else 1930 + (year - 30) % 100, months[0], int(found["day"]))  # as Excel does
