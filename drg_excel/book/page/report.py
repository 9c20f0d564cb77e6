"""The Check view: a conclusion in plain words, and lists in which each entry leads to its cells."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from drg_excel.book.page.messages import for_page, page_notices
from drg_excel.reports.as_json import JsonObject, stops_data
from drg_excel.reports.comparison import described
from drg_excel.reports.difference import difference_conclusion
from drg_excel.reports.verification import shortcomings
from drg_excel.results.cells import CellRecord
from drg_excel.results.difference import Difference
from drg_excel.results.inspection import Inspection
from drg_excel.results.status import Change, Status, Verdict
from drg_excel.results.verification import Verification
from drg_excel.values import NA, ExcelError
from drg_excel.wording import capitalised, counted, shown

MOST_LISTED = 5000
_CALLS_NA = re.compile(r"\bNA\(\)")
_HEADLINES = {
    Status.PASSED: "Calculated again, the results come out the same.",
    Status.DIFFERENT: "Do not rely on this workbook yet: it is not as it should be.",
    Status.INCOMPLETE: "This workbook could not be checked in full.",
    Status.UNREADABLE: "A file could not be used.",
}
_LISTS = {
    "differs": "Results that differ",
    "error": "Errors saved in the file",
    "unchecked": "Cells that were not checked",
    "gap": "#N/A in formulas that call NA(), as for a gap in a chart",
}


class CheckReport:
    def __init__(self) -> None:
        self._cells: dict[str, list[tuple[str, str]]] = {kind: [] for kind in _LISTS}
        self._counts = dict.fromkeys(_LISTS, 0)

    def take(self, record: CellRecord) -> None:
        """Note a cell of the verification, if there is something to say of it."""
        if record.verdict is Verdict.DIFFERS:
            kind = "differs"
        elif record.verdict in (Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED, Verdict.WAIVED):
            kind = "unchecked"
        elif isinstance(record.reference, ExcelError):
            kind = "gap" if record.reference.code == NA and _CALLS_NA.search(record.formula or "") else "error"
        else:
            return
        self._counts[kind] += 1
        if self._counts[kind] <= MOST_LISTED:
            values = (" ".join(line.split()) for line in described(record)[1:])
            texts = {"differs": "; ".join(values), "unchecked": f"{record.verdict}: {record.reason}"}
            self._cells[kind].append((record.address, texts.get(kind) or f"{record.reference} from {record.formula}"))

    def describe(self, verification: Verification, inspection: Inspection, revision: Difference | None) -> JsonObject:
        comparisons, errors = verification.comparisons, self._counts["error"]
        headline, detail = _HEADLINES[verification.status], capitalised(verification.conclusion.text)
        if verification.passed and errors:
            headline = f"The results come out the same again, but {counted(errors, 'cell')} held an error when saved."
        if objection := next((one.origin.objection for one in comparisons), ""):
            detail = f"Nothing was compared, since {objection}. Open and save the file in Excel."
        causes = [(one.address, one.formula or "") for comparison in comparisons for one in comparison.causes]
        lists = [_listed("Where the differences begin", "differs", causes, sum(one.cause_count for one in comparisons))]
        lists += [_listed(title, kind, self._cells[kind], self._counts[kind]) for kind, title in _LISTS.items()]
        lists.append(_listed("Changed since the golden was recorded", "differs", map(_change, verification.changes)))
        cases = verification.protocol.cases if verification.protocol else ()
        failures = [(f"Case {case.id}", line) for case in cases for line in shortcomings(case)]
        lists += [_listed("Cases of the protocol that do not pass", "differs", failures), *_changes(revision)]
        for kind, group in groupby(inspection.findings, lambda finding: finding.kind):
            lists.append(_listed(f"Finding: {kind}", "finding", [(one.place, one.detail) for one in group]))
        return {
            "status": verification.status.name.lower(),
            "headline": headline,
            "detail": detail,
            "saved_errors": errors,
            "reference": next((one.reference for one in comparisons), None),
            "revision": None if revision is None else " ".join([*difference_conclusion(revision), *revision.notes]),
            "sheets": {name: sheet.tally.counts for one in comparisons for name, sheet in one.sheets.items()},
            "lists": [one for one in lists if one["entries"]],
            **page_notices([*verification.notices, *(revision.notices if revision is not None else ())]),
            **stops_data(verification.stops),
        }


def _change(change: Change) -> tuple[str, str]:
    return change.place, f"{change.kind}: was {change.old or '(none)'}, is {change.new or '(none)'}"


def _changes(revision: Difference | None) -> Iterator[JsonObject]:
    if revision is not None:
        changes = map(_change, (*revision.changes, *revision.safeguards))
        moves = [(one.place, f"was {shown(one.old)}, is {shown(one.new)}") for one in revision.moves]
        gaps = [(one.place, one.reason) for one in revision.gaps]
        yield _listed("Changed since the earlier revision", "revised", changes)
        yield _listed("Results that moved since then", "revised", moves, revision.move_count)
        yield _listed("Results that could not be compared with it", "unchecked", gaps, revision.uncalculated)


def _listed(title: str, kind: str, entries: Iterable[tuple[str, str]], count: int | None = None) -> JsonObject:
    listed = [{"place": place, "text": for_page(text)} for place, text in entries]
    return {"title": title, "kind": kind, "count": count or len(listed), "entries": listed[:MOST_LISTED]}
