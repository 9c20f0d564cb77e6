"""Every formula cell of the corpus matches Excel's result, but for those in docs/reference/differences.md."""

import dataclasses

import pytest

from drg_excel.cells import BLANK
from drg_excel.engine.evaluate.compiler import FORMS
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.xlsx import read_workbook

KNOWN_MISSES = {
    "T_VALUE_VALUETOTEXT": {"Sheet1!C15", "Sheet1!I5"},
    "Kriging_Multivariate_Estimation_Demo": {"sample_data!J6", "sample_data!AD31"},
}
FEWEST_MATCHES = 58_291
# A few below what Linux gives, since the last bit of some functions is the platform's.
FEWEST_IDENTICAL = 57_750


def without_results(contents):
    """So that no saved value can be mistaken for ours, but for those that cannot be calculated again."""
    sheets = [
        dataclasses.replace(sheet, columns={index: column.copy() for index, column in sheet.columns.items()})
        for sheet in contents.sheets
    ]
    scored = []
    for block in Model(contents).blocks:
        info = block.formula.info
        if not (info.volatile or info.external or info.problems):
            scored += [cell for cell in block.footprint.cells() if contents.saved(cell) is not None]
    for cell in scored:
        sheets[cell.sheet].columns[cell.column].kinds[cell.row] = BLANK
    return dataclasses.replace(contents, sheets=sheets), scored


def matches(ours, saved):
    if type(ours) is type(saved) is float:
        return abs(ours - saved) <= 1e-12 * abs(saved)
    return type(ours) is type(saved) and ours == saved


def test_no_cell_that_matched_has_stopped_matching(corpus):
    misses, matched, identical = {}, 0, 0
    for path in sorted(corpus.rglob("*.xlsx")):
        contents = read_workbook(path)
        blanked, scored = without_results(contents)
        store = Baseline(Model(blanked), checking=True).calculate({}).store
        missed = {contents.address(cell) for cell in scored if not matches(store.peek(cell), contents.saved(cell))}
        matched += len(scored) - len(missed)
        identical += sum(store.peek(cell) == contents.saved(cell) for cell in scored)
        if unexpected := missed - KNOWN_MISSES.get(path.stem, set()):
            misses[path.stem] = sorted(unexpected)
    assert misses == {}
    assert matched >= FEWEST_MATCHES, "cells have become unsupported"
    assert identical >= FEWEST_IDENTICAL, "cells have lost Excel's last bits"


def test_every_function_in_scope_is_declared(corpus):
    listing = corpus.parent / "functions.txt"
    if not listing.is_file():
        pytest.skip(f"no list of functions at {listing}")
    lines = listing.read_text(encoding="utf-8").splitlines()
    in_scope = {name for line in lines if not line.startswith("#") for name in line.split()}
    assert len(in_scope) > 250
    assert in_scope - FUNCTIONS.keys() - FORMS.keys() == set()
