"""Sections that show a number as a date, a time of day or an elapsed time."""

import re
from collections.abc import Callable
from typing import Final, NamedTuple, TypeAlias

from drg_excel.functions.rules import calendar
from drg_excel.functions.rules.formats.digits import check_whole
from drg_excel.functions.rules.formats.tokens import (
    FormatToken,
    FormatTokenKind,
    invalid,
    positions,
    split_sections,
    unsupported,
)
from drg_excel.functions.rules.regions import ENGLISH, REGIONS, Language, region
from drg_excel.values import VALUE, Failure

_SECONDS_IN: Final = {"h": 3600, "m": 60, "s": 1}
_MOST_DECIMALS: Final = 3
_BUDDHIST_ERA: Final = 543
_LONG_DATE, _LONG_TIME = "dddd, mmmm d, yyyy", "h:mm:ss AM/PM"
_SYSTEM_FORMATS: Final = {"f800": _LONG_DATE, "x-sysdate": _LONG_DATE, "f400": _LONG_TIME, "x-systime": _LONG_TIME}
# A Windows locale number ends in its language (9 is English); digits before it choose a calendar and numerals.
_WESTERN_CALENDAR: Final = r"(0?[01])?0?[0-2][0-9a-f]{4}|[0-9a-f]{0,4}|[a-z]{2,3}(-[a-z]+)*"
_ENGLISH: Final = r"|0+|([0-9a-f]*[048c])?0?9|en(-.*)?"
# By Windows locale number. Other countries of these languages name some months otherwise, such as Austria's Jänner.
_LOCALES: Final = {
    "7": "de-DE",
    "407": "de-DE",
    "807": "de-CH",
    "c": "fr-FR",
    "40c": "fr-FR",
    "40a": "es-ES",
    "c0a": "es-ES",
    "10": "it-IT",
    "410": "it-IT",
    "413": "nl-NL",
    "816": "pt-PT",
    "416": "pt-BR",
    "41d": "sv-SE",
}
# A code that names the locale gets Windows' own abbreviations, with their points.
_NAMED_FRENCH: Final = REGIONS["fr-FR"].language._replace(
    short_months="janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    short_days="lun. mar. mer. jeu. ven. sam. dim.",
)


class Reading(NamedTuple):
    date: calendar.Date
    day: int
    seconds: int
    """Since serial 0."""
    decimals: str
    """Of the second."""


DatePart: TypeAlias = Callable[[Reading], str]


