"""Check the name of a file before work that may take minutes, and write it whole or not at all."""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from drg_excel.errors import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlam", ".xlsb", ".xls", ".ods")
HTML_SUFFIXES = (".html", ".htm")
# The locks that Excel and LibreOffice put beside an open file, and what macOS and Windows keep about a folder.
_COMPANION_PREFIXES = ("~$", ".~lock.", "._")
_COMPANION_NAMES = (".ds_store", "thumbs.db", "desktop.ini")
_LONGEST_STEM, _MOST_BYTES = 80, 245  # systems allow 255 bytes, and a repeated name gets a number
_NOT_PORTABLE = r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]|^[. ]|[. ]$'
_DEVICES = r"(?i)(con|prn|aux|nul|com\d|lpt\d)"


def portable_name(name: str) -> str:
    """Return the nearest name for a file that Windows, macOS and Linux all accept."""
    stem, dot, endings = re.sub(_NOT_PORTABLE, "_", unicodedata.normalize("NFC", name)).partition(".")
    stem = f"{stem}_" if re.fullmatch(_DEVICES, stem) else stem[:_LONGEST_STEM]
    return (stem + dot + endings).encode()[-_MOST_BYTES:].decode(errors="ignore") or "_"


def is_companion(path: Path) -> bool:
    """Whether another program has put this file beside the user's own, unasked."""
    return path.name.startswith(_COMPANION_PREFIXES) or path.name.lower() in _COMPANION_NAMES


def check_folder(target: Path) -> None:
    """Raise InputError unless the folder is new or empty: files of an earlier run would pass for this one's."""
    if os.path.lexists(target) and not (target.is_dir() and all(map(is_companion, target.iterdir()))):
        raise InputError(f"{target}: this exists and is not an empty folder. Choose another name.")


def make_folder(target: Path) -> None:
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as failure:
        raise InputError(f"{target}: cannot make this folder ({failure.strerror}).") from None


def check_output(target: Path, inputs: Iterable[Path | None]) -> None:
    """Raise InputError if no file can be written there, or if it is one of the command's `inputs`."""
    if target.exists() and any(source and source.exists() and target.samefile(source) for source in inputs):
        raise InputError(f"{target}: this file is an input, and inputs are never altered. Choose another name.")
    if target.exists() and not target.is_file():
        what = "a folder" if target.is_dir() else "a device or a pipe"
        raise InputError(f"{target}: this is {what}. Give the name of a file.")
    if not target.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}. Make it first.")


@contextmanager
def atomic_writer(target: Path) -> Iterator[BinaryIO]:
    """Yield a stream whose bytes replace the target only once the block ends without an exception."""
    if target.is_dir():
        raise InputError(f"{target}: this is a folder. Give the name of a file.")
    draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        stream = draft.open("xb")
    except OSError as failure:
        raise _cannot_write(target, failure) from None
    try:
        with stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as failure:
        raise _cannot_write(target, failure) from None
    finally:
        draft.unlink(missing_ok=True)


def write_atomically(target: Path, data: bytes) -> None:
    with atomic_writer(target) as stream:
        stream.write(data)


def _cannot_write(target: Path, failure: OSError) -> InputError:
    hint = " Close it if another program has it open." if isinstance(failure, PermissionError) else ""
    return InputError(f"{target}: cannot write this file ({failure.strerror or failure}).{hint}")
