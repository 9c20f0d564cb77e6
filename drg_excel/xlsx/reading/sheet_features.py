"""What a sheet declares besides its cells: tables, data validation, merged cells, filters and its rules."""

import re

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, column_letters, parse_area
from drg_excel.xlsx.container.budget import Damage
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.package import Package
from drg_excel.xlsx.contents import ExcelTable, Sheet, Validation

_LIST_ITEM = re.compile(r'"((?:[^"]|"")*+)"|([^,]+)')


def add_features(sheet: Sheet, index: int, root: Element, package: Package) -> None:
    tables = [package.tree(link.part) for link in package.relationships(sheet.part) if link.kind == "table"]
    sheet.tables = [_table(table, index) for table in tables]
    rules = (_validation(rule, index) for rule in root.descendants("dataValidation"))
    sheet.validations = [rule for rule in rules if rule.areas]
    merged = (_area(merge.get("ref"), index) for merge in root.all("mergeCells", "mergeCell"))
    sheet.merged = [area for area in merged if area and area.size > 1]
    sheet.filtered_rows = set(sheet.hidden_rows) if _is_filtered(root, tables) else set()
    sheet.may_be_protected = bool(root.all("sheetProtection"))
    sheet.lotus_evaluation = root.first("sheetPr").flag("transitionEvaluation")


def _is_filtered(root: Element, tables: list[Element]) -> bool:
    """While any filter is on, its own, a table's or an advanced one, all of a sheet's hidden rows count as filtered."""
    columns = (column for owner in (root, *tables) for column in owner.all("autoFilter", "filterColumn"))
    return root.first("sheetPr").flag("filterMode") or any(column.children for column in columns)


def _table(table: Element, sheet: int) -> ExcelTable:
    name = table.get("displayName") or table.get("name")
    area = parse_area(table.get("ref"), sheet)
    if area is None:
        raise Damage(f"the table {name} has no valid range")
    columns = tuple(column.get("name") for column in table.all("tableColumns", "tableColumn"))
    return ExcelTable(name, area, columns, table.integer("headerRowCount", 1), table.integer("totalsRowCount", 0))


def _validation(rule: Element, sheet: int) -> Validation:
    """A rule that refers to another sheet is stored as an extension, with its range and formulas in child elements."""
    areas = (_area(text, sheet) for text in (rule.get("sqref") or rule.first("sqref").text).split())
    holders = (next(rule.descendants(name), Element()) for name in ("formula1", "formula2"))
    formulas = (holder.first("f").text or holder.text.strip() for holder in holders)
    items = _LIST_ITEM.findall(next(rule.descendants("list"), Element()).text)
    return Validation(
        areas=tuple(area for area in areas if area),
        kind=rule.get("type", "none"),
        operator=rule.get("operator", "between"),
        formulas=tuple(formula for formula in formulas if formula),
        allow_blank=rule.flag("allowBlank"),
        style="off" if _is_silenced(rule) else rule.get("errorStyle", "stop"),
        message=rule.get("error"),
        prompt=rule.get("prompt"),
        choices=tuple(quoted.replace('""', '"') or bare for quoted, bare in items),
    )


def conditions(root: Element) -> list[Validation]:
    """Return the conditional formats that test a cell by formulas, in the form of validation rules."""
    found = []
    for group in root.descendants("conditionalFormatting"):
        areas = tuple(
            filter(None, (_area(text, 0) for text in (group.get("sqref") or group.first("sqref").text).split()))
        )
        for rule in group.all("cfRule") if areas else ():
            if formulas := tuple(one.text for one in rule.all("formula") + rule.all("f")):
                kind, operator = ("value", rule.get("operator")) if rule.get("type") == "cellIs" else ("formula", "")
                found.append(Validation(areas, kind, operator, formulas, True, "", "", ""))
    return found


def _is_silenced(rule: Element) -> bool:
    """Excel starts a rule with its prompt and its alert on, and openpyxl with both off, which is nobody's choice."""
    return rule.flag("showInputMessage") and not rule.flag("showErrorMessage")


def _area(text: str, sheet: int) -> Area | None:
    """Some libraries write whole columns and rows as A:B and 1:2."""
    first, _, last = text.replace("$", "").partition(":")
    if first.isalpha() and last.isalpha():
        text = f"{first}1:{last}{LAST_ROW}"
    elif first.isdigit() and last.isdigit():
        text = f"A{first}:{column_letters(LAST_COLUMN)}{last}"
    return parse_area(text, sheet)
