"""A sheet of a workbook as a table, whose fields are spelt so that they read back as the very same values."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from drg_excel import cells, limits
from drg_excel.addresses import Area, Cell
from drg_excel.errors import InputError, Refusal
from drg_excel.inputs.binding.targets import serial_number
from drg_excel.inputs.files.json_lines import JSON_LINES_SUFFIXES, JsonLinesTable
from drg_excel.inputs.reading.decoding import WORKBOOK_SIGNATURES
from drg_excel.inputs.reading.tables import Dialect, Row, Table, TextTable
from drg_excel.inputs.reading.typed import Moment, notation_of
from drg_excel.notices import Notice, notice
from drg_excel.values import ExcelError
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.safeguards import Safeguards
from drg_excel.xlsx.reading.styles import is_percentage

_WITH_SHEET = r"(?is)(.+?\.xls[xmb]?)#(.+)"
_FORMATS_LITERALS = r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm'
_EAST_ASIAN_DATES = r"built-in format (2[7-9]|3[0146]|5[0-8])"
_DAYS_1900_TO_1904 = 1462
_LAST_DAY = 2_957_003  # of the year 9999, counted from 1904
_MILLISECONDS_A_DAY = 86_400_000


def file_and_sheet(given: Path) -> tuple[Path, str]:
    """Split Readings.xlsx#March into the file and the sheet, unless a file has that name."""
    found = re.fullmatch(_WITH_SHEET, str(given))
    return (Path(found[1]), found[2]) if found and not given.exists() else (given, "")


def read_table(given: Path, dialect: Dialect, *, date1904: bool) -> Table:
    """Open a sheet, JSON Lines or CSV. `date1904` is of the workbook that takes the values. Raises InputError."""
    path, sheet = file_and_sheet(given)
    if sheet or _is_workbook(path):
        return Worksheet(read_workbook(path), sheet, dialect, date1904=date1904)
    return JsonLinesTable(path) if path.suffix.lower() in JSON_LINES_SUFFIXES else TextTable(path, dialect=dialect)


