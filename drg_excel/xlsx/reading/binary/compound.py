"""The compound file that holds an .xls workbook: its stream of records, its properties and its macros."""

import io
import struct
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import islice
from typing import NamedTuple

import olefile

from drg_excel.errors import Refusal
from drg_excel.xlsx.container.budget import Damage
from drg_excel.xlsx.container.package import COMPOUND_FILE, SAVE_AS_XLSX
from drg_excel.xlsx.reading.binary.records import MALFORMED, BiffRecord, RecordType, substream

TOO_OLD = f"this workbook is in the format of Excel 95 or earlier. {SAVE_AS_XLSX}"

_CUT_SHORT = "the file is cut short, or its index is broken"
_ENCRYPTED = "encryptedpackage"
_PROPERTIES = {2: "title", 4: "creator", 6: "description", 13: "modified", 18: "application"}
_CODE_PAGE, _TEXT, _WIDE_TEXT, _TIME = 1, 30, 31, 64
_CODECS = {1200: "utf-16-le", 10000: "mac-roman", 65001: "utf-8"}


class Compound(NamedTuple):
    stream: bytes
    properties: dict[str, str]
    """By their names in an .xlsx file."""
    other_properties: bytes = b""
    """The stream that holds the custom ones, unread."""
    macros: bytes = b""
    is_encrypted: bool = False


def open_compound(data: bytes) -> Compound:
    if not data.startswith(COMPOUND_FILE):
        return Compound(data, {})  # Excel also opens the bare records
    try:
        streams = streams_of(data)
    except MemoryError:
        raise
    except Exception:  # olefile fails in many ways on a damaged index
        raise Damage(_CUT_SHORT) from None
    if _ENCRYPTED in streams:
        return Compound(b"", {}, is_encrypted=True)
    records = streams.get("workbook", streams.get("book"))  # the name of Excel 95, which some programs kept
    if records is None:
        raise Refusal("this is an Office document, but no workbook.")
    macros = b"".join(stream for name, stream in sorted(streams.items()) if name.startswith("_vba_project_cur/"))
    properties = _properties(streams.get("\x05summaryinformation", b""))
    others = streams.get("\x05documentsummaryinformation", b"")
    return Compound(records, properties, others, macros, is_encrypted=_has_password(records))


def _has_password(records: bytes) -> bool:
    with suppress(*MALFORMED):  # the reader names the damage
        return any(record.kind == RecordType.FILE_PASS for record in islice(substream(records, 0, len(records)), 4))
    return False


def streams_of(data: bytes) -> dict[str, bytes]:
    """olefile believes the sizes that a file claims, so they are held to the file's own first."""
    shift, small_shift, *counts = struct.unpack_from("<HH10xI16xI4xI", data, 30)
    if shift not in (9, 12) or small_shift != 6 or max(counts) << shift > len(data):
        raise ValueError
    with olefile.OleFileIO(io.BytesIO(data)) as file:
        sizes = {"/".join(path): file.get_size(path) for path in file.listdir()}
        if max(sum(sizes.values()), file.root.size) > len(data):
            raise ValueError
        streams = {name.lower(): file.openstream(name).read() for name in sizes}
    if any(len(streams[name.lower()]) != size for name, size in sizes.items() if name.lower() in ("workbook", "book")):
        raise ValueError
    return streams


def _properties(stream: bytes) -> dict[str, str]:
    """As many as can be read. olefile's own reader has no bound on the length of a list."""
    found, codec, record = {}, "cp1252", BiffRecord(0, stream)
    with suppress(*MALFORMED, OverflowError):
        (start,) = record.fields("<44xI")
        record.position = start + 4
        places = dict(record.fields("<II") for _ in range(record.integer(4)))
        for number in sorted(places.keys() & {_CODE_PAGE, *_PROPERTIES}):
            record.position = start + places[number]
            kind = record.integer(4)
            if number == _CODE_PAGE:
                page = record.integer()
                codec = _CODECS.get(page, f"cp{page}")
            elif kind == _TIME:
                moment = datetime(1601, 1, 1) + timedelta(microseconds=record.integer(8) // 10)
                found[_PROPERTIES[number]] = moment.isoformat() if moment.year > 1900 else ""
            elif kind in (_TEXT, _WIDE_TEXT):
                is_wide = kind == _WIDE_TEXT
                text = record.take(record.integer(4) << is_wide).decode("utf-16-le" if is_wide else codec, "replace")
                found[_PROPERTIES[number]] = text.partition("\0")[0].strip()
    return found
