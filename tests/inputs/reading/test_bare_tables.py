import json

import openpyxl
import pandas as pd
import pytest
from workbooks import write_workbook

import drg_excel
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.batch_files import BatchFile
from drg_excel.inputs.reading.tables import MemoryTable, Row
from drg_excel.inputs.reading.typed import Notation
from drg_excel.xlsx import read_workbook


def test_every_row_in_memory_is_a_scenario(tmp_path):
    model = Model(read_workbook(write_workbook(tmp_path / "book.xlsx", {"A1": 5.0, "B1": "=A1"})))
    rows = [["id", "A1"], ["a", "1"], ["", ""], ["Total", "1"], ["", ""]]
    table = MemoryTable((Row(*row) for row in enumerate(rows, 1)), "the frame", Notation.POINT, is_bare=True)
    batch = BatchFile(table, Binder(model), [], {})
    found = [(row.line, *batch.inputs(row).values()) for row in batch.rows()]
    assert (found, batch.row_count, batch.notices) == ([(2, "1"), (3, ""), (4, "1"), (5, "")], 4, [])


@pytest.fixture
def grid(tmp_path):
    """A grid of two rows by three columns, with a result that tells the place of each value."""
    cells = {"E1": "=SUMPRODUCT(A1:C2,{1,10,100;1000,10000,100000})"}
    return write_workbook(tmp_path / "grid.xlsx", cells, {"Grid": "Sheet1!$A$1:$C$2", "Code": "Sheet1!$E$1"})


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([[1, 2, 3], [4, 5, 6]], 654321),
        ([[1, 2, None], [4]], 4021),
        ([[1, 2]], 21),
        ([1, 2, 3, 4], 4321),
        *[(rows, None) for rows in ([[1, 2], [4, 5]], [[1], [4, 5, 6]], [[1, 2, 3, 4]])],
    ],
)
def test_no_value_in_a_list_of_rows_slips_into_another_row(run, grid, tmp_path, rows, code):
    (tmp_path / "rows.jsonl").write_text(json.dumps({"Grid": rows}))
    outcome, frame = run("batch", grid, tmp_path / "rows.jsonl", "--json"), pd.DataFrame({"Grid": [rows]})
    if code is None:
        assert (outcome.code, "Grid has 3 cells in each row" in outcome.err) == (2, True)
        with pytest.raises(drg_excel.InputError, match="Grid has 3 cells in each row"):
            drg_excel.load(grid).calculate_many(frame)
    else:
        assert json.loads(outcome.out)["Code"] == code
        assert [result["Code"] for result in drg_excel.load(grid).calculate_many(frame)] == [code]


def test_a_name_that_a_line_of_json_gives_twice_is_refused(run, grid, tmp_path):
    (tmp_path / "rows.jsonl").write_text('{"A1": 1, "A1": 2}')
    outcome = run("batch", grid, tmp_path / "rows.jsonl")
    assert (outcome.code, "line 1: A1 is given twice" in outcome.err) == (2, True)


def test_a_batch_that_is_read_as_results_counts_its_refusals(grid):
    batch = drg_excel.load(grid).calculate_many([{"A1": 1}, {"No_such_name": 1}])
    assert ([bool(result.problem) for result in batch], batch.exit_code) == ([False, True], 2)


def test_a_batch_of_no_scenarios_is_saved_as_a_workbook_that_opens(grid, tmp_path):
    drg_excel.load(grid).calculate_many([]).save(tmp_path / "none.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "none.xlsx").active.values) == [("Code", "problem")]
