"""Compound growth, and prices in fractions of a dollar."""

from typing import Annotated

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import NotNegative, Number, Positive, StrictNumber, UsedTable, number_that
from drg_excel.functions.rules.arithmetic import log, power
from drg_excel.functions.rules.coercion import to_strict_number
from drg_excel.values import DIV0, NUM, VALUE, Failure

_Count = Annotated[int, number_that(lambda count: count >= 1, "there is not one period in a year", cut=True)]


@function("EFFECT")
def effective_rate(nominal: Positive, periods_a_year: _Count) -> float:
    """The yearly rate that a nominal one comes to when it is compounded."""
    return power(1 + nominal / periods_a_year, type(nominal)(periods_a_year)) - 1


@function("NOMINAL")
def nominal_rate(effective: Positive, periods_a_year: _Count) -> float:
    """The nominal yearly rate that comes to an effective one when it is compounded."""
    return periods_a_year * (power(1 + effective, 1 / type(effective)(periods_a_year)) - 1)


@function("RRI")
def growth_rate(periods: Number, present: Number, future: Number) -> float:
    """The rate at which one sum grows to another in so many periods."""
    if periods <= 0 or (present != future and (not present or future / present < 0)):
        raise Failure(NUM, "there are no periods, or the one sum cannot grow to the other")
    return 0.0 if present == future else power(future / present, 1 / periods) - 1


@function("PDURATION")
def periods_to_grow(rate: Number, present: Number, future: Number) -> float:
    """In how many periods one sum grows to another."""
    if min(rate, present, future) <= 0:
        raise Failure(NUM, "the rate and both sums must be positive")
    return (log(future) - log(present)) / log(1 + rate)


@function("FVSCHEDULE")
def grown_by_schedule(principal: StrictNumber, rates: UsedTable) -> float:
    """What a sum grows to at one rate after another."""
    for rate in rates.flat():
        if isinstance(rate, str):
            raise Failure(VALUE, "a rate is text")
        principal *= 1 + to_strict_number(rate)
    return principal


def _denominators(fraction: float) -> tuple[int, int]:
    """The whole denominator, and the least power of ten that is as large."""
    if fraction < 1:
        raise Failure(DIV0, "the denominator is under 1")
    return int(fraction), 10 ** len(str(int(fraction) - 1)) if fraction >= 2 else 1


@function("DOLLARDE")
def to_decimal_price(price: StrictNumber, denominator: NotNegative) -> float:
    """A price whose decimals are the numerator of a fraction, as a plain number: 1.02 in sixteenths is 1.125."""
    parts, scale = _denominators(denominator)
    return int(price) + (price - int(price)) * scale / parts


@function("DOLLARFR")
def to_fractional_price(price: StrictNumber, denominator: NotNegative) -> float:
    """A price with the numerator of a fraction for its decimals: 1.125 in sixteenths is 1.02."""
    parts, scale = _denominators(denominator)
    return int(price) + (price - int(price)) * parts / scale
