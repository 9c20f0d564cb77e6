"""What guards a workbook against changes: the protection of its structure and sheets, and its macros' digest."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

from drg_excel.addresses import Area
from drg_excel.xlsx.container.markup import Element, is_true
from drg_excel.xlsx.container.package import related
from drg_excel.xlsx.contents import Contents, Validation
from drg_excel.xlsx.reading.sheet_features import conditions
from drg_excel.xlsx.reading.styles import CellStyle, styles_of

# What a protected sheet may forbid, and whether it does if the file does not say.
_ACTIONS = {
    "selectLockedCells": ("select locked cells", False),
    "selectUnlockedCells": ("select unlocked cells", False),
    "formatCells": ("format cells", True),
    "formatColumns": ("format columns", True),
    "formatRows": ("format rows", True),
    "insertColumns": ("insert columns", True),
    "insertRows": ("insert rows", True),
    "insertHyperlinks": ("insert hyperlinks", True),
    "deleteColumns": ("delete columns", True),
    "deleteRows": ("delete rows", True),
    "sort": ("sort", True),
    "autoFilter": ("filter", True),
    "pivotTables": ("use pivot tables", True),
    "objects": ("edit objects", False),
    "scenarios": ("edit scenarios", False),
}
_PASSWORDS = ("hashValue", "password", "workbookHashValue", "workbookPassword", "reservationPassword")


class SheetSafeguards(NamedTuple):
    styles: list[tuple[Area, CellStyle]]
    """Of the sheet, its columns, its rows and its cells, each over those before. The sheet numbers are 0."""
    protection: str | None
    editable_ranges: dict[str, str]
    """By name, those that a protected sheet leaves open."""
    conditional_formats: list[Validation] | None
    """The condition of each, without its colours. None where they are not read, as in an .xls file."""


class Safeguards:
    """Protection is given in words. Raises Refusal for a damaged part."""

    def __init__(self, contents: Contents) -> None:
        self._styles = styles_of(contents)
        self._package = self._styles.package

    def protection(self) -> str | None:
        workbook = self._package.tree(self._package.workbook_part())
        rule, sharing = workbook.first("workbookProtection"), workbook.first("fileSharing")
        parts = []
        if locked := " and ".join(what.lower() for what in ("Structure", "Windows") if rule.flag(f"lock{what}")):
            parts.append(f"{locked} locked{_password(rule)}")
        if password := _password(sharing):
            parts.append(f"saving reserved{password}")
        return "; ".join(parts) or None

    def macro_project(self) -> str | None:
        part = related(self._styles.links, "vbaProject")
        return f"SHA-256 {_digest(self._package.raw_chunks(part))[:16]}" if part else None

    def sheet(self, index: int) -> SheetSafeguards:
        styles = self._styles.sheet(index)
        editable = {
            entry.get("name"): (entry.get("sqref") or entry.first("sqref").text) + _password(entry)
            for entry in styles.root.descendants("protectedRange")
        }
        protection = _sheet_protection(styles.root.first("sheetProtection"))
        is_read = all(mark.text != "conditional formats" for mark in styles.root.all("notShown"))
        return SheetSafeguards(styles.areas, protection, editable, conditions(styles.root) if is_read else None)


def _sheet_protection(rule: Element) -> str | None:
    if not (rule.flag("sheet") or rule.flag("content")):  # the latter on a chart sheet
        return None
    allowed = [words for name, (words, usual) in _ACTIONS.items() if not is_true(rule.get(name, str(int(usual))))]
    return f"protected{_password(rule)}" + (f"; users may {', '.join(allowed)}" if allowed else "")


def _password(rule: Element) -> str:
    """A mark that tells two passwords apart. The stored hash is not shown, since it helps to guess them."""
    stored = next(filter(None, map(rule.get, _PASSWORDS)), "")
    return f" by password #{_digest([stored.encode()])[:4]}" if stored else ""


def _digest(chunks: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()
