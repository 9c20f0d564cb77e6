"""Show that the comparison can fail: make one formula 1 % wrong, recalculate, and see whether a difference appears."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.formulas import Formula
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, packed
from drg_excel.results.status import Verdict
from drg_excel.verify.compare.comparison import Comparison

FACTOR = 1.01
PER_SHEET = 10


@dataclass
class Mutant:
    cell: Cell
    caught: bool = False
    excuse: str = ""
    """Why it went unnoticed."""


def choose_mutants(comparison: Comparison, seed: int, drawn: Sequence[Mutant] = ()) -> list[Mutant]:
    """Formulas that give a number other than 0, and do not differ already, to fill up those `drawn` from each sheet.

    Copies are drawn only once each formula has had a turn.
    """
    calculation, taken = comparison.calculation, Counter(mutant.cell.sheet for mutant in drawn)
    barred = {one.cell for one in drawn} | {record.cell for record in comparison.records(Verdict.DIFFERS)}
    by_sheet: dict[int, dict[Formula, list[Cell]]] = defaultdict(lambda: defaultdict(list))
    for block in calculation.model.blocks:
        if taken[block.area.sheet] < PER_SHEET:
            candidates = [cell for cell in _numeric_cells(calculation, block) if cell not in barred]
            by_sheet[block.area.sheet][block.formula] += candidates

    def lot(cell: Cell) -> bytes:
        """Unlike a random generator's, this draw is the same in every version of Python."""
        return hashlib.sha256(f"{seed} {cell.sheet} {cell.row} {cell.column}".encode()).digest()

    chosen: list[Cell] = []
    for sheet, formulas in by_sheet.items():
        queues = [sorted(copies, key=lot)[:PER_SHEET] for copies in formulas.values() if copies]
        draws = sorted((turn, lot(max(queue)), cell) for queue in queues for turn, cell in enumerate(queue))
        chosen += [cell for _, _, cell in draws[: PER_SHEET - taken[sheet]]]
    return [Mutant(cell) for cell in sorted(chosen)]


def try_mutant(comparison: Comparison, mutant: Mutant) -> None:
    """It is caught if more cells differ than before. Only values count, not the formula's changed text."""
    calculation = _with_corrupted(comparison.calculation, mutant.cell)
    before = comparison.counts[Verdict.DIFFERS]
    if calculation and Comparison(calculation, comparison.reference).counts[Verdict.DIFFERS] > before:
        mutant.caught, mutant.excuse = True, ""
    elif not mutant.excuse:
        mutant.excuse = _excuse(comparison, mutant.cell)


def _numeric_cells(calculation: Calculation, block: Block) -> list[Cell]:
    sheet, top, _, bottom, _ = block.area
    return [
        cell
        for index, column in calculation.store.columns_in(block.area)
        for offset in np.flatnonzero(column.kind_array[top : bottom + 1] == cells.NUMBER).tolist()
        if (cell := Cell(sheet, top + offset, index)) not in calculation.sheets.inputs and calculation.store.peek(cell)
    ]


def _with_corrupted(calculation: Calculation, cell: Cell) -> Calculation | None:
    """The workbook recalculated with that formula's numbers 1 % larger. None if the formula is never calculated."""
    model, sheets = calculation.model, calculation.sheets
    block, _ = sheets.owner(cell)
    if cell in sheets.inputs or cell in calculation.taken_as_saved or calculation.store.kind(cell) != cells.NUMBER:
        return None
    try:
        value = _scaled(calculation.evaluate(model.compile(block, model.compiler(calculation.arithmetic)), cell))
    except Unsupported:
        return None
    # No input has changed, so a volatile reader keeps its saved value, and does not differ for that reason.
    twin = calculation.with_inputs({}, set())
    readers = model.dependents.of(
        [sheets.extent(cell) or cell.area], sheets.filled_by, model.dependents.with_dynamic_references
    )
    twin.sheets.reopen(reader for reader in readers if not _is_in_a_loop(calculation, reader))
    with twin.running():
        twin.sheets.write(block, cell, value)
    twin.store.forget_ranges()
    twin.complete()
    return twin


def _scaled(value: Value) -> Value:
    """Text in an array is left alone: multiplied, it would become an error, which any comparison catches."""
    if isinstance(value, Array):
        return Array(packed([_scaled(member) for member in value.flat()]).reshape(value.stored_shape), value.shape)
    return value * FACTOR if isinstance(value, float) else value


def _is_in_a_loop(calculation: Calculation, block: Block) -> bool:
    return any(map(block.area.holds, calculation.iterated))


def _excuse(comparison: Comparison, cell: Cell) -> str:
    record = comparison.record(cell)
    if record is None or record.verdict in (Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED):
        return f"the cell is not compared: {record.reason if record else 'an input replaces it'}"
    return "the change stays inside a waiver"
