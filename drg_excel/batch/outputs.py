"""Read results from a calculation by name or address, as plain Python values."""

from collections.abc import Collection, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.batch.caveats import caveats
from drg_excel.engine.evaluate.compiler import CompileContext
from drg_excel.engine.evaluate.store import NotReady, UnsupportedPrecedent
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.locator import locate, reference_in
from drg_excel.engine.model.planning import plan_for
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError, Unsupported
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Array, Data, Lambda, Reference, check_size, packed
from drg_excel.inputs.binding.named import full_name
from drg_excel.notices import Notice
from drg_excel.values import NAME, ExcelError, Failure, Scalar, is_number

# A larger range is working, not a result to show unasked.
_LARGEST_NAMED = 1000


class Outputs:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.area_of = lru_cache(maxsize=4096)(partial(locate, model))
        """None for a spill, or a name that stands for a formula. Raises InputError."""
        self.areas_for = lru_cache(maxsize=256)(self._areas_for)
        """What must be calculated to read these names. Raises InputError."""
        self._upstream = lru_cache(maxsize=32)(self._volatile_precedents)

    @cached_property
    def named(self) -> tuple[str, ...]:
        """The workbook's named results: its visible names for cells with formulas, in the order of the sheets."""
        found = []
        for defined in self._model.names.defined.values():
            if defined.stored.hidden or defined.is_lambda or defined.stored.name.upper().startswith("_XLNM."):
                continue
            name = full_name(self._model, defined)
            try:
                area = self.area_of(name)
            except InputError:
                continue
            if area and area.size <= _LARGEST_NAMED and next(self._model.index.within(area), None):
                found.append((area, name))
        return tuple(name for _, name in sorted(found))

    def read(self, calculation: Calculation, name: str) -> Any:
        """A scalar, or a list of rows. Whatever is still pending is calculated."""
        area = self.area_of(name)
        try:
            if area is None:
                return self._evaluated(calculation, name)
            calculation.need(area)
            sheet, top, left, bottom, right = area
            if top != bottom or left != right:
                return _rows(calculation, area)
            try:
                return _plain(calculation.store.read_cell(sheet, top, left))
            except NotReady:
                return _rows(calculation, area)[0][0]
        except UnsupportedPrecedent as refusal:
            return refusal.error
        except Unsupported as refusal:
            return ExcelError(NAME, str(refusal), name, unsupported=True)
        except Failure as failure:
            return failure.error

    def read_packed(self, calculation: Calculation, area: Area) -> Data:
        """One settled cell of a calculation on lanes."""
        value = calculation.store.peek(area.first)
        return value if isinstance(value, np.ndarray) else packed([value]).repeat(calculation.scenarios)

    def read_lanes(self, calculation: Calculation, area: Area) -> list[Any]:
        """The same for each scenario of a calculation on lanes, in which the area is settled."""
        count, peek = calculation.scenarios, calculation.store.peek

        def lanes_in(cell: Cell) -> list[Scalar]:
            value = peek(cell)
            return value.tolist() if isinstance(value, np.ndarray) else [value] * count

        if area.size == 1:
            return lanes_in(area.first)
        rows = [zip(*[lanes_in(Cell(area.sheet, row, at)) for at in area.columns], strict=True) for row in area.rows]
        return [[list(row) for row in scenario] for scenario in zip(*rows, strict=True)]

    def caveats(self, calculation: Calculation, names: tuple[str, ...] | None) -> list[Notice]:
        """Notices, if the named results (None: any) rest on volatile or linked formulas, or on the region."""
        blocks: Collection[Block] = self._model.volatile_blocks
        if blocks:
            blocks = set(blocks) if names is None else self._upstream(self.areas_for(names))
        return list(caveats(calculation, blocks)) if blocks or calculation.conventions.ambiguous else []

    def _volatile_precedents(self, areas: tuple[Area, ...]) -> set[Block]:
        plan = plan_for(self._model, areas, ())
        has_dynamic_references = any(block.formula.shape.info.has_dynamic_references for block in plan)
        return {block for block in self._model.volatile_blocks if has_dynamic_references or block in plan}

    def _areas_for(self, names: Sequence[str]) -> tuple[Area, ...]:
        areas: list[Area] = []
        for name in names:
            if area := self.area_of(name):
                areas.append(area)
                continue
            node, sheet = reference_in(self._model, name)
            if isinstance(node, tree.Name) and (defined := self._model.names.find(node, sheet)) and defined.is_lambda:
                raise self._uncalled(name)
            inspector = self._model.inspector
            areas += inspector.areas(inspector.info(node, sheet), Cell(sheet or 0, 1, 1).area)
        return tuple(dict.fromkeys(areas))

    def _evaluated(self, calculation: Calculation, name: str) -> Any:
        node, sheet = reference_in(self._model, name)
        for area in self.areas_for((name,)):
            calculation.need(area)
        with calculation.running():
            code = self._model.compiler(calculation.arithmetic).operand(node, CompileContext(sheet, arrays=True))
        value = calculation.evaluate(code, Cell(sheet or 0, 1, 1))
        if isinstance(value, Lambda):
            raise self._uncalled(name)
        if isinstance(value, Reference):
            rows = [row for area in value.areas for row in _rows(calculation, area)]
            return rows if name.rstrip().endswith("#") or len(rows) > 1 or len(rows[0]) > 1 else rows[0][0]
        if isinstance(value, Array):
            return [list(map(_plain, row)) for row in value.unclipped().rows()]
        return _plain(value)

    def _uncalled(self, name: str) -> InputError:
        return InputError(f"{self._model.contents.path}: {name} is a LAMBDA, which has no value until a cell calls it.")


def unsupported_in(value: Any) -> ExcelError | None:
    """The first part of a result that this program could not calculate."""
    if isinstance(value, list):
        return next(filter(None, map(unsupported_in, value)), None)
    return value if isinstance(value, ExcelError) and value.unsupported else None


def describe_unsupported(name: str, error: ExcelError) -> str:
    origin = f"in {error.origin}, " if error.origin not in ("", name) else ""
    return f"{name} cannot be calculated: {origin}{error.cause}."


def _rows(calculation: Calculation, area: Area) -> list[list[Scalar]]:
    check_size(area.height, area.width)
    calculation.need(area)
    store = calculation.store
    if next(store.pending_cells(area), None):
        calculation.settle([area])
    columns = [store.column(area.sheet, index) for index in area.columns]
    return [[_plain(column[row]) for column in columns] for row in area.rows]


def _plain(value: Any) -> Scalar:
    """The oracle's numbers are rounded to the nearest double."""
    return float(value) if is_number(value) else value
