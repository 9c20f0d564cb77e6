"""Open a text file in whatever encoding it was saved."""

import codecs
import io
import locale
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from drg_excel.errors import InputError
from drg_excel.notices import Notice, notice
from drg_excel.wording import with_option

_UNMARKED_UTF16 = ("utf_16_le", "utf_16_be")
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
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
            self.encoding = self._encoding(_sample(stream), encoding)

    @contextmanager
    def open(self) -> Iterator[TextIO]:
        """Open the file as text, with its line endings as they are."""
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

    def _encoding(self, sample: bytes, declared: str | None) -> str:
        """Decide the encoding: by a byte-order mark, or else as the user says, or else by the bytes."""
        import charset_normalizer  # not needed by a command that reads no text

        if sample.startswith(WORKBOOK_SIGNATURES):
            raise InputError(f"{self.name}: this is a workbook or an archive, not text. Save the sheet as CSV.")
        code_page = locale.getencoding() if sys.platform == "win32" else "cp1252"
        # The library's score takes a short file with µ or ± for Chinese, so it rules nothing out and does not choose.
        others = _UNMARKED_UTF16 if b"\0" in sample else ("utf_8", code_page)
        readings = charset_normalizer.from_bytes(
            sample, cp_isolation=["utf_16", "utf_32", *others], threshold=math.inf, preemptive_behaviour=False
        )
        best = max(readings, key=lambda one: (one.bom, one.encoding == "utf_8", _ascii_share(str(one))), default=None)
        if sample.startswith(codecs.BOM_UTF8):  # also where the rest is damaged, which must be refused
            return "utf-8-sig"
        if declared and not (best and best.bom):
            return _known(declared)
        if b"\0" in sample and not (best and (best.bom or _ascii_share(str(best)) > 0.25)):
            raise InputError(f"{self.name}: this is not a text file: it holds zero bytes.")
        if best is None:
            cause = f"{self.name}: this is neither UTF-8 nor {code_page}."
            raise InputError(with_option(cause, " Give --encoding, or save it as UTF-8.", " Save it as UTF-8."))
        if not best.encoding.startswith("utf"):
            message = f"{self.name}: not UTF-8, so read as {code_page}. If letters look wrong, save it as UTF-8."
            self.notices.append(notice("encoding-assumed", message))
        return best.encoding.replace("_", "-")


def _known(encoding: str) -> str:
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}. Try utf-8, cp1250, cp1251 or cp1254.") from None
    return encoding


def _sample(stream: BinaryIO) -> bytes:
    """Return the first block, and the first that is not plain ASCII: only that can tell one encoding from another."""
    sample = bytearray(stream.read(_BLOCK))
    if sample.isascii():
        sample += next((block for block in iter(lambda: stream.read(_BLOCK), b"") if not block.isascii()), b"")
    while not sample[-2:].isascii() and (more := stream.read(4)):  # so as not to end within a character
        sample += more
    return bytes(sample)


def _ascii_share(text: str) -> float:
    """Return how much of a text is ASCII. UTF-16 in the wrong byte order, and what is no text, have little."""
    return len(text.encode("ascii", "ignore").replace(b"\0", b"")) / max(len(text), 1)
