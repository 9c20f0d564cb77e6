"""Calculate a protocol's cases, and judge each result, case and requirement."""

from collections.abc import Iterator
from enum import Enum, auto
from itertools import zip_longest
from typing import Any

from drg_excel.addresses import Area, Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.batch.outputs import unsupported_in
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.engine.model.planning import Plan, plan_for
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.formula import tree
from drg_excel.inputs.binding.binder import Binder, Binding
from drg_excel.notices import Notice, distinct, notice
from drg_excel.options import Options
from drg_excel.results.protocol import CaseResult, ProtocolResult, ProtocolStep
from drg_excel.results.status import Status, Stops
from drg_excel.values import NAME, ExcelError, Scalar
from drg_excel.verify.compare.links import link_notices
from drg_excel.verify.compare.unrepeatable import not_repeatable
from drg_excel.verify.protocol.expectations import Expected
from drg_excel.verify.protocol.format import Protocol, ProtocolCase
from drg_excel.wording import counted

TAKEN_AS_SAVED = "it is taken as saved, and not calculated"
_A_CONSTANT = "it is not calculated: the cell holds no formula, or an input replaces it"
_A_COPY = "it is not calculated: it only shows a typed value, or a cell whose formula an input replaces"


class _Basis(Enum):
    """Where a result's value comes from."""

    FORMULA = auto()
    INPUT_SHOWN = auto()
    """A formula such as =B2, which shows one of the case's inputs."""
    CONSTANT_SHOWN = auto()
    EMPTY = auto()
    """An unused cell of a range."""
    CONSTANT = auto()


def execute(
    protocol: Protocol, calculator: Calculator, options: Options, *, older_rules: bool = False
) -> ProtocolResult:
    """Run every case. Raises InputError if one does not fit. `older_rules` are those of release 0.1.0."""
    _check_names(protocol, calculator.model)
    results = [_result(protocol, case, calculator, options, older_rules) for case in protocol.cases]
    areas = dict.fromkeys(calculator.outputs.area_of(name) for case in protocol.cases for name in case.expect)
    return ProtocolResult(
        protocol.path, protocol.document._asdict(), protocol.requirements, results, [area for area in areas if area]
    )


def _check_names(protocol: Protocol, model: Model) -> None:
    defined = {key for _, key in model.names.defined}
    for address, name in protocol.names.items():
        where = f"{protocol.path}, names, {name}"
        if name.strip().upper() in defined:
            raise InputError(f"{where}: the workbook has this name too. Remove it here, or choose another.")
        try:
            locate(model, address)
        except InputError as problem:
            raise InputError(f"{where}: {str(problem).removeprefix(f'{model.contents.path}: ')}") from None


def is_met(calculator: Calculator, calculation: Calculation, case: ProtocolCase) -> bool:
    """True unless the calculation gives some value that the case does not expect."""
    steps = (step for name, wanted in case.expect.items() for step, _ in _steps(calculator, calculation, name, wanted))
    return all(step.status is not Status.DIFFERENT for step in steps)


def _result(
    protocol: Protocol, case: ProtocolCase, calculator: Calculator, options: Options, older_rules: bool
) -> CaseResult:
    names, outputs, model = tuple(case.expect), calculator.outputs, calculator.model
    path, where = f"{model.contents.path}: ", f"{protocol.path}, case {case.id}: "
    expect = case.expect
    if older_rules:
        expect = {name: [one.to_its_last_digit() for one in wanted] for name, wanted in expect.items()}
    try:
        cells, notices = _entered(case, calculator.binder)
        calculation = calculator.baseline().calculate(cells, outputs.areas_for(names))
        judged = [
            (step._replace(name=protocol.names.get(name, name) + step.name.removeprefix(name)), basis)
            for name in names
            for step, basis in _steps(calculator, calculation, name, expect[name])
        ]
    except InputError as problem:
        raise InputError(where + str(problem).removeprefix(path).removeprefix(where)) from None
    notices += outputs.caveats(calculation, names)
    uncalculated = {_Basis.CONSTANT, _Basis.EMPTY} if older_rules else set(_Basis) - {_Basis.FORMULA}
    gap = "it expects nothing that is calculated" if all(basis in uncalculated for _, basis in judged) else ""
    if older_rules:
        steps, stops = [step for step, _ in judged], Stops(tuple(notices)) if options.strict else Stops()
    else:
        plan = plan_for(model, outputs.areas_for(names), ())
        if not gap and cells and calculation.sheets.affected_by(cells).isdisjoint(plan):
            gap = "" if "unread-address" in options.allow else "none of its inputs reaches a result that it expects"
        notices += _notices_of_case(case, calculator, calculation, plan, notices)
        notices = [one._replace(message=one.message.removeprefix(where)) for one in distinct(notices)]
        steps, stops = [_incomplete_if_typed(step, basis) for step, basis in judged], Stops.among(notices, options)
    inputs = {protocol.names.get(key, key): value for key, value in case.inputs.items()}
    return CaseResult(case.id, case.requirements, case.source, inputs, case.invalid, cells, steps, notices, gap, stops)


