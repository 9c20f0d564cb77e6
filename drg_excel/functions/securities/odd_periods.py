"""Bonds whose first or last period is short or long. It is measured in the regular periods that would have covered it.

The rules for the ends of months are those that ExcelFinancialFunctions and rustsheet found in Excel.
"""

from collections.abc import Callable
from itertools import islice, takewhile

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import NotNegative, Positive
from drg_excel.functions.rules.arithmetic import power
from drg_excel.functions.rules.calendar import date_of
from drg_excel.functions.securities.bonds import Payments, years_between, yield_for
from drg_excel.functions.securities.day_counts import (
    ACTUAL,
    ACTUAL_360,
    ACTUAL_365,
    Basis,
    Day,
    DayCount,
    Frequency,
    check_order,
    is_month_end,
    months_on,
    steps,
    whole_coupon_period,
)
from drg_excel.values import NUM, Failure


def _long_first(settlement: int, issue: int, first: int, frequency: int, count: DayCount) -> tuple[float, float, float]:
    """In periods: the first coupon's length, how much of it has accrued, and the wait for it."""
    start, end, _ = whole_coupon_period(settlement, first, frequency)
    regular, months = count.period(start, end, frequency), 12 // frequency
    periods = list(islice(steps(first, -months), whole_coupon_period(issue, first, frequency).coupons))
    length = past = 0.0
    for early, late in periods:
        days = late - early if count.basis == ACTUAL else regular
        length += max(count.days(issue, late), 0) / days if early == periods[-1][0] else 1
        past += max(count.days(max(issue, early), min(settlement, late)), 0) / days
    in_actual_days = count.basis in (ACTUAL_360, ACTUAL_365)
    left = count.days(settlement, end) if in_actual_days else regular - count.days(start, settlement)
    # Excel counts the whole periods forwards, from the month's end if the coupons fall on or near such ends.
    month_end = is_month_end(first) or (date_of(first).day > 28 and is_month_end(settlement))
    moved = months_on(settlement, 0, month_end=month_end)
    whole = takewhile(lambda period: period[1] < first, steps(moved, months, month_end=month_end))
    return length, past, (moved > settlement) + len(list(whole)) + left / regular


def _odd_first(
    settlement: int, maturity: int, issue: int, first: int, rate: float, redemption: float, frequency: int, basis: int
) -> tuple[Callable[[float], float], Payments]:
    """The price for a growth per period, and the regular bond whose slope Excel takes for it."""
    check_order(issue, settlement, first, maturity)
    count, coupon = DayCount(basis, type(rate)), 100 * rate / frequency
    on_schedule, _, later_coupons = whole_coupon_period(first, maturity, frequency)
    regular = count.period(*whole_coupon_period(settlement, first, frequency)[:2], frequency)
    if on_schedule != first or count.days(issue, first) == regular:
        raise Failure(NUM, "the first coupon is not on maturity's schedule, or its period is not odd")
    length, past, wait = (
        count.days(*ends) / regular for ends in ((issue, first), (issue, settlement), (settlement, first))
    )
    similar = Payments(wait, whole_coupon_period(settlement, maturity, frequency).coupons, coupon, redemption)
    if length > 1:
        length, past, wait = _long_first(settlement, issue, first, frequency, count)
    later = Payments(wait + 1, later_coupons, coupon, redemption)
    return lambda growth: coupon * length / power(growth, wait) + later.worth(growth) - coupon * past, similar


@function("ODDFPRICE", empty_is_default=True)
def odd_first_price(
    settlement: Day,
    maturity: Day,
    issue: Day,
    first_coupon: Day,
    rate: NotNegative,
    yield_: NotNegative,
    redemption: Positive,
    frequency: Frequency,
    basis: Basis = 0,
) -> float:
    """The price of a bond with an odd first period."""
    price_at, _ = _odd_first(settlement, maturity, issue, first_coupon, rate, redemption, frequency, basis)
    return price_at(1 + yield_ / frequency)


@function("ODDFYIELD", empty_is_default=True)
def odd_first_yield(
    settlement: Day,
    maturity: Day,
    issue: Day,
    first_coupon: Day,
    rate: NotNegative,
    price: Positive,
    redemption: Positive,
    frequency: Frequency,
    basis: Basis = 0,
) -> float:
    """The yield of a bond with an odd first period. Like Excel's, it stops within about 1e-10 of the root."""
    price_at, similar = _odd_first(settlement, maturity, issue, first_coupon, rate, redemption, frequency, basis)
    years = years_between(settlement, maturity, DayCount(basis, type(rate)))
    return yield_for(price, price_at, similar, frequency, years)


def _odd_last(settlement: int, maturity: int, last: int, frequency: int, count: DayCount) -> tuple[float, float, float]:
    """In periods: the last coupon's length, how much of it has accrued, and the wait for it."""
    check_order(last, settlement, maturity)
    periods = list(islice(steps(last, 12 // frequency), whole_coupon_period(last, maturity, frequency).coupons))
    length = past = wait = 0.0
    for start, end in periods:
        days = count.span(start, end)
        share = max(count.span(start, maturity), 0) / days if end == periods[-1][1] else 1
        length += share
        past += share if end < settlement else count.days(start, settlement) / days if start < settlement else 0
        wait += max(count.days(max(settlement, start), min(maturity, end)), 0) / days
    return length, past, wait


@function("ODDLPRICE", empty_is_default=True)
def odd_last_price(
    settlement: Day,
    maturity: Day,
    last_coupon: Day,
    rate: NotNegative,
    yield_: NotNegative,
    redemption: Positive,
    frequency: Frequency,
    basis: Basis = 0,
) -> float:
    """The price of a bond in its odd last period."""
    length, past, wait = _odd_last(settlement, maturity, last_coupon, frequency, DayCount(basis, type(rate)))
    coupon = 100 * rate / frequency
    return (length * coupon + redemption) / (wait * yield_ / frequency + 1) - past * coupon


@function("ODDLYIELD", empty_is_default=True)
def odd_last_yield(
    settlement: Day,
    maturity: Day,
    last_coupon: Day,
    rate: NotNegative,
    price: Positive,
    redemption: Positive,
    frequency: Frequency,
    basis: Basis = 0,
) -> float:
    """The yield of a bond in its odd last period."""
    length, past, wait = _odd_last(settlement, maturity, last_coupon, frequency, DayCount(basis, type(rate)))
    coupon = 100 * rate / frequency
    paid = past * coupon + price
    return (length * coupon + redemption - paid) / paid * (frequency / wait)
