"""Which branches of a workbook's formulas some inputs reach, and a search for inputs that reach the rest."""
