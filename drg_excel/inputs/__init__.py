"""Inputs as people type and save them, entered into a workbook's cells."""
