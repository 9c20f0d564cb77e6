"""Read the source text of a workbook's VBA modules, by [MS-OVBA]. The compiled code beside it is not read."""

import codecs
import hashlib
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from drg_excel.errors import Refusal
from drg_excel.xlsx.container.package import COMPOUND_FILE, Package, is_binary, related
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.binary.compound import streams_of
from drg_excel.xlsx.reading.packages import unlocked

MOST_SOURCE_BYTES = 10_000_000
_CODE_PAGE, _VERSION, _LIBRARY, _MODULE, _STANDARD, _MODULE_END, _OFFSET, _STREAM = 3, 9, 22, 25, 33, 43, 49, 50
_CHUNK_BYTES = 4096
_CODECS = {10000: "mac-roman", 65001: "utf-8"}
# The editor hides these lines, and does not count them.
_ATTRIBUTE = re.compile(r"Attribute [\w.]+ = ")


class MacroModule(NamedTuple):
    name: str
    lines: list[str]
    """As the editor shows them."""
    is_standard: bool
    """False of a class, a form, or the code behind a sheet. Formulas cannot call those."""

    @property
    def digest(self) -> str:
        """The SHA-256 of the text. Empty for a module without any, such as Excel adds for each sheet."""
        text = "\n".join(self.lines).strip()
        return text and hashlib.sha256(text.encode()).hexdigest()


class MacroSource(NamedTuple):
    modules: list[MacroModule]
    libraries: list[str]
    """The names of those that the project refers to, besides VBA and Excel."""


def read_macros(contents: Contents) -> MacroSource:
    """Without modules if the workbook has no VBA project. Raises Refusal."""
    data, folder = unlocked(contents.package)[0], "_vba_project_cur/"
    if not contents.has_macros or (is_binary(data) and not data.startswith(COMPOUND_FILE)):
        return MacroSource([], [])
    if not is_binary(data):
        package = Package(data)
        part = related(package.relationships(package.workbook_part()), "vbaProject")
        if part is None:
            return MacroSource([], [])
        data, folder = b"".join(package.raw_chunks(part)), ""
    try:
        streams = {
            name.removeprefix(f"{folder}vba/"): it for name, it in streams_of(data).items() if name.startswith(folder)
        }
        return _source(streams) if streams or not folder else MacroSource([], [])
    except (MemoryError, Refusal):
        raise
    except Exception:  # olefile fails in many ways on a damaged index
        raise Refusal("the VBA project is damaged, or its source has been removed") from None


def _source(streams: dict[str, bytes]) -> MacroSource:
    modules, libraries, codec, room = [], [], "cp1252", MOST_SOURCE_BYTES
    fields: dict[int, bytes] = {}
    for kind, body in _records(decompress(streams["dir"], room)):
        fields[kind] = body
        if kind == _CODE_PAGE:
            page = int.from_bytes(body, "little")
            codec = codecs.lookup(_CODECS.get(page, f"cp{page}")).name
        elif kind == _LIBRARY:
            libraries.append(body.decode(codec))
        elif kind == _MODULE_END:
            stream = streams[fields[_STREAM].decode("utf-16-le").lower()]
            text = decompress(stream[int.from_bytes(fields[_OFFSET], "little") :], room)
            room -= len(text)
            lines = re.split(r"\r\n?|\n", text.decode(codec, "replace").rstrip("\0"))
            shown = [line for line in lines if not _ATTRIBUTE.match(line)]
            modules.append(MacroModule(fields[_MODULE].decode(codec), shown, _STANDARD in fields))
            fields = {}
    return MacroSource(modules, libraries)


def _records(directory: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position < len(directory):
        kind, size = struct.unpack_from("<HI", directory, position)
        start = position + 6
        position = start + (6 if kind == _VERSION else size)  # that record states its size wrongly
        yield kind, directory[start:position]


def decompress(data: bytes, room: int) -> bytes:
    """Undo the run-length coding of [MS-OVBA] 2.4.1. Raises ValueError, and Refusal beyond `room` bytes."""
    if data[:1] != b"\x01":
        raise ValueError
    whole, position = bytearray(), 1
    while position < len(data):
        (header,) = struct.unpack_from("<H", data, position)
        start, position = position + 2, position + 3 + (header & 0xFFF)
        if header >> 12 & 7 != 3 or position > len(data):
            raise ValueError
        whole += _expanded(data[start:position]) if header >> 15 else data[start:position]
        if len(whole) > room:
            raise Refusal(f"the VBA source is over the limit of {MOST_SOURCE_BYTES:,} bytes")
    return bytes(whole)


def _expanded(chunk: bytes) -> bytearray:
    text, position, flags = bytearray(), 0, 1
    while position < len(chunk):
        if flags == 1:  # a byte of flags says which of the next eight tokens repeat earlier text
            flags, position = chunk[position] | 0x100, position + 1
            continue
        if flags & 1:
            (token,) = struct.unpack_from("<H", chunk, position)
            length_bits = 16 - max((len(text) - 1).bit_length(), 4)
            back, length = (token >> length_bits) + 1, token % (1 << length_bits) + 3
            if back > len(text) or len(text) + length > _CHUNK_BYTES:
                raise ValueError
            text += (text[-back:] * (length // back + 1))[:length]
        else:
            text.append(chunk[position])
        position, flags = position + 1 + (flags & 1), flags >> 1
    return text
