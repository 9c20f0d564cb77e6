"""What decides a workbook's results besides its formulas, names and constants."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from drg_excel.addresses import Cell, quote_sheet
from drg_excel.engine.model import Model
from drg_excel.formula.printer import literal
from drg_excel.results.status import Change
from drg_excel.values import NAME, ExcelError, Scalar
from drg_excel.wording import shown
from drg_excel.xlsx.contents import Contents, ExcelTable, Settings

Facts: TypeAlias = dict[tuple[str, str], str]
"""In words, by kind and place. Goldens store them, so the words are part of that format."""
SETTINGS = {
    "date1904": "1904 date system",
    "manual_calculation": "manual calculation",
    "precision_as_displayed": "precision as displayed",
    "iterate": "iterative calculation",
    "iterate_count": "maximum iterations",
    "iterate_delta": "maximum change",
}


def facts_of(model: Model) -> Facts:
    """Leave out what is as in a new workbook."""
    contents, facts = model.contents, Facts()
    for field, words in SETTINGS.items():
        is_in_force = contents.settings.iterate or field not in ("iterate_count", "iterate_delta")
        if is_in_force and (value := getattr(contents.settings, field)) != getattr(Settings(), field):
            facts["setting", words] = shown(value)
    skips_rows = any(block.formula.shape.info.functions & {"SUBTOTAL", "AGGREGATE"} for block in model.blocks)
    for sheet in contents.sheets:
        name = quote_sheet(sheet.name)
        if sheet.lotus_evaluation:
            facts["setting", f"Lotus evaluation on {name}"] = shown(True)
        for table in sheet.tables:
            facts |= {("table", table.name + aspect): text for aspect, text in table_facts(table, sheet.name).items()}
        for row in sorted(sheet.hidden_rows) if skips_rows else ():
            facts["hidden row", f"{name}!{row}:{row}"] = "filtered out" if row in sheet.filtered_rows else "hidden"
        facts |= {("number format", f"{name}!{area.a1}"): code for area, code in sheet.number_formats}
    for number in range(1, len(contents.links) + 1):
        facts["linked file", f"[{number}]"] = model.names.other_file(f"[{number}]")
    for number, sheet in list(enumerate(contents.readable_sheets))[len(contents.sheets) :]:
        for index, column in sorted(sheet.columns.items()):
            for row, kept in column.items():
                facts["link", contents.address(Cell(number, row, index))] = literal(kept)
    return facts | linked_names(contents) | built_in_names(model) | module_facts(model)


def module_facts(model: Model) -> Facts:
    """Return a digest of each VBA module's source. Excel rewrites the compiled code beside it as it likes."""
    modules = model.names.project.source.modules if model.contents.has_macros else []
    return {("VBA module", one.name): f"source with SHA-256 {one.digest}" for one in modules if one.digest}


def built_in_names(model: Model) -> Facts:
    """Return those of Excel's own names, such as Database and Print_Area, that formulas use."""
    used = {defined.stored for block in model.blocks for defined in block.formula.shape.info.names}
    return {
        (
            "built-in name",
            name.name if name.sheet is None else f"{model.contents.sheets[name.sheet].name}!{name.name}",
        ): name.text
        for name in model.contents.names
        if name in used and name.name.upper().startswith("_XLNM.")
    }


def linked_names(contents: Contents) -> Facts:
    """Return the cells for which the names of linked workbooks stand."""
    return {
        (
            "linked name",
            f"[{number}]{'' if name.sheet is None else link.sheets[name.sheet].name}!{name.name}",
        ): name.text
        for number, link in enumerate(contents.links, start=1)
        for name in link.names
    }


def table_facts(table: ExcelTable, sheet: str) -> dict[str, str]:
    return {
        "": f"{quote_sheet(sheet)}!{table.area.a1}",
        ", columns": ", ".join(map(literal, table.columns)),
        ", header rows": str(table.header_rows),
        ", totals rows": str(table.totals_rows),
    }


def changed_facts(old: Mapping[tuple[str, str], str], new: Mapping[tuple[str, str], str]) -> Iterator[Change]:
    return (Change(*key, old.get(key), new.get(key)) for key in {**old, **new} if old.get(key) != new.get(key))


def changed_order(before: Sequence[str], after: Sequence[str]) -> Iterator[Change]:
    """Compare the order of the sheets that both have. It decides what a reference such as Jan:Mar!B2 covers."""
    common = {*map(str.upper, before)} & {*map(str.upper, after)}
    old, new = (", ".join(quote_sheet(name) for name in side if name.upper() in common) for side in (before, after))
    if old.upper() != new.upper():
        yield Change("sheet", "order", old, new)


def macro_results(model: Model) -> dict[Cell, Scalar]:
    """Return what the real macros and add-ins left in the cells that are now calculated by supplied functions."""
    supplied = set(model.names.supplied.values())
    blocks = [block for block in model.blocks if supplied and not supplied.isdisjoint(block.formula.shape.info.names)]
    saved = {cell: model.contents.saved(cell) for block in blocks for cell in block.footprint.cells()}
    return {
        cell: value
        for cell, value in sorted(saved.items())
        if value is not None and not (isinstance(value, ExcelError) and value.code == NAME)
    }
