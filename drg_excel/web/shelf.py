"""The workbooks on offer, by the names that routes use."""

import threading
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path

from drg_excel.book import Book, load
from drg_excel.options import Options

_VARIANTS_KEPT = 32


class Shelf:
    """Each workbook is read once, when it is first asked for."""

    def __init__(self, sources: Sequence[str], options: Options | None = None) -> None:
        self._sources = {Path(source).stem: source for source in sources}
        self._load, self._lock = cache(partial(load, options=options)), threading.Lock()
        self._allowing = lru_cache(_VARIANTS_KEPT)(Book.allowing)
        self.names = list(self._sources)
        self.verification = cache(lambda book: book.verify(book.page.golden))
        """Against the default golden of a shipped workbook, and else against the saved results."""

    def open(self, name: str, allow: Iterable[str] = ()) -> Book:
        with self._lock:
            return self._allowing(self._load(self._sources[name]), frozenset(allow))
