"""One sheet as HTML tables. Unlike Excel, it cuts nothing off: text wraps, and a number shrinks."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeAlias

from markupsafe import Markup, escape

from drg_excel.addresses import Area, Cell
from drg_excel.engine.run.calculation import Calculation
from drg_excel.notices import Notice, notice
from drg_excel.render.appearance.drawings import Drawing
from drg_excel.render.appearance.layout import PIXELS_PER_POINT
from drg_excel.render.appearance.styles import Css, Highlight, Style
from drg_excel.render.chart_view import ChartView
from drg_excel.render.display import formatted, in_cell
from drg_excel.render.highlighting import Highlighter
from drg_excel.render.looks import SheetAppearance
from drg_excel.render.printing.extent import Extent, Strip
from drg_excel.render.printing.style_sheet import StyleSheet
from drg_excel.templates import environment
from drg_excel.values import ExcelError, Scalar

DrawChart: TypeAlias = Callable[[dict[str, Any], float, float], str]
"""Gives the address of a picture of the chart that is so described, of a width and a height in pixels."""
_PrintedCell: TypeAlias = tuple[str, str, Markup]
"""Its class, that of a box round its text if it needs one, and the text."""

_PADDING, _INDENT = 3, 9  # in pixels
_DIGIT_WIDTH = 0.54  # of the font's size
_SMALLEST_DRAWING, _LARGEST_DRAWING = 8, 10_000
_NO_ROOM: tuple[int, ...] = (0, 0)
_NO_HIGHLIGHT = Highlight({}, "")
_RUN = Markup('<span class="{}">{}</span>')
_CELLS_KEPT = 4096
_NUMERAL = re.compile(r"[-+]?[\d.,]+(E[-+]\d+)?")
_ALONG = {"left": "left", "right": "right", "center": "center", "centerContinuous": "center", "distributed": "center"}
_DOWN = {"top": "top", "bottom": "bottom"}
_UPRIGHT: dict[int, Css] = {
    90: {"writing-mode": "vertical-rl", "rotate": "180deg"},
    180: {"writing-mode": "vertical-rl"},
    255: {"writing-mode": "vertical-lr", "text-orientation": "upright"},
}


class _CellLook(NamedTuple):
    """All that decides a cell's classes. A large sheet has few that differ."""

    style: int
    far_style: int
    overlay: tuple[tuple[str, str], ...]
    kind: type
    is_numeral: bool
    length: int
    width: int
    room: tuple[int, ...]


# What the template shows. Each `css` is the name of a class.
class _Figure(NamedTuple):
    css: str
    text: str
    source: str = ""
    left_out: str = ""


class _PrintedRow(NamedTuple):
    css: str
    figures: list[_Figure]
    cells: Markup
    """Written here, since a loop in the template would be the slowest part of a large sheet."""


class _RowGroup(NamedTuple):
    """Rows that stay together."""

    tag: str
    begins_page: bool
    rows: list[_PrintedRow]


class _PrintedTable(NamedTuple):
    css: str
    begins_page: bool
    columns: list[str]
    groups: list[_RowGroup]


