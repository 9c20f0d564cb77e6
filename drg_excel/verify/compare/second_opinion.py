"""Ask the `formulas` package, in a process of its own, what the cells should hold."""

import importlib.util
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from drg_excel import cells
from drg_excel.addresses import LAST_ROW, Cell
from drg_excel.cells import Column
from drg_excel.engine.grids import Grid, Mask, Positions
from drg_excel.engine.run.calculation import Calculation
from drg_excel.options import DEFAULT_SECONDS
from drg_excel.results.status import Verdict
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.cell_verdicts import CellVerdicts
from drg_excel.xlsx.reading.packages import unlocked

_WORKER = Path(__file__).with_name("second_opinion_worker.py")


class NoOpinion(Exception):
    """The package gave no result at all. The message says why."""


class Opinion:
    """The package's value for each cell of a judgement, by position."""

    def __init__(self, judged: CellVerdicts, values: Grid) -> None:
        self._values = judged.places.values(values)
        with_ours = agreement(self._values, judged.ours).agrees
        with_reference = agreement(self._values, judged.theirs).agrees
        # It answers with an error value where it cannot calculate.
        meant = (self._values.kinds != cells.ERROR) | with_ours | with_reference
        cells_judged = judged.having(*Verdict)
        self._given = judged.calculated & self._values.filled & meant
        self.dissenting: Mask = self._given & ~with_ours
        self.counts = {
            "agrees": int((self._given & with_ours).sum()),
            "disagrees": int(self.dissenting.sum()),
            "no opinion": int((cells_judged & ~self._given).sum()),
        }

    def at_each(self, positions: Positions) -> list[Scalar]:
        return self._values.take(positions, self._given).tolist()


def ask(calculation: Calculation, seconds: float = DEFAULT_SECONDS) -> Grid:
    """The package's values for the calculation's workbook and inputs. Raises NoOpinion."""
    if importlib.util.find_spec("formulas") is None:
        raise NoOpinion('the formulas package is not installed. Install drg-excel with its "second-opinion" extra')
    if (suffix := calculation.model.contents.suffix) in (".xls", ".xlsb"):
        raise NoOpinion(f"the formulas package does not read {suffix} files")
    if calculation.model.contents.needs_password:
        raise NoOpinion("the formulas package would need a decrypted copy on disk")
    withheld = _on_whole_columns(calculation)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # Windows is slow to let go of files
        book, answer = Path(folder) / "book.xlsx", Path(folder) / "answer.json"
        book.write_bytes(_with_constants(calculation, withheld))
        _run_worker(book, answer, seconds)
        entries = json.loads(answer.read_bytes())
    numbers = {sheet.name.upper(): number for number, sheet in enumerate(calculation.model.contents.sheets)}
    grid: Grid = {}
    for sheet, row, column, value in sorted(entries, key=lambda entry: -entry[1]):
        if sheet in numbers and (numbers[sheet], row, column) not in withheld:
            grid.setdefault((numbers[sheet], column), Column())[row] = (
                ExcelError(value["error"]) if isinstance(value, dict) else value
            )
    return grid


def _on_whole_columns(calculation: Calculation) -> dict[Cell, Scalar]:
    """The results of formulas that mention the like of A:A. One such takes the package longer than all the rest."""
    blocks = [block for block in calculation.model.blocks if any(area.height == LAST_ROW for area in block.precedents)]
    areas = (area for block in blocks for area in calculation.sheets.filled_by(block))
    return {cell: calculation.store.peek(cell) for area in areas for cell in area.cells()}


def _with_constants(calculation: Calculation, withheld: dict[Cell, Scalar]) -> bytes:
    """The workbook's file, with the scenario's inputs in it, and our results in place of the withheld formulas."""
    contents, sheets = calculation.model.contents, calculation.sheets
    constants = {**sheets.inputs, **withheld}
    if not constants:
        return unlocked(contents.package)[0]
    from drg_excel.xlsx.writing.writer import write_results  # kept off start-up

    return write_results(contents, constants, calculation.store.peek, sheets.spills)


def _run_worker(book: Path, answer: Path, seconds: float) -> None:
    command = [sys.executable, "-P", str(_WORKER), book.name, answer.name]
    try:
        finished = subprocess.run(
            command, cwd=book.parent, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise NoOpinion(f"the formulas package did not finish in {seconds:g} s. --time-limit gives it longer") from None
    if finished.returncode:
        last_words = finished.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise NoOpinion(f"the formulas package could not calculate this workbook ({last_words[:200]})")
