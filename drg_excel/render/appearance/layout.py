"""A sheet's grid: the sizes of its rows and columns in pixels, each cell's style, merges and frozen headings."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, parse_area
from drg_excel.render.appearance.attributes import as_number, number
from drg_excel.render.appearance.paper import Paper, read_paper
from drg_excel.render.appearance.styles import Styles, TextRun
from drg_excel.xlsx.container.budget import Budget
from drg_excel.xlsx.container.markup import Element, is_true
from drg_excel.xlsx.container.scanner import CellScanner

PIXELS_PER_INCH, PIXELS_PER_POINT = 96, 4 / 3
PIXELS_PER_DIGIT = 7  # of the usual default fonts, in which column widths are measured
_LINE_SPACING = 1.3
_SMALLEST_ZOOM, _LARGEST_ZOOM = 40, 200


@dataclass
class Sizes:
    """Along one direction. A hidden row or column has size 0."""

    default: int
    own: dict[int, int] = field(default_factory=dict)

    def __getitem__(self, index: int) -> int:
        return self.own.get(index, self.default)

    def start(self, index: int) -> int:
        return (index - 1) * self.default + sum(size - self.default for at, size in self.own.items() if at < index)

    def at(self, pixel: float) -> int:
        return max(bisect_right(range(1, LAST_ROW + 1), pixel, key=self.start), 1)


@dataclass
class SheetLayout:
    rows: Sizes = field(default_factory=lambda: Sizes(20))
    columns: Sizes = field(default_factory=lambda: Sizes(64))
    last_row: int = 1
    last_column: int = 1
    frozen_rows: int = 0
    frozen_columns: int = 0
    gridlines: bool = True
    zoom: int = 100
    """In percent."""
    merges: list[Area] = field(default_factory=list)
    conditional_formats: list[Element] = field(default_factory=list)
    rich_texts: dict[Cell, list[TextRun]] = field(default_factory=dict)
    cell_styles: dict[int, dict[int, int]] = field(default_factory=dict)
    """By row, then column."""
    row_styles: dict[int, int] = field(default_factory=dict)
    column_styles: dict[int, int] = field(default_factory=dict)
    paper: Paper = field(default_factory=lambda: read_paper(Element()))

    def style_number(self, row: int, column: int) -> int:
        own = self.cell_styles.get(row, {}).get(column)
        return self.row_styles.get(row, self.column_styles.get(column, 0)) if own is None else own


class LayoutReader(CellScanner):
    def __init__(
        self, part: str, index: int, budget: Budget, styles: Styles, rich: Mapping[str, list[TextRun]]
    ) -> None:
        super().__init__(part, budget)
        self._index, self._styles, self._rich, self._layout = index, styles.cells, rich, SheetLayout()
        self._style_numbers = {str(position): position for position in range(len(styles.cells))}

    def take_row(self, attributes: dict[str, str]) -> None:
        layout, points = self._layout, as_number(attributes.get("ht", ""))
        if is_true(attributes.get("hidden")):
            layout.rows.own[self.row] = 0
        elif points is not None:
            layout.rows.own[self.row] = _pixels(points)
        if is_true(attributes.get("customFormat")):
            layout.row_styles[self.row] = self._style_numbers.get(attributes.get("s", ""), 0)
        styles = layout.cell_styles
        if self.row - 2 in styles and styles[self.row - 2] == styles.get(self.row - 1):
            styles[self.row - 1] = styles[self.row - 2]  # a long table keeps one row of styles

    def take_cell(self) -> None:
        style = self._style_numbers.get(self.cell.get("s", ""), 0)
        self._layout.cell_styles.setdefault(self.row, {})[self.column] = style
        if self.cell.get("t") == "s" and (runs := self._rich.get(self.value_text or "")):
            self._layout.rich_texts[Cell(self._index, self.row, self.column)] = runs

    def layout(self, chunks: Iterable[bytes]) -> SheetLayout:
        root, layout = self.read(chunks), self._layout
        self._read_columns(root)
        self._fit_rows(root.first("sheetFormatPr"))
        self._read_view(root.first("sheetViews", "sheetView"))
        merges = (parse_area(merge.get("ref"), self._index) for merge in root.all("mergeCells", "mergeCell"))
        layout.merges = [merge for merge in merges if merge]
        layout.conditional_formats = list(root.descendants("conditionalFormatting"))
        layout.paper = read_paper(root)
        layout.last_row = max(layout.cell_styles, default=1)
        layout.last_column = max(map(max, layout.cell_styles.values()), default=1)
        return layout

    def _read_columns(self, root: Element) -> None:
        defaults, layout = root.first("sheetFormatPr"), self._layout
        usual = (defaults.integer("baseColWidth", 8) + 1) * PIXELS_PER_DIGIT + 1
        layout.columns.default = max(round((number(defaults, "defaultColWidth") or 0) * PIXELS_PER_DIGIT), 0) or usual
        for run in root.all("cols", "col")[:LAST_COLUMN]:
            columns = range(max(run.integer("min", 1), 1), min(run.integer("max", 0), LAST_COLUMN) + 1)
            width = 0 if run.flag("hidden") else number(run, "width")
            if width is not None:
                layout.columns.own.update(dict.fromkeys(columns, max(round(width * PIXELS_PER_DIGIT), 0)))
            layout.column_styles.update(dict.fromkeys(columns, self._style_numbers.get(run.get("style"), 0)))

    def _fit_rows(self, defaults: Element) -> None:
        """Excel fits a row without a stored height to its largest font."""
        rows = self._layout.rows
        rows.default = _pixels(number(defaults, "defaultRowHeight") or 0) or rows.default
        if defaults.flag("customHeight"):
            return
        for row, styles in self._layout.cell_styles.items():
            needed = _pixels(_LINE_SPACING * max(self._styles[style].points for style in styles.values()))
            if needed > rows.default + 1:
                rows.own.setdefault(row, needed)

    def _read_view(self, view: Element) -> None:
        layout, pane = self._layout, view.first("pane")
        layout.gridlines = view.get("showGridLines") not in ("0", "false")
        layout.zoom = min(max(view.integer("zoomScale", 0) or layout.zoom, _SMALLEST_ZOOM), _LARGEST_ZOOM)
        if pane.get("state").startswith("frozen"):
            layout.frozen_rows, layout.frozen_columns = pane.integer("ySplit", 0), pane.integer("xSplit", 0)


def _pixels(points: float) -> int:
    return max(round(points * PIXELS_PER_POINT), 0)
