"""How a workbook looks, read from its file: styles, the grid, and what is drawn over it. Nothing here calculates."""

from functools import cache, cached_property

from drg_excel.addresses import Cell
from drg_excel.render.appearance.colours import Palette
from drg_excel.render.appearance.drawings import Drawing, read_drawings
from drg_excel.render.appearance.layout import SheetLayout
from drg_excel.render.appearance.styles import Style, Styles, TextRun
from drg_excel.xlsx.container.package import related
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.styles import styles_of

# In bytes. Beyond it, text that changes font midway is shown in its cell's font.
_LARGEST_RICH_TABLE = 2_000_000


class Appearance:
    """Each sheet is read when it is first shown. Raises Refusal for a damaged part."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self._stored = contents, styles_of(contents)
        self._package, self._links = self._stored.package, self._stored.links
        self.palette = Palette(self._package.optional_tree(related(self._links, "theme")), self._stored.root)
        self.styles = Styles(self._stored, self.palette)
        self.layout, self.drawings = cache(self._read_layout), cache(self._read_drawings)

    @cached_property
    def properties(self) -> dict[str, str]:
        """What the file says of itself: title, description, creator and so on."""
        root = self._package.optional_tree(self._package.core_properties_part())
        return {entry.name: entry.text.strip() for entry in root.children}

    def style_of(self, cell: Cell) -> Style:
        return self.styles.cells[self.layout(cell.sheet).style_number(cell.row, cell.column)]

    def _read_layout(self, index: int) -> SheetLayout:
        return SheetLayout(index, self._stored.sheet(index), self.styles, self._rich_texts)

    def _read_drawings(self, index: int) -> list[Drawing]:
        part = self._contents.sheets[index].part
        return read_drawings(self._package, part, self.layout(index), self.palette) if part else []

    @cached_property
    def _rich_texts(self) -> dict[int, list[TextRun]]:
        """The shared strings that change font midway, by their number."""
        part = related(self._links, "sharedStrings")
        if not part or part not in self._package or self._package.entry(part).file_size > _LARGEST_RICH_TABLE:
            return {}
        strings = enumerate(self._package.tree(part).all("si"))
        return {number: self.styles.runs(string) for number, string in strings if string.all("r")}
