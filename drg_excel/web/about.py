"""What the page says of a workbook as a whole: its origin, its sheets and styles, and its verification."""

from drg_excel import shipped
from drg_excel.reports import as_text
from drg_excel.reports.as_json import JsonObject
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.version import __version__
from drg_excel.web.workbook import Workbook


def describe_workbook(workbook: Workbook) -> JsonObject:
    contents, properties = workbook.contents, workbook.appearance.properties
    sheets = enumerate(contents.sheets)
    ranges = workbook.editable.ranges
    return {
        "file": contents.path.name,
        "suffix": contents.suffix,
        "sha256": workbook.sha256,
        "earlier_sha256": shipped.RELEASED_SHA256.get(workbook.shipped_name or "", []),
        "shipped": workbook.shipped_name is not None,
        "title": workbook.title,
        "description": properties.get("description", ""),
        "author": properties.get("creator", ""),
        "saved_by": contents.provenance.application,
        "formulas": sum(block.area.size for block in workbook.model.blocks),
        "program_version": __version__,
        "sheets": [{"number": at, "name": sheet.name, "hidden": sheet.state != "visible"} for at, sheet in sheets],
        "scenarios": list(workbook.examples),
        "input_ranges": [
            {"name": name, "sheet": area.sheet, "address": contents.address(area)} for name, area, _ in ranges
        ],
        "styles": [style._asdict() for style in workbook.appearance.styles.cells],
    }


def describe_verification(comparison: Comparison) -> JsonObject:
    return {
        "status": comparison.status.name.lower(),
        "conclusion": as_text.conclusion(comparison),
        "reference": str(comparison.reference),
        "counts": comparison.counts,
        "sheets": comparison.counts_by_sheet,
        "findings": "\n".join(as_text.findings(comparison)).strip(),
        "warnings": [one.message for one in comparison.notices],
    }
