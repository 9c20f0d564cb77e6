from workbooks import write_workbook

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
