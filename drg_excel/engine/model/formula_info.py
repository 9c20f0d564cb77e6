"""What can be told of a formula without calculating it: what it may read, call, and fail on."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.engine.evaluate.compiler import accepts, callee_of, is_definable, unknown_function
from drg_excel.engine.evaluate.names import NamedFormula, Names
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.functions.declaring.declare import Function
from drg_excel.functions.rules.calendar import CLOCK_FUNCTIONS
from drg_excel.values import Failure

# These reach cells that the formula does not mention.
_DYNAMIC_REFERENCES = {"OFFSET", "INDIRECT"}
# Their third argument takes the size of the one at this position, whatever its own.
_RESIZING = {"SUMIF": 0, "AVERAGEIF": 0, "LOOKUP": 1}


@dataclass
class FormulaInfo:
    """Of a formula together with every defined name that it uses."""

    references: dict[tree.Range | tree.TableRange, None] = field(default_factory=dict)
    names: dict[NamedFormula, None] = field(default_factory=dict)
    functions: set[str] = field(default_factory=set)
    macros: set[str] = field(default_factory=set)
    """The VBA functions that are calculated from their source, each with its module."""
    problems: dict[str, None] = field(default_factory=dict)
    """Why the formula may be unsupported. A branch that is not taken does no harm."""
    definable: set[str] = field(default_factory=set)
    """Those of the `problems` that a definition from the user would solve."""
    volatile: bool = False
    external: bool = False
    has_dynamic_references: bool = False
    """True if it may read cells beyond its `references`."""

    @property
    def reads_clock(self) -> bool:
        return self.volatile and not CLOCK_FUNCTIONS.isdisjoint(self.functions)

    def include(self, other: "FormulaInfo") -> None:
        self.references |= other.references
        self.functions |= other.functions
        self.macros |= other.macros
        self.problems |= other.problems
        self.definable |= other.definable
        self.volatile |= other.volatile
        self.external |= other.external
        self.has_dynamic_references |= other.has_dynamic_references


class FormulaInspector:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._of_names: dict[NamedFormula, FormulaInfo] = {}

    def info(self, node: tree.Node | FormulaSyntaxError, sheet: int | None, *, own_ranges: bool = True) -> FormulaInfo:
        info = self._own(node, sheet, "the formula")
        if not own_ranges:
            info.references = {table: None for table in info.references if isinstance(table, tree.TableRange)}
        waiting = list(info.names)
        while waiting:
            defined = waiting.pop()
            if defined not in self._of_names:
                self._of_names[defined] = self._own(
                    defined.node, defined.stored.sheet, f"the name {defined.stored.name}"
                )
            inner = self._of_names[defined]
            info.include(inner)
            waiting += [name for name in inner.names if name not in info.names]
            info.names |= inner.names
        return info

    def areas(self, info: FormulaInfo, copies: Area) -> list[Area]:
        """The cells that the references cover, for copies of the formula in all the given cells."""
        return self.swept(info.references, copies)

    def swept(self, references: Iterable[tree.Range | tree.TableRange], copies: Area) -> list[Area]:
        areas: list[Area] = []
        for reference in references:
            try:
                areas += self._swept(reference, copies)
            except Failure:  # a missing sheet or table
                continue
        return list(dict.fromkeys(areas))

    def is_here(self, reference: tree.Range) -> bool:
        return reference.sheet is None or not self._names.lies_in_another_file(reference)

    def _swept(self, reference: tree.Range | tree.TableRange, copies: Area) -> list[Area]:
        if isinstance(reference, tree.TableRange):
            area = self._names.table_area(reference, copies)
            return [area._replace(top=copies.top, bottom=copies.bottom) if "#this row" in reference.parts else area]
        top, bottom = _sweep(reference.rows, copies.top, copies.bottom, LAST_ROW)
        left, right = _sweep(reference.columns, copies.left, copies.right, LAST_COLUMN)
        sheets = self._names.sheets(reference.sheet) if reference.sheet else (copies.sheet,)
        return [Area(sheet, top, left, bottom, right) for sheet in sheets]

    def _own(self, root: tree.Node | FormulaSyntaxError, sheet: int | None, what: str) -> FormulaInfo:
        info = FormulaInfo()
        if isinstance(root, FormulaSyntaxError):
            info.problems[f"{what} cannot be read: {root}"] = None
            return info
        variables: set[str] = set()
        callee = None
        for node in tree.walk(root):
            if isinstance(node, tree.Range | tree.TableRange | tree.Name) and self._names.lies_in_another_file(node):
                info.external |= node is not callee
            elif isinstance(node, tree.Range | tree.TableRange):
                info.references[node] = None
            elif isinstance(node, tree.Name):
                self._note_name(info, node, sheet)
            elif isinstance(node, tree.Binary) and node.operator == ":":
                info.has_dynamic_references = True
            elif isinstance(node, tree.Call) and isinstance(node.callee, tree.Name):
                callee = node.callee
                if callee.function in ("LET", "LAMBDA"):
                    variables |= _declared(callee.function, node.arguments)
                if callee.sheet or callee.key not in variables:
                    self._note_call(info, callee, node.arguments, sheet)
        return info

    def _note_name(self, info: FormulaInfo, name: tree.Name, sheet: int | None) -> None:
        if defined := self._names.find(name, sheet):
            info.names[defined] = None
        elif self._names.has_table(name.spelling):
            info.references[tree.TableRange(name.spelling, (), ())] = None
        elif "_XLETA." in name.key:
            self._note_call(info, tree.Name(name.function), None, sheet)

    def _note_call(
        self, info: FormulaInfo, name: tree.Name, arguments: tuple[tree.Node, ...] | None, sheet: int | None
    ) -> None:
        callee = callee_of(name, self._names, sheet)
        if isinstance(callee, NamedFormula) or name.key.startswith("_XLPM."):
            return
        macro = self._names.macro(name) if callee is None else None
        problem = self._names.project.problem(name.function) if macro else None
        if macro and not problem:
            info.macros.add(macro)
            return
        info.functions.add(name.function)
        if callee is None:
            info.problems[reason := problem or unknown_function(name, self._names)] = None
            if is_definable(name, self._names):
                info.definable.add(reason)
        elif arguments is not None and not accepts(callee, len(arguments)):
            info.problems[f"{name.function} does not take {len(arguments)} arguments"] = None
        info.volatile |= isinstance(callee, Function) and callee.volatile
        if name.function in _RESIZING and arguments is not None and len(arguments) > 2:
            info.has_dynamic_references |= not self._same_size(arguments[_RESIZING[name.function]], arguments[2], sheet)
        info.has_dynamic_references |= name.function in _DYNAMIC_REFERENCES

    def _same_size(self, first: tree.Node, second: tree.Node, sheet: int | None) -> bool:
        """True if both are plainly ranges of one size, in every copy of the formula."""
        sizes = {self._size(first, sheet), self._size(second, sheet)}
        return len(sizes) == 1 and None not in sizes

    def _size(self, node: tree.Node | FormulaSyntaxError, sheet: int | None) -> Hashable:
        if isinstance(node, tree.Name) and (defined := self._names.find(node, sheet)):
            node = defined.node
        if isinstance(node, tree.TableRange):
            return (node.table.upper(), node.parts) if len(node.columns) == 1 else None
        return (_length(node.rows), _length(node.columns)) if isinstance(node, tree.Range) else None


def _declared(function: str, arguments: tuple[tree.Node, ...]) -> set[str]:
    declarations = arguments[: -1 : 2 if function == "LET" else 1]
    return {node.key for node in declarations if isinstance(node, tree.Name)}


def _length(edges: tuple[tree.Edge, ...]) -> Hashable:
    """The distance between the edges or, where that differs from copy to copy, the edges themselves."""
    return abs(edges[-1].number - edges[0].number) if edges and edges[0].fixed == edges[-1].fixed else edges


def _sweep(edges: tuple[tree.Edge, ...], first: int, last: int, limit: int) -> tuple[int, int]:
    if len(edges) == 1 and first == last:
        return (edges[0].at(first, limit),) * 2
    ends = [(edge.at(first, limit), edge.at(last, limit)) for edge in edges]
    if not ends or any(start > stop for start, stop in ends):  # a whole row or column, or one that wraps round
        return 1, limit
    return min(ends)[0], max(stop for _, stop in ends)
