"""Calculate a protocol's cases, and judge each result, case and requirement."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.batch.outputs import unsupported_in
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder, Binding
from drg_excel.notices import Notice, notice
from drg_excel.values import Scalar
from drg_excel.verify.compare.verdicts import Status
from drg_excel.verify.protocol.expectations import Expected
from drg_excel.verify.protocol.format import Protocol, ProtocolCase
from drg_excel.wording import counted

WORDS = {Status.PASSED: "passed", Status.DIFFERENT: "failed", Status.INCOMPLETE: "incomplete"}
_A_CONSTANT = "it is not calculated: the cell holds no formula, or an input replaces it"


class ProtocolStep(NamedTuple):
    """One expected value beside the calculated one."""

    name: str
    expected: Expected
    value: Scalar
    status: Status
    remark: str = ""


class CaseResult(NamedTuple):
    case: ProtocolCase
    cells: dict[Cell, Scalar]
    """Its inputs."""
    steps: list[ProtocolStep]
    notices: list[Notice]
    gap: str
    """Why it cannot pass, even if every step does."""

    @property
    def status(self) -> Status:
        return Status.worst([*(step.status for step in self.steps), *[Status.INCOMPLETE] * bool(self.gap)])


class ProtocolResult(NamedTuple):
    protocol: Protocol
    results: list[CaseResult]
    subjects: list[Area]
    """The cells of which the cases expect something."""

    def results_for(self, requirement: str) -> list[CaseResult]:
        return [result for result in self.results if requirement in result.case.requirements]

    def status_of(self, requirement: str) -> Status:
        return Status.worst(result.status for result in self.results_for(requirement))

    @property
    def status(self) -> Status:
        return Status.worst([*(one.status for one in self.results), *map(self.status_of, self.protocol.requirements)])

    @property
    def tally(self) -> dict[str, int]:
        """The cases, by how they end."""
        return {word: sum(result.status is status for result in self.results) for status, word in WORDS.items()}

    @property
    def untested(self) -> list[str]:
        """The requirements that have no case."""
        return [name for name in self.protocol.requirements if not self.results_for(name)]

    @property
    def conclusion(self) -> str:
        tally = ", ".join(f"{count} {word}" for word, count in self.tally.items() if count)
        text = f"The protocol has {counted(len(self.results), 'case')}" + f": {tally}" * bool(tally) + "."
        return text + f" No case tests {', '.join(self.untested)}." * bool(self.untested)


def execute(protocol: Protocol, calculator: Calculator, *, strict: bool = False) -> ProtocolResult:
    """Raises InputError if a case does not fit the workbook. Under `strict`, a case with a warning does not pass."""
    results = [_result(protocol, case, calculator, strict) for case in protocol.cases]
    areas = dict.fromkeys(calculator.outputs.area_of(name) for case in protocol.cases for name in case.expect)
    return ProtocolResult(protocol, results, [area for area in areas if area])


def _result(protocol: Protocol, case: ProtocolCase, calculator: Calculator, strict: bool) -> CaseResult:
    names, outputs = tuple(case.expect), calculator.outputs
    path, where = f"{calculator.model.contents.path}: ", f"{protocol.path}, case {case.id}: "
    try:
        cells, notices = _entered(case, calculator.binder)
        calculation = calculator.baseline().calculate(cells, outputs.areas_for(names))
        steps = [step for name in names for step in _steps(calculator, calculation, name, case.expect[name])]
    except InputError as problem:
        raise InputError(where + str(problem).removeprefix(path).removeprefix(where)) from None
    notices += outputs.caveats(calculation, names)
    gap = "it has a warning, and the check is strict" * bool(strict and notices)
    if all(step.remark == _A_CONSTANT for step in steps):
        gap = "it expects nothing that is calculated"
    return CaseResult(
        case,
        cells,
        steps,
        [one._replace(message=one.message.removeprefix(path).removeprefix(where)) for one in notices],
        gap,
    )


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
) -> Iterator[ProtocolStep]:
    """The cells of a range that go beyond the list must be empty."""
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
            step = _step(calculation, label, expected or Expected(""), value, cell, is_saved)
            yield step._replace(remark=_A_CONSTANT) if step.status is Status.PASSED and not read else step


def _step(
    calculation: Calculation, name: str, expected: Expected, value: Scalar, cell: Cell | None, is_saved: bool
) -> ProtocolStep:
    model = calculation.model
    if expected.is_missing:
        return ProtocolStep(name, expected, None, Status.INCOMPLETE, "its expected value is still to be given")
    if error := unsupported_in(value):
        return ProtocolStep(name, expected, value, Status.INCOMPLETE, f"it cannot be calculated: {error.cause}")
    if is_saved:
        return ProtocolStep(name, expected, value, Status.INCOMPLETE, "it is taken as saved, and not calculated")
    is_met = expected.is_met_by(value, date1904=model.contents.settings.date1904)
    remark = getattr(value, "cause", "")
    if cell and (cell in calculation.sheets.inputs or not _is_calculated(calculation, cell)):
        remark = _A_CONSTANT
    elif not is_met and isinstance(value, float) and type(expected.given) is float and not expected.near:
        remark = "a bare number must agree to 1e-12; one in quotes, to its last digit"
    return ProtocolStep(name, expected, value, Status.PASSED if is_met else Status.DIFFERENT, remark)


def _is_calculated(calculation: Calculation, cell: Cell) -> bool:
    spills = calculation.sheets.spills.values()
    return calculation.model.index.at(cell) is not None or any(area.holds(cell) for area in spills)
