"""Findings about formulas and names: breaks in runs of copies, error values and broken references."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from drg_excel import cells
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.analysis.findings.runs_of_copies import breaks_in_runs, formula_at
from drg_excel.engine.evaluate.names import NamedFormula, is_external
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.inputs.binding.named import full_name
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.values import REF, ExcelError, Failure, Scalar
from drg_excel.wording import counted, shortened, shown


def find(calculation: Calculation) -> Iterator[Finding]:
    yield from _broken_runs(calculation.model)
    yield from _error_values(calculation)
    yield from _broken_names(calculation.model)


def _broken_runs(model: Model) -> Iterator[Finding]:
    for cell, neighbour in sorted(breaks_in_runs(model).items()):
        formula = model.formula_text(cell)
        own = f"={shortened(formula)}" if formula else shown(model.contents.saved(cell))
        detail = f"It holds {own}, among copies of {neighbour.a1}, ={shortened(model.formula_text(neighbour) or '')}"
        yield Finding(
            FindingKind.ODD_FORMULA if formula else FindingKind.CONSTANT, model.contents.address(cell), detail
        )


def values_of_kind(calculation: Calculation, area: Area, kind: int) -> Iterator[tuple[Cell, Scalar]]:
    for index, column in calculation.store.columns_in(area):
        rows = np.flatnonzero(column.kind_array[area.top : area.bottom + 1] == kind) + area.top
        yield from ((Cell(area.sheet, row, index), column[row]) for row in rows.tolist())


def _error_values(calculation: Calculation) -> Iterator[Finding]:
    """Find where errors arise. A formula's copies, and all the cells that they spread to, are one finding."""
    model = calculation.model
    sources: dict[tuple[object, str], list[tuple[Cell, ExcelError]]] = defaultdict(list)
    spread: dict[str, int] = defaultdict(int)
    for sheet in range(len(model.contents.sheets)):
        for cell, error in values_of_kind(calculation, Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN), cells.ERROR):
            if isinstance(error, ExcelError) and error.origin in ("", model.contents.address(cell)):
                sources[formula_at(model, cell) or cell, error.code].append((cell, error))
            elif isinstance(error, ExcelError):
                spread[error.origin] += 1
    for members in sorted(sources.values(), key=lambda members: members[0][0]):
        first, error = members[0]
        further = sum(spread.get(model.contents.address(cell), 0) for cell, _ in members)
        detail = f"{error.code}: {error.cause}" if error.cause else error.code
        if len(members) > 1:
            detail += f". The same formula gives it in {counted(len(members) - 1, 'other cell')}"
        if further:
            detail += f". It spreads to {counted(further, 'further cell')}"
        yield Finding(FindingKind.ERROR_VALUE, model.contents.address(first), detail)


def _broken_names(model: Model) -> Iterator[Finding]:
    used = {defined for block in model.blocks for defined in block.formula.info.names}
    for (_, key), defined in model.names.defined.items():
        if not key.startswith(("_XLFN.", "_XLPM.", "_XLETA.")) and (fault := _fault_of(model, defined)):
            usage = "Formulas use it" if defined in used else "No formula uses it"
            detail = f"={shortened(defined.stored.text)} {fault}. {usage}"
            yield Finding(FindingKind.BROKEN_NAME, full_name(model, defined), detail)


def _fault_of(model: Model, defined: NamedFormula) -> str:
    if isinstance(defined.node, FormulaSyntaxError):
        return "cannot be read"
    for node in tree.walk(defined.node):
        if isinstance(node, tree.Constant) and node.value == ExcelError(REF):
            return "refers to cells that were deleted"
        if isinstance(node, tree.Range) and node.sheet and not is_external(node.sheet):
            try:
                model.names.sheets(node.sheet)
            except Failure:
                return "refers to a sheet that does not exist"
    alias = defined.node
    if not isinstance(alias, tree.Name) or is_external(alias.sheet) or "_XLETA." in alias.key:
        return ""
    is_known = model.names.find(alias, defined.stored.sheet) or model.names.has_table(alias.spelling)
    return "" if is_known else "refers to a name that does not exist"
