"""Store #SPILL!, #CALC! and the other newer errors as Excel does: #VALUE! in the cell, and the code in rich data."""

import posixpath
from collections.abc import Mapping
from typing import NamedTuple

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.values import ERROR_CODES, SPILL, VALUE
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.metadata import read_metadata
from drg_excel.xlsx.container.package import related
from drg_excel.xlsx.writing.draft import Draft
from drg_excel.xlsx.writing.editing import Editor, element_markup

_CLASSIC, _NEWER = ERROR_CODES[:7], ERROR_CODES[8:]
_RICH_DATA = "http://schemas.microsoft.com/office/spreadsheetml/2017/richdata"
_RICH_LINK = "http://schemas.microsoft.com/office/2017/06/relationships/"
_BEHAVIOURS = (
    *("copy", "pasteAll", "pasteValues", "merge", "splitFirst"),
    *("rowColShift", "clearFormats", "clearComments", "assign", "coerce"),
)
_RESERVED_KEYS = (
    *("DisplayString", "Flags", "Format", "SubLabel", "Attribution"),
    *("Icon", "Display", "CanonicalPropertyNames", "ClassificationId"),
)
_METADATA_ORDER = ("metadataTypes", "metadataStrings", "mdxMetadata", "futureMetadata", "cellMetadata", "valueMetadata")


class _PartKind(NamedTuple):
    usual_name: str
    empty_root: str
    content_type: str
    link_type: str


_STRUCTURES = _PartKind(
    "richData/rdrichvaluestructure.xml",
    f'<rvStructures xmlns="{_RICH_DATA}"/>',
    "application/vnd.ms-excel.rdrichvaluestructure+xml",
    f"{_RICH_LINK}rdRichValueStructure",
)
_VALUES = _PartKind(
    "richData/rdrichvalue.xml",
    f'<rvData xmlns="{_RICH_DATA}"/>',
    "application/vnd.ms-excel.rdrichvalue+xml",
    f"{_RICH_LINK}rdRichValue",
)
_VALUE_TYPES = _PartKind(
    "richData/rdRichValueTypes.xml",
    f'<rvTypesInfo xmlns="{_RICH_DATA}2"><global><keyFlags><key name="_Self"><flag name="ExcludeFromFile" value="1"/>'
    '<flag name="ExcludeFromCalcComparison" value="1"/></key>'
    + "".join(f'<key name="_{key}"><flag name="ExcludeFromCalcComparison" value="1"/></key>' for key in _RESERVED_KEYS)
    + "</keyFlags></global></rvTypesInfo>",
    "application/vnd.ms-excel.rdrichvaluetypes+xml",
    f"{_RICH_LINK}rdRichValueTypes",
)
_METADATA = _PartKind(
    "metadata.xml",
    '<metadata xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>',
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sheetMetadata",
)


def stored_code(code: str) -> str:
    return code if code in _CLASSIC else VALUE


def declare_rich_errors(
    draft: Draft, workbook: str, codes: Mapping[Cell, str], blocked: Mapping[Cell, Area]
) -> dict[Cell, str]:
    """The `vm` attribute for each of the cells whose error needs one. Those that the file lacks are added to it."""
    errors = {cell: _fields(code, blocked.get(cell)) for cell, code in codes.items() if code in _NEWER}
    existing = read_metadata(draft.original, draft.original.relationships(workbook)).errors
    indices = {_fields(code, None): index for index, code in reversed(existing.items())}
    missing = sorted(set(errors.values()) - indices.keys())
    if missing:
        structures, values, metadata = (_ensure(draft, workbook, kind) for kind in (_STRUCTURES, _VALUES, _METADATA))
        _ensure(draft, workbook, _VALUE_TYPES)
        with draft.edit(structures) as editor:
            prefix, shapes = editor.root.prefix, sorted({tuple(dict(fields)) for fields in missing})
            keys = ("".join(f'<{prefix}k n="{key}" t="i"/>' for key in shape) for shape in shapes)
            first = _extend(editor, editor.root, "s", [f'<{prefix}s t="_error">{one}</{prefix}s>' for one in keys])
        with draft.edit(values) as editor:
            prefix, items = editor.root.prefix, []
            for fields in missing:
                numbers = "".join(f"<{prefix}v>{number}</{prefix}v>" for _, number in fields)
                items.append(f'<{prefix}rv s="{first + shapes.index(tuple(dict(fields)))}">{numbers}</{prefix}rv>')
            first_value = _extend(editor, editor.root, "rv", items)
        first_index = _add_metadata(draft, metadata, range(first_value, first_value + len(missing)))
        indices |= {fields: str(index) for index, fields in enumerate(missing, first_index)}
    return {cell: indices[fields] for cell, fields in errors.items()}


