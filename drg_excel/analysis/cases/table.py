"""A table of cases: each row's inputs are calculated, and its results are held to ours."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from drg_excel.batch.calculator import Calculator
from drg_excel.batch.many import BatchRequest, Parallelism, ScenarioOutcome, outcomes
from drg_excel.batch.rows import BatchRows
from drg_excel.errors import InputError
from drg_excel.inputs.binding.entries import MOST_LANES
from drg_excel.inputs.binding.input_cells import is_read
from drg_excel.inputs.binding.kept import areas_read_for
from drg_excel.inputs.binding.targets import serial_number
from drg_excel.inputs.files.batch_files import BatchFile
from drg_excel.inputs.given import Cases
from drg_excel.inputs.reading.headings import folded
from drg_excel.inputs.reading.tables import Table
from drg_excel.inputs.reading.typed import Moment, half_last_digit, read_digits, read_number, read_value, trimmed
from drg_excel.notices import notice
from drg_excel.results.cases import Tolerance
from drg_excel.values import Scalar
from drg_excel.verify.compare.agreement import values_agree
from drg_excel.wording import as_text

_TOLERANCE = r"(?is)(?:(?P<name>.+)=)?\s*(?:rel:|(?P<absolute>abs:|±|\+/?-))?(?P<number>.*)"
_COARSEST = Decimal("0.05")
"""A field that is further off, as a share of itself, is wrong and not rounded."""


class ExpectedColumn(NamedTuple):
    heading: str
    position: int
    address: str
    tolerance: Tolerance


class CaseTable:
    """A table whose columns are inputs and expected results. `common` holds for every row. Raises InputError."""

    def __init__(self, calculator: Calculator, table: Table, common: Mapping[str, object], cases: Cases) -> None:
        self.calculator, self.name, self._notation = calculator, table.name, table.notation
        self.file = BatchFile(table, calculator.binder, cases.carry, cases.columns, expects_results=True)
        self.rows = BatchRows(calculator.binder, self.file, (), common)
        columns = self.file.results
        if whole := next((column for column in columns if column.cell is None), None):
            raise InputError(
                f"{table.name}: {whole.heading} is a range. Give a column to each cell: {whole.heading}[1]."
            )
        spellings = [[column.heading, column.field.name] for column in columns if column.field]
        self.result_cells = [column.cell for column in columns if column.cell]
        addresses = list(map(calculator.model.contents.address, self.result_cells))
        self.expected = [
            ExpectedColumn(column.heading, column.position, address, tolerance)
            for column, address, tolerance in zip(
                columns, addresses, _read_tolerances(cases.tolerance_texts, spellings), strict=True
            )
        ]
        self.addresses = tuple(addresses)
        self.entered = [column.heading for column in self.file.columns if column.field]
        self.file.notices += (
            notice("unread-address", f"{table.name}: {cause}") for cause in self._inputs_without_effect()
        )

    def _inputs_without_effect(self) -> list[str]:
        """Name the columns of inputs that no formula reads, or say that none reaches a result."""
        model, cause = self.calculator.model, "holds no formula, and none reads it: is it a result that was typed over?"
        inputs = {column.heading: column.field.area for column in self.file.columns if column.field}
        unread = [heading for heading, area in inputs.items() if not is_read(model, area)]
        if unread and not model.dependents.with_dynamic_references:
            return [f"{heading} {cause} If not, give --carry." for heading in unread]
        read = areas_read_for(model, [cell.area for cell in self.result_cells])
        if inputs and self.result_cells and not any(area.overlap(one) for area in inputs.values() for one in read):
            return ["none of its inputs reaches one of its results, so the rows show nothing about them."]
        return []

    def outcomes(self, *, calculate: bool = True) -> Iterator[ScenarioOutcome]:
        """Validate each row and, unless told not to, calculate its results."""
        request = BatchRequest(self.calculator, self.addresses if calculate else None)
        return outcomes(request, self.rows.entries(keep_if_empty=False), Parallelism())

    def usable_chunks(self, *, calculate: bool = False) -> Iterator[list[ScenarioOutcome]]:
        """Yield the rows that are not refused, as many at a time as can go on lanes."""
        usable = (outcome for outcome in self.outcomes(calculate=calculate) if not outcome.entry.problem)
        return iter(lambda: list(itertools.islice(usable, MOST_LANES)), [])

    def read(self, text: str, like: Scalar) -> Scalar:
        """Return what a field stands for. Beside a result that is text, it is text."""
        if type(like) is float and self._notation.is_plain_number(text):
            return float(text.replace(",", "."))
        if isinstance(like, str):
            return like if trimmed(text) in (trimmed(like), f"'{trimmed(like)}") else text
        try:
            value = read_value(text, self._notation)
            date1904 = self.calculator.model.contents.settings.date1904
            return serial_number(value, date1904=date1904) if isinstance(value, Moment) else value
        except InputError:  # it may mean two things, and so is none of them
            return text

    def is_rounded(self, text: str, ours: Scalar) -> bool:
        """True if the field is our number, rounded to the digits that it has."""
        with suppress(InputError):
            if type(ours) is float and (digits := read_digits(text, self._notation)):
                given = Decimal(digits)
                rounding = min(half_last_digit(given) * Decimal("1.001"), _COARSEST * (abs(given) or 1))
                return abs(Decimal(ours) - given) <= rounding
        return False


def agrees(given: Scalar, ours: Scalar, tolerance: Tolerance) -> bool:
    if type(given) is float and type(ours) is float:
        return abs(given - ours) <= tolerance.absolute or values_agree(given, ours, tolerance.relative)
    return type(given) is type(ours) and as_text(given) == as_text(ours)


def relative_error(given: Scalar, ours: Scalar) -> float | None:
    if type(given) is float and type(ours) is float:
        return abs((given - ours) / ours) if ours else math.inf if given else 0.0
    return None


def _read_tolerances(texts: Iterable[str], spellings: Sequence[Sequence[str]]) -> list[Tolerance]:
    """Read --tolerance: 1e-9 is relative and abs:1e-6 absolute, for all results or, after NAME=, for one.

    Returns the tolerance of each result, which goes by any of its spellings. Raises InputError.
    """
    stated: dict[str, Tolerance] = {}
    known = [list(map(folded, own)) for own in spellings]
    for text in texts:
        found = re.fullmatch(_TOLERANCE, text)
        number = found and read_number(found["number"])
        if not found or number is None or not 0 <= number < (float("inf") if found["absolute"] else 1):
            raise InputError(f"--tolerance {text}: give a share below 1, such as 1e-9, or a distance: abs:0.001.")
        if "%" in found["number"] and (found["absolute"] or "abs:").lower() != "abs:":
            raise InputError(f"--tolerance {text}: write rel: for a share of the result, or abs: for a distance.")
        name = folded(found["name"] or "")
        if name and not any(name in own for own in known):
            raise InputError(f"--tolerance {text}: the table has no result {found['name']}.")
        before = stated.get(name, Tolerance())
        stated[name] = before._replace(absolute=number) if found["absolute"] else before._replace(relative=number)
    return [next((stated[name] for name in (*own, "") if name in stated), Tolerance()) for own in known]
