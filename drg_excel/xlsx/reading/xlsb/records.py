"""The records that a binary part consists of. Their numbers and layouts are those of [MS-XLSB]."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.xlsx.reading.binary.records import BiffRecord

_ABSENT = 0xFFFFFFFF


class XlsbRecord(BiffRecord):
    __slots__ = ()

    def text(self, count_size: int = 4) -> str:
        count = self.integer(count_size)
        return "" if count == _ABSENT else self.take(2 * count).decode("utf-16-le", "replace")

    def block(self) -> bytes:
        """Read bytes that follow their count."""
        return self.take(self.integer(4))

    def password_hash(self) -> str:
        return b64encode(self.block()).decode()

    def area(self) -> Area:
        top, bottom, left, right = self.fields("<4I")
        if not (top <= bottom < LAST_ROW and left <= right < LAST_COLUMN):
            raise ValueError("a range lies outside the sheet")
        return Area(0, top + 1, left + 1, bottom + 1, right + 1)

    def area_list(self) -> list[Area]:
        return [self.area() for _ in range(self.integer(4))]

    def skip(self, size: int) -> "XlsbRecord":
        self.take(size)
        return self


def records_in(data: bytes) -> Iterator[XlsbRecord]:
    """A record's number and size are stored seven bits to a byte."""
    position, end = 0, len(data)
    while position < end:
        kind = data[position]
        if kind & 0x80:
            position += 1
            kind = kind & 0x7F | data[position] << 7
        size = 0
        for shift in (0, 7, 14, 21):
            position += 1
            size |= (data[position] & 0x7F) << shift
            if data[position] < 0x80:
                break
        position += 1 + size
        if position > end:
            raise ValueError("it is cut short")
        yield XlsbRecord(kind, data[position - size : position])


def restated(
    records: Iterable[XlsbRecord], markup: Callable[[XlsbRecord], str], ends: Mapping[int, int]
) -> Iterator[str]:
    """The XML of the records. The element of one in `ends` stays open, up to the record of the number given there."""
    waiting: list[tuple[int, str]] = []
    for record in records:
        if waiting and record.kind == waiting[-1][0]:
            yield waiting.pop()[1]
        elif record.kind in ends:
            start, mark, name = markup(record).rpartition("</")
            waiting.append((ends[record.kind], mark + name))
            yield start
        else:
            yield markup(record)
    if waiting:
        raise ValueError("its end is missing")
