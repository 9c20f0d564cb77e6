"""The evidence package as one file, for download."""

import io
import os
import tempfile
import zipfile
from collections.abc import Mapping
from concurrent.futures import BrokenExecutor
from pathlib import Path

from drg_excel.book import Book
from drg_excel.errors import InputError
from drg_excel.processes import process_pool


def zipped_evidence(book: Book, inputs: Mapping[str, object]) -> bytes:
    """Zip the evidence of the workbook as it was opened. Any inputs are a further scenario.

    It is made in a process of its own: in this one, the oracle would slow every edit and hold up every explanation.
    """
    scenario = book.page.scenario(inputs) if book.page.named_inputs(inputs) else None
    try:
        with process_pool(1) as pool:
            return pool.submit(_zipped, book, scenario).result()
    except BrokenExecutor:
        raise InputError("The evidence could not be made. The work was interrupted.") from None


def _zipped(book: Book, scenario: bytes | None) -> bytes:
    stream = io.BytesIO()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, zipfile.ZipFile(stream, "w") as archive:
        entered, folder = Path(scratch, "entered.json"), Path(scratch, f"{book.path.stem}-evidence")
        entered.write_bytes(scenario or b"")
        try:
            book.page.evidence(folder, entered if scenario else None)
        except InputError as problem:
            message = str(problem).replace(f"{entered}: ", "").replace(f"{scratch}{os.sep}", "")
            raise InputError(message) from None
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            entry = zipfile.ZipInfo(path.relative_to(scratch).as_posix())
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return stream.getvalue()
