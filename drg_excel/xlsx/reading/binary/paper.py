"""Restate the page setup of an .xls sheet as the XML of an .xlsx file."""

from collections.abc import Mapping

from drg_excel.xlsx.reading.binary.records import BiffRecord, RecordType
from drg_excel.xlsx.reading.binary.styles import element, escaped

# By the numbers of their records.
_MARGINS = {0x26: "left", 0x27: "right", 0x28: "top", 0x29: "bottom"}
_TEXTS = {0x14: "oddHeader", 0x15: "oddFooter"}
_BREAKS = {0x1A: "colBreaks", 0x1B: "rowBreaks"}
_CENTRED, _SETUP = 0x83, 0xA1
_PORTRAIT, _NO_PRINTER = 0x02, 0x04


def page_setup(records: Mapping[int, BiffRecord]) -> str:
    """The records are the sheet's last of each kind."""
    parts, margins, texts = [], {}, ""
    for kind, record in records.items():
        if kind in _MARGINS:
            (margins[_MARGINS[kind]],) = record.fields("<d")
        elif kind in _TEXTS and record.left:
            texts += element(_TEXTS[kind], escaped(record.text()))
        elif kind in _BREAKS:
            breaks = (element("brk", id=record.fields("<H4x")[0]) for _ in range(record.integer()))
            parts.append(element(_BREAKS[kind], "".join(breaks)))
        elif kind == _CENTRED:
            parts.append(element("printOptions", horizontalCentered=record.integer()))
        elif kind == RecordType.WS_BOOL:
            parts.append(element("sheetPr", element("pageSetUpPr", fitToPage=record.integer() >> 8 & 1)))
        elif kind == _SETUP:
            scale, across, down, flags = record.fields("<2xH2x3H")
            way = "portrait" if flags & _PORTRAIT else "landscape"
            chosen = {} if flags & _NO_PRINTER else {"scale": scale, "orientation": way}
            parts.append(element("pageSetup", "", fitToWidth=across, fitToHeight=down, **chosen))
    return "".join(parts) + element("pageMargins", "", **margins) + element("headerFooter", texts)
