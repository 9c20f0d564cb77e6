"""Evaluate one cell, or a block on lanes, and store the result. What comes when is decided in `ordering`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import TypeAlias

import numpy as np

from drg_excel import cells, limits
from drg_excel.addresses import Area, Cell
from drg_excel.cells import Column
from drg_excel.engine.evaluate.lanes import Assorted, CannotVectorize, Value, gather
from drg_excel.engine.evaluate.numbers import DOUBLES, Arithmetic
from drg_excel.engine.evaluate.place import Code, EvalContext
from drg_excel.engine.evaluate.store import CellAccess, UnsupportedPrecedent
from drg_excel.engine.evaluate.work_budget import TooDeep, TooMuchWork, WorkBudget
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.host import Draw, PlaceHost
from drg_excel.engine.run.layout import FormulaLayout
from drg_excel.engine.run.recording import Recorder, RecordingReader
from drg_excel.engine.run.saved_result_policy import SavedResultPolicy
from drg_excel.engine.run.saved_results import Clock, SavedResults
from drg_excel.engine.run.sheets import Sheets
from drg_excel.errors import CircularReference, Unrepeatable, Unsupported
from drg_excel.formula.skeleton import Slots
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Host
from drg_excel.functions.rules import calendar, regions
from drg_excel.values import NAME, NUM, ExcelError
from drg_excel.xlsx.contents import FormulaKind

Progress: TypeAlias = Callable[[int], None]
"""Told of each further number of formula cells that are done."""

# Fewer cells are quicker one by one, unless each calls a LAMBDA; more no longer fit the processor's cache.
_FEWEST_LANES, _FEWEST_LAMBDA_LANES, _MOST_LANES = 24, 3, 16_384
FAULTS: tuple[type[Exception], ...] = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
"""A bug met in one formula is named, and spoils only that formula. The tests empty this, so that it shows."""
_TOO_DEEP = ExcelError(NUM, "LAMBDA calls or names are nested deeper than Excel allows")
_IS_PENDING = bytes(kind == cells.PENDING for kind in range(256))
_PLAIN, _DATA_TABLE = FormulaKind.PLAIN, FormulaKind.DATA_TABLE
_MAY_HAVE_CHANGED = "what it reads may have changed since its result was saved"


class _LostClock(Unrepeatable):
    def __init__(self) -> None:
        super().__init__("it reads the clock")


def _fewest_lanes(block: Block) -> int:
    return _FEWEST_LAMBDA_LANES if "LAMBDA" in block.formula.shape.info.functions else _FEWEST_LANES


def _is_a_number_each(result: Value, lanes: int) -> bool:
    return type(result) is np.ndarray and result.shape == (lanes,) and result.dtype == np.float64


class Evaluator:
    def __init__(
        self,
        model: Model,
        saved: SavedResults,
        clock: Clock,
        arithmetic: Arithmetic = DOUBLES,
        *,
        checking: bool = False,
        use_lanes: bool = True,
    ) -> None:
        """`checking` is for a comparison with the earlier results. Nothing is then drawn anew, and the earlier result
        of an unsupported formula feeds its dependents."""
        self.model, self.saved, self.clock, self.arithmetic = model, saved, clock, arithmetic
        self.conventions = model.conventions.fork()
        self.use_lanes = use_lanes and not arithmetic.exact
        self.sheets = Sheets(model, arithmetic)
        self.store = self.sheets.store
        self.scenarios = 0
        """In a batch, how many lanes each input has."""
        self.affected: set[Block] = set()
        """The blocks that the inputs reach."""
        self.unsupported: dict[Cell, str] = {}
        """The formulas that could not be calculated, with the reason; not their dependents."""
        self.circular: set[Cell] = set()
        """Those of them whose reason is a circular reference."""
        self.taken_as_saved: dict[Cell, str] = {}
        """Likewise those whose earlier results stand in for a call that cannot be repeated."""
        self.drawn: set[Cell] = set()
        """Those that have drawn random numbers anew."""
        self.iterated: set[Cell] = set()
        self.open_tables: frozenset[Block] = frozenset()
        """The data tables of which this is a what-if calculation."""
        self.recorder: Recorder | None = None
        self._checking, self._number_kind = checking, arithmetic.kind
        self._progress: Progress | None = None
        self._saved_result_policy = SavedResultPolicy(self.sheets, saved, clock)
        self._allowance: float = limits.ORACLE_FORMULA_WORK if arithmetic.exact else limits.FORMULA_WORK
        self._too_much_work: dict[Block, str] = {}

    def reader(self, row: Value, column: Value) -> CellAccess:
        return self.store if self.recorder is None else RecordingReader(self.recorder, row, column)

    def stand_on(self, results: Sequence[dict[int, Column]], layout: FormulaLayout | None = None) -> None:
        """Give every formula one of these results, so that each can be run on its own."""
        self.sheets.replace_all(results, layout or self.sheets)
        self.store = self.sheets.store

    @contextmanager
    def running(self) -> Iterator[None]:
        date1904 = calendar.DATE1904.set(self.model.contents.settings.date1904)
        conventions, now = regions.CONVENTIONS.set(self.conventions), calendar.NOW.set(self.clock.now)
        precision = self.arithmetic.in_force() if self.arithmetic.exact else nullcontext()
        try:
            with limits.deep_recursion(), limits.paused_collector(), precision, np.errstate(all="raise"):
                yield
        finally:
            calendar.DATE1904.reset(date1904)
            regions.CONVENTIONS.reset(conventions)
            calendar.NOW.reset(now)

    @contextmanager
    def reporting(self, progress: Progress | None) -> Iterator[None]:
        self._progress = progress
        try:
            yield
        finally:
            self._progress = None

    def host(self, place: EvalContext) -> Host:
        return PlaceHost(self.sheets, place)

    def tabulate(self, place: EvalContext) -> Array:
        raise Unsupported("a data table needs a whole calculation")

    def suits_lanes(self, block: Block, area: Area) -> bool:
        info = block.formula.shape.info
        if area.size < _fewest_lanes(block):
            return False
        return self.use_lanes and not self.scenarios and not (info.volatile and self._has_lost_its_clock(block))

    def try_on_lanes(self, block: Block, area: Area) -> None:
        """Calculate the block's pending cells in the area together, if they allow it. Raises NotReady."""
        sheet, top, left, bottom, right = area
        stored = self.store.sheets[sheet]
        kinds = b"".join([stored[index].kinds[top : bottom + 1] for index in range(left, right + 1)])
        (pending,) = np.frombuffer(kinds.translate(_IS_PENDING), np.bool_).nonzero()
        whole = area if len(pending) == len(kinds) <= _MOST_LANES else None
        for start in range(0, len(pending), _MOST_LANES):
            some = pending[start : start + _MOST_LANES]
            offsets, rows = (0, some) if left == right else np.divmod(some, bottom - top + 1)
            rows, columns = rows + top, offsets + left
            row, slots = top if top == bottom else rows, block.formula.slots
            place = EvalContext(self, self._trial_effort(), sheet, row, columns, slots, len(rows), None, whole)
            if self.recorder:
                self.recorder.begin()
            try:
                result = self.model.code(block, self.arithmetic)(place, {})
                if whole and block.formula.kind is _PLAIN and _is_a_number_each(result, place.count):
                    self.store.put_numbers(whole, result)
                else:
                    self.sheets.write_lanes(block, rows, columns, result)
            except (CannotVectorize, Unsupported, TooDeep, MemoryError):
                return
            except FAULTS:  # cell by cell, the fault is named
                return
            if self.recorder:
                self.recorder.note_lanes(block, rows, columns, _fewest_lanes(block))
            if self._progress:
                self._progress(place.count)

    def calculate_if_pending(self, block: Block, sheet: int, row: int, column: int) -> bool:
        if self.store.sheets[sheet][column].kinds[row] != cells.PENDING:
            return False
        self.calculate_cell(block, sheet, row, column)
        return True

    def calculate_cell(self, block: Block, sheet: int, row: int, column: int) -> None:
        """Evaluate the block's formula in this cell, and store its result. Raises NotReady."""
        formula, recorder, has_refused = block.formula, self.recorder, False
        if recorder:
            recorder.begin()
        try:
            code = formula.shape.codes.get(self.arithmetic.digits) or self.model.code(block, self.arithmetic)
            if self.scenarios or self._too_much_work or formula.shape.info.volatile:
                result = self._run_with_care(code, block, Cell(sheet, row, column))
            else:
                result = self.run(code, sheet, row, column, formula.slots)
            if type(result) is self._number_kind and formula.kind is _PLAIN:
                self.store.put_number(sheet, row, column, result)
            else:
                self._write(block, Cell(sheet, row, column), result)
        except Unsupported as refusal:
            self._do_without(block, Cell(sheet, row, column), refusal)
            has_refused = True
        if recorder:
            cell = Cell(sheet, row, column)
            # A data table reads in calculations of its own, and a blocked spill waits for room.
            is_special = formula.shape.info.volatile or formula.kind is _DATA_TABLE or cell in self.sheets.blocked
            recorder.note(block, self.sheets.claim(block, cell), is_always_due=has_refused or is_special)
        if self._progress:
            self._progress(1)

    def run(
        self,
        code: Code,
        sheet: int,
        row: int,
        column: int,
        slots: Slots,
        scenario: int | None = None,
        *,
        may_draw: bool = False,
    ) -> Value:
        """As if the code stood in the cell. Raises NotReady and Unsupported."""
        budget = WorkBudget(self._allowance)
        if may_draw:
            budget.draws = 0
        try:
            return code(EvalContext(self, budget, sheet, row, column, slots, 0, scenario), {})
        except TooDeep:
            return _TOO_DEEP
        except MemoryError:
            raise TooMuchWork("it needs more memory than there is") from None
        except FAULTS as fault:
            raise Unsupported(f"drg-excel has a fault here, please report it: {fault!r}") from fault

    def refuse(self, cell: Cell, refusal: Unsupported) -> None:
        block, _ = self.sheets.owner(cell)
        reason = self.unsupported[cell] = str(refusal)
        if isinstance(refusal, CircularReference):
            self.circular.add(cell)
        else:
            self.circular.discard(cell)
        if not (self._checking and self._saved_result_policy.take(block, cell)):
            error = ExcelError(NAME, reason, self.model.contents.address(cell), unsupported=True)
            self.sheets.write_everywhere(block, cell, error)

    def _run_with_care(self, code: Code, block: Block, cell: Cell) -> Value:
        """Raises CannotVectorize if the results of a batch's scenarios have different shapes."""
        slots = block.formula.slots
        if block in self._too_much_work:
            raise Unsupported(self._too_much_work[block])
        if self._has_lost_its_clock(block):
            raise _LostClock
        if not self.scenarios or block not in self.affected:
            return self.run(code, *cell, slots)
        with suppress(CannotVectorize, TooDeep, TooMuchWork, MemoryError, *FAULTS):
            return code(
                EvalContext(self, self._trial_effort(), *cell, slots, self.scenarios, np.arange(self.scenarios)), {}
            )
        results = gather([self.run(code, *cell, slots, scenario) for scenario in range(self.scenarios)])
        if type(results) is Assorted:
            raise CannotVectorize
        return results

    def _trial_effort(self) -> WorkBudget:
        """Lanes that overrun are done again one by one, so they get less."""
        return WorkBudget(self._allowance / 3)

    def _has_lost_its_clock(self, block: Block) -> bool:
        return self._saved_result_policy.has_lost_its_clock(block, checking=self._checking)

    def _write(self, block: Block, cell: Cell, result: Value) -> None:
        if reopened := self.sheets.write(block, cell, result):
            self._forget(reopened)
            self._saved_result_policy.note_spill(block, reopened)
            if block in self.affected:
                self.affected |= reopened

    def _do_without(self, block: Block, cell: Cell, refusal: Unsupported) -> None:
        """Find a value for a formula that has refused to give one."""
        if self.scenarios and (block in self.affected or not isinstance(refusal, Unrepeatable)):
            raise CannotVectorize from None  # it may hold for some scenarios only
        if isinstance(refusal, UnsupportedPrecedent):
            self.sheets.write_everywhere(block, cell, refusal.error)
        elif isinstance(refusal, Unrepeatable):
            try:
                self._replace_call(block, cell, refusal)
            except Unsupported as further:
                self._do_without(block, cell, Unsupported(further) if isinstance(further, Unrepeatable) else further)
        else:
            if isinstance(refusal, TooMuchWork):
                self._too_much_work[block] = f"{refusal} (tried in its copy {self.model.contents.address(cell)})"
                self._allowance = max(self._allowance / 8, limits.LEAST_FORMULA_WORK)
            self.refuse(cell, refusal)

    def _replace_call(self, block: Block, cell: Cell, call: Unrepeatable) -> None:
        """Take the earlier result; or else draw anew, and go by our own clock. Raises Unsupported."""
        if problems := block.formula.info.problems:  # the rest of the formula has not been tried
            raise Unsupported(next(iter(problems)))
        if self._saved_result_policy.take(block, cell):
            self.taken_as_saved[cell] = str(call)
            return
        if self._checking or not isinstance(call, Draw | _LostClock):
            raise Unsupported(str(call) if self.saved.value(cell) is None else f"{call}, and {_MAY_HAVE_CHANGED}")
        run = partial(self.run, self.model.code(block, self.arithmetic), *cell, block.formula.slots)
        try:
            self._write(block, cell, run())
        except Draw:
            self._write(block, cell, run(may_draw=True))
            self.drawn.add(cell)

    def _forget(self, blocks: set[Block]) -> None:
        """Drop the notes on cells that are to be calculated again, or that an input has replaced."""
        if not (self.unsupported or self.taken_as_saved or self.circular or self.drawn or self.iterated):
            self.unsupported, self.taken_as_saved = {}, {}
            self.circular, self.drawn, self.iterated = set(), set(), set()
            return

        def kept(cell: Cell) -> bool:
            return cell not in self.sheets.inputs and self.model.index.at(cell) not in blocks

        self.unsupported = {cell: reason for cell, reason in self.unsupported.items() if kept(cell)}
        self.taken_as_saved = {cell: reason for cell, reason in self.taken_as_saved.items() if kept(cell)}
        self.circular = set(filter(kept, self.circular))
        self.drawn, self.iterated = set(filter(kept, self.drawn)), set(filter(kept, self.iterated))
