"""A scenario's inputs by cell, and those of many scenarios as columns for the engine's lanes."""

from collections.abc import Sequence
from typing import Any, Self

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.planning import Plan
from drg_excel.engine.run.baseline import Baseline
from drg_excel.functions.declaring.operands import packed
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.binding.targets import Target
from drg_excel.notices import NoteCode, Notice, StopCode, notice
from drg_excel.values import Scalar
from drg_excel.xlsx.contents import Contents

# More lanes are slower: the arrays of a quadrature outgrow the processor's cache.
FEWEST_LANES, MOST_LANES = 8, 4096
_VALUES_IN_MEMORY = 2_000_000
# So many lone cells take about as long as one block on lanes.
_CELLS_IN_A_STEP = 6
_LONGEST_CHAIN = 200


class Entry:
    """One scenario's inputs in their cells, with its notices or the reason why it is refused."""

    __slots__ = ("cells", "fields", "line", "notices", "origins", "problem", "row")

    def __init__(self, problem: str | None = None, origins: dict[Cell, str] | None = None) -> None:
        self.cells: dict[Cell, Scalar] = {}
        self.fields: list[Field] = []
        self.origins = {} if origins is None else origins
        """Where in a file the values stand, if that is known."""
        self.notices: list[Notice] = []
        self.problem = problem
        """Why it cannot be calculated."""

    def of_row(self, line: int, row: list[Any]) -> Self:
        """Say which line of a batch it is, and what stood there."""
        self.line, self.row = line, row
        return self

    def refusal(self, contents: Contents, target: Target, cause: object) -> str:
        """A message with the file, the cell and the cause."""
        return f"{target.label(contents, self.origins.get(target.cell) or str(contents.path))}: {cause}"

    def note(self, code: StopCode | NoteCode, contents: Contents, target: Target, cause: str) -> None:
        label = target.label(contents, self.origins.get(target.cell, ""))
        self.notices.append(notice(code, f"{label}: {cause}", contents.address(target.cell)))


def as_lanes(scenarios: Sequence[dict[Cell, Scalar]]) -> dict[Cell, Value]:
    """Turn scenarios into one column for each cell. All must set the same cells, in the same order."""
    columns = zip(*(cells.values() for cells in scenarios), strict=True)
    return {cell: _lanes_of(column) for cell, column in zip(scenarios[0], columns, strict=True)}


def _lanes_of(column: tuple[Scalar, ...]) -> Value:
    is_constant = column.count(column[0]) == len(column) and len(set(map(type, column))) == 1
    return column[0] if is_constant else packed(column)


def lanes_at_once(baseline: Baseline, inputs: Sequence[Cell], outputs: Sequence[Area], count: int) -> int:
    """How many of so many scenarios to calculate together; 1 if they are quicker one by one.

    Scenario lanes take each cell in turn, and keep a value in it for each. A lone scenario takes a block at a time,
    unless its cells wait for each other.
    """
    if count < FEWEST_LANES:
        return 1
    plan = baseline.recalculated(inputs, outputs)
    cells = sum(block.footprint.size if block.area.size == 1 else part.size for block, part in plan.items())
    lanes = min(count, MOST_LANES, _VALUES_IN_MEMORY // (1 + cells + sum(area.size for area in outputs)))
    if lanes < FEWEST_LANES:
        return 1
    steps: float = len(plan)
    if lanes * steps < 2 * cells:
        steps += sum(plan[block].size for block in _in_recurrences(baseline.model, plan)) / _CELLS_IN_A_STEP
    return lanes if lanes * steps >= 2 * cells else 1


def _in_recurrences(model: Model, plan: Plan) -> set[Block]:
    """Return the blocks that read each other in a circle, as do columns that feed each other row by row."""
    blocks = {block for block, part in plan.items() if part.size >= FEWEST_LANES}
    sources = {
        block: {other for area in block.reads(plan[block]) for other in model.index.within(area) if other in blocks}
        for block in blocks
    }
    for _ in range(_LONGEST_CHAIN):
        read = {other for block in blocks for other in sources[block]}
        if (within := {block for block in blocks & read if not blocks.isdisjoint(sources[block])}) == blocks:
            return blocks
        blocks = within
    return set()
