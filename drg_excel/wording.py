"""Counts, values and errors as the reports put them."""

import math

from drg_excel.formula.printer import literal
from drg_excel.values import Scalar

_LONGEST_TEXT = 200


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def share(part: int, whole: int) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{1000 * part // max(whole, 1) / 10:g} %"


def percent(change: float | None) -> str:
    return "" if change is None else f"{100 * change:{'+,.0f' if 1 <= abs(change) < 1e6 else '+.3g'}} %"


def shown(value: Scalar) -> str:
    """With every digit, and with text in quotes."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "(empty)" if value is None else shortened(literal(value))


def shortened(text: str, length: int = _LONGEST_TEXT) -> str:
    return text if len(text) <= length else f"{text[: length - 3]}..."


def error_size(error: float) -> str:
    return "infinite" if math.isinf(error) else f"{error:.1e}" if error else "0"
