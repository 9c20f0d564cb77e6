"""Which cells are inputs. A formula never is, and an author can mark them by validating and unlocking them.

| Variant | Asked by | Takes |
|---|---|---|
| `marked_inputs` | tables, `read_from` | validated and unlocked cells, if the author has marked inputs so |
| `listed` | inspect, diff, goldens | named cells, and the constants that formulas mention |
| `empty` | coverage | the cells of a form that was saved empty |
| `read_from` | the notice of kept inputs | the constants that certain results rest on |
| `editable` | the page | validated cells and, without marks, the listed ones and every number |
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

import numpy as np

from drg_excel import cells
from drg_excel.addresses import LAST_ROW, Area
from drg_excel.engine.grids import Mask, Places, saved_grid
from drg_excel.engine.model import Model
from drg_excel.errors import Refusal
from drg_excel.inputs.binding.named import named_areas
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.styles import styles_of

EXAMPLE_MARK = "Example_inputs"
"""The result by which a workbook says that its own inputs are only an example."""
_LARGEST_NAMED_INPUT = 100_000
# A rule or a name may cover whole columns. So many of their cells past the used ones can be filled.
_SPARE_ROWS, _SPARE_COLUMNS = 200, 20


def validated_areas(contents: Contents) -> list[Area]:
    return [area for sheet in contents.sheets for rule in sheet.validations for area in rule.areas]


def mentioned_areas(model: Model) -> set[Area]:
    return {area for block in model.blocks for area in block.precedents}


def is_read(model: Model, area: Area) -> bool:
    """True if some formula mentions one of the cells."""
    return bool(model.dependents.of([area], lambda _: ()))


def is_free_of_formulas(model: Model, area: Area) -> bool:
    return next(model.index.within(area), None) is None


def marked_inputs(contents: Contents) -> list[Area]:
    """The validated and the unlocked cells. None at all unless the first validated cell is unlocked."""
    validated = validated_areas(contents)
    try:
        if not validated or not any(area.holds(validated[0].first) for area in _unlocked(contents, validated[0].sheet)):
            return []
        return validated + [area for sheet in range(len(contents.sheets)) for area in _unlocked(contents, sheet)]
    except Refusal:  # without marks, every constant counts as an input
        return []


def _unlocked(contents: Contents, sheet: int) -> list[Area]:
    """The stored cells that are unlocked, in runs down a column."""
    styles, areas = styles_of(contents), list[Area]()
    unlocked = {number for number, style in enumerate(styles.by_number) if not style.locked}
    if not unlocked:
        return []
    for column, top, bottom, number in styles.sheet(sheet).runs:
        if number in unlocked:
            if areas and (areas[-1].left, areas[-1].bottom) == (column, top - 1):
                top = areas.pop().top
            areas.append(Area(sheet, top, column, bottom, column))
    return areas


class InputCells:
    """The cells of a workbook that count as inputs, in each of the senses in the table above."""

    def __init__(self, model: Model) -> None:
        self._model, grid = model, saved_grid(model.contents)
        self.places = Places(grid)
        kinds = self.places.kinds(grid)
        self._is_text, self._is_value = kinds == cells.TEXT, np.isin(kinds, (cells.NUMBER, cells.TRUE, cells.FALSE))
        self._is_constant = ~self.places.inside(block.footprint for block in model.blocks)
        self._validated = validated_areas(model.contents)

    @cached_property
    def listed(self) -> list[tuple[str, Area]]:
        """Named cells with their names, then each run of other numbers and truth values that formulas read.

        Text is an input only if it has a name or a validation rule, or if a formula mentions that very cell.
        """
        model, inside = self._model, self.places.inside
        named = [
            (name, area)
            for name, area in named_areas(model).items()
            if area.size <= _LARGEST_NAMED_INPUT and is_free_of_formulas(model, area)
        ]
        mentioned = mentioned_areas(model)
        alone = inside(area for area in mentioned if area.size == 1)
        chosen = self._is_constant & inside(mentioned) & (self._is_value | alone | inside(self._validated))
        runs = self.places.runs(chosen & ~inside(area for _, area in named), alone)
        return [*named, *(("", area) for area in sorted(runs))]

    def empty(self) -> Iterator[Area]:
        """The unlisted cells that a formula mentions singly, and the validated columns that one mentions."""
        model, listed = self._model, [area for _, area in self.listed]
        for area in sorted(mentioned_areas(model)):
            is_free = area.sheet < len(model.contents.sheets) and is_free_of_formulas(model, area)
            is_input = area.size == 1 or (area.width == 1 and any(map(area.overlap, self._validated)))
            if is_free and is_input and not any(map(area.overlap, listed)):
                yield area

    def read_from(self, areas: Collection[Area], marks: Collection[Area]) -> Mask:
        """Which of `places` are inputs in the areas. Text in a whole column, such as A:A, is taken for a heading."""
        inside = self.places.inside
        texts = self._is_text & inside(area for area in areas if area.height < LAST_ROW)
        constants: Mask = self._is_constant & (texts | (self._is_value & inside(areas)))
        return constants & inside(marks) if marks else constants

    def editable(self, sheet: int) -> dict[int, Mask]:
        """A sheet's cells that a user may type into, by column, and in each by row. Raises Refusal."""
        model, stored = self._model, styles_of(self._model.contents).sheet(sheet)
        used = Area(sheet, 1, 1, min(stored.last_row + _SPARE_ROWS, LAST_ROW), stored.last_column + _SPARE_COLUMNS)
        # Unlike in `marked_inputs`, the lock may be its column's or row's: the page offers cells that are not stored.
        is_marked = bool(self._validated) and not styles_of(model.contents).of(self._validated[0].first).locked
        masks: dict[int, Mask] = defaultdict(lambda: np.zeros(used.bottom + 1, np.bool_))
        areas = self._validated + ([] if is_marked else [area for _, area in self.listed])
        for area in filter(None, map(used.overlap, areas)):
            for column in area.columns:
                masks[column][area.top : area.bottom + 1] = True
        if not is_marked:
            for column, values in model.contents.sheets[sheet].columns.items():
                numbers = values.kind_array[: used.bottom + 1] == cells.NUMBER
                masks[column][: len(numbers)] |= numbers
        for column, mask in masks.items():
            for block in model.index.within(used._replace(left=column, right=column)):
                mask[block.footprint.top : block.footprint.bottom + 1] = False
        return dict(masks)
