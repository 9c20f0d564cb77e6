"""Check many workbooks: files, shipped names, patterns, folders and registers, in this process or in several."""

import glob
import os
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from drg_excel import shipped
from drg_excel.book.book import Book, load
from drg_excel.errors import InputError
from drg_excel.files import WORKBOOK_SUFFIXES, check_output, is_companion, write_atomically
from drg_excel.notices import Notice, notice
from drg_excel.options import AnyPath, Options, Paths, as_path, as_paths, check_whole
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.results.inspection import Inspection, Inventory
from drg_excel.results.status import Stops
from drg_excel.results.verification import Unreadable, Verification, Verifications

_CHECKED = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls")
_OTHER_SPREADSHEETS = re.compile(r"\.(?:xl[tamw]|ots|fods|sxc|numbers|gnumeric|et|gsheet)", re.IGNORECASE)


class FoundBook(NamedTuple):
    name: str
    is_from_folder: bool = False
    problem: str = ""
    """Set for a folder that gave no workbooks, which must not go unnoticed among those that pass."""
    is_skipped: bool = False
    """True for a spreadsheet in a folder whose format is not read."""
    options: Options | None = None
    arguments: Mapping[str, Any] = {}
    """A register's, which go over those of the whole run, as its `options` do."""
    sources: Sequence[Path] = ()
    """The further files that a register names for it."""
    template: Book | None = None
    """Set for a filled-in copy, which is only compared with this."""


def verify_register(
    path: AnyPath, *, jobs: int = 1, progress: ProgressDisplay = no_progress, **settings: Any
) -> Verifications:
    """Check each workbook of a register, and its copies. Each of the `Options` may be given. Raises InputError."""
    check_whole("jobs", jobs, 1)
    options = Options(**settings)
    return Verifications(list(verify_books(list(find_registered(as_path(path), options)), options, {}, jobs, progress)))


def check_copies(
    template: Book | AnyPath, copies: Paths, *, inputs: Iterable[str] = (), progress: ProgressDisplay = no_progress
) -> Verifications:
    """Compare each of these files, and each below these folders, with the template. Raises InputError."""
    book = template if isinstance(template, Book) else load(template, progress=progress)
    found = list(_copies(book, as_paths(copies), [inputs] if isinstance(inputs, str) else list(inputs)))
    return Verifications(list(verify_books(found, book.options, {}, 1, progress)))


def inspect_folder(
    folder: AnyPath, register: AnyPath | None = None, *, progress: ProgressDisplay = no_progress, **settings: Any
) -> Inventory:
    """Inspect each workbook below a folder. With `register`, a new file, draft one of them all. Raises InputError."""
    from drg_excel.book.register import draft_register

    options, target = Options(**settings), None if register is None else as_path(register)
    if target:
        check_output(target, ())
        if target.exists() or not is_register(target.name):
            raise InputError(
                f"{target}: a draft replaces nothing, and is named like register.toml. Choose another name."
            )
    found, books = _in_folder(os.fspath(as_path(folder))), dict[str, Inspection | str]()
    if all(book.problem for book in found):
        raise InputError(f"{found[0].name}: {found[0].problem}.")
    for book in found:
        try:
            books[book.name] = _opened(book, options, progress).inspect()
        except Exception as failure:
            books[book.name] = _refusal(book, failure).removeprefix(f"{book.name}: ")
    if target:
        text = draft_register((book.name for book in found if not book.problem), target)
        write_atomically(target, text.encode(errors="replace"))
    return Inventory(books, target)


def is_register(name: str) -> bool:
    return name.lower().endswith(".toml")


def find_registered(path: Path, options: Options) -> Iterator[FoundBook]:
    """Yield each workbook of a register, and after it its copies."""
    from drg_excel.book.register import read_register

    for entry in read_register(path, options):
        yield FoundBook(entry.name, True, options=entry.options, arguments=entry.arguments, sources=entry.sources)
        try:
            if entry.copies:
                yield from _copies(load(entry.name, entry.options), entry.copies, entry.inputs)
        except InputError as problem:
            cause = f"the copies were not checked: {problem}".removesuffix(".")
            yield from (FoundBook(str(folder), True, cause) for folder in entry.copies)


