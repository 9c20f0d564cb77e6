"""A comparison's findings in plain lines, for a terminal, a test failure or a JUnit file."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice

from drg_excel.addresses import Cell
from drg_excel.engine.grids import Mask
from drg_excel.verify.compare.comparison import LOSES_DIGITS, CellRecord, Comparison
from drg_excel.verify.compare.fingerprint import Change
from drg_excel.verify.compare.folding import Cause, folded_causes
from drg_excel.verify.compare.oracle import DIGITS_OF_A_DOUBLE, NOT_ROUNDING, Off
from drg_excel.verify.compare.verdicts import TOLERANCE, Status, Verdict
from drg_excel.wording import counted, error_size, shortened, shown

SHOWN = 10
"""How many entries a list has, unless more are asked for."""
_CONSTANTS_NAMED, _LONGEST_CONSTANT = 5, 30
_HEADINGS = {Verdict.UNCHECKED: "Unchecked", Verdict.TAKEN_AS_SAVED: "Taken as saved", Verdict.WAIVED: "Waived"}


def conclusion(comparison: Comparison) -> str:
    return conclusion_of(
        comparison.status, comparison.counts, comparison.changes, comparison.reference.origin.objection
    )


def conclusion_of(status: Status, counts: dict[Verdict, int], changes: Collection[Change], objection: str = "") -> str:
    changed = "formulas or names" if any(change.kind != "constant" for change in changes) else "constants"
    return f"{_outcome(status, counts, changed, objection)} {changed_constants(changes)}".rstrip()


def changed_constants(changes: Iterable[Change]) -> str:
    """A sentence, or nothing. A raised limit moves no result until it matters, so even a pass must name it."""
    constants = [change for change in changes if change.kind == "constant"]
    if not constants:
        return ""
    named = [
        f"{place} from {shortened(old or 'empty', _LONGEST_CONSTANT)} to {shortened(new or 'empty', _LONGEST_CONSTANT)}"
        for _, place, old, new in constants[:_CONSTANTS_NAMED]
    ]
    more = len(constants) - len(named)
    listed = ", ".join(named) + f" and {more:,} more" * (more > 0)
    return f"{counted(len(constants), 'constant')} changed since the golden was recorded: {listed}."


def _outcome(status: Status, counts: dict[Verdict, int], changed: str, objection: str) -> str:
    agreeing, differing = counts[Verdict.IDENTICAL] + counts[Verdict.WITHIN], counts[Verdict.DIFFERS]
    others = [f"{counts[verdict]:,} {verdict}" for verdict in _HEADINGS if counts[verdict]]
    tally = ", ".join([f"{counted(agreeing, 'cell')} agree{'s' * (agreeing == 1)} to {TOLERANCE:g}", *others])
    if status is Status.UNREADABLE:
        return f"ERROR: a file could not be used. Elsewhere, {tally}, {differing:,} differing."
    if differing:
        return f"FAILED: {counted(differing, 'cell')} differ{'s' * (differing == 1)}; {tally}."
    if status is Status.DIFFERENT:
        return f"FAILED: {changed} have changed, though no value differs; {tally}."
    if objection:
        return "INCOMPLETE: nothing was compared. Open and save the file in Excel, or give --golden."
    if status is Status.INCOMPLETE:
        return f"INCOMPLETE: no difference, but {'not every cell' if agreeing else 'nothing'} was compared; {tally}."
    return f"PASSED: {tally}."


def findings(comparison: Comparison, limit: int = SHOWN) -> Iterator[str]:
    """Sections, each after an empty line."""
    causes = folded_causes(comparison)
    yield from _changes(comparison, limit)
    yield from _causes(comparison, causes, limit)
    yield from _refreshing(comparison, causes)
    for verdict, heading in _HEADINGS.items():
        yield from _section(heading, [[line] for line in reasons(comparison, verdict)], limit)
    listed = {cause.worst.cell for cause in causes[:limit]}
    yield from _ruling(comparison, listed, limit)
    yield from _opinion(comparison, listed, limit)


def reasons(comparison: Comparison, verdict: Verdict, sheet: str | None = None) -> list[str]:
    lines = []
    for group in comparison.groups(verdict, sheet=sheet):
        more = group.size - len(group.examples)
        lines.append(", ".join(group.examples) + f" and {more:,} more" * (more > 0) + f": {group.reason}")
    return lines


def described(record: CellRecord) -> list[str]:
    values = {"reference": record.reference, "ours": record.ours}
    values |= {"exact": record.exact} if record.off else {}
    values |= {} if record.second_opinion is None else {"formulas": record.second_opinion}
    lines = [f"{label:<10} {shown(value)}" for label, value in values.items()]
    if record.verdict is Verdict.UNCHECKED:
        del lines[0]
    notes = [f"relative error {error_size(record.relative_error)}"] if record.relative_error else []
    notes += filter(None, [record.reason if record.verdict is Verdict.DIFFERS else "", _who_is_off(record)])
    lines += ["; ".join(notes)] if notes else []
    if record.exact_step not in (None, record.exact):
        lines.append(f"from the reference's own precedents, this formula's exact value is {shown(record.exact_step)}")
    return [f"{record.address}  {shortened(record.formula or '(no formula)')}", *(f"  {line}" for line in lines)]


def _who_is_off(record: CellRecord) -> str:
    digits = 0 if record.reason.startswith(LOSES_DIGITS) else record.digits_lost or 0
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


def _section(heading: str, entries: Iterable[Sequence[str]], limit: int, total: int | None = None) -> Iterator[str]:
    """Without a `total`, the entries are counted."""
    if total is None:
        total = len(entries := list(entries))
    if total:
        yield from ("", heading)
        yield from (f"  {line}" for entry in islice(entries, limit) for line in entry)
    if total > limit:
        yield f"  ... and {total - limit:,} more"


def _changes(comparison: Comparison, limit: int) -> Iterator[str]:
    entries = (
        [
            f"{change.kind} {change.place}",
            *(f"  {when} {shortened(text or '(none)')}" for when, text in (("was", change.old), ("now", change.new))),
        ]
        for change in comparison.changes
    )
    return _section("Changed since the golden was recorded", entries, limit)


def _causes(comparison: Comparison, causes: Sequence[Cause], limit: int) -> Iterator[str]:
    following = comparison.counts[Verdict.DIFFERS] - comparison.cause_count
    heading = "Causes" + f" (with {counted(following, 'further difference')} as a result)" * (following > 0)
    return _section(heading, map(_described_cause, causes), limit, len(causes))


def _described_cause(cause: Cause) -> list[str]:
    lines = described(cause.worst)
    if cause.size > 1:
        what = "of this formula" if cause.worst.formula else "without a formula"
        lines.append(f"  the worst of {cause.size:,} cells {what} that differ, in {cause.span.a1}")
    return (
        lines + ["  looks stale: by our calculation, it does not follow from its saved precedents"] * cause.looks_stale
    )


def _refreshing(comparison: Comparison, causes: Sequence[Cause]) -> Iterator[str]:
    """A stale result and a formula that we misread look alike. Only a recalculation tells them apart."""
    if count := sum(cause.looks_stale for cause in causes):
        origin = comparison.reference.origin
        how = (
            "open a copy in Excel, press Ctrl+Alt+F9" if origin.is_excel else f"recalculate a copy in {origin.producer}"
        )
        other = "the fault is probably drg-excel's" if origin.is_excel else "the two programs calculate differently"
        yield from ("", f"Saved results look stale for {counted(count, 'formula')}, unless drg-excel is at fault")
        yield f"  To refresh them, {how}, save it and verify it."
        yield f"  If the difference stays, nothing was stale, and {other}."


def _described_once(comparison: Comparison, chosen: Mask, causes: Collection[Cell]) -> Iterator[list[str]]:
    for record in comparison.records_where(chosen):
        yield [f"{record.address}  (see Causes)"] if record.cell in causes else described(record)


def _ruling(comparison: Comparison, causes: Collection[Cell], limit: int) -> Iterator[str]:
    if (ruling := comparison.ruling) is None:
        return
    counts, origin = ruling.counts, comparison.reference.origin
    whose = "Excel's" if origin.is_excel else "the reference"
    labels = {Off.REFERENCE: f"only {whose} is off", Off.OURS: "only ours is off", Off.BOTH: "both are off"}
    labels = {Off.OURS: "ours is off"} if origin.objection else labels | {Off.NOT_ROUNDING: NOT_ROUNDING}
    parts = [f"{counted(counts[Off.NEITHER], 'cell')} within {TOLERANCE:g} of the exact value"]
    parts += [f"{label} in {counts[who]:,}" for who, label in labels.items() if counts[who]]
    parts += [f"no exact value for {ruling.undecided:,}"] * (ruling.undecided > 0)
    yield from ("", f"Oracle, {ruling.digits} digits: {'; '.join(parts)}")
    for who, label in labels.items():
        entries = _described_once(comparison, ruling.having(who), causes)
        yield from _section(label[0].upper() + label[1:], entries, limit, counts[who])
    losses = [
        [f"{record.address}  {record.digits_lost:.1f}  {shortened(record.formula or '', 80)}"]
        for record in comparison.losing_most_digits(limit)
    ]
    yield from _section(f"Most digits lost, of {DIGITS_OF_A_DOUBLE}", losses, limit)


def _opinion(comparison: Comparison, causes: Collection[Cell], limit: int) -> Iterator[str]:
    if opinion := comparison.opinion:
        tally = ", ".join(f"{word} {count:,}" for word, count in opinion.counts.items())
        yield from ("", f"Second opinion of the formulas package on our values: {tally}")
        entries = _described_once(comparison, opinion.dissenting, causes)
        yield from _section("Where it disagrees", entries, limit, opinion.counts["disagrees"])
