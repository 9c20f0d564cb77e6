"""Divide an .xls file into the records of the workbook as a whole and those of each sheet."""

from collections.abc import Iterator
from itertools import pairwise

from drg_excel.errors import Refusal
from drg_excel.xlsx.container.budget import Budget, Damage
from drg_excel.xlsx.contents import Sheet
from drg_excel.xlsx.reading.binary.compound import TOO_OLD, open_compound
from drg_excel.xlsx.reading.binary.records import BiffRecord, RecordType, damage_in, substream

_BIFF8, _WORKBOOK = b"\x00\x06", b"\x05\x00"
SHEET_STATES = ("visible", "hidden", "veryHidden", "veryHidden")
_WORKSHEET, _MACRO_SHEET, _CHART = 0, 1, 2


def _tab(record: BiffRecord) -> tuple[int, int, int, str]:
    start, state, kind = record.fields("<IBB")
    return start, state, kind, record.text(1)


class WorkbookStream:
    def __init__(self, data: bytes) -> None:
        self.budget, self.file = Budget(), open_compound(data)
        stream = self.file.stream
        self.budget.unpacked_bytes.spend(len(stream))
        if stream.startswith(b"\x09") and (stream[1:2], stream[4:6]) != (b"\x08", _BIFF8):
            raise Refusal(TOO_OLD)
        if stream[6:8] != _WORKBOOK:
            raise Damage("its records do not begin as a workbook's do")
        self.records: list[BiffRecord] = []
        with damage_in("the workbook's own records"):
            for record in substream(stream, 0, len(stream)):
                if record.kind == RecordType.FILE_PASS:
                    raise Damage("it is encrypted, but lies in no compound file")
                self.budget.other_elements.spend(1)
                self.records.append(record)
            tabs = [_tab(record) for record in self.all(RecordType.BOUND_SHEET)]
        self._starts = [start for start, *_ in tabs]
        self._ends = dict(pairwise([*sorted(self._starts), len(stream)]))
        self.sheets = [
            Sheet(
                name,
                f"xl/sheet{number}.xml" if kind in (_WORKSHEET, _MACRO_SHEET) else "",
                SHEET_STATES[state & 3],
                is_unread_chart=kind == _CHART,
            )
            for number, (_, state, kind, name) in enumerate(tabs, 1)
        ]
        self.has_macros = bool(self.file.macros) or any(kind == _MACRO_SHEET for _, _, kind, _ in tabs)
        names = {sheet.name.lower() for sheet in self.sheets} - {""}
        if len(names) < len(tabs) or len(self._ends) < len(tabs):
            raise Damage("a sheet has no name, or the name or the place of another")
        if not tabs:
            raise Damage("it has no sheets")

    def all(self, kind: int) -> list[BiffRecord]:
        """Of the workbook as a whole, each ready to be read from its start."""
        return [BiffRecord(kind, record.data, record.breaks) for record in self.records if record.kind == kind]

    def strings(self) -> Iterator[tuple[str, bool]]:
        """The table of texts, each with whether it changes font midway."""
        for record in self.all(RecordType.SST):
            (count,) = record.fields("<4xI")
            while count and record.left:  # some programs overstate the count
                self.budget.stored_cells.spend(1)
                count -= 1
                has_runs = record.left > 2 and bool(record.data[record.position + 2] & 8)
                yield record.text(), has_runs

    def setting(self, kind: int, default: int = 0) -> int:
        return next((int.from_bytes(record.data[:2], "little") for record in self.all(kind)), default)

    def of_sheet(self, index: int) -> Iterator[BiffRecord]:
        start, stream = self._starts[index], self.file.stream
        return substream(stream, start, min(self._ends[start], len(stream)))
