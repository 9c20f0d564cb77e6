"""A copy of a package in which parts are changed, added and removed."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from drg_excel.xlsx.container.markup import XmlReader
from drg_excel.xlsx.container.package import CONTENT_TYPES, Package, part_key, relationships_part
from drg_excel.xlsx.writing.editing import DECLARATION, Editor, element_markup, encode

_NO_RELATIONSHIPS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_NO_CONTENT_TYPES = '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>'


class Draft:
    def __init__(self, original: Package) -> None:
        self.original = original
        self.names = {key: entry.filename for key, entry in original.entries.items() if not entry.is_dir()}
        self.changed: dict[str, bytes] = {}

    def __contains__(self, part: str) -> bool:
        return part_key(part) in self.names

    def read(self, part: str) -> bytes:
        return self.changed.get(part_key(part)) or b"".join(self.original.chunks(part))

    def write(self, part: str, data: bytes) -> None:
        self.names.setdefault(part_key(part), part)
        self.changed[part_key(part)] = data

    @contextmanager
    def edit(self, part: str, if_absent: str = "") -> Iterator[Editor]:
        xml = self.read(part) if part in self else encode(DECLARATION + if_absent)
        editor = Editor(xml, XmlReader(part, self.original.budget).read([xml]))
        yield editor
        if editor.edits:
            self.write(part, editor.result())

    def add(self, part: str, root: str, content_type: str, source: str, link_type: str) -> None:
        """Add an XML part, with its content type and a relationship from the source."""
        self.remove(part, source)
        self.write(part, encode(DECLARATION + root))
        with self.edit(CONTENT_TYPES, _NO_CONTENT_TYPES) as types:
            override = {"PartName": f"/{part}", "ContentType": content_type}
            types.insert_in_order(
                types.root, ("Default", "Override"), element_markup(f"{types.root.prefix}Override", override)
            )
        with self.edit(relationships_part(source), _NO_RELATIONSHIPS) as links:
            taken = {link.get("Id") for link in links.root.children}
            identifier = next(name for number in count(1) if (name := f"rId{number}") not in taken)
            target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(source)}")
            link = {"Id": identifier, "Type": link_type, "Target": target}
            links.insert_in_order(
                links.root, ("Relationship",), element_markup(f"{links.root.prefix}Relationship", link)
            )

    def remove(self, part: str, source: str) -> None:
        key = part_key(part)
        self.names.pop(key, None)
        with self.edit(CONTENT_TYPES, _NO_CONTENT_TYPES) as types:
            for override in types.root.all("Override"):
                if part_key(override.get("PartName")) == key:
                    types.replace(override, "")
        identifiers = {link.identifier for link in self.original.relationships(source) if part_key(link.part) == key}
        with self.edit(relationships_part(source), _NO_RELATIONSHIPS) as links:
            for link in links.root.children:
                if link.get("Id") in identifiers:
                    links.replace(link, "")

    def to_bytes(self) -> bytes:
        """Zip the package, to the same bytes on every system and at any time."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for key, name in self.names.items():
                entry = zipfile.ZipInfo(name.replace("\\", "/").lstrip("/"))
                entry.create_system = 0
                data = self.changed.get(key) or b"".join(self.original.raw_chunks(name))
                archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()
