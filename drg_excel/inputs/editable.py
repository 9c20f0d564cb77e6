"""Which cells the page lets a user edit, and what cells are called."""

from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from drg_excel import cells
from drg_excel.addresses import LAST_ROW, Area, Cell
from drg_excel.engine.grids import Mask
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.marks import validated_areas
from drg_excel.inputs.overview import Item, find_inputs, find_outputs
from drg_excel.render.appearance import Appearance

# A rule or a name may cover whole columns. So many of their cells past the used ones can be filled.
_SPARE_ROWS, _SPARE_COLUMNS = 200, 20


class Editable:
    """Cells with data validation are inputs.

    So are named cells, all numbers, and the text that formulas mention, unless the author has marked the inputs by
    unlocking the validated cells. A formula never is.
    """

    def __init__(self, model: Model, appearance: Appearance) -> None:
        self._model, self._appearance = model, appearance
        self._validated = validated_areas(model.contents)
        self._found = find_inputs(model)
        self._masks = cache(self._masks_of)
        self.named = [item for item in self._found if item.name]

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

    @cached_property
    def _is_marked(self) -> bool:
        return bool(self._validated) and not self._appearance.style_of(self._validated[0].first).locked

    def _masks_of(self, sheet: int) -> dict[int, Mask]:
        """By column, and in each by row."""
        layout, masks = self._appearance.layout(sheet), dict[int, Mask]()
        used = Area(sheet, 1, 1, min(layout.last_row + _SPARE_ROWS, LAST_ROW), layout.last_column + _SPARE_COLUMNS)

        def mask_of(column: int) -> Mask:
            if column not in masks:
                masks[column] = np.zeros(used.bottom + 1, np.bool_)
            return masks[column]

        areas = self._validated + ([] if self._is_marked else [item.area for item in self._found])
        for area in filter(None, map(used.overlap, areas)):
            for column in area.columns:
                mask_of(column)[area.top : area.bottom + 1] = True
        for column, stored in () if self._is_marked else self._model.contents.sheets[sheet].columns.items():
            numbers = stored.kind_array[: used.bottom + 1] == cells.NUMBER
            mask_of(column)[: len(numbers)] |= numbers
        for column, mask in masks.items():
            for block in self._model.index.within(used._replace(left=column, right=column)):
                mask[block.footprint.top : block.footprint.bottom + 1] = False
        return masks
