"""Recalculate Excel workbooks without Excel, and prove that their numbers are right."""

from drg_excel import startup  # noqa: F401  (first, since the rest is slow to import)
from drg_excel.book import Book, check_copies, check_evidence, inspect_folder, load, verify_register
from drg_excel.book.frames import to_frame
from drg_excel.book.result import Result
from drg_excel.errors import InputError
from drg_excel.inputs.given import Cases, Inputs
from drg_excel.notices import Notice, NoticeWarning
from drg_excel.options import Options
from drg_excel.values import ExcelError
from drg_excel.version import __version__
from drg_excel.web.publishing import publish

__all__ = [
    "Book",
    "Cases",
    "ExcelError",
    "InputError",
    "Inputs",
    "Notice",
    "NoticeWarning",
    "Options",
    "Result",
    "__version__",
    "check_copies",
    "check_evidence",
    "inspect_folder",
    "load",
    "publish",
    "to_frame",
    "verify_register",
]
