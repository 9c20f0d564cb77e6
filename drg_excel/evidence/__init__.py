"""A package of evidence that a stranger can re-check. docs/guides/evidence.md describes it."""

from drg_excel.evidence.plan import EvidenceOptions
from drg_excel.evidence.recheck import check_package
from drg_excel.evidence.writing import write_package

__all__ = ["EvidenceOptions", "check_package", "write_package"]
