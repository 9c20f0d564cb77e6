"""Numbers that look like inputs, and that no formula reads."""

from collections.abc import Iterator

from drg_excel.addresses import Cell
from drg_excel.engine.grids import Places, saved_grid
from drg_excel.engine.run.calculation import Calculation
from drg_excel.inputs.binding.input_cells import mentioned_areas, validated_areas
from drg_excel.inputs.binding.labels import label_of
from drg_excel.inputs.binding.named import named_areas
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.wording import shortened, shown


def find(calculation: Calculation) -> Iterator[Finding]:
    """Find unread numbers that have a name or a rule of their own, or stand in a list of inputs that are read."""
    model, contents = calculation.model, calculation.model.contents
    if not model.blocks or any(block.formula.shape.info.has_dynamic_references for block in model.blocks):
        return
    places, mentioned = Places(saved_grid(contents)), mentioned_areas(model)
    is_read = places.inside(mentioned)

    def is_number(cell: Cell) -> bool:
        return cell.row > 0 and type(contents.saved(cell)) is float and model.index.at(cell) is None

    def is_labelled(cell: Cell) -> bool:
        return (
            is_number(cell) and cell.column > 1 and type(contents.saved(cell._replace(column=cell.column - 1))) is str
        )

    singly = {area.first for area in mentioned if area.size == 1 and area.sheet < len(contents.sheets)}
    listed = {cell for cell in singly if is_labelled(cell)}
    marked = {area.first for area in (*named_areas(model).values(), *validated_areas(contents)) if area.size == 1}
    between = {cell._replace(row=cell.row + 1) for cell in listed if cell._replace(row=cell.row + 2) in listed}
    for cell in sorted({*filter(is_number, marked), *filter(is_labelled, between)}):
        if not is_read[places.position(cell)]:
            label = shortened(label_of(model, cell.area), 80) or "It"
            detail = f"{label} is {shown(contents.saved(cell))}, and changing it changes no result"
            yield Finding(FindingKind.UNREAD_INPUT, contents.address(cell), detail)
