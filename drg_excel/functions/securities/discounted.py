"""Securities with one payment, at maturity: those sold at a discount, those that pay interest then, Treasury bills."""

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import NotNegative, Positive
from drg_excel.functions.rules.arithmetic import sqrt
from drg_excel.functions.rules.calendar import date_of, serial_of
from drg_excel.functions.securities.day_counts import Basis, Day, DayCount, check_order
from drg_excel.values import NUM, Failure


def _term(settlement: int, maturity: int, count: DayCount) -> tuple[float, float]:
    """The days to maturity, and those of a year."""
    check_order(settlement, maturity)
    return count.days(settlement, maturity), count.year(settlement, maturity)


def _positive(price: float) -> float:
    if price <= 0:
        raise Failure(NUM, "the discount leaves no price")
    return price


@function("DISC", empty_is_default=True)
def discount_rate(settlement: Day, maturity: Day, price: Positive, redemption: Positive, basis: Basis = 0) -> float:
    """The yearly discount, as a share of the redemption."""
    days, year = _term(settlement, maturity, DayCount(basis, type(price)))
    return (1 - price / redemption) * (year / days)


@function("INTRATE", "YIELDDISC", empty_is_default=True)
def interest_rate(settlement: Day, maturity: Day, price: Positive, redemption: Positive, basis: Basis = 0) -> float:
    """The yearly gain, as a share of the price."""
    days, year = _term(settlement, maturity, DayCount(basis, type(price)))
    return (redemption - price) / price * (year / days)


@function("PRICEDISC", empty_is_default=True)
def discounted_price(
    settlement: Day, maturity: Day, discount: Positive, redemption: Positive, basis: Basis = 0
) -> float:
    """The price of a security at a yearly discount."""
    days, year = _term(settlement, maturity, DayCount(basis, type(discount)))
    return redemption - discount * redemption * days / year


@function("RECEIVED", empty_is_default=True)
def received(settlement: Day, maturity: Day, investment: Positive, discount: Positive, basis: Basis = 0) -> float:
    """What a security that was bought at a yearly discount pays at maturity."""
    days, year = _term(settlement, maturity, DayCount(basis, type(discount)))
    return investment / _positive(1 - discount * days / year)


def _from_issue(issue: int, settlement: int, maturity: int, count: DayCount) -> tuple[float, float, float]:
    """The days to settlement and to maturity, and those of a year."""
    check_order(issue, settlement, maturity)
    return count.days(issue, settlement), count.days(issue, maturity), count.year(issue, settlement)


@function("PRICEMAT", empty_is_default=True)
def price_with_interest(
    settlement: Day, maturity: Day, issue: Day, rate: NotNegative, yield_: NotNegative, basis: Basis = 0
) -> float:
    """The price of a security that pays its interest at maturity."""
    past, term, year = _from_issue(issue, settlement, maturity, DayCount(basis, type(rate)))
    return (100 + term / year * rate * 100) / (1 + (term - past) / year * yield_) - past / year * rate * 100


@function("YIELDMAT", empty_is_default=True)
def yield_with_interest(
    settlement: Day, maturity: Day, issue: Day, rate: NotNegative, price: Positive, basis: Basis = 0
) -> float:
    """The yield of a security that pays its interest at maturity."""
    past, term, year = _from_issue(issue, settlement, maturity, DayCount(basis, type(rate)))
    paid = price / 100 + past / year * rate
    return (1 + term / year * rate - paid) / paid * (year / (term - past))


def _bill_days(settlement: int, maturity: int) -> int:
    year, month, day = date_of(settlement)
    if not settlement < maturity <= serial_of(year + 1, month, day):
        raise Failure(NUM, "maturity is not within a year after settlement")
    return maturity - settlement


@function("TBILLPRICE")
def bill_price(settlement: Day, maturity: Day, discount: Positive) -> float:
    """The price of a Treasury bill."""
    return _positive(100 * (1 - discount * _bill_days(settlement, maturity) / 360))


@function("TBILLYIELD")
def bill_yield(settlement: Day, maturity: Day, price: Positive) -> float:
    """The yield of a Treasury bill."""
    return (100 - price) / price * (type(price)(360) / _bill_days(settlement, maturity))


@function("TBILLEQ")
def bond_equivalent_yield(settlement: Day, maturity: Day, discount: Positive) -> float:
    """The yield of a bond that earns as much as a Treasury bill. Beyond half a year, it is compounded once."""
    days = _bill_days(settlement, maturity)
    if days <= 182:
        return 365 * discount / _positive(360 - discount * days)
    price, years = _positive(100 - discount * 100 * days / 360), type(discount)(days) / max(days, 365)
    return (sqrt(years * years - (2 * years - 1) * (1 - 1 / (price / 100))) - years) / (years - 0.5)
