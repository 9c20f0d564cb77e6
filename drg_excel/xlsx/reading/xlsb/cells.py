"""Restate a sheet's rows and cells."""

from collections.abc import Iterator
from itertools import count

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, cell_name
from drg_excel.values import ExcelError
from drg_excel.xlsx.reading.binary.cells import FormulaAbove, short_number
from drg_excel.xlsx.reading.binary.formulas import Decoded
from drg_excel.xlsx.reading.binary.records import cell_number, error
from drg_excel.xlsx.reading.binary.styles import element, escaped
from drg_excel.xlsx.reading.xlsb.formulas import XlsbDecoder, XlsbDirectory
from drg_excel.xlsx.reading.xlsb.records import XlsbRecord

_ROW, _BLANK, _RK, _ERROR, _BOOL, _REAL, _TEXT, _SHARED_TEXT = range(8)
_FORMULAS = {8: _TEXT, 9: _REAL, 10: _BOOL, 11: _ERROR}
_SHORT_CELLS = range(12, 19)  # the seven kinds of constant again, without their column
_CELL_METADATA, _VALUE_METADATA, _RICH_TEXT, _END = 49, 50, 62, 146
_ARRAY, _SHARED, _DATA_TABLE = 426, 427, 428
_MEMBER_TOKENS = (b"\x01", b"\x02")
_HIDDEN, _OWN_HEIGHT, _OWN_STYLE = 0x10, 0x20, 0x40