def _is_workbook(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as stream:
            return stream.read(8).startswith(WORKBOOK_SIGNATURES)
    except OSError:
        return False


class Worksheet(Table):
    """A sheet as a table, whose lines are its rows. A formula gives its saved result, and is not calculated."""

    def __init__(self, contents: Contents, sheet: str, dialect: Dialect, *, date1904: bool) -> None:
        self._contents, self._is_1904 = contents, contents.settings.date1904
        self._date_shift = _DAYS_1900_TO_1904 * (self._is_1904 - date1904)
        self.notices = []
        self._index = self._named(sheet) if sheet else self._first_filled()
        self._sheet = contents.sheets[self._index]
        self.name = f"{contents.path}#{self._sheet.name}"
        self._refuse_missing_results()
        columns = self._sheet.columns.values()
        texts = (text for column in columns for text in column.objects.values() if isinstance(text, str))
        self.notation = dialect.notation or notation_of(texts)
        self._rows = self._read()
        self.notices += self._notices()

    def all_rows(self) -> Iterator[Row]:
        return (Row(line, list(fields)) for line, fields in enumerate(self._rows, 1))

    def _named(self, name: str) -> int:
        names = [sheet.name for sheet in self._contents.sheets]
        for index, own in enumerate(names):
            if own.casefold() == name.casefold():
                return index
        raise InputError(f"{self._contents.path}: there is no sheet {name!r}. It has {', '.join(names)}.")

    def _first_filled(self) -> int:
        path, sheets = self._contents.path, self._contents.sheets
        filled = [
            index
            for index, sheet in enumerate(sheets)
            if sheet.state == "visible" and (sheet.formulas or any(any(one.kinds) for one in sheet.columns.values()))
        ]
        if not filled:
            raise InputError(f"{path}: no visible sheet holds anything.")
        first = sheets[filled[0]].name
        others = [
            sheets[index].name
            for index in filled[1:]
            if any(cells.NUMBER in column.kinds for column in sheets[index].columns.values())
        ]
        if others:
            cause = f"{path}: the values may be on the sheet {first}, or on {', '.join(others)}."
            self.notices.append(notice("sheet-assumed", f'{cause} To choose, give "{path}#{first}".'))
        return filled[0]

    def _refuse_missing_results(self) -> None:
        for run in self._sheet.formulas:
            for cell in (run.extent or run.area).cells():
                if self._contents.saved(cell) is None:
                    raise InputError(
                        f"{self._contents.path}: {self._contents.address(cell)}: the formula has no saved result."
                        " Open and save the file in Excel, or put a value there."
                    )

    def _notices(self) -> Iterator[Notice]:
        contents, sheet = self._contents, self._sheet
        objection = contents.provenance.objection
        if not objection and contents.settings.manual_calculation:
            objection = "calculation is set to manual"
        if not objection and contents.settings.is_unfinished:
            objection = "Excel had not finished calculating"
        if sheet.formulas and objection:
            cause = f"its formulas' saved results may be out of date: {objection}. Recalculate it in Excel."
            yield notice("stale-table", f"{self.name}: {cause}")
        if hidden := [row.line for row in self if row.line in sheet.hidden_rows]:
            cause = f"hidden rows may or may not be meant ({len(hidden):,} in all). Show or delete them."
            yield notice("hidden-rows", f"{self.name}, line {hidden[0]}: {cause}")
        for area in sheet.merged:
            if area.height > 1 and isinstance(contents.saved(area.first), float):
                cause = f"{area.a1} is merged, so only its first row has the number. Give each row its own."
                yield notice("merged-number", f"{self.name}: {cause}")

    def _read(self) -> list[list[str]]:
        used = {index: rows for index, column in self._sheet.columns.items() if (rows := column.used_rows())}
        whole = Area(0, 1, 1, max((rows[-1] for rows in used.values()), default=1), max(used, default=1))
        if whole.size > limits.CELLS:
            raise InputError(f"{self.name}: {whole.a1} is in use, which is more than {limits.CELLS:,} cells. Split it.")
        formats = self._format_kinds(whole)
        table = [[""] * whole.width for _ in range(whole.height)]
        for index, rows in used.items():
            column = self._sheet.columns[index]
            for row in rows:
                value = column[row]
                if isinstance(value, float):
                    text = self._spelt(value, formats.get(Cell(0, row, index), ""))
                else:
                    text = value.code if isinstance(value, ExcelError) else str(value)
                table[row - 1][index - 1] = text.upper() if isinstance(value, bool) else text
        return table

    def _format_kinds(self, whole: Area) -> dict[Cell, str]:
        """Return the kind of each cell's format, which alone tells that a number is a date, time or percentage."""
        try:
            styles = Safeguards(self._contents).sheet(self._index).styles
        except Refusal as refusal:
            raise InputError(f"{self._contents.path}: {refusal}") from None
        kinds = {code: _kind_of(code) for code in {style.number_format for _, style in styles}}
        if not any(kinds.values()):
            return {}
        formats: dict[Cell, str] = {}
        for area, style in styles:
            if part := area.overlap(whole):
                formats.update(dict.fromkeys(part.cells(), kinds[style.number_format]))
        return formats

    def _spelt(self, number: float, kind: str) -> str:
        if kind in ("date", "time") and (moment := self._moment(number, kind)) is not None:
            return str(moment)
        text = repr(number + self._date_shift if kind == "date" and number >= 1 else number).removesuffix(".0")
        if kind == "percentage":
            text = f"{Decimal(text).scaleb(2):f}"
        if self.notation.decimal != "." and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
            text += "0"  # or the point might separate thousands
        return f"{text}%" if kind in ("percentage", "percent sign") else text

    def _moment(self, serial: float, kind: str) -> Moment | None:
        """Return the number as a date or time, or None unless that gives back its every bit."""
        if not 0 <= serial < (_LAST_DAY if kind == "date" else 1):
            return None
        epoch = datetime(1904, 1, 1) if self._is_1904 else datetime(1899, 12, 30)
        instant = epoch + timedelta(milliseconds=round(serial * _MILLISECONDS_A_DAY))
        moment = instant.time() if serial < 1 else instant.date() if serial.is_integer() else instant
        is_in_calendar = serial < 1 or instant.year >= 1900
        return moment if is_in_calendar and serial_number(moment, date1904=self._is_1904) == serial else None


def _kind_of(number_format: str) -> str:
    """One of "date", "time", "percentage" and "percent sign", which is only appended. Empty for any other number."""
    if "%" in number_format:
        return "percentage" if is_percentage(number_format) else "percent sign"
    if number_format.startswith("built-in"):
        return "date" if re.fullmatch(_EAST_ASIAN_DATES, number_format) else ""
    letters = set(re.sub(_FORMATS_LITERALS, "", number_format.lower()))
    if letters & {"d", "y"} or ("m" in letters and not letters & {"h", "s", "["}):
        return "date"
    return "time" if letters & {"h", "s"} else ""
