"""The words and values of a golden's lines."""

import hashlib
import json
import math
import re

from drg_excel.values import ExcelError, Scalar

SIGNATURE = "drg-excel golden"
VERSIONS = ("1", "2", "3")
"""The second adds `now`, `locale` and `define`; the third `fact`, and the kinds of formulas."""
EMPTY = "empty"
"""A cell that the base golden fills, and this one does not."""

_WORDS: dict[str, Scalar] = {"TRUE": True, "FALSE": False, EMPTY: None}
# Some editors and version-control tools would break a line at these, and UTF-8 cannot hold half a surrogate pair.
_FRAGILE = re.compile(r"[\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_ENCODER = json.JSONEncoder(ensure_ascii=False, default=lambda error: {"error": error.code})
_DECODER = json.JSONDecoder(parse_int=float, object_hook=lambda members: ExcelError(str(members.get("error"))))


def quoted(value: object) -> str:
    """JSON on one line, in which an error value is {"error": "#N/A"}."""
    text = _ENCODER.encode(value)
    return text if text.isprintable() else _FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def spelt(value: Scalar) -> str:
    """A double has the fewest digits that give back its bits."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return EMPTY if value is None else quoted(value) if isinstance(value, str) else value.code


def value_of(text: str) -> Scalar:
    """Raises ValueError."""
    if text.startswith('"'):
        return str(json.loads(text))
    if text.startswith("#"):
        return ExcelError(text)
    if text in _WORDS:
        return _WORDS[text]
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def fields_of(text: str) -> list[object]:
    """JSON values with spaces between them. Raises ValueError."""
    fields = []
    while text := text.strip():
        field, end = _DECODER.raw_decode(text)
        fields.append(field)
        text = text[end:]
    return fields


def digest_of(text: str) -> str:
    """Of a golden's text, whatever its line endings and compression."""
    return hashlib.sha256(text.replace("\r\n", "\n").encode()).hexdigest()
