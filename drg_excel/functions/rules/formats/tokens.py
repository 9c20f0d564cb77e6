"""A format code as sections of tokens."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import Final, NamedTuple

from drg_excel.values import VALUE, ExcelError, Failure


class FormatTokenKind(Enum):
    LITERAL = auto()
    DIGIT = auto()  # a placeholder: 0, # or ?
    FIGURE = auto()  # 1 to 9: a literal, or part of a fixed denominator
    POINT = auto()
    COMMA = auto()
    PERCENT = auto()
    SLASH = auto()
    EXPONENT = auto()
    GENERAL = auto()
    TEXT = auto()
    DATE = auto()  # a run of one letter, in lower case
    ELAPSED = auto()
    HALF_DAY = auto()
    COLOUR = auto()
    CONDITION = auto()
    LOCALE = auto()


class FormatToken(NamedTuple):
    kind: FormatTokenKind
    text: str


# A group is named after the kind that it gives, where no more is to be done.
_TOKEN: Final = r"""(?aisx)
    "(?P<quoted>[^"]*)"? | \\(?P<escaped>.) | (?P<space>_.) | (?P<fill>\*.) | \[(?P<bracket>[^]]*)] | (?P<end>;)
    | (?P<GENERAL>general) | (?P<HALF_DAY>am/pm|a/p) | (?P<EXPONENT>e[-+])
    | (?P<date>y+|m+|d+|h+|s+|(?-i:e+)|b+|g+|a{3,})
    | (?P<DIGIT>[0\#?]) | (?P<FIGURE>[1-9]) | (?P<POINT>\.) | (?P<COMMA>,) | (?P<PERCENT>%) | (?P<SLASH>/) | (?P<TEXT>@)
    | (?P<stray>[\[\\_*en]) | (?P<LITERAL>.)"""
_COLOUR: Final = r"(?ai)black|blue|cyan|green|magenta|red|white|yellow|color ?(0?[1-9]|[1-4]\d|5[0-6])"


def invalid(reason: str) -> Failure:
    return Failure(VALUE, f"the number format {reason}")


def unsupported(feature: str) -> Failure:
    return Failure(ExcelError(VALUE, f"number formats with {feature} are not supported", unsupported=True))


def split_sections(code: str) -> list[list[FormatToken]]:
    sections: list[list[FormatToken]] = [[]]
    for found in re.finditer(_TOKEN, code):
        group = str(found.lastgroup)
        if group == "end":
            sections.append([])
        else:
            sections[-1] += _tokens(group, found[group])
    return sections


def _tokens(group: str, text: str) -> list[FormatToken]:
    match group:
        case "quoted" | "escaped":
            return [FormatToken(FormatTokenKind.LITERAL, text)]
        case "space":
            return [FormatToken(FormatTokenKind.LITERAL, " ")]
        case "fill":  # text has no column width to fill
            return [FormatToken(FormatTokenKind.LITERAL, "")]
        case "date":
            return [FormatToken(FormatTokenKind.DATE, text.lower())]
        case "bracket":
            return _bracketed(text)
        case "stray":
            raise invalid(f"has a stray {text!r}")
    return [FormatToken(FormatTokenKind[group], text)]


def _bracketed(text: str) -> list[FormatToken]:
    if text.startswith("$"):
        currency, _, locale = text[1:].partition("-")
        return [FormatToken(FormatTokenKind.LITERAL, currency), FormatToken(FormatTokenKind.LOCALE, locale.lower())]
    if text.startswith(("<", ">", "=")):
        return [FormatToken(FormatTokenKind.CONDITION, text)]
    if re.fullmatch("(?ai)h+|m+|s+", text):
        return [FormatToken(FormatTokenKind.ELAPSED, text.lower())]
    if re.fullmatch(_COLOUR, text):
        return [FormatToken(FormatTokenKind.COLOUR, text)]
    if text.lower().startswith("dbnum"):
        raise unsupported("East Asian numerals")
    raise invalid(f"has an unknown [{text}]")


def positions(tokens: list[FormatToken], kind: FormatTokenKind) -> list[int]:
    return [index for index, token in enumerate(tokens) if token.kind is kind]


def spelled(tokens: Iterable[FormatToken]) -> str:
    return "".join(token.text for token in tokens)
