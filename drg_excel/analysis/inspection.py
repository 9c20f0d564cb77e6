"""Gather what `inspect` tells of a workbook."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from drg_excel.analysis.findings import find_all
from drg_excel.engine.grids import Places, saved_grid
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.inputs.overview import Item, find_inputs, find_lambdas, find_outputs, find_problems, functions_used
from drg_excel.results.inspection import InspectedCells, Inspection, SheetFacts, UnsupportedFormulas
from drg_excel.wording import counted


def inspect(name: str, calculation: Calculation) -> Inspection:
    """Describe a workbook from a whole calculation, which alone shows its values and all that is unsupported."""
    model, contents = calculation.model, calculation.model.contents
    problems = find_problems(model, calculation.unsupported)
    return Inspection(
        book=name,
        saved_by=contents.provenance.application,
        doubt=contents.provenance.objection,
        notes=list(_notes(model)),
        sheets=list(_sheets(model)),
        inputs=[_with_value(calculation, item) for item in find_inputs(model)],
        outputs=[_with_value(calculation, item) for item in find_outputs(model)],
        lambdas=find_lambdas(model),
        functions=functions_used(model),
        findings=find_all(calculation),
        unsupported=[UnsupportedFormulas(one.reason, one.size, contents.address(one.first)) for one in problems],
    )


def _sheets(model: Model) -> Iterator[SheetFacts]:
    formulas: Counter[int] = Counter()
    for block in model.blocks:
        formulas[block.area.sheet] += block.area.size
    places = Places(saved_grid(model.contents))
    is_constant = ~places.inside(block.footprint for block in model.blocks)
    constants = np.bincount(places.sheets[is_constant], minlength=len(model.contents.sheets)).tolist()
    for number, sheet in enumerate(model.contents.sheets):
        yield SheetFacts(sheet.name, sheet.state, formulas[number], constants[number])


def _with_value(calculation: Calculation, item: Item) -> InspectedCells:
    name, area, label = item
    value = calculation.store.peek(area.first) if area.size == 1 else None
    return InspectedCells(name or None, calculation.model.contents.address(area), area.size, label, value)


def _notes(model: Model) -> Iterator[str]:
    contents, settings = model.contents, model.contents.settings
    if contents.has_macros:
        yield "It has macros. Only pure functions that formulas call are calculated, from their source."
    if settings.manual_calculation:
        yield "Calculation is set to manual, so the saved results may be out of date."
    if settings.iterate:
        yield f"Circular references are iterated, up to {counted(settings.iterate_count, 'time')}."
    if settings.date1904:
        yield "Dates count from 1904."
    if count := sum(block.area.size for block in model.blocks if block.formula.info.volatile):
        yield f"Reading the clock or drawing random numbers: {counted(count, 'formula')}."
    if count := sum(block.area.size for block in model.blocks if block.formula.info.external):
        yield f"Linked to another file: {counted(count, 'formula')}."
