"""All that `verify` found for one workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.notices import Notice, distinct
from drg_excel.results.cases import CasesResult
from drg_excel.results.comparison import ComparisonResult, Tally, conclusion_of
from drg_excel.results.difference import Difference
from drg_excel.results.display import html_table
from drg_excel.results.protocol import CaseResult, ProtocolResult
from drg_excel.results.status import Change, Conclusion, Outcome, Status, Stops, Verdict

_REVISED = (
    "the shipped workbook has been revised since the release that the golden was recorded with. Review the changes and"
    " record the golden again, or keep to the earlier workbook by giving its file in place of the name."
)


class Unreadable(NamedTuple):
    """A workbook or a golden that could not be used."""

    scenario: str
    error: str
    status: Status = Status.UNREADABLE


@dataclass(frozen=True, repr=False)
class Verification(Outcome):
    """Every check of one workbook. It has `passed`, `exit_code`, `notices` and a `conclusion`."""

    book: str
    """The workbook, as it was named."""
    references: Sequence[ComparisonResult | Unreadable]
    """One for the saved results, or one for each golden."""
    protocol: ProtocolResult | None = None
    skipped: Stops | None = None
    """Set for a spreadsheet in a folder that was not read."""
    cases: CasesResult | None = None
    template: Difference | None = None
    """Set for a filled-in copy, which is only compared with its template."""
    status: Status = field(init=False)

    def __post_init__(self) -> None:
        statuses = [one.status for one in self.references] + [one.status for one in self.tests]
        object.__setattr__(self, "status", self.skipped.status if self.skipped else Status.worst(statuses))

    @property
    def tests(self) -> list[ProtocolResult | CasesResult | Difference]:
        """The protocol, the table of cases and the comparison with the template, as far as they were given."""
        return [part for part in (self.protocol, self.cases, self.template) if part is not None]

    @property
    def comparisons(self) -> list[ComparisonResult]:
        return [one for one in self.references if isinstance(one, ComparisonResult)]

    @property
    def errors(self) -> list[str]:
        """Why files could not be used."""
        return [one.error for one in self.references if isinstance(one, Unreadable)]

    @property
    def tally(self) -> Tally:
        return Tally.total([one.tally for one in self.comparisons])

    @property
    def counts(self) -> Mapping[Verdict, int]:
        return self.tally.counts

    @property
    def stops(self) -> Stops:
        parts = [self.skipped, *(one.stops for one in self.tests), *(one.stops for one in self.comparisons)]
        return Stops.total([part for part in parts if part])

    @property
    def changes(self) -> list[Change]:
        """How the workbook differs from the one that the goldens were recorded with."""
        return list(dict.fromkeys(change for one in self.comparisons for change in one.changes or ()))

    @property
    def notices(self) -> tuple[Notice, ...]:
        if self.skipped:
            return (*self.skipped.standing, *self.skipped.allowed)
        parts: list[CaseResult | ComparisonResult | CasesResult | Difference] = [
            *(self.protocol.cases if self.protocol else ()),
            *self.comparisons,
            *(part for part in (self.cases, self.template) if part is not None),
        ]
        return distinct(notice for part in parts for notice in part.notices)

    @property
    def conclusion(self) -> Conclusion:
        parts = [Conclusion(self.status, "the file was skipped.")] if self.skipped else []
        if self.references:
            status = Status.worst(one.status for one in self.references)
            objection = next((one.origin.objection for one in self.comparisons), "")
            parts.append(conclusion_of(status, self.tally, self.changes, objection))
        if any(one.is_of_earlier_release for one in self.comparisons):
            parts.append(Conclusion(Status.DIFFERENT, _REVISED))
        parts += [part.conclusion for part in self.tests]
        return Conclusion.joint(parts).beside(self.stops)

    def __repr__(self) -> str:
        return f"<Verification of {self.book}. {self.conclusion}>"

    def _repr_html_(self) -> str:
        rows = [
            [one.scenario, name, *sheet.tally.counts.values(), sheet.tally.largest_error]
            for one in self.comparisons
            for name, sheet in one.sheets.items()
        ]
        headings = ["Scenario", "Sheet", *(verdict.capitalize() for verdict in Verdict), "Largest error"]
        return html_table(f"{self.book}. {self.conclusion}", headings, rows, self.notices)


@dataclass(frozen=True)
class Verifications(Outcome):
    """The checks of a register, or of a template's copies. Has `passed` and `exit_code`."""

    books: Sequence[Verification]
    status: Status = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", Status.worst(one.status for one in self.books))
