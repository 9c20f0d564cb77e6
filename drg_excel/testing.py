"""Assert, in your own test suite, that a workbook still gives its reference values."""

from dataclasses import fields
from typing import Any

from drg_excel.book import Book, load
from drg_excel.errors import InputError
from drg_excel.options import AnyPath, Options, Paths
from drg_excel.reports.verification import message_lines, verification_lines

__all__ = ["assert_verified"]


def assert_verified(book: Book | AnyPath, golden: Paths = None, **arguments: Any) -> None:
    """Raise AssertionError, with the report, unless `drg-excel verify` would exit with 0 for these files.

    It takes the arguments of `Book.verify` and, with a path, those of `load`. An incomplete check fails too.
    A file that cannot be read raises InputError.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    if not isinstance(book, Book):
        settings = {"options", *(field.name for field in fields(Options))} & arguments.keys()
        book = load(book, **{name: arguments.pop(name) for name in settings})
    verification = book.verify(golden, **arguments)
    if verification.errors:
        raise InputError(verification.errors[0])
    if not verification.passed:
        report = [*verification_lines(verification), *message_lines(verification)]
        raise AssertionError("\n".join([str(verification.conclusion), *report]))
