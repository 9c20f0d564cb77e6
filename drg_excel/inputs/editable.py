"""Which cells the page lets a user edit, and what cells are called."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.input_cells import InputCells
from drg_excel.inputs.binding.labels import label_of
from drg_excel.inputs.overview import Item, find_outputs


class Editable:
    """The cells that the page lets a user type into."""

    def __init__(self, model: Model) -> None:
        self._model, inputs = model, InputCells(model)
        self._masks = cache(inputs.editable)
        self.named = [Item(name, area, label_of(model, area)) for name, area in inputs.listed if name]

    def __contains__(self, cell: Cell) -> bool:
        mask = self._masks(cell.sheet).get(cell.column)
        return mask is not None and cell.row < len(mask) and bool(mask[cell.row])

    def runs(self, sheet: int) -> Iterator[Area]:
        """The inputs that stand directly below one another."""
        for column, mask in self._masks(sheet).items():
            edges = np.flatnonzero(np.diff(mask, append=False)).tolist()
            for above, bottom in zip(edges[::2], edges[1::2], strict=True):
                yield Area(sheet, above + 1, column, bottom, column)

    @cached_property
    def ranges(self) -> list[Item]:
        return [item for item in self.named if item.area.size > 1 and item.area.first in self]

    @cached_property
    def names(self) -> dict[Cell, str]:
        """The defined names of single cells, inputs and results alike."""
        items = [*self.named, *find_outputs(self._model)]
        return {item.area.first: item.name for item in items if item.name and item.area.size == 1}
