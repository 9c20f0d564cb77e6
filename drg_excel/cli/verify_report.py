"""What `verify` prints: for one workbook a table, the findings and the conclusion; for several, a summary."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple
from xml.etree.ElementTree import Element

from drg_excel.cli.terminal import say, table
from drg_excel.inputs.overview import supplied_functions
from drg_excel.reports.as_text import SHOWN, conclusion, conclusion_of, findings
from drg_excel.reports.protocols import joint_conclusion, shortcomings
from drg_excel.verify.checks import Check
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.fingerprint import Change
from drg_excel.verify.compare.verdicts import TOLERANCE, Status, Verdict
from drg_excel.verify.protocol.execution import WORDS, ProtocolResult
from drg_excel.wording import counted, error_size, shortened

_ALWAYS_SHOWN = (Verdict.IDENTICAL, Verdict.WITHIN, Verdict.DIFFERS)
_NOT_COMPARED = "The file's saved results are no independent reference, so they are not compared."
_LONGEST_SOURCE = 70
_OUTCOMES = WORDS | {Status.UNREADABLE: "unreadable"}


@dataclass
class Summary:
    """What is kept of a workbook's checks once they are printed."""

    book: str
    statuses: list[Status] = field(default_factory=list)
    counts: Counter[Verdict] = field(default_factory=Counter)
    remark: str = ""
    """Why it does not pass, where the counts cannot tell."""
    has_changed_constants: bool = False
    suites: list[Element] = field(default_factory=list)

    @property
    def status(self) -> Status:
        return Status.worst(self.statuses)


class _Row(NamedTuple):
    name: str
    counts: dict[Verdict, int]
    largest_error: float | None
    differs_in_kind: bool


def inventory(summaries: Sequence[Summary]) -> list[str]:
    """A line for each workbook."""
    return table([[_OUTCOMES[one.status].upper(), one.book, _in_brief(one)] for one in summaries])


def tally(summaries: Sequence[Summary]) -> str:
    statuses = sorted(Counter(summary.status for summary in summaries).items())
    outcomes = ", ".join(f"{count} {_OUTCOMES[status]}" for status, count in statuses)
    altered = ", ".join(dict.fromkeys(summary.book for summary in summaries if summary.has_changed_constants))
    return f"{counted(len(summaries), 'workbook')}: {outcomes}." + f" Constants changed in {altered}." * bool(altered)


def _in_brief(summary: Summary) -> str:
    counts = summary.counts
    sizes = {"differing": counts[Verdict.DIFFERS], "agreeing": counts[Verdict.IDENTICAL] + counts[Verdict.WITHIN]}
    sizes |= {verdict: counts[verdict] for verdict in Verdict if verdict not in _ALWAYS_SHOWN}
    cells = ", ".join(f"{size:,} {word}" for word, size in sizes.items() if size)
    return "; ".join(filter(None, [cells, summary.remark])) or "no formulas"


def print_report(book: str, checks: Iterator[Check], limit: int | None) -> None:
    limit = SHOWN if limit is None else limit
    first = next(checks)
    execution = first.outcome if isinstance(first.outcome, ProtocolResult) else None
    rest = checks if execution else chain([first], checks)
    one, two = next(rest, None), next(rest, None)
    if one and two:
        status, lines, ending = _scenarios(chain([one, two], rest), limit)
    elif one and isinstance(comparison := one.outcome, Comparison):
        rows = [_row(sheet, counts, comparison, sheet) for sheet, counts in comparison.counts_by_sheet.items()]
        lines = [f"Reference: {comparison.reference}", *_supplied(comparison), *_table("Sheet", rows)]
        status, lines, ending = comparison.status, [*lines, *findings(comparison, limit)], conclusion(comparison)
    elif execution and not one:
        status, lines, ending = Status.PASSED, [_NOT_COMPARED], ""
    else:
        return
    if execution:
        lines += ["", *_protocol_lines(execution, limit)]
    say(book, *lines, "", joint_conclusion(status, ending, execution))


def _protocol_lines(execution: ProtocolResult, limit: int) -> Iterator[str]:
    yield f"Protocol: {execution.protocol.path.name}"
    rows = [
        [case.id, ", ".join(case.requirements), WORDS[result.status], shortened(case.source, _LONGEST_SOURCE)]
        for case, result in zip(execution.protocol.cases, execution.results, strict=True)
    ]
    yield from ["", *table([["Case", "Requirements", "Outcome", "Source"], *rows])] * bool(rows)
    for result in execution.results:
        if lines := list(shortcomings(result)):
            more = [f"... and {len(lines) - limit:,} more"] * (len(lines) > limit)
            yield from ("", f"Case {result.case.id}", *(f"  {line}" for line in lines[:limit] + more))


def _scenarios(checks: Iterator[Check], limit: int) -> tuple[Status, list[str], str]:
    """The outcome, the report and its conclusion. A scenario is reported in full if its row does not tell all."""
    rows, statuses, details = [], [], []
    heading: dict[str, None] = {}
    changes: dict[Change, None] = {}
    for check in checks:
        statuses.append(check.status)
        if isinstance(comparison := check.outcome, Comparison):
            rows.append(_row(check.scenario, comparison.counts, comparison))
            changes |= dict.fromkeys(comparison.changes)
            heading |= dict.fromkeys([f"Reference: goldens from {comparison.reference.origin}", *_supplied(comparison)])
            if check.status is not Status.PASSED or comparison.changes or comparison.ruling or comparison.opinion:
                details += ["", f"Scenario {check.scenario}: {conclusion(comparison)}"]
                details += [line and f"  {line}" for line in findings(comparison, limit)]
    status = Status.worst(statuses)
    lines = [*sorted(heading), *_table("Scenario", rows), *details]
    return status, lines, conclusion_of(status, _total(rows).counts, changes)


def _supplied(comparison: Comparison) -> list[str]:
    model = comparison.calculation.model
    return (
        [f"Supplied by {model.define.name}: {', '.join(supplied_functions(model)) or 'none'}"] if model.define else []
    )


def _row(name: str, counts: dict[Verdict, int], comparison: Comparison, sheet: str | None = None) -> _Row:
    errors = comparison.relative_errors(sheet)
    return _Row(name, counts, float(errors.max()) if len(errors) else None, comparison.differs_in_kind(sheet))


def _total(rows: Sequence[_Row]) -> _Row:
    counts = {verdict: sum(row.counts[verdict] for row in rows) for verdict in Verdict}
    largest = max((row.largest_error for row in rows if row.largest_error is not None), default=None)
    return _Row("All", counts, largest, any(row.differs_in_kind for row in rows))


def _largest_error(row: _Row) -> str:
    """The tiny error of the numbers that agree would belittle a difference in text or type."""
    if row.differs_in_kind and (row.largest_error or 0) <= TOLERANCE:
        return "not numeric"
    return "" if row.largest_error is None else error_size(row.largest_error)


def _table(heading: str, rows: Sequence[_Row]) -> list[str]:
    if not rows:
        return []
    total = _total(rows)
    verdicts = [verdict for verdict in Verdict if verdict in _ALWAYS_SHOWN or total.counts[verdict]]
    lines = [[heading, *(verdict.capitalize() for verdict in verdicts), "Largest error"]]
    for row in [*rows, total] if len(rows) > 1 else rows:
        lines.append([row.name, *(f"{row.counts[verdict]:,}" for verdict in verdicts), _largest_error(row)])
    return ["", *table(lines, right=range(1, len(lines[0])))]
