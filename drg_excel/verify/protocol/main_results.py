"""A workbook's final results, and the labels and units that the sheet surely gives its cells."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from drg_excel.addresses import LAST_COLUMN, Area, Cell
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.formula import tree
from drg_excel.inputs.overview import Item, find_outputs
from drg_excel.inputs.reading.units import is_unit, with_unit
from drg_excel.values import Scalar

MAIN_RESULTS = 30
_COLUMNS_SEARCHED, _ROWS_SEARCHED, _WIDEST_GAP = 12, 48, 2
_BLOCKS_OF_A_RANGE = 200
"""So many of those in a range are followed, which keeps the ranking linear."""

ValueAt: TypeAlias = Callable[[Cell], Scalar]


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

    return sorted((Item(names.get(area, ""), area, sure_label(model, area)) for area in dict.fromkeys(areas)), key=rank)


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


def sure_label(model: Model, area: Area, value_at: ValueAt | None = None) -> str:
    """Return the label with its unit, or nothing where the text around the cells may belong to others.

    `value_at` gives a scenario's values, which may set a label or a unit. By default they are the saved ones.
    """
    value_at, cell = value_at or model.contents.saved, area.first
    if area.height > 1:
        return _heading(model, cell, value_at) if area.width == 1 else ""
    label, is_nearest = _text_on_the_left(model, cell, value_at)
    if not is_nearest:
        # In a table, the row reaches the cell unbroken, and the column before it has a heading too.
        before = cell._replace(column=cell.column - 1)
        heading = _heading(model, cell, value_at) if area.width == 1 and _heading(model, before, value_at) else ""
        return f"{label}: {heading}" if label and heading and value_at(before) is not None else ""
    if label and area.right + 2 <= LAST_COLUMN:
        unit, beyond = (value_at(cell._replace(column=area.right + step)) for step in (1, 2))
        # Before a number, a symbol such as K or s may be that number's label.
        if isinstance(unit, str) and is_unit(unit.strip()) and not isinstance(beyond, float):
            return with_unit(label, unit.strip())
    return label


def _words(value: Scalar) -> str:
    return " ".join(value.split()) if isinstance(value, str) else ""


def _text_on_the_left(model: Model, cell: Cell, value_at: ValueAt) -> tuple[str, bool]:
    """Return the text that begins the cell's stretch of its row, and whether no other value stands between them."""
    columns = range(cell.column - 1, max(cell.column - 1 - _COLUMNS_SEARCHED, 0), -1)
    values = [value_at(cell._replace(column=column)) for column in columns]
    texts, is_nearest = list[str](), True
    is_far = values[: _WIDEST_GAP + 1] == [None] * (_WIDEST_GAP + 1)
    for step, (column, value) in enumerate(zip(columns, values, strict=True)):
        here, text = cell._replace(column=column), _words(value)
        if value is None and (texts or not is_nearest):
            if is_far and any(further is not None for further in values[step:]):
                return "", True  # far off, and among other things: it may head another table
            break
        is_calculated = model.index.at(here) and not is_unit(text)
        if text and not is_calculated:
            texts.insert(0, text)
        elif value is not None:
            if is_nearest and texts and texts[0].endswith((":", "=")):
                break
            texts, is_nearest = [], False
    words = [text.rstrip(":= ") for text in texts]
    return " ".join(filter(None, words if is_nearest else words[:1])), is_nearest


def _heading(model: Model, cell: Cell, value_at: ValueAt) -> str:
    """Return the text that tops the cell's unbroken column of numbers or formulas."""
    for row in range(cell.row - 1, max(cell.row - 1 - _ROWS_SEARCHED, 0), -1):
        value = value_at(here := cell._replace(row=row))
        if not isinstance(value, float | bool) and not model.index.at(here):
            text, above = _words(value), _words(value_at(here._replace(row=row - 1))) if row > 1 else ""
            return with_unit(above, text) if above and is_unit(text) else text
    return ""
