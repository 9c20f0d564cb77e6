"""One scenario as a table: a name and its value on each row, or names across a header with their values below."""

import itertools
import re
from collections.abc import Callable
from functools import partial

from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs.reading.headings import name_in, nearest_name
from drg_excel.inputs.reading.layout import TableLayout, first_header
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import Typed, looks_numeric
from drg_excel.notices import notice

_NAME_HEADINGS = {"name", "input", "cell", "parameter", "key", "variable", "address"}
_VALUE_HEADINGS = {"value", "values"}


def inputs_in(table: Table, model: Model | None) -> dict[str, object]:
    is_name = _could_be_name if model is None else partial(_is_name, model)
    layout = first_header(table, lambda row: _has_name_and_value(row) or not _is_title(row, is_name, model))
    if layout is None:
        if pairs := [row for row in table if len(row.filled) > 1]:
            _note_titles(table, pairs)
            return _down(table, pairs, model)  # so that the first unknown name is refused as such
        raise InputError(f"{table.name}: no inputs are found. Write a name and a value on each row.")
    _note_titles(table, layout.titles())
    header, rows = layout.header, list(layout.rows())
    if _has_name_and_value(header):
        if not rows:
            raise InputError(f"{table.name}: there are no rows below the header.")
        return _down(table, rows, model, [heading.lower() for heading in header.filled])
    if _is_header([header, *rows], is_name):
        return _across(layout, rows, model)
    return _down(table, [header, *rows], model)


def _has_name_and_value(row: Row) -> bool:
    headings = {heading.lower() for heading in row.filled}
    return bool(_NAME_HEADINGS & headings and _VALUE_HEADINGS & headings)


def _note_titles(table: Table, titles: list[Row]) -> None:
    """A title of several fields may be a misspelt name and its text."""
    table.notices += [
        notice("above-header", f"{table.where(row)}: {row.filled[0]!r} is taken as a title, and sets no cell.")
        for row in titles
        if len(row.filled) > 1
    ]


def _could_be_name(text: str) -> bool:
    return re.fullmatch(r"(?i)(?!TRUE$|FALSE$)(?:.+!)?(?:[^\W\d]|\$)[\w.$:]*", text) is not None


def _is_name(model: Model, text: str) -> bool:
    return name_in(model, text) is not None


def _is_title(row: Row, is_name: Callable[[str], bool], model: Model | None) -> bool:
    """A misspelt input is no title: it must be refused."""
    first, *others = row.filled
    if any(map(is_name, row.filled)) and (model or is_name(first)):
        return False
    if model and nearest_name(model, first, cutoff=0.8):
        return False
    return not any(map(looks_numeric, others))


def _is_header(rows: list[Row], is_name: Callable[[str], bool]) -> bool:
    """True if the names run across the first row, and not down the first column."""
    first, *others = rows[0].filled
    if len(rows) < 2 or any(map(looks_numeric, others)):
        return False
    if not others:
        return len(rows[0].fields) == 1 or not is_name(rows[1].filled[0])
    across = sum(map(is_name, others)) / len(others)
    down = sum(is_name(row.filled[0]) for row in rows[1:]) / (len(rows) - 1)
    return bool(first) and across > down


def _down(table: Table, rows: list[Row], model: Model | None, headings: list[str] | None = None) -> dict[str, object]:
    """More values on a row fill a range, and so do further rows without a name. Columns such as "unit" are notes."""
    headings = headings or ["name", "value"]
    name_column = next(index for index, heading in enumerate(headings) if heading in _NAME_HEADINGS)
    start = next(index for index, heading in enumerate(headings) if heading in _VALUE_HEADINGS)
    stop = next((index for index, heading in enumerate(headings) if index > start and heading), None)
    grids: dict[str, list[list[Typed]]] = {}
    for row in rows:
        fields = table.typed(row)
        name = "".join(fields[name_column : name_column + 1])
        if name.startswith("#"):
            continue
        if name:
            _add(grids, name, model, table.where(row))
        elif not grids:
            raise InputError(f"{table.name}, line {row.line}: the row has no name.")
        next(reversed(grids.values())).append(fields[start:stop] or [Typed("", table.where(row))])
    return {name: _simplest(grid) for name, grid in grids.items()}


def _across(layout: TableLayout, rows: list[Row], model: Model | None) -> dict[str, object]:
    """More rows fill ranges, a column each."""
    table, header = layout.table, layout.header
    if len(rows) > 1:
        table.notices += layout.gap_notices(rows)
    grids: dict[str, list[list[Typed]]] = {}
    columns = itertools.zip_longest(table.typed(header), *map(table.typed, rows), fillvalue=Typed("", table.name))
    for name, *values in columns:
        while len(values) > 1 and not values[-1]:
            values.pop()
        if name:
            _add(grids, name, model, name.where)
            next(reversed(grids.values())).extend([value] for value in values)
        elif stray := next(filter(None, values), None):
            raise InputError(f"{stray.where}: {stray!r} has no name above it.")
    return {name: _simplest(grid) for name, grid in grids.items()}


def _add(grids: dict[str, list[list[Typed]]], name: str, model: Model | None, where: str) -> None:
    name = (model and name_in(model, name)) or name
    if name.upper() in map(str.upper, grids):
        raise InputError(f"{where}: {name} is given twice.")
    grids[Typed(name, where)] = []


def _simplest(grid: list[list[Typed]]) -> object:
    if len(grid) > 1 and any(len(row) > 1 for row in grid):
        return grid
    values = [value for row in grid for value in row]
    return values[0] if len(values) == 1 else values
