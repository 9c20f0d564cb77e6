"""How the results in a table of cases compare with the workbook's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.notices import Notice
from drg_excel.results.cells import Off
from drg_excel.results.status import TOLERANCE, Conclusion, Status, Stops
from drg_excel.values import Scalar
from drg_excel.wording import counted, named_few, sentences

_RESULTS_NAMED = 5


class Tolerance(NamedTuple):
    """A relative and an absolute bound. A number agrees if it is within either."""

    relative: float = TOLERANCE
    absolute: float = 0.0

    def __str__(self) -> str:
        absolute = f"±{self.absolute:g}"
        if not self.absolute:
            return f"{self.relative:g}"
        return f"{self.relative:g} or {absolute}" if self.relative > TOLERANCE else absolute


class CaseRow(NamedTuple):
    """One result of one row."""

    line: int
    inputs: Mapping[str, object]
    given: str
    """As the file has it."""
    ours: Scalar
    relative_error: float | None
    """None unless both are numbers."""
    exact: Scalar = None
    off: Off | None = None


@dataclass
class ResultColumn:
    """How one result compares. Each usable row is agreeing, without a value, differing or unchecked."""

    name: str
    tolerance: Tolerance
    agreeing: int = 0
    without_value: int = 0
    """Both sides have the same error value, or nothing."""
    differing: int = 0
    unchecked: int = 0
    rounded: int = 0
    """Of the differing rows, those that hold our result to fewer digits."""
    worst: CaseRow | None = None
    """The row that differs most or, if none does, that comes nearest to it."""
    reason: str = ""
    """Why rows are unchecked."""
    branches: list[str] = field(default_factory=list)
    """Those of the workbook that the differing rows take, and no others."""

    @property
    def lacks_digits(self) -> bool:
        return 0 < self.differing == self.rounded

    @property
    def status(self) -> Status:
        if self.differing:
            return Status.DIFFERENT
        return Status.INCOMPLETE if self.unchecked else Status.PASSED


class CasesResult(NamedTuple):
    """How a whole table of cases compares with the workbook."""

    file: str
    rows: int
    entered: Sequence[str]
    """The headings of the columns that are inputs."""
    columns: Sequence[ResultColumn]
    refused: int
    refusals: Sequence[str]
    """Why the first rows that could not be used were refused."""
    notices: Sequence[Notice]
    stops: Stops

    @property
    def status(self) -> Status:
        if self.refused:
            return Status.UNREADABLE
        is_earned = any(column.agreeing for column in self.columns)
        parts = [column.status for column in self.columns]
        return Status.worst([*parts, self.stops.status, Status.PASSED if is_earned else Status.INCOMPLETE])

    @property
    def conclusion(self) -> Conclusion:
        rows = f"The table has {counted(self.rows, 'case')}"
        if not self.columns:
            return Conclusion(self.status, f"{rows}, but no column that names a result, so nothing was compared.")
        groups = {
            "Could not be used": [counted(self.refused, "row")] if self.refused else [],
            "Differing": [one.name for one in self.columns if one.differing and not one.lacks_digits],
            "Given to too few digits": [one.name for one in self.columns if one.lacks_digits],
            "Not calculated": [one.name for one in self.columns if one.unchecked],
            "With nothing but errors and empty fields": [
                one.name for one in self.columns if one.without_value == self.rows
            ],
        }
        faults = [f"{words}: {named_few(names, _RESULTS_NAMED)}." for words, names in groups.items() if names]
        if self.status is not Status.PASSED:
            return Conclusion(self.status, sentences([f"{rows}.", *faults]))
        tolerances = " and ".join(dict.fromkeys(str(column.tolerance) for column in self.columns))
        agreed = f"{rows}, each with {counted(len(self.columns), 'result')}, and all agree to {tolerances}."
        return Conclusion(self.status, sentences([agreed, *faults]))
