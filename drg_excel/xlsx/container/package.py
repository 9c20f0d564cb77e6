"""The zip archive that a workbook is: its parts, and the relationships between them."""

import codecs
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from drg_excel.errors import Refusal
from drg_excel.xlsx.container.budget import Allowance, Budget, Damage
from drg_excel.xlsx.container.markup import Element, XmlReader

CHUNK_BYTES = 1 << 18
CONTENT_TYPES = "[Content_Types].xml"
SAVE_AS_XLSX = "Open it in Excel or LibreOffice and save it as .xlsx."
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")

_SHORTEST_ELEMENT = len("<c/>")
_FIRST_RECORD = re.compile(rb"\x09[\0\x02\x04\x08][\x04-\x14]\0")
_ZIP_FAILURES = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)
_DECLARED_ENCODING = re.compile(r"""\A(<\?xml[^>]*?encoding\s*=\s*["'])[^"']*""")


class Relationship(NamedTuple):
    identifier: str
    kind: str
    """The last word of its type, which the Strict and the usual format share: "worksheet"."""
    part: str


class Package:
    """Parts are found whatever their letter case, slashes or percent-encoding."""

    def __init__(self, data: bytes) -> None:
        self.budget = Budget()
        self.archive = _open_archive(data)
        self.entries = {part_key(entry.filename): entry for entry in self.archive.infolist()}
        self.budget.unpacked_bytes.foresee(sum(entry.file_size for entry in self.archive.infolist()))

    def __contains__(self, part: str) -> bool:
        return part_key(part) in self.entries

    def entry(self, part: str) -> zipfile.ZipInfo:
        if part not in self:
            raise Damage(f"{part} is missing")
        return self.entries[part_key(part)]

    def raw_chunks(self, part: str) -> Iterator[bytes]:
        entry = self.entry(part)
        if entry.flag_bits & 1:
            raise Refusal("this zip archive is protected by a password. Unpack it, and give the workbook in it.")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Damage(f"{part} is packed by a method that the format forbids")
        try:
            with self.archive.open(entry) as stream:
                while chunk := stream.read(CHUNK_BYTES):
                    yield chunk
        except _ZIP_FAILURES as failure:
            raise Damage(f"{part} cannot be unpacked: {failure}") from None

    def chunks(self, part: str) -> Iterator[bytes]:
        """An XML part, with UTF-16 turned into UTF-8."""
        self.budget.unpacked_bytes.spend(self.entry(part).file_size)
        chunks = self.raw_chunks(part)
        first = next(chunks, b"")
        codec = _wide_codec(first)
        if codec is None:
            yield first
            yield from chunks
            return
        decode = codecs.getincrementaldecoder(codec)().decode
        try:
            yield _DECLARED_ENCODING.sub(r"\1UTF-8", decode(first)).encode()
            yield from (decode(chunk).encode() for chunk in chunks)
        except UnicodeError:
            raise Damage(f"{part} is not valid UTF-16") from None

    def foresee(self, part: str, allowance: Allowance, *marks: bytes) -> None:
        """Refuse a huge part that holds too many of the marks. Counting takes seconds where reading takes minutes."""
        if self.entry(part).file_size > allowance.left * _SHORTEST_ELEMENT:
            allowance.foresee(sum(chunk.count(mark) for chunk in self.raw_chunks(part) for mark in marks))

    def tree(self, part: str) -> Element:
        return XmlReader(part, self.budget).read(self.chunks(part))

    def optional_tree(self, part: str | None) -> Element:
        return self.tree(part) if part and part in self else Element()

    def relationships(self, source: str) -> list[Relationship]:
        """What a part points to inside the package. The source "" is the package itself."""
        return [
            Relationship(link.get("Id"), link.get("Type").rpartition("/")[2], _resolve(source, link.get("Target")))
            for link in self.optional_tree(relationships_part(source)).all("Relationship")
            if link.get("TargetMode") != "External"
        ]

    def external_target(self, source: str, identifier: str) -> str:
        """The name of a file outside the package that a part points to."""
        links = self.optional_tree(relationships_part(source)).all("Relationship")
        return next((unquote(link.get("Target")) for link in links if link.get("Id") == identifier), "")

    def content_type(self, part: str) -> str:
        overrides = self.optional_tree(CONTENT_TYPES).all("Override")
        types = {part_key(override.get("PartName")): override.get("ContentType") for override in overrides}
        return types.get(part_key(part), "")

    def workbook_part(self) -> str:
        part = related(self.relationships(""), "officeDocument") or "xl/workbook.xml"
        if part not in self and "content.xml" in self:
            raise Refusal(f"this is an OpenDocument file, such as .ods. {SAVE_AS_XLSX}")
        if part not in self and CONTENT_TYPES not in self:
            raise Refusal("this zip archive is no workbook. If it holds one, unpack it and give that .xlsx file.")
        return part

    def properties_part(self) -> str:
        """Where the saving program gives its name."""
        return self._root_part("extended-properties", "extendedProperties") or "docProps/app.xml"

    def core_properties_part(self) -> str:
        return self._root_part("core-properties") or "docProps/core.xml"

    def custom_properties_part(self) -> str:
        return self._root_part("custom-properties", "customProperties") or "docProps/custom.xml"

    def _root_part(self, *kinds: str) -> str | None:
        return next((link.part for link in self.relationships("") if link.kind in kinds), None)


def is_binary(data: bytes) -> bool:
    """True of what is no zip archive, but a compound file such as .xls, or the bare records of one."""
    return data.startswith(COMPOUND_FILE) or _FIRST_RECORD.match(data) is not None


def related(relationships: list[Relationship], kind: str) -> str | None:
    return next((link.part for link in relationships if link.kind.lower() == kind.lower()), None)


def relationships_part(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def part_key(part: str) -> str:
    return unquote(part).replace("\\", "/").lstrip("/").lower()


def _wide_codec(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(start.find(b"\0", 0, 2))


def _resolve(source: str, target: str) -> str:
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(source), target.replace("\\", "/"))).lstrip("/")


def _open_archive(data: bytes) -> zipfile.ZipFile:
    if not data:
        raise Refusal("the file is empty. Get a fresh copy.")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_FAILURES:
        if data.startswith(b"PK"):
            raise Refusal("the file is cut short or damaged. Copy or download it again.") from None
        if b"urn:schemas-microsoft-com:office:spreadsheet" in data[:4096].replace(b"\0", b""):
            raise Refusal(f"this is an XML Spreadsheet 2003 file, which is not read. {SAVE_AS_XLSX}") from None
        if re.search(rb"(?i)<(?:html|table)\b", data[:4096].replace(b"\0", b"")):
            raise Refusal(f"this is a web page, and no workbook. {SAVE_AS_XLSX}") from None
        if b"\0" not in data[:4096] or data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise Refusal(f"this is text, such as CSV, and no workbook. {SAVE_AS_XLSX}") from None
        raise Refusal("this is no Excel workbook. Give an .xlsx, .xlsm, .xlsb, .xltx or .xls file.") from None
