"""Results as text: CSV and JSON in which whatever is text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from drg_excel.wording import as_json, as_text

_RUNS_AS_FORMULA = re.compile(r"(?![-+][0-9.,]+(?:[eE][-+]?[0-9]+)?%?\Z)(?:\s*[-=+@＝＋－＠]|[\t\r\n])").match
# A spreadsheet may split fields at semicolons or tabs instead.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^ ').search


def csv_line(values: Iterable[Any]) -> str:
    """Without its line ending. Text that a spreadsheet would run gets an apostrophe before it."""
    return ",".join([repr(value).removesuffix(".0") if type(value) is float else _csv_field(value) for value in values])


def _csv_field(value: Any) -> str:
    if value is None:
        return ""
    text = as_text(value)
    if _RUNS_AS_FORMULA(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES(text) else text


def csv_lines(headings: Sequence[str], records: Iterable[Sequence[Any]]) -> Iterator[str]:
    yield csv_line(headings)
    yield from map(csv_line, records)


def json_lines(headings: Sequence[str], records: Iterable[Sequence[Any]]) -> Iterator[str]:
    return (as_json(dict(zip(headings, record, strict=True))) for record in records)


def with_ranges_spread(
    headings: Sequence[str], records: Iterable[Sequence[Any]], sizes: dict[str, int]
) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
    """A column for each cell of the ranges whose sizes are given, row by row: Name[1], Name[2] and so on."""
    if not sizes:
        return headings, records

    def spread(heading: str, value: Any) -> list[Any]:
        if heading not in sizes:
            return [value]
        return [one for row in value for one in row] if isinstance(value, list) else [value] * sizes[heading]

    numbered = [[f"{name}[{n + 1}]" for n in range(sizes[name])] if name in sizes else [name] for name in headings]
    rows = ([one for pair in zip(headings, record, strict=True) for one in spread(*pair)] for record in records)
    return [heading for group in numbered for heading in group], rows
