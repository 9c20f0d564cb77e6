"""Calculate a protocol's cases, and judge each result, case and requirement."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from drg_excel.addresses import Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.batch.outputs import unsupported_in
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder, Binding
from drg_excel.notices import notice
from drg_excel.results.protocol import CaseResult, ProtocolResult, ProtocolStep
from drg_excel.results.status import Status
from drg_excel.values import Scalar
from drg_excel.verify.protocol.expectations import Expected
from drg_excel.verify.protocol.format import Protocol, ProtocolCase
from drg_excel.wording import counted

_A_CONSTANT = "it is not calculated: the cell holds no formula, or an input replaces it"


def execute(protocol: Protocol, calculator: Calculator, *, strict: bool = False) -> ProtocolResult:
    """Raises InputError if a case does not fit the workbook. Under `strict`, a case with a warning does not pass."""
    results = [_result(protocol, case, calculator, strict) for case in protocol.cases]
    areas = dict.fromkeys(calculator.outputs.area_of(name) for case in protocol.cases for name in case.expect)
    return ProtocolResult(
        protocol.path, protocol.document._asdict(), protocol.requirements, results, [area for area in areas if area]
    )


def _result(protocol: Protocol, case: ProtocolCase, calculator: Calculator, strict: bool) -> CaseResult:
    names, outputs = tuple(case.expect), calculator.outputs
    path, where = f"{calculator.model.contents.path}: ", f"{protocol.path}, case {case.id}: "
    try:
        cells, notices = _entered(case, calculator.binder)
        calculation = calculator.baseline().calculate(cells, outputs.areas_for(names))
        judged = [step for name in names for step in _steps(calculator, calculation, name, case.expect[name])]
    except InputError as problem:
        raise InputError(where + str(problem).removeprefix(path).removeprefix(where)) from None
    notices += outputs.caveats(calculation, names)
    gap = ""
    if all(is_constant for _, is_constant in judged):
        gap = "it expects nothing that is calculated"
    elif strict and notices:
        gap = "it has a warning, and the check is strict"
    steps = [step._replace(remark=_A_CONSTANT) if is_constant else step for step, is_constant in judged]
    notices = [one._replace(message=one.message.removeprefix(where)) for one in notices]
    return CaseResult(case.id, case.requirements, case.source, case.inputs, case.invalid, cells, steps, notices, gap)


def _entered(case: ProtocolCase, binder: Binder) -> Binding:
    """A case may try what the workbook's data validation refuses, since pasting gets past it."""
    unchecked = binder.bind(case.inputs, validate=False)
    if case.invalid:
        return Binding(unchecked.cells, [])
    try:
        return binder.bind(case.inputs)
    except InputError as refusal:
        return Binding(
            unchecked.cells,
            [
                *unchecked.notices,
                notice("validation-refused", f"{refusal} It was entered; invalid = true says that this is meant."),
            ],
        )


def _steps(
    calculator: Calculator, calculation: Calculation, name: str, wanted: list[Expected]
) -> Iterator[tuple[ProtocolStep, bool]]:
    """Yield each step, and whether its value is a constant. Cells of a range beyond the list must be empty."""
    found, area = calculator.outputs.read(calculation, name), calculator.outputs.area_of(name)
    values: list[Any] = [value for row in found for value in row] if isinstance(found, list) else [found]
    if area and len(wanted) > area.size:
        raise InputError(f"{name} has {counted(area.size, 'cell')}, but {len(wanted):,} values are expected.")
    if wanted[0].is_missing:
        values = values[: len(wanted)]
    saved = [calculation.sheets.extent(anchor) or anchor.area for anchor in calculation.taken_as_saved]
    read = calculator.outputs.areas_for((name,))
    # A spill, as in A1#, has no fixed cells, and goes by those that it mentions.
    mentioned = read if area is None and isinstance(found, list) else ()
    for position, (expected, value, cell) in enumerate(zip_longest(wanted, values, area.cells() if area else ())):
        if expected or (value not in (None, "") and position < len(values)):
            label = name if len(values) == len(wanted) == 1 else f"{name}[{position + 1}]"
            is_saved = any(one.overlap(place) for place in ([cell.area] if cell else mentioned) for one in saved)
            step = _step(calculation, label, expected or Expected(""), value, is_saved)
            is_typed = cell is not None and (cell in calculation.sheets.inputs or not _is_calculated(calculation, cell))
            yield step, step.status is not Status.INCOMPLETE and (is_typed or not read)


def _step(calculation: Calculation, name: str, expected: Expected, value: Scalar, is_saved: bool) -> ProtocolStep:
    model = calculation.model
    if expected.is_missing:
        return ProtocolStep(name, str(expected), None, Status.INCOMPLETE, "its expected value is still to be given")
    if error := unsupported_in(value):
        return ProtocolStep(name, str(expected), value, Status.INCOMPLETE, f"it cannot be calculated: {error.cause}")
    if is_saved:
        return ProtocolStep(name, str(expected), value, Status.INCOMPLETE, "it is taken as saved, and not calculated")
    is_met = expected.is_met_by(value, date1904=model.contents.settings.date1904)
    remark = getattr(value, "cause", "")
    if not is_met and isinstance(value, float) and type(expected.given) is float and not expected.near:
        remark = "a bare number must agree to 1e-12; one in quotes, to its last digit"
    return ProtocolStep(name, str(expected), value, Status.PASSED if is_met else Status.DIFFERENT, remark)


def _is_calculated(calculation: Calculation, cell: Cell) -> bool:
    spills = calculation.sheets.spills.values()
    return calculation.model.index.at(cell) is not None or any(area.holds(cell) for area in spills)
