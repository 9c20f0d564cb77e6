"""Small workbooks for tests, written as XML so that every digit and every saved value is as the test says."""

import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import drg_excel
from drg_excel.addresses import parse_cell
from drg_excel.values import ExcelError

SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
RELATIONS = f"{SCHEMAS}/officeDocument/2006/relationships"
SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
METADATA = (
    f'<metadata {MAIN} xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" cellMeta="1"/></metadataTypes>'
    '<futureMetadata name="XLDAPR" count="1"><bk><extLst><ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    '<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    '<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)
APPLICATION = (
    f'<Properties xmlns="{SCHEMAS}/officeDocument/2006/extended-properties">'
    "<Application>Microsoft Excel</Application><AppVersion>16.0300</AppVersion></Properties>"
)
_HIDDEN = ' hidden="1"'


class Formula(NamedTuple):
    """A formula with a saved result, or an array formula: kind is "plain", "dynamic", "fixed" or "table".

    A data table's text is the attributes of its <f>.
    """

    text: str
    saved: object = None
    kind: str = "plain"
    extent: str = ""


def dynamic(text, saved=None, extent=""):
    return Formula(text, saved, "dynamic", extent)


def _typed(value):
    if value is None:
        return "", ""
    if isinstance(value, bool):
        return ' t="b"', f"<v>{int(value)}</v>"
    if isinstance(value, ExcelError):
        return ' t="e"', f"<v>{value}</v>"
    if isinstance(value, str):
        return ' t="str"', f'<v xml:space="preserve">{escape(value)}</v>'
    return "", f"<v>{value!r}</v>"


def _cell(address, content):
    if isinstance(content, str) and content.startswith("="):
        content = Formula(content)
    if isinstance(content, str):
        return f'<c r="{address}" t="inlineStr"><is><t xml:space="preserve">{escape(content)}</t></is></c>'
    if not isinstance(content, Formula):
        kind, value = _typed(content)
        return f'<c r="{address}"{kind}>{value}</c>'
    kind, value = _typed(content.saved)
    if content.kind == "table":
        return f'<c r="{address}"{kind}><f t="dataTable" ref="{content.extent}" {content.text}/>{value}</c>'
    spills = ' cm="1"' if content.kind == "dynamic" else ""
    array = "" if content.kind == "plain" else f' t="array" ref="{content.extent or address}"'
    return f'<c r="{address}"{kind}{spills}><f{array}>{escape(content.text.removeprefix("="))}</f>{value}</c>'


def _sheet(cells, extra, hidden):
    rows = defaultdict(list)
    for address in sorted(cells, key=parse_cell):
        rows[parse_cell(address)[0]].append(_cell(address, cells[address]))
    body = "".join(f'<row r="{row}"{_HIDDEN * (row in hidden)}>{"".join(cells)}</row>' for row, cells in rows.items())
    return f"<worksheet {MAIN}><sheetData>{body}</sheetData>{extra}</worksheet>"


def _relations(*targets):
    links = (
        f'<Relationship Id="r{n}" Type="{RELATIONS}/{kind}" Target="{to}"/>' for n, (kind, to) in enumerate(targets)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


def _link(kept):
    """Of the sheet Data of Factors.xlsx, whose cell A1 is named Factor."""
    rows = "".join(f'<row r="{cell[1:]}"><cell r="{cell}"><v>{value}</v></cell></row>' for cell, value in kept.items())
    return (
        f'<externalLink {MAIN} xmlns:r="{RELATIONS}"><externalBook r:id="r0">'
        '<sheetNames><sheetName val="Data"/></sheetNames>'
        '<definedNames><definedName name="Factor" refersTo="=Data!$A$1"/></definedNames>'
        f'<sheetDataSet><sheetData sheetId="0">{rows}</sheetData></sheetDataSet></externalBook></externalLink>'
    )


def write_workbook(
    path, cells, names=None, *, calculation="", properties="", sheet_xml="", hidden=(), table="", link=None, saved_at=""
):
    """Write a file that passes for one of Excel's.

    cells: {"A1": 2.5, "B1": "=A1*2", "Other sheet!A1": Formula("=1+1", saved=2)}; the first sheet is Sheet1.
    names: {"Rate": "Sheet1!$A$1", "Sheet1!Local": "1"}. calculation, properties: attributes of calcPr, workbookPr.
    sheet_xml: goes after the first sheet's data. hidden: its hidden rows. table: the range of its table Readings, whose
    one column is x. link: the numbers kept of the workbook [1], by address. saved_at: the file's stamp.
    """
    sheets = {"Sheet1": {}}
    for key, content in cells.items():
        sheet, _, address = key.rpartition("!")
        sheets.setdefault(sheet or "Sheet1", {})[address] = content
    defined = ""
    for key, text in (names or {}).items():
        sheet, _, name = key.rpartition("!")
        scope = f' localSheetId="{list(sheets).index(sheet)}"' if sheet else ""
        defined += f'<definedName name="{name}"{scope}>{escape(text.removeprefix("="))}</definedName>'
    tabs = "".join(f'<sheet name={quoteattr(name)} sheetId="{n + 1}" r:id="r{n}"/>' for n, name in enumerate(sheets))
    sheet_parts = [f"worksheets/sheet{n + 1}.xml" for n in range(len(sheets))]
    types = {"workbook.xml": "sheet.main", "metadata.xml": "sheetMetadata", **dict.fromkeys(sheet_parts, "worksheet")}
    overrides = "".join(f'<Override PartName="/xl/{p}" ContentType="{SPREADSHEET}.{t}+xml"/>' for p, t in types.items())
    with zipfile.ZipFile(path, "w") as package:
        package.writestr(
            "[Content_Types].xml",
            f'<Types xmlns="{SCHEMAS}/package/2006/content-types">'
            '<Default Extension="xml" ContentType="application/xml"/>'
            f'<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f"{overrides}</Types>",
        )
        package.writestr(
            "_rels/.rels",
            _relations(("officeDocument", "xl/workbook.xml"), ("extended-properties", "docProps/app.xml")),
        )
        package.writestr("docProps/app.xml", APPLICATION)
        package.writestr(
            "xl/workbook.xml",
            f'<workbook {MAIN} xmlns:r="{RELATIONS}"><fileVersion appName="xl" lastEdited="7" rupBuild="28000"/>'
            f"<workbookPr {properties}/><sheets>{tabs}</sheets>"
            + '<externalReferences><externalReference r:id="link"/></externalReferences>' * (link is not None)
            + (f"<definedNames>{defined}</definedNames>" if defined else "")
            + f'<calcPr calcId="191029" {calculation}/></workbook>',
        )
        links = [("worksheet", part) for part in sheet_parts]
        links.append(("sheetMetadata", "metadata.xml"))
        relations = _relations(*links, *[("externalLink", "link.xml")] * (link is not None))
        package.writestr("xl/_rels/workbook.xml.rels", relations.replace(f'"r{len(links)}"', '"link"'))
        if link is not None:
            package.writestr("xl/link.xml", _link(link))
            target = _relations(("externalLinkPath", "file:///C:/Lab/Factors.xlsx"))
            package.writestr("xl/_rels/link.xml.rels", target.replace("Target=", 'TargetMode="External" Target='))
        if table:
            package.writestr("xl/worksheets/_rels/sheet1.xml.rels", _relations(("table", "../table.xml")))
            columns = '<tableColumns><tableColumn id="1" name="x"/></tableColumns>'
            package.writestr("xl/table.xml", f'<table {MAIN} displayName="Readings" ref="{table}">{columns}</table>')
        if saved_at:
            package.writestr("docProps/core.xml", f"<coreProperties><modified>{saved_at}</modified></coreProperties>")
        package.writestr("xl/metadata.xml", METADATA)
        for index, (part, members) in enumerate(zip(sheet_parts, sheets.values(), strict=True)):
            package.writestr(f"xl/{part}", _sheet(members, "" if index else sheet_xml, () if index else hidden))
    return path


def load_cells(cells, names=None, *, locale=None, allow=(), **options):
    with tempfile.TemporaryDirectory() as folder:
        return drg_excel.load(
            write_workbook(Path(folder) / "book.xlsx", cells, names, **options), locale=locale, allow=allow
        )


def evaluate(formula, cells=None, names=None, *, digits=None, **options):
    """What the formula gives when typed into Excel 365: a value, or a list of rows if it spills."""
    book = load_cells({**(cells or {}), "AZ1": dynamic(formula)}, names, **options)
    result = book.calculate(digits=digits)
    values = result["Sheet1!AZ1#"]
    return values if isinstance(values, list) and len(values) * len(values[0]) > 1 else result["Sheet1!AZ1"]


def write_budget(path, *, last_row=5):
    """Four terms, the largest last, and U at k = 2. A lower `last_row` leaves terms out of the sum."""
    terms = [("Resolution", 0.003, 1), ("Repeatability", 0.005, 1), ("Drift", 0.01, 1), ("Reference", 0.0398, 2)]
    cells = dict(zip(("A1", "B1", "C1", "D1", "E1"), ("Source", "Value", "Distribution", "Divisor", "u"), strict=True))
    for row, (name, value, divisor) in enumerate(terms, start=2):
        entries = name, value, "normal", divisor, Formula(f"=B{row}/D{row}", value / divisor)
        cells |= {f"{column}{row}": entry for column, entry in zip("ABCDE", entries, strict=True)}
    combined = sum((value / divisor) ** 2 for _, value, divisor in terms[: last_row - 1]) ** 0.5
    cells |= {"A7": "Combined", "B7": Formula(f"=SQRT(SUMSQ(E2:E{last_row}))", combined)}
    cells |= {"A8": "Expanded uncertainty U", "B8": Formula("=2*B7", 2 * combined), "A9": "Required", "B9": 0.05}
    cells |= {"A10": "Decision", "B10": Formula('=IF(B8<=B9,"PASS","FAIL")', "PASS")}
    return write_workbook(path, cells, {"Required": "Sheet1!$B$9"}, sheet_xml='<sheetProtection sheet="1"/>')
