"""One scenario as a table: a name and its value on each row, or names across a header with their values below."""

import itertools
import re
from collections.abc import Callable
from functools import partial

from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.reading.headings import bare, is_remarks, name_in, nearest_name, without_brackets
from drg_excel.inputs.reading.layout import TableLayout, above_header, first_header
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import Typed, looks_numeric
from drg_excel.inputs.reading.units import unit_stops, with_unit

_NAME_HEADINGS = {"name", "input", "cell", "parameter", "key", "variable", "address"}
_VALUE_HEADINGS = {"value", "values"}
_UNIT_HEADINGS = {"unit", "units"}


def inputs_in(table: Table, model: Model | None) -> dict[str, object]:
    is_name = _could_be_name if model is None else partial(_is_name, model)
    layout = first_header(table, lambda row: _has_name_and_value(row) or not _is_title(row, is_name, model))
    if layout is None:
        if pairs := [row for row in table if len(row.filled) > 1]:
            return _inputs_by_row(table, pairs, model)  # so that the first unknown name is refused as such
        raise InputError(f"{table.name}: no inputs are found. Write a name and a value on each row.")
    header, rows = layout.header, list(layout.rows())
    if _has_name_and_value(header):
        if not rows:
            raise InputError(f"{table.name}: there are no rows below the header.")
        return _inputs_by_row(table, rows, model, header.filled)
    if _is_header([header, *rows], is_name):
        return _inputs_by_column(layout, model)
    # A title of two fields may be a misspelt name and its text.
    table.notices += [above_header(table, row) for row in layout.titles() if len(row.filled) > 1]
    return _inputs_by_row(table, [header, *rows], model)


def _has_name_and_value(row: Row) -> bool:
    headings = set(map(bare, row.filled))
    return bool(_NAME_HEADINGS & headings and _VALUE_HEADINGS & headings)


def _could_be_name(text: str) -> bool:
    return re.fullmatch(r"(?i)(?!TRUE$|FALSE$)(?:.+!)?(?:[^\W\d]|\$)[\w.$:]*", text) is not None


def _is_name(model: Model, text: str) -> bool:
    return _name_of(model, text) is not None


def _name_of(model: Model, text: str) -> str | None:
    return name_in(model, text) or name_in(model, without_brackets(text))


def _is_title(row: Row, is_name: Callable[[str], bool], model: Model | None) -> bool:
    """Tell a title from a row of inputs. A misspelt input is no title: it must be refused."""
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


def _inputs_by_row(
    table: Table, rows: list[Row], model: Model | None, headings: list[str] | None = None
) -> dict[str, object]:
    """Read a name and its value from each row. More values, and further rows without a name, fill a range."""
    headings = headings or ["name", "value"]
    name_column = next(index for index, heading in enumerate(headings) if bare(heading) in _NAME_HEADINGS)
    start = next(index for index, heading in enumerate(headings) if bare(heading) in _VALUE_HEADINGS)
    unit_columns = [index for index, heading in enumerate(headings) if bare(heading) in _UNIT_HEADINGS]
    common_unit = headings[start].removeprefix(without_brackets(headings[start]))
    stated: dict[str, str] = {}
    stop = next((index for index, heading in enumerate(headings) if index > start and heading), None)
    grids: dict[str, list[list[Typed]]] = {}
    for row in rows:
        fields = table.typed(row)
        name = "".join(fields[name_column : name_column + 1])
        if name.startswith("#"):
            continue
        if name:
            unit = "".join(fields[at] for at in unit_columns if at < len(fields))
            stated[_add_input(grids, name, model, table.where(row))] = with_unit(name + common_unit, unit)
        elif not grids:
            raise InputError(f"{table.name}, line {row.line}: the row has no name.")
        next(reversed(grids.values())).append(fields[start:stop] or [Typed("", table.where(row))])
    return _checked(table, grids, stated, model)


def _inputs_by_column(layout: TableLayout, model: Model | None) -> dict[str, object]:
    """Read names from the header, and their values from below. More rows fill ranges, a column each."""
    table, header = layout.table, layout.header
    body = layout.body()
    rows = list(body.rows())
    table.notices += [*body.notices, *layout.gap_stops(rows if rows[1:] else [])]
    grids: dict[str, list[list[Typed]]] = {}
    stated: dict[str, str] = {}
    columns = itertools.zip_longest(table.typed(header), *map(table.typed, rows), fillvalue=Typed("", table.name))
    for name, *values in columns:
        while len(values) > 1 and not values[-1]:
            values.pop()
        if model and is_remarks(name) and not _is_name(model, name):
            continue
        if name:
            stated[_add_input(grids, name, model, name.where)] = name
            next(reversed(grids.values())).extend([value] for value in values)
        elif stray := next(filter(None, values), None):
            raise InputError(f"{stray.where}: {stray!r} has no name above it.")
    return _checked(table, grids, stated, model)


def _checked(
    table: Table, grids: dict[str, list[list[Typed]]], stated: dict[str, str], model: Model | None
) -> dict[str, object]:
    """Return the inputs. `stated` has each name with its unit, which is held against the sheet's."""
    if model and any(heading != without_brackets(heading) for heading in stated.values()):
        binder = Binder(model)
        claims = [
            binder.unit_claim(table.name, stated[name], binder.field(name).area, itertools.chain(*grid))
            for name, grid in grids.items()
            if not binder.field(name).holds_text
        ]
        table.notices += unit_stops(claims, one_quantity=False)
    return {name: _simplest(grid) for name, grid in grids.items()}


def _add_input(grids: dict[str, list[list[Typed]]], name: str, model: Model | None, where: str) -> str:
    name = (model and _name_of(model, name)) or name
    if name.upper() in map(str.upper, grids):
        raise InputError(f"{where}: {name} is given twice.")
    grids[Typed(name, where)] = []
    return name


def _simplest(grid: list[list[Typed]]) -> object:
    if len(grid) > 1 and any(len(row) > 1 for row in grid):
        return grid
    values = [value for row in grid for value in row]
    return values[0] if len(values) == 1 else values
