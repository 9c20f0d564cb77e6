"""From what is stated of an input to its cells, its estimate and its distribution."""

import math
import statistics
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any, NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.errors import InputError
from drg_excel.formula.printer import literal
from drg_excel.inputs.binding.sheet_headings import format_of, sheet_heading
from drg_excel.inputs.reading.typed import Notation, read_number
from drg_excel.inputs.reading.units import unit_in
from drg_excel.notices import Notice, notice
from drg_excel.uncertainty import distributions
from drg_excel.uncertainty.distributions import (
    CURVILINEAR,
    EXPONENTIAL,
    GAMMA,
    READINGS,
    STUDENT,
    TRAPEZOIDAL,
    Distribution,
    DistributionShape,
)
from drg_excel.uncertainty.model_files import Section
from drg_excel.values import Scalar
from drg_excel.xlsx.reading.styles import is_percentage

_INFINITE = ("inf", "infinite", "infinity", "∞")
_LARGEST = 1e150  # its square is still a double
# A budget often gives u beside the figure that it came from, rounded to two digits.
_ROUNDING = 0.05
# An estimate that differs from the cell's by more than this share, and by more than 3u, is of something else.
_FAR = 0.1


class Quantity(NamedTuple):
    name: str
    value: float
    distribution: Distribution
    cells: dict[Cell, float]
    """Each with its value at the estimate. The cells of a range of readings move together."""
    readings: dict[int, float]
    """By their place in the list or range, which may have empty cells."""
    has_own_value: bool
    """False if it has the workbook's."""


