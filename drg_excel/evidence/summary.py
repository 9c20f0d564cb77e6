"""Boil the records down to what the report shows. Its size does not grow with the workbook's."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel import cells
from drg_excel.addresses import quote_sheet
from drg_excel.engine.grids import Positions
from drg_excel.evidence.manifest import PackageRun
from drg_excel.evidence.record_set import RecordSet
from drg_excel.notices import Notice
from drg_excel.results.cells import CellRecord, Off
from drg_excel.results.comparison import Origin, Tally, Waiver, conclusion_of
from drg_excel.results.status import TOLERANCE, Change, Conclusion, Status, Stops, Verdict
from drg_excel.verify.compare.cell_verdicts import VERDICTS, CellVerdicts
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.oracle import OracleVerdicts

LISTED = 25
"""The most entries in any one list of the report."""
ERROR_BOUNDS = (0.0, 1e-15, 1e-14, 1e-13, TOLERANCE, 1e-11, 1e-9, 1e-6, 1e-3)
"""The upper ends of the picture's classes. A last class holds the rest."""
_EXAMPLES = 3
MEASURED = (Verdict.IDENTICAL, Verdict.WITHIN, Verdict.DIFFERS)


@dataclass
class VerdictTally:
    counts: Counter[Verdict] = field(default_factory=Counter)
    largest_error: float | None = None

    def add(self, verdicts: NDArray[np.uint8], errors: NDArray[np.float64]) -> None:
        """An error is NaN where none was measured."""
        self.counts += Counter(dict(zip(VERDICTS, np.bincount(verdicts).tolist(), strict=False)))
        if not np.isnan(errors).all():
            self.largest_error = max(float(np.nanmax(errors)), self.largest_error or 0.0)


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

    def add(self, run: PackageRun, description: str, record_set: RecordSet) -> None:
        self._note_run(run, description, record_set)
        comparison, positions = record_set.comparison, record_set.positions()
        judged, sheets = comparison.judged, list(record_set.sheets)
        verdicts, measured = judged.verdicts[positions], judged.having(*MEASURED)
        errors = np.where(measured & record_set.repeatable, judged.relative_errors, np.nan)[positions]
        self.total.add(verdicts, errors)
        numbers, starts = np.unique(judged.places.sheets[positions], return_index=True)
        for number, bounds in zip(numbers.tolist(), pairwise([*starts.tolist(), None]), strict=True):
            self.sheets[sheets[number]].add(verdicts[slice(*bounds)], errors[slice(*bounds)])
        classes = np.searchsorted(ERROR_BOUNDS, errors[~np.isnan(errors)])
        self.spread = (self.spread + np.bincount(classes, minlength=len(self.spread))).tolist()
        is_error = judged.having(Verdict.IDENTICAL) & (judged.theirs.kinds == cells.ERROR)
        self.error_values.update(error.code for error in judged.theirs.objects[positions[is_error[positions]]])
        self._note_reasons(judged, sheets, positions[~measured[positions]])
        if ruling := comparison.ruling:
            positions = positions[record_set.repeatable[positions]]
            self.off.update(filter(None, ruling.off(positions[ruling.exact.filled[positions]])))
            self._note_losses(run.name, comparison, ruling, positions[ruling.digits_lost[positions] >= 1])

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

    def _note_reasons(self, judged: CellVerdicts, sheets: list[str], positions: Positions) -> None:
        for position in positions.tolist():
            reason = self.reasons[VERDICTS[judged.verdicts.item(position)]][judged.reasons[position]]
            reason.count += 1
            if len(reason.examples) < _EXAMPLES:
                cell = judged.places.cell(position)
                if (address := f"{quote_sheet(sheets[cell.sheet])}!{cell.a1}") not in reason.examples:
                    reason.examples.append(address)

    def _note_losses(self, run: str, comparison: Comparison, ruling: OracleVerdicts, positions: Positions) -> None:
        judged, model = comparison.judged, comparison.model
        worst: dict[object, int] = {}
        for position, cell in zip(positions.tolist(), judged.places.cells(positions), strict=True):
            block = model.index.at(cell)
            key: object = block.formula if block else model.formula_text(judged.anchor(cell))
            if key not in worst or ruling.digits_lost[position] > ruling.digits_lost[worst[key]]:
                worst[key] = position
        for key, record in zip(worst, comparison.records_at(list(worst.values())), strict=True):
            if key not in self._losses or (record.digits_lost or 0) > (self._losses[key][1].digits_lost or 0):
                self._losses[key] = run, record
