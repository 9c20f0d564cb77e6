"""Choose an input and outputs in a workbook of which nothing is known."""

import warnings
from collections import Counter
from typing import NamedTuple

from drg_excel import InputError, load
from drg_excel.addresses import Cell
from drg_excel.engine.model import Model
from drg_excel.xlsx.contents import Contents

SAMPLE, CANDIDATES, OUTPUTS = 2_000, 12, 2


class Choice(NamedTuple):
    input: Cell
    value: float
    outputs: list[Cell]


def sample_formulas(contents: Contents) -> list[Cell]:
    """Formula cells from all over the workbook."""
    cells = [cell for sheet in contents.sheets for run in sheet.formulas for cell in run.area.cells()]
    return sorted(cells[:: len(cells) // SAMPLE + 1])


def choose(model: Model, sample: list[Cell]) -> Choice | None:
    """Of the most read numbers, the one that moves most of the sample, and the last cells that it moves."""
    book, address = load(model.contents.path), model.contents.address

    def results(inputs: dict[str, float]) -> list[object]:
        with warnings.catch_warnings(action="ignore"):
            result = book.calculate(inputs, validate=False)
        return [result[address(cell)] for cell in sample]

    before, best, most = results({}), None, 0
    for candidate, value in _candidates(model, sample):
        try:
            after = results({address(candidate): 1.1 * value})
        except InputError:
            continue
        moved = [
            cell for cell, old, new in zip(sample, before, after, strict=True) if type(new) is float and new != old
        ]
        if len(moved) > most:
            best, most = Choice(candidate, value, moved[-OUTPUTS:]), len(moved)
    return best


def _candidates(model: Model, sample: list[Cell]) -> list[tuple[Cell, float]]:
    readers = Counter(area.first for cell in sample for area in model.precedents(cell))
    own = (cell for cell, _ in readers.most_common() if cell.sheet < len(model.contents.sheets))  # not a link's
    constants = ((cell, model.contents.saved(cell)) for cell in own if model.index.at(cell) is None)
    return [(cell, value) for cell, value in constants if isinstance(value, float) and value][:CANDIDATES]