class Parameters:
    """The entries of one section, any of which may name a cell. Every method raises InputError."""

    def __init__(self, section: Section, calculator: Calculator, inputs: Mapping[Cell, Scalar]) -> None:
        self.section, self._calculator, self._inputs = section, calculator, inputs
        self._from_cells: dict[str, Any] = {}

    def __contains__(self, key: str) -> bool:
        return key in self.section.entries

    def number(self, key: str) -> float:
        if key not in self:
            raise self.section.error(f"its {key} is missing.")
        return self._number(key, self.section.entries[key])

    def size(self, key: str, *, may_be_zero: bool = True) -> float:
        if (number := self.number(key)) < 0 or not (number or may_be_zero):
            demand = "cannot be negative" if may_be_zero else "must be above 0"
            raise self.section.error(f"{key} {demand}, but is {number:.15g}.")
        return number

    def readings(self, given: object) -> dict[int, float]:
        if isinstance(given, list | tuple):
            return {place: self._number("a reading", one) for place, one in enumerate(given)}
        area, numbers = self.area(str(given)), self.numbers_in(str(given))
        return {place: self._number("a reading", numbers[at]) for place, at in enumerate(area.cells()) if at in numbers}

    def area(self, name: str) -> Area:
        with self._placed():
            return self._calculator.binder.field(name).area

    def numbers_in(self, name: str) -> dict[Cell, float]:
        """Return the numbers in a cell or a range, without its empty cells."""
        area, value = self.area(name), self._read(name)
        if area.size > 1 and not isinstance(value, list):
            raise self.section.error(f"{name} cannot be read: {value.cause}.")
        values = [one for row in value for one in row] if isinstance(value, list) else [value]
        filled = {cell: one for cell, one in zip(area.cells(), values, strict=True) if one not in (None, "")}
        for cell, one in filled.items():
            if type(one) is not float:
                address = self._calculator.model.contents.address(cell)
                raise self.section.error(f"{address} holds {literal(one):.60}, which is no number.")
        return filled

    def outdated_by(self, estimates: Mapping[Cell, Scalar]) -> Iterator[Notice]:
        """A notice for each cell that gave a parameter, and would give another once the estimates are entered."""
        for name, taken in self._from_cells.items():
            now = Parameters(self.section, self._calculator, estimates)._read(name)
            if type(now) is not float or not math.isclose(now, taken):
                cause = f"{name} is taken as {taken:.15g}, but is {literal(now):.60} at the estimates."
                remedy = "Enter those in the workbook, or with --set."
                yield notice("outdated-parameter", f"{self.section.where}: {cause} {remedy}")

    def stops_for(self, one: Quantity) -> Iterator[Notice]:
        """Stop at an estimate that is far from the cell's own number, and at a percentage for a cell in other units."""
        where, binder = self.section.where, self._calculator.binder
        own = self._read(one.name)
        if type(own) is float and self._is_far(one, own) and not binder.holds_an_example:
            yield notice(
                "value-replaced",
                f"{where}: its estimate, {one.value:.15g}, is far from the {own:.15g} in {one.name}. If that is a ±"
                " figure, head it u, U or half-width. If it is the estimate, enter it in the workbook or with --set.",
            )
        for key in ("u", "U", "half_width"):
            name = self.section.entries.get(key)
            is_relative = isinstance(name, str) and name in self._from_cells and self._is_in_percent(name)
            if is_relative and not self._is_in_percent(one.name):
                cause = f"{key} is {name}, a percentage, and may be meant as relative. Give it in {one.name}'s unit."
                yield notice("percent-sign", f"{where}: {cause}")

    def _is_far(self, one: Quantity, own: float) -> bool:
        """Tell whether an estimate may be of something else than the cell's number, of which 0 is a placeholder.

        A budget's column Value is often the ± figure from which u came.
        """
        distance, u = abs(one.value - own), one.distribution.u
        if distance <= _FAR * abs(own):
            return False
        has_only_u = self.section.headings and "u" in self and "U" not in self and "half_width" not in self
        return bool((own and distance > 3 * u) or (has_only_u and 0.9 * u <= one.value <= 3.6 * u))

    def _is_in_percent(self, name: str) -> bool:
        model, area = self._calculator.model, self._calculator.outputs.area_of(name)
        return area is not None and (
            is_percentage(format_of(model, area.first)) or unit_in(sheet_heading(model, area)).is_relative
        )

    def _number(self, key: str, given: object) -> float:
        value: Any = given
        if isinstance(given, str):
            if given.strip().lower() in _INFINITE:
                value = math.inf
            elif "%" in given and "!" not in given and key != "coverage_probability":
                raise self.section.error(f"{key} is {given:.30}, which may be meant as relative. Give a plain number.")
            else:
                with self._placed():
                    value = read_number(given, getattr(given, "notation", Notation.USUAL))
                if value is None:
                    value = self._from_cells[given] = self._read(given)
        if isinstance(value, bool) or not issubclass(type(value), Real):
            held = "a range" if isinstance(value, list) else "empty" if value is None else f"{value!s:.40}"
            cause = f"{given:.60} is {held}" if isinstance(given, str) else f"it is {given!r:.40}"
            raise self.section.error(f"{key} must be a number, but {cause}.")
        if not (-_LARGEST < value < _LARGEST or (key, value) == ("degrees_of_freedom", math.inf)):
            raise self.section.error(f"{key} is too large, or is no number.")
        return float(value)

    def _read(self, name: str) -> Any:
        outputs = self._calculator.outputs
        with self._placed():
            return outputs.read(self._calculator.baseline().calculate(self._inputs, outputs.areas_for((name,))), name)

    @contextmanager
    def _placed(self) -> Iterator[None]:
        try:
            yield
        except InputError as problem:
            cause = str(problem).removeprefix(f"{self._calculator.model.contents.path}: ")
            raise self.section.error(cause) from None


def quantity(name: str, given: Parameters) -> Quantity:
    """Build an input quantity from what is stated of it. Raises InputError."""
    name = str(name)
    area, shape = given.area(name), _shape(given)
    if area.size > 1 and (shape is not READINGS or "readings" in given):
        raise given.section.error(f"{name} is a range. Give each of its cells an entry of its own.")
    if shape is READINGS:
        return _of_readings(name, area, given)
    key = "count" if shape is GAMMA else "value"
    own = None if key in given else given.numbers_in(name)
    if own == {}:
        raise given.section.error(f"{name} is empty. Give its {key}.")
    value = own[area.first] if own else given.number(key)
    if shape is GAMMA:
        if value < 0 or not value.is_integer():
            raise given.section.error(f"a count must be a whole number from 0, but is {value:.15g}.")
        value += 1  # the expectation, and the variance (JCGM 101, 6.4.11)
        distribution = Distribution(shape._replace(order=value), math.sqrt(value))
    elif shape is EXPONENTIAL:
        if value <= 0:
            raise given.section.error(f"an exponential input's value must be above 0, but is {value:.15g}.")
        distribution = Distribution(shape, value)
    else:
        distribution = _distribution(shape, given)
    return Quantity(name, value, distribution, {area.first: value}, {}, own is None)


