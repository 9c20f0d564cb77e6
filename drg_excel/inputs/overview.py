"""What a workbook is made of, as far as that shows without calculating: inputs, outputs, LAMBDAs and functions."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.engine.grids import Places, marked
from drg_excel.engine.model import Model
from drg_excel.engine.model.formulas import Formula
from drg_excel.formula import tree, unparse
from drg_excel.inputs.binding.input_cells import InputCells, is_free_of_formulas, mentioned_areas
from drg_excel.inputs.binding.named import full_name, named_areas
from drg_excel.results.inspection import NamedLambda

_LABEL_REACH = 12


class Item(NamedTuple):
    """An input or an output."""

    name: str
    """The defined name, as `--set` and `--get` take it; empty if the cells have none."""
    area: Area
    label: str
    """Its row's heading and, in a table, its column's."""


class Problem(NamedTuple):
    reason: str
    size: int
    """How many formulas it may touch. A branch that is not taken does no harm."""
    first: Cell


def find_inputs(model: Model) -> list[Item]:
    """The listed inputs, with their labels."""
    return [Item(name, area, label_of(model, area)) for name, area in InputCells(model).listed]


def find_outputs(model: Model) -> list[Item]:
    """Named cells with formulas, then each run of other formulas that no formula reads."""
    named = [(name, area) for name, area in named_areas(model).items() if not is_free_of_formulas(model, area)]
    places = Places(marked(block.area for block in model.blocks))
    unread = ~places.inside([*mentioned_areas(model), *(area for _, area in named)])
    alone = places.inside(block.area for block in model.blocks if block.area.height == 1)
    unnamed = [("", area) for area in sorted(places.runs(unread, alone))]
    return [Item(name, area, label_of(model, area)) for name, area in named + unnamed]


def distinct_formulas(model: Model) -> list[list[Area]]:
    """The places of each formula and its copies, in reading order."""
    places: dict[Formula, list[Area]] = defaultdict(list)
    for block in sorted(model.blocks, key=lambda block: block.area):
        places[block.formula].append(block.area)
    return list(places.values())


def find_lambdas(model: Model) -> list[NamedLambda]:
    found = []
    for defined in model.names.defined.values():
        if defined.is_lambda and isinstance(defined.node, tree.Call):
            parameters = tuple(unparse(node, as_shown=True) for node in defined.node.arguments[:-1])
            formula = "=" + unparse(defined.node, as_shown=True)
            found.append(NamedLambda(full_name(model, defined), parameters, formula, defined.stored.comment))
    return found


def supplied_functions(model: Model) -> list[str]:
    """Those of the user's definitions that some formula reaches."""
    used = {name for block in model.blocks for name in block.formula.info.names} if model.define else set()
    return [formula.stored.name for formula in model.names.supplied.values() if formula in used]


def functions_used(model: Model) -> dict[str, int]:
    """How many formulas call each worksheet function, themselves or through names."""
    counts: Counter[str] = Counter()
    for block in model.blocks:
        counts.update(dict.fromkeys(block.formula.info.functions, block.area.size))
    return dict(sorted(counts.items()))


def find_problems(model: Model, refused: Mapping[Cell, str]) -> list[Problem]:
    """Why formulas may be unsupported: what their text shows, and what a calculation `refused` besides."""
    places: dict[str, list[Area]] = defaultdict(list)
    for block in model.blocks:
        for reason in block.formula.info.problems:
            places[reason].append(block.area)
    for cell, reason in refused.items():
        if not any(block.formula.info.problems for block in model.index.within(cell.area)):
            places[reason].append(cell.area)
    return [Problem(reason, sum(area.size for area in areas), min(areas).first) for reason, areas in places.items()]


def label_of(model: Model, area: Area) -> str:
    across, down = row_heading(model, area.first), _column_heading(model, area.first)
    if area.height > 1:
        return down or across
    return f"{across}: {down}" if across and down and _is_in_a_table(model, area.first) else across or down


def _text_at(model: Model, cell: Cell) -> str:
    value = model.contents.saved(cell)
    return " ".join(value.split()) if isinstance(value, str) else ""


def row_heading(model: Model, cell: Cell) -> str:
    """The first text of the row, as far as that is unbroken. Nearer text may be an entry, such as a distribution."""
    heading = ""
    for column in range(cell.column - 1, max(cell.column - 1 - _LABEL_REACH, 0), -1):
        here = cell._replace(column=column)
        if heading and model.contents.saved(here) is None:
            break
        heading = _text_at(model, here) or heading
    return heading


def _column_heading(model: Model, cell: Cell) -> str:
    """The text that tops an unbroken column of values."""
    above = (cell._replace(row=row) for row in range(cell.row - 1, max(cell.row - 1 - 4 * _LABEL_REACH, 0), -1))
    top = next((here for here in above if not isinstance(model.contents.saved(here), float | bool)), None)
    return _text_at(model, top) if top else ""


def _is_in_a_table(model: Model, cell: Cell) -> bool:
    """True if more than a heading stands on its left."""
    left = (cell._replace(column=column) for column in range(max(cell.column - 2, 1), cell.column))
    return sum(model.contents.saved(here) is not None for here in left) == 2
