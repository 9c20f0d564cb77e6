"""Restate all that an .xls file holds besides values and formulas as an .xlsx package, for the readers of those."""

import io
import zipfile
from collections.abc import Iterator

from drg_excel.addresses import LAST_COLUMN, cell_name
from drg_excel.xlsx.container.budget import Allowance
from drg_excel.xlsx.reading.binary.cells import CELL_KINDS, HIDDEN_ROW
from drg_excel.xlsx.reading.binary.paper import page_setup
from drg_excel.xlsx.reading.binary.records import COLUMNS, BiffRecord, RecordType, damage_in
from drg_excel.xlsx.reading.binary.saver import has_our_mark
from drg_excel.xlsx.reading.binary.stream import WorkbookStream
from drg_excel.xlsx.reading.binary.styles import element, escaped, style_sheet
from drg_excel.xlsx.reading.provenance import OUR_NAME

# In the order of their bits, which are set for what a protected sheet allows.
ACTIONS = (
    *("objects", "scenarios", "formatCells", "formatColumns", "formatRows", "insertColumns", "insertRows"),
    *("insertHyperlinks", "deleteColumns", "deleteRows", "selectLockedCells", "sort", "autoFilter", "pivotTables"),
    "selectUnlockedCells",
)
_USUALLY_ALLOWED = 0x4400
_PROTECTION = b"\x02\0"
_OWN_STYLE = 0x80
_GRIDLINES, _FROZEN = 0x02, 0x08
_OBJECT, _NOTE, _FILTER_BUTTON = 0x5D, 25, 20
_OBJECTS = {5: "charts", 8: "pictures"}
_CONDITIONAL_FORMATS = (0x1B0, 0x879)
_MIXED_FONTS = "formatting within a cell's text"


def outline(data: bytes) -> bytes:
    """Styles, sizes, protection, properties and macros. Only drg-excel can read it. Raises Refusal."""
    book = WorkbookStream(data)
    properties = "".join(element(name, escaped(text)) for name, text in book.file.properties.items())
    links = {"styles": "styles.xml"} | ({"vbaProject": "macros.bin"} if book.file.macros else {})
    with damage_in("its styles"):
        parts: dict[str, str | bytes] = {
            "_rels/.rels": _relationships({"core-properties": "core.xml"}),
            "core.xml": element("coreProperties", properties),
            "docProps/custom.xml": element(
                "Properties", element("property", name=OUR_NAME) if has_our_mark(book) else ""
            ),
            "xl/_rels/workbook.xml.rels": _relationships(links),
            "xl/workbook.xml": _workbook(book),
            "xl/styles.xml": style_sheet(book),
            "xl/macros.bin": book.file.macros,
        }
    with damage_in("its table of texts"):
        rich = {number for number, (_, has_runs) in enumerate(book.strings()) if has_runs}
    for index, sheet in enumerate(book.sheets):
        if sheet.part:
            with damage_in(f"the sheet {sheet.name!r}"):
                parts[sheet.part] = _SheetOutline(book.of_sheet(index), book.budget.stored_cells, rich).markup()
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def _relationships(targets: dict[str, str]) -> str:
    links = (element("Relationship", Type=kind, Target=target) for kind, target in targets.items())
    return element("Relationships", "".join(links))


def _workbook(book: WorkbookStream) -> str:
    structure, windows, password = map(book.setting, (RecordType.PROTECT, RecordType.WIN_PROTECT, RecordType.PASSWORD))
    rule = element("workbookProtection", lockStructure=structure, lockWindows=windows, password=short_hash(password))
    reserved = [record.fields("<2xH")[0] for record in book.all(RecordType.FILE_SHARING)]
    return element("workbook", rule + "".join(element("fileSharing", password=short_hash(one)) for one in reserved))


def short_hash(password: int) -> str:
    return f"{password:04X}" if password else ""


def not_shown(things: str) -> str:
    """Mark what a sheet holds that is not restated, so that a page can name it."""
    return element("notShown", things)


