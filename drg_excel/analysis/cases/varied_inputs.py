"""Inputs that are varied within ranges: those that the user gives, or those of the data validation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from drg_excel.addresses import Area, Cell
from drg_excel.analysis.coverage.measuring import CellInputs
from drg_excel.analysis.coverage.search_inputs import SearchInput, SearchInputs
from drg_excel.errors import InputError
from drg_excel.inputs.binding import validating
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.input_cells import InputCells
from drg_excel.inputs.binding.kept import areas_read_for
from drg_excel.inputs.binding.targets import Target
from drg_excel.inputs.reading.typed import Notation, Typed
from drg_excel.values import Scalar
from drg_excel.wording import as_text

_DECADES_FOR_LOGARITHMS, _DECADES_ABOUT_A_VALUE, _LANDMARKS = 3, 6, 16
_NO_LIMIT = 1e6
"""A rule that allows so many times a cell's value only asks for a number."""


@dataclass(eq=False)
class VariedInput(SearchInput):
    """An input that takes one of its choices or, if it has none, a number from `low` to `high`."""

    choices: Sequence[Scalar] = ()
    low: float = 0.0
    high: float = 0.0
    centre: float | None = None
    """Where the rule leaves both ends open, values crowd about this one."""

    def __str__(self) -> str:
        values = ", ".join(map(as_text, self.choices)) or f"{as_text(self.low)} to {as_text(self.high)}"
        return f"{self.target.name}: {values}"

    @property
    def is_a_choice(self) -> bool:
        return bool(self.choices)

    @property
    def landmarks(self) -> Sequence[float]:
        numbers = (self.at(step / _LANDMARKS, 3) for step in range(_LANDMARKS + 1))
        return [number for number in numbers if type(number) is float]

    def allows(self, value: Scalar) -> bool:
        is_within = value in self.choices if self.choices else type(value) is float and self.low <= value <= self.high
        return is_within and super().allows(value)

    def at(self, fraction: float, digits: int) -> Scalar:
        """Return the value so far along, rounded to so many digits of the range. Many decades are spread evenly."""
        if self.choices:
            return self.choices[min(int(fraction * len(self.choices)), len(self.choices) - 1)]
        if fraction in (0, 1):
            return self.high if fraction else self.low
        if self.centre is not None:
            if fraction == 0.5:
                return self.centre
            size = (self.high - self.centre) * 10 ** (_DECADES_ABOUT_A_VALUE * (abs(2 * fraction - 1) - 1))
            number = self.centre + math.copysign(size, fraction - 0.5)
        elif 0 < self.low * 10**_DECADES_FOR_LOGARITHMS <= self.high:
            size = number = self.low * (self.high / self.low) ** fraction
        else:
            size = self.high - self.low
            number = self.low + fraction * size
        decimals = 0 if self.is_whole else digits - 1 - math.floor(math.log10(size))
        return min(max(round(number, decimals) + 0.0, self.low), self.high)


class VariedInputs(SearchInputs):
    """The inputs that every scenario sets, over the same common ones."""

    def __init__(self, binder: Binder, varied: Sequence[VariedInput], common: Mapping[str, object]) -> None:
        super().__init__(binder.model, (), validate=True)
        self.all, self.varied, self._binder, self._common = [*varied], varied, binder, common
        self.refusal = ""
        """Why the workbook last refused a scenario."""

    def are_valid(self, inputs: CellInputs) -> bool:
        is_within = all(one.allows(inputs.get(one.cell)) for one in self.varied)
        return is_within and bool(self.accepted([[inputs[one.cell] for one in self.varied]]))

    def accepted(self, rows: Sequence[Sequence[Scalar]]) -> list[CellInputs]:
        """Return the scenarios of those rows that the data validation takes without objection."""
        names = [one.target.name for one in self.varied]
        entries = [self._binder.enter(dict(zip(names, row, strict=True)), over=self._common) for row in rows]
        if entered := [entry for entry in entries if not entry.problem]:
            validating.validate(self._binder.baseline, entered)
        scenarios: list[CellInputs] = []
        for entry in entries:
            if refusal := entry.problem or next((one.message for one in entry.notices if one.kind == "stop"), ""):
                self.refusal = refusal
            else:
                scenarios.append(entry.cells)
        return scenarios

    def changed(
        self, inputs: CellInputs, search_input: SearchInput, others: list[SearchInput], random: Random
    ) -> dict[Cell, Scalar]:
        varied = self.varied[self.all.index(search_input)]
        if random.random() < 0.5:
            value = self._random_value(inputs, varied, others, random)
            if varied.allows(value):
                return {varied.cell: value}
        return {varied.cell: varied.at(min(max(random.uniform(-0.1, 1.1), 0), 1), random.choice((1, 2, 4)))}


