"""The evidence package, made in a process of its own.

In the server's, the oracle would slow every edit and hold up every explanation.
"""

from collections.abc import Mapping
from concurrent.futures import BrokenExecutor

from drg_excel.book import Book, uploads
from drg_excel.book.page import Upload
from drg_excel.errors import InputError
from drg_excel.processes import process_pool
from drg_excel.results.status import Status


def zipped_evidence(book: Book, inputs: Mapping[str, object], *files: Upload | None) -> tuple[bytes, Status]:
    try:
        with process_pool(1) as pool:
            return pool.submit(uploads.evidence, book, inputs, *files).result()
    except BrokenExecutor:
        raise InputError("The evidence could not be made. The work was interrupted.") from None
