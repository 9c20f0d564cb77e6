"""Restate the number formats, fonts, fills, borders and cell protection."""

from collections.abc import Iterator

from drg_excel.xlsx.reading.binary.styles import LINES, PATTERNS, alignment, element, font
from drg_excel.xlsx.reading.xlsb.records import XlsbRecord, restated

_FONT = 43
_LISTS = {278: "styleSheet", 473: "colors", 565: "indexedColors", 603: "fills", 611: "fonts", 613: "borders"}
_LISTS |= {615: "numFmts", 617: "cellXfs", 626: "cellStyleXfs"}


def styles_markup(records: Iterator[XlsbRecord]) -> Iterator[str]:
    return restated(records, _markup, {kind: kind + 1 for kind in _LISTS})


def run_fonts(records: Iterator[XlsbRecord]) -> list[str]:
    """The fonts, as a part of a text has them."""
    return [_markup(record).replace("font>", "rPr>") for record in records if record.kind == _FONT]


def _markup(record: XlsbRecord) -> str:
    match record.kind:
        case 43:  # BrtFont
            facts, colour = record.fields("<4HB3x"), _colour("color", record)
            return font(facts, record.skip(1).text(), colour)
        case 44:  # BrtFmt
            return element("numFmt", numFmtId=record.integer(), formatCode=record.text())
        case 45:  # BrtFill
            pattern = PATTERNS.get(record.integer(4), "lightGray")
            inks = _colour("fgColor", record) + _colour("bgColor", record)
            return element("fill", element("patternFill", inks, patternType=pattern))
        case 46:  # BrtBorder
            record.skip(1)
            return element("border", "".join(_line(side, record) for side in ("top", "bottom", "left", "right")))
        case 47:  # BrtXF
            code, face, fill, border, rotation, indent, flags = record.fields("<2x4HBBH")
            rules = alignment(flags & 7, flags >> 3 & 7, flags >> 6 & 1, rotation, indent)
            rules += element("protection", locked=flags >> 12 & 1, hidden=flags >> 13 & 1)
            return element("xf", rules, numFmtId=code, fontId=face, fillId=fill, borderId=border)
        case 475:  # BrtIndexedColor
            return element("rgbColor", rgb=f"FF{record.take(3).hex()}")
    return element(_LISTS[record.kind]) if record.kind in _LISTS else ""


def _line(side: str, record: XlsbRecord) -> str:
    style = LINES[record.integer() & 15]
    return element(side, _colour("color", record), style=style)


def _colour(tag: str, record: XlsbRecord) -> str:
    kind, index, tint, rgb = record.fields("<BBh3sx")
    source = {1: {"indexed": index}, 2: {"rgb": f"FF{rgb.hex()}"}, 3: {"theme": index}}.get(kind >> 1, {"auto": 1})
    return element(tag, "", tint=tint / 32767, **source)