def _shape(given: Parameters) -> DistributionShape:
    usual = "readings" if "readings" in given else "" if "half_width" in given else "normal"
    name = str(given.section.entries.get("distribution", "")).strip() or usual
    if (shape := distributions.shape_named(name)) is None:
        choices = ", ".join(one.name for one in distributions.SHAPES)
        cause = f"{name!r:.40} is no distribution that is known" if name else "its distribution is missing"
        raise given.section.error(f"{cause}. Choose from {choices}.")
    sizes = ["u", "U", "k", "degrees_of_freedom"]
    if shape.from_uniform:
        sizes.append("half_width")
    allowed = {
        READINGS: ["readings", "value"],
        CURVILINEAR: ["half_width", "inexactness", "degrees_of_freedom", "value"],
        TRAPEZOIDAL: [*sizes, "beta", "value"],
        EXPONENTIAL: ["value"],
        GAMMA: ["count"],
    }.get(shape, [*sizes, "value"])
    if strays := [key for key in given.section.entries if key not in ("distribution", *allowed)]:
        raise given.section.error(f"{shape.name} takes no {strays[0]}, only {', '.join(allowed)}.")
    return shape


def _distribution(shape: DistributionShape, given: Parameters) -> Distribution:
    has_freedom = shape is STUDENT or "degrees_of_freedom" in given
    if (freedom := given.number("degrees_of_freedom") if has_freedom else math.inf) < 1:
        raise given.section.error(f"degrees_of_freedom must be at least 1, but is {freedom:.15g}.")
    if shape is CURVILINEAR:
        if given.size("inexactness") > given.size("half_width"):
            raise given.section.error("inexactness cannot be larger than half_width.")
        return Distribution(shape, given.size("half_width"), freedom, given.size("inexactness"))
    if shape is TRAPEZOIDAL:
        if given.size("beta") > 1:
            raise given.section.error("beta cannot be above 1: it is the width of the top over that of the base.")
        shape = distributions.trapezoidal(given.size("beta"))
    factors = {"half_width": 1.0, "U": shape.divisor, "u": shape.divisor}
    if "U" in given:
        if "k" not in given:
            raise given.section.error("its k is missing. U is an expanded uncertainty; a standard one is a small u.")
        factors["U"] /= given.size("k", may_be_zero=False)
    scales = {key: given.size(key) * factor for key, factor in factors.items() if key in given}
    if not scales:
        raise given.section.error(f"give its {'half_width, ' if shape.from_uniform else ''}u, or U and k.")
    if max(scales.values()) == math.inf:
        raise given.section.error("k is too small.")
    if "k" in given and list(scales) == ["u"]:
        raise given.section.error("k goes with U. If that is meant, write U in place of u.")
    if max(scales.values()) > (1 + _ROUNDING) * min(scales.values()):
        raise given.section.error(f"{' and '.join(scales)} disagree. Give one of them.")
    return Distribution(shape, next(iter(scales.values())), freedom)


def _of_readings(name: str, area: Area, given: Parameters) -> Quantity:
    readings = given.readings(given.section.entries.get("readings", name))
    if len(readings) < 2:
        raise given.section.error('it needs two readings or more, as in readings = "Sheet1!A1:A5".')
    mean, u = statistics.mean(readings.values()), statistics.stdev(readings.values()) / math.sqrt(len(readings))
    value = given.number("value") if "value" in given else mean
    cells = {area.first: value}
    if area.size > 1:
        cells = {cell: reading + (value - mean) for cell, reading in given.numbers_in(name).items()}
    return Quantity(name, value, Distribution(READINGS, u, len(readings) - 1.0), cells, readings, "value" in given)