class SheetMarkup:
    def __init__(
        self, looks: SheetAppearance, calculation: Calculation, sheet: int, styles: StyleSheet, draw: DrawChart
    ) -> None:
        self._looks, self._calculation, self._sheet, self._styles = looks, calculation, sheet, styles
        self._draw = draw
        self._layout, self._extent = looks.appearance.layout(sheet), Extent(looks, calculation, sheet)
        self._highlighter = Highlighter(looks.highlight_rules(sheet), calculation)
        self._unshown: set[str] = set()
        self._classes: Callable[..., tuple[str, str]] = cache(lambda *look: self._classes_for(_CellLook(*look)))
        self._plain = lru_cache(_CELLS_KEPT, typed=True)(lambda *cell: _html_of(*self._styled(*cell)))
        self._rich_columns: dict[int, set[int]] = defaultdict(set)
        for cell in self._layout.rich_texts:
            self._rich_columns[cell.row].add(cell.column)

    def html(self, notices: Sequence[Notice]) -> str:
        """Empty for a sheet with nothing to print."""
        tables = [table for at, strip in enumerate(self._extent.strips()) for table in self._tables(strip, at > 0)]
        not_read = self._looks.not_shown(self._sheet)
        if not tables and not not_read:
            return ""
        contents = self._looks.contents
        name = contents.sheets[self._sheet].name
        fields = {"&F": contents.path.name, "&A": name, **self._clock()}
        page = self._styles.class_for({"page": self._styles.page_for(self._layout.paper, fields)})
        unshown = [
            notice("format-not-shown", f"Some numbers are not shown in their format, {code}.")
            for code in sorted(self._unshown)
        ]
        template = environment("drg_excel.render.printing").get_template("sheet.html")
        html = template.render(
            page=page, name=name, notices=[*notices, *not_read, *self._highlighter.notices, *unshown], tables=tables
        )
        tables.clear()  # Jinja's context is a cycle, so every cell would wait for the collector
        return html

    def _clock(self) -> dict[str, str]:
        """The date and the time for a header or footer, if it asks for them."""
        if not any("&D" in codes or "&T" in codes for pair in self._layout.paper.headers.values() for codes in pair):
            return {}
        first = Cell(self._sheet, 1, 1)
        now = self._looks.expression("NOW()", first).value(self._calculation, first)
        return {"&D": formatted(now, "yyyy-mm-dd"), "&T": formatted(now, "hh:mm")}

    def _tables(self, strip: Strip, begins_page: bool) -> Iterator[_PrintedTable]:
        """A browser repeats only the head of a table, so what stands above the repeated rows is a table of its own."""
        titles, paper = self._extent.title_rows, self._layout.paper
        head = [row for row in strip.rows if row in titles]
        above = [row for row in strip.rows if head and row < head[0]]
        widths = [0, *strip.widths]
        css = {
            "zoom": f"{strip.scale:.4f}",
            "width": f"{sum(widths)}px",
            "margin-inline": "auto" if paper.centred else "0",
        }
        columns = [self._styles.class_for({"width": f"{width}px"}) for width in widths]
        for repeated, rows in ([], above), (head, strip.rows[len(above) + len(head) :]):
            if repeated or rows:
                name = self._styles.class_for(css)
                heads = [_RowGroup("thead", False, list(self._rows(repeated, strip)))] if repeated else []
                yield _PrintedTable(name, begins_page, columns, [*heads, *self._bodies(rows, strip)])
                begins_page = not paper.row_breaks.isdisjoint(head)

    def _bodies(self, rows: list[int], strip: Strip) -> Iterator[_RowGroup]:
        """The rows of a merged cell or a drawing stay on one page."""
        paper, columns = self._layout.paper, set(strip.columns)
        areas = [*{merge for row in rows for merge in strip.merges[row]}, *self._extent.under_drawings]
        joined = {row for area in areas if columns.intersection(area.columns) for row in _among(rows, area.rows)[1:]}
        breaks = sorted(paper.row_breaks) if paper.pages_down != 1 else []
        groups: list[tuple[bool, list[int]]] = []
        for before, row in zip([*rows[:1], *rows], rows, strict=False):
            is_new = bisect_right(breaks, before) < bisect_right(breaks, row)
            if is_new or not groups or row not in joined:
                groups.append((is_new, []))
            groups[-1][1].append(row)
        for is_new, group in groups:
            yield _RowGroup("tbody", is_new, list(self._rows(group, strip)))

    def _rows(self, rows: list[int], strip: Strip) -> Iterator[_PrintedRow]:
        done, widths = set(), strip.widths
        for row in rows:
            height = self._styles.class_for({"height": f"{self._layout.rows[row]}px"})
            figures, printed = list(self._drawings(row, strip)), []
            merges = {column: merge for merge in strip.merges[row] for column in _among(strip.columns, merge.columns)}
            values, special = [column[row] for column in strip.stored], self._special_columns(row, strip.columns)
            free = [value is None and column not in merges for column, value in zip(strip.columns, values, strict=True)]
            for at, (column, value) in enumerate(zip(strip.columns, values, strict=True)):
                if column not in merges:
                    room = _NO_ROOM if free[at] or type(value) is float else _room_beside(at, widths, free)
                    if column in special or (type(value) is ExcelError and value.unsupported):
                        cell = Cell(self._sheet, row, column)
                        printed.append(_html_of(*self._cell(cell, cell, value, widths[at], room)))
                    else:
                        printed.append(self._plain(value, self._layout.style_number(row, column), widths[at], room))
                elif (merge := merges[column]) not in done:
                    done.add(merge)
                    printed.append(self._merged(merge, _among(rows, merge.rows), strip))
            yield _PrintedRow(height, figures, Markup("".join(printed)))

    def _special_columns(self, row: int, columns: list[int]) -> set[int]:
        """Where a cell's value and style may not say all: under a conditional format, or with several fonts."""
        ruled = (area for area in self._highlighter.areas if area.top <= row <= area.bottom)
        return self._rich_columns[row].union(*(_among(columns, area.columns) for area in ruled))

    def _merged(self, area: Area, rows: list[int], strip: Strip) -> str:
        columns = _among(strip.columns, area.columns)
        last, width = Cell(area.sheet, area.bottom, area.right), sum(self._layout.columns[column] for column in columns)
        css, box, text = self._cell(area.first, last, self._calculation.store.peek(area.first), width, _NO_ROOM)
        span = f' rowspan="{len(rows)}" colspan="{len(columns)}"' if area.size > 1 else ""
        return _html_of(css, box, Markup() if area in strip.shown_elsewhere else text, span)

    def _cell(self, cell: Cell, last: Cell, value: Scalar, width: int, room: tuple[int, ...]) -> _PrintedCell:
        """Text may run on into so many pixels of empty cells before and after it. A merged cell ends at `last`."""
        number, far = (self._layout.style_number(corner.row, corner.column) for corner in (cell, last))
        rich = () if cell in self._calculation.sheets.inputs else self._layout.rich_texts.get(cell, ())
        runs = [_RUN.format(self._styles.class_for(run["css"]), run["text"]) for run in rich]
        css, box, text = self._styled(value, number, width, room, far, self._highlighter.at(cell))
        return css, box, Markup().join(runs) or text

    def _styled(
        self,
        value: Scalar,
        number: int,
        width: int,
        room: tuple[int, ...],
        far: int | None = None,
        highlight: Highlight = _NO_HIGHLIGHT,
    ) -> _PrintedCell:
        """`number` is the cell's style, and `far` that of a merged cell's last corner."""
        style, far = self._looks.appearance.styles.cells[number], number if far is None else far
        text, overlay = in_cell(value, style, highlight, width, self._unshown)
        is_numeral = isinstance(value, float) or bool(_NUMERAL.fullmatch(text) and not style.wrap)
        css, box = self._classes(number, far, tuple(overlay.items()), type(value), is_numeral, len(text), width, room)
        return css, box, escape(text)

    def _classes_for(self, look: _CellLook) -> tuple[str, str]:
        """The class of a cell, and that of the box round its text."""
        styles, (before, after) = self._looks.appearance.styles.cells, look.room
        style, far = styles[look.style], styles[look.far_style]
        css = {name: line for name, line in far.css.items() if name.startswith("border")} | style.css
        css.update(look.overlay)
        side, box = _side(look.kind, style), ""
        css |= {"text-align": side, "vertical-align": _DOWN.get(style.vertical, "middle")}
        if style.indent:
            css["padding-right" if side == "right" else "padding-left"] = f"{_PADDING + _INDENT * style.indent}px"
        if look.length and style.rotation in _UPRIGHT:
            box = self._styles.class_for({"display": "inline-block", **_UPRIGHT[style.rotation]})
        elif look.is_numeral:
            fitting = (look.width - 2 * _PADDING) / (look.length or 1) / _DIGIT_WIDTH / PIXELS_PER_POINT
            css |= {"white-space": "pre"} | (
                {"font-size": f"{max(fitting, 2):.1f}pt"} if fitting < style.points else {}
            )
        elif look.length and not style.wrap:
            if side == "center":
                before, after = (0, after) if style.horizontal == "centerContinuous" else [min(before, after)] * 2
            margins = f"0 {0 if side == 'right' else -after}px 0 {0 if side == 'left' else -before}px"
            box = self._styles.class_for({"margin": margins})
        return self._styles.class_for(css), box

    def _drawings(self, row: int, strip: Strip) -> Iterator[_Figure]:
        """Each hangs from the first printed row under it."""
        columns = self._layout.columns
        for drawing, area in zip(
            self._looks.appearance.drawings(self._sheet), self._extent.under_drawings, strict=True
        ):
            if area.top <= row <= area.bottom and row == next(at for at in strip.rows if at >= area.top):
                box, own = drawing.box, [column for column in strip.columns if column in area.columns]
                if (
                    own
                    and _SMALLEST_DRAWING < min(box.width, box.height) <= max(box.width, box.height) < _LARGEST_DRAWING
                ):
                    left = sum(columns[column] for column in strip.columns if column < own[0])
                    left += round(max(box.left - columns.start(own[0]), 0))
                    shrunk = min((sum(columns[column] for column in strip.columns) - left) / box.width, 1)
                    top = max(box.top - self._layout.rows.start(row), 0)
                    place = {"left": left, "top": top, "width": box.width * shrunk, "height": box.height * shrunk}
                    css = {name: f"{pixels:.0f}px" for name, pixels in place.items()} | (drawing.css or {})
                    yield self._figure(self._styles.class_for(css), drawing)

    def _figure(self, css: str, drawing: Drawing) -> _Figure:
        if not drawing.chart:
            return _Figure(css, "", drawing.picture) if drawing.picture else _Figure(css, drawing.text)
        chart = ChartView(self._looks, self._calculation, self._sheet, drawing.chart).describe()
        source = self._draw(chart, drawing.box.width, drawing.box.height)
        return _Figure(css, chart["title"] or "Chart", source, ", ".join(chart["left_out"]))


def _html_of(css: str, box: str, text: Markup, span: str = "") -> str:
    """A cell shows its white space, so none may stand inside it."""
    content = f'<div class="{box}">{text!s}</div>' if box else text
    return f'<td class="{css}"{span}>{content!s}</td>'


def _among(printed: list[int], span: range) -> list[int]:
    return printed[bisect_left(printed, span.start) : bisect_left(printed, span.stop)]


def _room_beside(at: int, widths: list[int], free: list[bool]) -> tuple[int, int]:
    """The width of the free cells to the left, and to the right."""
    first, last = at, at + 1
    while first and free[first - 1]:
        first -= 1
    while last < len(free) and free[last]:
        last += 1
    return sum(widths[first:at]), sum(widths[at + 1 : last])


def _side(kind: type, style: Style) -> str:
    if style.horizontal != "general" or issubclass(kind, str):
        return _ALONG.get(style.horizontal, "left")
    return "right" if issubclass(kind, float) else "center"
