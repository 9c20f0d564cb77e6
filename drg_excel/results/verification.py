"""All that `verify` found for one workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drg_excel.notices import Notice, distinct
from drg_excel.results.cases import CasesResult
from drg_excel.results.comparison import ComparisonResult, Tally, conclusion_of
from drg_excel.results.display import html_table
from drg_excel.results.protocol import CaseResult, ProtocolResult
from drg_excel.results.status import Change, Conclusion, Outcome, Status, Stops, Verdict


class Unreadable(NamedTuple):
    """A workbook or a golden that could not be used."""

    scenario: str
    error: str
    status: Status = Status.UNREADABLE


@dataclass(frozen=True, repr=False)
class Verification(Outcome):
    """Has `passed`, `exit_code`, `notices` and a `conclusion`."""

    book: str
    """The workbook, as it was named."""
    references: Sequence[ComparisonResult | Unreadable]
    """One for the saved results, or one for each golden."""
    protocol: ProtocolResult | None = None
    skipped: Stops | None = None
    """Set for a spreadsheet in a folder that was not read."""
    cases: CasesResult | None = None
    status: Status = field(init=False)

    def __post_init__(self) -> None:
        parts: list[ComparisonResult | Unreadable | ProtocolResult | CasesResult] = [*self.references, *self.tests]
        object.__setattr__(
            self, "status", self.skipped.status if self.skipped else Status.worst(part.status for part in parts)
        )

    @property
    def tests(self) -> list[ProtocolResult | CasesResult]:
        """The protocol and the table of cases, as far as they were given."""
        return [part for part in (self.protocol, self.cases) if part]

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
        parts = [self.skipped, self.protocol and self.protocol.stops, *(one.stops for one in self.comparisons)]
        return Stops.total([part for part in (*parts, self.cases and self.cases.stops) if part])

    @property
    def changes(self) -> list[Change]:
        """How the workbook differs from the one that the goldens were recorded with."""
        return list(dict.fromkeys(change for one in self.comparisons for change in one.changes or ()))

    @property
    def notices(self) -> tuple[Notice, ...]:
        if self.skipped:
            return (*self.skipped.standing, *self.skipped.allowed)
        parts: list[CaseResult | ComparisonResult | CasesResult] = [
            *(self.protocol.cases if self.protocol else ()),
            *self.comparisons,
            *filter(None, [self.cases]),
        ]
        return distinct(notice for part in parts for notice in part.notices)

    @property
    def conclusion(self) -> Conclusion:
        parts = [Conclusion(self.status, "the file was skipped.")] if self.skipped else []
        if self.references:
            status = Status.worst(one.status for one in self.references)
            objection = next((one.origin.objection for one in self.comparisons), "")
            parts.append(conclusion_of(status, self.tally, self.changes, objection))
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
