"""Calculate a data table: a batch of what-if calculations, each forked from the one that holds the table."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TypeAlias

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.evaluate.store import Store, UnsupportedPrecedent
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.data_tables import DataTable
from drg_excel.engine.model.planning import Plan, plan_for
from drg_excel.engine.run.evaluator import Evaluator
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, packed

WhatIf: TypeAlias = Callable[[Mapping[Cell, Value], set[Block], Plan, list[Area], int], Store]
"""From the inputs, the blocks that they affect, the plan, the outputs and the number of scenarios, to the results."""

_RANDOM = frozenset({"RAND", "RANDBETWEEN", "RANDARRAY"})
_FEWEST_LANES = 8
# In the units of `budget`: of a cell in one case, of a block in one fork, and of the fork itself.
_WORK_OF_A_CELL, _WORK_OF_A_BLOCK, _WORK_OF_A_FORK = 10, 500, 10_000


class Tabulation:
    def __init__(
        self, evaluator: Evaluator, block: Block, table: DataTable, place: EvalContext, what_if: WhatIf
    ) -> None:
        """Raises NotReady and Unsupported."""
        self._evaluator, self._table, self._place, self._what_if = evaluator, table, place, what_if
        self._outputs = [table.formulas, *table.axes]
        for area in self._outputs:  # what the input cells do not reach is then calculated once, not in every fork
            place.read_area(area)
        self._check_steadiness(block)
        self._values = {cell: place.read_cell(*cell) for area in table.axes for cell in area.cells()}
        inputs = [cell for cell in (table.row_input, table.column_input) if cell]
        self._affected = evaluator.sheets.affected_by(inputs)
        plan = plan_for(evaluator.model, self._outputs, inputs if None in self._values.values() else ())
        self._plan = {other: part for other, part in plan.items() if other is not block}
        self._cells = sum(other.footprint.size for other in self._plan if other in self._affected)

    def results(self) -> Array:
        cases = [{cell: self._values[source] for cell, source in case.items()} for case in self._table.cases()]
        self._place.budget.spend(len(cases) * self._cells * _WORK_OF_A_CELL)
        size = max(lanes.LANE_ELEMENTS // (self._cells + 1), 1)
        found = [row for start in range(0, len(cases), size) for row in self._of_many(cases[start : start + size])]
        if not self._table.column_input:  # each case is then a column
            found = [list(row) for row in zip(*found, strict=True)]
        area = self._table.area
        return Array(packed([value for row in found for value in row]).reshape(area.height, area.width))

    def _of_many(self, cases: list[dict[Cell, Value]]) -> list[list[Value]]:
        """For each case, the values of the table's formulas."""
        if self._evaluator.use_lanes and len(cases) >= _FEWEST_LANES:
            with suppress(CannotVectorize):
                found = self._of({cell: packed([case[cell] for case in cases]) for cell in cases[0]}, len(cases))
                return [[lanes.lane_of(value, lane) for value in found] for lane in range(len(cases))]
        return [self._of(case, 0) for case in cases]

    def _of(self, inputs: dict[Cell, Value], scenarios: int) -> list[Value]:
        self._place.budget.spend(_WORK_OF_A_FORK + _WORK_OF_A_BLOCK * len(self._plan))
        store = self._what_if(inputs, self._affected, self._plan, self._outputs, scenarios)
        try:
            for cell, value in self._values.items():
                now = store.read_cell(*cell)
                if any(one != value for one in (now.tolist() if lanes.varies(now) else [now])):
                    raise Unsupported(f"the data table's value in {cell.a1} changes with the table's own input cell")
            return [store.read_cell(*cell) for cell in self._table.formulas.cells()]
        except UnsupportedPrecedent as refusal:  # only in the fork, so that nothing else would name it
            raise Unsupported(f"with one of the data table's values, {refusal.error.origin}: {refusal}") from None

    def _check_steadiness(self, block: Block) -> None:
        """Excel draws anew for every cell of a table, and a fork would repeat one draw."""
        model = self._evaluator.model
        if drawing := [other for other in model.volatile_blocks if other.formula.shape.info.functions & _RANDOM]:
            sources = [*drawing, *model.dependents.with_dynamic_references]
            if block in model.dependents.of([], self._evaluator.sheets.filled_by, sources):
                raise Unsupported("a data table that may depend on random numbers is not supported")
