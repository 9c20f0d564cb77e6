"""The steps inside one formula: its operations, LET variables and calls of named LAMBDAs."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeAlias

from drg_excel.addresses import Cell
from drg_excel.analysis.explain.calculations import MOST_NODES, Calculations
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler, callee_of
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.names import NamedFormula, Names
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Unsupported
from drg_excel.formula import FormulaSyntaxError, tree, unparse
from drg_excel.functions.declaring.operands import OMITTED, Array, Lambda, Reference
from drg_excel.inputs.binding.named import full_name
from drg_excel.results.explanation import ExplanationNode, lost_between
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.exact_cells import rounded, value_in

_MOST_REPEATS = 3
_SEARCHED = 2000
_ABSENT = object()

_Key: TypeAlias = tuple[str, int]
"""A label, and which of its repeats. It pairs a step with the oracle's, even after the two have branched apart."""


@dataclass
class _Step:
    value: Value = _ABSENT
    inner: dict[_Key, "_Step"] = field(default_factory=dict)
    repeats: Counter[str] = field(default_factory=Counter)


class _Tracer(Compiler):
    """Compiles code that notes its steps, each inside the one that needed it."""

    def __init__(self, calculation: Calculation, labels: dict[int, str], depth: int) -> None:
        # With a watcher, a call in tail position is made at once, and so has a result to note.
        super().__init__(calculation.model.names, calculation.arithmetic, lambda place, label, value: None)
        self._calculation, self._labels, self._depth = calculation, labels, depth
        self._path: list[_Step] = []

    def trace(self, block: Block, cell: Cell) -> _Step:
        code = self._calculation.model.compile(block, self)

        def afresh(place: EvalContext, variables: Variables) -> Value:
            self._path = [_Step()]
            return code(place, variables)

        with suppress(Unsupported):  # the steps up to there are still of use
            self._calculation.evaluate(afresh, cell)
        return self._path[0]

    def compile(self, node: tree.Node, context: CompileContext) -> Code:
        code = super().compile(node, context)
        return self.watched(self._labels[id(node)], code) if id(node) in self._labels else code

    def watched(self, label: str, code: Code) -> Code:
        label = label.removeprefix("_xlpm.")

        def noting(place: EvalContext, variables: Variables) -> Value:
            outer, step = self._path[-1], _Step()
            outer.repeats[label] += 1
            if len(self._path) <= self._depth and outer.repeats[label] <= _MOST_REPEATS:
                outer.inner[label, outer.repeats[label]] = step
            self._path.append(step)
            try:
                step.value = code(place, variables)
            finally:
                self._path.pop()
            return step.value

        return noting


def steps_of(calculations: Calculations, cell: Cell, depth: int) -> ExplanationNode | None:
    """Return the steps of a cell's formula, or None unless one was calculated for it."""
    anchor = calculations.anchor(cell)
    block = anchor and calculations.model.index.at(anchor)
    if not anchor or not block or anchor in calculations.doubles.taken_as_saved:
        return None
    if isinstance(root := block.formula.node, FormulaSyntaxError):
        return None
    operations = _operations(calculations.model.names, root, anchor.sheet)
    labels = {id(node): unparse(node, anchor.row, anchor.column, as_shown=True) for node in operations}
    ours = _Tracer(calculations.doubles, labels, depth).trace(block, anchor)
    exact = _Tracer(calculations.exact, labels, depth).trace(block, anchor)
    result = ExplanationNode("result")
    result.ours, result.exact = calculations.values(cell)
    _add_steps(calculations, result, ours, exact)
    return result


