"""Restate a sheet or a table: what it declares besides its cells."""

from collections.abc import Iterator

from drg_excel.addresses import Area
from drg_excel.xlsx.reading.binary.outline import ACTIONS, not_shown, short_hash
from drg_excel.xlsx.reading.binary.styles import element, escaped
from drg_excel.xlsx.reading.binary.validation import VALIDATION_KINDS, VALIDATION_OPERATORS, VALIDATION_STYLES
from drg_excel.xlsx.reading.xlsb.cells import SheetData
from drg_excel.xlsx.reading.xlsb.formulas import XlsbDecoder, XlsbDirectory
from drg_excel.xlsx.reading.xlsb.records import XlsbRecord, restated

_ENDS = {133: 134, 137: 138, 161: 162, 163: 164, 177: 178, 343: 344, 345: 346, 390: 391, 392: 393, 394: 395, 422: 425}
_BARE = {
    133: "sheetViews",
    177: "mergeCells",
    345: "tableColumns",
    390: "cols",
    392: "rowBreaks",
    394: "colBreaks",
    422: "customSheetViews",
    163: "filterColumn",
    **dict.fromkeys((165, 168, 169, 170, 171, 172), "filters"),
}
_NOT_SHOWN = {461: "conditional formats", 1046: "conditional formats", 1058: "sparklines"}
_CELLS, _RANGE_PASSWORD, _RANGE_HASH = 145, 536, 680  # the last is followed by the second, with no password
_MARGINS = ("left", "right", "top", "bottom", "header", "footer")
_HEADERS = ("oddHeader", "oddFooter", "evenHeader", "evenFooter", "firstHeader", "firstFooter")


def sheet_markup(records: Iterator[XlsbRecord], directory: XlsbDirectory, index: int) -> Iterator[str]:
    others: list[XlsbRecord] = []
    yield "<worksheet><sheetData>"
    for record in records:
        if record.kind == _CELLS:
            yield from SheetData(directory, index).markup(records)
        elif record.kind != _RANGE_PASSWORD or [one.kind for one in others[-1:]] != [_RANGE_HASH]:
            directory.budget.other_elements.spend(1)
            others.append(record)
    yield "</sheetData>"
    yield from restated(others, lambda one: _validation(one, directory, index) or _feature(one), _ENDS)
    yield "</worksheet>"


def table_markup(records: Iterator[XlsbRecord]) -> Iterator[str]:
    return restated(records, _feature, _ENDS)


def _feature(record: XlsbRecord) -> str:
    """A record with a modern hash of a password comes before its twin with the old one, and so is the one found."""
    match record.kind:
        case 147:  # BrtWsProp
            flags = record.integer(3)
            fit = element("pageSetUpPr", fitToPage=flags >> 8 & 1)
            return element("sheetPr", fit, transitionEvaluation=flags >> 14 & 1, filterMode=flags >> 16 & 1)
        case 137:  # BrtBeginWsView
            flags = record.integer()
            return element("sheetView", showGridLines=flags >> 2 & 1, showZeros=flags >> 4 & 1)
        case 151:  # BrtPane
            columns, rows, flags = record.fields("<dd12xB")
            return element("pane", state="frozen", xSplit=f"{columns:.0f}", ySplit=f"{rows:.0f}") if flags & 3 else ""
        case 485:  # BrtWsFmtInfo
            width, characters, height = record.fields("<iHH")
            own = {"defaultColWidth": width / 256} if width >= 0 else {}
            return element("sheetFormatPr", "", baseColWidth=characters, defaultRowHeight=height / 20, **own)
        case 60:  # BrtColInfo
            left, right, width, style, flags = record.fields("<4IH")
            sized = {"width": width / 256, "hidden": flags & 1, "customWidth": flags >> 1 & 1}
            return element("col", "", min=left + 1, max=right + 1, style=style, **sized)
        case 161 | 176:  # BrtBeginAFilter, BrtMergeCell
            return element("autoFilter" if record.kind == 161 else "mergeCell", ref=record.area().a1)
        case 343:  # BrtBeginList
            area, (number, headers, totals), name = record.area(), record.fields("<4x3I32x"), record.text()
            counts = {"headerRowCount": headers, "totalsRowCount": totals}
            return element("table", "", id=number, ref=area.a1, displayName=record.text() or name, **counts)
        case 347:  # BrtBeginListCol
            name = record.skip(24).text()
            return element("tableColumn", name=record.text() or name)
        case 535 | 678:  # BrtSheetProtection, and its Iso twin
            password, is_on, *allowed = record.fields("<H16I" if record.kind == 535 else "<17I")
            forbidden = {action: int(not may) for action, may in zip(ACTIONS, allowed, strict=True)}
            stored = short_hash(password) if record.kind == 535 else record.password_hash()
            return element("sheetProtection", "", sheet=is_on, password=stored, **forbidden)
        case 669:  # BrtCsProtection
            return element("sheetProtection", password=short_hash(record.integer()), content=record.integer(4))
        case 536 | 680:  # BrtRangeProtection, and its Iso twin
            password, areas, name = record.integer(2 if record.kind == 536 else 4), record.area_list(), record.text()
            record.block()  # who may edit it
            stored = short_hash(password) if record.kind == 536 else record.password_hash()
            return element("protectedRange", name=name, sqref=_listed(areas), password=stored)
        case 550:  # BrtDrawing
            return element("drawing", id=record.text())
    return _page_setup(record)


