"""Check a table of cases as it streams by, and find where in the workbook a port goes wrong."""

import math
from collections.abc import Sequence

from drg_excel.analysis.cases.table import CaseTable, ExpectedColumn, agrees, relative_error
from drg_excel.analysis.coverage.measuring import CoverageTracker
from drg_excel.batch.calculator import Task
from drg_excel.batch.many import ScenarioOutcome
from drg_excel.batch.outputs import unsupported_in
from drg_excel.engine.model.planning import plan_for
from drg_excel.inputs.binding.entries import Entry
from drg_excel.notices import Notice
from drg_excel.options import Options
from drg_excel.progress import ProgressDisplay
from drg_excel.results.cases import CaseRow, CasesResult, ResultColumn
from drg_excel.results.cells import Off
from drg_excel.results.status import Stops
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.protocol.execution import TAKEN_AS_SAVED, areas_taken_as_saved, saved_value_notices
from drg_excel.wording import shown

_REFUSALS_KEPT = 20


class _ColumnCheck:
    """Counts how one result compares, row by row, and keeps its worst row."""

    def __init__(self, table: CaseTable, expected: ExpectedColumn) -> None:
        self._table, self.expected = table, expected
        self.result = ResultColumn(expected.heading, expected.tolerance)
        self.worst: tuple[Entry, Scalar] | None = None
        self._worst_size = False, 0.0
        self.is_taken_as_saved = False

    def add(self, entry: Entry, ours: Scalar) -> None:
        result, text = self.result, entry.row[self.expected.position]
        if type(ours) is not float and (error := unsupported_in(ours)):
            result.unchecked, result.reason = result.unchecked + 1, error.cause
            return
        if self.is_taken_as_saved:
            result.unchecked, result.reason = result.unchecked + 1, TAKEN_AS_SAVED
            return
        given = self._table.read(text, ours)
        differs = not agrees(given, ours, result.tolerance)
        if differs:
            result.differing += 1
            if result.rounded + 1 == result.differing:
                result.rounded += self._table.is_rounded(text, ours)
        elif type(ours) is not float and (ours in ("", None) or isinstance(ours, ExcelError)):
            result.without_value += 1
        else:
            result.agreeing += 1
        if differs or given != ours:
            distance = relative_error(given, ours)
            if (size := (differs, math.inf if distance is None else distance)) > self._worst_size:
                self.worst, self._worst_size = (entry, ours), size

    @property
    def is_partly_wrong(self) -> bool:
        result = self.result
        return bool(result.differing and not result.lacks_digits and result.agreeing + result.without_value)

    def differs(self, outcome: ScenarioOutcome) -> bool:
        ours = outcome.value(self.expected.address)
        given = self._table.read(outcome.entry.row[self.expected.position], ours)
        return not unsupported_in(ours) and not agrees(given, ours, self.expected.tolerance)

    def worst_row(self, digits: int | None) -> CaseRow | None:
        """Describe the row that differs most. With `digits`, the oracle says who is off in it."""
        if self.worst is None:
            return None
        (entry, ours), table, (_, position, address, tolerance) = self.worst, self._table, self.expected
        given, results = table.read(entry.row[position], ours), {column.heading for column in table.expected}
        fields = zip(table.rows.headings, table.rows.given(entry), strict=True)
        inputs = {heading: value for heading, value in fields if heading not in results}
        row = CaseRow(entry.line, inputs, entry.row[position], ours, relative_error(given, ours))
        if digits is None:
            return row
        exact = table.calculator.answer(Task(entry.cells, 1, (address,), digits, False)).columns[address][0]
        if unsupported_in(exact):
            return row
        is_off = [not agrees(side, exact, tolerance) for side in (table.read(row.given, exact), ours)]
        return row._replace(exact=exact, off=tuple(Off)[is_off[0] + 2 * is_off[1]])


def check_cases(
    table: CaseTable, notices: Sequence[Notice], options: Options, digits: int | None, progress: ProgressDisplay
) -> CasesResult:
    """Compare every row's results. Raises InputError if one of the table's own `notices` is a stop."""
    options.refuse_stops(notices)
    checks = [_ColumnCheck(table, expected) for expected in table.expected]
    first_of_kind, refusals, refused = dict[str, Notice](), list[str](), 0
    if table.calculator.model.volatile_blocks:
        notices = [*notices, *_check_saved_values(table, checks)]
    with progress("Cases", table.rows.count) as advance:
        for outcome in table.outcomes() if checks else ():
            advance(1)
            entry, problem = outcome.entry, outcome.entry.problem
            if own := outcome.notices:
                problem = problem or options.refusal(own)
                first_of_kind |= {one.code: one for one in own if not problem and one.code not in first_of_kind}
            if not problem:
                for check in checks:
                    check.add(entry, outcome.value(check.expected.address))
            elif (refused := refused + 1) <= _REFUSALS_KEPT:
                cause = problem.removeprefix(f"{table.calculator.model.contents.path}: ")
                refusals.append(f"line {entry.line}: {cause}")
    for check in checks:
        check.result.worst = check.worst_row(digits)
    if partly_wrong := [check for check in checks if check.is_partly_wrong]:
        with progress("Tracing the results that differ", None):
            _find_branches_at_fault(table, partly_wrong)
    notices = [*notices, *first_of_kind.values()]
    columns = [check.result for check in checks]
    return CasesResult(
        table.name, table.rows.count, table.entered, columns, refused, refusals, notices, Stops.among(notices, options)
    )


def _check_saved_values(table: CaseTable, checks: list[_ColumnCheck]) -> list[Notice]:
    """Mark the results that are taken as saved, and stop at those that rest on such values or on a stale link.

    One row tells for all, since only a formula that no input reaches is taken as saved.
    """
    if (first := next((one for one in table.outcomes(calculate=False) if not one.entry.problem), None)) is None:
        return []
    areas = [cell.area for cell in table.result_cells]
    calculation = table.calculator.baseline().calculate(first.entry.cells, areas)
    saved = areas_taken_as_saved(calculation)
    for check, area in zip(checks, areas, strict=True):
        check.is_taken_as_saved = any(map(area.overlap, saved))
    return saved_value_notices(calculation, plan_for(calculation.model, areas, ()))


def _find_branches_at_fault(table: CaseTable, checks: list[_ColumnCheck]) -> None:
    """Name, in each result, the branches that its differing rows take and no other row does.

    A workbook also chooses by INDEX and lookups, so one value of an input counts as a branch too.
    """
    tracker = CoverageTracker(table.calculator.current, as_saved=False)
    branches = dict.fromkeys(checks, tracker.branches)
    choices = {check: check.worst[0].cells if check.worst and check.result.differing > 1 else {} for check in checks}
    for chunk in table.usable_chunks(calculate=True):
        scenarios = [outcome.entry.cells for outcome in chunk]
        for check in checks:
            differing = list(map(check.differs, chunk))
            choices[check] = {
                at: one for at, one in choices[check].items() if [own.get(at) == one for own in scenarios] == differing
            }
            if branches[check]:
                cell = table.result_cells[table.expected.index(check.expected)]
                distances = tracker.probe(scenarios, [cell], ()).distances
                branches[check] = [one for one in branches[check] if (distances[one] == 0).tolist() == differing]
        if not any([*branches.values(), *choices.values()]):
            break
    for check, chosen in choices.items():
        inputs = [f"{one.heading} is {shown(chosen[one.cell])}" for one in table.file.columns if one.cell in chosen]
        check.result.branches = [*(branch.in_words for branch in branches[check]), *inputs]
