"""Cut a text at its delimiters."""

import re
from typing import Annotated, Final

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array, check_size
from drg_excel.functions.declaring.parameters import AnyScalar, Each, Logical, NearNumber, Table, Text, lengthened
from drg_excel.functions.rules import coercion
from drg_excel.values import NA, VALUE, ExcelError, Failure, Scalar

_NOT_FOUND: Final = ExcelError(NA, "the delimiter was not found")
_NO_FIELD: Final = ExcelError(NA, "this row has fewer fields than the longest")


def _to_switch(value: Scalar) -> bool:
    number = int(lengthened(coercion.to_number(value)))
    if number not in (0, 1):
        raise Failure(VALUE, "the option is neither 0 nor 1")
    return bool(number)


Switch = Annotated[bool, Each(_to_switch)]


def _texts(delimiters: Array | None) -> list[str]:
    return [] if delimiters is None else [coercion.to_text(value) for value in delimiters.flat()]


def _any_of(delimiters: list[str], ignore_case: bool) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, delimiters)), re.IGNORECASE if ignore_case else re.NOFLAG)


def _locate(
    text: str, delimiters: list[str], instance: float | None, ignore_case: bool, match_end: bool
) -> tuple[int, int] | None:
    """Where an occurrence starts and stops. A negative instance counts from the end."""
    count = 1 if instance is None else int(float(instance) // 1)
    if instance is not None and (not count or max(abs(count), min(map(len, delimiters))) > len(text) > 0):
        raise Failure(VALUE, "the text cannot hold that occurrence of the delimiter")
    if count < 0:
        span = _occurrence(text[::-1], [delimiter[::-1] for delimiter in delimiters], -count, ignore_case, match_end)
        return span and (len(text) - span[1], len(text) - span[0])
    return _occurrence(text, delimiters, count, ignore_case, match_end)


def _occurrence(
    text: str, delimiters: list[str], count: int, ignore_case: bool, match_end: bool
) -> tuple[int, int] | None:
    if "" in delimiters:
        return 0, 0
    spans = [found.span() for found in _any_of(delimiters, ignore_case).finditer(text)]
    if match_end:
        spans.append((len(text), len(text)))
    return spans[count - 1] if count <= len(spans) else None


@function("TEXTBEFORE", empty_is_default=True)
def text_before(
    text: Text,
    delimiter: Table,
    instance: NearNumber | None = None,
    ignore_case: Switch = False,
    match_end: Switch = False,
    if_not_found: AnyScalar = _NOT_FOUND,
) -> Scalar:
    """The part of a text before a given occurrence of a delimiter."""
    span = _locate(text, _texts(delimiter), instance, ignore_case, match_end)
    return text[: span[0]] if span else _or_empty_text(if_not_found)


@function("TEXTAFTER", empty_is_default=True)
def text_after(
    text: Text,
    delimiter: Table,
    instance: NearNumber | None = None,
    ignore_case: Switch = False,
    match_end: Switch = False,
    if_not_found: AnyScalar = _NOT_FOUND,
) -> Scalar:
    """The part of a text after a given occurrence of a delimiter."""
    span = _locate(text, _texts(delimiter), instance, ignore_case, match_end)
    return text[span[1] :] if span else _or_empty_text(if_not_found)


def _or_empty_text(value: Scalar) -> Scalar:
    return "" if value is None else value


@function("TEXTSPLIT", empty_is_default=True)
def split(
    text: Text,
    column_delimiter: Table | None = None,
    row_delimiter: Table | None = None,
    ignore_empty: Logical = False,
    ignore_case: Switch = False,
    pad_with: AnyScalar = _NO_FIELD,
) -> Array:
    """A text cut into columns and rows at its delimiters."""
    across, down = _texts(column_delimiter), _texts(row_delimiter)
    if not text or not across + down or "" in across + down:
        raise Failure(VALUE, "the text or a delimiter is empty")

    def cut(whole: str, delimiters: list[str]) -> list[str]:
        fields = _any_of(delimiters, ignore_case).split(whole) if delimiters else [whole]
        return [field for field in fields if field or not ignore_empty]

    rows = [fields for line in cut(text, down) if (fields := cut(line, across))]
    width = max(map(len, rows), default=0)
    check_size(len(rows), width)
    return Array.of([[*row, *[pad_with] * (width - len(row))] for row in rows])
