"""All that a report tells, as it is gathered while the package is written."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.analysis.coverage.measuring import CoverageTracker
from drg_excel.analysis.mutation import Mutant
from drg_excel.engine.model import Model
from drg_excel.evidence.shown_results import ScenarioResults
from drg_excel.evidence.summary import RecordSummary
from drg_excel.results.cases import CasesResult
from drg_excel.results.comparison import Origin, ReferenceSource
from drg_excel.results.difference import Difference
from drg_excel.results.findings import Finding
from drg_excel.results.protocol import ProtocolResult
from drg_excel.results.status import Conclusion, Status, Stops
from drg_excel.results.uncertainty import Evaluation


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
    table: CasesResult | None
    summary: RecordSummary = field(default_factory=RecordSummary)
    results: list[ScenarioResults] = field(default_factory=list)
    """The main ones, of the runs that matter most to the user."""
    findings: list[Finding] = field(default_factory=list)
    mutants: list[Mutant] = field(default_factory=list)
    other_stops: list[Stops] = field(default_factory=list)
    """Those of the scenario files, the evaluation and the table."""
    moment: str = ""
    """What NOW gave in the first run, if a formula reads the clock."""

    @property
    def stops(self) -> Stops:
        return Stops.total(
            [*self.summary.stops, *self.other_stops, self.execution.stops if self.execution else Stops()]
        )

    @property
    def is_own_word(self) -> bool:
        return is_own_word((outcome.origin for outcome in self.summary.outcomes), self.execution)

    @property
    def conclusion(self) -> Conclusion:
        joint = package_conclusion(
            self.summary.conclusion, self.execution, self.table, self.evaluation, own_word=self.is_own_word
        )
        return joint.beside(self.stops)


def is_own_word(origins: Iterable[Origin], execution: ProtocolResult | None) -> bool:
    """True if there is nothing to compare with but our own oracle, which reads every formula as we do.

    A table of cases does not count: its results may be a port's, or our own.
    """
    return execution is None and all(origin.source is ReferenceSource.ORACLE for origin in origins)


def package_conclusion(
    compared: Conclusion, *others: ProtocolResult | CasesResult | Evaluation | None, own_word: bool
) -> Conclusion:
    parts = [compared, *(part.conclusion for part in others if part)]
    if own_word:
        advice = "Save the workbook in Excel, or give a golden from Excel or a protocol."
        parts.append(Conclusion(Status.INCOMPLETE, f"the only reference is drg-excel's own oracle. {advice}"))
    return Conclusion.joint(parts)
