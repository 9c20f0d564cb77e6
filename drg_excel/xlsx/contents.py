"""What a workbook file holds, as plain data."""

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, quote_sheet
from drg_excel.cells import Column
from drg_excel.values import Scalar


class FormulaKind(Enum):
    PLAIN = "plain"  # one value a cell, with implicit intersection
    DYNAMIC = "dynamic"  # spills
    FIXED_ARRAY = "fixed array"  # entered with Ctrl+Shift+Enter
    DATA_TABLE = "data table"  # its text is as Excel shows it: TABLE(row input,column input), such as TABLE(,B9)


class FormulaRun(NamedTuple):
    """One formula and the copies of it that stand directly below, in one column."""

    text: str
    """As stored, without the "=". Its relative references are written for `origin`."""
    origin: Cell
    """The run's first cell or, for a shared formula, the cell that holds the text."""
    area: Area
    kind: FormulaKind
    extent: Area | None = None
    """The cells that an array formula filled when saved, if more than its own. Such a run is one cell."""


class DefinedName(NamedTuple):
    name: str
    text: str
    """As stored. Its relative references are written for A1."""
    sheet: int | None = None
    """The sheet that it belongs to, or None for the whole workbook."""
    hidden: bool = False
    comment: str = ""


class ExcelTable(NamedTuple):
    name: str
    area: Area
    """Header and totals included."""
    columns: tuple[str, ...]
    header_rows: int = 1
    totals_rows: int = 0


class Validation(NamedTuple):
    """A data-validation rule. Its formulas are written for the top left cell of its first area."""

    areas: tuple[Area, ...]
    kind: str  # whole, decimal, list, date, time, textLength, custom or none
    operator: str  # between, notBetween, equal, notEqual, lessThan, lessThanOrEqual, greaterThan, greaterThanOrEqual
    formulas: tuple[str, ...]
    allow_blank: bool
    style: str  # stop, warning or information; "off" where the author has switched the alert off
    message: str
    prompt: str
    choices: tuple[str, ...] = ()
    """A list's items, if one of them holds a comma, which its formula cannot tell from a separator."""


class Provenance(NamedTuple):
    """Who last saved the file."""

    application: str
    """In words, with its version and build: "Microsoft Excel 16.0300 (build 10414)", "XlsxWriter", "unknown"."""
    objection: str = ""
    """Why the saved results are no independent reference, if they are not."""


class Settings(NamedTuple):
    date1904: bool = False
    manual_calculation: bool = False
    precision_as_displayed: bool = False
    iterate: bool = False
    iterate_count: int = 100
    iterate_delta: float = 0.001
    is_unfinished: bool = False
    """True if Excel saved the file before it had finished calculating."""


@dataclass
class Sheet:
    name: str
    part: str = ""
    """Its path inside the package."""
    state: str = "visible"  # visible, hidden or veryHidden
    columns: dict[int, Column] = field(default_factory=dict)
    """Constants and saved results alike. A formula with no saved result is blank here."""
    formulas: list[FormulaRun] = field(default_factory=list)
    tables: list[ExcelTable] = field(default_factory=list)
    validations: list[Validation] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    filtered_rows: set[int] = field(default_factory=set)
    """The hidden rows that count as hidden by a filter."""
    merged: list[Area] = field(default_factory=list)
    may_be_protected: bool = True
    """False once its reader has seen that it is not, which spares reading its styles."""
    lotus_evaluation: bool = False
    """Excel's option "Transition formula evaluation" is on."""
    number_formats: list[tuple[Area, str]] = field(default_factory=list)
    """Only under precision as displayed. Each lies over those before it, and a cell in none is General."""
    is_unread_chart: bool = False
    """True of a chart sheet in an .xls file."""


@dataclass
class Link:
    """What the file keeps of another workbook. A DDE or OLE link, or one whose part cannot be read, has no sheets."""

    target: str = ""
    """The other file's name, with its folder or address if that is stored."""
    sheets: list[Sheet] = field(default_factory=list)
    """Each has only its name and the kept cells."""
    names: list[DefinedName] = field(default_factory=list)


@dataclass
class Contents:
    path: Path
    package: bytes = field(repr=False)
    """The file as it was read, so that what is later written or hashed is what was calculated. Maybe encrypted."""
    sheets: list[Sheet]
    """In the order of the tabs. A chart sheet is here too, with no cells."""
    names: list[DefinedName]
    settings: Settings
    provenance: Provenance
    has_macros: bool = False
    suffix: str = ".xlsx"
    """The ending that a copy's name must have for Excel to open it, such as .xlsx, .xlsm, .xlsb or .xls."""
    links: list[Link] = field(default_factory=list)
    """In the order that formulas number them: [1] is the first."""
    needs_password: bool = False
    """True if it is encrypted with a password other than Excel's built-in one. No decrypted copy may be written."""
    style_cache: object = field(default=None, init=False, repr=False, compare=False)
    """Where `reading.styles.styles_of` keeps what it has read."""

    @cached_property
    def readable_sheets(self) -> list[Sheet]:
        """Its own, then those of linked workbooks of which it keeps values, named as in a formula: [1]Data."""
        linked = ((number, sheet) for number, link in enumerate(self.links, start=1) for sheet in link.sheets)
        return [*self.sheets, *(replace(sheet, name=f"[{n}]{sheet.name}") for n, sheet in linked if sheet.columns)]

    def saved(self, cell: Cell) -> Scalar:
        column = self.sheets[cell.sheet].columns.get(cell.column)
        return None if column is None else column[cell.row]

    def address(self, place: Cell | Area) -> str:
        """As a formula on another sheet would write it: 'Cost Model'!B4."""
        return f"{quote_sheet(self.readable_sheets[place.sheet].name)}!{place.a1}"
