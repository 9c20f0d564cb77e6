"""What looks wrong in a workbook itself, whether or not it calculates as its reference says."""

from drg_excel.analysis.findings import controls, formulas, ranges, ties, unread
from drg_excel.engine.run.calculation import Calculation
from drg_excel.results.findings import Finding, FindingKind


def find_all(calculation: Calculation) -> list[Finding]:
    """Return the findings of a complete calculation, by kind and then in reading order."""
    found = [finding for topic in (ranges, formulas, ties, unread, controls) for finding in topic.find(calculation)]
    return sorted(found, key=lambda finding: list(FindingKind).index(finding.kind))
