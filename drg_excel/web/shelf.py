"""The workbooks on offer, by the names that routes use."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import chain, count
from pathlib import Path

from drg_excel.book import Book, load
from drg_excel.book.page import Upload
from drg_excel.book.uploads import open_upload
from drg_excel.options import Options

_VARIANTS_KEPT, _UPLOADS_KEPT = 32, 8


class Shelf:
    """Each workbook is read once, when it is first asked for."""

    def __init__(
        self, sources: Sequence[str], options: Options | None = None, *, options_hold_for_uploads: bool = True
    ) -> None:
        self._sources = {Path(source).stem: source for source in sources}
        self._load, self._lock = cache(partial(load, options=options)), threading.Lock()
        self._allowing = lru_cache(_VARIANTS_KEPT)(Book.allowing)
        self._options = options if options and options_hold_for_uploads else Options()
        self._uploads: dict[str, Book] = {}
        self.verification = cache(lambda book: book.verify(book.page.golden))
        """Against the default golden of a shipped workbook, and else against the saved results."""

    @property
    def names(self) -> list[str]:
        return [*self._sources, *self._uploads]

    def add(self, file: Upload, locale: str | None) -> str:
        """Open a workbook, in place of the oldest if there are many, and return its name. Raises InputError."""
        book = open_upload(file, replace(self._options, locale=locale or self._options.locale))
        stem = book.path.stem + (f" ({locale})" if locale else "")
        with self._lock:
            same = [name for name, other in self._uploads.items() if other.page.sha256 == book.page.sha256]
            names = chain([stem], (f"{stem} ({number})" for number in count(2)))
            name = next(name for name in names if name in same or name not in self.names)
            self._uploads = dict([*self._uploads.items(), (name, book)][-_UPLOADS_KEPT:])
        return name

    def open(self, name: str, allow: Iterable[str] = ()) -> Book:
        with self._lock:
            return self._allowing(self._uploads.get(name) or self._load(self._sources[name]), frozenset(allow))
