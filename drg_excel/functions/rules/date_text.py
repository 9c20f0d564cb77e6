"""Text as a date or a time, as Excel reads it under some regional settings."""

import re
from typing import Final, NamedTuple

from drg_excel.functions.rules.calendar import (
    DATE1904,
    LAST_YEAR,
    SECONDS_A_DAY,
    date_of,
    days_in_month,
    now,
    serial_of,
)
from drg_excel.functions.rules.regions import ENGLISH, UNITED_STATES, Language, Region

# Patterns stay as text until they are needed; `re` caches them.
_TIME: Final = r"""(?aix) (?:^|(?<=\ ))
    (?P<first>\d{1,4}) (?=\ ?:|\ [ap]m?\b)
    (?:\ ?:\ ?(?P<second>\d{1,4})? (?::\ ?(?P<third>\d{1,4})?)? (?P<part>\.\d+)?)?
    (?:\ (?P<half>[ap])m?)? (?:\ |$)"""
_DATE_IN_DIGITS: Final = r"(?a)(\d{1,4}) ?[-/] ?(\d{1,4})(?: ?[-/] ?(\d{1,4}))?"
_DAY_THEN_NAME: Final = r"(?ai)(\d{1,4}) ?[-/]? ?([a-z]{3,9})(?: ?[-/,]? ?(\d{1,4}))?"
_NAME_THEN_DAY: Final = r"(?ai)([a-z]{3,9}) ?[-/,]? ?(\d{1,4})(?:(?: ?[-/] ?|, )(\d{1,4}))?"
_FIRST_TWO_DIGIT_YEAR: Final = 1930


class ParsedMoment(NamedTuple):
    """What a text gave; what it left out is 0."""

    day: int
    time: float
    """In days, and so 1 or more from 24:00 on."""


def read_moment(text: str, region: Region = UNITED_STATES) -> ParsedMoment | None:
    if region is not UNITED_STATES:
        text = _in_english(text, region)
    text = " ".join(filter(None, text.split(" ")))
    found = re.search(_TIME, text)
    if not found:
        day = _read_date(text, region.date_order)
        return None if day is None else ParsedMoment(day, 0.0)
    time = _read_time(found)
    before, after = text[: found.start()].rstrip(" "), text[found.end() :]
    if time is None or (before and after):
        return None
    if not before and not after:
        return ParsedMoment(0, time)
    day = _read_date(before or after, region.date_order)
    return None if day is None else ParsedMoment(day, time)


def _in_english(text: str, region: Region) -> str:
    def month(word: re.Match[str]) -> str:
        number = _month_number(word[0], region.language)
        return ENGLISH.months.split()[number - 1] if number else "?"

    text = re.sub(r"[^\W\d_]{3,}", month, text)
    if region.date_separator == ".":
        text = re.sub(r"(?<![\w:])(\w+)\.(?!$)", r"\1/", text).removesuffix(".")
    return re.sub(r"(:\d+),", r"\1.", text) if region.decimal == "," else text


def _read_time(found: re.Match[str]) -> float | None:
    hours, minutes, seconds = (int(found[field] or 0) for field in ("first", "second", "third"))
    if found["part"] and not found["third"]:  # 12:30.5 is minutes and seconds
        hours, minutes, seconds = 0, hours, minutes
    overflows = (hours > 23) + (minutes > 59) + (seconds > 59)
    if overflows > 1:
        return None
    if found["half"]:
        if overflows or hours > 12:
            return None
        hours = hours % 12 + (12 if found["half"] in "pP" else 0)
    return (hours * 3600 + minutes * 60 + seconds + round(float(found["part"] or 0), 3)) / SECONDS_A_DAY


def _read_date(text: str, order: str) -> int | None:
    found = (
        re.fullmatch(_DATE_IN_DIGITS, text) or re.fullmatch(_DAY_THEN_NAME, text) or re.fullmatch(_NAME_THEN_DAY, text)
    )
    if not found:
        return None
    first, second, third = found.groups()
    if first.isdigit() and len(first) == 4:
        return _serial(first, second, third or "1")
    if not second.isdigit():
        return _serial(third or str(date_of(int(now())).year), second, first)
    if not first.isdigit():
        order = "mdy"
    if third:
        return _serial(*(found[order.index(part) + 1] for part in "ymd"))
    # Beside a month, a lone number is a day of this year if it can be, and otherwise a year.
    month, day = (second, first) if order == "dmy" else (first, second)
    in_this_year = _serial(str(date_of(int(now())).year), month, day)
    return _serial(second, first, "1") if in_this_year is None else in_this_year


def _serial(year_text: str, month_text: str, day_text: str) -> int | None:
    if len(day_text) > 2:
        return None
    year, month, day = int(year_text), _month_number(month_text, ENGLISH), int(day_text)
    if len(year_text) <= 2:
        year = _FIRST_TWO_DIGIT_YEAR + (year - _FIRST_TWO_DIGIT_YEAR) % 100
    first_year = 1904 if DATE1904.get() else 1900
    if first_year <= year <= LAST_YEAR and 1 <= month <= 12 and 1 <= day <= days_in_month(year, month):
        return serial_of(year, month, day)
    return None


def _month_number(text: str, language: Language) -> int:
    """0 for a word that is not the start of a month's name."""
    if text.isdecimal():
        return int(text)
    names = [*language.months.lower().split(), *language.short_months.lower().split()]
    return next((index % 12 + 1 for index, name in enumerate(names) if name.startswith(text.lower())), 0)
