"""A sheet's grid: the sizes of its rows and columns in pixels, each cell's style, merges and frozen headings."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from drg_excel.addresses import LAST_ROW, Cell, parse_area
from drg_excel.render.appearance.attributes import as_number, number
from drg_excel.render.appearance.paper import read_paper
from drg_excel.render.appearance.styles import Styles, TextRun
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.reading.styles import SheetStyles

PIXELS_PER_INCH, PIXELS_PER_POINT = 96, 4 / 3
PIXELS_PER_DIGIT = 7  # of the usual default fonts, in which column widths are measured
_LINE_SPACING, _USUAL_HEIGHT = 1.3, 20
_SMALLEST_ZOOM, _LARGEST_ZOOM = 40, 200


@dataclass
class Sizes:
    """Along one direction. A hidden row or column has size 0."""

    default: int
    own: dict[int, int] = field(default_factory=dict)

    def __getitem__(self, index: int) -> int:
        return self.own.get(index, self.default)

    def start(self, index: int) -> int:
        indexes, extras = self._running_extras
        return (index - 1) * self.default + extras[bisect_left(indexes, index)]

    def at(self, pixel: float) -> int:
        return max(bisect_right(range(1, LAST_ROW + 1), pixel, key=self.start), 1)

    @cached_property
    def _running_extras(self) -> tuple[list[int], list[int]]:
        """The indexes with sizes of their own, and how much all before each add to the default."""
        indexes = sorted(self.own)
        return indexes, list(accumulate((self.own[index] - self.default for index in indexes), initial=0))


class SheetLayout:
    def __init__(self, index: int, stored: SheetStyles, styles: Styles, rich: Mapping[int, list[TextRun]]) -> None:
        """`rich` holds the shared strings that change font midway, by their number."""
        root, view = stored.root, stored.root.first("sheetViews", "sheetView")
        self.style_number, self.style_runs = stored.number_at, stored.runs
        self.last_row, self.last_column = stored.last_row, stored.last_column
        self.rows, self.columns = _heights(stored, styles), _widths(stored)
        pane = view.first("pane") if view.first("pane").get("state").startswith("frozen") else Element()
        self.frozen_rows, self.frozen_columns = pane.integer("ySplit", 0), pane.integer("xSplit", 0)
        self.gridlines = view.get("showGridLines") not in ("0", "false")
        self.zoom = min(max(view.integer("zoomScale", 0) or 100, _SMALLEST_ZOOM), _LARGEST_ZOOM)
        """In percent."""
        merges = (parse_area(merge.get("ref"), index) for merge in root.all("mergeCells", "mergeCell"))
        self.merges = [merge for merge in merges if merge]
        self.conditional_formats = list(root.descendants("conditionalFormatting"))
        self.paper = read_paper(root)
        strings = zip(*(stored.string_cells[start::3] for start in range(3)), strict=True)
        self.rich_texts = {Cell(index, row, column): rich[string] for row, column, string in strings if string in rich}


def _widths(stored: SheetStyles) -> Sizes:
    defaults = stored.root.first("sheetFormatPr")
    usual = (defaults.integer("baseColWidth", 8) + 1) * PIXELS_PER_DIGIT + 1
    widths = Sizes(max(round((number(defaults, "defaultColWidth") or 0) * PIXELS_PER_DIGIT), 0) or usual)
    for columns, group in stored.column_groups:
        width = 0 if group.flag("hidden") else number(group, "width")
        if width is not None:
            widths.own.update(dict.fromkeys(columns, max(round(width * PIXELS_PER_DIGIT), 0)))
    return widths


def _heights(stored: SheetStyles, styles: Styles) -> Sizes:
    """Excel fits a row without a stored height to its largest font."""
    defaults = stored.root.first("sheetFormatPr")
    heights = Sizes(_pixels(number(defaults, "defaultRowHeight") or 0) or _USUAL_HEIGHT)
    if not defaults.flag("customHeight"):
        needed = [_pixels(_LINE_SPACING * style.points) for style in styles.cells]
        tall = [run for run in stored.runs if needed[run.number] > heights.default + 1]
        for run in sorted(tall, key=lambda run: needed[run.number]):
            heights.own.update(dict.fromkeys(range(run.top, run.bottom + 1), needed[run.number]))
    for row, text in stored.row_heights.items():
        if (points := as_number(text)) is not None:
            heights.own[row] = _pixels(points)
    return heights


def _pixels(points: float) -> int:
    return max(round(points * PIXELS_PER_POINT), 0)
