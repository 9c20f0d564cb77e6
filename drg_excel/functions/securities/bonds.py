"""The price, yield and duration of a bond with regular coupons."""

from collections.abc import Callable
from typing import NamedTuple

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import NotNegative, Positive
from drg_excel.functions.rules.arithmetic import power
from drg_excel.functions.rules.calendar import date_of, serial_of
from drg_excel.functions.rules.work import note_work
from drg_excel.functions.securities.day_counts import (
    ACTUAL,
    EUROPEAN,
    US,
    Basis,
    Day,
    DayCount,
    Frequency,
    days_in_year,
    whole_coupon_period,
)
from drg_excel.functions.stepping import refined_for_oracle
from drg_excel.values import NUM, Failure


class Payments(NamedTuple):
    """Equal coupons a period apart, and the redemption with the last. Growth is 1 and the yield of a period."""

    wait: float
    """The periods until the first."""
    coupons: int
    coupon: float
    redemption: float

    def worth(self, growth: float) -> float:
        note_work(200 * self.coupons)
        worth = 0.0
        for period in range(self.coupons):
            worth += self.coupon / power(growth, self.wait + period)
        return worth + self.redemption / power(growth, self.wait + (self.coupons - 1))

    def weighted_worth(self, growth: float, later: int = 0) -> float:
        """Sum the payments' worth, each times the periods until it, and discounted by `later` periods more."""
        worth = 0.0
        for time in (self.wait + period for period in range(self.coupons)):
            worth += time * self.coupon / power(growth, time + later)
        last = self.wait + (self.coupons - 1)
        return worth + last * self.redemption / power(growth, last + later)


def _bond(
    settlement: int, maturity: int, rate: float, redemption: float, frequency: int, basis: int
) -> tuple[Payments, float]:
    """What is still to be paid, and the interest that has accrued."""
    (start, end, coupons), count = whole_coupon_period(settlement, maturity, frequency), DayCount(basis, type(rate))
    past, length, coupon = count.days(start, settlement), count.period(start, end, frequency), 100 * rate / frequency
    return Payments((length - past) / length, coupons, coupon, redemption), coupon * past / length


@function("PRICE", empty_is_default=True)
def bond_price(
    settlement: Day,
    maturity: Day,
    rate: NotNegative,
    yield_: NotNegative,
    redemption: Positive,
    frequency: Frequency,
    basis: Basis = 0,
) -> float:
    """The price of a bond, without its accrued interest."""
    payments, accrued = _bond(settlement, maturity, rate, redemption, frequency, basis)
    if payments.coupons == 1:
        return (redemption + payments.coupon) / (1 + yield_ / frequency * payments.wait) - accrued
    return payments.worth(1 + yield_ / frequency) - accrued


def years_between(settlement: int, maturity: int, count: DayCount) -> float:
    """Count whole years, then the days that are left. This serves only for the first guess at a yield."""
    first, last = date_of(settlement), date_of(maturity)
    years = last.year - first.year - (last[1:] < first[1:])
    anniversary = serial_of(first.year + years, first.month, first.day)
    year = days_in_year(maturity) if count.basis == ACTUAL else count.year(anniversary, maturity)
    return years + count.days(anniversary, maturity) / year


def yield_for(
    price: float, price_at: Callable[[float], float], payments: Payments, frequency: int, years: float
) -> float:
    """Excel's iteration: Newton's method with the slope of the payments' worth, less its last step."""
    periods, premium = frequency * years, price - 100
    guess = (periods * payments.coupon - premium) / (periods * 100 + premium * periods / 2 + premium * frequency / 4)
    yield_ = frequency * guess
    for _ in range(100):
        if not (growth := 1 + yield_ / frequency):
            raise Failure(NUM, "no yield gives the price")
        step = (price_at(growth) - price) / (-payments.weighted_worth(growth, later=1) / frequency)
        if abs(step) <= 1e-10:
            break
        yield_ -= step
    return refined_for_oracle(yield_, lambda trial: price_at(1 + trial / frequency) - price)


@function("YIELD", empty_is_default=True)
def bond_yield(
    settlement: Day,
    maturity: Day,
    rate: NotNegative,
    price: Positive,
    redemption: Positive,
    frequency: Frequency,
    basis: Basis = 0,
) -> float:
    """The yield of a bond. Like Excel's, it stops within 1e-10 of the root."""
    payments, accrued = _bond(settlement, maturity, rate, redemption, frequency, basis)
    count, has_even_months = DayCount(basis, type(rate)), basis in (US, EUROPEAN)
    if payments.coupons > 1:
        years = (
            count.days(settlement, maturity) / 360 if has_even_months else years_between(settlement, maturity, count)
        )
        return yield_for(price, lambda growth: payments.worth(growth) - accrued, payments, frequency, years)
    start = whole_coupon_period(settlement, maturity, frequency).start
    length, left = 360 // frequency if has_even_months else maturity - start, count.days(settlement, maturity)
    paid = price / 100 + count.days(start, settlement) / length * (rate / frequency)
    return left and (redemption / 100 + rate / frequency - paid) / paid * (frequency * length / left)


@function("DURATION", empty_is_default=True)
def duration(
    settlement: Day, maturity: Day, rate: NotNegative, yield_: NotNegative, frequency: Frequency, basis: Basis = 0
) -> float:
    """Macaulay's duration: the mean time in years to a bond's payments, weighted by their present worth."""
    payments, _ = _bond(settlement, maturity, rate, 100.0, frequency, basis)
    return payments.weighted_worth(1 + yield_ / frequency) / payments.worth(1 + yield_ / frequency) / frequency


@function("MDURATION", empty_is_default=True)
def modified_duration(
    settlement: Day, maturity: Day, rate: NotNegative, yield_: NotNegative, frequency: Frequency, basis: Basis = 0
) -> float:
    """The share of its worth that a bond loses for each unit by which its yield rises."""
    return duration(settlement, maturity, rate, yield_, frequency, basis) / (1 + yield_ / frequency)
