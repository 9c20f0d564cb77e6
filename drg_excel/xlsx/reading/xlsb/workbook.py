"""Restate the parts of the workbook as a whole: its sheets and names, its texts, its metadata and its links."""

from collections.abc import Iterator
from itertools import pairwise

from drg_excel.xlsx.reading.binary.directory import kept_definition
from drg_excel.xlsx.reading.binary.outline import short_hash
from drg_excel.xlsx.reading.binary.stream import SHEET_STATES
from drg_excel.xlsx.reading.binary.styles import element, escaped
from drg_excel.xlsx.reading.xlsb.cells import kept_cell
from drg_excel.xlsx.reading.xlsb.formulas import XlsbDecoder, XlsbDirectory, stored_name
from drg_excel.xlsx.reading.xlsb.records import XlsbRecord, restated

_NAME, _STRING = 39, 19
_LISTS = {131: "workbook", 143: "sheets", 353: "externalReferences", 332: "metadata", 334: "metadataTypes", 52: "bk"}
_ENDS = {131: 132, 143: 144, 353: 354, 332: 333, 334: 336, 52: 53, 337: 338, 339: 340}


def workbook_markup(records: Iterator[XlsbRecord], directory: XlsbDirectory) -> Iterator[str]:
    return restated(records, lambda one: _name(one, directory) if one.kind == _NAME else _setting(one), _ENDS)


def strings_markup(records: Iterator[XlsbRecord], fonts: list[str]) -> Iterator[str]:
    yield "<sst>"
    yield from (f"<si>{_string(record, fonts)}</si>" for record in records if record.kind == _STRING)
    yield "</sst>"


def _string(record: XlsbRecord, fonts: list[str]) -> str:
    has_runs, text = record.integer(1) & 1, record.text()
    if not has_runs or max(text, default="") > "\uffff":  # a run's start counts such a character as two
        return f"<t>{escaped(text)}</t>"
    changes = dict(record.fields("<HH") for _ in range(record.integer(4)))
    return "".join(
        f"<r>{fonts[changes[start]] if start in changes else ''}<t>{escaped(text[start:end])}</t></r>"
        for start, end in pairwise(sorted({0, *changes, len(text)}))
    )


def metadata_markup(records: Iterator[XlsbRecord]) -> Iterator[str]:
    return restated(records, _metadata, _ENDS)


def link_markup(records: Iterator[XlsbRecord]) -> Iterator[str]:
    sheets: list[str] = []
    name, row = dict[str, object](), 0
    for record in records:
        match record.kind:
            case 360:  # BrtBeginSupBook, which is a DDE or OLE link unless it begins with 0
                if record.integer():
                    yield element("externalLink")
                    return
                yield f'<externalLink><externalBook id="{escaped(record.text())}">'
            case 359:  # BrtSupTabs
                sheets = [record.text() for _ in range(record.integer(4))]
                yield element("sheetNames", "".join(element("sheetName", val=sheet) for sheet in sheets))
            case 577:  # BrtSupNameStart
                name = {"name": record.text()}
            case 585:  # BrtSupNameFmla
                name["refersTo"] = kept_definition(record, sheets) if record.integer(4) in (9, 13) else ""
            case 586 if sheet := record.fields("<2xI")[0]:  # BrtSupNameBits
                name["sheetId"] = sheet - 1
            case 587:  # BrtSupNameEnd
                yield element("definedNames", element("definedName", "", **name))
            case 363:  # BrtExternTableStart
                yield f'<sheetDataSet><sheetData sheetId="{record.integer(4)}">'
                row = -1
            case 366:  # BrtExternRowHdr
                yield "</row>" if row >= 0 else ""
                row = record.integer(4)
                yield f'<row r="{row + 1}">'
            case 368 | 369 | 370 | 371:
                yield kept_cell(record, row)
            case 364:  # BrtExternTableEnd
                yield ("</row>" if row >= 0 else "") + "</sheetData></sheetDataSet>"
            case 588:  # BrtEndSupBook
                yield "</externalBook></externalLink>"


def _name(record: XlsbRecord, directory: XlsbDirectory) -> str:
    stored = stored_name(record)
    if not stored.is_defined:
        return ""
    text = XlsbDecoder(directory, stored.sheet, None, True).decode(stored.tokens, stored.extra).text
    facts = {"name": stored.name, "hidden": int(stored.is_hidden), "comment": record.text()}
    sheet = "" if stored.sheet is None else stored.sheet
    return element("definedNames", element("definedName", escaped(text), localSheetId=sheet, **facts))


def _setting(record: XlsbRecord) -> str:
    match record.kind:
        case 128:  # BrtFileVersion
            program, _, _, build = record.skip(16).text(), record.text(), record.text(), record.text()
            return element("fileVersion", appName=program, rupBuild=build)
        case 153:  # BrtWbProp
            return element("workbookPr", date1904=record.integer(4) & 1)
        case 156:  # BrtBundleSh
            state = SHEET_STATES[record.fields("<I4x")[0] & 3]
            return element("sheet", state=state, id=record.text(), name=record.text())
        case 157:  # BrtCalcProp
            engine, mode, sweeps, delta, flags = record.fields("<IIId4xB")
            marks = {"fullCalcOnLoad": flags & 1, "iterate": flags >> 2 & 1, "fullPrecision": flags >> 3 & 1}
            timing = "auto" if mode else "manual"
            return element(
                "calcPr", "", calcId=engine, calcMode=timing, iterateCount=sweeps, iterateDelta=delta, **marks
            )
        case 355:  # BrtSupBookSrc
            return element("externalReference", id=record.text())
        case 534 | 677:  # BrtBookProtection, and its Iso twin
            password, flags = record.fields("<H2xH" if record.kind == 534 else "<I4xH")
            stored = short_hash(password) if record.kind == 534 else record.password_hash()
            return element("workbookProtection", lockStructure=flags & 1, lockWindows=flags >> 1 & 1, password=stored)
        case 548:  # BrtFileSharing
            return element("fileSharing", password=short_hash(*record.fields("<2xH")))
        case 676:  # BrtFileSharingIso
            record.skip(6).text()
            return element("fileSharing", password=record.password_hash())
    return element(_LISTS[record.kind]) if record.kind in _LISTS else ""


def _metadata(record: XlsbRecord) -> str:
    match record.kind:
        case 335:  # BrtMdtinfo
            return element("metadataType", name=record.skip(8).text())
        case 339:  # BrtBeginEsfmd
            return element("futureMetadata", name=record.skip(4).text())
        case 337:  # BrtBeginEsmdb
            return element("cellMetadata" if record.skip(4).integer(4) else "valueMetadata")
        case 51:  # BrtMdb
            pairs = (element("rc", t=record.integer(4), v=record.integer(4)) for _ in range(record.integer(4)))
            return element("bk", "".join(pairs))
        case 4097:  # the properties of a dynamic array
            return element("extLst", element("ext", element("dynamicArrayProperties", fDynamic=record.integer(1) & 1)))
        case 5003:  # the number of a rich value
            return element("extLst", element("ext", element("rvb", i=record.skip(4).integer(4))))
    return element(_LISTS[record.kind]) if record.kind in _LISTS else ""
