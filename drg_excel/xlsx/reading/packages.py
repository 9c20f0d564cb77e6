"""Open a workbook again, for what its `Contents` leave out: styles, protection and properties."""

from datetime import datetime

from drg_excel.errors import Refusal
from drg_excel.xlsx.container.package import Package, is_binary
from drg_excel.xlsx.contents import Contents


def open_package(data: bytes) -> Package:
    """An .xls file is restated in the same form, without its values and formulas. Raises Refusal."""
    if is_binary(data):
        from drg_excel.xlsx.reading.binary.outline import outline  # kept off start-up

        return Package(outline(data))
    return Package(data)


def saved_at(contents: Contents) -> datetime | None:
    """In UTC, by the file's own word."""
    try:
        package = open_package(contents.package)
        stamp = package.optional_tree(package.core_properties_part()).first("modified").text
        return datetime.fromisoformat(stamp.strip()[:19])
    except (Refusal, ValueError):
        return None
