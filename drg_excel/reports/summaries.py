"""The short reports: of one scenario, of coverage, of recorded goldens and of evidence."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

from drg_excel.reports.layout import indented, table
from drg_excel.results.coverage import CaseRows, Coverage, RowPurpose, Unreached
from drg_excel.results.evidence import Evidence, EvidenceCheck
from drg_excel.results.goldens import Recording
from drg_excel.values import ExcelError
from drg_excel.wording import as_text, counted, first_lines, share

_FAULTS_SHOWN, _BRANCHES_SHOWN = 20, 5
_ABOUT_HASHES = "Hashes show change, not authorship."


def result_lines(results: Mapping[str, Any]) -> list[str]:
    return table([row for name, value in results.items() for row in _result_rows(name, value)])


def _result_rows(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, list):
        lines = table([list(map(as_text, row)) for row in value])
        while len(lines) > 1 and not lines[-1]:
            lines.pop()
        yield from zip_longest([name], lines, fillvalue="")
    elif isinstance(value, ExcelError) and value.cause and not value.unsupported:
        yield name, f"{value}  ({': '.join(filter(None, (value.origin, value.cause)))})"
    else:
        yield name, as_text(value)


def coverage_lines(coverage: Coverage, limit: int) -> Iterator[str]:
    yield coverage.book
    for heading, lines in (
        ("Not reached", _unreached_lines(coverage.unreached)),
        ("No pair found for", coverage.limits_missed),
    ):
        if lines:
            yield from ("", heading, *indented(first_lines(lines, limit, advice=", which --show lists")))
    yield ""
    if total := coverage.branches:
        reach = f"{coverage.reached_by_cases:,} of {total:,} branches ({share(coverage.reached_by_cases, total)})"
        yield f"Reached by the workbook as saved and {counted(coverage.cases, 'case')}: {reach}."
    else:
        yield "The workbook has no branches."
    if coverage.folder:
        wrote = f"Wrote {counted(len(coverage.written), 'scenario')} in {coverage.folder}."
        yield f"{wrote} With them it is {coverage.reached:,} ({share(coverage.reached, total)})." if total else wrote


def _unreached_lines(branches: Sequence[Unreached]) -> list[str]:
    return table(
        [
            [cell, function, f"{text} {outcome}" if evaluated else f"{text} {outcome}, and is never evaluated"]
            for cell, function, text, outcome, evaluated in branches
        ]
    )


def case_row_lines(chosen: CaseRows, path: Path) -> Iterator[str]:
    yield from ("Varied", *indented(chosen.ranges), "")
    if unreached := first_lines(_unreached_lines(chosen.unreached), _BRANCHES_SHOWN):
        yield from ("Not reached within these ranges", *indented(unreached), "")
    counts = ", ".join(
        f"{chosen.counts[purpose]:,} {purpose.value}" for purpose in RowPurpose if chosen.counts[purpose]
    )
    yield f"Wrote {counted(len(chosen.rows), 'row')} in {path}: {counts}."


def recording_lines(recording: Recording, *, waivers_are_new: bool) -> Iterator[str]:
    for golden in recording.goldens:
        yield f"Wrote {golden.path}: {counted(golden.size, 'value')} from {golden.origin}."
        for area, bound, reason in golden.waivers:
            yield f"{'Added' if waivers_are_new else 'Kept'} the waiver for {area}, within {bound:g}: {reason}"


def evidence_lines(evidence: Evidence) -> Iterator[str]:
    yield str(evidence.conclusion)
    if evidence.branches:
        yield f"The cases and scenarios reach {evidence.branches_reached:,} of {evidence.branches:,} branches."
    if evidence.mutants:
        corrupted = counted(evidence.mutants, "formula")
        yield f"Of {corrupted} corrupted on purpose, the protocol's cases noticed {evidence.mutants_caught:,}."
    yield f"{counted(evidence.findings, 'finding')} about the workbook."
    yield from ("", f"Report: {evidence.report}", f"Digest: {evidence.digest}")
    yield f"Keep the digest in the laboratory's records, apart from the package. {_ABOUT_HASHES}"


def evidence_check_lines(check: EvidenceCheck, *, digest_was_given: bool) -> Iterator[str]:
    if not check.passed:
        yield f"FAILED: {check.folder} is not the package that was made."
        yield from indented(first_lines(check.faults, _FAULTS_SHOWN))
        return
    files, records = counted(check.files, "file"), counted(check.records, "record")
    yield f"CONFIRMED: the package concludes {check.conclusion}"
    yield f"{files} unchanged, and {records} borne out by recalculation."
    if check.remarks:
        yield from ("", f"Made by {check.made_by}, which explains these:")
        yield from indented(first_lines(check.remarks, _FAULTS_SHOWN))
    yield from ("", f"Digest: {check.digest}")
    yield f"{'It is the one given' if digest_was_given else 'Compare it with the one on record'}. {_ABOUT_HASHES}"
