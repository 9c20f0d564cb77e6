"""Mark a file as calculated by this program, for `provenance` to find."""

from drg_excel.version import __version__
from drg_excel.xlsx.reading.provenance import OUR_NAME
from drg_excel.xlsx.writing.draft import Draft
from drg_excel.xlsx.writing.editing import element_markup

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006"
_STRICT_OFFICE = "http://purl.oclc.org/ooxml/officeDocument"
_USER_DEFINED = "{D5CDD505-2E9C-101B-9397-08002B2CF9AE}"


def sign(draft: Draft) -> None:
    _name_application(draft)
    _leave_custom_property(draft)


def _name_application(draft: Draft) -> None:
    """Name this program as the one that saved the file. The next one to save it puts its own name there."""
    part = draft.original.properties_part()
    _ensure_properties(draft, part, "extended")
    with draft.edit(part) as editor:
        for field in (*editor.root.all("Application"), *editor.root.all("AppVersion")):
            editor.replace(field, "")
        name = element_markup(f"{editor.root.prefix}Application", {}, f"{OUR_NAME} {__version__}")
        editor.insert_in_order(editor.root, (), name)


def _leave_custom_property(draft: Draft) -> None:
    """Add a property that other programs keep, as they may keep our results."""
    part = draft.original.custom_properties_part()
    _ensure_properties(draft, part, "custom")
    with draft.edit(part) as editor:
        entries = editor.root.all("property")
        if any(entry.get("name") == OUR_NAME for entry in entries):
            return
        number = max([1, *(entry.integer("pid", 1) for entry in entries)]) + 1
        types = {"xmlns:vt": f"{_STRICT_OFFICE if _is_strict(draft) else _OFFICE}/docPropsVTypes"}
        value = element_markup("vt:lpwstr", types, "has saved results in this file")
        attributes = {"fmtid": _USER_DEFINED, "pid": str(number), "name": OUR_NAME}
        entry = element_markup(f"{editor.root.prefix}property", attributes, value)
        editor.insert_in_order(editor.root, ("property",), entry)


def _ensure_properties(draft: Draft, part: str, kind: str) -> None:
    if part not in draft:
        base, name = (_STRICT_OFFICE, f"{kind}Properties") if _is_strict(draft) else (_OFFICE, f"{kind}-properties")
        content_type = f"application/vnd.openxmlformats-officedocument.{kind}-properties+xml"
        draft.add(part, f'<Properties xmlns="{base}/{name}"/>', content_type, "", f"{base}/relationships/{name}")


def _is_strict(draft: Draft) -> bool:
    return "_rels/.rels" in draft and _STRICT_OFFICE.encode() in draft.read("_rels/.rels")
