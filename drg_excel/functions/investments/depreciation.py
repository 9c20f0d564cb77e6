"""How an asset's cost is written off, down to its salvage value. The edge cases are as DnaCalc measured them."""

import math
from decimal import ROUND_HALF_UP

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Logical, NearInteger, NotNegative, Number, Positive
from drg_excel.functions.rules.arithmetic import fifteen_digits, power
from drg_excel.functions.rules.calendar import date_of
from drg_excel.functions.securities.day_counts import Basis, Day, DayCount, days_in_year
from drg_excel.functions.stepping import periods_from
from drg_excel.values import NUM, Failure


def _check(are_valid: bool) -> None:
    if not are_valid:
        raise Failure(NUM, "an amount, a factor or a period is out of range")


def _rounded(number: float, places: int = 0) -> float:
    units = int(fifteen_digits(number).scaleb(places).to_integral_value(ROUND_HALF_UP))
    return type(number)(units) / int(10**places)


@function("SLN")
def straight_line(cost: Number, salvage: Number, life: Number) -> float:
    """The depreciation of each period, if it is the same in all."""
    return (cost - salvage) / life


@function("SYD")
def sum_of_years(cost: Number, salvage: Number, life: Number, period: Number) -> float:
    """The depreciation of a period, by the sum of the years' digits."""
    _check(salvage >= 0 and 0 < period <= life)
    return (cost - salvage) * (life + 1 - period) / (life * (life + 1) / 2)


@function("DB", empty_is_default=True)
def fixed_declining(cost: Number, salvage: Number, life: Number, period: Number, months: NearInteger = 12) -> float:
    """The depreciation of a year, at a fixed rate of three decimals. The first year has so many months."""
    _check(min(cost, salvage) >= 0 and min(life, period) > 0 and 1 <= months <= 12)
    _check(int(period) <= int(life) + (months < 12))
    if not cost:
        return cost
    rate = _rounded(1 - power(salvage / cost, 1 / life), 3)
    amount = cost * rate * (type(cost)(months) / 12)
    book = cost - amount
    for _ in periods_from(1, int(min(period, life))):
        amount = book * rate
        book -= amount
    return book / 12 * rate * (12 - months) if int(period) > int(life) else amount


def _declining(cost: float, salvage: float, rate: float, period: float) -> float:
    book = cost * power(max(1 - rate, rate * 0), period - 1) if period > 1 else cost
    return max(min(book * rate, book - salvage), 0.0)


@function("DDB", empty_is_default=True)
def double_declining(cost: Number, salvage: Number, life: Number, period: Number, factor: Number = 2.0) -> float:
    """The depreciation of a period, at a multiple of the straight-line rate on what is left."""
    _check(min(cost, salvage) >= 0 and 0 < period <= life and factor > 0)
    return _declining(cost, salvage, factor / life, period)


@function("VDB", empty_is_default=True)
def variable_declining(
    cost: Number,
    salvage: Number,
    life: Number,
    start: Number,
    end: Number,
    factor: Number = 2.0,
    no_switch: Logical = False,
) -> float:
    """The depreciation between two times, as DDB's, but changing to a straight line once that gives more."""
    _check(min(cost, salvage, factor) >= 0 and 0 <= start <= end <= life and life > 0)
    if start == end or not no_switch:
        return end - start and _switching(cost, salvage, life, start, end, factor / life)
    written_off = 0.0
    for year in periods_from(int(start), math.ceil(end)):
        amount = _declining(cost, salvage, factor / life, type(cost)(year + 1))
        written_off += amount * (1 - max(year + 1 - end, 0)) - amount * max(start - year, 0)
    return written_off


def _switching(cost: float, salvage: float, life: float, start: float, end: float, rate: float) -> float:
    """Do VDB with the switch. The fraction of `start` is written off first, and whole periods count from there."""
    at_first, straight = min(cost * rate, cost - salvage), (cost - salvage) / life
    if cost >= salvage and straight > at_first:
        return straight * (end - start)
    book, written_off = cost - max(at_first, 0) * (start % 1), 0.0
    for step in periods_from(-int(start), math.ceil(end - start)):
        declining, left, wanted = book * rate, book - salvage, end - start - max(step, 0)
        if declining <= left and declining < (straight := left / (life - start - step)):
            return written_off + straight * wanted
        book -= min(declining, left)
        if step >= 0:
            written_off += min(declining, left) * min(wanted, 1)
    return written_off


def _first_share(cost: float, purchased: int, first_end: int, salvage: float, basis: int) -> float:
    """The first period in years. Counting actual days, 29 February is taken for the 28th."""
    _check(purchased <= first_end and salvage <= cost and basis != 2)
    count = DayCount(basis, type(cost))
    start, end = (day - (basis in (1, 3) and date_of(day)[1:] == (2, 29)) for day in (purchased, first_end))
    return count.days(start, end) / (days_in_year(start) if basis == 1 else count.year(start, end))


@function("AMORLINC", empty_is_default=True)
def french_linear(
    cost: Positive,
    purchased: Day,
    first_end: Day,
    salvage: NotNegative,
    period: NotNegative,
    rate: Positive,
    basis: Basis = 0,
) -> float:
    """The depreciation of a period, counted from 0, by the French straight-line method."""
    first = cost * (rate * (_first_share(cost, purchased, first_end, salvage, basis) or 1))
    if not period or cost == salvage:
        return min(first, cost - salvage)
    return (
        cost * rate
        if period < 1
        else max(min(cost - salvage - first - (int(period) - 1) * cost * rate, cost * rate), 0)
    )


@function("AMORDEGRC", empty_is_default=True)
def french_declining(
    cost: Positive,
    purchased: Day,
    first_end: Day,
    salvage: NotNegative,
    period: NotNegative,
    rate: Positive,
    basis: Basis = 0,
) -> float:
    """The depreciation of a period, counted from 0, by the French declining method, in whole units of money."""
    share, life = _first_share(cost, purchased, first_end, salvage, basis), 1 / float(rate)
    _check(life > 2)
    if life < 3 or 4 < life < 5:
        raise Unsupported("reports differ on Excel's AMORDEGRC for a life between 2 and 3 years, or 4 and 5")
    rate *= 1.5 if life < 5 else 2 if life <= 6 else 2.5
    amount = _rounded(min(cost * rate * (share or 1), cost - salvage))
    last, book = math.ceil(life) - (not share), cost
    if 0 < period < 1 or period >= last:
        return 0.0
    for year in periods_from(1, int(period) + 1):
        book -= amount
        amount = 0.0 if book < salvage else book * {2: 0.5, 1: 1}.get(last - year, rate)
    return _rounded(amount)