class _SheetOutline:
    def __init__(self, records: Iterator[BiffRecord], stored_cells: Allowance, rich: set[int]) -> None:
        """`rich` holds the numbers of the texts that change font midway."""
        self._rich = rich
        self._rows: dict[int, dict[str, object]] = {}
        self._cells: dict[int, dict[int, int]] = {}
        self._columns: list[str] = []
        self._merges: list[str] = []
        self._editable: list[str] = []
        self._allowed = _USUALLY_ALLOWED
        self._not_shown: set[str] = set()
        self._others: dict[int, BiffRecord] = {}
        for record in records:
            self._take(record)
        stored_cells.spend(sum(map(len, self._cells.values())))

    def markup(self) -> str:
        rows = (self._row(row) for row in sorted(self._rows.keys() | self._cells.keys()))
        sections = {
            "sheetViews": [self._view()],
            "cols": self._columns,
            "sheetData": rows,
            "mergeCells": self._merges,
            "protectedRanges": self._editable,
        }
        body = "".join(element(name, "".join(children)) for name, children in sections.items())
        forbidden = {action: int(not self._allowed >> bit & 1) for bit, action in enumerate(ACTIONS)}
        is_protected, password = self._setting(RecordType.PROTECT), short_hash(self._setting(RecordType.PASSWORD))
        rule = element("sheetProtection", "", sheet=is_protected, password=password, **forbidden)
        return element(
            "worksheet", body + rule + page_setup(self._others) + "".join(map(not_shown, sorted(self._not_shown)))
        )

    def _take(self, record: BiffRecord) -> None:
        kind = record.kind
        if kind in (RecordType.MUL_RK, RecordType.MUL_BLANK):
            (row, first), step = record.fields("<HH"), 6 if kind == RecordType.MUL_RK else 2
            styles = (int.from_bytes(record.take(step)[:2], "little") for _ in range((record.left - 2) // step))
            self._cells.setdefault(row, {}).update(enumerate(styles, first))
        elif kind in CELL_KINDS or kind == RecordType.BLANK:
            row, column, style = record.fields("<3H")
            self._cells.setdefault(row, {})[column] = style
            if kind == RecordType.RSTRING or (kind == RecordType.LABEL_SST and record.integer(4) in self._rich):
                self._not_shown.add(_MIXED_FONTS)
        elif kind == RecordType.ROW:
            row, height, flags, style = record.fields("<H4xH4xHH")
            self._rows[row] = {"ht": (height & 0x7FFF) / 20, "hidden": int(bool(flags & HIDDEN_ROW))}
            if flags & _OWN_STYLE:
                self._rows[row] |= {"customFormat": 1, "s": style & 0xFFF}
        elif kind == RecordType.COL_INFO:
            left, right, width, style, flags = record.fields("<4HB")
            last = LAST_COLUMN if right >= COLUMNS else right + 1
            self._columns.append(
                element("col", min=left + 1, max=last, width=width / 256, style=style, hidden=flags & 1)
            )
        elif kind == RecordType.MERGE_CELLS:
            self._merges += [element("mergeCell", ref=area.a1) for area in record.areas(0, record.integer())]
        elif kind == RecordType.FEAT_HDR and record.data[12:14] == _PROTECTION and record.left > 19:
            (self._allowed,) = record.fields("<19xH")
        elif kind == RecordType.FEAT and record.data[12:14] == _PROTECTION:
            areas = " ".join(area.a1 for area in record.areas(0, *record.fields("<19xH6x")))
            password = short_hash(*record.fields("<4xI"))
            self._editable.append(element("protectedRange", name=record.text(), sqref=areas, password=password))
        elif kind == _OBJECT and (sort := record.fields("<4xH")[0]) not in (_NOTE, _FILTER_BUTTON):
            self._not_shown.add(_OBJECTS.get(sort, "shapes"))
        elif kind in _CONDITIONAL_FORMATS:
            self._not_shown.add("conditional formats")
        else:
            self._others[kind] = record

    def _row(self, row: int) -> str:
        styles = sorted(self._cells.get(row, {}).items())
        cells = (f'<c r="{cell_name(row + 1, column + 1)}" s="{style}"/>' for column, style in styles)
        return element("row", "".join(cells), r=row + 1, **self._rows.get(row, {}))

    def _view(self) -> str:
        flags, pane = self._setting(RecordType.WINDOW2, _GRIDLINES), ""
        if flags & _FROZEN and RecordType.PANE in self._others:
            columns, rows = self._others[RecordType.PANE].fields("<HH")
            pane = element("pane", state="frozen", xSplit=columns, ySplit=rows)
        return element("sheetView", pane, showGridLines=int(bool(flags & _GRIDLINES)))

    def _setting(self, kind: int, default: int = 0) -> int:
        return self._others[kind].integer() if kind in self._others else default
