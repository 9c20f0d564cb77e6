"""Verify many workbooks: files, shipped names, patterns and folders, in this process or in several."""

import glob
import os
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from drg_excel import shipped
from drg_excel.book.book import load
from drg_excel.errors import InputError
from drg_excel.files import WORKBOOK_SUFFIXES, is_companion
from drg_excel.notices import Notice, notice
from drg_excel.options import Options
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.results.status import Stops
from drg_excel.results.verification import Unreadable, Verification

_CHECKED = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls")
_OTHER_SPREADSHEETS = (
    ".xlt",
    ".xla",
    ".xlm",
    ".xlw",
    ".ots",
    ".fods",
    ".sxc",
    ".numbers",
    ".gnumeric",
    ".et",
    ".gsheet",
)


class FoundBook(NamedTuple):
    name: str
    is_from_folder: bool = False
    problem: str = ""
    """Set for a folder that gave no workbooks, which must not go unnoticed among those that pass."""
    is_skipped: bool = False
    """True for a spreadsheet in a folder whose format is not read."""


def find_books(arguments: Sequence[str], tell: Callable[[Notice], None]) -> Iterator[FoundBook]:
    """Yield the workbooks that the arguments stand for."""
    for name in (name for pattern in arguments for name in _matching(pattern)):
        is_folder = bool(name) and os.path.isdir(name)  # noqa: PTH112 - Path.is_dir raises where access is denied
        if is_folder and not shipped.name_of(name):
            yield from (books := _below(Path(name)))
            if all(book.is_skipped for book in books):
                yield FoundBook(
                    name, True, f"there is no {', '.join(_CHECKED[:-1])} or {_CHECKED[-1]} file in this folder"
                )
            continue
        if is_folder:
            tell(
                notice(
                    "shipped-name", f"{name} is taken as the shipped workbook. For the folder, write .{os.sep}{name}"
                )
            )
        yield FoundBook(name)


def verify_books(
    books: Sequence[FoundBook], options: Options, arguments: Mapping[str, Any], jobs: int, progress: ProgressDisplay
) -> Generator[Verification, None, None]:
    """Call `Book.verify` with these arguments on each, in order. One that cannot be read stops no other."""
    if min(jobs, len(books)) == 1:
        yield from (_verify(book, options, arguments, progress) for book in books)
        return
    from concurrent.futures import BrokenExecutor
    from multiprocessing import active_children

    from drg_excel.processes import process_pool

    others = set(active_children())
    with process_pool(min(jobs, len(books))) as pool:
        try:
            for book, future in [(book, pool.submit(_verify, book, options, arguments, no_progress)) for book in books]:
                try:
                    with progress(f"Checking {book.name}", None):
                        verification = future.result()
                except BrokenExecutor:
                    verification = _verify(book, options, arguments, progress)
                yield verification
        except BaseException:  # after Ctrl+C, the pool would wait for workbooks that may take minutes
            for worker in set(active_children()) - others:
                worker.terminate()
            raise


def _verify(book: FoundBook, options: Options, arguments: Mapping[str, Any], progress: ProgressDisplay) -> Verification:
    if book.is_skipped:
        message = "this format is not checked. Save it as .xlsx, move it, or give --allow file-skipped."
        return Verification(book.name, [], skipped=Stops.among([notice("file-skipped", message)], options))
    try:
        if book.problem:
            raise InputError(f"{book.name}: {book.problem}.")
        return load(book.name, options, progress=progress).verify(**arguments)
    except InputError as problem:
        error = str(problem)
    except Exception as failure:
        if not book.is_from_folder or isinstance(failure, OSError):
            raise
        # One file must not cost a laboratory the rest of its inventory.
        error = f"{book.name}: drg-excel failed on this file ({failure!r:.200}). Please report it."
    return Verification(book.name, [Unreadable("", error)])


def _matching(pattern: str) -> list[str]:
    """Windows' shells leave *.xlsx to the program."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern]
    found = sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207 - Path.glob takes no absolute pattern
    return [book for book in found if not is_companion(Path(book))] or [pattern]


def _below(top: Path) -> list[FoundBook]:
    """In the same order on every system. Links are followed, but no folder is entered twice."""
    books: list[FoundBook] = []
    entered: set[Path] = set()

    def note(failure: OSError) -> None:
        books.append(FoundBook(failure.filename, True, f"cannot read this folder ({failure.strerror})"))

    for folder, folders, files in os.walk(top, onerror=note, followlinks=True):
        if (real := Path(folder).resolve()) in entered:
            folders.clear()
            continue
        entered.add(real)
        folders.sort(key=_alphabetically)
        for path in (Path(folder, name) for name in sorted(files, key=_alphabetically)):
            if is_companion(path):
                continue
            if path.suffix.lower() in _CHECKED:
                books.append(FoundBook(str(path), True))
            elif path.suffix.lower() in (*WORKBOOK_SUFFIXES, *_OTHER_SPREADSHEETS):
                books.append(FoundBook(str(path), True, is_skipped=True))
    return books


def _alphabetically(name: str) -> tuple[str, str]:
    return name.casefold(), name
