"""Golden files: reference values under version control. docs/reference/formats.md describes the format."""

from drg_excel.verify.golden.reading import golden_files, read_golden, scenario_name
from drg_excel.verify.golden.writing import compressed, golden_bytes

__all__ = ["compressed", "golden_bytes", "golden_files", "read_golden", "scenario_name"]
