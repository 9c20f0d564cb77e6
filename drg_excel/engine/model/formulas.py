"""A workbook's formulas. Those that differ only in their references and constants share one shape."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat

from drg_excel import limits
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.place import Code
from drg_excel.engine.model.data_tables import BROKEN_TABLE, data_table
from drg_excel.engine.model.formula_info import FormulaInfo, FormulaInspector
from drg_excel.errors import InputError
from drg_excel.formula import FormulaSyntaxError, parse, tree
from drg_excel.formula.printer import Template
from drg_excel.formula.skeleton import Slots, Splitter, slot_nodes
from drg_excel.formula.tokens import tokenise
from drg_excel.xlsx.contents import Contents, FormulaKind, FormulaRun

# What SUMIF and its kin read depends on the sizes of their ranges, and a LAMBDA gains by knowing its constants.
_NEEDS_ITS_OWN_SHAPE = re.compile(r"\b(?:SUMIF|AVERAGEIF|LOOKUP|LAMBDA)\(", re.IGNORECASE)
# Most sheets have their own Print_Area or Print_Titles, so these set apart the formula that uses them, not the sheet.
_PRINT_NAME = re.compile(r"\bPrint_", re.IGNORECASE)


@dataclass(eq=False, slots=True)
class Shape:
    """What is parsed, inspected and compiled once."""

    node: tree.Node | FormulaSyntaxError
    """That of its first formula."""
    slot_nodes: list[tree.Node]
    """The nodes that each formula fills in for itself."""
    info: FormulaInfo
    """Without the references in slots."""
    inspector: FormulaInspector
    codes: dict[int | None, Code] = field(default_factory=dict)
    """By the arithmetic's digits. They take a formula's slots from the `Place`."""


class Formula:
    """One relative formula of one sheet, however many cells hold it."""

    __slots__ = ("_node", "_origin", "_survey", "_template", "kind", "shape", "slots", "text")

    def __init__(self, run: FormulaRun, shape: Shape, slots: Slots = ()) -> None:
        self.text, self._origin, self.kind = run.text, run.origin, run.kind
        self.shape, self.slots = shape, slots
        self._node = None if slots else shape.node
        self._survey = None if slots else shape.info
        self._template: Template | None = None

    @property
    def node(self) -> tree.Node | FormulaSyntaxError:
        if self._node is None:
            self._node = _parsed(self.text, self._origin)
        return self._node

    @property
    def info(self) -> FormulaInfo:
        if self._survey is None:
            shared = self.shape.info
            self._survey = replace(shared, references=dict.fromkeys(self._own_ranges()) | shared.references)
        return self._survey

    def shown_down(self, rows: Sequence[int], column: int) -> Iterator[str]:
        """The text of its copy in each of these rows, without the "=" and the file's prefixes."""
        if self._template is None:
            if isinstance(self.shape.node, FormulaSyntaxError):
                return repeat(self.text, len(rows))
            slots = dict(zip(map(id, self.shape.slot_nodes), self.slots, strict=True))
            self._template = Template(self.shape.node, slots, as_shown=True)
        return self._template.down(rows, column)

    def reads(self, copies: Area) -> list[Area]:
        """The areas that it mentions from any of these cells, itself or through defined names."""
        return self.shape.inspector.swept([*self._own_ranges(), *self.shape.info.references], copies)

    def _own_ranges(self) -> list[tree.Range]:
        pairs, inspector = zip(self.shape.slot_nodes, self.slots, strict=True), self.shape.inspector
        return [node.with_numbers(slot) for node, slot in pairs if type(node) is tree.Range and inspector.is_here(node)]


class Formulas:
    def __init__(self, contents: Contents, inspector: FormulaInspector) -> None:
        self._contents, self._inspector, self._splitter = contents, inspector, Splitter()
        self._formulas: dict[Hashable, Formula] = {}
        self._by_origin: dict[tuple[Cell, str], Formula] = {}
        self._shapes: dict[Hashable, Shape | None] = {}
        """By skeleton. None where no shape may be shared, as when the splitter misreads the text."""
        self._sheets_apart = {name.sheet for name in contents.names if not name.name.startswith("_xlnm.Print")}
        """Those with names or rules of their own, which share no shape with another sheet."""
        self._sheets_apart |= {index for index, sheet in enumerate(contents.sheets) if sheet.lotus_evaluation}

    def of(self, run: FormulaRun) -> Formula:
        """The same object for all copies."""
        key = run.origin, run.text  # the runs of a shared formula have both in common
        if key not in self._by_origin:
            self._by_origin[key] = self._of(run)
        return self._by_origin[key]

    def _of(self, run: FormulaRun) -> Formula:
        if run.kind is FormulaKind.DATA_TABLE:
            return Formula(run, self._table_shape(run))
        text, (sheet, row, column) = run.text.removeprefix("="), run.origin
        try:
            skeleton, slots = self._splitter.split(text, row, column)
            key = skeleton, sheet if sheet in self._sheets_apart else None, run.kind.value, run.extent
            if key not in self._shapes:
                self._shapes[key] = self._shared_shape(run, slots)
            shape = self._shapes[key] if len(text) <= limits.FORMULA_CHARACTERS else None
            identity = (shape, sheet, slots) if shape else (key, sheet, tokenise(text, row, column))
        except FormulaSyntaxError:
            return Formula(run, self._own_shape(run))
        if formula := self._formulas.get(identity):
            return formula
        self._check_count(run.origin)
        is_shared = shape and (shape.slot_nodes or not slots)
        formula = Formula(run, shape, slots) if shape and is_shared else Formula(run, self._own_shape(run))
        self._formulas[identity] = formula
        return formula

    def _shared_shape(self, run: FormulaRun, slots: Slots) -> Shape | None:
        """One without slots, though the formula has some, only tells copies apart."""
        if _PRINT_NAME.search(run.text):
            return None
        node = _parsed(run.text, run.origin)
        if isinstance(node, FormulaSyntaxError) or (nodes := slot_nodes(node, slots)) is None:
            return None
        if slots and _NEEDS_ITS_OWN_SHAPE.search(run.text):
            return Shape(node, [], FormulaInfo(), self._inspector)
        return Shape(node, nodes, self._inspector.info(node, run.origin.sheet, own_ranges=False), self._inspector)

    def _own_shape(self, run: FormulaRun) -> Shape:
        node = _parsed(run.text, run.origin)
        return Shape(node, [], self._inspector.info(node, run.origin.sheet), self._inspector)

    def _table_shape(self, run: FormulaRun) -> Shape:
        node = _parsed(run.text, run.origin)
        table = data_table(node, run.extent or run.area)
        info = FormulaInfo(dict.fromkeys(table.references)) if table else FormulaInfo(problems={BROKEN_TABLE: None})
        return Shape(node, [], info, self._inspector)

    def _check_count(self, cell: Cell) -> None:
        if len(self._formulas) >= limits.DISTINCT_FORMULAS:
            raise InputError(
                f"{self._contents.path}: {self._contents.address(cell)}: the workbook has more than the"
                f" limit of {limits.DISTINCT_FORMULAS:,} different formulas. Split it."
            )


def _parsed(text: str, origin: Cell) -> tree.Node | FormulaSyntaxError:
    try:
        return parse(text.removeprefix("="), origin.row, origin.column)
    except FormulaSyntaxError as error:
        return error
