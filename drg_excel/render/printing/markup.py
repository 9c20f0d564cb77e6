"""One sheet as HTML tables. Unlike Excel, it cuts nothing off: text wraps, and a number shrinks."""

import re
from collections.abc import Iterator, Sequence
from html import escape
from itertools import takewhile

from drg_excel.addresses import Area, Cell
from drg_excel.engine.run.calculation import Calculation
from drg_excel.notices import Notice
from drg_excel.render.appearance.drawings import Drawing
from drg_excel.render.appearance.layout import PIXELS_PER_POINT
from drg_excel.render.appearance.styles import Css, Style
from drg_excel.render.chart_view import ChartView
from drg_excel.render.display import in_cell
from drg_excel.render.highlighting import Highlighter
from drg_excel.render.looks import SheetAppearance
from drg_excel.render.printing.extent import Extent, Strip
from drg_excel.render.printing.style_sheet import StyleSheet
from drg_excel.values import Scalar

_PADDING, _INDENT = 3, 9  # in pixels
_DIGIT_WIDTH = 0.54  # of the font's size
_SMALLEST_DRAWING, _LARGEST_DRAWING = 8, 10_000
_NUMERAL = re.compile(r"[-+]?[\d.,]+(E[-+]\d+)?")
_ALONG = {"left": "left", "right": "right", "center": "center", "centerContinuous": "center", "distributed": "center"}
_DOWN = {"top": "top", "bottom": "bottom"}
_UPRIGHT: dict[int, Css] = {
    90: {"writing-mode": "vertical-rl", "rotate": "180deg"},
    180: {"writing-mode": "vertical-rl"},
    255: {"writing-mode": "vertical-lr", "text-orientation": "upright"},
}


