"""What lies over a sheet's cells, and where: charts, pictures and text boxes."""

import base64
from collections.abc import Iterator
from typing import NamedTuple

from drg_excel.render.appearance.attributes import UNITS_PER_PIXEL, as_number, number
from drg_excel.render.appearance.charts import Chart, ChartReader, text_of
from drg_excel.render.appearance.colours import Palette
from drg_excel.render.appearance.layout import SheetLayout
from drg_excel.render.appearance.styles import Css
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.package import Package

# Only kinds that cannot hold a script.
_PICTURE_TYPES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}
_LARGEST_PICTURE = 4_000_000
_ALIGNMENTS = {"ctr": "center", "r": "right"}


class Box(NamedTuple):
    """In pixels from the sheet's top left corner."""

    left: float
    top: float
    width: float
    height: float


class Drawing(NamedTuple):
    box: Box
    chart: Chart | None = None
    picture: str = ""
    """As a data: address."""
    text: str = ""
    css: Css | None = None


def read_drawings(package: Package, sheet_part: str, layout: SheetLayout, palette: Palette) -> list[Drawing]:
    drawings: list[Drawing] = []
    for link in package.relationships(sheet_part):
        if link.kind == "drawing" and link.part in package:
            parts = {target.identifier: target.part for target in package.relationships(link.part)}
            reader = _DrawingReader(package, parts, palette)
            for anchor in _alternatives_chosen(package.tree(link.part)):
                drawings += reader.drawings(anchor, _anchored(anchor, layout))
    return drawings


class _DrawingReader(NamedTuple):
    package: Package
    parts: dict[str, str]
    palette: Palette

    def drawings(self, owner: Element, box: Box) -> Iterator[Drawing]:
        for shape in _alternatives_chosen(owner):
            placed = _inside_group(owner, shape, box)
            if shape.name == "grpSp":
                yield from self.drawings(shape, placed)
            elif shape.name == "graphicFrame":
                part = self.parts.get(shape.first("graphic", "graphicData", "chart").get("id"))
                if part:
                    yield Drawing(placed, chart=ChartReader(self.palette).chart(self.package.optional_tree(part)))
            elif shape.name == "pic":
                yield self._picture(shape, placed)
            elif shape.name == "sp" and (text := text_of(shape.first("txBody"))).strip():
                yield Drawing(placed, text=text, css=self._text_style(shape))

    def _picture(self, shape: Element, box: Box) -> Drawing:
        part = self.parts.get(shape.first("blipFill", "blip").get("embed"), "")
        if part in self.package and self.package.entry(part).file_size <= _LARGEST_PICTURE:
            self.package.budget.unpacked_bytes.spend(self.package.entry(part).file_size)
            data = b"".join(self.package.raw_chunks(part))
            for start, kind in _PICTURE_TYPES.items():
                if data.startswith(start):
                    return Drawing(box, picture=f"data:image/{kind};base64,{base64.b64encode(data).decode()}")
        return Drawing(box, text="A picture that the page cannot show.", css={"color": "#595959"})

    def _text_style(self, shape: Element) -> Css:
        font = next(shape.descendants("rPr"), Element())
        return {
            "font-size": f"{font.integer('sz', 1100) / 100}pt",
            "font-weight": "bold" if font.flag("b") else "normal",
            "color": self.palette.of_shape(font) or "#000000",
            "background-color": self.palette.of_shape(shape.first("spPr")) or "transparent",
            "text-align": _ALIGNMENTS.get(shape.first("txBody", "p", "pPr").get("algn"), "left"),
        }


def _alternatives_chosen(owner: Element) -> Iterator[Element]:
    """The children. Of a newer feature that comes with a plain substitute, the substitute."""
    for child in owner.children:
        yield from child.first("Fallback").children if child.name == "AlternateContent" else [child]


def _anchored(anchor: Element, layout: SheetLayout) -> Box:
    def corner(name: str) -> tuple[float, float]:
        column, row, across, down = (
            as_number(anchor.first(name, part).text) or 0 for part in ("col", "row", "colOff", "rowOff")
        )
        left, top = layout.columns.start(int(column) + 1), layout.rows.start(int(row) + 1)
        return left + across / UNITS_PER_PIXEL, top + down / UNITS_PER_PIXEL

    left, top = corner("from") if anchor.all("from") else _pair(anchor.first("pos"), "x", "y")
    if not anchor.all("to"):
        return Box(left, top, *_pair(anchor.first("ext"), "cx", "cy"))
    right, bottom = corner("to")
    return Box(left, top, right - left, bottom - top)


def _inside_group(owner: Element, shape: Element, box: Box) -> Box:
    """A group has coordinates of its own, which are stretched to its box."""
    frame, own = owner.first("grpSpPr", "xfrm"), next(shape.descendants("xfrm"), Element())
    width, height = _pair(frame.first("chExt"), "cx", "cy")
    if not width or not height:
        return box
    across, down = box.width / width, box.height / height
    (left, top), (x, y) = _pair(frame.first("chOff"), "x", "y"), _pair(own.first("off"), "x", "y")
    own_width, own_height = _pair(own.first("ext"), "cx", "cy")
    return Box(box.left + (x - left) * across, box.top + (y - top) * down, own_width * across, own_height * down)


def _pair(element: Element, first: str, second: str) -> tuple[float, float]:
    return (number(element, first) or 0) / UNITS_PER_PIXEL, (number(element, second) or 0) / UNITS_PER_PIXEL
