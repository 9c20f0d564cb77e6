"""Read a CSV of sheet, cell and value as a reference."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from drg_excel.addresses import parse_cell
from drg_excel.errors import InputError
from drg_excel.inputs.binding.targets import serial_number
from drg_excel.inputs.reading.layout import first_header
from drg_excel.inputs.reading.tables import Dialect, Row, TextTable
from drg_excel.inputs.reading.typed import Moment, read_value
from drg_excel.results.comparison import Origin, ReferenceSource
from drg_excel.values import Scalar
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.golden.entries import Entries, grid_of

_HEADINGS = (
    {"sheet", "worksheet", "sheet name", "tab"},
    {"cell", "address", "cell address", "ref"},
    {"value", "result", "reference", "expected"},
)
_ADVICE = "Give a golden, or a CSV whose rows are like Sheet1,B4,0.25."


class _Columns(NamedTuple):
    """Which fields hold what. Without a sheet field, a cell is written Sheet1!B4."""

    sheet: int | None
    cell: int
    value: int
    width: int


def read_value_list(
    path: Path, data: bytes, dialect: Dialect | None = None, *, date1904: bool = False
) -> ReferenceValues:
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{path}: this is a workbook. Make a golden of it with `drg-excel golden --source saved`.")
    table = TextTable(data, str(path), dialect, one_column=False)
    numbers: dict[str, int] = {}
    sheets: list[str] = []
    results: Entries = defaultdict(dict)
    spellings: Entries = defaultdict(dict)
    for line, columns in _body(table):
        try:
            sheet, (row, column), text = _entry(line, columns)
            if sheet.upper() not in numbers:
                numbers[sheet.upper()] = len(sheets)
                sheets.append(sheet)
            key = numbers[sheet.upper()], column
            if spellings[key].setdefault(row, text) != text:
                raise InputError("this cell is listed earlier with another value.")
            results[key][row] = _value(text, table, date1904)
        except InputError as problem:
            raise InputError(f"{path}, line {line.line}: {problem}") from None
    if not any(text for rows in spellings.values() for text in rows.values()):
        raise InputError(f"{path}: no values are found. {_ADVICE}")
    origin = Origin(ReferenceSource.CSV, "")
    return ReferenceValues(origin, sheets, grid_of(path, results), spellings=grid_of(path, spellings), files=(path,))


def _body(table: TextTable) -> Iterator[tuple[Row, _Columns]]:
    """Yield the rows of values. Comments are passed over, and headings may recur."""
    layout = first_header(table, lambda row: _from_headings(row.filled) or _from_values(row.filled))
    columns = None
    for row in layout.headless().rows() if layout else ():
        fields = row.filled
        if headed := _from_headings(fields):
            columns = headed
        elif (columns := columns or _from_values(fields)) and not _is_comment(fields):
            yield row, columns


def _is_comment(fields: list[str]) -> bool:
    return fields[0].startswith("#") and not any(parse_cell(field.rpartition("!")[2]) for field in fields)


def _from_headings(fields: list[str]) -> _Columns | None:
    sheet, cell, value = (
        next((index for index, field in enumerate(fields) if field.lower() in words), None) for words in _HEADINGS
    )
    return None if cell is None or value is None else _Columns(sheet, cell, value, len(fields))


def _from_values(fields: list[str]) -> _Columns | None:
    start = next(index for index, field in enumerate(fields) if field)
    if "!" in fields[start] and parse_cell(fields[start].rpartition("!")[2]):
        return _Columns(None, start, start + 1, start + 2)
    is_entry = len(fields) > start + 1 and parse_cell(fields[start + 1])
    return _Columns(start, start + 1, start + 2, start + 3) if is_entry else None


def _entry(row: Row, columns: _Columns) -> tuple[str, tuple[int, int], str]:
    if len(row.filled) > columns.width:
        raise InputError(f"the row has more than {columns.width} fields. Put quotes round a value with a comma in it.")
    fields = row.filled + [""] * columns.width
    sheet, _, address = fields[columns.cell].rpartition("!")
    sheet = sheet or ("" if columns.sheet is None else fields[columns.sheet])
    if len(sheet) > 2 and sheet[0] == sheet[-1] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    if not sheet or (place := parse_cell(address)) is None:
        raise InputError(f"the row does not name a sheet and one cell. {_ADVICE}")
    return sheet, place, fields[columns.value]


def _value(text: str, table: TextTable, date1904: bool) -> Scalar:
    value = read_value(text, table.notation)
    if isinstance(value, Moment):
        return serial_number(value, date1904=date1904)
    if isinstance(value, float) and math.isinf(value):
        raise InputError(f"{text} is too large for a cell.")
    return "" if value is None else value
