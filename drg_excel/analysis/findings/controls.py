"""Findings about how a workbook is controlled: protection, hidden sheets, and what it rests on outside its formulas."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from drg_excel.addresses import Area, quote_sheet
from drg_excel.engine.grids import Places, marked
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Refusal
from drg_excel.inputs.overview import find_problems
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.wording import capitalised, counted, shortened
from drg_excel.xlsx.reading.safeguards import Safeguards


def find(calculation: Calculation) -> Iterator[Finding]:
    model, contents = calculation.model, calculation.model.contents
    if contents.settings.manual_calculation:
        yield Finding(
            FindingKind.MANUAL, contents.path.name, "Results stay as they are when an input changes, until F9"
        )
    if contents.has_macros:
        detail = "They can change any cell, and need a validation of their own"
        if macros := model.macros:
            detail += f". Only the source of {counted(len(macros), 'function')} that formulas call is calculated"
        yield Finding(FindingKind.MACROS, contents.path.name, detail)
    if linked := sorted(block.area for block in model.blocks if block.formula.shape.info.external):
        files = ", ".join(dict.fromkeys(model.names.other_file(f"[{n + 1}]") for n in range(len(contents.links))))
        detail = f"{counted(sum(area.size for area in linked), 'formula')} may change with {files or 'another file'}"
        yield Finding(FindingKind.LINK, contents.address(linked[0].first), shortened(detail))
    definable = {reason for block in model.blocks for reason in block.formula.info.definable}
    for reason, size, first in find_problems(model, {}):
        if reason in definable:
            detail = f"{capitalised(reason)} ({counted(size, 'formula')})"
            yield Finding(FindingKind.ADD_IN, contents.address(first), detail)
    yield from _hidden_sheets(model)
    try:
        yield from _protection(model)
    except Refusal as damage:
        yield Finding(FindingKind.UNPROTECTED, contents.path.name, f"Its protection cannot be read: {damage}")


def _protection(model: Model) -> Iterator[Finding]:
    """Find the formulas that can be typed over. All sheets without protection are one finding."""
    contents, open_sheets = model.contents, []
    formulas: dict[int, list[Area]] = defaultdict(list)
    for block in sorted(model.blocks, key=lambda block: block.area):
        formulas[block.area.sheet].append(block.area)
    for sheet, areas in formulas.items():
        guards = Safeguards(contents).sheet(sheet) if contents.sheets[sheet].may_be_protected else None
        if guards is None or guards.protection is None:
            open_sheets.append(quote_sheet(contents.sheets[sheet].name))
            continue
        places = Places(marked(areas))
        unlocked = np.zeros(len(places), np.bool_)
        for is_locked, layer in groupby(guards.styles, lambda entry: entry[1].locked):
            unlocked[places.inside(area._replace(sheet=sheet) for area, _ in layer)] = not is_locked
        if found := places.in_reading_order(unlocked):
            detail = f"The sheet is protected, but {counted(len(found), 'formula')} can be typed over"
            yield Finding(FindingKind.UNLOCKED, contents.address(places.cell(found[0])), detail)
    if open_sheets:
        yield Finding(
            FindingKind.UNPROTECTED, open_sheets[0], f"Formulas can be typed over on {', '.join(open_sheets)}"
        )


def _hidden_sheets(model: Model) -> Iterator[Finding]:
    for sheet in model.contents.sheets:
        if sheet.state != "visible":
            how = "It is hidden" if sheet.state == "hidden" else "It is hidden, and Excel's Unhide list omits it"
            formulas = counted(sum(run.area.size for run in sheet.formulas), "formula")
            yield Finding(FindingKind.HIDDEN_SHEET, quote_sheet(sheet.name), f"{how}. It holds {formulas}")
