"""Refresh the copies of cell values that charts keep, for viewers that draw from them and never calculate."""

import re
from collections.abc import Mapping

from drg_excel.addresses import Area, Cell, parse_area
from drg_excel.values import Scalar
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.writing.draft import Draft
from drg_excel.xlsx.writing.editing import Editor, escape_text, number_text

_MOST_POINTS = 100_000
_RANGE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!]+))!([$A-Za-z0-9:]+)")


def refresh_charts(draft: Draft, contents: Contents, changed: Mapping[Cell, Scalar]) -> None:
    """Refresh each series that is one row or column of cells, if one of them has a new value."""
    for part in _chart_parts(draft, contents):
        with draft.edit(part) as editor:
            for reference in (*editor.root.descendants("numRef"), *editor.root.descendants("strRef")):
                area = _series_area(reference.first("f").text, contents)
                if area is None:
                    continue
                saved = {cell: contents.saved(cell) for cell in area.cells()}
                values = [changed.get(cell, value) for cell, value in saved.items()]
                if values != list(saved.values()):
                    _replace_cache(editor, reference, values)


def _chart_parts(draft: Draft, contents: Contents) -> list[str]:
    links = draft.original.relationships
    drawings = {link.part for sheet in contents.sheets for link in links(sheet.part) if link.kind == "drawing"}
    charts = {link.part for drawing in drawings for link in links(drawing) if link.kind == "chart"}
    return sorted(chart for chart in charts if chart in draft)


def _series_area(text: str, contents: Contents) -> Area | None:
    if match := _RANGE.fullmatch(text):
        name = (match[2] or match[1].replace("''", "'")).lower()
        for index, sheet in enumerate(contents.sheets):
            if sheet.name.lower() == name and (area := parse_area(match[3], index)):
                return area if 1 in (area.height, area.width) and area.size <= _MOST_POINTS else None
    return None


def _replace_cache(editor: Editor, reference: Element, values: list[Scalar]) -> None:
    prefix, numeric = reference.prefix, reference.name == "numRef"
    name = "numCache" if numeric else "strCache"
    old = reference.first(name)
    texts = {index: text for index, value in enumerate(values) if (text := _point_text(value, numeric))}
    if not texts and not old.name:
        return
    number_format = old.first("formatCode").text or "General"
    content = f"<{prefix}formatCode>{escape_text(number_format)}</{prefix}formatCode>" if numeric else ""
    content += f'<{prefix}ptCount val="{len(values)}"/>' + "".join(
        f'<{prefix}pt idx="{index}"><{prefix}v>{text}</{prefix}v></{prefix}pt>' for index, text in texts.items()
    )
    cache = f"<{prefix}{name}>{content}</{prefix}{name}>"
    if old.name:
        editor.replace(old, cache)
    else:
        editor.insert_after(reference.first("f"), cache)


def _point_text(value: Scalar, numeric: bool) -> str:
    """Return a point as its cache holds it, or nothing for a gap in the series."""
    if isinstance(value, float):
        return number_text(value) if numeric else f"{value:.10G}"
    return escape_text(value) if isinstance(value, str) and not numeric else ""
