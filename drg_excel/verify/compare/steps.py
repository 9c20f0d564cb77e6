"""Calculate one formula at a time, from precedents that are given rather than calculated."""

from collections.abc import Iterable
from contextlib import suppress

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.grids import Grid, by_sheet, overlaid
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Unsupported


def steps_from(
    results: Grid, chosen: Iterable[Cell], doubles: Calculation, arithmetic: Arithmetic
) -> dict[Cell, Value]:
    """What each cell's formula gives if every other has one of these results, or else that of `doubles`."""
    model, count = doubles.model, len(doubles.model.contents.sheets)
    sheets = (Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN) for sheet in range(count))
    ours = {(area.sheet, index): column for area in sheets for index, column in doubles.store.columns_in(area)}
    stepper = Calculation(model, arithmetic, doubles.saved)
    stepper.stand_on(by_sheet(overlaid(ours, results), count), doubles.sheets)
    steps: dict[Cell, Value] = {}
    with stepper.running():
        for cell in chosen:
            if block := model.index.at(cell):
                with suppress(Unsupported):
                    code = model.code(block, arithmetic)
                    steps[cell] = stepper.evaluate(code, block.anchor_of(cell), block.formula.slots)
    return steps
