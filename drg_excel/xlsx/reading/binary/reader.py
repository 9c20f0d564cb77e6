"""Read an .xls file into the same `Contents` as an .xlsx file gives."""

import math
from collections.abc import Iterator
from pathlib import Path

from drg_excel.xlsx.contents import Contents, DefinedName, Settings
from drg_excel.xlsx.reading.binary.cells import CellReader
from drg_excel.xlsx.reading.binary.directory import Directory
from drg_excel.xlsx.reading.binary.formulas import FormulaDecoder
from drg_excel.xlsx.reading.binary.records import BiffRecord, RecordType, damage_in
from drg_excel.xlsx.reading.binary.saver import identify_saver
from drg_excel.xlsx.reading.binary.stream import WorkbookStream


def read_xls(path: Path, data: bytes) -> Contents:
    """Raises Refusal."""
    book = WorkbookStream(data)
    with damage_in("its names and links"):
        directory = Directory(book.sheets, book.records, book.budget)
    with damage_in("its table of texts"):
        strings = [text for text, _ in book.strings()]
    of_sheets = []
    for index, sheet in enumerate(book.sheets):
        if sheet.part:
            reader = CellReader(sheet, index, strings, directory, book.budget)
            with damage_in(f"the sheet {sheet.name!r}"):
                reader.read(book.of_sheet(index))
            of_sheets.append(reader.others)
    with damage_in("its settings"):
        settings = _settings(book, of_sheets[0] if of_sheets else {})
        provenance = identify_saver(book, any(RecordType.UNCALCED in records for records in of_sheets))
    names = list(_names(book, directory))
    return Contents(path, data, book.sheets, names, settings, provenance, book.has_macros, ".xls", directory.links)


def _names(book: WorkbookStream, directory: Directory) -> Iterator[DefinedName]:
    for stored in directory.names:
        if stored.name and stored.is_defined and (stored.sheet or 0) < len(book.sheets):
            text = FormulaDecoder(directory, stored.sheet, None, True).decode(stored.tokens, stored.extra).text
            book.budget.unpacked_bytes.spend(len(text))
            yield DefinedName(stored.name, text, stored.sheet, stored.is_hidden)


def _settings(book: WorkbookStream, of_sheet: dict[int, BiffRecord]) -> Settings:
    """Every sheet repeats how the workbook is calculated."""

    def stored(kind: int, default: int) -> int:
        return of_sheet[kind].integer() if kind in of_sheet else default

    usual = Settings()
    delta = (
        of_sheet[RecordType.CALC_DELTA].fields("<d")[0] if RecordType.CALC_DELTA in of_sheet else usual.iterate_delta
    )
    return Settings(
        date1904=bool(book.setting(RecordType.DATE_1904)),
        manual_calculation=stored(RecordType.CALC_MODE, 1) == 0,
        precision_as_displayed=not book.setting(RecordType.CALC_PRECISION, 1),
        iterate=bool(stored(RecordType.CALC_ITER, 0)),
        iterate_count=min(stored(RecordType.CALC_COUNT, usual.iterate_count), 32_767),
        iterate_delta=delta if 0 <= delta < math.inf else usual.iterate_delta,
    )
