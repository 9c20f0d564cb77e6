"""Tables of cases, which prove a port of a workbook: choosing their inputs, and checking their results."""
