"""Open a workbook again, for what its `Contents` leave out: styles, protection and properties."""

from datetime import datetime

from drg_excel.browser import need_desktop
from drg_excel.errors import Refusal
from drg_excel.xlsx.container.package import COMPOUND_FILE, Package, is_binary
from drg_excel.xlsx.contents import Contents


def unlocked(data: bytes) -> tuple[bytes, bool]:
    """The file without any encryption, and whether that took a secret password. Raises Refusal."""
    if data.startswith(COMPOUND_FILE):
        from drg_excel.xlsx.reading.binary.compound import open_compound  # kept off start-up
        from drg_excel.xlsx.reading.binary.passwords import decrypt

        if open_compound(data).is_encrypted:
            need_desktop("a workbook with a password", Refusal)
            return decrypt(data)
    return data, False


def open_package(data: bytes) -> Package:
    """Any format is restated as .xlsx, but an .xls file without its values and formulas. Raises Refusal."""
    data, _ = unlocked(data)
    if is_binary(data):
        from drg_excel.xlsx.reading.binary.outline import outline  # kept off start-up

        return Package(outline(data))
    package = Package(data)
    if package.workbook_part().lower().endswith(".bin"):
        from drg_excel.xlsx.reading.xlsb.package import XlsbPackage

        return XlsbPackage(data)
    return package


def saved_at(contents: Contents) -> datetime | None:
    """In UTC, by the file's own word."""
    try:
        package = open_package(contents.package)
        stamp = package.optional_tree(package.core_properties_part()).first("modified").text
        return datetime.fromisoformat(stamp.strip()[:19])
    except (Refusal, ValueError):
        return None
