"""Look into a workbook: its findings, changes, branches, and why a cell has its value."""
