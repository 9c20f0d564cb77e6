"""What the sheet names, defined names and tables in a formula stand for."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING
from urllib.parse import unquote

from drg_excel.addresses import Area
from drg_excel.formula import FormulaSyntaxError, parse, tree
from drg_excel.values import REF, Failure
from drg_excel.xlsx.contents import Contents, DefinedName, ExcelTable, Link

if TYPE_CHECKING:
    from drg_excel.vba.project import Project

_ANOTHER_FILE = re.compile(r"\[(?!0\])([^\]]*)\]")


def is_external(sheet: str | None) -> bool:
    """True of the sheet part of a reference into another file."""
    return sheet is not None and "[" in sheet and _ANOTHER_FILE.search(sheet) is not None


@dataclass(eq=False)
class NamedFormula:
    stored: DefinedName

    @cached_property
    def node(self) -> tree.Node | FormulaSyntaxError:
        try:
            return parse(self.stored.text.removeprefix("="))
        except FormulaSyntaxError as error:
            return error

    @property
    def is_lambda(self) -> bool:
        return isinstance(self.node, tree.Call) and getattr(self.node.callee, "function", "") == "LAMBDA"


class Names:
    def __init__(self, contents: Contents) -> None:
        self._sheets = {sheet.name.upper(): index for index, sheet in enumerate(contents.readable_sheets)}
        self._links = {str(number): link for number, link in enumerate(contents.links, start=1)}
        self._tables = {table.name.upper(): table for sheet in contents.sheets for table in sheet.tables}
        self.defined = {(name.sheet, name.name.upper()): NamedFormula(name) for name in contents.names}
        """By the sheet that owns the name (None for the workbook) and the name in upper case."""
        self.supplied: dict[str, NamedFormula] = {}
        """What the user gives for macros and add-ins, by name in upper case."""
        self.has_macros, self._contents = contents.has_macros, contents

    @cached_property
    def project(self) -> "Project":
        from drg_excel.vba.project import Project  # only a workbook with macros pays for it

        return Project(self._contents)

    def macro(self, name: tree.Name) -> str | None:
        """The spelling, with its module, of the workbook's VBA function that a call of this name may mean."""
        if not self.has_macros or name.sheet not in (None, "[0]") or name.key.startswith(("_XLFN.", "_XLL.", "_XLPM.")):
            return None
        return self.project.function(name.function)

    def sheets(self, spelling: str) -> range:
        """The indexes of one sheet or of a span such as Jan:Mar. Raises Failure if there is no such sheet."""
        ends = [self._sheets.get(name.upper(), -1) for name in spelling.removeprefix("[0]").split(":")]
        if min(ends) < 0:
            raise Failure(REF, f"there is no sheet named {spelling!r}")
        return range(min(ends), max(ends) + 1)

    def find(self, name: tree.Name, sheet: int | None) -> NamedFormula | None:
        """The defined name as a formula on the given sheet sees it."""
        if self.supplied and (found := self.supplied.get(name.function)) and (found.is_lambda or not name.sheet):
            return found
        if name.sheet:
            if name.sheet != "[0]" and (is_external(name.sheet) or name.sheet.upper() not in self._sheets):
                return None
            sheet = self._sheets.get(name.sheet.upper())
        key = name.spelling.upper()
        for spelling in (key, f"_XLNM.{key}"):
            if found := self.defined.get((sheet, spelling)) or self.defined.get((None, spelling)):
                return found
        return None

    def lies_in_another_file(self, node: tree.Range | tree.TableRange | tree.Name) -> bool:
        """Excel stores Book.xlsx!Rate as [1]!Rate, but other programs leave it as it is."""
        sheet = node.sheet
        if self.supplied and isinstance(node, tree.Name) and self.find(node, None):
            return False
        return is_external(sheet) or (
            sheet is not None and ".XL" in sheet.upper() and sheet.upper() not in self._sheets
        )

    def other_file(self, sheet: str) -> str:
        """Its name, without the folder."""
        mark = found[1] if (found := _ANOTHER_FILE.search(sheet)) else sheet
        target = self._links[mark].target if mark in self._links else "" if mark.isdecimal() else mark
        return re.split(r"[/\\]", unquote(target))[-1] or "another file"

    def kept_range(self, node: tree.Range | tree.TableRange | tree.Name) -> tree.Range | None:
        """The cells of another file that the node stands for, if this file keeps their values."""
        if isinstance(node, tree.Name):
            return self._kept_name(node)
        return node if isinstance(node, tree.Range) and (node.sheet or "").upper() in self._sheets else None

    def _kept_name(self, name: tree.Name) -> tree.Range | None:
        number, _, owner = (name.sheet or "").removeprefix("[").partition("]")
        link = self._links.get(number, Link())
        for stored in link.names:
            scope = "" if stored.sheet is None else link.sheets[stored.sheet].name
            if (stored.name.upper(), scope.upper()) == (name.key, owner.upper()):
                cells = NamedFormula(stored).node
                if isinstance(cells, tree.Range) and cells.is_fixed:
                    return self.kept_range(replace(cells, sheet=f"[{number}]{cells.sheet}"))
        return None

    def has_table(self, name: str) -> bool:
        return name.upper() in self._tables

    def table_area(self, reference: tree.TableRange, around: Area | None = None) -> Area:
        """The cells of a structured reference; for [#This Row], those of all data rows. Raises Failure."""
        table = self._table(reference.table, around)
        sheet, top, left, bottom, right = table.area
        if offsets := [_column_of(table, heading) for heading in reference.columns]:
            left, right = left + min(offsets), left + max(offsets)
        first, last = top + table.header_rows, bottom - table.totals_rows
        bands = {"#all": (top, bottom), "#headers": (top, first - 1), "#totals": (last + 1, bottom)}
        chosen = [bands.get(part, (first, last)) for part in reference.parts or ["#data"]]
        top, bottom = min(band[0] for band in chosen), max(band[1] for band in chosen)
        if top > bottom:
            raise Failure(REF, f"the table {table.name} has no such rows")
        return Area(sheet, top, left, bottom, right)

    def _table(self, name: str, around: Area | None) -> ExcelTable:
        for table in [self._tables.get(name.upper())] if name else self._tables.values():
            if table and (name or (around and table.area.overlap(around))):
                return table
        raise Failure(REF, f"there is no table named {name!r}" if name else "the formula stands in no table")


def _column_of(table: ExcelTable, heading: str) -> int:
    """Counting from 0. Spaces round a heading may be part of it, or only of the formula."""
    headings = [known.upper() for known in table.columns]
    for spelling in (heading.upper(), heading.upper().strip()):
        if spelling in headings:
            return headings.index(spelling)
    raise Failure(REF, f"the table {table.name} has no column {heading!r}")
