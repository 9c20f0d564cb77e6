"""Publish the page as one HTML file, with Python and drg-excel inside it. See docs/guides/publish.md."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from drg_excel.book import Book, load
from drg_excel.errors import InputError
from drg_excel.files import HTML_SUFFIXES, check_output, write_atomically
from drg_excel.notices import Notice
from drg_excel.options import AnyPath, Paths, as_path, as_paths
from drg_excel.progress import ProgressDisplay, no_progress


class Published(NamedTuple):
    path: Path
    size: int
    """In bytes."""
    sha256: str | None
    """Of the workbook, if the file has one."""
    notices: Sequence[Notice]


def publish(
    book: Book | AnyPath | None,
    path: AnyPath,
    *,
    inputs: Paths = None,
    runtime: AnyPath | None = None,
    progress: ProgressDisplay = no_progress,
) -> Published:
    """Write one HTML file that calculates the workbook in a browser, or with None one that only checks workbooks.

    `inputs` are scenario files or folders, which its self-check calculates too. `runtime` is the folder in which the
    browser's Python is kept; what it lacks is fetched with pip and npm. Raises InputError.
    """
    from drg_excel.book.publication import publication  # these are slow to import
    from drg_excel.web.publishing.document import document
    from drg_excel.web.publishing.runtime import Runtime

    target, scenarios = as_path(path), as_paths(inputs)
    if target.suffix.lower() not in HTML_SUFFIXES:
        raise InputError(f"{target}: a browser opens this file only if its name ends in .html.")
    if book is None and scenarios:
        raise InputError("--inputs are scenarios of a workbook. Name that too.")
    check_output(target, scenarios)
    if not (book is None or isinstance(book, Book)):
        book = load(book, progress=progress)
    content = None if book is None else publication(book, scenarios)
    check_output(target, content.sources if content else ())
    data = document(content, Runtime(None if runtime is None else as_path(runtime), progress))
    write_atomically(target, data)
    return Published(target, len(data), book.page.sha256 if book else None, content.notices if content else ())
