"""What the browser's page asks of a workbook, as plain calls that give plain data."""

from drg_excel.book.page.importing import Rows, Upload
from drg_excel.book.page.messages import refusal_data
from drg_excel.book.page.page import Page

__all__ = ["Page", "Rows", "Upload", "refusal_data"]
