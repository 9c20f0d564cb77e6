"""A sheet's page setup: orientation, scale, margins, breaks, and what stands at the head and foot of each page."""

from typing import NamedTuple

from drg_excel.render.appearance.attributes import number
from drg_excel.xlsx.container.markup import Element

_USUAL_MARGINS = {"top": 0.75, "right": 0.7, "bottom": 0.75, "left": 0.7}
_NARROWEST_MARGIN, _WIDEST_MARGIN = 0.25, 2.0


class Paper(NamedTuple):
    landscape: bool
    scale: float
    pages_across: int
    """With `pages_down`, what the sheet is shrunk to fit. 0 sets no limit."""
    pages_down: int
    margins: dict[str, float]
    """In inches, clockwise from the top."""
    centred: bool
    row_breaks: frozenset[int]
    """The rows that begin a page."""
    column_breaks: frozenset[int]
    headers: dict[str, tuple[str, str]]
    """Header and footer in Excel's codes, such as &C&A: of "odd" pages, and "even" and "first" if they differ."""


def read_paper(sheet: Element) -> Paper:
    setup, fits = sheet.first("pageSetup"), sheet.first("sheetPr", "pageSetUpPr").flag("fitToPage")
    margins = {side: number(sheet.first("pageMargins"), side) or usual for side, usual in _USUAL_MARGINS.items()}
    texts = sheet.first("headerFooter")
    own = {"odd": True, "even": texts.flag("differentOddEven"), "first": texts.flag("differentFirst")}
    return Paper(
        setup.get("orientation") == "landscape",
        1.0 if fits else min(max(setup.integer("scale", 100) or 100, 10), 400) / 100,
        setup.integer("fitToWidth", 1) if fits else 0,
        setup.integer("fitToHeight", 1) if fits else 0,
        {side: min(max(inches, _NARROWEST_MARGIN), _WIDEST_MARGIN) for side, inches in margins.items()},
        sheet.first("printOptions").flag("horizontalCentered"),
        frozenset(one.integer("id", 0) + 1 for one in sheet.all("rowBreaks", "brk")),
        frozenset(one.integer("id", 0) + 1 for one in sheet.all("colBreaks", "brk")),
        {
            pages: (texts.first(f"{pages}Header").text, texts.first(f"{pages}Footer").text)
            for pages in own
            if own[pages]
        },
    )
