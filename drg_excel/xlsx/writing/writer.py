"""Save inputs and results into a copy of a workbook, by patching its XML so that all else survives."""

import math
from collections.abc import Callable, Mapping

from drg_excel.addresses import Area, Cell
from drg_excel.errors import InputError, Refusal
from drg_excel.values import NUM, ExcelError, Scalar
from drg_excel.xlsx.container.package import SAVE_AS_XLSX, related
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.packages import open_package
from drg_excel.xlsx.writing.changes import Changes, plan_changes
from drg_excel.xlsx.writing.chart_caches import refresh_charts
from drg_excel.xlsx.writing.draft import Draft
from drg_excel.xlsx.writing.editing import element_markup
from drg_excel.xlsx.writing.rich_errors import declare_rich_errors
from drg_excel.xlsx.writing.sheet_writer import SheetWriter
from drg_excel.xlsx.writing.signature import sign

_BEFORE_CALCULATION_SETTINGS = ("sheets", "functionGroups", "externalReferences", "definedNames")


def write_results(
    contents: Contents,
    inputs: Mapping[Cell, Scalar],
    value_at: Callable[[Cell], Scalar],
    extents: Mapping[Cell, Area],
    blocked: Mapping[Cell, Area] | None = None,
) -> bytes:
    """The workbook's file with `inputs` as constants, and `value_at` in every formula cell and array member.

    `extents` gives the cells that each spilling formula now fills; one that is absent fills only its own.
    `blocked` gives those that a formula would fill if they were free.
    """
    check_writable(contents)
    constants = {cell: _storable(value) for cell, value in inputs.items()}
    if contents.settings.precision_as_displayed:  # the results follow from the rounded inputs
        constants |= {cell: kept for cell in inputs if isinstance(kept := value_at(cell), float) and inputs[cell]}
    changes = [
        plan_changes(contents, sheet, constants, lambda cell: _storable(value_at(cell)), extents)
        for sheet in range(len(contents.sheets))
    ]
    return _patch(contents, changes, blocked or {}, signed=True)


def write_inputs(contents: Contents, inputs: Mapping[Cell, Scalar]) -> bytes:
    """The workbook's file with `inputs` as constants, and no result that another program could keep."""
    check_writable(contents)
    constants = {cell: _storable(value) for cell, value in inputs.items()}
    extents = {run.area.first: run.extent for sheet in contents.sheets for run in sheet.formulas if run.extent}
    changes = [plan_changes(contents, at, constants, lambda _: None, extents) for at in range(len(contents.sheets))]
    return _patch(contents, changes, {}, signed=False)


def check_writable(contents: Contents) -> None:
    if contents.suffix in (".xls", ".xlsb"):
        raise InputError(f"{contents.path}: results cannot be written into an {contents.suffix} file. {SAVE_AS_XLSX}")
    if contents.needs_password:
        raise InputError(
            f"{contents.path}: a copy would not be protected by the workbook's password, so none is written. "
            "To get one, remove the password in Excel first."
        )


def _storable(value: Scalar) -> Scalar:
    if value is None or isinstance(value, str | bool | ExcelError):
        return value
    number = float(value)
    return number if math.isfinite(number) else ExcelError(NUM)


def _patch(contents: Contents, changes: list[Changes], blocked: Mapping[Cell, Area], *, signed: bool) -> bytes:
    try:
        draft = _drafted(contents, changes, blocked)
        if signed:
            sign(draft)
        return draft.to_bytes()
    except Refusal as refusal:
        raise InputError(f"{contents.path}: {refusal}") from None


def _drafted(contents: Contents, changes: list[Changes], blocked: Mapping[Cell, Area]) -> Draft:
    package = open_package(contents.package)
    draft, workbook = Draft(package), package.workbook_part()
    values = {cell: value for of_sheet in changes for cell, value in of_sheet.values.items()}
    codes = {cell: one.code for cell, one in values.items() if isinstance(one, ExcelError) and not one.unsupported}
    rich_errors = declare_rich_errors(draft, workbook, codes, blocked)
    calculation_chain = related(package.relationships(workbook), "calcChain")
    for index, sheet in enumerate(contents.sheets):
        if changes[index].values:
            writer = SheetWriter(sheet.part, index, changes[index], rich_errors, package.budget)
            draft.write(sheet.part, writer.rewrite(draft.read(sheet.part)))
            if writer.removed_formula and calculation_chain:
                draft.remove(calculation_chain, workbook)  # Excel rebuilds it, but refuses one that lists a constant
    refresh_charts(draft, contents, values)
    _ask_for_recalculation(draft, workbook)
    return draft


def _ask_for_recalculation(draft: Draft, workbook: str) -> None:
    with draft.edit(workbook) as editor:
        if settings := editor.root.all("calcPr"):
            editor.set_attribute(settings[0], "fullCalcOnLoad", "1")
        else:
            markup = element_markup(f"{editor.root.prefix}calcPr", {"fullCalcOnLoad": "1"})
            editor.insert_in_order(editor.root, _BEFORE_CALCULATION_SETTINGS, markup)
