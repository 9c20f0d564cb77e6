"""Read a sheet's cells in bulk, with NumPy over its bytes.

`SheetReader` defines the result. It gets all that lies outside <sheetData>. If anything inside is unusual or at fault,
which in this package is a ValueError, it reads the whole part again by itself.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

import numpy as np

from drg_excel.xlsx.container.budget import Damage
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.package import Package
from drg_excel.xlsx.container.scanner import CellScanner
from drg_excel.xlsx.reading.bulk.formulas import add_formulas
from drg_excel.xlsx.reading.bulk.rows import SheetRows
from drg_excel.xlsx.reading.bulk.values import add_values
from drg_excel.xlsx.reading.worksheet import SheetReader

SMALL_PART_BYTES = 8_000  # expat has read these before NumPy has started
BATCH_BYTES = 1_000_000
_LONGEST_ROW_BYTES = 8_000_000
_SHEET_DATA = re.compile(rb"<sheetData(?: [^<>/]*+)?>")

Reader = TypeVar("Reader", bound=SheetReader)
Scanner = TypeVar("Scanner", bound=CellScanner)


def read_cells(package: Package, new_reader: Callable[[], Reader]) -> tuple[Reader, Element]:
    """A reader that has read its part, and the tree of what lies outside the cells."""
    return scan_cells(package, new_reader, _add_rows)


def scan_cells(
    package: Package, new_reader: Callable[[], Scanner], add_rows: Callable[[Scanner, SheetRows], None]
) -> tuple[Scanner, Element]:
    """The same for any scanner. `add_rows` does in bulk what the scanner does cell by cell."""
    reader = new_reader()
    if package.entry(reader.part).file_size > SMALL_PART_BYTES:
        with suppress(ValueError, Damage), package.budget.refunded_on_failure():
            return reader, _read_in_bulk(reader, package.chunks(reader.part), add_rows)
        reader = new_reader()
    return reader, reader.read(package.chunks(reader.part))


def _read_in_bulk(reader: Scanner, chunks: Iterable[bytes], add_rows: Callable[[Scanner, SheetRows], None]) -> Element:
    # Once it has freed a block this large, glibc keeps a batch's memory for the next, which saves a sixth of the time.
    np.empty(16 * BATCH_BYTES, np.uint8)
    is_inside = was_inside = False
    for data in _batches(chunks):
        while data:
            if is_inside:
                xml, closing, rest = data.partition(b"</sheetData>")
                if xml:
                    add_rows(reader, SheetRows(xml, reader.cell_tag))
                data, is_inside, was_inside = closing + rest, not closing, True
            else:
                opening = _SHEET_DATA.search(data)
                end = opening.end() if opening else len(data)
                reader.feed(data[:end])
                # It might have stood in a comment.
                is_real = opening and reader.open_elements[-1].start == reader.bytes_fed - len(opening[0])
                data, is_inside = data[end:], bool(is_real) and reader.encoding == "utf-8"
    if was_inside and reader.row:
        raise ValueError("some rows were read each way")
    return reader.read(())


def _add_rows(reader: SheetReader, rows: SheetRows) -> None:
    reader.hidden_rows.update(rows.hidden)
    if len(rows.cells):
        add_values(reader, rows)
    if len(rows.formulas.cells):
        add_formulas(reader, rows)


def _batches(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, cut before a row where there is one."""
    waiting: list[bytes] = []
    for chunk in chunks:
        size = sum(map(len, waiting)) + len(chunk)
        cut = 0 if size > _LONGEST_ROW_BYTES else chunk.rfind(b"<row ")
        if size >= BATCH_BYTES and cut >= 0:
            yield b"".join([*waiting, chunk[:cut]])
            waiting = [chunk[cut:]]
        else:
            waiting.append(chunk)
    yield b"".join(waiting)
