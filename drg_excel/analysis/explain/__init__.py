"""Why a cell has its value: its precedents and the steps of its formula, in doubles and exactly."""

from drg_excel.analysis.explain.explanation import DEFAULT_DEPTH, Explanation, explain_cell
from drg_excel.analysis.explain.presenting import explanation_data, explanation_lines

__all__ = ["DEFAULT_DEPTH", "Explanation", "explain_cell", "explanation_data", "explanation_lines"]