def _incomplete_if_typed(step: ProtocolStep, basis: _Basis) -> ProtocolStep:
    """Mark a step incomplete if its value was typed, since that shows nothing by being as expected."""
    remark = {_Basis.CONSTANT: _A_CONSTANT, _Basis.CONSTANT_SHOWN: _A_COPY}.get(basis)
    return step._replace(status=Status.worst([step.status, Status.INCOMPLETE]), remark=remark) if remark else step


def _notices_of_case(
    case: ProtocolCase, calculator: Calculator, calculation: Calculation, plan: Plan, known: list[Notice]
) -> list[Notice]:
    """Return the notices about inputs that nothing reads, and about saved values that the results rest on."""
    model, notices = calculator.model, []
    is_known = any(one.code == "unread-address" for one in known)
    if not (case.invalid or is_known):
        for name in case.inputs:
            area = calculator.binder.field(name).area
            if not _is_read(calculator, calculation, area):
                message = f"no formula reads the input {name}, so the case shows nothing about it."
                notices.append(Notice("unread-address", "stop", message, model.contents.address(area.first)))
    return [*notices, *saved_value_notices(calculation, plan)]


def saved_value_notices(calculation: Calculation, plan: Plan) -> list[Notice]:
    """Stop at the formulas of a plan that were taken as saved, and so not checked, and at its stale links."""
    model = calculation.model
    reads_anything = any(block.formula.shape.info.has_dynamic_references for block in plan)
    blocks = {block for block in model.volatile_blocks if reads_anything or block in plan}
    saved = [cell for cell in calculation.taken_as_saved if model.index.at(cell) in blocks]
    return [*not_repeatable(model, saved), *link_notices(model, blocks)]


def areas_taken_as_saved(calculation: Calculation) -> list[Area]:
    return [calculation.sheets.extent(anchor) or anchor.area for anchor in calculation.taken_as_saved]


def _is_read(calculator: Calculator, calculation: Calculation, area: Area) -> bool:
    """True if a formula that the case leaves in place mentions the cells, or comes to them by OFFSET or the like."""
    model, inputs = calculator.model, calculation.sheets.inputs
    readers = model.dependents.of([area], lambda _: ())
    if any(cell not in inputs for block in readers for cell in block.area.cells()):
        return True
    areas = [block.area for block in model.dependents.with_dynamic_references]
    if not areas:
        return False
    # An unsupported value spreads to whatever reads it.
    tracer = ExcelError(NAME, origin=model.contents.address(area), unsupported=True)
    traced = calculator.baseline().calculate({**inputs, **dict.fromkeys(filter(area.holds, inputs), tracer)}, areas)
    results = (traced.store.peek(cell) for part in areas for cell in part.cells())
    return any(isinstance(result, ExcelError) and result.origin == tracer.origin for result in results)


def _entered(case: ProtocolCase, binder: Binder) -> Binding:
    """Bind a case's inputs, even those that the data validation refuses, since pasting gets past it."""
    unchecked = binder.bind(case.inputs, validate=False)
    if case.invalid:
        return Binding(unchecked.cells, [])
    try:
        return binder.bind(case.inputs)
    except InputError as refusal:
        refused = notice("validation-refused", f"{refusal} It was entered; invalid = true says that this is meant.")
        return Binding(unchecked.cells, [*unchecked.notices, refused])


