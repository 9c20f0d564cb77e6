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
from drg_excel.inputs.binding.labels import label_of
from drg_excel.inputs.binding.named import full_name, named_areas
from drg_excel.results.inspection import NamedLambda


class Item(NamedTuple):
    """An input or an output."""

    name: str
    """The defined name, as `--set` and `--get` take it; empty if the cells have none."""
    area: Area
    label: str
    """As `label_of` finds it."""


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
