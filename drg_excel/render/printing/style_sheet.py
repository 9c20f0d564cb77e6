"""The CSS of a printout: a class for each distinct style, and a named page for each sheet."""

import re
from collections.abc import Iterator, Mapping

from drg_excel.render.appearance.paper import Paper

_HARMLESS = re.compile(r'(?!.*url)(?:[\w #%.,()-]|"[\w .-]*")*', re.IGNORECASE)
_CODE = re.compile(r'(&"[^"]*"|&K\w{2}[\w+-]\w{3}|&\d+|&.)', re.DOTALL)
_SECTIONS = {"&L": "left", "&C": "center", "&R": "right"}
_PAGES = {"odd": "", "even": ":left", "first": ":first"}
_COUNTERS = {"&P": "counter(page)", "&N": "counter(pages)"}


class StyleSheet:
    def __init__(self) -> None:
        self._classes: dict[tuple[tuple[str, str], ...], str] = {}
        self._pages: list[str] = []

    def class_for(self, css: Mapping[str, str]) -> str:
        return self._classes.setdefault(tuple(css.items()), f"s{len(self._classes)}")

    def page_for(self, paper: Paper, fields: Mapping[str, str]) -> str:
        """The name of a new page style, with the texts of codes such as &A. Whoever prints chooses the paper."""
        name, fields = f"sheet{len(self._pages)}", {**fields, "&&": "&"}
        margins = " ".join(f"{inches:g}in" for inches in paper.margins.values())
        orientation = "landscape" if paper.landscape else "portrait"
        for pages, (header, footer) in paper.headers.items():
            boxes = " ".join([*_margin_boxes("top", header, fields), *_margin_boxes("bottom", footer, fields)])
            self._pages.append(f"@page {name}{_PAGES[pages]} {{ size: {orientation}; margin: {margins}; {boxes} }}\n")
        return name

    @property
    def text(self) -> str:
        rules = [
            f".paper .{name} {{ {' '.join(f'{key}: {value};' for key, value in css if _HARMLESS.fullmatch(value))} }}\n"
            for css, name in self._classes.items()
        ]
        return "".join(self._pages + rules)


def _margin_boxes(edge: str, codes: str, fields: Mapping[str, str]) -> Iterator[str]:
    """Codes of fonts, pictures and the path are left out."""
    contents: dict[str, list[str]] = {side: [] for side in _SECTIONS.values()}
    side = "center"
    for piece in _CODE.split(codes):
        side = _SECTIONS.get(piece, side)
        text = fields.get(piece, "") if piece.startswith("&") else piece
        contents[side] += filter(None, [_COUNTERS.get(piece) or (text and _quoted(text))])
    for side, parts in contents.items():
        content = " ".join(parts) or '""'  # an empty box keeps out the browser's own header and footer
        yield f"@{edge}-{side} {{ content: {content}; font: 8pt Arial, sans-serif; white-space: pre-line; }}"


def _quoted(text: str) -> str:
    return '"' + re.sub(r"[^\w .,:-]", lambda mark: f"\\{ord(mark[0]):x} ", text) + '"'
