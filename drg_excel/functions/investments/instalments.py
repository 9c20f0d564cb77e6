"""The interest and the principal in a loan's payments. Like Excel, these reckon back from the last payment."""

from typing import Annotated

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Number, Positive, StrictNumber, number_that
from drg_excel.functions.finance import payment_per_period
from drg_excel.functions.rules.arithmetic import exp, expm1, log1p
from drg_excel.functions.stepping import periods_from
from drg_excel.values import NUM, Failure

_Timing = Annotated[float, number_that(lambda timing: timing in (0, 1), "the timing of payments is not 0 or 1")]


def _log_discount(rate: float, period: float, periods: float) -> float:
    """The logarithm of the discount over this period and all that follow."""
    if not 1 <= period < periods + 1:
        raise Failure(NUM, "the period is not one of the loan's")
    return -(periods - period + 1) * log1p(rate)


@function("IPMT")
def interest_part(
    rate: Number, period: Number, periods: Number, present: Number, future: Number = 0.0, at_start: Number = 0.0
) -> float:
    """The interest in one of a run of equal payments."""
    payment = payment_per_period(rate, periods, present, future, at_start)
    logarithm, timing = _log_discount(rate, period, periods), 1 + rate if at_start else 1
    if period == 1:
        return 0.0 if at_start else -present * rate
    return future * exp(logarithm) * rate / timing - payment * expm1(logarithm)


@function("PPMT")
def principal_part(
    rate: Number, period: Number, periods: Number, present: Number, future: Number = 0.0, at_start: Number = 0.0
) -> float:
    """What one of a run of equal payments repays of the principal."""
    payment = payment_per_period(rate, periods, present, future, at_start)
    discount = exp(_log_discount(rate, period, periods))
    if at_start:
        return payment if period == 1 else discount * (payment - future * rate / (1 + rate))
    return discount * (payment - future * rate)


def _span(periods: float, first: float, last: float) -> range:
    if not 1 <= first <= last < periods + 1:
        raise Failure(NUM, "the first and last periods are not in order within the loan")
    if first % 1 or periods % 1:
        raise Unsupported("it is not known how Excel rounds a fractional first period or number of periods")
    return periods_from(int(first), int(last) + 1)


def _repaid(rate: float, span: range, periods: float, present: float, at_start: float) -> float:
    repaid = 0.0
    for period in span:
        repaid += principal_part(rate, period, periods, present, 0.0, at_start)
    return repaid


@function("CUMPRINC")
def cumulative_principal(
    rate: Positive, periods: Positive, present: Positive, first: StrictNumber, last: StrictNumber, at_start: _Timing
) -> float:
    """What the payments from one period to another repay of the principal."""
    return _repaid(rate, _span(periods, first, last), periods, present, at_start)


@function("CUMIPMT")
def cumulative_interest(
    rate: Positive, periods: Positive, present: Positive, first: StrictNumber, last: StrictNumber, at_start: _Timing
) -> float:
    """The interest in the payments from one period to another."""
    span = _span(periods, first, last)[1 if at_start and first == 1 else 0 :]
    paid = len(span) * payment_per_period(rate, periods, present, 0.0, at_start)
    return paid - _repaid(rate, span, periods, present, at_start)


@function("ISPMT")
def interest_on_even_repayments(rate: Number, period: Number, periods: Number, present: Number) -> float:
    """The interest of a period, counted from 0, on a loan that is repaid in equal parts."""
    return present * rate * (period / periods - 1)
