"""Compare a workbook with its saved results, its goldens, its protocol and the oracle."""
