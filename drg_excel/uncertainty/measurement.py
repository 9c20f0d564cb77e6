"""A measurement model: a workbook, its uncertain inputs with their correlations, and the results that are wanted."""

import itertools
import math
import statistics
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.errors import InputError
from drg_excel.functions.declaring.operands import Data
from drg_excel.inputs.binding.kept import areas_read_for
from drg_excel.inputs.reading.footers import is_summary_label
from drg_excel.inputs.reading.headings import name_in
from drg_excel.inputs.reading.units import unit_stops
from drg_excel.notices import notice
from drg_excel.uncertainty.model_files import Section, UncertaintyModel
from drg_excel.uncertainty.quantities import Parameters, Quantity, quantity
from drg_excel.values import Scalar

_MOST_RESULTS = 200


class Measurement:
    """A stated model with its names looked up, checked against the workbook. Raises InputError."""

    def __init__(
        self, calculator: Calculator, stated: UncertaintyModel, names: Sequence[str], inputs: Mapping[Cell, Scalar]
    ) -> None:
        self.calculator, self._inputs, self._whole = calculator, inputs, stated.whole
        self.notices = list(stated.notices)
        if not stated.inputs:
            raise self._whole.error("no input is given.")
        parameters = [(name, self._parameters(section)) for name, section in stated.inputs]
        footer = parameters.pop() if parameters[1:] and self._is_a_total(parameters[-1][0]) else None
        self.quantities = [quantity(name, given) for name, given in parameters]
        if footer:
            self._check_total(*footer)
        self._check_figures([given for _, given in parameters])
        self.estimates = self.cells([0.0] * len(self.quantities))
        self.notices += [one for _, given in parameters for one in given.outdated_by(self.estimates)]
        self.correlations = self._correlations(stated.correlations)
        self.probability = self._probability()
        self.results = self._results(names)
        """The cell of each, by its name."""
        self.areas = [cell.area for cell in self.results.values()]
        self._check_inputs([given.section for _, given in parameters])

    def cells(self, deviations: Sequence[Any]) -> dict[Cell, Any]:
        """What to enter, with each quantity so far from its estimate: a number, or a column of trials."""
        pairs = zip(self.quantities, deviations, strict=True)
        return {**self._inputs} | {cell: own + deviation for one, deviation in pairs for cell, own in one.cells.items()}

    def _parameters(self, section: Section) -> Parameters:
        return Parameters(section, self.calculator, self._inputs)

    def _is_a_total(self, name: str) -> bool:
        """True of a table's row that is labelled so, unless the workbook has an input of that name."""
        is_row = not self._whole.entries["inputs"]  # a table states none as a whole
        return is_row and is_summary_label(name) and name_in(self.calculator.model, name) is None

    def _check_total(self, name: str, given: Parameters) -> None:
        """Stop at a budget's last row, which is taken as no input, unless it only combines the rows above."""
        sizes = [one.distribution.u for one in self.quantities]
        stated = [key for key in ("u", "U", "half_width") if key in given]
        totals = (math.hypot(*sizes), sum(sizes))
        if stated and not ("u" in given and any(math.isclose(given.number("u"), u, rel_tol=0.05) for u in totals)):
            cause = f"{name} names no cell, and its u is not that of the rows above. Remove the row, or name a cell."
            self.notices.append(notice("footer", f"{given.section.where}: {cause}"))

    def _check_figures(self, parameters: Sequence[Parameters]) -> None:
        binder, claims = self.calculator.binder, []
        for one, given in zip(self.quantities, parameters, strict=True):
            self.notices += given.stops_for(one)
            where, area = given.section.where, given.area(one.name)
            claims += [binder.unit_claim(where, heading, area, ["1"]) for heading in given.section.headings]
        self.notices += unit_stops(claims, one_quantity=False)

    def _probability(self) -> float:
        key, given = "coverage_probability", self._parameters(self._whole)
        if not 0.5 <= (probability := given.number(key)) <= 0.999:
            raise self._whole.error(f"{key} must lie from 0.5 to 0.999, but is {probability:.15g}.")
        return probability

    def _correlations(self, sections: Iterable[Section]) -> Data:
        matrix, stated = np.eye(len(self.quantities)), set()
        for section in sections:
            given, names = self._parameters(section), section.entries.get("inputs")
            if not isinstance(names, list | tuple) or len(names) < 2:
                raise section.error('name two inputs or more, as in inputs = ["First", "Second"].')
            for first, second in itertools.combinations(sorted(self._position(str(name), given) for name in names), 2):
                one, other = self.quantities[first], self.quantities[second]
                if first == second or (first, second) in stated:
                    raise section.error(f"{one.name} and {other.name} are paired twice.")
                stated.add((first, second))
                matrix[first, second] = matrix[second, first] = _coefficient(given, one, other)
        sizes, directions = np.linalg.eigh(matrix)
        if sizes[0] < -1e-12:
            culprits = ", ".join(self.quantities[at].name for at in np.flatnonzero(np.abs(directions[:, 0]) > 1e-9))
            raise self._whole.error(
                f"the correlations of {culprits} are impossible together: their matrix is not positive semi-definite."
            )
        return matrix

    def _position(self, name: str, given: Parameters) -> int:
        area = given.area(name)
        for position, one in enumerate(self.quantities):
            if given.area(one.name) == area:
                return position
        raise given.section.error(f"{name} is not among the inputs.")

    def _results(self, asked: Sequence[str]) -> dict[str, Cell]:
        """Choose the results. A range stands for each of its cells that shows something."""
        outputs, contents = self.calculator.outputs, self.calculator.model.contents
        listed = self._whole.entries["results"]
        names = asked or [str(name) for name in (listed if isinstance(listed, list | tuple) else [listed])]
        results: dict[str, Cell] = {}
        for name in names or self._results_reached():
            if (area := outputs.area_of(name)) is None:
                raise InputError(f"{contents.path}: {name} stands for a formula or a spill. Ask for a cell.")
            if area.size == 1:
                results[name] = area.first
            else:
                peek = self.calculator.baseline().calculate(self.estimates, [area]).store.peek
                filled = (cell for cell in area.cells() if peek(cell) not in (None, ""))
                results |= {contents.address(cell): cell for cell in itertools.islice(filled, _MOST_RESULTS + 1)}
        if not names:
            results = self._results_that_move(results) or results
        if not 0 < len(results) <= _MOST_RESULTS:
            raise self._whole.error(f'choose from 1 to {_MOST_RESULTS} results, with --get or results = ["Name"].')
        return results

    def _results_reached(self) -> list[str]:
        """The named results that the inputs reach; or else the formulas that they reach and no other reads."""
        model, outputs = self.calculator.model, self.calculator.outputs
        uncertain = [cell for one in self.quantities for cell in one.cells]

        def is_reached(area: Area | None) -> bool:
            return area is not None and area.first not in uncertain and bool(self._read_by([area], uncertain))

        if named := [name for name in outputs.named if is_reached(outputs.area_of(name))]:
            return named
        blocks = self.calculator.baseline().recalculated(uncertain)
        read = {area for block in blocks for area in block.precedents}
        cells = (cell for block in sorted(blocks, key=lambda one: one.area) for cell in block.area.cells())
        last = (cell for cell in cells if not any(area.holds(cell) for area in read) and is_reached(cell.area))
        return list(map(model.contents.address, itertools.islice(last, _MOST_RESULTS + 1)))

    def _results_that_move(self, results: dict[str, Cell]) -> dict[str, Cell]:
        """Keep the results that change when one input, or every one, is moved by 4u. Many only check its type."""
        baseline, areas = self.calculator.baseline(), [cell.area for cell in results.values()]
        steps = np.diag([4 * one.distribution.u for one in self.quantities])
        moves = [0 * steps[0], *steps, *-steps, steps.sum(axis=0), -steps.sum(axis=0)]
        stores = [baseline.calculate(self.cells(move.tolist()), areas).store for move in moves]
        return {name: cell for name, cell in results.items() if len({store.peek(cell) for store in stores}) > 1}

    def _read_by(self, areas: Sequence[Area], cells: Iterable[Cell]) -> list[Cell]:
        """Those of the cells on which the areas may rest."""
        read = [*areas, *areas_read_for(self.calculator.model, areas)]
        return [cell for cell in cells if any(area.holds(cell) for area in read)]

    def _check_inputs(self, sections: Sequence[Section]) -> None:
        owners: dict[Cell, Quantity] = {}
        for one, section in zip(self.quantities, sections, strict=True):
            for cell in one.cells:
                if owners.setdefault(cell, one) is not one:
                    raise section.error(f"{owners[cell].name} and {one.name} are the same cell. Keep one of them.")
        read = self._read_by(self.areas, owners)
        for one, section in zip(self.quantities, sections, strict=True):
            if one.cells.keys().isdisjoint(read):
                wanted = ", ".join(self.results)
                raise section.error(f"no result reads {one.name}. Remove it, or ask for more than {wanted:.200}.")
            if any(self._inputs.get(cell, own) != own for cell, own in one.cells.items()):
                cause = f"{one.name} is given one value here, and another as an input. Keep one of them."
                self.notices.append(notice("value-replaced", f"{section.where}: {cause}"))
            formulas = [cell.area for cell in one.cells if self.calculator.model.index.at(cell)]
            if cut_off := formulas and self._read_by(formulas, (cell for cell in owners if cell not in one.cells)):
                other = owners[cut_off[0]].name
                cause = f"it replaces a formula, so {other} no longer acts through that. Remove one of the two."
                self.notices.append(notice("input-cut-off", f"{section.where}: {cause}"))


def _near_one(readings: Collection[float]) -> list[float]:
    """Scale by a power of two, which changes no digit, so that their squares neither vanish nor overflow."""
    _, exponent = math.frexp(max(map(abs, readings)))
    return [math.ldexp(reading, -exponent) for reading in readings]


def _coefficient(given: Parameters, one: Quantity, other: Quantity) -> float:
    """Return the stated r or, without one, that of readings taken at the same time (GUM 5.2.3)."""
    if "r" not in given and one.readings and other.readings:
        if one.readings.keys() != other.readings.keys():
            raise given.section.error(
                f"the readings of {one.name} and {other.name} do not pair up, place by place. Complete them, or give r."
            )
        if not (one.distribution.u and other.distribution.u):
            return 0.0
        return statistics.correlation(_near_one(one.readings.values()), _near_one(other.readings.values()))
    if abs(r := given.number("r")) > 1:
        raise given.section.error(f"r must lie from -1 to 1, but is {r:.15g}.")
    return r
