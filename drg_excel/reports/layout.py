"""Lines, lists and tables of text. A workbook's text stays text, and never steers a terminal."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from drg_excel.wording import first_lines

# Control codes, line and paragraph separators, overrides of the writing direction, and halves of surrogate pairs.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """One line, in which anything that would steer a terminal is spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode("ascii"), str(text))


def table(rows: Sequence[Sequence[object]], *, right: Collection[int] = (), indent: int = 0) -> list[str]:
    """The lines of a table, for `say`. `right` holds the indexes of the columns to align on the right."""
    texts = [[printable(value) for value in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*texts, strict=True)]

    def padded(index: int, text: str) -> str:
        gap = " " * (widths[index] - _width(text))
        return gap + text if index in right else text + gap

    return [(" " * indent + "  ".join(padded(*entry) for entry in enumerate(row))).rstrip() for row in texts]


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(unicodedata.combining(character) > 0 for character in text)


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def section(heading: str, entries: Iterable[Sequence[str]], limit: int, total: int | None = None) -> Iterator[str]:
    """Yield an empty line, the heading and the first entries, of some lines each. Nothing if there are none."""
    if total is None:
        total = len(entries := list(entries))
    if total:
        yield from ("", heading)
        yield from indented(line for entry in islice(entries, limit) for line in entry)
        yield from indented(first_lines((), 0, total - limit))
