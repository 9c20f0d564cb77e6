"""Measure what a protocol's cases are worth: corrupt one formula, recalculate, and see whether any case fails."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from drg_excel.addresses import Area
from drg_excel.batch.calculator import Calculator
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.formulas import Formula
from drg_excel.engine.model.planning import plan_for
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, packed
from drg_excel.results.protocol import CaseResult
from drg_excel.results.status import Status
from drg_excel.verify.protocol.execution import is_met
from drg_excel.verify.protocol.format import ProtocolCase
from drg_excel.xlsx.contents import FormulaKind

FACTOR = 1.01
PER_SHEET = 10


@dataclass
class Mutant:
    block: Block
    is_reached: bool = False
    """True if a result that some passing case expects may rest on it."""
    caught: bool = False


def choose_mutants(model: Model, seed: int) -> list[Mutant]:
    """Draw distinct formulas from each sheet. Unlike a random generator's, the draw is the same in every Python."""

    def lot(block: Block) -> bytes:
        return hashlib.sha256(f"{seed} {block.area.sheet} {block.area.top} {block.area.left}".encode()).digest()

    by_sheet: dict[int, dict[Formula, Block]] = defaultdict(dict)
    for block in sorted(model.blocks, key=lot):
        if len(by_sheet[block.area.sheet]) < PER_SHEET:
            by_sheet[block.area.sheet].setdefault(block.formula, block)
    drawn = (block for formulas in by_sheet.values() for block in formulas.values())
    return [Mutant(block) for block in sorted(drawn, key=lambda block: block.area)]


def try_mutants(calculator: Calculator, mutants: Iterable[Mutant], case: ProtocolCase, result: CaseResult) -> None:
    """Mark those that make the case fail. A case that does not pass anyway notices nothing."""
    if result.status is not Status.PASSED:
        return
    areas = calculator.outputs.areas_for(tuple(case.expect))
    plan, calculation = plan_for(calculator.model, areas, ()), calculator.baseline().calculate(result.cells, areas)
    reads_anything = any(block.formula.shape.info.has_dynamic_references for block in plan)
    for mutant in mutants:
        if not mutant.caught and (reads_anything or mutant.block in plan):
            corrupted = _with_corrupted(calculation, mutant.block, plan.get(mutant.block, mutant.block.area))
            corrupted.follow(plan, areas)
            mutant.is_reached, mutant.caught = True, not is_met(calculator, corrupted, case)


def _with_corrupted(calculation: Calculation, block: Block, part: Area) -> Calculation:
    """Return a calculation in which these cells are wrong, and their readers are still to be calculated."""
    model, sheets = calculation.model, calculation.sheets
    calculation.settle([part])
    own = [cell for cell in part.cells() if cell not in sheets.inputs]
    values = {cell: calculation.store.peek(cell) for cell in own}
    if block.formula.kind is not FormulaKind.PLAIN:
        code = model.compile(block, model.compiler(calculation.arithmetic))
        try:
            values = {cell: calculation.evaluate(code, cell) for cell in own}
        except Unsupported:
            return calculation
    # No input has changed, so a volatile reader keeps its saved value, and does not differ for that reason.
    twin = calculation.with_inputs({}, set())
    readers = model.dependents.of(sheets.filled_by(block), sheets.filled_by, model.dependents.with_dynamic_references)
    twin.sheets.reopen(reader for reader in readers if not any(map(reader.area.holds, calculation.iterated)))
    with twin.running():
        for cell, value in values.items():
            twin.sheets.write(block, cell, _corrupted(value))
    twin.store.forget_ranges()
    return twin


def _corrupted(value: Value) -> Value:
    """A number grows by 1 %, a truth value is reversed, and a text gains a character."""
    if isinstance(value, Array):
        return Array(packed([_corrupted(member) for member in value.flat()]).reshape(value.stored_shape), value.shape)
    if isinstance(value, bool):
        return not value
    if isinstance(value, str):
        return value and f"{value}?"
    return value * FACTOR if isinstance(value, float) else value
