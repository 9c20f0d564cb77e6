"""One calculation of a model, whose cells are evaluated when something asks for them."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

from drg_excel.addresses import Area, Cell
from drg_excel.cells import PENDING
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.numbers import DOUBLES, Arithmetic
from drg_excel.engine.evaluate.place import Code, EvalContext
from drg_excel.engine.evaluate.store import NotReady, Store
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.data_tables import BROKEN_TABLE, data_table
from drg_excel.engine.model.planning import Plan
from drg_excel.engine.run import ordering
from drg_excel.engine.run.clock import clock_for
from drg_excel.engine.run.evaluator import Evaluator
from drg_excel.engine.run.saved_result_policy import SavedResultPolicy
from drg_excel.engine.run.saved_results import SavedResults
from drg_excel.engine.run.sheets import Sheets, shallow_copy
from drg_excel.engine.run.tabulating import Tabulation
from drg_excel.errors import Unsupported
from drg_excel.formula.skeleton import Slots
from drg_excel.functions.declaring.operands import Array


class Calculation(Evaluator):
    def __init__(
        self,
        model: Model,
        arithmetic: Arithmetic = DOUBLES,
        saved: SavedResults | None = None,
        *,
        checking: bool = False,
        use_lanes: bool = True,
    ) -> None:
        """The earlier calculation is by default the one that the file holds."""
        saved = saved or SavedResults([sheet.columns for sheet in model.contents.sheets])
        super().__init__(model, saved, clock_for(model, saved), arithmetic, checking=checking, use_lanes=use_lanes)
        self._planned: Collection[Area] | None = None
        """The areas that are known to miss no spill. None stands for all."""

    def with_inputs(self, inputs: Mapping[Cell, Value], affected: set[Block], scenarios: int = 0) -> "Calculation":
        """A new calculation that shares this one's results, but for the affected blocks. This one is unchanged."""
        twin = shallow_copy(self)
        twin.sheets, twin.conventions = self.sheets.fork(), self.conventions.fork()
        twin.store, twin.scenarios, twin.affected = twin.sheets.store, scenarios, self.affected | affected
        twin.sheets.enter(inputs, affected)
        twin._forget(affected)
        twin._progress, twin._too_much_work, twin.recorder = None, {}, None
        twin._saved_result_policy = SavedResultPolicy(twin.sheets, self.saved, self.clock)
        return twin

    def with_pending(self, areas: Iterable[Area]) -> "Calculation":
        """A new calculation in which these cells are pending. They must include all affected cells that have notes."""
        twin = self.with_inputs({}, set())
        for area in areas:
            twin.store.mark(area, PENDING)
        twin._forget(self.affected)
        return twin

    def is_regular(self, before: Sheets) -> bool:
        """True if each result follows from what its formula read, whatever the order of the formulas.

        That is not so with a loop, a limit of work, an ambiguous text, or a spill that is not as it was `before`.
        """
        if self.circular or self.iterated or self._too_much_work or self.conventions.ambiguous:
            return False
        sheets = self.sheets
        return (sheets.reopenings, sheets.spills, sheets.blocked) == (before.reopenings, before.spills, before.blocked)

    def tabulate(self, place: EvalContext) -> Array:
        if self.scenarios:  # the table needs the lanes for its own cases
            raise CannotVectorize
        block, _ = self.sheets.owner(Cell(place.sheet, place.row, place.column))
        if (table := data_table(block.formula.node, block.footprint)) is None:
            raise Unsupported(BROKEN_TABLE)
        if block in self.open_tables:
            raise Unsupported("the data table needs its own results")
        return Tabulation(self, block, table, place, partial(self._what_if, block)).results()

    def _what_if(
        self,
        table: Block,
        inputs: Mapping[Cell, Value],
        affected: set[Block],
        plan: Plan,
        outputs: list[Area],
        count: int,
    ) -> Store:
        twin = self.with_inputs(inputs, affected, count)
        twin.open_tables, twin.conventions = self.open_tables | {table}, self.conventions
        twin.follow(plan, outputs)
        twin.settle(outputs)
        return twin.store

    def complete(self) -> None:
        self.follow({block: block.area for block in self.model.blocks})

    def follow(self, plan: Plan, outputs: Collection[Area] | None = None) -> None:
        """Calculate the planned parts of blocks, and whatever else they turn out to read."""
        self._planned = None if outputs is None else frozenset(outputs)
        self._visit(plan, lambda visit: plan)

    def settle(self, areas: Iterable[Area]) -> None:
        """Calculate the pending cells of the areas, and whatever they need."""
        areas = list(areas)
        self._visit({}, lambda visit: visit.pending_blocks(areas))

    def _visit(self, plan: Plan, blocks: Callable[[ordering.Visit], Iterable[Block]]) -> None:
        with self.running():
            reopenings = -1
            while reopenings != self.sheets.reopenings:
                reopenings = self.sheets.reopenings
                visit = ordering.Visit(self, plan)
                visit.through(blocks(visit))

    def need(self, area: Area) -> None:
        """Call before reading what may not have been planned: a pending spill could grow into it, or what it reads."""
        if self._planned is None or area in self._planned:
            return
        # A spill is known once its anchor is.
        decisive = area.first.area if self.sheets.spills.get(area.first) == area else area
        if not any(planned.overlap(decisive) == decisive for planned in self._planned):
            self.settle([block.area for block in self.model.dynamic_blocks])
            self._planned = None

    def settle_cell(self, cell: Cell) -> None:
        """Calculate one formula and those that it reads, not their whole blocks."""
        with self.running():
            ordering.settle_cell(self, cell)

    def evaluate(self, code: Code, cell: Cell, slots: Slots = ()) -> Value:
        """Run code as if it stood in the cell, calculating what it reads. Raises Unsupported."""
        with self.running():
            while True:
                try:
                    return self.run(code, *cell, slots, may_draw=True)
                except NotReady as waiting:
                    self.settle([waiting.area])
