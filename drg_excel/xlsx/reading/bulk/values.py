"""Decode the saved values of many cells, and put them into their columns."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drg_excel.cells import NUMBER, PENDING, TEXT, kind_of
from drg_excel.xlsx.reading.bulk.rows import SheetRows
from drg_excel.xlsx.reading.bulk.spans import Bytes, Integers, Spans, as_strings, classify, groups, sorting
from drg_excel.xlsx.reading.bulk.tags import Tags
from drg_excel.xlsx.reading.saved_values import ValueDecoder
from drg_excel.xlsx.reading.worksheet import SheetReader

_NUMBER, _SHARED_TEXT, _OWN_TEXT, _OTHER = range(4)
_TYPES = {"n": _NUMBER, "s": _SHARED_TEXT, "str": _OWN_TEXT, "inlineStr": _OWN_TEXT}
_PLAIN_WORD = re.compile(r"[\w#/!?:.+-]+")
_DIGITS = b"\x000123456789"  # and the zeros that fill up a matrix


def add_values(reader: SheetReader, rows: SheetRows) -> None:
    values = _Values(len(rows.cells), reader.decoder)
    values.kinds[rows.formulas.cells] = PENDING
    values.decode(rows.cells, rows.values.cells, rows.values.texts)
    values.put_texts(rows.inline_texts.cells, rows.inline_texts.texts.texts())

    (order,) = values.kinds.nonzero()
    order = order[sorting(rows.columns[order])]
    row_numbers, kinds, numbers = rows.rows[order], values.kinds[order], values.numbers[order]
    for column, own in groups(rows.columns[order]):
        reader.grid.put_many(row_numbers[own], column, kinds[own], numbers[own])
    order = order[(kinds >= TEXT) & (kinds != PENDING)]
    object_rows, objects = rows.rows[order].tolist(), values.objects[order].tolist()
    for column, own in groups(rows.columns[order]):
        reader.grid.columns[column].objects.update(zip(object_rows[own], objects[own], strict=True))


class _Values:
    """A value for each cell, held as a `Column` holds them."""

    def __init__(self, count: int, decoder: ValueDecoder) -> None:
        self.kinds, self.numbers, self.objects = np.zeros(count, np.uint8), np.zeros(count), np.empty(count, object)
        self._decoder = decoder

    def decode(self, tags: Tags, cells: Integers, texts: Spans) -> None:
        types = tags.each(lambda cell: _TYPES.get(cell.get("t", "n"), _OTHER))[cells]
        (chosen,) = (types == _OWN_TEXT).nonzero()
        self.put_texts(cells[chosen], texts[chosen].texts())
        is_filled = texts.lengths > 0
        if len(chosen := (is_filled & (types == _NUMBER)).nonzero()[0]):
            self._put_numbers(cells[chosen], texts[chosen].matrix())
        if len(chosen := (is_filled & (types == _SHARED_TEXT)).nonzero()[0]):
            self._put_shared_texts(cells[chosen], texts[chosen])
        if len(chosen := (is_filled & (types == _OTHER)).nonzero()[0]):
            self._put_others(tags, cells[chosen], texts[chosen])

    def put_texts(self, cells: Integers, texts: list[str]) -> None:
        self.kinds[cells], self.objects[cells] = TEXT, _objects(texts)

    def _put_numbers(self, cells: Integers, matrix: Bytes) -> None:
        examples, classes = classify(matrix)  # most sheets repeat most of their numbers, and converting is dear
        matrix = matrix.take(examples, axis=0)
        numbers = as_strings(matrix).astype(float)
        if matrix.tobytes().translate(None, _DIGITS + b"+-.Ee") or not np.isfinite(numbers).all():
            raise ValueError("a number is unusual")
        self.kinds[cells], self.numbers[cells] = NUMBER, (numbers + 0.0).take(classes)  # Excel has no negative zero

    def _put_shared_texts(self, cells: Integers, texts: Spans) -> None:
        indexes, strings = texts.integers(), self._decoder.strings
        if texts.matrix().tobytes().translate(None, _DIGITS) or indexes.max() >= len(strings):
            raise ValueError("there is no such text")
        self.kinds[cells], self.objects[cells] = TEXT, strings[indexes]

    def _put_others(self, tags: Tags, cells: Integers, texts: Spans) -> None:
        """Truth values, errors and dates, of which few are different."""
        deciding = (tags.values("t", cells), tags.values("vm", cells), texts)
        examples, classes = classify(np.hstack([spans.matrix() for spans in deciding]))
        words = [word.decode() for word in texts[examples].spellings()]
        if not all(map(_PLAIN_WORD.fullmatch, words)):
            raise ValueError("a value is unusual")
        stored = zip(tags.strings("t", cells[examples]), tags.strings("vm", cells[examples]), words, strict=True)
        values = [self._decoder.decode({"t": kind, "vm": mark}, word) for kind, mark, word in stored]
        self.kinds[cells] = np.array([kind_of(value) for value in values])[classes]
        self.numbers[cells] = np.array([value if type(value) is float else 0.0 for value in values])[classes]
        self.objects[cells] = _objects(values)[classes]


def _objects(items: list[Any]) -> NDArray[np.object_]:
    return np.fromiter(items, object, len(items))
