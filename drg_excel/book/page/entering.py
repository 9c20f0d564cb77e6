"""Change a set of inputs by what a user types or pastes. The result is the whole new set, validated."""

from collections.abc import Mapping, Sequence

from drg_excel.addresses import Area, Cell
from drg_excel.book.page.editor import UNREAD, SheetEditor
from drg_excel.book.page.messages import page_notices
from drg_excel.errors import InputError
from drg_excel.inputs.reading.typed import Typed
from drg_excel.notices import Notice
from drg_excel.reports.as_json import JsonObject
from drg_excel.values import ExcelError, Scalar


def entered(
    editor: SheetEditor, inputs: Mapping[str, object], more: Mapping[str, object], *notices: Notice
) -> JsonObject:
    """Lay `more` over `inputs`. Only the notices that it causes are given. Raises InputError."""
    earlier = editor.binder.enter(inputs).notices
    cells, of_all = editor.binder.bind(editor.binder.merged(inputs, more))
    fresh = [*notices, *(one for one in of_all if one not in earlier and one.code != UNREAD)]
    editor.workspace.options.refuse_stops(fresh)
    by_address = {editor.contents.address(cell): value for cell, value in _changes(editor, cells).items()}
    return {"inputs": by_address, **page_notices(fresh)}


def by_name(editor: SheetEditor, cells: Mapping[Cell, Scalar]) -> dict[str, object]:
    """For a scenario file: names outlast a rearranged sheet, where addresses do not."""
    contents, changes = editor.contents, _changes(editor, cells)
    unnamed, named = dict(changes), dict[str, object]()
    for name, area, _ in editor.editable.named:
        if any(map(area.holds, unnamed)):
            values = [changes.get(cell, contents.saved(cell)) for cell in area.cells()]
            rows = [values[start : start + area.width] for start in range(0, area.size, area.width)]
            while rows and all(value is None for value in rows[-1]):
                rows.pop()
            named[name] = values[0] if area.size == 1 else rows
            unnamed = {cell: value for cell, value in unnamed.items() if not area.holds(cell)}
    return named | {contents.address(cell): value for cell, value in unnamed.items()}


def filled_inputs(editor: SheetEditor, inputs: Mapping[str, object], area: Area) -> list[Cell]:
    """The inputs in the area that hold something."""
    entered, saved = editor.binder.enter(inputs).cells, editor.contents.saved
    parts = filter(None, map(area.overlap, editor.editable.runs(area.sheet)))
    return [cell for part in parts for cell in part.cells() if entered.get(cell, saved(cell)) is not None]


def emptied(editor: SheetEditor, inputs: Mapping[str, object], area: Area) -> dict[str, object]:
    return dict.fromkeys(map(editor.contents.address, filled_inputs(editor, inputs, area)))


def laid_from(editor: SheetEditor, corner: Cell, rows: Sequence[Sequence[Typed | None]]) -> dict[str, object]:
    laid: dict[str, object] = {}
    for down, row in enumerate(rows):
        for across, text in enumerate(row):
            if text is None:
                continue
            cell = Cell(corner.sheet, corner.row + down, corner.column + across)
            address = editor.contents.address(cell)
            if cell not in editor.editable:
                raise InputError(f"{text.where}: {text!r:.60} would go into {address}, which is not an input.")
            laid[address] = text
    return laid


def _changes(editor: SheetEditor, cells: Mapping[Cell, Scalar]) -> dict[Cell, Scalar]:
    """In the order of the sheets, without those that equal the workbook's own constants."""
    changes: dict[Cell, Scalar] = {}
    for cell in sorted(cells):
        value, saved = cells[cell], editor.contents.saved(cell)
        if (type(value), value) != (type(saved), saved) or editor.model.index.at(cell):
            if isinstance(value, ExcelError):  # JSON would turn it into text
                raise InputError(f"{editor.contents.address(cell)}: the page cannot enter the error value {value}.")
            changes[cell] = value
    return changes
