"""Find the cells in some whole rows of XML, and the parts of each cell."""

import re
from functools import cache
from string import digits
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel.addresses import LAST_COLUMN, LAST_ROW
from drg_excel.xlsx.container.markup import is_true
from drg_excel.xlsx.reading.bulk.spans import PADDING, Bytes, Flags, Integers, Spans
from drg_excel.xlsx.reading.bulk.tags import Tags

_ADDRESS, _ROW_NUMBER = re.compile("[A-Z]{1,3}[0-9]{1,7}"), re.compile("[0-9]{1,7}")
# The tags that are read in bulk, and which may follow each. An empty element counts as opening and closing.
_FOLLOWERS = {
    "/row": ("row",),
    "row": ("c", "/row"),
    "c": ("f", "v", "is", "/c"),
    "f": ("/f",),
    "/f": ("v", "is", "/c"),
    "v": ("/v",),
    "/v": ("/c",),
    "is": ("t",),
    "t": ("/t",),
    "/t": ("/is",),
    "/is": ("/c",),
    "/c": ("c", "/row"),
}
_KINDS = {name: kind for kind, name in enumerate(_FOLLOWERS)}
_MAY_FOLLOW = np.array([second in _FOLLOWERS[first] for first in _KINDS for second in _KINDS])
_CLOSED = np.array([_KINDS["/" + name.lstrip("/")] for name in _KINDS], np.uint8)


class Children(NamedTuple):
    """The elements of one name inside cells."""

    cells: Integers
    """For each, which cell holds it."""
    tags: Spans
    texts: Spans


class SheetRows:
    """`cells` are the <c> tags, in the file's order, and `rows` and `columns` their places."""

    def __init__(self, xml: bytes, cell_tag: str) -> None:
        tags, texts = _cut(xml)
        is_empty = np.frombuffer(tags.data, np.uint8).take(texts.starts - 2) == ord("/")
        kinds = _kinds(tags, is_empty, cell_tag)
        is_cell = kinds == _KINDS["c"]
        owners = is_cell.cumsum(dtype=np.int32) - 1
        is_loose = texts.lengths > 0

        def children(name: str) -> Children:
            (places,) = (kinds == _KINDS[name]).nonzero()
            own_texts, has_text = texts[places], ~is_empty[places]
            own_texts.lengths *= has_text
            is_loose[places[has_text]] = False
            return Children(owners[places].astype(np.intp), tags[places], own_texts)

        self.formulas, self.values, self.inline_texts = children("f"), children("v"), children("t")
        self.cells = Tags(tags[is_cell.nonzero()[0]], cell_tag)
        self.rows, self.columns = _places(self.cells)
        self.row_tags = Tags(tags[(kinds == _KINDS["row"]).nonzero()[0]], "row")
        self.hidden = _hidden_rows(self.row_tags)

        # What nothing reads must still be well formed.
        texts[is_loose.nonzero()[0]].texts()
        for name, (_, opening, _) in (("v", self.values), ("t", self.inline_texts)):
            if (has_more := opening.lengths > len("<v>")).any():
                Tags(opening[has_more], name)


def _cut(xml: bytes) -> tuple[Spans, Spans]:
    """The tags, and the text after each."""
    data = xml.lstrip(b" \t\r\n") + PADDING
    characters = np.frombuffer(data, np.uint8)
    (starts,), (ends,) = (characters == ord("<")).nonzero(), (characters == ord(">")).nonzero()
    if not data.startswith(b"<") or data.rfind(b">") < data.rfind(b"<") or b"\0" in xml:
        raise ValueError("these are not whole rows")
    if len(ends) != len(starts):  # a text may hold ">"
        ends = ends[ends.searchsorted(starts)]
    ends += 1
    tags = Spans(data, starts, ends - starts)
    texts = Spans(data, ends, np.append(starts[1:], len(data) - len(PADDING)) - ends)
    if tags.lengths.min() < len("<v>") or texts.lengths.min() < 0:
        raise ValueError("a tag is not closed")
    return tags, texts


class _Spellings(NamedTuple):
    """The first eight bytes of a tag are read as one number, a word."""

    kinds: Bytes
    """By the two bytes after "<"."""
    words: NDArray[np.uint64]
    masks: NDArray[np.uint64]
    """For each kind, the bytes that its word must have, and which those are. `Tags` checks the rest."""


@cache
def _spellings(cell_tag: str) -> _Spellings:
    names = [name.replace("c", cell_tag) for name in _KINDS]
    starts = [f"<{name}{'>' * (name == 'is' or '/' in name)}".encode() for name in names]
    kinds = np.zeros(1 << 16, np.uint8)
    for kind, start in enumerate(starts):
        kinds[[int.from_bytes((start + sequel)[1:3], "little") for sequel in (b" ", b">", b"/")]] = kind
    words = [int.from_bytes(start, "little") for start in starts]
    return _Spellings(kinds, np.array(words, np.uint64), np.array([256 ** len(s) - 1 for s in starts], np.uint64))


def _kinds(tags: Spans, is_empty: Flags, cell_tag: str) -> Bytes:
    """Which of `_FOLLOWERS` each tag is. They must stand in its order, and end with a whole row."""
    spellings, words = _spellings(cell_tag), tags.windows(8).view("<u8").ravel()
    kinds: Bytes = spellings.kinds.take((words >> np.uint64(8)).astype(np.uint16))
    places = kinds.astype(np.intp)
    if (words & spellings.masks.take(places) != spellings.words.take(places)).any():
        raise ValueError("a tag is unusual")
    after = np.where(is_empty, _CLOSED.take(places), kinds)
    before = np.append(np.uint8(_KINDS["/row"]), after[:-1])
    if after[-1] != _KINDS["/row"] or not _MAY_FOLLOW.take(before * np.uint8(len(_KINDS)) + kinds).all():
        raise ValueError("a tag is out of place")
    return kinds


def _places(cells: Tags) -> tuple[Integers, Integers]:
    if not all(_ADDRESS.fullmatch(cell.get("r", "")) for cell in cells.examples):
        raise ValueError("a cell has no plain address")
    addresses, letters = cells.values("r"), cells.each(lambda cell: len(cell["r"].rstrip(digits))).astype(np.intp)
    columns = Spans(addresses.data, addresses.starts, letters).integers(base=26)
    rows = Spans(addresses.data, addresses.starts + letters, addresses.lengths - letters).integers()
    places = rows * np.int64(LAST_COLUMN) + columns  # an index has 32 bits in a browser
    if ((rows < 1) | (rows > LAST_ROW) | (columns > LAST_COLUMN)).any() or (places[1:] <= places[:-1]).any():
        raise ValueError("the cells are off the sheet, or out of order")
    return rows, columns


def _hidden_rows(rows: Tags) -> list[int]:
    numbers = rows.values("r").integers()
    is_numbered = all(_ROW_NUMBER.fullmatch(row.get("r", "")) for row in rows.examples)
    if not is_numbered or numbers.min() < 1 or numbers.max() > LAST_ROW:
        raise ValueError("a row has no plain number")
    (marked,) = rows.each(lambda row: row.get("hidden", "false") != "false").nonzero()
    marks = rows.strings("hidden", marked)
    return [number for number, mark in zip(numbers[marked].tolist(), marks, strict=True) if is_true(mark)]
