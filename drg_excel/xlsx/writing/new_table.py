"""Stream a table into a new .xlsx file. openpyxl would round its numbers to 16 digits."""

import itertools
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from drg_excel import limits
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, column_letters
from drg_excel.errors import InputError
from drg_excel.values import ERROR_CODES, ExcelError
from drg_excel.version import __version__
from drg_excel.wording import as_text
from drg_excel.xlsx.reading.provenance import OUR_NAME
from drg_excel.xlsx.writing.editing import DECLARATION, encode, escape_text

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_OFFICE_TYPE = "application/vnd.openxmlformats-officedocument"
_TYPE = f"{_OFFICE_TYPE}.spreadsheetml"
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
    'state="frozen"/></sheetView></sheetViews>'
)
_STYLES = (
    f'<styleSheet {_MAIN}><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
    '<cellXfs count="2"><xf xfId="0"/><xf xfId="0" fontId="1" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_CELLS_ON_A_SHEET = 20_000_000  # so that its XML stays under the 2 GB of a plain zip entry
_BOLD = ' s="1"'
# The newer errors need further parts in the file, so they are written as text.
_PLAIN_ERRORS = ERROR_CODES[:7]


def write_table(stream: BinaryIO, headings: Sequence[str], records: Iterable[Sequence[Any]]) -> None:
    """Write the table as a workbook. Rows that a sheet has no room for go on to the next."""
    if len(headings) > LAST_COLUMN:
        raise InputError(f"the results have {len(headings):,} columns, and a sheet has {LAST_COLUMN:,}. Write CSV.")
    records, sheets, room = iter(records), 0, min(LAST_ROW - 1, _CELLS_ON_A_SHEET // len(headings))
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        while (first := list(itertools.islice(records, 1))) or not sheets:
            sheets += 1
            rows = itertools.chain(first, itertools.islice(records, room - 1))
            with package.open(f"xl/worksheets/sheet{sheets}.xml", "w") as part:
                for markup in _sheet(headings, rows):
                    part.write(encode(markup))
        for name, markup in _other_parts(range(1, sheets + 1)).items():
            package.writestr(name, DECLARATION + markup)


def _sheet(headings: Sequence[str], records: Iterable[Sequence[Any]]) -> Iterator[str]:
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{max(len(heading) + 2, 14)}" customWidth="1"/>'
        for column, heading in enumerate(headings, 1)
    )
    yield f"{DECLARATION}<worksheet {_MAIN}>{_FROZEN_HEADER}<cols>{widths}</cols><sheetData>"
    yield _row(1, headings, _BOLD)
    yield from (_row(number, record) for number, record in enumerate(records, 2))
    yield "</sheetData></worksheet>"


def _row(number: int, values: Sequence[Any], style: str = "") -> str:
    cells = [
        f'<c r="{column_letters(column)}{number}"{style}{_content(value)}</c>'
        for column, value in enumerate(values, 1)
        if value is not None
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'


def _content(value: Any) -> str:
    if isinstance(value, float):
        return f"><v>{value!r}</v>"
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, ExcelError) and not value.unsupported and value.code in _PLAIN_ERRORS:
        return f' t="e"><v>{value.code}</v>'
    text = escape_text(as_text(value)[: limits.TEXT_CHARACTERS])
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _other_parts(sheets: range) -> dict[str, str]:
    sheet_parts = [f"worksheets/sheet{number}.xml" for number in sheets]
    types = {"workbook.xml": "sheet.main", "styles.xml": "styles", **dict.fromkeys(sheet_parts, "worksheet")}
    overrides = (f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>' for part, kind in types.items())
    tabs = (f'<sheet name="Results{f" {n}" if n > 1 else ""}" sheetId="{n}" r:id="rId{n}"/>' for n in sheets)
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}'
            f'<Override PartName="/docProps/app.xml" ContentType="{_OFFICE_TYPE}.extended-properties+xml"/></Types>'
        ),
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument", "docProps/app.xml": "extended-properties"}),
        "docProps/app.xml": (
            f'<Properties xmlns="{_SCHEMAS}/officeDocument/2006/extended-properties">'
            f"<Application>{OUR_NAME} {__version__}</Application></Properties>"
        ),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{"".join(tabs)}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relationships(
            dict.fromkeys(sheet_parts, "worksheet") | {"styles.xml": "styles"}
        ),
        "xl/styles.xml": _STYLES,
    }


def _relationships(kinds: dict[str, str]) -> str:
    links = (
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (target, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'
