"""A workbook, with one set of inputs, beside one set of reference values."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from drg_excel.notices import Notice
from drg_excel.results.cells import Cause, CellRecord, Group, Off
from drg_excel.results.status import LINE_KINDS, TOLERANCE, Change, Conclusion, Outcome, Status, Stops, Verdict
from drg_excel.wording import counted, named_few, sentences, shortened

NOT_COMPARED = (Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED, Verdict.WAIVED)
"""The verdicts that come with a reason."""
CONSTANT_KINDS = ("constant", "link")
"""The changes since a golden that `--allow constants-changed` overrules."""
_CONSTANTS_NAMED, _LONGEST_CONSTANT = 5, 30


class ReferenceSource(StrEnum):
    SAVED = "saved"
    ORACLE = "oracle"
    CSV = "csv"


class Origin(NamedTuple):
    """Where reference values came from."""

    source: ReferenceSource
    producer: str
    """The program that calculated the values, with its version and build."""
    workbook: str = ""
    """The name of the file that they were taken from."""
    digits: int | None = None
    objection: str = ""
    """Why the values are no independent reference, if they are not."""

    @property
    def is_excel(self) -> bool:
        return self.source is ReferenceSource.SAVED and self.producer.startswith("Microsoft") and not self.objection

    def __str__(self) -> str:
        if self.source is ReferenceSource.ORACLE:
            return f"the oracle of {self.producer} at {self.digits} digits, not Excel"
        if self.source is ReferenceSource.CSV:
            return "a list of values that does not say who calculated them"
        return f"none, since {self.objection}" if self.objection else f"the results saved by {self.producer}"


class Waiver(NamedTuple):
    area: str
    """An address with its sheet, or a defined name."""
    bound: float
    """Absolute."""
    reason: str


class Tally(NamedTuple):
    """Some cells, counted by verdict."""

    counts: Mapping[Verdict, int]
    largest_error: float | None = None
    """The largest relative error among the numbers that were compared, unless waived."""
    differs_in_kind: bool = False
    """True if some difference is not between two numbers, and so has no relative error."""
    error_values: Mapping[str, int] = {}
    """How many of the identical cells hold each error value, such as #DIV/0!."""

    @classmethod
    def total(cls, parts: Sequence["Tally"]) -> "Tally":
        counts = {verdict: sum(part.counts[verdict] for part in parts) for verdict in Verdict}
        largest = max((part.largest_error for part in parts if part.largest_error is not None), default=None)
        errors = sum((Counter(part.error_values) for part in parts), Counter[str]())
        return cls(counts, largest, any(part.differs_in_kind for part in parts), errors)

    @property
    def error_count(self) -> int:
        return sum(self.error_values.values())

    @property
    def agreeing(self) -> int:
        """How many cells agree. Equal error values show no calculation to be right, and are not counted."""
        return self.counts[Verdict.IDENTICAL] + self.counts[Verdict.WITHIN] - self.error_count


class SheetResult(NamedTuple):
    tally: Tally
    differences: Sequence[CellRecord]
    """The first few."""
    unchecked: Sequence[Group]


class OracleResult(NamedTuple):
    digits: int
    counts: Mapping[Off, int]
    undecided: int
    """How many cells the oracle could not calculate."""
    cells: Mapping[Off, Sequence[CellRecord]]
    """By who is off."""
    most_digits_lost: Sequence[CellRecord]


class SecondOpinion(NamedTuple):
    counts: Mapping[str, int]
    cells: Sequence[CellRecord]
    """Those in which it disagrees with ours."""


@dataclass(frozen=True, kw_only=True)
class ComparisonResult(Outcome):
    """The comparison with one reference. Its lists of cells are cut at the length asked for; its counts are not."""

    status: Status
    scenario: str
    """The golden's name without its ending; empty for the saved results."""
    origin: Origin
    golden: Path | None
    inputs: Mapping[str, object]
    definitions: str | None
    """The name of the file of supplied functions."""
    supplied: Sequence[str]
    """Those of them that formulas use."""
    macros: Sequence[str]
    """The VBA functions that were calculated from their source."""
    sheets: Mapping[str, SheetResult]
    changes: Sequence[Change] | None
    """Since the golden was recorded. None if the reference holds no formulas."""
    has_changed: bool
    """True if any of them fails the check."""
    cause_count: int
    causes: Sequence[CellRecord]
    """The differing cells whose own precedents all agree."""
    folded_causes: Sequence[Cause]
    differences: Sequence[CellRecord]
    reasons: Mapping[Verdict, Sequence[Group]]
    oracle: OracleResult | None
    second_opinion: SecondOpinion | None
    notices: Sequence[Notice]
    stops: Stops
    is_of_earlier_release: bool = False
    """True if the golden is of a shipped workbook that has since been revised."""

    @property
    def tally(self) -> Tally:
        return Tally.total([sheet.tally for sheet in self.sheets.values()])

    @property
    def counts(self) -> Mapping[Verdict, int]:
        return self.tally.counts

    @property
    def reference(self) -> str:
        """Where the reference values came from, in words."""
        if self.golden is None:
            return str(self.origin)
        return f"{self.golden.name}, {'' if self.origin.source is ReferenceSource.CSV else 'from '}{self.origin}"

    @property
    def conclusion(self) -> Conclusion:
        return conclusion_of(self.status, self.tally, self.changes or (), self.origin.objection).beside(self.stops)


