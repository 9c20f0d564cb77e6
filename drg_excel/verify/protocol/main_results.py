"""Rank a workbook's results, so that the final ones come first."""

from collections.abc import Iterator, Sequence
from itertools import islice

from drg_excel.addresses import Area
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.formula import tree
from drg_excel.inputs.binding.labels import label_of
from drg_excel.inputs.overview import Item, find_outputs

MAIN_RESULTS = 30
_BLOCKS_OF_A_RANGE = 200
"""So many of those in a range are followed, which keeps the ranking linear."""


def ranked_results(model: Model, known: Sequence[Area] = ()) -> list[Item]:
    """Return the results `known` to matter, or else all likely ones. Those that end the longest chains come first.

    Last come unnamed cells that only repeat another, and ranges with no sure label. Where the author has named results,
    an unnamed one must be a labelled single cell to rank among them. Those of hidden sheets follow all others.
    """
    outputs = find_outputs(model)
    names = {item.area: item.name for item in outputs}
    areas = [area for area in known if model.index.at(area.first)]
    if not areas:
        firsts = {area.first for area in names}
        areas = [*names, *(one.area for one in model.blocks if one.area.height == 1 and one.area.first not in firsts)]
    depths, has_names = _depths(model), any(names.values())

    def rank(item: Item) -> tuple[bool, bool, int, Area]:
        block = model.index.at(item.area.first) or next(model.index.within(item.area))
        repeats = isinstance(block.formula.shape.node, tree.Range | tree.Name)
        merits = bool(item.label), item.area.size == 1
        is_likely = item.name or (not repeats and (all(merits) if has_names else any(merits)))
        return model.contents.sheets[item.area.sheet].state != "visible", not is_likely, -depths[block], item.area

    return sorted((Item(names.get(area, ""), area, label_of(model, area)) for area in dict.fromkeys(areas)), key=rank)


def _depths(model: Model) -> dict[Block, int]:
    """Return the length of the longest chain of formulas that ends in each block. A circle counts once."""

    def read_by(block: Block) -> Iterator[Block]:
        return (one for area in block.precedents for one in islice(model.index.within(area), _BLOCKS_OF_A_RANGE))

    depths: dict[Block, int] = {}
    waiting = [(block, False) for block in model.blocks]
    while waiting:
        block, is_ready = waiting.pop()
        if is_ready:
            depths[block] = 1 + max((depths[one] for one in read_by(block)), default=0)
        elif block not in depths:
            depths[block] = 0
            waiting += [(block, True), *((one, False) for one in read_by(block) if one not in depths)]
    return depths
