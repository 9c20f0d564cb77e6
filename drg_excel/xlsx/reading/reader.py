"""Read a workbook file into its `Contents`."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from drg_excel import limits
from drg_excel.cells import BLANK, NUMBER
from drg_excel.errors import InputError, Refusal
from drg_excel.files import WORKBOOK_SUFFIXES
from drg_excel.xlsx.container.budget import Damage, TooLarge
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.metadata import read_metadata
from drg_excel.xlsx.container.package import Package, Relationship, is_binary, related
from drg_excel.xlsx.contents import Contents, DefinedName, Settings, Sheet
from drg_excel.xlsx.reading.bulk import read_cells
from drg_excel.xlsx.reading.links import read_links
from drg_excel.xlsx.reading.packages import open_package, unlocked
from drg_excel.xlsx.reading.provenance import OUR_NAME, XLSXWRITER, identify_saver
from drg_excel.xlsx.reading.saved_values import ValueDecoder
from drg_excel.xlsx.reading.shared_strings import read_shared_strings
from drg_excel.xlsx.reading.sheet_features import add_features
from drg_excel.xlsx.reading.styles import styles_of
from drg_excel.xlsx.reading.worksheet import SheetReader

_SUFFIXES = {"addin.macro": ".xlam", "template.macro": ".xltm", "sheet.macro": ".xlsm", "template.main": ".xltx"}


@limits.paused_collector()
def read_workbook(path: Path, data: bytes | None = None) -> Contents:
    """Read an Excel workbook, or its bytes. Anything else raises InputError, with what to do."""
    try:
        data = _file_bytes(path) if data is None else data
        plain, is_secret = unlocked(data)
        contents = replace(_read(path, plain), package=data, needs_password=is_secret)
        if contents.settings.precision_as_displayed:
            _add_number_formats(contents)
        return contents
    except Refusal as refusal:
        raise InputError(f"{path}: {refusal}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read this workbook. Split it.") from None


def _file_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise Refusal("this is a folder. Give the name of an .xlsx file.")
        size = path.stat().st_size
        if size > limits.UNPACKED_BYTES:
            raise TooLarge(limits.UNPACKED_BYTES, "bytes")
        with path.open("rb") as stream:
            return stream.read(size or limits.UNPACKED_BYTES)  # a pipe has no size
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise Refusal("there is no such file. Check the name and the folder.") from None
    except OSError as failure:
        cause = failure.strerror or failure
        raise Refusal(f"cannot read this file ({cause}). Check its permissions, and close it elsewhere.") from None


def _read(path: Path, data: bytes) -> Contents:
    if is_binary(data):
        from drg_excel.xlsx.reading.binary.reader import read_xls  # kept off start-up

        return read_xls(path, data)
    package = open_package(data)
    part = package.workbook_part()
    workbook, links = package.tree(part), package.relationships(part)
    if workbook.name != "workbook":
        raise Refusal("this is an Office document, but no workbook. Give an .xlsx, .xlsm, .xlsb, .xltx or .xls file.")
    settings = _settings(workbook)
    strings = read_shared_strings(package, related(links, "sharedStrings"))
    decoder = ValueDecoder(np.fromiter(strings, object), read_metadata(package, links), settings.date1904)
    sheets = _sheets(workbook, links)
    for index, sheet in enumerate(sheets):
        if sheet.part:
            _fill_sheet(sheet, index, decoder, package)
    provenance = identify_saver(package, workbook)
    if provenance.application == XLSXWRITER:
        for sheet in sheets:
            _drop_placeholders(sheet)
    has_macros = any(link.kind in ("vbaProject", "xlMacrosheet", "xlIntlMacrosheet") for link in links)
    names = list(_names(workbook, len(sheets)))
    suffix = ".xlsb" if part.lower().endswith(".bin") else _suffix(package.content_type(part))
    linked = read_links(package, workbook, links, replace(decoder, strings=np.empty(0, object)))
    return Contents(path, data, sheets, names, settings, provenance, has_macros, suffix, linked)


def _add_number_formats(contents: Contents) -> None:
    for index, sheet in enumerate(contents.sheets):
        styles = styles_of(contents).sheet(index).areas
        sheet.number_formats = [(area._replace(sheet=index), style.number_format) for area, style in styles]


def _suffix(content_type: str) -> str:
    return next((suffix for mark, suffix in _SUFFIXES.items() if mark in content_type.lower()), ".xlsx")


def _sheets(workbook: Element, links: list[Relationship]) -> list[Sheet]:
    parts = {link.identifier: link.part for link in links}
    sheets: dict[str, Sheet] = {}
    for tab in workbook.all("sheets", "sheet"):
        name, link = tab.get("name"), tab.get("id")
        if not name or name.lower() in sheets:
            raise Damage(f"a sheet's name, {name!r}, is empty or used twice")
        if link and link not in parts:  # a code module from an old workbook is a tab with no link at all
            raise Damage(f"the sheet {name!r} is missing")
        sheets[name.lower()] = Sheet(name, parts.get(link, ""), tab.get("state", "visible"))
    if not any(sheet.part for sheet in sheets.values()):
        raise Damage("it has no sheets")
    return list(sheets.values())


def _fill_sheet(sheet: Sheet, index: int, decoder: ValueDecoder, package: Package) -> None:
    package.foresee(sheet.part, package.budget.cells, b"</v>", b"</is>")
    package.foresee(sheet.part, package.budget.stored_cells, b"<c ", b"<c>", b"<c/")
    reader, root = read_cells(package, lambda: SheetReader(sheet.part, sheet.name, index, decoder, package.budget))
    sheet.columns, sheet.formulas = reader.grid.finish(), reader.formulas.finish()
    sheet.hidden_rows = reader.hidden_rows
    add_features(sheet, index, root, package)


def _drop_placeholders(sheet: Sheet) -> None:
    """XlsxWriter saves 0 for each formula, which must not be taken for what NOW() or a link gave."""
    formulas = {number: np.zeros(len(column.kinds), bool) for number, column in sheet.columns.items()}
    for run in sheet.formulas:
        formulas[run.area.left][run.area.top : run.area.bottom + 1] = True
    for number, column in sheet.columns.items():
        column.kind_array[formulas[number] & (column.kind_array == NUMBER) & (column.numbers == 0)] = BLANK


def _names(workbook: Element, sheet_count: int) -> Iterator[DefinedName]:
    for name in workbook.all("definedNames", "definedName"):
        sheet = name.integer("localSheetId", sheet_count) if name.get("localSheetId") else None
        if name.get("name") and (sheet is None or sheet < sheet_count):
            yield DefinedName(name.get("name"), name.text, sheet, name.flag("hidden"), name.get("comment"))


def _settings(workbook: Element) -> Settings:
    calculation, usual = workbook.first("calcPr"), Settings()
    try:
        delta = float(calculation.get("iterateDelta"))
    except ValueError:
        delta = usual.iterate_delta
    return Settings(
        date1904=workbook.first("workbookPr").flag("date1904"),
        manual_calculation=calculation.get("calcMode") == "manual",
        precision_as_displayed=calculation.get("fullPrecision") in ("0", "false"),
        iterate=calculation.flag("iterate"),
        iterate_count=min(calculation.integer("iterateCount", usual.iterate_count), 32_767),  # Excel's own bound
        iterate_delta=delta if 0 <= delta < math.inf else usual.iterate_delta,
        is_unfinished=calculation.get("calcCompleted") in ("0", "false"),
    )


def refuse_to_replace(target: Path) -> None:
    """Raise InputError if the file is a workbook, and this program was not the last to write it."""
    if target.suffix.lower() not in WORKBOOK_SUFFIXES or not target.is_file() or not target.stat().st_size:
        return
    with suppress(Refusal, OSError):
        package = Package(target.read_bytes())  # we write no other format, and no password is asked for
        if package.optional_tree(package.properties_part()).first("Application").text.startswith(OUR_NAME):
            return
    raise InputError(f"{target}: {OUR_NAME} did not write this workbook. Choose another name, or add --force.")
