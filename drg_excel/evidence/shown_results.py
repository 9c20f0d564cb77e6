"""A scenario's main results, as its sheets show them."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from drg_excel.engine.run.calculation import Calculation
from drg_excel.inputs.binding.sheet_headings import format_of
from drg_excel.inputs.main_results import MAIN_RESULTS, sure_label
from drg_excel.inputs.overview import Item
from drg_excel.render.display import formatted
from drg_excel.values import Scalar

_VALUES_SHOWN, _CELLS_SEARCHED = 4, 1000


class MainResult(NamedTuple):
    item: Item
    value: Scalar
    """The first that is not empty."""
    text: str
    """In the cells' formats. Of a range, the first few."""


class ScenarioResults(NamedTuple):
    name: str
    results: list[MainResult]


def main_results(calculation: Calculation, ranked: Iterable[Item]) -> list[MainResult]:
    """Return the first of the ranked results that are not empty."""
    with calculation.running():
        return list(islice(_filled(calculation, ranked), MAIN_RESULTS))


def _filled(calculation: Calculation, ranked: Iterable[Item]) -> Iterator[MainResult]:
    model, value_at = calculation.model, calculation.store.peek
    for item in ranked:
        if cells := [cell for cell in islice(item.area.cells(), _CELLS_SEARCHED) if value_at(cell) not in (None, "")]:
            texts = [formatted(value_at(cell), format_of(model, cell)).strip() for cell in cells[:_VALUES_SHOWN]]
            text = "; ".join([*texts, "…"] if cells[_VALUES_SHOWN:] else texts)
            yield MainResult(item._replace(label=sure_label(model, item.area, value_at)), value_at(cells[0]), text)
