"""The coupon period that holds the settlement, and the interest that has accrued by then."""

from itertools import takewhile

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Logical, Positive
from drg_excel.functions.securities.day_counts import (
    ACTUAL,
    ACTUAL_360,
    ACTUAL_365,
    US,
    Basis,
    Day,
    DayCount,
    Frequency,
    check_order,
    coupon_period,
    is_month_end,
    months_on,
    steps,
    whole_coupon_period,
)
from drg_excel.values import NA, Failure


@function("COUPPCD", empty_is_default=True)
def previous_coupon(settlement: Day, maturity: Day, frequency: Frequency, basis: Basis = 0) -> int:
    """The date of the last coupon on or before settlement."""
    return coupon_period(settlement, maturity, frequency).start


@function("COUPNCD", empty_is_default=True)
def next_coupon(settlement: Day, maturity: Day, frequency: Frequency, basis: Basis = 0) -> int:
    """The date of the first coupon after settlement."""
    return coupon_period(settlement, maturity, frequency).end


@function("COUPNUM", empty_is_default=True)
def coupons_left(settlement: Day, maturity: Day, frequency: Frequency, basis: Basis = 0) -> int:
    """How many coupons are paid after settlement."""
    return whole_coupon_period(settlement, maturity, frequency).coupons


@function("COUPDAYBS", empty_is_default=True)
def days_since_coupon(settlement: Day, maturity: Day, frequency: Frequency, basis: Basis = 0) -> float:
    """The days from the last coupon to settlement. The basis is YEARFRAC's, here and in the whole group."""
    return DayCount(basis).days(previous_coupon(settlement, maturity, frequency), settlement)


@function("COUPDAYSNC", empty_is_default=True)
def days_to_coupon(settlement: Day, maturity: Day, frequency: Frequency, basis: Basis = 0) -> float:
    """The days from settlement to the next coupon."""
    (start, end, _), count = coupon_period(settlement, maturity, frequency), DayCount(basis)
    if basis == US and start:
        return count.period(start, end, frequency) - count.days(start, settlement)
    return count.span(settlement, end)


@function("COUPDAYS", empty_is_default=True)
def days_of_period(settlement: Day, maturity: Day, frequency: Frequency, basis: Basis = 0) -> float:
    """The days of the coupon period that holds the settlement."""
    start, end, _ = coupon_period(settlement, maturity, frequency)
    if basis == ACTUAL:  # here alone, Excel steps back from maturity one period at a time
        end, months = maturity, 12 // frequency
        while (earlier := months_on(end, -months)) > settlement:
            end = earlier
        start = months_on(end, -months, month_end=is_month_end(end))
    return DayCount(basis).period(start, end, frequency)


@function("ACCRINTM", empty_is_default=True)
def accrued_at_maturity(issue: Day, maturity: Day, rate: Positive, par: Positive = 1000.0, basis: Basis = 0) -> float:
    """The interest of a security that pays it all at maturity."""
    check_order(issue, maturity + 1)
    count = DayCount(basis, type(rate))
    return par * rate * (count.days(issue, maturity) / count.year(issue, maturity))


@function("ACCRINT", empty_is_default=True)
def accrued(
    issue: Day,
    first_coupon: Day,
    settlement: Day,
    rate: Positive,
    par: Positive = 1000.0,
    frequency: Frequency | None = None,
    basis: Basis = 0,
    whole_periods: Logical = True,
) -> float:
    """The interest from issue to settlement. The frequency is required; FALSE last leaves out early whole periods."""
    if frequency is None:
        raise Failure(NA, "ACCRINT lacks its argument frequency")
    check_order(issue, settlement)
    if first_coupon <= issue:
        raise Unsupported("Excel's ACCRINT is not known for a first coupon that is not after the issue")
    count, months, month_end = DayCount(basis, type(rate)), 12 // frequency, is_month_end(first_coupon)
    # The periods, latest first, from the one that is reckoned by the day to the one that holds the issue.
    periods = list(takewhile(lambda period: period[1] > issue, steps(first_coupon, -months, month_end=month_end)))
    regular = count.period(*periods[0], frequency)
    goes_past = whole_periods and settlement > first_coupon
    if goes_past:
        later = steps(first_coupon, months, month_end=month_end)
        while periods[0][1] < settlement:
            periods.insert(0, next(later))
    share = count.days(max(issue, periods[0][0]), settlement) / regular
    for start, end in periods[1:]:
        if start >= issue:
            share += whole_periods
        elif whole_periods and not goes_past and basis not in (ACTUAL, ACTUAL_365):
            length = DayCount(US).days(start, end) if basis == ACTUAL_360 else count.span(start, end)
            share += count.days(issue, end) / length
        else:
            share += count.days(issue, end) / count.period(start, end, frequency)
    return par * rate / frequency * share
