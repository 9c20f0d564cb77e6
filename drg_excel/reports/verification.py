"""What `verify` prints: for one workbook a table, the findings and the conclusion; for several, a summary."""

from collections import Counter
from collections.abc import Iterator, Sequence

from drg_excel.reports.cases import cases_lines
from drg_excel.reports.comparison import SHOWN, findings
from drg_excel.reports.difference import difference_lines
from drg_excel.reports.layout import indented, section, table
from drg_excel.results.comparison import NOT_COMPARED, ComparisonResult, Tally
from drg_excel.results.protocol import CaseResult, ProtocolResult
from drg_excel.results.status import TOLERANCE, Status, Stops, Verdict
from drg_excel.results.verification import Verification
from drg_excel.wording import counted, error_size, sentences, shortened, shown

_LONGEST_SOURCE = 70


def verification_lines(verification: Verification, limit: int = SHOWN) -> Iterator[str]:
    """Yield the report. There is none if the only reference could not be used."""
    comparisons = verification.comparisons
    if verification.skipped or len(verification.references) == len(verification.errors) == 1:
        return
    yield verification.book
    if verification.template is not None:
        yield from difference_lines(verification.template, limit)
        return
    if len(verification.references) > 1:
        yield from _scenarios(comparisons, limit)
    elif comparisons:
        (comparison,) = comparisons
        yield from (f"Reference: {comparison.reference}", *_supplied(comparison))
        yield from _table("Sheet", [(name, sheet.tally) for name, sheet in comparison.sheets.items()])
        yield from findings(comparison, limit)
    elif not verification.cases:
        yield "The file's saved results are no independent reference, so they are not compared."
    if verification.protocol:
        yield from _protocol(verification.protocol, limit)
    if verification.cases:
        yield from cases_lines(verification.cases, limit)
    yield from ("", str(verification.conclusion))


def message_lines(verification: Verification) -> Iterator[str]:
    """Yield the errors and the notices, each with the workbook and the scenario or case that it is about."""
    for case in verification.protocol.cases if verification.protocol else ():
        yield from (f"{verification.book} [case {case.id}]: {notice}" for notice in case.notices)
    for comparison in verification.comparisons:
        where = f"{verification.book} [{comparison.scenario}]" if comparison.scenario else verification.book
        yield from (f"{where}: {notice}" for notice in comparison.notices)
    yield from map(str, verification.cases.notices if verification.cases else ())
    yield from verification.errors
    if verification.skipped or verification.template is not None:
        yield from (f"{verification.book}: {notice}" for notice in verification.notices)


def shortcomings(case: CaseResult) -> Iterator[str]:
    """Yield the reasons why a case does not pass."""
    for name, expected, value, status, remark in case.steps:
        if status is Status.DIFFERENT:
            line = f"{name}: expected {expected}, calculated {shown(value)}"
            yield f"{line} ({remark})" if remark else line
        elif status is Status.INCOMPLETE:
            yield f"{name}: {remark}"
    if case.gap:
        yield case.gap
    yield from map(str, case.stops.standing)


def inventory(verifications: Sequence[Verification]) -> list[str]:
    """Return a line for each workbook."""
    return table([[_word(one).upper(), one.book, _in_brief(one)] for one in verifications])


def tally_line(verifications: Sequence[Verification]) -> str:
    words = Counter(map(_word, sorted(verifications, key=lambda one: (bool(one.skipped), one.status))))
    line = (
        f"{counted(len(verifications), 'workbook')}: {', '.join(f'{count} {word}' for word, count in words.items())}."
    )
    altered = dict.fromkeys(one.book for one in verifications if any(kind == "constant" for kind, *_ in one.changes))
    changed = f"Constants changed in {', '.join(altered)}." if altered else ""
    return sentences([line, changed, str(Stops.total([one.stops for one in verifications]))])


def _word(verification: Verification) -> str:
    return "skipped" if verification.skipped else verification.status.word


