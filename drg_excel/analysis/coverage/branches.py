"""Where a workbook's formulas branch, and the conditions on which that depends."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from drg_excel import limits
from drg_excel.addresses import Cell
from drg_excel.engine.evaluate.operators import COMPARISONS
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.formula import FormulaSyntaxError, tree, unparse
from drg_excel.inputs.binding.named import full_name
from drg_excel.wording import shortened

_LONGEST_CONDITION = 60
_MOST_INDIRECTIONS = 4
"""A condition is followed through so many cells and variables."""
Scope: TypeAlias = Mapping[str, tree.Node]


@dataclass(eq=False)
class FormulaSite:
    """A distinct formula, or a defined name."""

    place: str
    node: tree.Node
    origin: Cell
    is_recursive: bool = False

    def text(self, node: tree.Node) -> str:
        return unparse(node, self.origin.row, self.origin.column, as_shown=True)


@dataclass(eq=False)
class BranchTest:
    """A comparison, or any other part of a condition that is not AND, OR or NOT. Outcome 0 is TRUE, as for IF."""

    source: FormulaSite
    node: tree.Node
    is_iterated: bool
    """True inside a recursion, REDUCE or SCAN, where it steers a solver."""
    fork: "Fork | None" = None

    @property
    def comparison(self) -> tree.Binary | None:
        return self.node if _is_comparison(self.node) and isinstance(self.node, tree.Binary) else None


class Junction(NamedTuple):
    function: str  # AND, OR or NOT
    parts: list["Condition"]


Condition: TypeAlias = BranchTest | Junction


@dataclass(eq=False)
class Fork:
    """One argument that picks between branches. IFS and SWITCH have one for each of their conditions."""

    source: FormulaSite
    function: str
    node: tree.Node
    outcomes: dict[int, str]
    """In words, by the engine's number for each."""
    condition: Condition | None = None


class Branch(NamedTuple):
    fork: Fork
    pick: int

    @property
    def in_words(self) -> str:
        source, condition = self.fork.source, self.fork.source.text(self.fork.node)
        return f"{source.place}, where {shortened(condition, _LONGEST_CONDITION)} {self.fork.outcomes[self.pick]}"


@dataclass
class Branches:
    """A workbook's forks and tests, by the identity of their nodes."""

    forks: dict[int, Fork] = field(default_factory=dict)
    tests: dict[int, BranchTest] = field(default_factory=dict)
    words: set[float | str] = field(default_factory=set)
    """The constants in conditions, which are worth trying as inputs."""
    formulas: set[int] = field(default_factory=set)
    """The roots of the formulas that hold any fork or test."""

    def all(self) -> list[Branch]:
        return [Branch(fork, pick) for fork in self.forks.values() for pick in fork.outcomes]


def find_branches(model: Model) -> Branches:
    finder = _Finder(model)
    with limits.deep_recursion():
        for source in finder.sources.values():
            finder.visit(source, source.node, {}, source.is_recursive)
    return finder.found


def _sources(model: Model) -> Iterator[FormulaSite]:
    copies: dict[int, list[Block]] = defaultdict(list)
    for block in sorted(model.blocks, key=lambda block: block.area):
        if (shape := block.formula.shape).info.functions or _compares(shape.node):
            copies[id(block.formula.node)].append(block)
    for first, *_ in copies.values():
        if not isinstance(node := first.formula.node, FormulaSyntaxError):
            yield FormulaSite(model.contents.address(first.area.first), node, first.area.first)
    used = {name for block in model.blocks for name in block.formula.shape.info.names}
    for name in (*model.names.defined.values(), *model.names.supplied.values()):
        if (name in used or name.is_lambda) and not isinstance(name.node, FormulaSyntaxError):
            is_recursive = name in model.inspector.info(name.node, name.stored.sheet).names
            yield FormulaSite(full_name(model, name), name.node, Cell(name.stored.sheet or 0, 1, 1), is_recursive)


def _compares(node: tree.Node | FormulaSyntaxError) -> bool:
    return not isinstance(node, FormulaSyntaxError) and any(map(_is_comparison, tree.walk(node)))


def _is_comparison(node: tree.Node) -> bool:
    return isinstance(node, tree.Binary) and node.operator in COMPARISONS


def _function(node: tree.Node) -> str:
    return node.callee.function if isinstance(node, tree.Call) and isinstance(node.callee, tree.Name) else ""


