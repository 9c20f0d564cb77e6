"""The one way in. The commands, the page and the test helper do all their work through it."""

from drg_excel.book.book import Book, check_evidence, load
from drg_excel.book.folders import check_copies, inspect_folder, verify_register
from drg_excel.inputs.given import Cases, Inputs

__all__ = ["Book", "Cases", "Inputs", "check_copies", "check_evidence", "inspect_folder", "load", "verify_register"]