class SheetData:
    """Rows and columns count from 0 here, as in the file."""

    def __init__(self, directory: XlsbDirectory, index: int) -> None:
        self._directory, self._index = directory, index
        self._row = self._column = -1
        self._numbers = count()
        self._above: dict[int, tuple[FormulaAbove, int]] = {}
        self._shared: dict[tuple[int, int], int] = {}
        self._extents: dict[tuple[int, int], Area] = {}
        """Of arrays and data tables. Both are by the cell that the members name."""
        self._group: tuple[int, int] | None = None

    def markup(self, records: Iterator[XlsbRecord]) -> Iterator[str]:
        """Take the records up to the end of the cells. A cell waits for the next, since its formula may follow it."""
        start = formula = value = marks = row_end = ""
        for record in records:
            kind = record.kind
            if kind in (_ARRAY, _SHARED, _DATA_TABLE):
                formula = self._group_formula(record)
            elif kind in (_CELL_METADATA, _VALUE_METADATA):
                marks += f' {"cm" if kind == _CELL_METADATA else "vm"}="{record.integer(4)}"'
            elif kind < _SHORT_CELLS.stop or kind in (_RICH_TEXT, _END):
                if start:
                    yield f"{start}>{formula}{value}</c>" if value else f"{start}/>"
                if kind == _END:
                    yield row_end
                    return
                if kind == _ROW:
                    yield row_end + self._row_start(record)
                    start, row_end = "", "</row>"
                else:
                    start, formula, value = self._cell(record)
                    start, marks = start + marks, ""
        raise ValueError("its end is missing")

    def _row_start(self, record: XlsbRecord) -> str:
        self._row, style, height, flags = record.fields("<IIHxB")
        self._column = -1
        marks = {_HIDDEN: ' hidden="1"', _OWN_HEIGHT: ' customHeight="1"', _OWN_STYLE: f' s="{style}" customFormat="1"'}
        return f'<row r="{self._row + 1}" ht="{height / 20}"{"".join(marks[bit] for bit in marks if flags & bit)}>'

    def _cell(self, record: XlsbRecord) -> tuple[str, str, str]:
        """The unfinished start tag, the formula and the value."""
        kind, self._group = record.kind, None
        if kind in _SHORT_CELLS:
            kind, self._column, style = kind - _SHORT_CELLS.start + _BLANK, self._column + 1, record.integer(4)
        else:
            self._column, style = record.fields("<II")
        if not 0 <= self._row < LAST_ROW or self._column >= LAST_COLUMN:
            raise ValueError("a cell lies outside the sheet")
        start = f'<c r="{cell_name(self._row + 1, self._column + 1)}" s="{style & 0xFFFFFF}"'
        if kind == _BLANK:
            return start, "", ""
        letters, text = stored_value(_FORMULAS.get(kind, kind), record)
        formula = self._formula(record.skip(2).block(), record.block()) if kind in _FORMULAS else ""
        return f'{start} t="{letters}"', formula, f"<v>{text}</v>"

    def _formula(self, tokens: bytes, extra: bytes) -> str:
        row, column = self._row, self._column
        if len(tokens) == 5 and tokens.startswith(_MEMBER_TOKENS):
            group = self._group = int.from_bytes(tokens[1:], "little"), int.from_bytes(extra, "little")
            if group in self._shared:
                return f'<f t="shared" si="{self._shared[group]}"/>'
            extent = self._extents.get(group)
            is_member = extent and row + 1 in extent.rows and column + 1 in extent.columns
            return "" if is_member else "<f>?lost shared formula</f>"
        above, number = self._above.get(column, (None, 0))
        if above and above.is_copied_by(row, tokens, extra):
            decoded, markup = above.decoded, f'<f t="shared" si="{number}"/>'
        else:
            decoded, number = self._decode(tokens, extra), next(self._numbers)
            markup = f'<f t="shared" si="{number}">{escaped(decoded.text)}</f>'
        self._above[column] = FormulaAbove.of(row, tokens, extra, decoded), number
        return markup

    def _group_formula(self, record: XlsbRecord) -> str:
        area, group = record.area(), self._group or (self._row, self._column)
        if record.kind == _SHARED:
            self._shared[group] = next(self._numbers)
            text = self._decode(record.block(), record.block(), shared=True).text
            return element("f", escaped(text), t="shared", si=self._shared[group])
        if (area.top, area.left) != (self._row + 1, self._column + 1):
            raise ValueError(f"the array at {cell_name(self._row + 1, self._column + 1)} has no valid range")
        self._shared.pop(group, None)
        self._extents[group] = area
        if record.kind == _ARRAY:
            text = self._decode(record.skip(1).block(), record.block()).text
            return element("f", escaped(text), t="array", ref=area.a1)
        *places, flags = record.fields("<4IB")
        marks = {name: flags >> bit & 1 for bit, name in enumerate(("dtr", "dt2D", "del1", "del2"))}
        first, second = (cell_name(places[at] % LAST_ROW + 1, places[at + 1] % LAST_COLUMN + 1) for at in (0, 2))
        return element("f", "", t="dataTable", ref=area.a1, r1=first, r2=second, **marks)

    def _decode(self, tokens: bytes, extra: bytes, shared: bool = False) -> Decoded:
        return XlsbDecoder(self._directory, self._index, (self._row, self._column), shared).decode(tokens, extra)


def kept_cell(record: XlsbRecord, row: int) -> str:
    """Restate a cell that is kept of another workbook: BrtExternCellReal, Bool, Error or String."""
    column = record.integer(4) % LAST_COLUMN
    letters, text = stored_value((_REAL, _BOOL, _ERROR, _TEXT)[record.kind - 368], record)
    return f'<cell r="{cell_name(row + 1, column + 1)}" t="{letters}"><v>{text}</v></cell>'


def stored_value(kind: int, record: XlsbRecord) -> tuple[str, object]:
    """A cell's `t`, and the text of its <v>."""
    if kind in (_REAL, _RK):
        number = cell_number(*record.fields("<d")) if kind == _REAL else short_number(record.take(4), 0)
        return ("e", number.code) if isinstance(number, ExcelError) else ("n", number)
    if kind == _SHARED_TEXT:
        return "s", record.integer(4)
    if kind == _BOOL:
        return "b", record.integer(1)
    if kind == _ERROR:
        return "e", error(record.integer(1)).code
    return "str", escaped((record.skip(1) if kind == _RICH_TEXT else record).text())
