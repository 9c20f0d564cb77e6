"""Count the days that are neither weekend nor holiday."""

import math
import re
from bisect import bisect_left

from drg_excel.functions.dates.serials import in_calendar
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import NotError, StrictNumber, UsedTable
from drg_excel.functions.rules.calendar import last_serial, weekday_of
from drg_excel.functions.rules.coercion import to_number, to_strict_number
from drg_excel.values import NUM, VALUE, Failure, Scalar


class _Schedule:
    def __init__(self, weekend: Scalar, holidays: Array | None) -> None:
        days_off = _weekend_days(weekend)
        self.works = [weekday_of(serial) not in days_off for serial in range(7)]
        listed = [] if holidays is None else holidays.flat()
        serials = {in_calendar(to_strict_number(value)) for value in listed if value is not None}
        self._holidays = sorted(serial for serial in serials if self.works[serial % 7])

    def before(self, serial: int) -> int:
        """The number of working days from serial 0 up to this one."""
        weeks, days = divmod(serial, 7)
        return weeks * sum(self.works) + sum(self.works[:days]) - bisect_left(self._holidays, serial)


def _weekend_days(weekend: Scalar) -> set[int]:
    """Read the days off, with Monday as 0, from a code or from seven digits in which 1 is a day off."""
    if isinstance(weekend, str):
        if not re.fullmatch("[01]{7}", weekend):
            raise Failure(VALUE, "the weekend is not seven zeros and ones")
        return {day for day, digit in enumerate(weekend) if digit == "1"}
    code = int(to_number(weekend))
    if 1 <= code <= 7:
        return {(code + 4) % 7, (code + 5) % 7}
    if 11 <= code <= 17:
        return {(code - 5) % 7}
    raise Failure(NUM, f"there is no weekend {code}")


@function("NETWORKDAYS.INTL", empty_is_default=True)
def working_days(
    start: StrictNumber, end: StrictNumber, weekend: NotError = 1.0, holidays: UsedTable | None = None
) -> int:
    """The working days from one date to another, both included, with a weekend of choice."""
    schedule, first, last = _Schedule(weekend, holidays), in_calendar(start), in_calendar(end)
    count = schedule.before(max(first, last) + 1) - schedule.before(min(first, last))
    return count if first <= last else -count


@function("NETWORKDAYS", empty_is_default=True)
def weekdays(start: StrictNumber, end: StrictNumber, holidays: UsedTable | None = None) -> int:
    """The Mondays to Fridays from one date to another, both included, less any holidays."""
    return working_days(start, end, holidays=holidays)


@function("WORKDAY.INTL", empty_is_default=True)
def working_day(
    start: StrictNumber, days: StrictNumber, weekend: NotError = 1.0, holidays: UsedTable | None = None
) -> int:
    """The date so many working days later, with a weekend of choice."""
    schedule, first, count = _Schedule(weekend, holidays), in_calendar(start), math.floor(float(days))
    if not any(schedule.works):
        raise Failure(VALUE, "the week has no working day")
    if not count:
        return first
    rank = schedule.before(first + 1) + count if count > 0 else schedule.before(first) + count + 1
    return in_calendar(bisect_left(range(last_serial() + 2), rank, key=schedule.before) - 1)


@function("WORKDAY", empty_is_default=True)
def weekday_after(start: StrictNumber, days: StrictNumber, holidays: UsedTable | None = None) -> int:
    """The date so many Mondays to Fridays later, not counting any holidays."""
    return working_day(start, days, holidays=holidays)