def status_of(tally: Tally, changes: Iterable[Change], stops: Stops) -> Status:
    """Judge a comparison. A changed constant or a formula taken as saved counts by its stop, which may be allowed."""
    if tally.counts[Verdict.DIFFERS] or any(change.kind not in CONSTANT_KINDS for change in changes):
        return Status.DIFFERENT
    is_whole = (tally.agreeing or tally.counts[Verdict.WAIVED]) and not tally.counts[Verdict.UNCHECKED]
    return Status.worst([Status.PASSED if is_whole else Status.INCOMPLETE, stops.status])


def conclusion_of(status: Status, tally: Tally, changes: Iterable[Change], objection: str = "") -> Conclusion:
    changes = list(changes)
    return Conclusion(status, sentences([_outcome(status, tally, changes, objection), changed_constants(changes)]))


def changed_constants(changes: Iterable[Change]) -> str:
    """Name them in a sentence, if there are any. A raised limit moves no result until it matters."""
    constants = [change for change in changes if change.kind in CONSTANT_KINDS]
    if not constants:
        return ""
    named = [
        f"{place} from {shortened(old or 'empty', _LONGEST_CONSTANT)} to {shortened(new or 'empty', _LONGEST_CONSTANT)}"
        for _, place, old, new in constants[:_CONSTANTS_NAMED]
    ]
    listed = named_few(named, _CONSTANTS_NAMED, len(constants))
    return f"{counted(len(constants), 'constant')} changed since the golden was recorded: {listed}."


def _outcome(status: Status, tally: Tally, changes: Sequence[Change], objection: str) -> str:
    counts, differing = tally.counts, tally.counts[Verdict.DIFFERS]
    parts = [f"{_cells_that(tally.agreeing, 'agree')} to {TOLERANCE:g}"]
    if tally.error_values:
        named = ", ".join(f"{count:,} {code}" for code, count in sorted(tally.error_values.items()))
        parts.append(f"{tally.error_count:,} with the same error value ({named})")
    parts += [f"{counts[verdict]:,} {verdict}" for verdict in NOT_COMPARED if counts[verdict]]
    cells = ", ".join(parts)
    if status is Status.UNREADABLE:
        return f"a file could not be used. Elsewhere, {cells}, {differing:,} differing."
    if differing:
        return f"{_cells_that(differing, 'differ')}; {cells}."
    if status is Status.DIFFERENT:
        return f"{what_changed(changes)} have changed, though no value differs; {cells}."
    if objection:
        return "nothing was compared. Open and save the file in Excel, or give --golden."
    if status is Status.INCOMPLETE and not tally.agreeing:
        return f"no difference, but nothing{' but error values' if tally.error_values else ''} was compared; {cells}."
    if status is Status.INCOMPLETE and (counts[Verdict.UNCHECKED] or counts[Verdict.TAKEN_AS_SAVED]):
        return f"no difference, but not every cell was compared; {cells}."
    return f"{cells}."


def what_changed(changes: Iterable[Change]) -> str:
    """Say what fails a check in which no value differs. With no change since a golden, that is a stale link."""
    kinds = {change.kind for change in changes}
    if kinds & {"formula", "name"}:
        return "formulas or names"
    if kinds.intersection(LINE_KINDS):
        return "rows or columns"
    others = sorted(kinds.difference(CONSTANT_KINDS))
    return " and ".join(f"{kind}s" for kind in others) or ("constants" if kinds else "linked values")


def _cells_that(count: int, verb: str) -> str:
    return f"1 cell {verb}s" if count == 1 else f"{count:,} cells {verb}"
