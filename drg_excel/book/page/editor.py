"""A workbook as the page shows and edits it, with all that is kept between requests. Inputs are never kept."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache

from drg_excel.addresses import Area, Cell
from drg_excel.book.workspace import BoundInputs, Workspace
from drg_excel.engine.run.calculation import Calculation
from drg_excel.inputs.editable import Editable
from drg_excel.inputs.overview import Item
from drg_excel.values import Scalar
from drg_excel.verify.protocol.main_results import ranked_results

_FORMULAS_KEPT = 20_000
UNREAD = "unread-address"
"""No stop on the page, whose user sees the cell that is typed into."""


class SheetEditor:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.model, self.contents = workspace, workspace.model, workspace.contents
        self.binder, self.looks = workspace.binder, workspace.appearance
        self.formula_text = lru_cache(_FORMULAS_KEPT)(self.model.formula_text)

    @cached_property
    def editable(self) -> Editable:
        return Editable(self.model)

    @cached_property
    def main_results(self) -> list[Item]:
        return [item for item in ranked_results(self.model) if item.area.size == 1 and (item.name or item.label)]

    def area(self, name: str) -> Area:
        """Raises InputError."""
        return self.binder.field(name).area

    def cells(self, inputs: Mapping[str, object]) -> dict[Cell, Scalar]:
        """Raises InputError for inputs that the workbook does not accept."""
        return self.bind(inputs).cells

    def bind(self, inputs: Mapping[str, object]) -> BoundInputs:
        """Raises InputError."""
        bound = self.workspace.bind(inputs)
        notices = [one for one in bound.notices if one.code != UNREAD]
        # Text was stopped when it was entered. What an earlier release kept must still open, to be corrected.
        self.workspace.options.refuse_stops([one for one in notices if one.code != "text-for-number"])
        return bound._replace(notices=notices)

    def calculate(self, cells: Mapping[Cell, Scalar], areas: Iterable[Area]) -> Calculation:
        """Calculate only what the areas need."""
        return self.workspace.calculator.baseline().calculate(cells, list(dict.fromkeys(areas)))
