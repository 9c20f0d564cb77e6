"""From inputs by name to values by cell, held to the workbook's data validation."""
