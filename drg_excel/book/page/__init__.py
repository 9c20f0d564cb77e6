"""What the browser's page asks of a workbook, as plain calls that give plain data."""

from drg_excel.book.page.page import Page

__all__ = ["Page"]
