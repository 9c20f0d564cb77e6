"""Ways to count days, and the calendar of coupons. Dates are serial numbers."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Annotated, NamedTuple

from drg_excel.functions.dates.intervals import bond_days, days_360, year_lengths
from drg_excel.functions.dates.serials import in_calendar
from drg_excel.functions.declaring.parameters import number_that
from drg_excel.functions.rules.calendar import date_of, days_in_month, last_serial, serial_of
from drg_excel.values import NUM, Failure

US, ACTUAL, ACTUAL_360, ACTUAL_365, EUROPEAN = range(5)

Day = Annotated[int, number_that(lambda day: 0 <= day < last_serial() + 1, "a date is outside the calendar", cut=True)]
Basis = Annotated[int, number_that(lambda basis: 0 <= basis < 5, "the basis is not from 0 to 4", cut=True)]
Frequency = Annotated[int, number_that(lambda n: int(n) in (1, 2, 4), "the frequency is not 1, 2 or 4", cut=True)]


class DayCount(NamedTuple):
    basis: int
    kind: Callable[[int], float] = float
    """The kind of number to give, so that a ratio of days keeps the oracle's digits."""

    def days(self, start: int, end: int) -> float:
        if self.basis == US:
            return self.kind(bond_days(date_of(start), date_of(end)))
        return self.kind(days_360(start, end, european=True) if self.basis == EUROPEAN else end - start)

    def span(self, start: int, end: int) -> float:
        """As `days`, where Excel measures a whole period: the US count then takes any month's end for the 30th."""
        if self.basis != US:
            return self.days(start, end)
        first, last = ((*date_of(day)[:2], 30 if is_month_end(day) else date_of(day).day) for day in (start, end))
        return self.kind((last[0] - first[0]) * 360 + (last[1] - first[1]) * 30 + last[2] - first[2])

    def year(self, start: int, end: int) -> float:
        """The days of a year, for this interval."""
        if self.basis != ACTUAL:
            return self.kind(365 if self.basis == ACTUAL_365 else 360)
        days, years = year_lengths(date_of(start), date_of(end))
        return self.kind(days) / years

    def period(self, start: int, end: int, frequency: int) -> float:
        """The days of a regular coupon period."""
        return self.kind(end - start) if self.basis == ACTUAL else self.year(start, end) / frequency


class Period(NamedTuple):
    start: int
    end: int
    coupons: int
    """How many are left, with the one at its end."""


def check_order(*days: int) -> None:
    if any(earlier >= later for earlier, later in pairwise(days)):
        raise Failure(NUM, "the dates are not in order")


def days_in_year(day: int) -> int:
    return 337 + days_in_month(date_of(day).year, 2)


def is_month_end(day: int) -> bool:
    return date_of(day).day == days_in_month(*date_of(day)[:2])


def months_on(day: int, months: int, *, month_end: bool = False) -> int:
    year, month, day_of_month = date_of(day)
    length = days_in_month(year, month + months)
    return serial_of(year, month + months, length if month_end else min(day_of_month, length))


def steps(day: int, months: int, *, month_end: bool = False) -> Iterator[tuple[int, int]]:
    """Period after period, each as its start and end. A day that a short month has cut back stays so."""
    while True:
        earlier, day = day, in_calendar(months_on(day, months, month_end=month_end))
        yield min(earlier, day), max(earlier, day)


def coupon_period(settlement: int, maturity: int, frequency: int) -> Period:
    """The period that holds the settlement. Each coupon date is counted from maturity itself, so no day drifts."""
    check_order(settlement, maturity)
    first, last, months = date_of(settlement), date_of(maturity), 12 // frequency

    def coupon(periods_before: int) -> int:
        return months_on(maturity, -periods_before * months, month_end=is_month_end(maturity))

    coupons = ((last.year - first.year) * 12 + last.month - first.month) // months
    coupons += coupon(coupons) > settlement
    return Period(max(coupon(coupons), 0), coupon(coupons - 1), coupons)


def whole_coupon_period(settlement: int, maturity: int, frequency: int) -> Period:
    period = coupon_period(settlement, maturity, frequency)
    if not period.start:
        raise Failure(NUM, "the coupon period starts before the calendar")
    return period
