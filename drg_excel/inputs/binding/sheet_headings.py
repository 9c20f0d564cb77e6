"""What a sheet says of the unit of an input: in the labels around the cell, and in its number format."""

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.errors import Refusal
from drg_excel.inputs.binding.input_cells import is_read
from drg_excel.inputs.binding.labels import text_of
from drg_excel.inputs.reading.units import is_unit, unit_in, with_unit
from drg_excel.xlsx.reading.styles import is_percentage, styles_of

_ROWS_SEARCHED, _COLUMNS_SEARCHED = 2000, 3


def format_of(model: Model, cell: Cell) -> str:
    try:
        return styles_of(model.contents).of(cell).format_code
    except Refusal:  # damaged styles show nothing
        return "General"


def shows_percentages(model: Model, cell: Cell) -> bool:
    try:
        styles = styles_of(model.contents)
        return styles.has_percentages and is_percentage(styles.of(cell).format_code)
    except Refusal:
        return False


def sheet_heading(model: Model, area: Area) -> str:
    """Return the label that states the unit of these cells, or else their nearest label."""
    first = area.first
    label = _row_label(model, first) if area.height == 1 else ""
    beside = first._replace(column=area.right + 1)
    if area.height == 1 and is_unit(unit := _text(model, beside)) and not is_read(model, beside.area):
        label = with_unit(label, unit)
    labels = [label, _column_heading(model, first)]
    return next((one for one in labels if any(unit_in(one))), label or labels[1])


def _text(model: Model, cell: Cell) -> str:
    return text_of(model.contents.saved(cell)) if min(cell.row, cell.column) > 0 else ""


def _joined(model: Model, nearest: Cell, further: Cell) -> str:
    """Return a label with its unit, which may have a cell of its own between the label and the value."""
    text, label = _text(model, nearest), _text(model, further)
    if label and is_unit(text):
        return label if is_read(model, nearest.area) else with_unit(label, text)
    return text


def _row_label(model: Model, cell: Cell) -> str:
    for column in range(cell.column - 1, max(cell.column - 1 - _COLUMNS_SEARCHED, 0), -1):
        here = cell._replace(column=column)
        if model.contents.saved(here) is not None:
            return _joined(model, here, here._replace(column=column - 1))
    return ""


def _column_heading(model: Model, cell: Cell) -> str:
    """Return the nearest text above. Over a labelled cell, an empty row ends the search."""
    is_labelled = bool(_row_label(model, cell))
    for row in range(cell.row - 1, max(cell.row - 1 - _ROWS_SEARCHED, 0), -1):
        here = cell._replace(row=row)
        if _text(model, here):
            return _joined(model, here, here._replace(row=row - 1))
        if is_labelled and model.contents.saved(here) is None and not _row_label(model, here):
            break
    return ""
