"""Write changed cells into a sheet's XML. Every other cell keeps its bytes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, parse_area
from drg_excel.values import ExcelError, Scalar
from drg_excel.xlsx.container.budget import Budget, Damage
from drg_excel.xlsx.container.copies import copy_formula
from drg_excel.xlsx.container.markup import Element, is_true
from drg_excel.xlsx.container.scanner import CellScanner
from drg_excel.xlsx.writing.changes import Changes
from drg_excel.xlsx.writing.editing import (
    Editor,
    attribute_markup,
    element_end,
    element_markup,
    encode,
    escape_markup,
    escape_text,
    number_text,
    tag_end,
)
from drg_excel.xlsx.writing.rich_errors import stored_code


class StoredFormula(NamedTuple):
    attributes: dict[str, str]
    text: str


class SheetWriter(CellScanner):
    def __init__(
        self, part: str, index: int, changes: Changes, rich_errors: Mapping[Cell, str], budget: Budget
    ) -> None:
        super().__init__(part, budget)
        self.index, self.changes, self.rich_errors = index, changes, rich_errors
        self.xml = b""
        self.prefix = ""
        self.row_attributes: dict[int, dict[str, str]] = {}
        self.cells: defaultdict[int, dict[int, bytes]] = defaultdict(dict)
        self.masters: dict[str, tuple[Cell, str]] = {}  # of shared formulas
        self.early_members: list[tuple[Cell, dict[str, str], StoredFormula]] = []
        self.removed_formula = False

    def rewrite(self, xml: bytes) -> bytes:
        self.xml = xml
        editor = Editor(xml, self.read([xml]))
        sheet_data = editor.root.first("sheetData")
        if not sheet_data.name:
            raise Damage(f"{self.part} has no place for cells")
        for cell, attributes, formula in self.early_members:
            self._write(cell, attributes, formula)
        self._add_missing_cells(editor)
        editor.set_content(sheet_data, b"".join(self._rows()))
        return editor.result()

    def take_row(self, attributes: dict[str, str]) -> None:
        self.prefix = self.open_elements[-1].prefix
        self.row_attributes[self.row] = {"r": str(self.row)} | attributes

    def take_cell(self) -> None:
        cell = Cell(self.index, self.row, self.column)
        if cell not in self.changes.values:
            self.cells[self.row].setdefault(self.column, self._unchanged(cell))
            return
        formula = None if self.formula is None else StoredFormula(self.formula, self.formula_text)
        if formula and formula.attributes.get("t") == "shared":
            index = formula.attributes.get("si", "")
            if formula.text:
                self.masters[index] = cell, formula.text
            elif index not in self.masters:
                self.early_members.append((cell, self.cell, formula))
                return
        self._write(cell, self.cell, formula)

    def _unchanged(self, cell: Cell) -> bytes:
        start, end = self.cell_start, element_end(self.xml, self.cell_start, self.parser.CurrentByteIndex)
        if "r" in self.cell:
            return self.xml[start:end]
        # A new neighbour would move a cell that has no address.
        opened = tag_end(self.xml, start)
        position = opened - (2 if opened == end else 1)
        return self.xml[start:position] + encode(attribute_markup({"r": cell.a1})) + self.xml[position:end]

    def _write(self, cell: Cell, stored: dict[str, str], formula: StoredFormula | None) -> None:
        is_constant = cell in self.changes.constants
        dropped = ("t", "vm", "cm") if is_constant else ("t", "vm")
        attributes = {"r": cell.a1} | {name: value for name, value in stored.items() if name not in dropped}
        content = self._value(self.changes.values[cell], is_constant, attributes)
        if cell in self.rich_errors:
            attributes["vm"] = self.rich_errors[cell]
        if formula and is_constant:
            self.removed_formula = True
        elif formula:
            content = self._formula(cell, formula) + content
        self.cells[cell.row][cell.column] = encode(element_markup(f"{self.prefix}c", attributes, content))

    def _formula(self, cell: Cell, formula: StoredFormula) -> str:
        attributes, text = formula
        if cell in self.changes.spills:
            attributes = attributes | {"ref": self.changes.spills[cell].a1}
        elif attributes.get("t") == "shared" and attributes.get("si", "") in self.masters:
            master, master_text = self.masters[attributes.get("si", "")]
            if master in self.changes.constants:  # each member then needs a text of its own
                attributes = {name: value for name, value in attributes.items() if name not in ("t", "si", "ref")}
                text = copy_formula(master_text, cell.row - master.row, cell.column - master.column)
        return element_markup(f"{self.prefix}f", attributes, escape_markup(text))

    def _value(self, value: Scalar, is_constant: bool, attributes: dict[str, str]) -> str:
        """The markup of a value. Its type goes into the cell's attributes."""
        prefix = self.prefix
        if value is None or (isinstance(value, ExcelError) and value.unsupported):
            return ""
        if isinstance(value, str):
            spacing = {"xml:space": "preserve"} if value != value.strip() or "\n" in value else {}
            attributes["t"] = "inlineStr" if is_constant else "str"
            text = element_markup(prefix + ("t" if is_constant else "v"), spacing, escape_text(value))
            return f"<{prefix}is>{text}</{prefix}is>" if is_constant else text
        if isinstance(value, bool):
            attributes["t"], text = "b", str(int(value))
        elif isinstance(value, ExcelError):
            attributes["t"], text = "e", stored_code(value.code)
        else:
            text = number_text(value)
        return f"<{prefix}v>{text}</{prefix}v>"

    def _add_missing_cells(self, editor: Editor) -> None:
        self.prefix = editor.root.first("sheetData").prefix
        missing = [
            cell
            for cell, value in self.changes.values.items()
            if value is not None and cell.column not in self.cells.get(cell.row, ())
        ]
        if not missing:
            return
        column_styles = _column_styles(editor.root, {cell.column for cell in missing})
        for cell in missing:
            row = self.row_attributes.get(cell.row, {})
            row.pop("spans", None)  # a hint at the row's width, which is no longer true
            style = row.get("s") if is_true(row.get("customFormat")) else column_styles.get(cell.column)
            self._write(cell, {"s": style} if style else {}, None)
        dimension = editor.root.first("dimension")
        if used := parse_area(dimension.get("ref"), self.index):
            rows, columns = [cell.row for cell in missing], [cell.column for cell in missing]
            added = Area(self.index, min(rows), min(columns), max(rows), max(columns))
            editor.set_attribute(dimension, "ref", used.span(added).a1)

    def _rows(self) -> Iterator[bytes]:
        for row in sorted(self.row_attributes.keys() | self.cells.keys()):
            opening = f"<{self.prefix}row{attribute_markup(self.row_attributes.get(row) or {'r': str(row)})}"
            cells = b"".join([markup for _, markup in sorted(self.cells.pop(row, {}).items())])
            yield encode(f"{opening}>") + cells + encode(f"</{self.prefix}row>") if cells else encode(f"{opening}/>")


def _column_styles(root: Element, columns: set[int]) -> dict[int, str]:
    return {
        column: group.get("style")
        for group in root.all("cols", "col")
        for column in columns
        if group.integer("min", 0) <= column <= group.integer("max", 0)
    }
