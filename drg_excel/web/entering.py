"""Change a set of inputs by what a user types or pastes. The result is the whole new set, validated."""

from collections.abc import Mapping, Sequence

from drg_excel.addresses import Cell
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binding
from drg_excel.inputs.reading.typed import Typed
from drg_excel.reports.as_json import JsonObject
from drg_excel.values import ExcelError, Scalar
from drg_excel.web.workbook import Workbook


def entered(workbook: Workbook, inputs: Mapping[str, object], more: Mapping[str, object], *warnings: str) -> JsonObject:
    """`more` goes over `inputs`. Only the warnings that it causes are given. Raises InputError."""
    binder = workbook.calculator.binder
    earlier = binder.enter(inputs).notices
    binding = workbook.given(binder.merged(inputs, more)).binding
    fresh = [workbook.without_path(warning) for warning in binding.notices if warning not in earlier]
    by_address = {workbook.contents.address(cell): value for cell, value in _changes(workbook, binding).items()}
    return {"inputs": by_address, "warnings": [*map(workbook.without_path, warnings), *fresh]}


def by_name(workbook: Workbook, binding: Binding) -> dict[str, object]:
    """For a scenario file: names outlast a rearranged sheet, where addresses do not."""
    contents, changes = workbook.contents, _changes(workbook, binding)
    unnamed, named = dict(changes), dict[str, object]()
    for name, area, _ in workbook.editable.named:
        if any(map(area.holds, unnamed)):
            values = [changes.get(cell, contents.saved(cell)) for cell in area.cells()]
            rows = [values[start : start + area.width] for start in range(0, area.size, area.width)]
            while rows and all(value is None for value in rows[-1]):
                rows.pop()
            named[name] = values[0] if area.size == 1 else rows
            unnamed = {cell: value for cell, value in unnamed.items() if not area.holds(cell)}
    return named | {contents.address(cell): value for cell, value in unnamed.items()}


def laid_from(workbook: Workbook, corner: Cell, rows: Sequence[Sequence[Typed | None]]) -> dict[str, object]:
    laid: dict[str, object] = {}
    for down, row in enumerate(rows):
        for across, text in enumerate(row):
            if text is None:
                continue
            cell = Cell(corner.sheet, corner.row + down, corner.column + across)
            address = workbook.contents.address(cell)
            if cell not in workbook.editable:
                raise InputError(f"{text.where}: {text!r:.60} would go into {address}, which is not an input.")
            laid[address] = text
    return laid


def _changes(workbook: Workbook, binding: Binding) -> dict[Cell, Scalar]:
    """In the order of the sheets, without those that equal the workbook's own constants."""
    changes: dict[Cell, Scalar] = {}
    for cell in sorted(binding.cells):
        value, saved = binding.cells[cell], workbook.contents.saved(cell)
        if (type(value), value) != (type(saved), saved) or workbook.model.index.at(cell):
            if isinstance(value, ExcelError):  # JSON would turn it into text
                raise InputError(f"{workbook.contents.address(cell)}: the page cannot enter the error value {value}.")
            changes[cell] = value
    return changes
