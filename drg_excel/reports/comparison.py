"""A comparison's findings in plain lines, for a terminal, a test failure or a JUnit file."""

from collections.abc import Collection, Iterable, Iterator
from itertools import zip_longest

from drg_excel.addresses import Cell
from drg_excel.reports.layout import section
from drg_excel.results.cells import DIGITS_OF_A_DOUBLE, LOSES_DIGITS, NOT_ROUNDING, Cause, CellRecord, Group, Off
from drg_excel.results.comparison import ComparisonResult, OracleResult, Origin
from drg_excel.results.status import TOLERANCE, Verdict
from drg_excel.wording import capitalised, counted, error_size, named_few, shortened, shown

SHOWN = 10
"""How many entries a list has, unless more are asked for."""


def findings(comparison: ComparisonResult, limit: int = SHOWN) -> Iterator[str]:
    """Yield sections, each after an empty line."""
    yield from _changes(comparison, limit)
    yield from _causes(comparison, limit)
    yield from _refreshing(comparison)
    for verdict, groups in comparison.reasons.items():
        yield from section(verdict.capitalize(), [[reason_line(group)] for group in groups], limit)
    causes = {cause.worst.cell for cause in comparison.folded_causes[:limit]}
    if comparison.oracle:
        yield from _oracle(comparison.oracle, comparison.origin, causes, limit)
    if opinion := comparison.second_opinion:
        tally = ", ".join(f"{word} {count:,}" for word, count in opinion.counts.items())
        yield from ("", f"Second opinion of the formulas package on our values: {tally}")
        yield from section(
            "Where it disagrees", _described_once(opinion.cells, causes), limit, opinion.counts["disagrees"]
        )


def reason_line(group: Group) -> str:
    return f"{named_few(group.examples, len(group.examples), group.size)}: {group.reason}"


def _first_difference(reference: str, ours: str) -> str:
    """Two texts may look the same, or differ only where they are cut short."""
    at = next(at for at, (one, other) in enumerate(zip_longest(reference, ours)) if one != other)
    theirs, own = (f"U+{ord(text[at]):04X}" if text[at:] else "the end" for text in (reference, ours))
    return f"the texts part at character {at + 1}: {theirs} in the reference, {own} in ours"


def described(record: CellRecord) -> list[str]:
    values = {"reference": record.reference, "ours": record.ours}
    values |= {"exact": record.exact} if record.off else {}
    values |= {} if record.second_opinion is None else {"formulas": record.second_opinion}
    lines = [f"{label:<10} {shown(value)}" for label, value in values.items()]
    if record.verdict is Verdict.UNCHECKED:
        del lines[0]
    notes = [f"relative error {error_size(record.relative_error)}"] if record.relative_error else []
    notes += filter(None, [record.reason if record.verdict is Verdict.DIFFERS else "", _who_is_off(record)])
    if isinstance(record.reference, str) and isinstance(record.ours, str) and record.reference != record.ours:
        notes.append(_first_difference(record.reference, record.ours))
    lines += ["; ".join(notes)] if notes else []
    if record.exact_step not in (None, record.exact):
        lines.append(f"from the reference's own precedents, this formula's exact value is {shown(record.exact_step)}")
    return [f"{record.address}  {shortened(record.formula or '(no formula)')}", *(f"  {line}" for line in lines)]


def _who_is_off(record: CellRecord) -> str:
    digits = 0 if record.is_rounding else record.digits_lost or 0
    amount = f" ({digits:.0f} of {DIGITS_OF_A_DOUBLE})" if digits >= 1 else ""
    match record.off:
        case Off.REFERENCE:
            return "the reference is off"
        case Off.OURS:
            return "ours is off" + (amount and f": it loses digits{amount}")
        case Off.BOTH:
            return f"both are off: {LOSES_DIGITS}{amount}"
        case Off.NOT_ROUNDING:
            return NOT_ROUNDING
        case Off.NEITHER:
            return "neither is off" + (amount and f", though ours loses digits{amount}")
    return ""


def _changes(comparison: ComparisonResult, limit: int) -> Iterator[str]:
    entries = (
        [
            f"{change.kind} {change.place}",
            *(f"  {when} {shortened(text or '(none)')}" for when, text in (("was", change.old), ("now", change.new))),
        ]
        for change in comparison.changes or ()
    )
    return section("Changed since the golden was recorded", entries, limit)


def _causes(comparison: ComparisonResult, limit: int) -> Iterator[str]:
    heading, causes = "Causes", comparison.folded_causes
    if following := comparison.counts[Verdict.DIFFERS] - comparison.cause_count:
        heading += f" (with {counted(following, 'further difference')} as a result)"
    return section(heading, map(_described_cause, causes), limit, len(causes))


def _described_cause(cause: Cause) -> list[str]:
    lines = described(cause.worst)
    if cause.size > 1:
        what = "of this formula" if cause.worst.formula else "without a formula"
        lines.append(f"  the worst of {cause.size:,} cells {what} that differ, in {cause.span.a1}")
    if cause.looks_stale:
        lines.append("  looks stale: by our calculation, it does not follow from its saved precedents")
    return lines


def _refreshing(comparison: ComparisonResult) -> Iterator[str]:
    """A stale result and a formula that we misread look alike. Only a recalculation tells them apart."""
    if count := sum(cause.looks_stale for cause in comparison.folded_causes):
        origin = comparison.origin
        how = (
            "open a copy in Excel, press Ctrl+Alt+F9" if origin.is_excel else f"recalculate a copy in {origin.producer}"
        )
        other = "the fault is probably drg-excel's" if origin.is_excel else "the two programs calculate differently"
        yield from ("", f"Saved results look stale for {counted(count, 'formula')}, unless drg-excel is at fault")
        yield f"  To refresh them, {how}, save it and verify it."
        yield f"  If the difference stays, nothing was stale, and {other}."


def _described_once(records: Iterable[CellRecord], causes: Collection[Cell]) -> Iterator[list[str]]:
    for record in records:
        yield [f"{record.address}  (see Causes)"] if record.cell in causes else described(record)


def _oracle(oracle: OracleResult, origin: Origin, causes: Collection[Cell], limit: int) -> Iterator[str]:
    whose, counts = "Excel's" if origin.is_excel else "the reference", oracle.counts
    labels = {Off.REFERENCE: f"only {whose} is off", Off.OURS: "only ours is off", Off.BOTH: "both are off"}
    labels = {Off.OURS: "ours is off"} if origin.objection else labels | {Off.NOT_ROUNDING: NOT_ROUNDING}
    parts = [f"{counted(counts[Off.NEITHER], 'cell')} within {TOLERANCE:g} of the exact value"]
    parts += [f"{label} in {counts[who]:,}" for who, label in labels.items() if counts[who]]
    if oracle.undecided:
        parts.append(f"no exact value for {oracle.undecided:,}")
    yield from ("", f"Oracle, {oracle.digits} digits: {'; '.join(parts)}")
    for who, label in labels.items():
        yield from section(capitalised(label), _described_once(oracle.cells[who], causes), limit, counts[who])
    losses = [
        [f"{record.address}  {record.digits_lost:.1f}  {shortened(record.formula or '', 80)}"]
        for record in oracle.most_digits_lost[:limit]
    ]
    yield from section(f"Most digits lost, of {DIGITS_OF_A_DOUBLE}", losses, limit)
