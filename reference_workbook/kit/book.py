"""A workbook under construction, and its bytes."""

import io
import re
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.writer.excel import ExcelWriter

from drg_excel.formula.definitions import Definition, DefinitionFile
from reference_workbook.kit.examples import STILL_EXAMPLE, Examples
from reference_workbook.kit.spelling import LONGEST_TEXT, BuildError, check_name, spell
from reference_workbook.kit.tab import Tab

_FIXED_DATE = datetime(2026, 1, 1)  # so that the same source always gives the same file
_LONGEST_TAB_NAME = 31
# openpyxl marks even empty cells as numbers, which IronCalc then reads as 0. Excel writes no such mark.
_NUMBER_MARK = re.compile(rb'(<c r="\w+"(?: s="\d+")?) t="n"')


class Book:
    def __init__(self, title: str, description: str = "", *, footer: str = "&A") -> None:
        """The `footer` stands beside each page's number. By default it is the tab's name, without the file's."""
        self._workbook, self._footer = Workbook(), footer
        self._workbook.remove(self._workbook.worksheets[0])
        properties = self._workbook.properties
        properties.title, properties.description, properties.creator = title, description or None, "drg-excel"
        properties.created = properties.modified = _FIXED_DATE
        self._tabs: list[Tab] = []
        self._names: dict[str, Definition] = {}
        self._hidden: set[str] = set()
        self._examples = Examples()

    def tab(self, name: str, widths: Mapping[str, float]) -> Tab:
        """Add a tab. Widths are in characters, by column or run of columns: {"A": 36, "B:F": 14}."""
        if len(name) > _LONGEST_TAB_NAME:
            raise BuildError(f"{name}: the name of a tab has at most {_LONGEST_TAB_NAME} characters")
        self._tabs.append(Tab(self._workbook.create_sheet(name), widths, self.define, self._examples, self._footer))
        return self._tabs[-1]

    def define(self, name: str, formula: str, comment: str = "", *, hidden: bool = False) -> None:
        """Add a defined name, which any formula may use. Hide a working name: a visible one is a promise."""
        check_name(name)
        if name.casefold() in map(str.casefold, self._names):
            raise BuildError(f"{name} is defined twice (Excel ignores case)")
        if len(comment) > LONGEST_TEXT:
            raise BuildError(f"{name}: its comment has {len(comment)} characters, and Excel allows {LONGEST_TEXT}")
        self._names[name] = Definition(name, formula, comment)
        self._hidden |= {name} if hidden else set()

    def lead(self, *tabs: str) -> None:
        """Declare the results that head the page's calculator. Each text has some names of one tab, in their order."""
        for names in tabs:
            cells = [self._names[name].formula for name in names.split()]
            (sheet,) = {cell.rpartition("!")[0].strip("'") for cell in cells}
            self._workbook[sheet].defined_names["Main_results"] = DefinedName("Main_results", attr_text=",".join(cells))

    def add_lambdas(self, path: Path, *, hidden: bool = False) -> None:
        """Define all that a .lambda file holds, or every such file in a folder."""
        for file in sorted(path.glob("*.lambda")) if path.is_dir() else [path]:
            for name, formula, comment, _ in DefinitionFile.read(file).definitions():
                self.define(name, formula, comment, hidden=hidden)

    def to_bytes(self) -> bytes:
        """The .xlsx file, with no results in it."""
        if self._examples.is_used:
            self.define("STILL_EXAMPLE", STILL_EXAMPLE, "Names an input that holds the example's values.", hidden=True)
        for tab in self._tabs:
            tab.canvas.store_formulas(self._names)
        for name in sorted(self._names.keys() - self._unused(), key=str.casefold):
            self._workbook.defined_names[name] = self._stored(self._names[name])
        draft = io.BytesIO()
        ExcelWriter(self._workbook, zipfile.ZipFile(draft, "w")).save()  # Workbook.save would stamp the time
        return repacked(draft.getvalue())

    def _unused(self) -> set[str]:
        """Hidden names that nothing needs, as a shared file of LAMBDAs brings them."""
        unused = set(self._hidden)
        texts = [one.formula for one in self._names.values() if one.name not in unused]
        texts += [formula for tab in self._tabs for _, formula in tab.canvas.formulas]
        while needed := unused.intersection(re.findall(r"\w+", " ".join(texts))):
            unused, texts = unused - needed, [self._names[name].formula for name in needed]
        return unused

    def _stored(self, definition: Definition) -> DefinedName:
        name, formula, comment, _ = definition
        try:
            text = spell(formula, self._names)
            return DefinedName(name, comment=comment or None, hidden=name in self._hidden or None, attr_text=text)
        except BuildError as problem:
            raise BuildError(f"{name}: {problem}") from None


def repacked(package: bytes) -> bytes:
    """The same parts, compressed, with no trace of when or where they were packed."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            target.writestr(entry, _NUMBER_MARK.sub(rb"\1", source.read(name)), zipfile.ZIP_DEFLATED)
    return result.getvalue()
