"""The .xls reader, on files that Excel saved."""

import json
import random
import re
import struct
from contextlib import suppress
from pathlib import Path

import pytest

import drg_excel
from drg_excel.batch.calculator import Calculator
from drg_excel.engine.model import Model
from drg_excel.errors import Refusal
from drg_excel.render.looks import SheetAppearance
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.reading.binary.cells import _table_text
from drg_excel.xlsx.reading.binary.compound import open_compound
from drg_excel.xlsx.reading.binary.records import BiffRecord
from drg_excel.xlsx.reading.safeguards import Safeguards

NAME = Path("book.xls")


def records_of(path):
    return open_compound(path.read_bytes()).stream


def with_record(stream, kind, old, new):
    before, after = (struct.pack("<HHH", kind, 2, value) for value in (old, new))
    assert before in stream
    return stream.replace(before, after)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Thermobar/normalization.v17.xls", 780),
        ("poi/MatrixFormulaEvalTestData.xls", 266),
        ("poi/SharedFormulaTest.xls", 32),
        ("poi/atp.xls", 7),
        ("poi/testArraysAndTables.xls", 70),
    ],
)
def test_every_formula_gives_what_excel_saved(field, run, name, cells):
    outcome = run("verify", field / name)
    counts = re.findall(r"(\d+) (?:cells agree|with the same error)", outcome.out.splitlines()[-1])
    assert (outcome.code, sum(map(int, counts))) == (0, cells)


@pytest.fixture
def weighing(field):
    """A public workbook whose macro code has been blanked, so that it cannot be fetched as it is."""
    path = field / "Mass-Circular-Weighing/CircWeighDataAW_1kg.xls"
    if not path.is_file():
        pytest.skip(f"no workbook at {path}")
    return path


def test_a_macro_is_named(weighing, run):
    outcome = run("verify", weighing)
    assert outcome.code == 3
    assert "AIRDENS is not supported: it seems to be the workbook's own macro" in outcome.out


def test_the_date_system_is_read(field):
    assert read_workbook(field / "poi/1904DateWindowing.xls").settings.date1904


def test_options_that_change_results_are_read(field):
    stream = records_of(field / "Thermobar/SPINCALC_1_.xls")
    assert not read_workbook(NAME, stream).sheets[0].lotus_evaluation
    assert read_workbook(NAME, with_record(stream, 0x81, 0x04C1, 0x44C1)).sheets[0].lotus_evaluation
    as_displayed = read_workbook(NAME, with_record(stream, 0x0E, 1, 0))
    assert as_displayed.settings.precision_as_displayed
    assert "0.00" in {code for _, code in as_displayed.sheets[0].number_formats}


def test_the_other_commands_read_it(field, run, tmp_path):
    book = field / "Thermobar/SPINCALC_1_.xls"
    assert json.loads(run("inspect", book, "--json").out)["sheets"][0]["formulas"] == 86
    assert run("diff", book, book, "--strict").code == 0
    assert run("evidence", book, "--out", tmp_path / "package").code == 0
    assert run("evidence", "--check", tmp_path / "package").code == 0
    refused = run("calc", book, "--out", tmp_path / "copy.xls")
    assert refused.code == 2
    assert "save it as .xlsx" in refused.err


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda stream: stream[:20] + struct.pack("<HHH", 0x2F, 2, 1) + stream[20:], "is encrypted"),
        (lambda stream: stream[:4] + b"\0\5" + stream[6:], "Excel 95 or earlier"),
        (lambda stream: stream[: len(stream) // 2], "damaged"),
    ],
)
def test_what_cannot_be_read_gets_one_message(field, change, words):
    with pytest.raises(drg_excel.InputError, match=f"book.xls: .*{words}"):
        read_workbook(NAME, change(records_of(field / "poi/atp.xls")))


@pytest.mark.parametrize("name", ["atp", "3dFormulas", "namedinput", "testArraysAndTables", "SharedFormulaTest"])
def test_a_mangled_file_is_read_or_refused(field, name):
    path, chance, rounds = field / f"poi/{name}.xls", random.Random(name), 150
    whole, records, opened = path.read_bytes(), records_of(path).rstrip(b"\0"), 0
    for turn in range(rounds):
        data = bytearray(records if turn % 3 else whole)
        for _ in range(chance.choice((1, 3, 12))):
            data[chance.randrange(len(data))] = chance.choice((0, 1, 255, chance.randrange(256)))
        with suppress(drg_excel.InputError):
            contents = read_workbook(NAME, bytes(data))
            Calculator(Model(contents)).baseline().calculate({}, None)
            opened += 1
            with suppress(Refusal):
                Safeguards(contents).sheet(0)
    assert 0 < opened < rounds


@pytest.mark.parametrize("bits", ["000000000000f87f", "ffffffffffffffff", "000000000000f0ff"])
def test_a_cell_that_holds_no_finite_number_is_an_error(field, bits):
    stream = records_of(field / "Thermobar/normalization.v17.xls")
    start = stream.index(struct.pack("<HH", 0x203, 14)) + 4
    row, column = struct.unpack_from("<HH", stream, start)
    contents = read_workbook(NAME, stream[: start + 6] + bytes.fromhex(bits) + stream[start + 14 :])
    assert contents.sheets[0].columns[column + 1][row + 1].code == "#NUM!"


def test_the_stream_may_be_named_book(field):
    data = (field / "poi/atp.xls").read_bytes()
    old, new = (f"{name}\0".encode("utf-16-le") for name in ("Workbook", "Book"))
    start = data.index(old)
    renamed = data[:start] + new.ljust(64, b"\0") + struct.pack("<H", len(new)) + data[start + 66 :]
    assert read_workbook(NAME, renamed).sheets[0].formulas == read_workbook(NAME, data).sheets[0].formulas != []


@pytest.mark.parametrize(
    ("fields", "text"),
    [
        (struct.pack("<5H", 8, 1, 2, 3, 4), "TABLE(C2,E4)"),
        (struct.pack("<HIHI", 3, 1, 2, 0), "TABLE(,C2)"),
        (struct.pack("<HIHIH", 11, 1, 2, 3, 4), "TABLE(C2,E4)"),
    ],
)
def test_a_data_table_as_excel_and_libreoffice_store_it(fields, text):
    assert _table_text(BiffRecord(0, fields)) == text


def test_charts_that_are_not_drawn_are_named(weighing):
    looks = SheetAppearance(Model(read_workbook(weighing)))
    named = [one.message for sheet in range(len(looks.contents.sheets)) for one in looks.not_shown(sheet)]
    assert any("Graphs: charts" in message for message in named)
    assert not any("Module1" in message for message in named)


def test_the_page_setup_is_read(field):
    stream = records_of(field / "poi/atp.xls")
    start = stream.index(struct.pack("<HH", 0xA1, 34)) + 4
    landscape = stream[:start] + struct.pack("<6H", 9, 80, 1, 1, 1, 0) + stream[start + 12 :]
    paper = SheetAppearance(Model(read_workbook(NAME, landscape))).appearance.layout(0).paper
    assert (paper.landscape, paper.scale) == (True, 0.8)
