"""Where the inspector can go from a formula: the cells that it took from its ranges, and its LAMBDAs."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

from drg_excel.addresses import Area, Cell
from drg_excel.book.page.editor import SheetEditor
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Unsupported
from drg_excel.formula import FormulaSyntaxError, tree, unparse
from drg_excel.functions.declaring.operands import Reference
from drg_excel.inputs.binding.named import full_name
from drg_excel.inputs.overview import find_lambdas
from drg_excel.render.expressions import Expression
from drg_excel.reports.as_json import JsonObject
from drg_excel.values import Scalar

_MOST_LOOKUPS = 50


def trace(editor: SheetEditor, inputs: Mapping[Cell, Scalar], cell: Cell) -> JsonObject:
    model, block = editor.model, editor.model.index.at(cell)
    if block is None or isinstance(block.formula.node, FormulaSyntaxError):
        return {"used": {}, "lambdas": []}
    calculation = editor.calculate(inputs, [cell.area])
    lookups = islice(filter(None, map(_as_reference, tree.walk(block.formula.node))), _MOST_LOOKUPS)
    taken = [area for node in lookups for area in _cell_taken(calculation, node, cell)]
    used = {
        model.contents.address(area): one.first._asdict()
        for area in model.precedents(cell)
        for one in reversed(taken)
        if area.size > 1 and area.overlap(one)
    }
    names = {full_name(model, defined) for defined in block.formula.info.names}
    return {"used": used, "lambdas": [one._asdict() for one in find_lambdas(model) if one.name in names]}


def _as_reference(node: tree.Node) -> tree.Node | None:
    """A lookup, restated so that it gives its cell rather than the cell's value."""

    def call(name: str, *arguments: tree.Node) -> tree.Node:
        return tree.Call(tree.Name(name), arguments)

    if not (isinstance(node, tree.Call) and isinstance(node.callee, tree.Name)):
        return None
    first, whole = tree.Constant(1.0), tree.Constant(0.0)
    match node.callee.function, node.arguments:
        case "INDEX" | "XLOOKUP" | "OFFSET", _:
            return node
        case "VLOOKUP" | "HLOOKUP" as name, (key, table, position, *rest):
            order = 1 if name == "VLOOKUP" else -1
            kind = call("IF", rest[0], first, whole) if rest else first
            found = call("MATCH", key, call("INDEX", table, *(whole, first)[::order]), kind)
            return call("INDEX", table, *(found, position)[::order])
        case "LOOKUP", (key, keys, results):
            return call("INDEX", results, call("MATCH", key, keys))
    return None


def _cell_taken(calculation: Calculation, lookup: tree.Node, cell: Cell) -> Iterator[Area]:
    with suppress(Unsupported):
        found = Expression(calculation.model, unparse(lookup, cell.row, cell.column), cell).operand(calculation)
        if isinstance(found, Reference):
            yield from (area for area in found.areas if area.size == 1)
