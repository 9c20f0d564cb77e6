"""The inputs that a search may change, and the values that it tries in them."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from random import Random

from drg_excel.addresses import Area, Cell
from drg_excel.analysis.coverage.measuring import CellInputs
from drg_excel.analysis.coverage.tracing import Point
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.input_cells import InputCells
from drg_excel.inputs.binding.targets import Target
from drg_excel.values import NA, ExcelError, Scalar

_TOP_ROWS, _SMALL_RANGE, _MOST_CELLS, _DEEPEST = 4, 256, 3000, 12
_MISTAKES: tuple[Scalar, ...] = ("text", "text", ExcelError(NA), -1.0)
_USUAL_NUMBERS = (0.0, 0.0, 1.0, -1.0, 2.0, 0.5, 10.0, 1e-9, 1e9)


@dataclass(eq=False)
class SearchInput:
    target: Target
    area: Area
    """The input that the cell is part of."""
    is_validated: bool

    @property
    def cell(self) -> Cell:
        return self.target.cell

    @property
    def is_whole(self) -> bool:
        return self.target.rule is not None and self.target.rule.kind in ("whole", "date")

    @property
    def is_a_choice(self) -> bool:
        return bool(self.target.choices)

    @property
    def landmarks(self) -> Sequence[float]:
        """The numbers that are worth trying, whatever the cell holds."""
        return (self.target.rule and self.target.rule.constant_terms) or ()

    def allows(self, value: Scalar) -> bool:
        """Tell whether the cell takes the value, as far as that shows without calculating."""
        rule = self.target.rule if self.is_validated else None
        if value is None:
            return not rule or rule.validation.allow_blank or self.target.in_range
        if isinstance(value, float) and not (value == 0 or 1e-100 < abs(value) < 1e100):
            return False
        return not rule or rule.constant_terms is None or rule.accepts(value, rule.constant_terms)


class SearchInputs:
    """All the inputs that a search may change, and the random changes that it tries."""

    def __init__(self, model: Model, words: Iterable[float | str], *, validate: bool) -> None:
        self._model, self._binder, self._validate = model, Binder(model), validate
        self._numbers = sorted(word for word in words if isinstance(word, float)) or [0.0]
        self._texts = ["text", *sorted(word for word in words if isinstance(word, str) and word)]
        self._known: dict[Point, dict[SearchInput, float]] = {}
        self._weights = cache(self._weights_from)

    @cached_property
    def all(self) -> list[SearchInput]:
        return [search_input for area in self._names for search_input in self._inputs_in(area)][:_MOST_CELLS]

    @cached_property
    def _names(self) -> dict[Area, str]:
        inputs = InputCells(self._model)
        return {area: name for name, area in inputs.listed} | dict.fromkeys(inputs.empty(), "")

    def value(self, inputs: CellInputs, cell: Cell) -> Scalar:
        return inputs[cell] if cell in inputs else self._model.contents.saved(cell)

    def by_name(self, inputs: CellInputs) -> dict[str, object]:
        """Return the inputs as a scenario file gives them."""
        contents, named = self._model.contents, dict[str, object]()
        for cell in sorted(cell for cell in inputs if inputs[cell] != contents.saved(cell) or inputs[cell] is False):
            area = next((area for area, name in self._names.items() if name and area.holds(cell)), None)
            if area is None or area.size == 1 or min(area.height, area.width) > 1 or area.size > _SMALL_RANGE:
                named[self._names.get(cell.area) or contents.address(cell)] = inputs[cell]
            elif self._names[area] not in named:
                values = [self.value(inputs, one) for one in area.cells()]
                last = max((at for at, one in enumerate(values) if one is not None), default=0)
                named[self._names[area]] = values[: last + 1]
        return named

    def are_valid(self, inputs: CellInputs) -> bool:
        """True if `calc` would take them without a notice. Without validation, if they overwrite no formula."""
        with suppress(InputError):
            notices = self._binder.bind(self.by_name(inputs), validate=self._validate).notices
            return not any(self._validate or one.code == "formula-overwritten" for one in notices)
        return False

    def changed(
        self, inputs: CellInputs, search_input: SearchInput, others: list[SearchInput], random: Random
    ) -> dict[Cell, Scalar]:
        """One random change: of the input cell, or now and then of its whole range or its row."""
        values = (self._random_value(inputs, search_input, others, random) for _ in range(8))
        if (value := next(filter(search_input.allows, values), ...)) is ...:
            return {}
        roll, area, cell = random.random(), search_input.area, search_input.cell
        if not 1 < area.size <= _SMALL_RANGE or roll > 0.3:
            return {cell: value}
        if roll > 0.15:
            return self._rows_changed(inputs, search_input, random)
        filled = [one for one in area.cells() if self.value(inputs, one) is not None]
        return dict.fromkeys(filled, value) if roll > 0.07 else {one: None for one in filled if one >= cell}

    def _rows_changed(self, inputs: CellInputs, search_input: SearchInput, random: Random) -> dict[Cell, Scalar]:
        """Empty one row or the rest of a table, or fill it like a row at the top."""
        sheet, top, _, bottom, _ = search_input.area
        table = [area for area in self._names if (area.sheet, area.top, area.bottom) == (sheet, top, bottom)]
        rows = range(search_input.cell.row, random.choice((search_input.cell.row, bottom)) + 1)
        like = random.choice([None, *search_input.area.rows[:_TOP_ROWS]])
        cells = [Cell(sheet, row, column) for area in table for column in area.columns for row in rows]
        return {cell: like and self.value(inputs, cell._replace(row=like)) for cell in cells}

    def _random_value(
        self, inputs: CellInputs, search_input: SearchInput, others: list[SearchInput], random: Random
    ) -> Scalar:
        target, old, roll = search_input.target, self.value(inputs, search_input.cell), random.random()
        if roll < 0.08:
            return None
        if roll > 0.9 and not self._validate:
            return random.choice(_MISTAKES)
        if target.choices:
            choice: Scalar = random.choice([*target.choices])
            return choice
        if target.expects is bool:
            return not old
        if roll < 0.2 and type(other := self.value(inputs, random.choice(others).cell)) is (target.expects or float):
            return other
        if target.expects is str or (target.expects is None and roll < 0.3):
            return random.choice(self._texts)
        old = old if type(old) is float else 0.0
        if roll < 0.4:
            bounds = target.rule.constant_terms if target.rule else None
            likely = [random.choice(bounds or [-old]), random.choice(self._numbers), random.choice(_USUAL_NUMBERS)]
            return float(random.choice(likely))
        if roll < 0.55:
            new = _rounded((old or 1.0) * 10 ** random.gauss(0, 1.5), random.randint(1, 3))
        else:
            size = (abs(old) or 1.0) * 10 ** (random.uniform(-3, 1) if roll < 0.85 else random.uniform(-12, 4))
            new = round(old + random.choice((-size, size)), 1 - math.floor(math.log10(size)))
        return float(round(new)) if search_input.is_whole else new

    def inputs_affecting(self, point: Point, cells: Collection[Cell]) -> dict[SearchInput, float]:
        """The inputs that may move these cells, with weights. What the condition itself mentions weighs most."""
        if point not in self._known:
            inspector = self._model.inspector
            info = inspector.info(point.node, point.source.origin.sheet)
            own = self._weights(tuple(area for cell in cells for area in inspector.areas(info, cell.area)))
            weights = self._weights(tuple(cell.area for cell in cells))
            self._known[point] = {
                search_input: weight + 3 * own.get(search_input, 0) for search_input, weight in weights.items()
            }
        return self._known[point]

    def _weights_from(self, areas: tuple[Area, ...]) -> dict[SearchInput, float]:
        """Weigh the inputs of these areas. The weights add up to 1, and fall with each formula between."""
        index, depths, has_dynamic_references = self._model.index, dict[Area, int](), False
        for depth in range(1, _DEEPEST):
            depths |= dict.fromkeys(areas, depth)
            parts = {(block, block.area.overlap(area) or block.area) for area in areas for block in index.within(area)}
            has_dynamic_references |= any(block.formula.shape.info.has_dynamic_references for block, _ in parts)
            areas = tuple({read for block, part in parts for read in block.reads(part)} - depths.keys())
        furthest = _DEEPEST if has_dynamic_references or areas else None
        found = {one: next((depths[area] for area in depths if area.holds(one.cell)), furthest) for one in self.all}
        weights = {one: 1 / depth**2 / min(one.area.size, 3) for one, depth in found.items() if depth}
        total = sum(weights.values())
        return {search_input: weight / total for search_input, weight in weights.items()}

    def _inputs_in(self, area: Area) -> Iterator[SearchInput]:
        """Yield the cells worth changing. In a range they are the top rows, the last filled one and the next."""
        contents = self._model.contents
        area = area._replace(bottom=min(area.bottom, area.top + _MOST_CELLS))
        last = max((cell.row for cell in area.cells() if contents.saved(cell) is not None), default=area.top)
        for target in self._binder.field(contents.address(area)).targets:
            if target.cell.row < area.top + _TOP_ROWS or target.cell.row in (last, last + 1):
                yield SearchInput(target, area, self._validate)


def _rounded(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")
