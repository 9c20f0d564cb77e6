"""A workbook's overview as the plain data that `inspect` prints."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from drg_excel.analysis.findings import find_all
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.grids import Places, saved_grid
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.inputs.overview import Item, find_inputs, find_lambdas, find_outputs, find_problems, functions_used
from drg_excel.reports.as_json import VERSION, JsonObject
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.wording import counted, plain


def inspection(verifier: Verifier) -> JsonObject:
    """The workbook is calculated, for its outputs' values and for what only that shows to be unsupported."""
    model, contents = verifier.model, verifier.model.contents
    calculation = verifier.calculate({}, DOUBLES)
    problems = find_problems(model, calculation.unsupported)
    return {
        "version": VERSION,
        "saved_by": {"application": contents.provenance.application, "doubt": contents.provenance.objection},
        "notes": list(_notes(model)),
        "sheets": list(_sheets(model)),
        "inputs": [_item(calculation, item) for item in find_inputs(model)],
        "outputs": [_item(calculation, item) for item in find_outputs(model)],
        "lambdas": [found._asdict() for found in find_lambdas(model)],
        "functions": functions_used(model),
        "findings": [{"kind": kind, "cell": place, "detail": detail} for kind, place, detail in find_all(calculation)],
        "unsupported": [
            {"reason": reason, "formulas": size, "first": contents.address(first)} for reason, size, first in problems
        ],
    }


def _sheets(model: Model) -> Iterator[JsonObject]:
    formulas: Counter[int] = Counter()
    for block in model.blocks:
        formulas[block.area.sheet] += block.area.size
    places = Places(saved_grid(model.contents))
    is_constant = ~places.inside(block.footprint for block in model.blocks)
    constants = np.bincount(places.sheets[is_constant], minlength=len(model.contents.sheets)).tolist()
    for number, sheet in enumerate(model.contents.sheets):
        yield {"name": sheet.name, "state": sheet.state, "formulas": formulas[number], "constants": constants[number]}


def _item(calculation: Calculation, item: Item) -> JsonObject:
    name, area, label = item
    value = plain(calculation.store.peek(area.first)) if area.size == 1 else None
    cells = calculation.model.contents.address(area)
    return {"name": name or None, "cells": cells, "size": area.size, "label": label, "value": value}


def _notes(model: Model) -> Iterator[str]:
    contents, settings = model.contents, model.contents.settings
    if contents.has_macros:
        yield "It has macros, which are never run."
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