def _selectors(function: str, arguments: tuple[tree.Node, ...]) -> Iterator[tuple[tree.Node, dict[int, str]]]:
    if function == "IF":
        yield arguments[0], {0: "is TRUE", 1: "is FALSE"}
    elif function in ("IFERROR", "IFNA"):
        error = "an error" if function == "IFERROR" else "#N/A"
        yield arguments[0], {1: f"is not {error}", 0: f"is {error}"}
    elif function == "CHOOSE":
        yield arguments[0], {pick: f"is {pick + 1}" for pick in range(len(arguments) - 1)}
    elif function in ("IFS", "SWITCH"):
        *leading, last = arguments[function == "SWITCH" : -1 : 2] or arguments[:1]
        yes, no = (
            ("is TRUE", "is FALSE, as all before it") if function == "IFS" else ("matches", "fails, as all before it")
        )
        yield from ((node, {0: yes}) for node in leading)
        is_catch_all = function == "IFS" and (last == tree.Constant(True) or _function(last) == "TRUE")
        yield last, {0: yes} if is_catch_all else {0: yes, 1: no}


class _Finder:
    def __init__(self, model: Model) -> None:
        self._model, self.found = model, Branches()
        self.sources = {id(source.node): source for source in _sources(model)}

    def visit(self, source: FormulaSite, node: tree.Node, scope: Scope, is_iterated: bool) -> None:
        function = _function(node)
        if _is_comparison(node):
            self._test(source, node).is_iterated = is_iterated
        elif isinstance(node, tree.Call) and len(node.arguments) > 1:
            if function == "LET":
                pairs = zip(node.arguments[::2], node.arguments[1::2], strict=False)
                scope = {**scope, **{name.key: value for name, value in pairs if isinstance(name, tree.Name)}}
            for selector, outcomes in _selectors(function, node.arguments):
                self._add_fork(Fork(source, function, selector, outcomes), scope)
        for child in tree.children(node):
            self.visit(source, child, scope, is_iterated or function in ("REDUCE", "SCAN"))

    def _add_fork(self, fork: Fork, scope: Scope) -> None:
        self.found.forks[id(fork.node)] = fork
        self.found.formulas.add(id(fork.source.node))
        self._note_constants(fork.node)
        if fork.function in ("IF", "IFS"):
            fork.condition = self._condition(fork, fork.source, fork.node, scope, _MOST_INDIRECTIONS)

    def _condition(self, fork: Fork, source: FormulaSite, node: tree.Node, scope: Scope, reach: int) -> Condition:
        def junction(function: str, parts: tuple[tree.Node, ...]) -> Junction:
            return Junction(function, [self._condition(fork, source, part, scope, reach) for part in parts])

        match node:
            case tree.Parenthesised(inner):
                return self._condition(fork, source, inner, scope, reach)
            case tree.Call(_, [_, *_]) if _function(node) in ("AND", "OR", "NOT"):
                return junction(_function(node), node.arguments)
            case tree.Binary("*" | "+" as symbol, left, right) if _compares(left) and _compares(right):
                return junction("AND" if symbol == "*" else "OR", (left, right))
            case tree.Name() if reach and node.key in scope:
                return self._condition(fork, source, scope[node.key], scope, reach - 1)
            case tree.Name() | tree.Range() if reach and (other := self._logical_formula(source, node)):
                return self._condition(fork, other, other.node, {}, reach - 1)
        test = self._test(source, node)
        test.fork = test.fork or (fork if source is fork.source else None)
        return test

    def _logical_formula(self, source: FormulaSite, reference: tree.Name | tree.Range) -> FormulaSite | None:
        """Return the comparison, AND, OR or NOT in the one cell that the reference stands for, if it holds one."""
        inspector = self._model.inspector
        areas = inspector.areas(inspector.info(reference, source.origin.sheet), source.origin.area)
        block = self._model.index.at(areas[0].first) if len(areas) == 1 and areas[0].size == 1 else None
        other = self.sources.get(id(block.formula.node)) if block else None
        return (
            other if other and (_is_comparison(other.node) or _function(other.node) in ("AND", "OR", "NOT")) else None
        )

    def _test(self, source: FormulaSite, node: tree.Node) -> BranchTest:
        if id(node) not in self.found.tests:
            self.found.tests[id(node)] = BranchTest(source, node, source.is_recursive)
            self.found.formulas.add(id(source.node))
            self._note_constants(node)
        return self.found.tests[id(node)]

    def _note_constants(self, node: tree.Node) -> None:
        values = (part.value for part in tree.walk(node) if isinstance(part, tree.Constant))
        self.found.words.update(value for value in values if isinstance(value, float | str))
