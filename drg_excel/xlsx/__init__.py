"""Workbook files: cells, names and saved values in; results out."""

from drg_excel.xlsx.reading.reader import read_workbook

__all__ = ["read_workbook"]
