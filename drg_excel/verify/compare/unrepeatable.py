"""The results that a second calculation would not give again."""

from collections.abc import Iterable

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.saved_results import ClockSource
from drg_excel.formula import tree
from drg_excel.notices import Notice, notice
from drg_excel.wording import named_few

_CELLS_NAMED = 3


def is_input(model: Model, cell: Cell) -> bool:
    """True of a bare RAND(), NOW() or TODAY(), in which there is nothing to check."""
    block = model.index.at(cell)
    node = block and block.formula.node
    while isinstance(node, tree.Parenthesised) or (isinstance(node, tree.Unary) and node.operator in ("+", "@")):
        (node,) = tree.children(node)
    match node:
        case tree.Call(tree.Name(function="RAND" | "NOW" | "TODAY"), ()):
            return True
    return False


def not_repeatable(model: Model, taken_as_saved: Iterable[Cell]) -> list[Notice]:
    """Return the stop for those of the formulas that are no inputs, if there are any."""
    unchecked = sorted(cell for cell in taken_as_saved if not is_input(model, cell))
    if not unchecked:
        return []
    places = [model.contents.address(cell) for cell in unchecked[:_CELLS_NAMED]]
    message = (
        f"taken as saved, and so not checked: {named_few(places, _CELLS_NAMED, len(unchecked))}."
        " Give RAND(), NOW() or TODAY() a cell of its own, or update the link in Excel."
    )
    return [notice("not-repeatable", message, places[0])]


def unrepeatable_areas(calculation: Calculation) -> list[Area]:
    """Whatever may follow from a new random draw, or from the computer's clock."""
    model = calculation.model
    sources = {calculation.sheets.owner(cell)[0] for cell in calculation.drawn}
    if calculation.clock.source is ClockSource.COMPUTER:
        sources |= {block for block in model.clock_blocks if block.area.first not in calculation.taken_as_saved}
    return [
        area for block in calculation.sheets.affected_by((), sources) for area in calculation.sheets.filled_by(block)
    ]
