"""Cell styles as CSS properties, with the number format and the alignment beside them."""

import re
from typing import NamedTuple, TypeAlias, TypedDict

from drg_excel.render.appearance.attributes import is_on, number
from drg_excel.render.appearance.colours import Palette, blend
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.reading.styles import CellStyle, WorkbookStyles

Css: TypeAlias = dict[str, str]

_LINES = {
    "thin": "1px solid",
    "medium": "2px solid",
    "thick": "3px solid",
    "double": "3px double",
    **dict.fromkeys(("hair", "dotted"), "1px dotted"),
    **dict.fromkeys(("dashed", "dashDot", "dashDotDot"), "1px dashed"),
    **dict.fromkeys(("mediumDashed", "mediumDashDot", "mediumDashDotDot", "slantDashDot"), "2px dashed"),
}
_SIDES = {"left": "left", "start": "left", "right": "right", "end": "right", "top": "top", "bottom": "bottom"}
_PATTERN_INK = {"gray0625": 0.06, "gray125": 0.125, "mediumGray": 0.5, "darkGray": 0.75}
_SCRIPTS = {"superscript": "super", "subscript": "sub"}
# Of about the same width, for a machine that lacks the font.
_NARROW_FONTS, _NARROW_STAND_INS = ("calibri", "aptos narrow"), "Calibri, Carlito, sans-serif"
_DEFAULT_POINTS = 11.0


class TextRun(TypedDict):
    """A stretch of text in one font."""

    text: str
    css: Css


class Style(NamedTuple):
    css: Css
    format: str = "General"
    horizontal: str = "general"
    vertical: str = "bottom"
    wrap: bool = False
    indent: int = 0
    rotation: int = 0
    points: float = _DEFAULT_POINTS
    locked: bool = True

    @property
    def shows_when_empty(self) -> bool:
        return any(name.startswith(("background", "border")) for name in self.css)


class Highlight(NamedTuple):
    """What a conditional format lays over a cell's own style."""

    css: Css
    format: str = ""


class Styles:
    def __init__(self, stored: WorkbookStyles, palette: Palette) -> None:
        root, self._palette = stored.root, palette
        self._parts = {name: root.all(f"{name}s", name) for name in ("font", "fill", "border")}
        self.cells = list(map(self._style, root.all("cellXfs", "xf"), stored.by_number)) or [Style({})]
        self.shown_when_empty = {number for number, style in enumerate(self.cells) if style.shows_when_empty}
        self._highlights = dict(enumerate(root.all("dxfs", "dxf")))

    def runs(self, string: Element) -> list[TextRun]:
        return [TextRun(text=run.first("t").text, css=self._run_font(run.first("rPr"))) for run in string.all("r")]

    def highlight_of(self, rule: Element) -> Highlight:
        entry = self._highlights.get(rule.integer("dxfId", -1)) or rule.first("dxf")
        # Unlike a cell's, this solid fill has its colour in the background.
        paper = self._palette.of_cell(entry.first("fill", "patternFill", "bgColor"))
        css = {**self._font(entry.first("font")), **self._border(entry.first("border"))}
        return Highlight(css | _given({"background-color": paper}), entry.first("numFmt").get("formatCode"))

    def _style(self, entry: Element, stored: CellStyle) -> Style:
        font, fill, border = (self._part(entry, name) for name in self._parts)
        alignment = entry.first("alignment")
        horizontal = alignment.get("horizontal", "general")
        return Style(
            {**self._font(font), **self._fill(fill), **self._border(border)},
            stored.format_code,
            horizontal,
            alignment.get("vertical", "bottom"),
            alignment.flag("wrapText") or horizontal in ("justify", "distributed"),
            alignment.integer("indent", 0),
            alignment.integer("textRotation", 0),
            number(font.first("sz")) or _DEFAULT_POINTS,
            stored.locked,
        )

    def _part(self, entry: Element, name: str) -> Element:
        position, parts = entry.integer(f"{name}Id", 0), self._parts[name]
        return parts[position] if position < len(parts) else Element()

    def _run_font(self, font: Element) -> Css:
        """A run with a font of its own takes nothing from its cell's."""
        return {"font-weight": "normal", "font-style": "normal", **self._font(font)} if font.name else {}

    def _font(self, font: Element) -> Css:
        points = number(font.first("sz"))
        lines = [line for name, line in (("u", "underline"), ("strike", "line-through")) if is_on(font.first(name))]
        return _given(
            {
                "font-family": font_family(font.first("name").get("val") or font.first("rFont").get("val")),
                "font-size": f"{points:g}pt" if points else None,
                "font-weight": "bold" if is_on(font.first("b")) else None,
                "font-style": "italic" if is_on(font.first("i")) else None,
                "text-decoration": " ".join(lines),
                "vertical-align": _SCRIPTS.get(font.first("vertAlign").get("val")),
                "color": self._palette.of_cell(font.first("color")),
            }
        )

    def _fill(self, fill: Element) -> Css:
        """A pattern is shown as its average colour, and a gradient as its first."""
        pattern = fill.first("patternFill")
        kind, ink = pattern.get("patternType", "none"), self._palette.of_cell(pattern.first("fgColor"))
        if kind == "none":
            ink = self._palette.of_cell(fill.first("gradientFill", "stop", "color"))
        elif kind != "solid":
            paper = self._palette.of_cell(pattern.first("bgColor"))
            ink = blend(paper or "#ffffff", ink or "#000000", _PATTERN_INK.get(kind, 0.25))
        return _given({"background-color": ink})

    def _border(self, border: Element) -> Css:
        return {
            f"border-{_SIDES[side.name]}": f"{line} {self._palette.of_cell(side.first('color')) or '#000000'}"
            for side in border.children
            if side.name in _SIDES and (line := _LINES.get(side.get("style")))
        }


def font_family(name: str) -> str | None:
    name = re.sub(r"[^\w .-]", "", name)
    stand_ins = _NARROW_STAND_INS if name.lower() in _NARROW_FONTS else "Arial, sans-serif"
    return f'"{name}", {stand_ins}' if name else None


def _given(properties: dict[str, str | None]) -> Css:
    return {name: value for name, value in properties.items() if value}
