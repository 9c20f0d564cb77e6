"""The value of money over time. Money paid out is negative; `at_start` moves payments to the start of each period."""

import math
from collections.abc import Callable
from typing import Final

import numpy as np

from drg_excel.functions.declaring.collecting import numbers_in, total
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Number, Values
from drg_excel.functions.rules.arithmetic import exp, expm1, log, log1p, power
from drg_excel.functions.rules.work import note_work
from drg_excel.values import NUM, Failure

_LARGEST_EXPONENT: Final = 709.0
# The search for a rate widens in so many steps, each half as large again, from 0.1 % to a factor of a billion.
_WIDENINGS: Final = 26
# Excel's secant method, as DnaCalc measured it.
_FIRST_STEP: Final = 0.001
_SETTLED: Final = 1e-7
_MOST_STEPS: Final = 200


def _timing(rate: float, at_start: float) -> float:
    return 1 + rate if at_start else 1.0


def _annuity(rate: float, periods: float, at_start: float) -> tuple[float, float]:
    """What 1 grows to, and what a payment of 1 in each period grows to."""
    if rate == 0:
        return 1.0, periods
    growth = power(1 + rate, periods)
    return growth, _timing(rate, at_start) * ((growth - 1) / rate)


@function("FV")
def future_value(
    rate: Number, periods: Number, payment: Number, present: Number = 0.0, at_start: Number = 0.0
) -> float:
    """What a sum and a run of equal payments come to at the end."""
    growth, accumulation = _annuity(rate, periods, at_start)
    return -(present * growth + payment * accumulation)


@function("PV")
def present_value(
    rate: Number, periods: Number, payment: Number, future: Number = 0.0, at_start: Number = 0.0
) -> float:
    """What a run of equal payments and a final sum are worth now."""
    growth, accumulation = _annuity(rate, periods, at_start)
    return -(future + payment * accumulation) / growth


@function("PMT")
def payment_per_period(
    rate: Number, periods: Number, present: Number, future: Number = 0.0, at_start: Number = 0.0
) -> float:
    """The equal payment that turns a present sum into a future one."""
    if periods == 0 or rate <= -1:
        raise Failure(NUM, "there are no periods, or the rate is -100 % or less")
    if rate == 0:
        return -(present + future) / periods
    repaid = _share_discounted(rate, periods)
    return -((present + future) / repaid - future) * (1 / (1 + 1 / rate) if at_start else rate)


def _share_discounted(rate: float, periods: float) -> float:
    """1 - (1 + rate)^-periods: as Excel has it, except where that would cancel or overflow."""
    exponent = -periods * log1p(rate)
    return -expm1(exponent) if abs(exponent) < 0.01 else 1 - exp(min(exponent, _LARGEST_EXPONENT))


@function("NPER")
def number_of_periods(
    rate: Number, payment: Number, present: Number, future: Number = 0.0, at_start: Number = 0.0
) -> float:
    """How many equal payments turn a present sum into a future one."""
    if rate == 0 and payment != 0:
        return -(present + future) / payment
    paid = payment * _timing(rate, at_start)
    left, owed = paid - future * rate, paid + present * rate
    if rate <= -1 or owed == 0 or left / owed <= 0:
        raise Failure(NUM, "the payments never reach the future sum")
    return log(left / owed) / log(1 + rate)


def _discounted(rate: float, flows: list[float]) -> float:
    """What the flows are worth at the time of the first."""
    value, growth = 0.0, 1.0
    for flow in flows:
        value += flow / growth
        growth *= 1 + rate
    return value


@function("NPV")
def net_present_value(rate: Number, flow: Values, *more: Values) -> float:
    """What payments at the end of each period are worth now."""
    return _discounted(rate, numbers_in([flow, *more]).tolist()) / (1 + rate)


def _secant(balance: Callable[[float], float], guess: float, direction: int) -> float | None:
    """Where Excel's search ends, or None. The first step goes in the direction times the sign of the balance."""
    try:
        before, at_before = guess, balance(guess)
        if at_before == 0:
            return guess
        now = guess + math.copysign(_FIRST_STEP, direction * at_before)
        at_now = balance(now)
        for _ in range(_MOST_STEPS):
            note_work(500)
            if at_now == at_before:
                return now if abs(now - before) < _SETTLED else None
            before, at_before, now = now, at_now, now - at_now * (now - before) / (at_now - at_before)
            at_now = balance(now)
            if abs(now - before) < _SETTLED and abs(at_now) < _SETTLED:
                return now
    except (Failure, ArithmeticError):
        return None
    return None


def _rate_at_which_zero(balance: Callable[[float], float], guess: float) -> float:
    """The root that is nearest to the guess."""
    at_guess = balance(guess)
    if at_guess == 0:
        return guess
    for step in range(_WIDENINGS):
        factor = exp(0.001 * 1.5**step)
        for rate in ((1 + guess) / factor - 1, (1 + guess) * factor - 1):
            if rate > -1 and (balance(rate) > 0) != (at_guess > 0):
                return _bisected(balance, guess, rate) if at_guess > 0 else _bisected(balance, rate, guess)
    raise Failure(NUM, "no rate balances the payments")


def _bisected(balance: Callable[[float], float], positive: float, negative: float) -> float:
    middle = (positive + negative) / 2
    while 1 + middle not in (1 + positive, 1 + negative):
        positive, negative = (middle, negative) if balance(middle) > 0 else (positive, middle)
        middle = (positive + negative) / 2
    return 0.0 if abs(middle) < 1e-15 and balance(0.0) == 0 else middle


@function("IRR", empty_is_default=True)
def internal_rate(flows: Values, guess: Number = 0.1) -> float:
    """The rate at which the net present value of the payments is zero."""
    amounts = numbers_in([flows]).tolist()
    if not amounts or not min(amounts) < 0 < max(amounts):
        raise Failure(NUM, "the payments do not go both ways")
    if guess <= -1:
        raise Failure(NUM, "the guess is -100 % or less")

    def worth(discount: float) -> float:
        return total(np.array([amount / power(1 / discount, period) for period, amount in enumerate(amounts)]))

    discount = _secant(worth, 1 / (1 + guess), 1)
    if discount is not None and discount > 0:
        guess = 1 / discount - 1
        if isinstance(guess, float):
            return guess
    # The oracle goes on to the true root. So do doubles where the secant fails, since Excel's may not.
    return _rate_at_which_zero(lambda rate: _discounted(rate, amounts), guess)


@function("RATE", empty_is_default=True)
def rate_per_period(
    periods: Number,
    payment: Number,
    present: Number,
    future: Number = 0.0,
    at_start: Number = 0.0,
    guess: Number = 0.1,
) -> float:
    """The rate at which equal payments turn a present sum into a future one."""
    if periods <= 0:
        raise Failure(NUM, "there are no periods")

    def balance(rate: float) -> float:
        if rate <= -1:
            raise Failure(NUM, "the rate is -100 % or less")
        return future - future_value(rate, periods, payment, present, at_start)

    rate = _secant(balance, guess, -1)
    if rate is None:
        raise Failure(NUM, "no rate that balances the payments is found from this guess")
    if isinstance(rate, float):
        return rate
    return _rate_at_which_zero(
        lambda rate: payment_per_period(rate, periods, present, future, at_start) - payment, rate
    )
