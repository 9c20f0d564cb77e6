"""All that a report tells, as it is gathered while the package is written."""

from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.analysis.coverage.measuring import CoverageTracker
from drg_excel.analysis.diff.difference import Difference
from drg_excel.analysis.findings import Finding
from drg_excel.analysis.mutation import Mutant
from drg_excel.engine.model import Model
from drg_excel.evidence.summary import RecordSummary
from drg_excel.inputs import overview
from drg_excel.uncertainty.evaluation import Evaluation
from drg_excel.values import Scalar
from drg_excel.verify.compare.verdicts import Status
from drg_excel.verify.protocol.execution import ProtocolResult


class MainResult(NamedTuple):
    item: overview.Item
    value: Scalar
    """Of its first cell."""


class Revision(NamedTuple):
    model: Model
    difference: Difference


@dataclass
class ReportData:
    model: Model
    execution: ProtocolResult | None
    revision: Revision | None
    coverage: CoverageTracker
    evaluation: Evaluation | None
    summary: RecordSummary = field(default_factory=RecordSummary)
    results: list[MainResult] = field(default_factory=list)
    """The main ones, in the first run."""
    findings: list[Finding] = field(default_factory=list)
    mutants: list[Mutant] = field(default_factory=list)

    @property
    def status(self) -> Status:
        return joint_status(self.summary.status, self.execution, self.evaluation)


def joint_status(compared: Status, execution: ProtocolResult | None, evaluation: Evaluation | None) -> Status:
    evaluated = Status.INCOMPLETE if evaluation and not evaluation.complete else Status.PASSED
    return Status.worst([compared, execution.status if execution else Status.PASSED, evaluated])
