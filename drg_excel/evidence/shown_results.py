"""A scenario's main results, as its sheets show them."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from drg_excel.inputs.binding.labels import label_of
from drg_excel.inputs.binding.sheet_headings import format_of
from drg_excel.inputs.overview import Item
from drg_excel.render.display import formatted
from drg_excel.results.status import Verdict
from drg_excel.values import Scalar
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.protocol.main_results import MAIN_RESULTS

_VALUES_SHOWN, _CELLS_SEARCHED = 4, 1000


class MainResult(NamedTuple):
    item: Item
    value: Scalar
    """The first that is not empty."""
    text: str
    """In the cells' formats. Of a range, the first few."""
    verdict: Verdict | None
    """That of the cell which holds `value`."""


class ScenarioResults(NamedTuple):
    name: str
    results: list[MainResult]


def main_results(comparison: Comparison, ranked: Iterable[Item]) -> list[MainResult]:
    """Return the first of the ranked results that are not empty."""
    with comparison.calculation.running():
        return list(islice(_filled(comparison, ranked), MAIN_RESULTS))


def _filled(comparison: Comparison, ranked: Iterable[Item]) -> Iterator[MainResult]:
    model, value_at = comparison.model, comparison.calculation.store.peek
    for item in ranked:
        if cells := [cell for cell in islice(item.area.cells(), _CELLS_SEARCHED) if value_at(cell) not in (None, "")]:
            texts = [formatted(value_at(cell), format_of(model, cell)).strip() for cell in cells[:_VALUES_SHOWN]]
            text = "; ".join([*texts, "…"] if cells[_VALUES_SHOWN:] else texts)
            label, record = label_of(model, item.area, value_at), comparison.record(cells[0])
            yield MainResult(item._replace(label=label), value_at(cells[0]), text, record.verdict if record else None)
