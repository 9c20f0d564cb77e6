"""What the financial functions that go step by step share."""

from collections.abc import Callable
from typing import Any, Final

from drg_excel.errors import Unsupported
from drg_excel.functions.distributions.twins.iteration import not_converged
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.functions.rules.work import note_work

_MOST_PERIODS: Final = 100_000


def periods_from(first: int, stop: int) -> range:
    if stop - first > _MOST_PERIODS:
        raise Unsupported(f"going through more than {_MOST_PERIODS:,} periods is over the limit")
    note_work(100 * max(stop - first, 0))
    return range(first, stop)


def refined_for_oracle(rate: float, balance: Callable[[Any], Any]) -> float:
    """The rate at which Excel's iteration stops short; but under the oracle, the true root that lies next to it."""
    if isinstance(rate, float):
        return rate
    try:
        return mpmath.findroot(balance, (rate, rate + 1e-9))
    except (ValueError, ZeroDivisionError):
        raise not_converged("a rate of return") from None
