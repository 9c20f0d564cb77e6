"""Workbooks with a VBA project, written by [MS-OVBA] and [MS-CFB]."""

import struct
import tempfile
import zipfile
from pathlib import Path

from workbooks import RELATIONS, dynamic, write_workbook

import drg_excel

_END, _NONE, _SECTOR = 0xFFFFFFFE, 0xFFFFFFFF, 512
# A shorter stream would have to be stored in the compound file's mini stream.
_PADDING = 4096


def _compressed(data):
    """Every byte is stored as it is, behind a flag that says so."""
    container = b"\x01"
    for start in range(0, len(data), 3000):
        piece = data[start : start + 3000]
        chunk = b"".join(b"\0" + piece[at : at + 8] for at in range(0, len(piece), 8))
        container += struct.pack("<H", 0xB000 | len(chunk) - 1) + chunk
    return container


def _record(kind, body=b""):
    return struct.pack("<HI", kind, len(body)) + body


def _entry(name, kind, *, right=_NONE, child=_NONE, start=_END, size=0):
    spelt = f"{name}\0".encode("utf-16-le")
    return struct.pack("<64sHBB3I36xIQ", spelt, len(spelt), kind, 1, _NONE, right, child, start, size)


def _compound(folders, streams):
    """The streams lie in the innermost of the folders."""
    sectors, table = b"", []

    def store(data):
        nonlocal sectors
        first, count = len(table), -(-len(data) // _SECTOR)
        table.extend([*range(first + 1, first + count), _END])
        sectors += data.ljust(count * _SECTOR, b"\0")
        return first

    entries = [_entry(name, 1 if n else 5, child=n + 1) for n, name in enumerate(["Root Entry", *folders])]
    for number, (name, data) in enumerate(streams.items(), start=1):
        right = len(entries) + 1 if number < len(streams) else _NONE
        entries.append(_entry(name, 2, right=right, start=store(data), size=len(data)))
    if len(folders) > 1:  # an .xls file, whose records lie beside the first folder
        entries[1] = _entry(folders[0], 1, right=len(entries), child=2)
        entries.append(_entry("Workbook", 2, start=store(bytes(_PADDING)), size=_PADDING))
    directory, count = store(b"".join(entries)), len(table) // 127 + 1
    places = [*range(len(table), len(table) + count), *[_NONE] * (109 - count)]
    table = [*table, *[0xFFFFFFFD] * count, *[_NONE] * (127 * count - len(table))]
    fields = 0x3E, 3, 0xFFFE, 9, 6, 0, count, directory, 0, _PADDING, _END, 0, _END, 0
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x9I109I", *fields, *places)
    return header + sectors + struct.pack(f"<{len(table)}I", *table)


def project(modules, *, libraries=("stdole",), compiled=b"", folders=("VBA",)):
    """modules: the source of Module1, or {name: source}, where a name that begins with Class is a class module's."""
    modules = {"Module1": modules} if isinstance(modules, str) else modules
    directory = _record(3, struct.pack("<H", 1252)) + _record(5, bytes(_PADDING)) + _record(9, bytes(4)) + bytes(2)
    directory += b"".join(_record(22, name.encode()) for name in libraries)
    streams = {}
    for name, source in modules.items():
        directory += _record(25, name.encode("cp1252")) + _record(50, name.encode("utf-16-le"))
        directory += _record(49, struct.pack("<I", _PADDING)) + _record(34 if name.startswith("Class") else 33)
        directory += _record(43)
        text = f'Attribute VB_Name = "{name}"\n{source}'.replace("\n", "\r\n")
        streams[name] = compiled.ljust(_PADDING, b"\0") + _compressed(text.encode("cp1252"))
    return _compound(folders, {"dir": _compressed(directory), **streams})


def write_macro_workbook(path, modules, cells, *, number_format=None, **options):
    """modules: as for `project`, or the project's bytes. number_format: that of every cell."""
    with zipfile.ZipFile(write_workbook(path, cells)) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    parts["xl/vbaProject.bin"] = modules if isinstance(modules, bytes) else project(modules, **options)
    links = f'<Relationship Id="v" Type="{RELATIONS}/vbaProject" Target="vbaProject.bin"/>'
    if number_format:
        links += f'<Relationship Id="s" Type="{RELATIONS}/styles" Target="styles.xml"/>'
        formats = f"<numFmts><numFmt numFmtId='170' formatCode='{number_format}'/></numFmts>"
        parts["xl/styles.xml"] = f'<styleSheet>{formats}<cellXfs><xf numFmtId="170"/></cellXfs></styleSheet>'
    relations = "xl/_rels/workbook.xml.rels"
    parts[relations] = parts[relations].replace(b"</Relationships>", f"{links}</Relationships>".encode())
    with zipfile.ZipFile(path, "w") as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return path


def load_macros(modules, cells, **options):
    with tempfile.TemporaryDirectory() as folder:
        return drg_excel.load(write_macro_workbook(Path(folder) / "book.xlsm", modules, cells, **options))


def call(modules, formula="=F()", cells=None, *, digits=None, **options):
    """What the formula gives: a value, or a list of rows if it spills."""
    result = load_macros(modules, {**(cells or {}), "Z1": dynamic(formula)}, **options).calculate(digits=digits)
    values = result["Sheet1!Z1#"]
    return values if isinstance(values, list) and len(values) * len(values[0]) > 1 else result["Sheet1!Z1"]


def function(body, parameters=""):
    """The function F. In the body, | ends a line."""
    return f"Function F({parameters})\n{body}\nEnd Function\n".replace("|", "\n")
