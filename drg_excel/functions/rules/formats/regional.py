"""A format code that a formula holds as text. Unlike a cell's, it is written in the region's own signs and letters."""

import re
from functools import lru_cache
from typing import Final

from drg_excel.functions.rules.coercion import to_number, to_text
from drg_excel.functions.rules.formats.sections import parse_format
from drg_excel.functions.rules.formats.tokens import unsupported
from drg_excel.functions.rules.regions import ENGLISH, GERMAN, Region
from drg_excel.values import Scalar

_LOCAL_GENERAL: Final = "standaa?rd|est[aá]ndar|geral|generale|allmänt"
_PIECE: Final = rf"""(?isx) (?P<kept>"[^"]*"?|[\\_*].|\[\$[^]]*]|am/pm|a/p) | (?P<general>{_LOCAL_GENERAL}|general)
    | (?P<colour>\[(?!(?P<elapsed>\w)(?P=elapsed)*])\w+]) | (?P<gap>(?<=[0\#?])\ (?=[0\#?]{{3}})) | ."""
_LITERAL_OR_EXPONENT: Final = r'"[^"]*"?|[\\_*].|\[[^]]*]|[eE][-+][^;0#]*[0#,]+'
# A comma is no decimal mark if the decimals, or the two commas for millions, come after it.
_FOREIGN: Final = r"(?i)[0#],(?:[0#]{1,2}|[0#]{4,})(?![0#]|,,|\.[0#])|\b(?:jj|jjjj|tt|aa|aaaa|gg|åå|åååå)\b"
_FOREIGN_SIGNS: Final = rf"\b(?:{_LOCAL_GENERAL})\b|#['\u2019]##"
# A literal point or comma goes through formatting as a character of no meaning, so that only true separators change.
_HIDDEN: Final = str.maketrans(".,", "\ufdd0\ufdd1")


@lru_cache(maxsize=1024)
def looks_foreign(code: str) -> bool:
    """True of a code such as 0,00, TT.MM.JJJJ or Standard."""
    return re.search(f"{_FOREIGN}|{_FOREIGN_SIGNS}", re.sub(_LITERAL_OR_EXPONENT, "", code)) is not None


def format_in(region: Region, value: Scalar, code: str) -> str:
    # Of the separators that look alike, the author's computer had the one in the code. Anyone may type a space.
    typed = re.search(rf"(?<=[0#?])[{region.group_signs}](?=[0#?]{{3}})", code)
    if typed and typed[0] != " ":
        region = region._replace(group=typed[0])
    number_format = parse_format(_as_stored(region, code))
    if isinstance(value, str | bool):
        return with_separators(region, number_format.show_text(to_text(value).translate(_HIDDEN)))
    return with_separators(region, number_format.show_number(float(to_number(value))))


def with_separators(region: Region, text: str) -> str:
    """Text with the separators of the United States, in the region's."""
    return text.translate(str.maketrans(".,\ufdd0\ufdd1", f"{region.decimal}{region.group}.,"))


@lru_cache(maxsize=1024)
def _as_stored(region: Region, code: str) -> str:
    """The code as a file would hold it for a cell."""
    letters = dict(zip(region.language.letters, ENGLISH.letters, strict=True))
    pieces = list(re.finditer(_PIECE, code))
    plain = "".join(piece[0] for piece in pieces if not piece.lastgroup)
    is_moment = any(letter in plain.lower() for letter in [*letters, "m", "s"])
    if region.language is GERMAN and "m" in plain and not re.search("(?i)[hs]", plain):
        raise unsupported("a small m and no time of day, under German settings,")

    def stored(piece: re.Match[str]) -> str:
        text = piece[0]
        if piece.lastgroup in ("kept", "general", "colour"):
            return {"kept": text.translate(_HIDDEN), "general": "General", "colour": ""}[piece.lastgroup]
        if text == region.decimal and (not is_moment or code[piece.end() :].startswith("0")):
            return "."
        if not is_moment and text in region.group_signs and (text != " " or piece["gap"]):
            return ","
        if text.lower() in letters:
            return letters[text.lower()]
        return f"\\{text}" if text.lower() in ENGLISH.letters else text.translate(_HIDDEN)

    return "".join(map(stored, pieces))
