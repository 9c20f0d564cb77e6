"""One workbook and scenario beside its reference: a record for each cell, counts, causes and the outcome."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Cell, quote_sheet
from drg_excel.engine.grids import CellValues, Grid, Mask, Positions
from drg_excel.engine.run.calculation import Calculation
from drg_excel.notices import Notice, notice
from drg_excel.options import DEFAULT_DIGITS, Options
from drg_excel.results.cells import DIGITS_OF_A_DOUBLE, LOSES_DIGITS, CellRecord, Group, digits_lost
from drg_excel.results.comparison import CONSTANT_KINDS, ReferenceSource, Tally, status_of
from drg_excel.results.status import Change, Status, Stops, Verdict
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.agreement import values_agree
from drg_excel.verify.compare.causes import inherited
from drg_excel.verify.compare.cell_verdicts import VERDICTS, CellVerdicts
from drg_excel.verify.compare.exact_cells import exact_twin, rounded, value_in
from drg_excel.verify.compare.oracle import OracleVerdicts
from drg_excel.verify.compare.reference import ReferenceValues, unfinished_calculation
from drg_excel.verify.compare.second_opinion import Opinion
from drg_excel.verify.compare.unrepeatable import not_repeatable
from drg_excel.wording import counted, with_option

_NO_LONGER_EXACT = (
    "the oracle no longer gives the golden's value: a table, hidden row or setting has changed, or the oracle has"
)
_DIGITS_THAT_EXCEL_SHOWS = 15
_COMPARED = [VERDICTS.index(verdict) for verdict in (Verdict.IDENTICAL, Verdict.WITHIN, Verdict.DIFFERS)]
_RECORDS_AT_ONCE = 500


class Comparison:
    def __init__(
        self,
        calculation: Calculation,
        reference: ReferenceValues,
        changes: Sequence[Change],
        notices: Sequence[Notice],
        options: Options,
        *,
        older_rules: bool = False,
    ) -> None:
        self.calculation, self.reference, self.model = calculation, reference, calculation.model
        self.changes = list(changes)
        """How the formulas, names and constants differ from those that the golden was made with."""
        self._options = options
        self.locale_helps = False
        """True once other regional settings are found to remove differences."""
        self.ruling: OracleVerdicts | None = None
        self.opinion: Opinion | None = None
        self.judged = CellVerdicts(calculation, reference, has_changed=bool(changes), older_rules=older_rules)
        self._sheets = list(reference.sheet_numbers(self.model))
        self.notices = [*notices, *self._own_notices()]

    def _own_notices(self) -> Iterator[Notice]:
        if constants := [change.place for change in self.changes if change.kind in CONSTANT_KINDS]:
            message = f"the golden was recorded with other values in {counted(len(constants), 'cell')}."
            if "constants-changed" not in self._options.allow:
                message = with_option(
                    message, " If this is meant, as in a filled-in copy, give --allow constants-changed."
                )
            yield notice("constants-changed", message, constants[0])
        if not self.reference.origin.objection:
            yield from not_repeatable(self.model, self.calculation.taken_as_saved)
        for waiver in self.judged.unused_waivers:
            yield notice("unused-waiver", f"the waiver for {waiver.area} names no cells of this workbook.")
        if not self.judged.having(Verdict.DIFFERS).any():  # the rest only explain a difference
            return
        if not self.reference.files:
            yield from unfinished_calculation(self.model)
        if self.model.contents.settings.manual_calculation and not self.reference.files:
            yield notice(
                "manual-calculation",
                "calculation is set to manual, so the saved results may be out of date. Press F9 in Excel, and save.",
            )
        if self.calculation.iterated:
            first = self._address(min(self.calculation.iterated))
            message = (
                f"{first} is in a circular reference. It was iterated again, so it may differ from the reference by"
                " about the workbook's maximum change."
            )
            yield notice("iterated", message, first)

    def add_exact(self, exact: Calculation) -> None:
        self.ruling = OracleVerdicts(
            self.judged, self.calculation, exact, self.reference, self.judged.anchors(self._differing)
        )

    def waive(self, cell: Cell, reason: str) -> None:
        """Accept a difference. Call it before anything is counted."""
        position = self._differing.pop(cell)
        self.judged.verdicts[position], self.judged.reasons[position] = VERDICTS.index(Verdict.WAIVED), reason

    def add_second_opinion(self, values: Grid) -> None:
        self.opinion = Opinion(self.judged, values)

    @cached_property
    def counts_by_sheet(self) -> dict[str, dict[Verdict, int]]:
        """Sheets without formulas are left out."""
        width = len(VERDICTS) + 1  # the last place is for listed cells that need no verdict
        tally = np.bincount(
            self.judged.places.sheets * width + self.judged.verdicts, minlength=width * len(self._sheets)
        )
        rows = zip(self._sheets, tally.reshape(-1, width)[:, :-1].tolist(), strict=True)
        return {sheet: dict(zip(VERDICTS, row, strict=True)) for sheet, row in rows if any(row)}

    @cached_property
    def counts(self) -> dict[Verdict, int]:
        return {verdict: sum(counts[verdict] for counts in self.counts_by_sheet.values()) for verdict in Verdict}

    @property
    def agreeing(self) -> int:
        return self.counts[Verdict.IDENTICAL] + self.counts[Verdict.WITHIN]

    @property
    def stops(self) -> Stops:
        return Stops.among(self.notices, self._options)

    @property
    def has_changed(self) -> bool:
        """True if a change since the golden fails the check."""
        allowed = CONSTANT_KINDS if "constants-changed" in self._options.allow else ()
        return any(change.kind not in allowed for change in self.changes)

    @property
    def status(self) -> Status:
        return status_of(self.tally(), self.changes, self.stops)

    def tally(self, sheet: str | None = None) -> Tally:
        """Count the cells of one sheet, or of all."""
        part = slice(None)
        if sheet is not None:  # the places are in the order of the sheets
            number = self._sheets.index(sheet)
            part = slice(*self.judged.places.sheets.searchsorted((number, number + 1)).tolist())
        verdicts, errors = self.judged.verdicts[part], self.judged.agreement.relative_errors[part]
        differs = verdicts == VERDICTS.index(Verdict.DIFFERS)
        measured = errors[np.isin(verdicts, _COMPARED) & ~np.isnan(errors)]
        counts = self.counts if sheet is None else self.counts_by_sheet[sheet]
        is_error = (verdicts == VERDICTS.index(Verdict.IDENTICAL)) & (self.judged.ours.kinds[part] == cells.ERROR)
        error_values = Counter(error.code for error in self.judged.ours.objects[part][is_error])
        largest = float(measured.max()) if len(measured) else None
        return Tally(counts, largest, bool(np.isnan(errors[differs]).any()), error_values)

    def records(self, *verdicts: Verdict, sheet: str | None = None) -> Iterator[CellRecord]:
        """In reading order; by default all."""
        return self.records_where(self.judged.having(*verdicts or Verdict) & self._on(sheet))

    def records_where(self, chosen: Mask) -> Iterator[CellRecord]:
        """For a mask of `ruling` or `opinion`."""
        return self.records_at(self.judged.places.in_reading_order(chosen))

    def record(self, cell: Cell) -> CellRecord | None:
        position = self.judged.places.position(cell)
        if position is None or self.judged.verdicts[position] >= len(VERDICTS):
            return None
        return next(self.records_at([position]))

    def reasons(self, positions: Positions) -> list[str]:
        """As the records of these cells give them."""
        reasons = self.judged.reasons[positions]
        differs = self.judged.verdicts[positions] == VERDICTS.index(Verdict.DIFFERS)
        reasons[differs] = [record.reason for record in self.records_at(positions[differs].tolist())]
        return list(reasons)

    def causes(self) -> Iterator[CellRecord]:
        """The differing cells whose own precedents all agree. Each formula's first comes before any copies."""
        seen: Counter[object] = Counter()

        def earlier_copies(position: int) -> int:
            block = self.model.index.at(self.judged.anchor(self.judged.places.cell(position)))
            seen[block] += 1
            return seen[block]

        return self.records_at(sorted(self.arising.values(), key=earlier_copies))

    @cached_property
    def arising(self) -> dict[Cell, int]:
        """The positions of the causes, in reading order."""
        return {cell: position for cell, position in self._differing.items() if cell not in self._inherited}

    @property
    def cause_count(self) -> int:
        return len(self._differing) - len(self._inherited)

    def groups(self, verdict: Verdict, *, sheet: str | None = None, examples: int = 3) -> list[Group]:
        """Why cells are unchecked, waived or taken as saved; the commonest reason first."""
        members: dict[str, list[int]] = {}
        for position in self.judged.places.in_reading_order(self.judged.having(verdict) & self._on(sheet)):
            members.setdefault(self.judged.reasons[position], []).append(position)
        return [
            Group(reason, len(found), [self._address(self.judged.places.cell(one)) for one in found[:examples]])
            for reason, found in sorted(members.items(), key=lambda entry: -len(entry[1]))
        ]

    def losing_most_digits(self, count: int) -> list[CellRecord]:
        """Of the cells that lose a digit or more, by the oracle."""
        if self.ruling is None:
            return []
        losses = np.nan_to_num(self.ruling.digits_lost)
        worst = np.argsort(-losses, kind="stable")[:count].tolist()
        return list(self.records_at([one for one in worst if losses[one] >= 1]))

    def _on(self, sheet: str | None) -> Mask | bool:
        return sheet is None or np.asarray(self.judged.places.sheets == self._sheets.index(sheet))

    def _address(self, cell: Cell) -> str:
        return f"{quote_sheet(self._sheets[cell.sheet])}!{cell.a1}"

    @cached_property
    def _differing(self) -> dict[Cell, int]:
        return self.judged.positions(self.judged.having(Verdict.DIFFERS))

    @cached_property
    def _inherited(self) -> dict[Cell, Cell]:
        return inherited(self.calculation, self.judged.anchors(self._differing))

    def records_at(self, positions: Sequence[int]) -> Iterator[CellRecord]:
        differs = Verdict.DIFFERS
        for start in range(0, len(positions), _RECORDS_AT_ONCE):
            for record in map(CellRecord, *self._fields(np.array(positions[start : start + _RECORDS_AT_ONCE]))):
                yield self._with_reason(record) if not record.reason and record.verdict is differs else record

    def _fields(self, positions: Positions) -> list[Iterable[Any]]:
        """Each field of `CellRecord`, for all these cells."""
        judged, ruling = self.judged, self.ruling
        return [
            judged.places.cells(positions),
            map(self._sheets.__getitem__, judged.places.sheets[positions].tolist()),
            judged.formulas(positions),
            judged.theirs.take(positions).tolist(),
            judged.ours.take(positions).tolist(),
            CellValues.unless_nan(judged.relative_errors[positions]).tolist(),
            map(VERDICTS.__getitem__, judged.verdicts[positions].tolist()),
            judged.reasons[positions].tolist(),
            repeat(False),
            ruling.exact.take(positions, ruling.ruled).tolist() if ruling else repeat(None),
            ruling.steps.take(positions, ruling.ruled).tolist() if ruling else repeat(None),
            ruling.off(positions) if ruling else repeat(None),
            CellValues.unless_nan(ruling.digits_lost[positions]).tolist() if ruling else repeat(None),
            self.opinion.at_each(positions) if self.opinion else repeat(None),
        ]

    def _with_reason(self, record: CellRecord) -> CellRecord:
        """Say why a cell differs. Rounding is to blame only if the oracle still gives its golden's value."""
        if reason := self._why_it_differs(record):
            return record._replace(reason=reason)
        exact = None
        if self.reference.origin.source is ReferenceSource.ORACLE and not self.changes:
            exact = record.exact if self.ruling else rounded(value_in(self._exact, record.cell))
        if exact is None:
            return record._replace(reason=record.ours.cause if isinstance(record.ours, ExcelError) else "")
        if not values_agree(exact, record.reference):
            return record._replace(reason=_NO_LONGER_EXACT)
        loss = "rounding to doubles changes its result"
        if record.relative_error is not None:
            loss = f"about {digits_lost(record.relative_error):.0f} of a double's {DIGITS_OF_A_DOUBLE}"
        return record._replace(reason=f"{LOSES_DIGITS}: {loss}", is_rounding=True)

    def _why_it_differs(self, record: CellRecord) -> str:
        source = self.reference.origin.source
        if source is ReferenceSource.CSV and (digits := _rounded_to(record.reference, record.ours)):
            return f"the CSV gives it to {digits} digits only; export it with {_DIGITS_THAT_EXCEL_SHOWS}"
        if source is ReferenceSource.CSV and isinstance(record.reference, str) and not record.reference.isascii():
            return "if the CSV's text looks garbled, name its code page with --encoding"
        if record.cell in self._inherited:
            return f"it follows from {self._address(self._inherited[record.cell])}"
        if self.judged.anchor(record.cell) in self.calculation.iterated:
            return "it is in an iterated loop, whose result depends on where the iteration starts"
        return ""

    @cached_property
    def _exact(self) -> Calculation:
        return exact_twin(self.calculation, self.reference.origin.digits or DEFAULT_DIGITS)


def _rounded_to(listed: Scalar, ours: Scalar) -> int | None:
    """The number of digits to which ours would have to be rounded to give the listed number."""
    if not (isinstance(listed, float) and isinstance(ours, float)):
        return None
    return next((count for count in range(1, _DIGITS_THAT_EXCEL_SHOWS) if float(f"{ours:.{count}g}") == listed), None)
