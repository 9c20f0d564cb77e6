"""All that a report tells, as it is gathered while the package is written."""

from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.analysis.coverage.measuring import CoverageTracker
from drg_excel.analysis.mutation import Mutant
from drg_excel.engine.model import Model
from drg_excel.evidence.summary import RecordSummary
from drg_excel.inputs import overview
from drg_excel.results.difference import Difference
from drg_excel.results.findings import Finding
from drg_excel.results.protocol import ProtocolResult
from drg_excel.results.status import Conclusion
from drg_excel.results.uncertainty import Evaluation
from drg_excel.values import Scalar


class MainResult(NamedTuple):
    item: overview.Item
    value: Scalar
    """That of its first cell."""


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
    def conclusion(self) -> Conclusion:
        return package_conclusion(self.summary.conclusion, self.execution, self.evaluation)


def package_conclusion(
    compared: Conclusion, execution: ProtocolResult | None, evaluation: Evaluation | None
) -> Conclusion:
    return Conclusion.joint([compared, *(part.conclusion for part in (execution, evaluation) if part)])
