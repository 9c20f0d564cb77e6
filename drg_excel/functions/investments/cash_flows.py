"""The worth and the rate of return of uneven payments."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, pairwise
from typing import Final, TypeAlias

from drg_excel.functions.dates.serials import in_calendar
from drg_excel.functions.declaring.collecting import numbers_in, raise_first_error
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Number, Positive, StrictNumber, Table, UsedTable
from drg_excel.functions.rules.arithmetic import power
from drg_excel.functions.rules.work import note_work
from drg_excel.functions.stepping import refined_for_oracle
from drg_excel.values import DIV0, NUM, VALUE, Failure, is_number

_Flows: TypeAlias = list[tuple[float, int]]
"""Each amount, with its days after the first."""
_MOST_TRIALS: Final = 100


@function("MIRR")
def modified_rate(flows: UsedTable, finance_rate: Number, reinvestment_rate: Number) -> float:
    """The rate of return, if outlays are financed at one rate and returns are reinvested at another."""
    amounts = numbers_in([flows]).tolist()
    kind, last = type(finance_rate), len(amounts) - 1
    if last < 1 or min(amounts) >= 0 or -1 in (finance_rate, reinvestment_rate):
        raise Failure(DIV0, "there is no outlay, no second payment, or a rate of -100 %")
    outlays = returns = kind(0)
    for period, amount in enumerate(amounts):
        if amount < 0:
            outlays -= amount / power(1 + finance_rate, kind(period))
        else:
            returns += amount * power(1 + reinvestment_rate, kind(last - period))
    return power(returns / outlays, 1 / kind(last)) - 1


def _dated(amounts: Array, dates: Array, *, blank_is_zero: bool) -> _Flows:
    if amounts.size != dates.size:
        raise Failure(NUM, "there are not as many dates as payments")
    columns = []
    for array in (amounts, dates):
        raise_first_error(array)
        if not (array.number_mask() | (array.blank_mask() & blank_is_zero)).all():
            raise Failure(VALUE if blank_is_zero else NUM, "a payment or a date is not a number")
        columns.append([value if is_number(value) else 0.0 for value in array.data.ravel().tolist()])
    start = in_calendar(columns[1][0])
    return [(amount, in_calendar(date) - start) for amount, date in zip(*columns, strict=True)]


def _worth(rate: float, flows: _Flows) -> float:
    note_work(100 * len(flows))
    worth = 0.0
    for amount, days in flows:
        worth += amount / power(1 + rate, type(rate)(days) / 365)
    return worth


@function("XNPV")
def dated_present_value(rate: Positive, amounts: Table, dates: Table) -> float:
    """What payments on given dates are worth on the first of them."""
    flows = _dated(amounts, dates, blank_is_zero=False)
    if any(days < 0 for _, days in flows):
        raise Failure(NUM, "a date is before the first")
    return _worth(rate, flows)


def _trial_rates(guess: float) -> Iterator[tuple[float, float]]:
    """Intervals outwards from 0: up by doubling, then down by halving what is left to -100 %."""
    step, zero = abs(guess) or guess + 1e-5, guess * 0
    rising = [zero, *(step * 2**trial for trial in range(_MOST_TRIALS if guess >= 0 else 0))]
    falling = [zero, -step] if step < 1 else []
    while falling and falling[-1] > -1 + 1e-15:
        falling.append((falling[-1] - 1) / 2)
    return chain(pairwise(rising), pairwise(falling))


def _bracket(balance: Callable[[float], float], guess: float) -> list[float]:
    at_zero = balance(guess * 0)
    for inner, outer in _trial_rates(guess):
        with suppress(Failure, ZeroDivisionError):
            if (found := balance(outer)) * at_zero <= 0 and found != at_zero:
                return sorted((inner, outer))
    raise Failure(NUM, "no rate on the guess's side of zero balances the payments")


@function("XIRR", empty_is_default=True)
def dated_rate(amounts: Table, dates: Table, guess: StrictNumber = 0.1) -> float:
    """The yearly rate at which payments on given dates are worth nothing. Like Excel's, it stops at about 8 digits."""
    flows = _dated(amounts, dates, blank_is_zero=True)
    first, years = flows[0][0], max(days for _, days in flows) / 365
    flows = [flow for flow in flows if flow[0]]
    if years <= 0 or not flows or not min(flows)[0] < 0 < max(flows)[0]:
        raise Failure(NUM, "the payments do not go both ways, or no date is after the first")
    # Excel bisects, as rustsheet measured. It takes the first payment's sign for that of the worth at too high a
    # rate, and so ends beside 0 if that payment is 0.
    balance = partial(_worth, flows=flows)
    low, high = _bracket(balance, guess)
    side = first if isinstance(guess, float) else balance(high)
    negligible = 2e-8 * max(abs(amount) for amount, _ in flows) * max(years, 1)
    for _ in range(2 * _MOST_TRIALS):
        half = (high - low) / 2
        worth = balance(rate := high - half)
        if half < 5e-9 + 1e-8 * abs(rate) and (abs(worth) < negligible or not side):
            return refined_for_oracle(rate, balance)
        low, high = (low, rate) if worth * side >= 0 else (rate, high)
    raise Failure(NUM, "no rate balances the payments")
