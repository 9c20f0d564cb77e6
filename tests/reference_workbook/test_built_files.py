"""Each committed workbook is what its source builds, and keeps the names that it has promised."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from lxml import etree

import drg_excel
from drg_excel import shipped
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.xlsx import read_workbook
from reference_workbook.catalogue import build, built_path, workbook_names

# The result of a formula, or the copy of one that a chart keeps.
SAVED_NUMBER = re.compile(rb'(?:</f>|<pt idx="\d+">)<v>(-?[\d.]+(?:[eE][-+]?\d+)?)</v>')
each_workbook = pytest.mark.parametrize("name", workbook_names())


def parts(package):
    """Unpacked and in canonical XML, as zlib and XML writers vary. app.xml only names the writer's version."""
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        names = (name for name in archive.namelist() if name != "docProps/app.xml")
        return {name: etree.tostring(etree.fromstring(archive.read(name)), method="c14n") for name in names}


def is_same(old, new):
    """Saved results may differ in their last bits, as each platform's mathematics library does."""
    if SAVED_NUMBER.sub(b"", old) != SAVED_NUMBER.sub(b"", new):
        return False
    old_numbers, new_numbers = (np.array(SAVED_NUMBER.findall(part), float) for part in (old, new))
    return np.allclose(old_numbers, new_numbers, rtol=1e-11, atol=1e-15)


def test_every_built_file_has_a_source():
    assert shipped.names() == workbook_names()


@each_workbook
def test_the_committed_file_is_not_stale(name):
    old, new = parts(built_path(name).read_bytes()), parts(build(name))
    stale = [part for part in old | new if not is_same(old.get(part, b""), new.get(part, b""))]
    assert not stale, f"run: python tools/build_workbooks.py {name}"


@pytest.mark.parametrize(
    ("other", "same"),
    [
        (b"<f>A1/3</f><v>0.33333333333333337</v>", True),
        (b"<f>A1/3</f><v>0.3333333</v>", False),
        (b"<f>A2/3</f><v>0.3333333333333333</v>", False),
    ],
)
def test_staleness_overlooks_only_the_last_bits_of_a_result(other, same):
    assert is_same(b"<f>A1/3</f><v>0.3333333333333333</v>", other) == same


@each_workbook
def test_every_sheet_is_protected_without_a_password_and_its_inputs_are_open(name):
    for sheet in openpyxl.load_workbook(built_path(name)):
        assert sheet.protection.sheet
        assert not sheet.protection.password
        for rule in sheet.data_validations.dataValidation:
            assert "TRUE,FALSE" not in (rule.formula1 or ""), "Excel in German would take these for text"
            cells = (sheet.cell(*cell) for area in rule.sqref for cell in area.cells)
            assert not any(cell.protection.locked for cell in cells)


@each_workbook
def test_no_number_or_verdict_depends_on_the_region(name):
    """Only the decimal mark in sentences follows it."""
    here, there = drg_excel.load(name), drg_excel.load(name, locale="de-DE")
    tabs = [f"'{sheet.name}'!A1:Z130" for sheet in read_workbook(built_path(name)).sheets]

    def cells(book, inputs):
        result = book.calculate(inputs, tabs, validate=False)
        values = (value for tab in tabs for row in result[tab] for value in row)
        return [value.replace(",", ".") if isinstance(value, str) else value for value in values]

    inputs = read_scenario(min(shipped.scenarios(name).values())).inputs
    assert cells(here, inputs) == cells(there, inputs)


@each_workbook
def test_the_defined_names_are_those_promised(name):
    promised = set((Path(__file__).parent / "names" / f"{name}.txt").read_text(encoding="utf-8").split())
    names = read_workbook(built_path(name)).names
    visible = (one.name for one in names if not one.hidden or one.name in promised)
    defined = {one for one in visible if not one.startswith("_xlnm.")}
    assert not promised - defined, "programs rely on these names: they must stay, and so must their lines in the list"
    assert not defined - promised, f"a new name is promised for ever: if it is worth that, add it to names/{name}.txt"
