"""The .xlsb reader, on files that Excel saved, and on records laid out as [MS-XLSB] describes."""

import io
import random
import struct
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

import drg_excel
from drg_excel.addresses import Cell
from drg_excel.errors import Refusal
from drg_excel.formula import parse, unparse
from drg_excel.render.appearance import Appearance
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.reading.safeguards import Safeguards
from drg_excel.xlsx.reading.styles import styles_of

NAME = Path("book.xlsb")
RELATIVE = 0xC000


@pytest.fixture
def binary(samples):
    return samples / "openxlsx-data/formula_checks.xlsb"


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return stream.getvalue()


def record(kind, data=b""):
    assert len(data) < 128
    return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data


def block(data):
    return struct.pack("<I", len(data)) + data


def row(number):
    return record(0, struct.pack("<IIH7x", number, 0, 300))


def number(column, value):
    return record(5, struct.pack("<IId", column, 0, value))


def formula(column, tokens, extra=b""):
    return record(9, struct.pack("<IId2x", column, 0, 0) + block(tokens) + block(extra))


def with_sheet(path, *records):
    return packed(parts_of(path) | {"xl/worksheets/sheet1.bin": record(145) + b"".join(records) + record(146)})


def formulas(sheet):
    return {
        cell: (unparse(parse(run.text, *run.origin[1:]), *cell[1:]), run.kind, run.extent)
        for run in sheet.formulas
        for cell in run.area.cells()
    }


def test_it_gives_the_formulas_and_results_of_its_twin(binary, run):
    ours, twin = read_workbook(binary), read_workbook(binary.with_suffix(".xlsx"))
    assert sum(len(formulas(sheet)) for sheet in ours.sheets) > 80
    for one, other in zip(ours.sheets, twin.sheets, strict=True):
        assert (one.name, one.tables, formulas(one)) == (other.name, other.tables, formulas(other))
        assert [ours.saved(cell) for cell in formulas(one)] == [twin.saved(cell) for cell in formulas(one)]
    assert ours.settings == twin.settings
    verdict, twins = (run("verify", path).out.splitlines()[-1] for path in (binary, binary.with_suffix(".xlsx")))
    assert verdict == twins
    assert "58 cells agree" in verdict


def test_rules_links_and_styles_are_read(samples, run):
    path = samples / "tidyxl/examples.xlsb"
    assert run("verify", path).out.splitlines()[-1].startswith("PASSED: 28 cells agree")
    contents = read_workbook(path)
    assert [area.a1 for area in contents.sheets[0].merged] == ["A42:A43", "A183:B183"]
    assert contents.sheets[0].validations[0].message == "error body"
    assert contents.links[0].sheets[0].columns[1][1] == "normal"
    assert styles_of(contents).of(Cell(0, 1, 1)).number_format == "General"


def test_the_other_commands_read_it(samples, run, tmp_path):
    binary = samples / "tidyxl/examples.xlsb"
    assert run("diff", binary, binary).code == 0
    assert run("evidence", binary, "--out", tmp_path / "package").code == 0
    assert run("evidence", "--check", tmp_path / "package").code == 0
    assert "save it as .xlsx" in run("calc", binary, "--out", tmp_path / "copy.xlsb").err


@pytest.mark.parametrize(
    ("tokens", "extra", "text"),
    [
        (struct.pack("<BIH", 0x24, 999_999, RELATIVE | 16_383), b"", "XFD1000000"),
        (struct.pack("<BIIHH", 0x25, 0, 1_048_575, 0x4001, 0x4002), b"", "B:C"),
        (struct.pack("<BIIHH", 0x25, 4, 5, 0, 16_383), b"", "$5:$6"),
        (b"\x2a" + bytes(6) + b"\x1e\1\0\x41\xe0\1", b"", "IFERROR(#REF!,1)"),
        (b"\x17\2\0<\0\xa9\3", b"", '"<\u03a9"'),
        (b"\x60" + bytes(14), struct.pack("<IIBd", 2, 2, 0, 1.5) + b"\1\1\0a\0\2\1\4\x2a\0\0\0", '{1.5,"a";TRUE,#N/A}'),
    ],
)
def test_formulas_that_the_samples_lack(binary, tokens, extra, text):
    contents = read_workbook(NAME, with_sheet(binary, row(0), formula(0, tokens, extra)))
    assert [run.text for run in contents.sheets[0].formulas] == [text]


def test_only_true_copies_share_a_formula(binary):
    rows = [row(at) + formula(0, struct.pack("<BIH", 0x44, read, RELATIVE | 1)) for at, read in enumerate((0, 1, 1, 2))]
    sheet = read_workbook(NAME, with_sheet(binary, *rows)).sheets[0]
    assert [text for text, *_ in formulas(sheet).values()] == ["B1", "B2", "B2", "B3"]


def test_a_data_table_is_calculated(binary, tmp_path):
    tripled = formula(1, struct.pack("<BIH", 0x44, 0, 3) + b"\x1e\3\0\x05")
    table = record(428, struct.pack("<8IB", 1, 2, 1, 1, 0, 3, 0, 0, 0))
    cells = row(0), tripled, row(1), number(0, 2), number(1, 0), table, row(2), number(0, 5), number(1, 0)
    (tmp_path / NAME).write_bytes(with_sheet(binary, *cells))
    result = drg_excel.load(tmp_path / NAME).calculate()
    assert [result["Sheet1!B2"], result["Sheet1!B3"]] == [6, 15]


def test_a_mangled_file_is_read_or_refused(binary):
    parts, chance, rounds, opened = parts_of(binary), random.Random(1), 120, 0
    for _ in range(rounds):
        name = chance.choice([name for name in parts if name.endswith(".bin") and "Index" not in name])
        data = bytearray(parts[name])
        for _ in range(chance.choice((1, 3, 12))):
            data[chance.randrange(len(data))] = chance.choice((0, 1, 255, chance.randrange(256)))
        with suppress(drg_excel.InputError):
            contents = read_workbook(NAME, packed(parts | {name: bytes(data)}))
            opened += 1
            with suppress(Refusal):
                Safeguards(contents).sheet(0)
    assert 0 < opened < rounds


def test_what_is_not_drawn_is_named_on_paper_and_on_the_page(binary, run, tmp_path):
    cells = record(145) + row(0) + number(0, 1) + record(146)
    for name, more in (("plain", b""), ("coloured", record(461) + record(462))):
        (tmp_path / NAME).write_bytes(packed(parts_of(binary) | {"xl/worksheets/sheet1.bin": cells + more}))
        assert run("calc", tmp_path / NAME, "--out", tmp_path / f"{name}.html").code == 0
    assert "Not shown" not in (tmp_path / "plain.html").read_text("utf-8")
    assert "Not shown of the sheet Sheet1: conditional formats." in (tmp_path / "coloured.html").read_text("utf-8")
    (warning,) = drg_excel.load(tmp_path / NAME).page.cells({}, 0, ["A1:A1"])["warnings"]
    assert "conditional formats" in warning


def test_a_text_keeps_its_fonts(samples):
    looks = Appearance(read_workbook(samples / "tidyxl/examples.xlsb"))
    runs = [run for text in looks.layout(0).rich_texts.values() for run in text]
    assert {"bold", "normal"} <= {run["css"].get("font-weight") for run in runs}
