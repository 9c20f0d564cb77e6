"""The time between two dates, and dates some months apart."""

from drg_excel.functions.dates.serials import in_calendar, shown_day
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Logical, Number, StrictNumber, Text
from drg_excel.functions.rules.calendar import LAST_YEAR, Date, date_of, days_in_month, last_serial, serial_of
from drg_excel.values import NUM, Failure


@function("DAYS")
def days(end: Number, start: Number) -> int:
    """The number of days from one date to another."""
    return in_calendar(end) - in_calendar(start)


@function("EDATE")
def months_later(start: StrictNumber, months: StrictNumber) -> int:
    """The same day so many months later, or the last day of that month if it is shorter."""
    year, month, day = date_of(in_calendar(start))
    month += int(months)
    return in_calendar(serial_of(year, month, min(day, _true_length(year, month))))


@function("EOMONTH")
def end_of_month(start: StrictNumber, months: StrictNumber) -> int:
    """The last day of the month so many months later."""
    year, month, _ = date_of(in_calendar(start))
    month += int(months)
    return in_calendar(serial_of(year, month, 1)) + _true_length(year, month) - 1


def _true_length(year: int, month: int) -> int:
    """Count a month's days. EDATE and EOMONTH, unlike the rest of Excel, know that 1900 was no leap year."""
    return days_in_month(year, month) - (year * 12 + month == 1900 * 12 + 2)


@function("DATEDIF")
def date_difference(start: Number, end: Number, unit: Text) -> int:
    """The whole years (Y), months (M) or days (D) between two dates, or what is left of them (YM, YD, MD)."""
    first_day, last_day = in_calendar(start), in_calendar(end)
    if first_day > last_day:
        raise Failure(NUM, "the start is after the end")
    first, last = date_of(first_day), date_of(last_day)
    short_of_a_month = last.day < first.day
    months = (last.year - first.year) * 12 + last.month - first.month - short_of_a_month
    differences = {
        "Y": months // 12,
        "M": months,
        "D": last_day - first_day,
        "YM": months % 12,
        "YD": _days_without_years(first, last_day),
        "MD": last_day - serial_of(last.year, last.month - short_of_a_month, first.day),
    }
    if unit.upper() not in differences:
        raise Failure(NUM, f"the unit is none of {', '.join(differences)}")
    return differences[unit.upper()]


def _days_without_years(first: Date, last_day: int) -> int:
    """Do DATEDIF's YD. Both dates move back until the start is a first, which decides whose February counts."""
    moved = last_day - first.day + 1  # from 0 January 1900 it moves on, perhaps out of the calendar
    last = date_of(moved) if moved <= last_serial() else Date(LAST_YEAR + 1, 1, 1)
    year = first.year + (last.month < first.month)
    return serial_of(year, last.month, last.day) - serial_of(first.year, first.month, 1)


def _is_end_of_february(date: Date) -> bool:
    return date.month == 2 and date.day == days_in_month(date.year, 2)


def _in_thirty_day_months(first: Date, last: Date, first_day: int, last_day: int) -> int:
    return (last.year - first.year) * 360 + (last.month - first.month) * 30 + last_day - first_day


@function("DAYS360")
def days_360(start: Number, end: Number, european: Logical = False) -> int:
    """The days between two dates, if every month had 30."""
    first, last = date_of(shown_day(start)), date_of(shown_day(end))
    first_day = 30 if not european and _is_end_of_february(first) else min(first.day, 30)
    last_day = min(last.day, 30) if european or first_day == 30 else last.day
    return _in_thirty_day_months(first, last, first_day, last_day)


@function("YEARFRAC", empty_is_default=True)
def year_fraction(start: StrictNumber, end: StrictNumber, basis: StrictNumber = 0) -> float:
    """The years between two dates, by a day count: 0 US 30/360, 1 actual, 2 actual/360, 3 actual/365, 4 30E/360."""
    first_day, last_day = sorted((in_calendar(start), in_calendar(end)))
    if not 0 <= basis < 5:
        raise Failure(NUM, "the basis is not from 0 to 4")
    first, last, number = date_of(first_day), date_of(last_day), type(start)
    match int(basis):
        case 0:
            return number(bond_days(first, last)) / 360
        case 1:
            total, years = year_lengths(first, last)
            return number(last_day - first_day) / (number(total) / years)
        case 4:
            return number(days_360(first_day, last_day, european=True)) / 360
    return number(last_day - first_day) / (360 if int(basis) == 2 else 365)


def bond_days(first: Date, last: Date) -> int:
    """Count days by US 30/360. Unlike in DAYS360, February's end moves at the end too, and moves no 31st."""
    if _is_end_of_february(first):
        return _in_thirty_day_months(first, last, 30, 30 if _is_end_of_february(last) else last.day)
    return _in_thirty_day_months(first, last, min(first.day, 30), min(last.day, 30) if first.day >= 30 else last.day)


def year_lengths(first: Date, last: Date) -> tuple[int, int]:
    """The days in so many years, whose mean is the length of a year for this interval."""
    if first.year == last.year or last > (first.year + 1, first.month, first.day):
        return serial_of(last.year + 1, 1, 1) - serial_of(first.year, 1, 1), last.year - first.year + 1
    leap_days = [Date(year, 2, 29) for year in (first.year, last.year) if days_in_month(year, 2) == 29]
    return 365 + any(first <= leap_day <= last for leap_day in leap_days), 1