def _fields(code: str, wanted: Area | None) -> tuple[tuple[str, int], ...]:
    """Return the fields that store an error. With a blocked spill, Excel stores how far it would reach."""
    kind = "errorType", ERROR_CODES.index(code)
    if code != SPILL or wanted is None or wanted.bottom > LAST_ROW or wanted.right > LAST_COLUMN:
        return kind, ("subType", 0)
    return ("colOffset", wanted.width - 1), kind, ("rwOffset", wanted.height - 1), ("subType", 1)


def _ensure(draft: Draft, workbook: str, kind: _PartKind) -> str:
    part = related(draft.original.relationships(workbook), kind.link_type.rpartition("/")[2])
    if part is None or part not in draft:
        part = part or posixpath.join(posixpath.dirname(workbook), kind.usual_name)
        draft.add(part, kind.empty_root, kind.content_type, workbook, kind.link_type)
    return part


def _add_metadata(draft: Draft, part: str, rich_values: range) -> int:
    """Point a new `vm` index at each of the rich values, and return the first."""
    for section, name in (("metadataTypes", ""), ("futureMetadata", "XLRICHVALUE"), ("valueMetadata", "")):
        with draft.edit(part) as editor:
            _ensure_section(editor, section, name)
    with draft.edit(part) as editor:
        prefix, types = editor.root.prefix, editor.root.first("metadataTypes")
        names = [kind.get("name") for kind in types.all("metadataType")]
        if "XLRICHVALUE" not in names:
            attributes = {"name": "XLRICHVALUE", "minSupportedVersion": "120000"} | dict.fromkeys(_BEHAVIOURS, "1")
            _extend(editor, types, "metadataType", [element_markup(f"{prefix}metadataType", attributes)])
            names.append("XLRICHVALUE")
        block = (
            '<{0}bk><{0}extLst><{0}ext uri="{{3e2802c4-a4d2-4d8b-9148-e3be6c30e623}}">'
            '<xlrd:rvb xmlns:xlrd="{1}" i="{2}"/></{0}ext></{0}extLst></{0}bk>'
        )
        future = _section(editor.root, "futureMetadata", "XLRICHVALUE")
        first = _extend(editor, future, "bk", [block.format(prefix, _RICH_DATA, value) for value in rich_values])
        record = '<{0}bk><{0}rc t="{1}" v="{2}"/></{0}bk>'
        records = [record.format(prefix, names.index("XLRICHVALUE") + 1, first + n) for n in range(len(rich_values))]
        return _extend(editor, editor.root.first("valueMetadata"), "bk", records) + 1


def _section(root: Element, section: str, name: str) -> Element:
    return next((child for child in root.all(section) if child.get("name") == name), Element())


def _ensure_section(editor: Editor, section: str, name: str) -> None:
    if _section(editor.root, section, name).name:
        return
    markup = element_markup(editor.root.prefix + section, {"name": name} if name else {})
    predecessors = _METADATA_ORDER[: _METADATA_ORDER.index(section) + 1]
    editor.insert_in_order(editor.root, predecessors, markup)


def _extend(editor: Editor, parent: Element, item_name: str, items: list[str]) -> int:
    """Add to a counted list, and return the position of the first new item."""
    before = len(parent.all(item_name))
    editor.set_attribute(parent, "count", str(before + len(items)))
    editor.insert_in_order(parent, (item_name,), "".join(items))
    return before
