"""A package of evidence that was written, or re-checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from drg_excel.notices import Notice
from drg_excel.results.status import Conclusion, Outcome, Status, Stops


@dataclass(frozen=True, kw_only=True)
class Evidence(Outcome):
    """A package that was written, whatever it concludes. It has `passed`, `exit_code` and `notices`."""

    status: Status
    conclusion: Conclusion
    report: Path
    digest: str
    branches: int
    branches_reached: int
    mutants: int
    mutants_caught: int
    """How many of the corrupted formulas made a case of the protocol fail."""
    findings: int
    notices: Sequence[Notice]
    stops: Stops


@dataclass(frozen=True, kw_only=True)
class EvidenceCheck(Outcome):
    """The re-check of a package. It has `passed` if that is intact and confirmed, whatever its `conclusion`."""

    status: Status
    folder: Path
    faults: Sequence[str] = ()
    """Each begins with the file at fault."""
    conclusion: Conclusion | None = None
    """None unless the package is confirmed."""
    digest: str = ""
    made_by: str = ""
    files: int = 0
    records: int = 0
    remarks: Sequence[str] = ()
    """Records that differ from today's in a way that another release or platform explains."""
    notices: Sequence[Notice] = ()