def name_node(calculations: Calculations, defined: NamedFormula, cell: Cell) -> ExplanationNode:
    """Describe a name that stands for a formula, with the value that it has in that cell."""
    label = full_name(calculations.model, defined)
    if isinstance(defined.node, FormulaSyntaxError):
        return ExplanationNode(label, note=f"it cannot be read: {defined.node}")
    values = [_ABSENT, _ABSENT]
    for index, side in enumerate((calculations.doubles, calculations.exact)):
        code = calculations.model.compiler(side.arithmetic).operand(
            defined.node, CompileContext(defined.stored.sheet, arrays=True)
        )
        with suppress(Unsupported):
            values[index] = side.evaluate(code, cell)
    node = _node(calculations, label, *values)
    node.formula = "=" + unparse(defined.node, cell.row, cell.column, as_shown=True)
    return node


def _operations(names: Names, root: tree.Node, sheet: int) -> Iterator[tree.Node]:
    """The operators and functions below the root. Inside LET and LAMBDA, the variables mark the steps."""
    waiting = [root]
    while waiting:
        node = waiting.pop()
        callee = node.callee if isinstance(node, tree.Call) and isinstance(node.callee, tree.Name) else None
        is_named = callee and isinstance(callee_of(callee, names, sheet), NamedFormula)
        if callee and callee_of(callee, names, sheet) is None and names.macro(callee):
            is_named = True
            yield from (argument for argument in tree.children(node) if isinstance(argument, tree.Range))
        if node is not root and isinstance(node, tree.Binary | tree.Call) and not is_named:
            yield node
        if not (callee and callee.function in ("LET", "LAMBDA")):
            waiting += tree.children(node)


def _add_steps(calculations: Calculations, root: ExplanationNode, ours: _Step, exact: _Step) -> None:
    waiting, room = [(root, ours, exact)], MOST_NODES
    for node, step, twin in waiting:  # level by level: the list grows as it is read
        for key, inner in list(step.inner.items())[:room]:
            other = twin.inner.get(key, _Step())
            node.children.append(_node(calculations, key[0], inner.value, other.value))
            waiting.append((node.children[-1], inner, other))
        node.left_out, room = step.repeats.total() - len(node.children), room - len(node.children)


def _node(calculations: Calculations, label: str, ours: Value, exact: Value) -> ExplanationNode:
    ours, exact = _read(calculations.doubles, ours), _read(calculations.exact, exact)
    if ours is _ABSENT:
        return ExplanationNode(label, note="not calculated")
    if isinstance(ours, Reference):
        return ExplanationNode(label, note=", ".join(map(calculations.model.contents.address, ours.areas)))
    if isinstance(ours, Lambda) or ours is OMITTED:
        return ExplanationNode(label, note="omitted" if ours is OMITTED else "a LAMBDA")
    if isinstance(ours, Array):
        return _array_node(label, ours, exact)
    if exact is _ABSENT or isinstance(exact, Array | Reference | Lambda) or exact is OMITTED:
        return ExplanationNode(label, ours=ours, note="the exact calculation takes another way")
    note = ours.cause if isinstance(ours, ExcelError) else "empty" if ours is None else ""
    return ExplanationNode(label, ours=ours, exact=rounded(exact), note=note)


def _read(calculation: Calculation, value: Value) -> Value:
    is_cell = isinstance(value, Reference) and len(value.areas) == value.areas[0].size == 1
    return value_in(calculation, value.areas[0].first) if is_cell else value


def _array_node(label: str, ours: Array, exact: Value) -> ExplanationNode:
    """Describe an array by the value that loses most digits."""
    values = ours.flat()[:_SEARCHED]
    twins: list[Scalar] = [None] * len(values)
    if isinstance(exact, Array) and exact.stored_shape == ours.stored_shape:
        twins = [rounded(value) for value in exact.flat()[:_SEARCHED]]
    worst = max(range(len(values)), key=lambda index: lost_between(values[index], twins[index]) or 0)
    row, column = divmod(worst, ours.stored_shape[1])
    note = f"row {row + 1}, column {column + 1} of an array of {ours.height:,} by {ours.width:,}"
    return ExplanationNode(label, ours=values[worst], exact=twins[worst], note=note if ours.size > 1 else "")
