"""CELL: facts of a cell's place, value and formatting."""

import re
from typing import Final

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import CellFormatting, Cells, Host, Text
from drg_excel.functions.lookup.address import address
from drg_excel.functions.rules.regions import ENGLISH, region
from drg_excel.values import VALUE, Failure, Scalar

_OF_FORMATTING: Final = ("color", "format", "parentheses", "prefix", "protect", "width")
_PREFIXES: Final = {"right": '"', "center": "^", "centerContinuous": "^", "fill": "\\"}
_MOMENTS = {"dmy": 1, "dmyhm": 1, "dm": 2, "my": 3, "mdy": 4, "mdyhm": 4, "md": 5}
_MOMENTS |= {"hmsa": 6, "hma": 7, "hms": 8, "hm": 9}
_PIECE: Final = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]|.', re.DOTALL)
_COLOUR: Final = re.compile(r"(?i)\[(?:black|blue|cyan|green|magenta|red|white|yellow|color ?\d+)]")


@function("CELL")
def cell_fact(host: Host, info_type: Text, reference: Cells | None = None) -> Scalar | Array:
    """The "address", "row", "col", "contents", "type", "format", "color", "parentheses", "prefix", "protect" or
    "width" of a reference's first cell.

    The type is b for a blank, l for text and v for any other value.
    """
    fact = info_type.lower()
    if fact == "filename":
        raise Unsupported('CELL("filename") depends on where Excel finds the file')
    if fact not in ("address", "row", "col", "contents", "type", *_OF_FORMATTING):
        raise Failure(VALUE, f"CELL has no info type {info_type[:40]!r}")
    if reference is None:
        raise Unsupported("CELL without a reference depends on which cell was selected")
    cell = reference.areas[0].first
    if fact in ("row", "col"):
        return cell.row if fact == "row" else cell.column
    if fact == "address":
        if cell.sheet != host.cell.sheet:
            raise Unsupported('CELL("address") of another sheet depends on the name under which Excel has the file')
        return address(cell.row, cell.column)
    if fact in _OF_FORMATTING and fact != "prefix":
        return _of_formatting(fact, host.formatting(cell))
    value = host.read(cell.area).at(0, 0)
    if fact == "prefix":
        is_label = isinstance(value, str) and not host.is_formula(cell)
        return _PREFIXES.get(host.formatting(cell).alignment, "'") if is_label else ""
    return value if fact == "contents" else "b" if value is None else "l" if isinstance(value, str) else "v"


def _of_formatting(fact: str, formatting: CellFormatting) -> Scalar | Array:
    if fact == "width":
        return Array.of([[float(formatting.width), formatting.has_default_width]])
    if fact == "protect":
        return int(formatting.locked)
    sections: list[list[str]] = [[]]
    for piece in _PIECE.findall(formatting.number_format):
        if piece == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    is_coloured = any(_COLOUR.match(piece) for section in sections[1:2] for piece in section)
    has_parentheses = any(piece.strip('"\\') == "(" for piece in sections[0])
    if fact != "format":
        return int(is_coloured if fact == "color" else has_parentheses)
    kind = _format_kind(sections[0], formatting.is_regional_date)
    if kind is None or region().language is not ENGLISH:  # the letters are those of Excel's language
        raise Unsupported(f'what CELL("format") gives for {formatting.number_format[:40]!r} is not known here')
    return kind + ("()" if has_parentheses else "") + ("-" if is_coloured else "")


def _format_kind(pieces: list[str], is_regional_date: bool) -> str | None:
    """The letter and digit for the first section of a format, if Microsoft's table has one of its kind."""
    code = "".join(piece for piece in pieces if len(piece) == 1).lower()
    if is_regional_date:
        return "D4" if region().date_order == "mdy" else "D1"
    if "general" in code or code == "@" or re.search(r"[?#0]/[?#\d]", code):
        return "G"
    if letters := re.sub(r"(.)\1+", r"\1", re.sub("[^dmyhsa]", "", re.sub("am/pm|a/p", "a", code))):
        return f"D{_MOMENTS[letters]}" if letters in _MOMENTS else None
    literals = "".join(piece for piece in pieces if piece[0] not in "_*")
    digits = re.search(r"[0#?][0#?,]*(?:\.([0#?]*))?|\.([0#?]+)", code)
    if not digits or re.search(r"[€£¥]|\[\$[^-]|built-in", literals):
        return None
    marks = {"C": "$" in re.sub(r"\[.*?]", "", literals), "P": "%" in code, "S": re.search("e[-+]", code)}
    letter = next((letter for letter, applies in marks.items() if applies), "," if "," in digits[0] else "F")
    return f"{letter}{min(len(digits[1] or digits[2] or ''), 15)}"