def _page_setup(record: XlsbRecord) -> str:
    match record.kind:
        case 476:  # BrtMargins
            return element("pageMargins", "", **dict(zip(_MARGINS, record.fields("<6d"), strict=True)))
        case 477:  # BrtPrintOptions
            flags, names = record.integer(), ("horizontalCentered", "verticalCentered", "headings", "gridLines")
            return element("printOptions", "", **{name: flags >> bit & 1 for bit, name in enumerate(names)})
        case 478:  # BrtPageSetup
            paper, scale, across, down, flags = record.fields("<II16xIIH")
            way = "landscape" if flags & 2 else "portrait"
            return element(
                "pageSetup", paperSize=paper, scale=scale, fitToWidth=across, fitToHeight=down, orientation=way
            )
        case 479:  # BrtBeginHeaderFooter
            flags, texts = record.integer(), "".join(element(name, escaped(record.text())) for name in _HEADERS)
            return element("headerFooter", texts, differentOddEven=flags & 1, differentFirst=flags >> 1 & 1)
        case 396:  # BrtBrk
            place, is_manual = record.fields("<I8xI")
            return element("brk", id=place, man=is_manual)
        case kind if kind in _NOT_SHOWN:
            return not_shown(_NOT_SHOWN[kind])
    return element(_BARE[record.kind]) if record.kind in _BARE else ""


def _validation(record: XlsbRecord, directory: XlsbDirectory, index: int) -> str:
    if record.kind == 64:  # BrtDVal
        flags, areas, texts = record.integer(4), record.area_list(), [record.text() for _ in range(4)]
        stored = [(record.block(), record.block()) for _ in range(2)]
    elif record.kind == 1053:  # BrtDVal14, which may refer to another sheet
        has_formulas = record.integer(4) & 4
        areas = [area for _ in range(record.integer(4)) for area in record.skip(4).area_list()]
        sizes = (record.fields("<4xII") for _ in range(record.integer(4) if has_formulas else 0))
        stored = [(record.take(tokens), record.take(extra)) for tokens, extra in sizes]
        flags, texts = record.integer(4), [record.text() for _ in range(4)]
    else:
        return ""
    cell = areas[0].top - 1, areas[0].left - 1
    formulas = (XlsbDecoder(directory, index, cell, True).decode(*one).text for one in stored if one[0])
    return element(
        "dataValidation",
        "".join(element(f"formula{n}", escaped(text.replace("\0", ","))) for n, text in enumerate(formulas, 1)),
        sqref=_listed(areas),
        type=VALIDATION_KINDS[flags & 15],
        errorStyle=VALIDATION_STYLES[flags >> 4 & 7],
        operator=VALIDATION_OPERATORS[flags >> 20 & 7],
        allowBlank=flags >> 8 & 1,
        showInputMessage=flags >> 18 & 1,
        showErrorMessage=flags >> 19 & 1,
        error=texts[1],
        prompt=texts[3],
    )


def _listed(areas: list[Area]) -> str:
    return " ".join(area.a1 for area in areas)
