"""Open a text file in whatever encoding it was saved."""

import codecs
import io
import locale
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from drg_excel.errors import InputError
from drg_excel.notices import Notice, notice

# UTF-32's marks begin as UTF-16's do, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLOCK = 1 << 16


class TextFile:
    """A file, or its bytes, that can be read from the start any number of times. The path "-" is standard input."""

    def __init__(self, source: Path | bytes, name: str = "", encoding: str | None = None) -> None:
        self.name = name or ("the file" if isinstance(source, bytes) else str(source))
        self._source = source
        self.notices: list[Notice] = []
        if isinstance(source, Path) and not source.is_file():
            with self._bytes() as stream:  # a pipe can be read only once
                self._source = stream.read()
        with self._bytes() as stream:
            self.encoding = self._encoding(stream, encoding)

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        """Line endings are left as they are."""
        try:
            with self._bytes() as stream, io.TextIOWrapper(stream, self.encoding, newline="") as text:
                yield text
        except UnicodeError:
            raise InputError(f"{self.name}: this is not text in {self.encoding}. Save it as UTF-8.") from None

    def text(self) -> str:
        with self.open() as stream:
            return stream.read()

    def _bytes(self) -> BinaryIO:
        if isinstance(self._source, bytes):
            return io.BytesIO(self._source)
        if self._source == Path("-"):
            return io.BytesIO(sys.stdin.buffer.read())
        if self._source.is_dir():
            raise InputError(f"{self.name}: this is a folder. Give the name of a file.")
        try:
            return self._source.open("rb")
        except (FileNotFoundError, NotADirectoryError, ValueError):
            raise InputError(f"{self.name}: there is no such file. Check the name and the folder.") from None
        except OSError as failure:
            raise InputError(f"{self.name}: cannot read this file ({failure.strerror or failure}).") from None

    def _encoding(self, stream: BinaryIO, declared: str | None) -> str:
        start = stream.read(_BLOCK)
        if start.startswith(_WORKBOOK_SIGNATURES):
            raise InputError(f"{self.name}: this is a workbook or an archive, not text. Save the sheet as CSV.")
        if marked := [encoding for mark, encoding in _MARKS.items() if start.startswith(mark)]:
            return marked[0]
        if declared:
            return _known(declared)
        even, odd = start[::2].count(0), start[1::2].count(0)
        if abs(even - odd) > len(start) // 8:  # each Latin letter of UTF-16 has a zero byte, always on one side
            return "utf-16-be" if even > odd else "utf-16-le"
        if even or odd:
            raise InputError(f"{self.name}: this is not a text file: it holds zero bytes.")
        stream.seek(0)
        if _decodes(stream, "utf-8"):
            return "utf-8"
        code_page = locale.getencoding() if sys.platform == "win32" else "cp1252"
        stream.seek(0)
        code_page = code_page if _decodes(stream, code_page) else "latin-1"
        self.notices.append(
            notice(
                "encoding-assumed",
                f"{self.name}: not UTF-8, so read as {code_page}. If letters look wrong, save it as UTF-8.",
            )
        )
        return code_page


def _known(encoding: str) -> str:
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}. Try utf-8, cp1250, cp1251 or cp1254.") from None
    return encoding


def _decodes(stream: BinaryIO, encoding: str) -> bool:
    try:
        for _ in codecs.iterdecode(iter(lambda: stream.read(_BLOCK), b""), encoding):
            pass
    except UnicodeError:
        return False
    return True
