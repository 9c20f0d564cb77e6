"""Counts, values and errors as the reports put them."""

import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from drg_excel.formula.printer import literal
from drg_excel.values import ExcelError, Scalar

UNSUPPORTED = "#UNSUPPORTED"
"""Stands for a result that this program cannot calculate. It is no error of Excel's."""
DEFINE_REMEDY = ". Restate it as a LAMBDA, and give it with --define"
"""Follows the reason why a macro or an add-in's function is not calculated."""

_LONGEST_TEXT = 200
_FRAGILE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Advice(str):
    """A message whose remedy names a command-line option, with another for those who have no command line."""

    without_option: str


def with_option(cause: str, remedy: str, otherwise: str = "") -> str:
    message = Advice(cause + remedy)
    message.without_option = cause + otherwise
    return message


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def named_few(names: Sequence[str], most: int, total: int | None = None) -> str:
    """The first names, as in "A1, A2 and 7 more". `total` counts those that are not even given."""
    first = names[:most]
    more = (len(names) if total is None else total) - len(first)
    return f"{', '.join(first)} and {more:,} more" if more > 0 else ", ".join(first)


def first_lines(lines: Sequence[str], most: int, total: int | None = None, advice: str = "") -> list[str]:
    """The first lines, and one that counts the rest."""
    first = list(lines[:most])
    more = (len(lines) if total is None else total) - len(first)
    return [*first, f"... and {more:,} more{advice}"] if more > 0 else first


def sentences(parts: Iterable[str]) -> str:
    return " ".join(filter(None, parts))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def share(part: int, whole: int) -> str:
    """Write a share as a percentage, rounded down so that 100 % means all."""
    return f"{1000 * part // max(whole, 1) / 10:g} %"


def percent(change: float | None) -> str:
    return "" if change is None else f"{100 * change:{'+,.0f' if 1 <= abs(change) < 1e6 else '+.3g'}} %"


def shown(value: Scalar) -> str:
    """Write a value with every digit, and text in quotes. A character that looks like a space or nothing is named."""
    if value is None or isinstance(value, float):
        return as_text(value) or "(empty)"
    return shortened("".join(one if one.isprintable() else f"<U+{ord(one):04X}>" for one in literal(value)))


def as_text(value: Any) -> str:
    """A result as a table holds it. A number has the fewest digits that give back its bits."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, ExcelError):
        return UNSUPPORTED if value.unsupported else value.code
    if isinstance(value, list):
        return as_json(value)
    return "" if value is None else str(value)


as_json = json.JSONEncoder(default=as_text, allow_nan=False).encode


def plain(value: Scalar) -> object:
    """A result as JSON holds it: an error value is its code."""
    return as_text(value) if isinstance(value, ExcelError) else value


def visible(text: str) -> str:
    """Spell control codes and half characters out as escapes."""
    return text if text.isprintable() else _FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def shortened(text: str, length: int = _LONGEST_TEXT) -> str:
    return text if len(text) <= length else f"{text[: length - 3]}..."


def error_size(error: float) -> str:
    return "infinite" if math.isinf(error) else f"{error:.1e}" if error else "0"
