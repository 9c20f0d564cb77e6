"""A workbook that the page offers, with all that is kept of it between requests. Inputs are never kept."""

import hashlib
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from drg_excel import shipped
from drg_excel.addresses import Area
from drg_excel.batch.calculator import Calculator
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.inputs.binding.binder import Binding
from drg_excel.inputs.editable import Editable
from drg_excel.render.looks import SheetAppearance
from drg_excel.verify.checks import references_for
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden import read_golden
from drg_excel.xlsx import read_workbook

_FORMULAS_KEPT = 20_000


class Workbook(SheetAppearance):
    def __init__(self, source: str, define: DefinitionFile | None = None, locale: str | None = None) -> None:
        """`source` is a path, or the name of a shipped workbook. Raises InputError."""
        self.source, self.shipped_name = source, shipped.name_of(source)
        super().__init__(Model(read_workbook(shipped.workbook_path(source)), None, define, locale))
        self.sha256 = hashlib.sha256(self.contents.package).hexdigest()
        self.calculator = Calculator(self.model)
        self.formula_text = lru_cache(_FORMULAS_KEPT)(self.model.formula_text)

    @cached_property
    def editable(self) -> Editable:
        return Editable(self.model)

    @cached_property
    def examples(self) -> dict[str, Path]:
        return shipped.scenarios(self.shipped_name) if self.shipped_name else {}

    @cached_property
    def verification(self) -> Comparison:
        """Against its default golden if it is a shipped workbook, and else against its saved results."""
        goldens = references_for(self.source, ())
        return Verifier(self.model).compare(read_golden(goldens[0]) if goldens else None)

    def given(self, inputs: Mapping[str, object]) -> "Case":
        """Raises InputError for inputs that the workbook does not accept."""
        return Case(self, self.calculator.binder.bind(inputs))


class Case(NamedTuple):
    """A workbook with the inputs of one request."""

    workbook: Workbook
    binding: Binding

    def calculate(self, areas: Iterable[Area] | None = None) -> Calculation:
        """Only what the areas need; by default everything."""
        outputs = None if areas is None else list(dict.fromkeys(areas))
        return self.workbook.calculator.baseline().calculate(self.binding.cells, outputs)


class Shelf:
    """The workbooks on offer, by the names that routes use. Each is read once, when it is first asked for."""

    def __init__(self, sources: Sequence[str], define: DefinitionFile | None = None, locale: str | None = None) -> None:
        self._sources = {Path(source).stem: source for source in sources}
        self._read, self._lock = cache(partial(Workbook, define=define, locale=locale)), threading.Lock()

    @property
    def names(self) -> list[str]:
        return list(self._sources)

    def open(self, name: str) -> Workbook:
        with self._lock:
            return self._read(self._sources[name])
