"""Split a formula into tokens."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from drg_excel import limits
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, column_number
from drg_excel.formula.tree import Edge, Name, Range, TableRange
from drg_excel.values import ERROR_CODES, ExcelError


class FormulaSyntaxError(ValueError):
    pass


class Token(NamedTuple):
    kind: str  # number, text, logical, error, operand (a Range, TableRange or Name), symbol or end
    value: Any
    spaced: bool
    """True if white space precedes it, which between two references is an operator."""


# Letters, digits, _ . \ ? and all beyond ASCII. Written by exclusion, it compiles ten times as fast.
_LETTER = r"[^\x00-\x2d/:->@\[\]^`{-\xa0]"
_WORD = rf"(?![0-9.?]){_LETTER}+"
_CELL, _COLUMN, _ROW = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}", r"\$?[A-Z]{1,3}", r"\$?[0-9]{1,7}"
_IN_BRACKETS = r"(?:'.|[^\[\]'])"
RANGE = rf"(?:{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?"
_SPECIFIER = rf"(?:{_IN_BRACKETS}|\[{_IN_BRACKETS}*+\])*+"
_ERROR = "|".join(map(re.escape, ERROR_CODES))
_TOKEN = re.compile(
    rf"""(?P<space>\s*+)(?:
        (?P<symbol><=|>=|<>|[-+*/^&=<>%(),;:{{}}@])
      | "(?P<text>(?:[^"]|"")*+)"
      | (?: '(?P<quoted>(?:[^']|'')++)'!
          | (?P<sheet>(?:\[[^\[\]]+\])?(?:(?!{_CELL}:){_LETTER}++(?::{_LETTER}++)?)?)! )?
        (?: (?P<range>{RANGE})(?!{_LETTER}|[(!\[])
          | (?P<called>(?=[A-Z]*\$){_CELL})(?=\()
          | (?P<error>{_ERROR})(?:(?<=REF!)(?:\#REF!|{RANGE}(?!{_LETTER})|{_WORD}|\[{_SPECIFIER}\]))?
          | (?P<table>{_WORD})?\[(?P<specifier>{_SPECIFIER})\]
          | (?P<word>{_WORD}) )
      | (?P<number>{NUMBER})
      | (?P<spill>\#)
      | (?P<end>\Z) )""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)([0-9]+))?")
_BRACKETED = re.compile(rf"^{_IN_BRACKETS}*+\[", re.DOTALL)
_TABLE_ITEM = re.compile(rf"\[({_IN_BRACKETS}*)\]|((?:'.|[^\[\]',:])+)", re.DOTALL)
_TABLE_PARTS = ("#all", "#data", "#headers", "#totals", "#this row")


def tokenise(text: str, row: int, column: int) -> tuple[Token, ...]:
    """The tokens of the formula in that cell. They are equal for all copies of the formula."""
    return tuple([token for token, _ in scan(text, row, column)])


def scan(text: str, row: int, column: int) -> Iterator[tuple[Token, re.Match[str]]]:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise FormulaSyntaxError(f"it is longer than {limits.FORMULA_CHARACTERS:,} characters")
    position, kind = 0, ""
    while kind != "end":
        match = _TOKEN.match(text, position)
        if match is None:
            raise FormulaSyntaxError(f"it makes no sense from {text[position : position + 20].strip()!r} on")
        kind, value = _meaning(match, row, column)
        yield Token(kind, value, bool(match["space"])), match
        position = match.end()


def _meaning(match: re.Match[str], row: int, column: int) -> tuple[str, object]:
    match match.lastgroup:
        case "symbol" | "spill" as group:
            return "symbol", match[group]
        case "number":
            return "number", read_number(match["number"])
        case "text":
            return "text", match["text"].replace('""', '"')
        case "error":
            return "error", ExcelError(match["error"].upper(), "the formula holds this error value")
        case "end":
            return "end", None
    sheet = match["quoted"].replace("''", "'") if match["quoted"] else match["sheet"]
    if match["range"]:
        return "operand", read_range(match["range"], sheet, row, column)
    if match["called"]:
        return "operand", Name(match["called"], sheet)
    if match["word"] is None:
        return "operand", _table_range(match["table"] or "", match["specifier"], sheet)
    if sheet is None and match["word"].upper() in ("TRUE", "FALSE") and not match.string.startswith("(", match.end()):
        return "logical", match["word"].upper() == "TRUE"
    return "operand", Name(match["word"], sheet)


def read_number(text: str) -> float:
    number = float(text)
    if math.isinf(number):
        raise FormulaSyntaxError(f"the number {text[:20]} is too large")
    return number if number >= 2.0**-1022 else 0.0


def read_range(text: str, sheet: str | None, row: int, column: int) -> Range | Name:
    rows, columns = [], []
    for corner in text.split(":"):
        column_dollar, letters, row_dollar, digits = _CORNER.findall(corner)[0]
        if (letters and column_number(letters) > LAST_COLUMN) or (digits and not 1 <= int(digits) <= LAST_ROW):
            if text.isalnum():
                return Name(text, sheet)  # ZZZ1 is no cell, so it may be a name
            raise FormulaSyntaxError(f"{text} lies outside the sheet")
        if letters:
            columns.append(_edge(column_number(letters), bool(column_dollar), column))
        if digits:
            rows.append(_edge(int(digits), bool(row_dollar), row))
    return Range(tuple(rows), tuple(columns), sheet)


def _edge(number: int, fixed: bool, origin: int) -> Edge:
    return Edge(number if fixed else number - origin, fixed)


def _table_range(table: str, specifier: str, sheet: str | None) -> TableRange:
    parts, columns = [], []
    if specifier.startswith("@"):
        parts.append("#this row")
        specifier = specifier[1:]
    found = _TABLE_ITEM.findall(specifier) if _BRACKETED.search(specifier) else [(specifier, "")]
    for item in filter(None, [bracketed or bare.strip() for bracketed, bare in found]):
        if item.lower() in _TABLE_PARTS:
            parts.append(item.lower())
        else:
            columns.append(re.sub(r"'(.)", r"\1", item, flags=re.DOTALL))
    if len(columns) > 2:
        raise FormulaSyntaxError(f"{table}[...] names more than two columns")
    return TableRange(table, tuple(parts), tuple(columns), sheet)
