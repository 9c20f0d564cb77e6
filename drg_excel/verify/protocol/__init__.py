"""A validation protocol: requirements, and test cases with values that come from outside the workbook."""
