"""An inspection as text."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from drg_excel.reports.layout import indented, table
from drg_excel.results.inspection import InspectedCells, Inspection, Inventory
from drg_excel.wording import counted, first_lines, plain, shortened, shown

SHOWN = 20
_WIDTH, _LONGEST_LABEL, _LONGEST_VALUE = 100, 50, 24


def inspection_lines(inspection: Inspection, *, everything: bool) -> Iterator[str]:
    yield from (inspection.book, f"Saved by: {inspection.saved_by}")
    if inspection.doubt:
        yield f"No independent reference: {inspection.doubt}."
    yield from inspection.notes
    sheets = [[one.name, f"{one.formulas:,}", f"{one.constants:,}", one.state] for one in inspection.sheets]
    yield from ("", *table([["Sheet", "Formulas", "Constants", "State"], *sheets], right=(1, 2)))
    findings = []
    for kind, group in groupby(inspection.findings, lambda finding: finding.kind):
        lines = [f"{finding.place}: {finding.detail}." for finding in group]
        findings += [kind.capitalize(), *indented(lines if everything else first_lines(lines, SHOWN))]
    lists = {
        "Inputs": _cells(inspection.inputs, everything),
        "Outputs": _cells(inspection.outputs, everything),
        "LAMBDAs": [f"{found.name}({', '.join(found.parameters)})" for found in inspection.lambdas],
        "Functions": textwrap.wrap(", ".join(inspection.functions), _WIDTH),
        "Unsupported": [
            f"{one.first} ({counted(one.formulas, 'formula')}): {one.reason}" for one in inspection.unsupported
        ],
        "Findings": findings,
    }
    for heading, lines in lists.items():
        yield from ("", heading if lines else f"{heading}: none", *indented(lines))


def inventory_lines(inventory: Inventory) -> Iterator[str]:
    rows, remarks = [["Workbook", "Formulas", "Unsupported", "Findings", "Saved by"]], []
    for name, found in inventory.books.items():
        if isinstance(found, str):
            rows.append([name, "", "", "", "(not read)"])
            remarks.append(f"{name}: {found}")
        else:
            formulas, unsupported = (sum(one.formulas for one in part) for part in (found.sheets, found.unsupported))
            rows.append([name, f"{formulas:,}", f"{unsupported:,}", f"{len(found.findings):,}", found.saved_by])
            remarks += [f"{name}: {note}" for note in found.notes]
    yield from (*table(rows, right=(1, 2, 3)), "", *remarks)
    if inventory.register:
        yield f"Wrote {inventory.register}. Add each workbook's goldens, protocol and copies, and give it to verify."
    else:
        yield "To draft a register of them, add --out register.toml."


def _cells(items: Sequence[InspectedCells], everything: bool) -> list[str]:
    """List every named item, then unnamed ones while there is room."""
    listed = items if everything else items[: max(SHOWN, sum(1 for item in items if item.name))]
    rows = [[item.name or "", item.cells, _value(item), shortened(item.label, _LONGEST_LABEL)] for item in listed]
    if not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    return first_lines(table(rows), len(rows), len(items), " without names, which --all lists")


def _value(item: InspectedCells) -> str:
    if item.size > 1:
        return f"({item.size:,} cells)"
    if isinstance(value := plain(item.value), float):
        return f"{value:.15g}"
    return shortened(value, _LONGEST_VALUE) if isinstance(value, str) else shown(item.value)
