"""Which blocks must be calculated again when some cells change."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model.blocks import Block

# An area up to this size is looked up cell by cell; a larger one is compared with all precedents at once.
_SMALL = 8


class _Table:
    """Areas, each with the blocks that read it."""

    def __init__(self, readers: dict[Area, list[Block]]) -> None:
        self._readers = list(readers.values())
        self._edges = np.array(list(readers), np.int32).reshape(-1, 5).T.copy()

    def search(self) -> Callable[[Area], list[Block]]:
        """A function that gives the readers of the areas that overlap one, leaving out what it has given before."""
        sheet, top, left, bottom, right = self._edges
        unseen = np.ones(len(self._readers), np.bool_)

        def readers(area: Area) -> list[Block]:
            meets = (top <= area.bottom) & (bottom >= area.top) & (left <= area.right) & (right >= area.left)
            (found,) = (meets & (sheet == area.sheet) & unseen).nonzero()
            unseen[found] = False
            return [block for position in found.tolist() for block in self._readers[position]]

        return readers if self._readers else lambda area: []


class Dependents:
    def __init__(self, blocks: Sequence[Block]) -> None:
        self.with_dynamic_references = [block for block in blocks if block.formula.shape.info.has_dynamic_references]
        """These may read any cell, so any change reaches them."""
        readers: dict[Area, list[Block]] = defaultdict(list)
        for block in blocks:
            for area in block.precedents:
                readers[area].append(block)
        self._of_cells: dict[Cell, list[Block]] = defaultdict(list)
        for area in readers:
            for cell in area.cells() if area.size <= _SMALL else ():
                self._of_cells[cell] += readers[area]
        self._of_large = _Table({area: blocks for area, blocks in readers.items() if area.size > _SMALL})
        self._of_all = _Table(readers)

    def of(
        self, areas: Iterable[Area], filled: Callable[[Block], Iterable[Area]], also: Iterable[Block] = ()
    ) -> set[Block]:
        """All that depend on the areas or on the further blocks, which are included. `filled` gives a block's cells."""
        among_all, among_large = self._of_all.search(), self._of_large.search()
        found = set(also)
        waiting = [*areas, *(area for block in found for area in filled(block))]
        while waiting:
            area = waiting.pop()
            if area.size > _SMALL:
                readers = among_all(area)
            else:
                readers = among_large(area) + [block for cell in area.cells() for block in self._of_cells.get(cell, ())]
            for block in readers:
                if block not in found:
                    found.add(block)
                    waiting += filled(block)
        return found
