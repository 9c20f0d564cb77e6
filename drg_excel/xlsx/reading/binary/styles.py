"""Restate an .xls file's number formats, fonts, fills, borders and cell protection as the XML of an .xlsx file."""

import re

from drg_excel.xlsx.reading.binary.records import BiffRecord, RecordType
from drg_excel.xlsx.reading.binary.stream import WorkbookStream

_HORIZONTAL = ("general", "left", "center", "right", "fill", "justify", "centerContinuous", "distributed")
_VERTICAL = dict(enumerate(("top", "center", "bottom", "justify", "distributed")))
LINES = (
    *("none", "thin", "medium", "dashed", "dotted", "thick", "double", "hair", "mediumDashed", "dashDot"),
    *("mediumDashDot", "dashDotDot", "mediumDashDotDot", "slantDashDot", "none", "none"),
)
PATTERNS = {0: "none", 1: "solid", 2: "mediumGray", 3: "darkGray", 17: "gray125", 18: "gray0625"}
_SCRIPTS = {1: "superscript", 2: "subscript"}
_FIXED_COLOURS = ("000000", "FFFFFF", "FF0000", "00FF00", "0000FF", "FFFF00", "FF00FF", "00FFFF")
_MISSING_FONT = 4  # the numbering skips it
_NOT_PLAIN = re.compile(r'[\x00-\x1f"&<>_\ud800-\udfff\ufffe\uffff]')


def element(tag: str, content: str = "", /, **attributes: object) -> str:
    listed = "".join(f' {name}="{escaped(str(value))}"' for name, value in attributes.items())
    return f"<{tag}{listed}>{content}</{tag}>"


def escaped(text: str) -> str:
    return _NOT_PLAIN.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def style_sheet(book: WorkbookStream) -> str:
    formats = [element("numFmt", numFmtId=one.integer(), formatCode=one.text()) for one in book.all(RecordType.FORMAT)]
    styles = [_style(record, number) for number, record in enumerate(book.all(RecordType.XF))]
    colours = [record.take(4)[:3].hex() for record in book.all(RecordType.PALETTE) for _ in range(record.integer())]
    palette = "".join(element("rgbColor", rgb=f"FF{code}") for code in (*_FIXED_COLOURS, *colours)) if colours else ""
    sections = {
        "numFmts": formats,
        "fonts": [_font(record) for record in book.all(RecordType.FONT)],
        "fills": [fill for _, fill, _ in styles],
        "borders": [border for _, _, border in styles],
        "cellXfs": [style for style, _, _ in styles],
        "colors": [element("indexedColors", palette)],
    }
    return element("styleSheet", "".join(element(name, "".join(children)) for name, children in sections.items()))


def _font(record: BiffRecord) -> str:
    height, flags, colour, *others = record.fields("<5HB3x")
    return font((height, flags, *others), record.text(1), element("color", indexed=colour))


def font(fields: tuple[int, ...], face: str, colour: str) -> str:
    height, flags, weight, script, underline = fields
    marks = {"b": weight >= 600, "i": flags & 2, "strike": flags & 8, "u": underline}
    facts = {"sz": height / 20, "name": face, "vertAlign": _SCRIPTS.get(script, "baseline")}
    children = [element(mark) for mark, is_on in marks.items() if is_on]
    children += [element(name, val=value) for name, value in facts.items()]
    return element("font", "".join(children) + colour)


def alignment(across: int, down: int, wraps: int, rotation: int, indent: int) -> str:
    placing = {"horizontal": _HORIZONTAL[across], "vertical": _VERTICAL.get(down, "bottom")}
    return element("alignment", "", wrapText=wraps, textRotation=rotation, indent=indent, **placing)


def _style(record: BiffRecord, number: int) -> tuple[str, str, str]:
    """With a fill and a border of its own, which bear its number."""
    face, code, protection, placing, rotation, indent, sides, ends, colours = record.fields("<3H3BxIIH")
    rules = alignment(placing & 7, placing >> 4 & 7, placing >> 3 & 1, rotation, indent & 15)
    rules += element("protection", locked=protection & 1, hidden=protection >> 1 & 1)
    style = element("xf", rules, numFmtId=code, fontId=face - (face > _MISSING_FONT), fillId=number, borderId=number)
    inks = element("fgColor", indexed=colours & 127) + element("bgColor", indexed=colours >> 7 & 127)
    fill = element("patternFill", inks, patternType=PATTERNS.get(ends >> 26, "lightGray"))
    line_colours = {"left": sides >> 16, "right": sides >> 23, "top": ends, "bottom": ends >> 7}
    lines = (
        element(side, element("color", indexed=colour & 127), style=LINES[sides >> 4 * position & 15])
        for position, (side, colour) in enumerate(line_colours.items())
    )
    return style, element("fill", fill), element("border", "".join(lines))
