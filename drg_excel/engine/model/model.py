"""A workbook's formulas, parsed and grouped into blocks. A model never changes; calculations do."""

import copy
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cached_property

import drg_excel.engine.evaluate.forms  # noqa: F401  (declares IF, LET and the like)
from drg_excel import limits
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate import lotus
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler, Wanted, unsupported
from drg_excel.engine.evaluate.names import Names
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.engine.model.blocks import Block, BlockIndex
from drg_excel.engine.model.dependents import Dependents
from drg_excel.engine.model.formula_info import FormulaInspector
from drg_excel.engine.model.formulas import Formula, Formulas
from drg_excel.engine.model.precision import Precision
from drg_excel.engine.model.supplied import refuse_unplaced_references, supplied_formulas
from drg_excel.errors import InputError, Unrepeatable
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.functions.declaring.operands import Operand
from drg_excel.functions.rules import calendar
from drg_excel.functions.rules.regions import REGIONS, Conventions, locale_named
from drg_excel.xlsx.contents import Contents, FormulaKind, FormulaRun

_TALL = 8
_LEAST_ALIKE = (REGIONS["de-DE"],)
"""Whatever any region reads otherwise than the United States, this one does."""


class Model:
    def __init__(
        self,
        contents: Contents,
        now: datetime | None = None,
        define: DefinitionFile | None = None,
        locale: str | None = None,
        opened_at: datetime | None = None,
    ) -> None:
        """`now` sets the clock of every calculation. `opened_at` is the computer's, if another process has read it."""
        if now and now.year < (first_year := 1904 if contents.settings.date1904 else 1900):
            raise InputError(f"{contents.path}: its calendar begins in {first_year}, so it cannot now be {now.date()}.")
        self.contents, self.now, self.define, self._opened_at = contents, now, define, opened_at
        self.locale = None if locale is None else locale_named(locale)
        code_page = "mac_roman" if "Macintosh" in contents.provenance.application else "cp1252"
        self.conventions = Conventions(REGIONS[self.locale or "en-US"], code_page, () if self.locale else _LEAST_ALIKE)
        self.names = Names(contents)
        if define:
            self.names.supplied = supplied_formulas(define, self.names)
        self.inspector = FormulaInspector(self.names)
        self.precision = Precision(contents) if contents.settings.precision_as_displayed else None
        self._compilers: dict[Arithmetic, Compiler] = {}
        self.spelt_references: dict[tuple[str, int], Operand] = {}
        """What INDIRECT has made of each text, on each sheet."""
        formulas = Formulas(contents, self.inspector)
        with limits.paused_collector():
            self.blocks = [block for sheet in contents.sheets for block in _blocks(sheet.formulas, formulas)]
        self.dynamic_blocks = [block for block in self.blocks if block.formula.kind is FormulaKind.DYNAMIC]
        if define:
            refuse_unplaced_references(define, self.names, self.blocks)

    def under(self, *, now: datetime | None = None, conventions: Conventions | None = None) -> "Model":
        """Return the same model with another clock or other regional settings."""
        twin = copy.copy(self)
        twin.now, twin.conventions = now or self.now, conventions or self.conventions
        return twin

    @cached_property
    def index(self) -> BlockIndex:
        return BlockIndex(self.blocks)

    @cached_property
    def opened_at(self) -> datetime:
        """The computer's clock is read once, so that all calculations agree on it."""
        return self._opened_at or calendar.clock()

    @cached_property
    def volatile_blocks(self) -> list[Block]:
        """The volatile and the linked."""
        return [block for block in self.blocks if (info := block.formula.shape.info).volatile or info.external]

    @cached_property
    def clock_blocks(self) -> list[Block]:
        return [block for block in self.volatile_blocks if block.formula.info.reads_clock]

    @cached_property
    def macros(self) -> list[str]:
        """The VBA functions that formulas call, and that are calculated from their source."""
        blocks = self.blocks if self.contents.has_macros else []
        return sorted({macro for block in blocks for macro in block.formula.shape.info.macros})

    @cached_property
    def dependents(self) -> Dependents:
        return Dependents(self.blocks)

    def formula_text(self, cell: Cell) -> str | None:
        """The formula, without its "=", that gives the cell its value. None for a constant."""
        block = self.index.at(cell)
        if block is None:
            return None
        _, row, column = block.anchor_of(cell)
        return next(block.formula.shown_down([row], column))

    def precedents(self, cell: Cell) -> list[Area]:
        """The areas that the cell's formula mentions, itself or through defined names."""
        block = self.index.at(cell)
        return [] if block is None else block.reads(block.anchor_of(cell).area)

    def compiler(self, arithmetic: Arithmetic) -> Compiler:
        if arithmetic not in self._compilers:
            self._compilers[arithmetic] = Compiler(self.names, arithmetic)
        return self._compilers[arithmetic]

    def code(self, block: Block, arithmetic: Arithmetic) -> Code:
        """That of the formula's shape. It runs in a `EvalContext` that has the formula's slots."""
        shape = block.formula.shape
        if arithmetic.digits not in shape.codes:
            slots = {id(node): position for position, node in enumerate(shape.slot_nodes)}
            shape.codes[arithmetic.digits] = self._compile(block, shape.node, self.compiler(arithmetic), slots)
        return shape.codes[arithmetic.digits]

    def compile(self, block: Block, compiler: Compiler) -> Code:
        """The code of this one formula, which needs no slots."""
        return self._compile(block, block.formula.node, compiler, {})

    def _compile(
        self, block: Block, node: tree.Node | FormulaSyntaxError, compiler: Compiler, slots: Mapping[int, int]
    ) -> Code:
        kind, info = block.formula.kind, block.formula.shape.info
        if isinstance(node, FormulaSyntaxError):
            return unsupported(next(iter(info.problems)))
        if info.external and "OFFSET" in info.functions:
            return unsupported("OFFSET may reach linked cells whose values the file does not keep", Unrepeatable)
        extent = block.footprint if kind is not FormulaKind.DYNAMIC and block.footprint is not block.area else None
        context = CompileContext(
            block.area.sheet, kind is not FormulaKind.PLAIN, wanted=Wanted.VALUE, own_extent=extent, slots=slots
        )
        if kind is FormulaKind.DATA_TABLE:
            code: Code = _tabulated
        elif self.contents.sheets[block.area.sheet].lotus_evaluation:
            code = lotus.result(compiler.formula(node, context._replace(lotus=True)), compiler.arithmetic)
        else:
            code = compiler.formula(node, context)
        return self.precision.rounding(code, extent, spills=kind is FormulaKind.DYNAMIC) if self.precision else code


def _tabulated(place: EvalContext, variables: Variables) -> Operand:
    return place.surroundings.tabulate(place)


def _blocks(runs: list[FormulaRun], formulas: Formulas) -> Iterator[Block]:
    """Join neighbouring runs of one formula. Tall ones that read each other stay apart, and go on lanes in turn."""
    groups: list[tuple[Formula, list[FormulaRun]]] = []
    latest: dict[tuple[Formula, int, int], list[FormulaRun]] = {}
    for run in sorted(runs, key=lambda run: (run.area.left, run.area.top)):
        formula, (_, top, left, bottom, _) = formulas.of(run), run.area
        group = latest.get((formula, top, bottom))
        if group and group[-1].area.right + 1 == left and not run.extent:
            group.append(run)
        else:
            group = latest[formula, top, bottom] = [run]
            groups.append((formula, group))
    for formula, group in groups:
        area = group[0].area if len(group) == 1 else group[0].area.span(group[-1].area)
        if len(group) > 1 and area.height >= _TALL and any(map(area.overlap, formula.reads(area))):
            yield from (Block(formula, run.area, run.area) for run in group)
        else:
            yield Block(formula, area, group[0].extent or area)
