"""Serial numbers as dates, in both of Excel's date systems.

The 1900 system counts a 29 February 1900 that never was (serial 60), and calls serial 0 "0 January 1900".
"""

import datetime
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Final, NamedTuple

from drg_excel.errors import InputError

DATE1904: ContextVar[bool] = ContextVar("date1904", default=False)
"""The date system of the workbook that is being calculated."""

NOW: ContextVar[float | None] = ContextVar("now", default=None)

CLOCK_FUNCTIONS: Final = frozenset({"NOW", "TODAY"})
SECONDS_A_DAY: Final = 86_400
LAST_YEAR: Final = 9999

# As serials of the 1900 system.
_FALSE_LEAP_DAY: Final = 60
_START_OF_1904: Final = 1462
_LAST_DAY: Final = 2_958_465
_ORDINAL_OF_ZERO: Final = datetime.date(1899, 12, 30).toordinal()


class Date(NamedTuple):
    year: int
    month: int
    day: int


def _origin() -> int:
    return _START_OF_1904 if DATE1904.get() else 0


def last_serial() -> int:
    """That of 31 December 9999. The first serial is 0 in both systems."""
    return _LAST_DAY - _origin()


def date_of(serial: int) -> Date:
    serial += _origin()
    if serial > _FALSE_LEAP_DAY:
        date = datetime.date.fromordinal(_ORDINAL_OF_ZERO + serial)
        return Date(date.year, date.month, date.day)
    return Date(1900, 1, serial) if serial <= 31 else Date(1900, 2, serial - 31)


def serial_of(year: int, month: int, day: int) -> int:
    """Months and days out of range carry over. The result may lie outside the calendar."""
    year, months = divmod(year * 12 + month - 3, 12)  # in years that start in March, the leap day comes last
    leap_days = year // 4 - year // 100 + year // 400
    first = 365 * year + leap_days + (153 * months + 2) // 5 - 305 - _ORDINAL_OF_ZERO
    return first - (first <= _FALSE_LEAP_DAY) + day - 1 - _origin()


def days_in_month(year: int, month: int) -> int:
    return serial_of(year, month + 1, 1) - serial_of(year, month, 1)


def weekday_of(serial: int) -> int:
    """0 for Monday to 6 for Sunday."""
    return (serial + _origin() - 2) % 7


def ticks_of(serial: float, ticks_a_second: int = 1) -> int:
    """The time since serial 0, to the nearest tick."""
    days, part = divmod(float(serial), 1)
    ticks_a_day = SECONDS_A_DAY * ticks_a_second
    return int(days) * ticks_a_day + int(part * ticks_a_day + 0.5)


def serial_at(moment: datetime.datetime) -> float:
    """To the hundredth of a second, as NOW gives it."""
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond // 10_000 / 100
    return serial_of(moment.year, moment.month, moment.day) + seconds / SECONDS_A_DAY


def now() -> float:
    fixed = NOW.get()
    return serial_at(clock()) if fixed is None else fixed


@contextmanager
def at(serial: float | None) -> Iterator[None]:
    """Stop the clock at this moment. With None it is the computer's."""
    token = NOW.set(serial)
    try:
        yield
    finally:
        NOW.reset(token)


def clock() -> datetime.datetime:
    """The local time; or SOURCE_DATE_EPOCH, in UTC, where that is set to make a run repeatable."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH")
    if not fixed:
        return datetime.datetime.now()
    try:
        return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=int(fixed))
    except (ValueError, OverflowError):
        raise InputError(f"SOURCE_DATE_EPOCH is {fixed!r}: set it to whole seconds since 1970, or unset it") from None
