"""Boil the records down, as they pass, to what the report shows. Its size does not grow with the workbook's."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from drg_excel.evidence.manifest import PackageRun
from drg_excel.evidence.record_set import RecordSet
from drg_excel.notices import Notice
from drg_excel.results.cells import CellRecord, Off
from drg_excel.results.comparison import Origin, Tally, Waiver, conclusion_of
from drg_excel.results.status import TOLERANCE, Change, Conclusion, Status, Stops, Verdict
from drg_excel.values import ExcelError
from drg_excel.verify.compare.comparison import Comparison

LISTED = 25
"""The most entries in any one list of the report."""
ERROR_BOUNDS = (0.0, 1e-15, 1e-14, 1e-13, TOLERANCE, 1e-11, 1e-9, 1e-6, 1e-3)
"""The upper ends of the picture's classes. A last class holds the rest."""
_EXAMPLES = 3
_RECORDS_AT_ONCE = 1000
MEASURED = (Verdict.IDENTICAL, Verdict.WITHIN, Verdict.DIFFERS)


@dataclass
class VerdictTally:
    counts: Counter[Verdict] = field(default_factory=Counter)
    largest_error: float | None = None

    def add(self, verdict: Verdict, error: float | None, count: int) -> None:
        self.counts[verdict] += count
        if error is not None and (self.largest_error is None or error > self.largest_error):
            self.largest_error = error


@dataclass
class Reason:
    count: int = 0
    examples: list[str] = field(default_factory=list)


class RunSummary(NamedTuple):
    """What one comparison came to."""

    run: PackageRun
    description: str
    origin: Origin
    inputs: Mapping[str, object]
    tally: Tally
    """Of the whole comparison, with the records that are left out."""
    abridged: list[str]
    status: Status


class RecordSummary:
    def __init__(self) -> None:
        self.outcomes: list[RunSummary] = []
        self.total = VerdictTally()
        self.sheets: dict[str, VerdictTally] = defaultdict(VerdictTally)
        self.spread = [0] * (len(ERROR_BOUNDS) + 1)
        self.off: Counter[Off] = Counter()
        self.reasons: dict[Verdict, dict[str, Reason]] = {verdict: defaultdict(Reason) for verdict in Verdict}
        self.causes: list[tuple[str, CellRecord]] = []
        self.cause_count = 0
        self.waivers: dict[Waiver, list[str]] = defaultdict(list)
        """Each with the runs that declare it."""
        self.changes: dict[Change, None] = {}
        self.notices: dict[Notice, None] = {}
        self.stops: list[Stops] = []
        self.error_values: Counter[str] = Counter()
        self._losses: dict[object, tuple[str, CellRecord]] = {}

    @property
    def status(self) -> Status:
        return Status.worst(outcome.status for outcome in self.outcomes)

    @property
    def tally(self) -> Tally:
        return Tally(self.total.counts, error_values=self.error_values)

    @property
    def conclusion(self) -> Conclusion:
        return conclusion_of(self.status, self.tally, self.changes, self.outcomes[0].origin.objection)

    @property
    def inexact(self) -> int:
        """How many of our results are further than the tolerance from the exact value."""
        return self.off[Off.OURS] + self.off[Off.BOTH]

    @property
    def losses(self) -> list[tuple[str, CellRecord]]:
        """The worst cell of each formula that loses a digit or more, the worst first."""
        return sorted(self._losses.values(), key=lambda entry: -(entry[1].digits_lost or 0))

    def noting(self, run: PackageRun, description: str, record_set: RecordSet) -> Iterator[list[CellRecord]]:
        """Yields the records, some at a time, and sums them up as they pass."""
        self._note_run(run, description, record_set)
        records = record_set.records()
        while some := list(islice(records, _RECORDS_AT_ONCE)):
            alike = Counter([(one.sheet, one.verdict, one.relative_error) for one in some])
            for (sheet, verdict, error), count in alike.items():
                self._count(sheet, verdict, error if verdict in MEASURED else None, count)
            self.off.update([one.off for one in some if one.off and one.exact is not None])
            for record in some:
                if isinstance(record.reference, ExcelError) and record.verdict is Verdict.IDENTICAL:
                    self.error_values[record.reference.code] += 1
                if record.verdict not in MEASURED:
                    self._note_reason(record)
                if (record.digits_lost or 0) >= 1:
                    self._note_loss(run.name, record_set.comparison, record)
            yield some

    def _count(self, sheet: str, verdict: Verdict, error: float | None, count: int) -> None:
        self.total.add(verdict, error, count)
        self.sheets[sheet].add(verdict, error, count)
        if error is not None:
            self.spread[bisect_left(ERROR_BOUNDS, error)] += count

    def _note_run(self, run: PackageRun, description: str, record_set: RecordSet) -> None:
        comparison, reference = record_set.comparison, record_set.comparison.reference
        tally = comparison.tally()
        self.outcomes.append(
            RunSummary(
                run, description, reference.origin, reference.inputs, tally, record_set.abridged, comparison.status
            )
        )
        for record in comparison.causes():
            if record.cell in record_set:
                self.cause_count += 1
                if len(self.causes) < LISTED:
                    self.causes.append((run.name, record))
        self.changes |= dict.fromkeys(comparison.changes)
        self.notices |= dict.fromkeys(comparison.notices)
        self.stops.append(comparison.stops)
        for waiver in comparison.reference.waivers:
            self.waivers[waiver].append(run.name)

    def _note_reason(self, record: CellRecord) -> None:
        reason = self.reasons[record.verdict][record.reason]
        reason.count += 1
        if len(reason.examples) < _EXAMPLES and record.address not in reason.examples:
            reason.examples.append(record.address)

    def _note_loss(self, run: str, comparison: Comparison, record: CellRecord) -> None:
        block = comparison.model.index.at(record.cell)
        key = block.formula if block else record.formula
        if key not in self._losses or (record.digits_lost or 0) > (self._losses[key][1].digits_lost or 0):
            self._losses[key] = run, record
