"""Make dates and times, and take them apart."""

import math
from typing import Final

from drg_excel.functions.dates.serials import in_calendar, nearest_second, shown_day
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import NearNumber, NotError, Number, StrictNumber
from drg_excel.functions.rules import calendar
from drg_excel.functions.rules.calendar import SECONDS_A_DAY, date_of, serial_of, weekday_of
from drg_excel.functions.rules.date_text import ParsedMoment, read_moment
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.functions.rules.regions import Region, ask_region
from drg_excel.values import NUM, VALUE, Failure, Scalar

# Excel holds the parts of a date or time in 16 bits.
_LARGEST_PART: Final = 32_767
# The weekday (0 for Monday) on which each numbering of WEEKDAY and WEEKNUM starts.
_WEEK_STARTS: Final = {1: 6, 2: 0, 11: 0, 12: 1, 13: 2, 14: 3, 15: 4, 16: 5, 17: 6}
_MONDAY_IS_ZERO: Final = 3
_ISO_WEEKS: Final = 21


@function("DATE")
def date(year: NearNumber, month: NearNumber, day: NearNumber) -> int:
    """The serial number of a date. Months and days out of range carry over, and years below 1900 count from 1900."""
    years, months, days = (math.floor(float(part)) for part in (year, month, day))
    if 0 <= years < 1900:
        years += 1900
    if years < 0 or max(years, years + (months - 1) // 12) > calendar.LAST_YEAR or months >= _LARGEST_PART:
        raise Failure(NUM, "the date lies outside the calendar")
    return in_calendar(serial_of(years, months, days if -_LARGEST_PART - 1 <= days <= _LARGEST_PART else _LARGEST_PART))


@function("TIME")
def time(hour: NearNumber, minute: NearNumber, second: NearNumber) -> float:
    """A time of day as a fraction of a day. Whole days are dropped."""
    seconds = int(hour) * 3600 + int(minute) * 60 + int(second)
    if seconds < 0 or max(int(hour), int(minute), int(second)) > _LARGEST_PART:
        raise Failure(NUM, "the time is negative, or a part of it is too large")
    return type(hour)(seconds) / SECONDS_A_DAY % 1


def _moment_in(region: Region, text: str) -> ParsedMoment | None:
    return read_moment(text, region)


def _moment(text: Scalar) -> ParsedMoment:
    moment = ask_region(_moment_in, text) if isinstance(text, str) else None
    if isinstance(text, str):
        text_to_number(text)  # which notes a date that another region reads otherwise
    if moment is None:
        raise Failure(VALUE, "the value is not the text of a date or time")
    return moment


@function("DATEVALUE")
def date_value(text: NotError) -> int:
    """The serial number of the date that a text spells."""
    moment = _moment(text)
    return moment.day + int(moment.time)


@function("TIMEVALUE")
def time_value(text: NotError) -> float:
    """The time of day that a text spells, as a fraction of a day."""
    return _moment(text).time % 1


@function("TODAY", volatile=True)
def today() -> int:
    """The serial number of today's date."""
    return int(now())


@function("NOW", volatile=True)
def now() -> float:
    """The serial number of the present date and time."""
    return calendar.now()


@function("YEAR")
def year_of(date: Number) -> int:
    """The year of a date."""
    return date_of(shown_day(date)).year


@function("MONTH")
def month_of(date: Number) -> int:
    """The month of a date, from 1 to 12."""
    return date_of(shown_day(date)).month


@function("DAY")
def day_of(date: Number) -> int:
    """The day of the month of a date."""
    return date_of(shown_day(date)).day


@function("HOUR")
def hour_of(time: Number) -> int:
    """The hour of a time, from 0 to 23."""
    return nearest_second(time)[1] // 3600


@function("MINUTE")
def minute_of(time: Number) -> int:
    """The minute of a time, from 0 to 59."""
    return nearest_second(time)[1] // 60 % 60


@function("SECOND")
def second_of(time: Number) -> int:
    """The second of a time, from 0 to 59."""
    return nearest_second(time)[1] % 60


def _days_into_week(day: int, numbering: int) -> int:
    if numbering not in _WEEK_STARTS:
        raise Failure(NUM, f"there is no numbering {numbering} of the week")
    return (weekday_of(day) - _WEEK_STARTS[numbering]) % 7


@function("WEEKDAY")
def weekday(date: Number, numbering: NearNumber = 1) -> int:
    """The day of the week of a date; by default from 1 for Sunday to 7 for Saturday."""
    day, numbering = shown_day(date), int(numbering)
    return weekday_of(day) if numbering == _MONDAY_IS_ZERO else _days_into_week(day, numbering) + 1


@function("WEEKNUM", empty_is_default=True)
def week_number(date: StrictNumber, numbering: StrictNumber = 1) -> int:
    """The week of the year of a date. Week 1 holds 1 January, except in numbering 21, which is ISO 8601's."""
    day = in_calendar(date)
    if int(numbering) == _ISO_WEEKS:
        return iso_week_number(day)
    new_year = serial_of(date_of(day).year, 1, 1)
    return (day - new_year + _days_into_week(new_year, int(numbering))) // 7 + 1


@function("ISOWEEKNUM")
def iso_week_number(date: Number) -> int:
    """The week of the year of a date, by ISO 8601."""
    day = shown_day(date)
    thursday, year = day - weekday_of(day) + 3, date_of(day).year
    new_years = (serial_of(candidate, 1, 1) for candidate in (year + 1, year, year - 1))
    return next((thursday - new_year) // 7 + 1 for new_year in new_years if new_year <= thursday)