def read_varied(binder: Binder, texts: Sequence[str], notation: Notation) -> list[VariedInput]:
    """Read each NAME=LOW:HIGH, NAME=A,B,C or NAME. Raises InputError."""
    varied: dict[Cell, VariedInput] = {}
    for text in texts:
        name, _, values = text.partition("=")
        field = binder.field(Typed(name.strip(), f"--vary {text}"))
        try:
            if not field.is_cell or field.area.first in varied:
                raise InputError("give each input once, and only single cells.")
            varied[field.area.first] = _stated(binder, field.targets[0], values.strip(), notation)
        except InputError as cause:
            raise InputError(f"--vary {text}: {cause}") from None
    return list(varied.values())


def validated_inputs(binder: Binder, results: Sequence[Area], common: Mapping[str, object]) -> Iterator[VariedInput]:
    """Yield the single inputs that the results read and whose data validation gives a range, but for common ones.

    An input that may stay empty, and is, stays so.
    """
    inputs, given = InputCells(binder.model), [binder.field(name).area for name in common]
    read, saved = areas_read_for(binder.model, results), binder.model.contents.saved
    for name, area in inputs.listed:
        if area.size == 1 and any(map(area.overlap, read)) and not any(map(area.overlap, given)):
            target = binder.field(name or binder.model.contents.address(area)).targets[0]
            is_optional = target.rule and target.rule.validation.allow_blank and saved(area.first) is None
            if not is_optional and (varied := _as_validated(binder, target)):
                yield varied


def _stated(binder: Binder, target: Target, text: str, notation: Notation) -> VariedInput:
    if not text:
        if varied := _as_validated(binder, target):
            return varied
        raise InputError("its data validation gives no range. Give one, as in NAME=0:10 or NAME=1,2,3.")
    if ":" not in text or target.expects is str:
        words = text.split(";" if ";" in text else ",")
        return VariedInput(target, target.cell.area, True, [target.value_of(word, notation) for word in words])
    match [target.value_of(word, notation) for word in text.split(":")]:
        case [float(low), float(high)] if low < high:
            choices = [one for one in target.choices if type(one) is float and low <= one <= high]
            return VariedInput(target, target.cell.area, True, choices, low, high)
    raise InputError("give LOW:HIGH, two numbers of which the first is the smaller.")


def _as_validated(binder: Binder, target: Target) -> VariedInput | None:
    """Vary an input as far as its data validation allows. None if that gives no range.

    An end that the rule leaves open, or sets by a formula, lies as far from the cell's value as that is from 0.
    """
    if choices := [one for one in target.choices if one is not None]:
        return VariedInput(target, target.cell.area, True, choices)
    if target.rule is None or target.expects is not float:
        return None
    own, (least, most) = binder.model.contents.saved(target.cell), target.rule.bounds
    centre = min(max(own if type(own) is float else 0.0, least), most)
    reach = abs(centre) or 1.0
    low = least if centre - least < _NO_LIMIT * reach else centre - reach
    high = most if most - centre < _NO_LIMIT * reach else centre + reach
    if low >= high:
        return None
    varied = VariedInput(target, target.cell.area, True, (), low, high, centre if least < low < high < most else None)
    step = 1.0 if varied.is_whole else (high - low) / 100  # "above 0" excludes its own limit
    varied.low, varied.high = low if varied.allows(low) else low + step, high if varied.allows(high) else high - step
    return varied
