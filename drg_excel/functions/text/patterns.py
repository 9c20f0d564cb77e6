"""Test, cut and edit a text with a regular expression."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Final

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Each, Integer, Text
from drg_excel.functions.rules import regular_expressions
from drg_excel.functions.rules.coercion import to_integer
from drg_excel.functions.text.joining import joined
from drg_excel.values import NA, VALUE, ExcelError, Failure, Scalar

if TYPE_CHECKING:
    from regex import Match

_FIRST, _ALL, _GROUPS = range(3)
_INSERTION: Final = r"(?a)\$(\$|\d+|\w+|\{\w+\})"


def _to_switch(value: Scalar) -> bool:
    if (number := to_integer(value)) not in (0, 1):
        raise Failure(VALUE, "the switch for case is not 0 or 1")
    return bool(number)


_Switch = Annotated[bool, Each(_to_switch)]


@function("REGEXTEST")
def matches(text: Text, pattern: Text, ignore_case: _Switch = False) -> bool:
    """TRUE if a part of the text matches the regular expression."""
    with regular_expressions.compiled(pattern, ignore_case=ignore_case) as compiled:
        return compiled.search(text, timeout=regular_expressions.SECONDS) is not None


@function("REGEXEXTRACT")
def extract(text: Text, pattern: Text, mode: Integer = _FIRST, ignore_case: _Switch = False) -> Array | Scalar:
    """The first match (mode 0), a row of all the matches (1), or a row of the first match's groups (2)."""
    with regular_expressions.compiled(pattern, ignore_case=ignore_case) as compiled:
        if mode not in (_FIRST, _ALL, _GROUPS) or (mode == _GROUPS and not compiled.groups):
            raise Failure(VALUE, "the mode is not 0, 1 or 2, or there are no groups")
        found = compiled.finditer(text, timeout=regular_expressions.SECONDS)
        if (first := next(found, None)) is None:
            raise Failure(NA, "the text does not match")
        parts: list[Scalar] = [match[0] for match in ([first, *found] if mode == _ALL else [first])]
    if mode == _GROUPS:
        parts = list(first.groups(ExcelError(NA, "the group took no part in the match")))
    return Array.of([parts]) if len(parts) > 1 else parts[0]


@function("REGEXREPLACE")
def replace(text: Text, pattern: Text, replacement: Text, occurrence: Integer = 0, ignore_case: _Switch = False) -> str:
    """The text with every match replaced, or only the given one, counted from the end if negative. $1 is a group."""
    pieces = re.split(_INSERTION, replacement)
    if any("\\" in literal or "$" in literal for literal in pieces[::2]):
        raise Unsupported("a replacement with \\, or with $ other than in $1, ${name} and $$, is not supported")
    with regular_expressions.compiled(pattern, ignore_case=ignore_case) as compiled:
        found = list(compiled.finditer(text, timeout=regular_expressions.SECONDS))
    if occurrence:
        found = [found[occurrence - (occurrence > 0)]] if abs(occurrence) <= len(found) else []
    return joined(filter(None, _replaced(text, found, pieces)))


def _replaced(text: str, found: list["Match[str]"], pieces: list[str]) -> Iterator[str]:
    """Yield the parts of the new text. The pieces are literal text and what followed a $, in turn."""
    done = 0
    for match in found:
        yield text[done : match.start()] + pieces[0]
        for name, literal in zip(pieces[1::2], pieces[2::2], strict=True):
            yield ("$" if name == "$" else _group(match, name.strip("{}"))) + literal
        done = match.end()
    yield text[done:]


def _group(match: "Match[str]", name: str) -> str:
    try:
        return match[int(name[:9]) if name.isdigit() else name] or ""
    except IndexError:
        raise Failure(VALUE, f"the regular expression has no group {name[:40]}") from None


@function("ENCODEURL")
def encode_for_url(text: Text) -> str:
    """The text with all but letters, digits and -_. written as %XX, in UTF-8."""
    octets = text.encode("utf-8", "surrogatepass")
    return re.sub(rb"[^-\w.]", lambda octet: b"%%%02X" % octet[0][0], octets).decode()