class MomentLayout:
    def __init__(self, tokens: list[FormatToken], locale: str) -> None:
        if locale in _SYSTEM_FORMATS:
            tokens, locale = split_sections(_SYSTEM_FORMATS[locale])[0], ""
        self._language = _language(tokens, locale)
        self._tokens = _with_decimals_joined(tokens)
        self._decimals = max(
            (len(token.text) - 1 for token in self._tokens if token.kind is FormatTokenKind.POINT), default=0
        )
        if self._decimals > _MOST_DECIMALS:
            raise invalid("has more than three decimals of a second")
        self._elapsed = {token.text[0] for token in self._tokens if token.kind is FormatTokenKind.ELAPSED}
        self._minutes = _minute_positions(self._tokens)
        self._fields = [self._field(index, token) for index, token in enumerate(self._tokens)]

    def size_shown(self, number: float) -> None:
        check_whole(number)

    def show(self, number: float, sign: str) -> str:
        seconds, ticks = divmod(calendar.ticks_of(abs(number), 10**self._decimals), 10**self._decimals)
        day = seconds // calendar.SECONDS_A_DAY
        if day > calendar.last_serial() or (number < 0 and not calendar.DATE1904.get()):
            raise Failure(VALUE, "the number lies outside the calendar")
        reading = Reading(calendar.date_of(day), day, seconds, str(ticks).zfill(self._decimals))
        return sign + "".join([field(reading) for field in self._fields])

    def _field(self, index: int, token: FormatToken) -> DatePart:
        kind, text = token
        if (
            kind is FormatTokenKind.ELAPSED
            or index in self._minutes
            or (kind is FormatTokenKind.DATE and text[0] in "hs")
        ):
            return self._time_field(text[0], min(len(text), 2))
        if kind is FormatTokenKind.DATE:
            return _date_field(text[0], len(text), self._language)
        if kind is FormatTokenKind.HALF_DAY:
            halves = (text if len(text) == 3 else text.upper()).split("/")
            return lambda reading: halves[reading.seconds // 43_200 % 2]
        if kind is FormatTokenKind.POINT:
            return lambda reading: "." + reading.decimals[: len(text) - 1]
        if kind in (FormatTokenKind.DIGIT, FormatTokenKind.EXPONENT, FormatTokenKind.GENERAL, FormatTokenKind.PERCENT):
            raise invalid("mixes a date or time with a number")
        return lambda _: text

    def _time_field(self, unit: str, width: int) -> DatePart:
        seconds = _SECONDS_IN[unit]
        if unit in self._elapsed:
            return lambda reading: str(reading.seconds // seconds).zfill(width)
        if unit == "h" and positions(self._tokens, FormatTokenKind.HALF_DAY):
            return lambda reading: str(reading.seconds // seconds % 12 or 12).zfill(width)
        cycle = 24 if unit == "h" else 60
        return lambda reading: str(reading.seconds // seconds % cycle).zfill(width)


def _date_field(letter: str, count: int, language: Language | None) -> DatePart:
    match letter:
        case "d" | "a" if count > 2:
            return lambda reading: _day_name(calendar.weekday_of(reading.day), count, language)
        case "d":
            return lambda reading: str(reading.date.day).zfill(count)
        case "m" if count > 2:
            return lambda reading: _month_name(reading.date.month, count, language)
        case "m":
            return lambda reading: str(reading.date.month).zfill(count)
        case "g":  # the era, which the Gregorian calendar does not name
            return lambda _: ""
    offset = _BUDDHIST_ERA if letter == "b" else 0
    width = 4 if count > 2 or letter == "e" else 2
    return lambda reading: str(reading.date.year + offset)[-width:]


def _day_name(weekday: int, count: int, language: Language | None) -> str:
    language = language or region().language
    return (language.short_days if count == 3 else language.days).split()[weekday]


def _month_name(month: int, count: int, language: Language | None) -> str:
    language = language or region().language
    return (language.short_months if count == 3 else language.months).split()[month - 1][: 1 if count == 5 else None]


def _with_decimals_joined(tokens: list[FormatToken]) -> list[FormatToken]:
    """Make one token of a point and the zeros after it."""
    joined: list[FormatToken] = []
    for token in tokens:
        if token == (FormatTokenKind.DIGIT, "0") and joined and joined[-1].kind is FormatTokenKind.POINT:
            joined[-1] = FormatToken(FormatTokenKind.POINT, joined[-1].text + "0")
        else:
            joined.append(token)
    return joined


def _minute_positions(tokens: list[FormatToken]) -> set[int]:
    """An m or mm is the month, unless it follows hours, comes before seconds, or is the first to follow seconds."""
    fields = [
        index for index, token in enumerate(tokens) if token.kind in (FormatTokenKind.DATE, FormatTokenKind.ELAPSED)
    ]
    letters = ["", *(tokens[index].text[0] for index in fields), ""]
    minutes: set[int] = set()
    for before, index, after in zip(letters, fields, letters[2:], strict=False):
        if tokens[index].text in ("m", "mm") and (before == "h" or after == "s" or (before == "s" and not minutes)):
            minutes.add(index)
    return minutes


def _language(tokens: list[FormatToken], locale: str) -> Language | None:
    """The language of the names of months and days; None for that of the region."""
    has_words = any(kind is FormatTokenKind.DATE and text[:3] in ("mmm", "ddd", "aaa") for kind, text in tokens)
    if re.fullmatch(_WESTERN_CALENDAR, locale):
        if not locale or not has_words:
            return None
        if re.fullmatch(_ENGLISH, locale):
            return ENGLISH
        for number, name in _LOCALES.items():
            if locale == name.lower() or locale[-4:].lstrip("0") == number:
                return _NAMED_FRENCH if name == "fr-FR" else REGIONS[name].language
    raise unsupported(f"the dates of the locale {locale.upper()}")