def _copies(template: Book, paths: Sequence[Path], inputs: Sequence[str]) -> Iterator[FoundBook]:
    for name in inputs:
        template.size_of(name)  # a misspelt name is refused once, and not for each copy
    for path in paths:
        is_folder = os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises where access is denied
        for book in _in_folder(str(path), template.path) if is_folder else [FoundBook(str(path), True)]:
            yield book._replace(options=template.options, arguments={"inputs": inputs}, template=template)


def _in_folder(name: str, template: Path | None = None) -> list[FoundBook]:
    """List the workbooks below a folder. A template that lies among its copies is not one of them."""
    own = template and template.resolve()
    books = [book for book in _below(Path(name)) if not own or Path(book.name).resolve() != own]
    if all(book.is_skipped for book in books):
        what = "copy" if template else f"{', '.join(_CHECKED[:-1])} or {_CHECKED[-1]} file"
        books.append(FoundBook(name, True, f"there is no {what} in this folder"))
    return books


def find_books(arguments: Sequence[str], tell: Callable[[Notice], None]) -> Iterator[FoundBook]:
    """Yield the workbooks that the arguments stand for."""
    for name in (name for pattern in arguments for name in _matching(pattern)):
        is_folder = bool(name) and os.path.isdir(name)  # noqa: PTH112 - Path.is_dir raises where access is denied
        if is_folder and not shipped.name_of(name):
            yield from _in_folder(name)
            continue
        if is_folder:
            message = f"{name} is taken as the shipped workbook. For the folder, write .{os.sep}{name}"
            tell(notice("shipped-name", message))
        yield FoundBook(name)


def verify_books(
    books: Sequence[FoundBook], options: Options, arguments: Mapping[str, Any], jobs: int, progress: ProgressDisplay
) -> Generator[Verification, None, None]:
    """Call `Book.verify` with these arguments on each, in order. One that cannot be read stops no other."""
    if min(jobs, len(books)) <= 1:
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
    options = book.options or options
    if book.is_skipped:
        message = "this format is not checked. Save it as .xlsx, move it, or give --allow file-skipped."
        return Verification(book.name, [], skipped=Stops.among([notice("file-skipped", message)], options))
    try:
        opened = _opened(book, options, progress)
        if book.template:
            return Verification(book.name, [], template=book.template.diff(opened, template=True, **book.arguments))
        return opened.verify(**{**arguments, **book.arguments})
    except Exception as failure:
        return Verification(book.name, [Unreadable("", _refusal(book, failure))])


def _opened(book: FoundBook, options: Options, progress: ProgressDisplay) -> Book:
    if book.problem:
        raise InputError(f"{book.name}: {book.problem}.")
    return load(book.name, options, progress=progress)


def _refusal(book: FoundBook, failure: Exception) -> str:
    """Say why a file could not be used. One file must not cost a laboratory the rest of its inventory."""
    if isinstance(failure, InputError):
        return str(failure)
    if not book.is_from_folder or isinstance(failure, OSError):
        raise failure
    return f"{book.name}: drg-excel failed on this file ({failure!r:.200}). Please report it."


def _matching(pattern: str) -> list[str]:
    """Expand a pattern such as *.xlsx, which Windows' shells leave to the program."""
    if "*" not in pattern and "?" not in pattern:
        return [pattern]
    found = sorted(glob.glob(pattern.replace("[", "[[]")))  # noqa: PTH207 - Path.glob takes no absolute pattern
    return [book for book in found if not is_companion(Path(book))] or [pattern]


def _below(top: Path) -> list[FoundBook]:
    """Walk a folder in the same order on every system. Links are followed, but no folder is entered twice."""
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
            elif path.suffix.lower() in WORKBOOK_SUFFIXES or _OTHER_SPREADSHEETS.fullmatch(path.suffix):
                books.append(FoundBook(str(path), True, is_skipped=True))
    return books


def _alphabetically(name: str) -> tuple[str, str]:
    return name.casefold(), name