def _in_brief(verification: Verification) -> str:
    tally = verification.tally
    sizes = {"differing": tally.counts[Verdict.DIFFERS], "agreeing": tally.agreeing}
    sizes |= {"with the same error value": tally.error_count}
    sizes |= {verdict: tally.counts[verdict] for verdict in Verdict if verdict in NOT_COMPARED}
    cells = ", ".join(f"{size:,} {word}" for word, size in sizes.items() if size)
    remark, stops = _remark(verification), str(verification.stops)
    return "; ".join(filter(None, [cells, remark.removesuffix(".") if stops else remark, stops])) or "no formulas"


def _remark(verification: Verification) -> str:
    """Say why it does not pass, where the counts cannot tell."""
    if verification.errors:
        return verification.errors[-1].removeprefix(f"{verification.book}: ")
    for comparison in verification.comparisons:
        if comparison.origin.objection:
            return f"no reference, since {comparison.origin.objection}"
        if comparison.has_changed:
            return "changed since the golden was recorded"
    told = (one for one in verification.tests if one.status is not Status.PASSED or not verification.references)
    return sentences(one.conclusion.text for one in told)


def _protocol(protocol: ProtocolResult, limit: int) -> Iterator[str]:
    yield from ("", f"Protocol: {protocol.file.name}")
    rows = [
        [case.id, ", ".join(case.requirements), case.status.word, shortened(case.source, _LONGEST_SOURCE)]
        for case in protocol.cases
    ]
    if rows:
        yield from ("", *table([["Case", "Requirements", "Outcome", "Source"], *rows]))
    for case in protocol.cases:
        yield from section(f"Case {case.id}", ([line] for line in shortcomings(case)), limit)


def _scenarios(comparisons: Sequence[ComparisonResult], limit: int) -> Iterator[str]:
    """A scenario is reported in full if its row does not tell all."""
    yield from sorted(
        {line for one in comparisons for line in (f"Reference: goldens from {one.origin}", *_supplied(one))}
    )
    yield from _table("Scenario", [(one.scenario, one.tally) for one in comparisons])
    for one in comparisons:
        if not one.passed or one.changes or one.oracle or one.second_opinion:
            yield from ("", f"Scenario {one.scenario}: {one.conclusion}", *indented(findings(one, limit)))


def _supplied(comparison: ComparisonResult) -> Iterator[str]:
    if comparison.definitions:
        yield f"Supplied by {comparison.definitions}: {', '.join(comparison.supplied) or 'none'}"
    if comparison.macros:
        yield f"VBA: {counted(len(comparison.macros), 'function')} calculated from the source, not the compiled code"


def _table(heading: str, rows: list[tuple[str, Tally]]) -> list[str]:
    if not rows:
        return []
    total = Tally.total([tally for _, tally in rows])
    verdicts = [verdict for verdict in Verdict if verdict not in NOT_COMPARED or total.counts[verdict]]
    errors = ["Same error"] if total.error_values else []
    lines = [[heading, *(verdict.capitalize() for verdict in verdicts), *errors, "Largest error"]]
    for name, tally in [*rows, ("All", total)] if len(rows) > 1 else rows:
        counts = {**tally.counts, Verdict.IDENTICAL: tally.counts[Verdict.IDENTICAL] - tally.error_count}
        sizes = [*(counts[verdict] for verdict in verdicts), *(tally.error_count for _ in errors)]
        lines.append([name, *(f"{size:,}" for size in sizes), _largest_error(tally)])
    return ["", *table(lines, right=range(1, len(lines[0])))]


def _largest_error(tally: Tally) -> str:
    """The tiny error of the numbers that agree would belittle a difference in text or type."""
    if tally.differs_in_kind and (tally.largest_error or 0) <= TOLERANCE:
        return "not numeric"
    return "" if tally.largest_error is None else error_size(tally.largest_error)
