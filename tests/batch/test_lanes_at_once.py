"""Whether scenarios go together, a cell at a time, or alone, a block at a time."""

import pytest
from workbooks import write_workbook

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.inputs.binding.entries import lanes_at_once
from drg_excel.xlsx import read_workbook


@pytest.mark.parametrize(
    ("second_column", "lanes"),
    [("=B{above}+$A$1", 40), ("=C{above}+$A$1", 40), ("=ROW()+$A$1", 1)],
    ids=["a column reads itself", "columns feed each other", "no recurrence"],
)
def test_a_recurrence_goes_on_lanes_and_a_long_block_does_not(tmp_path, second_column, lanes):
    cells = {"A1": 1}
    for row in range(2, 500):
        cells |= {f"B{row}": second_column.format(above=row - 1), f"C{row}": f"=B{row}*0.5"}
    baseline = Baseline(Model(read_workbook(write_workbook(tmp_path / "a.xlsx", cells))))
    assert lanes_at_once(baseline, [Cell(0, 1, 1)], [Area(0, 2, 3, 499, 3)], 40) == lanes