def _steps(
    calculator: Calculator, calculation: Calculation, name: str, wanted: list[Expected]
) -> Iterator[tuple[ProtocolStep, _Basis]]:
    """Yield each step, and where its value comes from. Cells of a range beyond the list must be empty."""
    found, area = calculator.outputs.read(calculation, name), calculator.outputs.area_of(name)
    values: list[Any] = [value for row in found for value in row] if isinstance(found, list) else [found]
    if area and len(wanted) > area.size:
        raise InputError(f"{name} has {counted(area.size, 'cell')}, but {len(wanted):,} values are expected.")
    if wanted[0].is_missing:
        values = values[: len(wanted)]
    saved = areas_taken_as_saved(calculation)
    read = calculator.outputs.areas_for((name,))
    # A spill, as in A1#, has no fixed cells, and goes by those that it mentions.
    mentioned = read if area is None and isinstance(found, list) else ()
    for position, (expected, value, cell) in enumerate(zip_longest(wanted, values, area.cells() if area else ())):
        if expected or (value not in (None, "") and position < len(values)):
            label = name if len(values) == len(wanted) == 1 else f"{name}[{position + 1}]"
            is_saved = any(one.overlap(place) for place in ([cell.area] if cell else mentioned) for one in saved)
            step = _step(calculation, label, expected or Expected(""), value, is_saved)
            if step.status is Status.INCOMPLETE or (cell is None and read):
                yield step, _Basis.FORMULA
            elif cell is None or area is None:
                yield step, _Basis.CONSTANT
            else:
                yield step, _basis(calculation, cell, area, value)


def _basis(calculation: Calculation, cell: Cell, area: Area, value: Scalar) -> _Basis:
    model, inputs = calculation.model, calculation.sheets.inputs
    if cell in inputs or not _is_calculated(calculation, cell):
        return _Basis.EMPTY if value is None and area.size > 1 and cell not in inputs else _Basis.CONSTANT
    seen = set()
    while cell not in seen and cell not in inputs and (block := model.index.at(cell)):
        seen.add(cell)
        if _is_a_constant(block.formula.node):
            return _Basis.CONSTANT_SHOWN
        is_reference = isinstance(block.formula.node, tree.Range | tree.Name) and not block.formula.info.functions
        nodes = [defined.node for defined in block.formula.info.names]
        shown = model.precedents(cell) if is_reference and all(isinstance(one, tree.Range) for one in nodes) else ()
        if len(shown) != 1 or shown[0].size > 1:
            return _Basis.FORMULA
        cell = shown[0].first
    if cell in inputs:
        return _Basis.CONSTANT_SHOWN if model.index.at(cell) else _Basis.INPUT_SHOWN
    return _Basis.FORMULA if _is_calculated(calculation, cell) else _Basis.CONSTANT_SHOWN


def _is_a_constant(node: object) -> bool:
    """Tell whether a formula is only a value with = before it, as when a result is typed over."""
    match node:
        case tree.Unary(_, inner) | tree.Parenthesised(inner):
            return _is_a_constant(inner)
    return isinstance(node, tree.Constant)


def _step(calculation: Calculation, name: str, expected: Expected, value: Scalar, is_saved: bool) -> ProtocolStep:
    model = calculation.model
    if expected.is_missing:
        return ProtocolStep(name, str(expected), None, Status.INCOMPLETE, "its expected value is still to be given")
    if error := unsupported_in(value):
        return ProtocolStep(name, str(expected), value, Status.INCOMPLETE, f"it cannot be calculated: {error.cause}")
    if is_saved:
        return ProtocolStep(name, str(expected), value, Status.INCOMPLETE, TAKEN_AS_SAVED)
    is_met = expected.is_met_by(value, date1904=model.contents.settings.date1904)
    remark = getattr(value, "cause", "")
    if not is_met and isinstance(value, float) and type(expected.given) is float and not expected.near:
        remark = "a bare number must agree to 1e-12; one in quotes, to its last digit"
    return ProtocolStep(name, str(expected), value, Status.PASSED if is_met else Status.DIFFERENT, remark)


def _is_calculated(calculation: Calculation, cell: Cell) -> bool:
    spills = calculation.sheets.spills.values()
    return calculation.model.index.at(cell) is not None or any(area.holds(cell) for area in spills)