class SheetMarkup:
    def __init__(self, looks: SheetAppearance, calculation: Calculation, sheet: int, styles: StyleSheet) -> None:
        self._looks, self._calculation, self._sheet, self._styles = looks, calculation, sheet, styles
        self._layout, self._extent = looks.appearance.layout(sheet), Extent(looks, calculation, sheet)
        self._highlighter = Highlighter(looks.highlight_rules(sheet), calculation)

    def html(self, notices: Sequence[Notice]) -> str:
        """Empty for a sheet with nothing to print."""
        tables = "".join(self._tables(strip, at > 0) for at, strip in enumerate(self._extent.strips()))
        if not tables:
            return ""
        contents = self._looks.contents
        name = contents.sheets[self._sheet].name
        page = self._styles.class_for({"page": self._styles.page_for(self._layout.paper, contents.path.name, name)})
        notes = "".join(
            f'<p class="caveat">{escape(one.message)}</p>\n' for one in (*notices, *self._highlighter.notices)
        )
        return f'<section class="{page}" aria-label="{escape(name)}">\n{notes}{tables}</section>\n'

    def _tables(self, strip: Strip, begins_page: bool) -> str:
        """A browser repeats only the head of a table, so what stands above the repeated rows is a table of its own."""
        titles, paper = self._extent.title_rows, self._layout.paper
        head = [row for row in strip.rows if row in titles]
        above = [row for row in strip.rows if head and row < head[0]]
        widths = [0, *(self._layout.columns[column] for column in strip.columns)]
        css = {
            "zoom": f"{strip.scale:.4f}",
            "width": f"{sum(widths)}px",
            "margin-inline": "auto" if paper.centred else "0",
        }
        columns = "".join(f'<col class="{self._styles.class_for({"width": f"{width}px"})}">' for width in widths)
        html = ""
        for repeated, rows in ([], above), (head, strip.rows[len(above) + len(head) :]):
            if repeated or rows:
                is_new = bool(paper.row_breaks.intersection(repeated)) if html else begins_page
                html += f'<table class="{self._styles.class_for(css)}{" new-page" * is_new}">{columns}\n'
                html += f"<thead>{self._rows(repeated, strip)}</thead>\n" if repeated else ""
                html += "".join(self._bodies(rows, strip)) + "</table>\n"
        return html

    def _bodies(self, rows: list[int], strip: Strip) -> Iterator[str]:
        """The rows of a merged cell or a drawing stay on one page."""
        paper, columns = self._layout.paper, set(strip.columns)
        areas = [
            area for area in self._layout.merges + self._extent.under_drawings if columns.intersection(area.columns)
        ]
        joined = {row for area in areas for row in area.rows[1:]}
        breaks = paper.row_breaks if paper.pages_down != 1 else frozenset()
        groups: list[tuple[bool, list[int]]] = []
        for before, row in zip([*rows[:1], *rows], rows, strict=False):
            is_new = any(before < first <= row for first in breaks)
            if is_new or not groups or row not in joined:
                groups.append((is_new, []))
            groups[-1][1].append(row)
        for is_new, group in groups:
            opening = '<tbody class="new-page">' if is_new else "<tbody>"
            yield f"{opening}{self._rows(group, strip)}</tbody>\n"

    def _rows(self, rows: list[int], strip: Strip) -> str:
        frame = Area(self._sheet, rows[0], min(strip.columns), rows[-1], max(strip.columns))
        parts = [(merge, part) for merge in self._layout.merges if (part := merge.overlap(frame))]
        merges = {cell: merge for merge, part in parts for cell in part.cells()}
        html, done = [], set()
        for row in rows:
            html.append(f'<tr class="{self._styles.class_for({"height": f"{self._layout.rows[row]}px"})}"><td>')
            html += [*self._drawings(row, strip), "</td>"]
            cells = [Cell(self._sheet, row, column) for column in strip.columns]
            free = [cell not in merges and self._calculation.store.peek(cell) is None for cell in cells]
            for at, cell in enumerate(cells):
                if (merge := merges.get(cell)) is None:
                    before, after = (0 if free[at] else self._room(cells[side], free[side]) for side in _beside(at))
                    html.append(self._cell(cell.area, [row], [cell.column], before, after))
                elif merge not in done:
                    done.add(merge)
                    down, across = (
                        [at for at in rows if at in merge.rows],
                        [at for at in strip.columns if at in merge.columns],
                    )
                    html.append(self._cell(merge, down, across, 0, 0))
            html.append("</tr>")
        return "".join(html)

    def _room(self, cells: list[Cell], free: list[bool]) -> int:
        return sum(self._layout.columns[cell.column] for cell, _ in zip(cells, takewhile(bool, free), strict=False))

    def _cell(self, area: Area, rows: list[int], columns: list[int], before: int, after: int) -> str:
        """Text may run on into so many pixels of empty cells `before` and `after` it."""
        layout, cell, style_of = self._layout, area.first, self._looks.appearance.style_of
        style, far = style_of(cell), style_of(Cell(area.sheet, area.bottom, area.right))
        value, width = self._calculation.store.peek(cell), sum(layout.columns[column] for column in columns)
        text, overlay = in_cell(value, style, self._highlighter.at(cell), width)
        css = {name: line for name, line in far.css.items() if name.startswith("border")} | style.css | overlay
        side, content = _side(value, style), escape(text)
        css |= {"text-align": side, "vertical-align": _DOWN.get(style.vertical, "middle")}
        if style.indent:
            css["padding-right" if side == "right" else "padding-left"] = f"{_PADDING + _INDENT * style.indent}px"
        if runs := cell not in self._calculation.sheets.inputs and layout.rich_texts.get(cell):
            content = "".join(self._tag("span", run["css"], escape(run["text"])) for run in runs)
        if text and style.rotation in _UPRIGHT:
            content = self._tag("div", {"display": "inline-block", **_UPRIGHT[style.rotation]}, content)
        elif isinstance(value, float) or (_NUMERAL.fullmatch(text) and not style.wrap):
            fitting = (width - 2 * _PADDING) / (len(text) or 1) / _DIGIT_WIDTH / PIXELS_PER_POINT
            css |= {"white-space": "pre"} | (
                {"font-size": f"{max(fitting, 2):.1f}pt"} if fitting < style.points else {}
            )
        elif text and not style.wrap:
            if side == "center":
                before, after = (0, after) if style.horizontal == "centerContinuous" else [min(before, after)] * 2
            margins = f"0 {-after * (side != 'right')}px 0 {-before * (side != 'left')}px"
            content = self._tag("div", {"margin": margins}, content)
        spans = f' rowspan="{len(rows)}" colspan="{len(columns)}"' if area.size > 1 else ""
        return f'<td class="{self._styles.class_for(css)}"{spans}>{content}</td>'

    def _drawings(self, row: int, strip: Strip) -> Iterator[str]:
        """Each hangs from the first printed row under it."""
        columns = self._layout.columns
        for drawing, area in zip(
            self._looks.appearance.drawings(self._sheet), self._extent.under_drawings, strict=True
        ):
            if row in area.rows and row == next(at for at in strip.rows if at >= area.top):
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
                    yield self._tag("figure", css, self._drawn(drawing))

    def _drawn(self, drawing: Drawing) -> str:
        if not drawing.chart:
            return f'<img alt="" src="{drawing.picture}">' if drawing.picture else escape(drawing.text)
        from drg_excel.render.figures import picture  # slow to import

        chart = ChartView(self._looks, self._calculation, self._sheet, drawing.chart).describe()
        source, left_out = picture(chart, drawing.box.width, drawing.box.height), ", ".join(chart["left_out"])
        note = f"<figcaption>Not drawn: {escape(left_out)}.</figcaption>" if left_out else ""
        return f'<img alt="{escape(chart["title"] or "Chart")}" src="{source}">{note}'

    def _tag(self, name: str, css: Css, content: str) -> str:
        return f'<{name} class="{self._styles.class_for(css)}">{content}</{name}>'


def _beside(at: int) -> tuple[slice, slice]:
    """Leftwards and rightwards."""
    return slice(at - 1, None, -1) if at else slice(0), slice(at + 1, None)


def _side(value: Scalar, style: Style) -> str:
    if style.horizontal != "general" or isinstance(value, str):
        return _ALONG.get(style.horizontal, "left")
    return "right" if isinstance(value, float) else "center"
