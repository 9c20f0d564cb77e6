"""The text that labels a cell on its sheet."""

from collections.abc import Callable
from typing import TypeAlias

from drg_excel.addresses import LAST_COLUMN, Area, Cell
from drg_excel.engine.model import Model
from drg_excel.inputs.reading.units import is_unit, with_unit
from drg_excel.values import Scalar

_COLUMNS_SEARCHED, _ROWS_SEARCHED, _WIDEST_GAP = 12, 48, 2

ValueAt: TypeAlias = Callable[[Cell], Scalar]


def label_of(model: Model, area: Area, value_at: ValueAt | None = None) -> str:
    """Return the label with its unit, or nothing where the text around the cells may belong to others.

    `value_at` gives a scenario's values, which may set a label or a unit. By default they are the saved ones.
    """
    value_at, cell = value_at or model.contents.saved, area.first
    if area.height > 1:
        return _column_heading(model, cell, value_at) if area.width == 1 else ""
    label, is_nearest = row_label(model, cell, value_at)
    if not is_nearest:
        # In a table, the row reaches the cell unbroken, and the column before it has a heading too.
        before = cell._replace(column=cell.column - 1)
        if not label or area.width > 1 or value_at(before) is None or not _column_heading(model, before, value_at):
            return ""
        heading = _column_heading(model, cell, value_at)
        return heading and f"{label}: {heading}"
    if label and area.right + 2 <= LAST_COLUMN:
        unit, beyond = (value_at(cell._replace(column=area.right + step)) for step in (1, 2))
        # Before a number, a symbol such as K or s may be that number's label.
        if isinstance(unit, str) and is_unit(unit.strip()) and not isinstance(beyond, float):
            return with_unit(label, unit.strip())
    return label


def text_of(value: Scalar) -> str:
    """Return text with single spaces, and nothing for any other value."""
    return " ".join(value.split()) if isinstance(value, str) else ""


def row_label(model: Model, cell: Cell, value_at: ValueAt) -> tuple[str, bool]:
    """Return the text that begins the cell's stretch of its row, and whether no other value stands between them."""
    columns = range(cell.column - 1, max(cell.column - 1 - _COLUMNS_SEARCHED, 0), -1)
    values = [value_at(cell._replace(column=column)) for column in columns]
    texts, is_nearest = list[str](), True
    is_far = values[: _WIDEST_GAP + 1] == [None] * (_WIDEST_GAP + 1)
    for step, (column, value) in enumerate(zip(columns, values, strict=True)):
        here, text = cell._replace(column=column), text_of(value)
        if value is None and (texts or not is_nearest):
            if is_far and any(further is not None for further in values[step:]):
                return "", True  # far off, and among other things: it may head another table
            break
        is_calculated = model.index.at(here) and not is_unit(text)
        if text and not is_calculated:
            texts.insert(0, text)
        elif value is not None:
            if is_nearest and texts and texts[0].endswith((":", "=")):
                break
            texts, is_nearest = [], False
    words = [text.rstrip(":= ") for text in texts]
    return " ".join(filter(None, words if is_nearest else words[:1])), is_nearest


def _column_heading(model: Model, cell: Cell, value_at: ValueAt) -> str:
    """Return the text that tops the cell's unbroken column of numbers or formulas."""
    for row in range(cell.row - 1, max(cell.row - 1 - _ROWS_SEARCHED, 0), -1):
        value = value_at(here := cell._replace(row=row))
        if not isinstance(value, float | bool) and not model.index.at(here):
            text, above = text_of(value), text_of(value_at(here._replace(row=row - 1))) if row > 1 else ""
            return with_unit(above, text) if above and is_unit(text) else text
    return ""
