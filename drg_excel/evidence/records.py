"""Every cell's record as a row of CSV, in which nothing that a workbook says can turn into a formula."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from drg_excel import cells, limits
from drg_excel.engine.grids import CellValues
from drg_excel.values import Scalar
from drg_excel.verify.golden.format import spelt, value_of
from drg_excel.wording import visible

_STARTS_A_FORMULA = re.compile(r"\s*[-=+@＝＋－＠']|\s")
_LONGEST_FIELD = 8 * limits.FORMULA_CHARACTERS


class RecordRow(NamedTuple):
    sheet: str
    cell: str
    formula: str
    reference: str
    ours: str
    exact: str
    relative_error: str
    verdict: str
    reason: str


def inert(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet program might calculate it."""
    return "'" + visible(text) if _STARTS_A_FORMULA.match(text) else visible(text)


def field_of(value: Scalar) -> str:
    """Text always has the apostrophe, which tells '5 from 5, and empty text from no value."""
    if isinstance(value, str):
        return "'" + visible(value)
    return "" if value is None else spelt(value)


def value_in(field: str) -> Scalar:
    """Raises ValueError."""
    return field[1:] if field.startswith("'") else value_of(field) if field else None


def fields_of(*sides: CellValues) -> list[list[str]]:
    """The fields of values that stand side by side. They are mostly the same numbers, and each is spelt once."""
    values = CellValues(*map(np.concatenate, zip(*sides, strict=True)))
    fields, is_number = np.full(len(values.kinds), "", object), values.kinds == cells.NUMBER
    bits, which = np.unique(values.numbers[is_number].view(np.int64), return_inverse=True)
    fields[is_number] = np.array(list(map(field_of, bits.view(np.float64).tolist())), object)[which]
    others = np.flatnonzero(values.filled & ~is_number)
    fields[others] = np.array(list(map(field_of, values.take(others).tolist())), object)
    listed: list[list[str]] = fields.reshape(len(sides), -1).tolist()
    return listed


def write_table(path: Path, heading: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write("\ufeff")  # the byte-order mark tells Excel that it is UTF-8
        stream.writelines(map(_line, chain([heading], rows)))


def _line(row: Sequence[str]) -> str:
    """As the csv module would write it, in a third of the time. No field holds a carriage return: see `visible`."""
    line = ",".join(row)
    if '"' in line or "\n" in line or line.count(",") >= len(row):
        line = ",".join(
            ['"' + one.replace('"', '""') + '"' if "," in one or '"' in one or "\n" in one else one for one in row]
        )
    return line + "\n"


def read_rows(path: Path) -> Iterator[RecordRow]:
    """Raises ValueError."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_FIELD))
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.reader(stream)
        try:
            if tuple(next(reader, ())) != RecordRow._fields:
                raise ValueError("its first line is not the heading")
            yield from map(RecordRow._make, reader)
        except (csv.Error, TypeError):
            raise ValueError(f"line {reader.line_num} is not a record") from None
