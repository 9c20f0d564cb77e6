"""The difference between two revisions, as text."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from drg_excel.reports.layout import indented, table
from drg_excel.results.difference import NOUNS, Difference, Gap, Move, by_kind, changes_in_brief, counts_by_kind
from drg_excel.results.status import Change, Status
from drg_excel.wording import counted, first_lines, percent, shortened, shown

_LONGEST_LINE, _CONTEXT, _LONGEST_VALUE = 160, 40, 40
_HEADINGS = {
    "VBA source": "VBA source (the compiled code beside it is not compared)",
    "label": "Labels and other constants that no formula mentions",
    "rows": "Hidden and filtered rows",
    "range": "Formulas and names whose ranges grew or shrank",
    "constant": "Constants that are no inputs of the template",
    "address": "New addresses for the protocol",
}


def difference_lines(found: Difference, limit: int) -> Iterator[str]:
    for kind, changes in by_kind([*found.changes, *found.safeguards, *found.addresses]).items():
        yield _HEADINGS.get(kind, f"{NOUNS.get(kind, kind).capitalize()}s")
        yield from (line for change in changes[:limit] for line in _change_lines(change, limit))
        yield from _ending(len(changes), limit)
    yield from _moves("Named results that moved, largest first", found.named_moves, len(found.named_moves), limit)
    yield from _moves("Results that moved, largest first", found.moves, found.move_count, limit)
    if found.uncalculated:
        yield from ("Results that could not be compared", *map(_gap_line, found.gaps))
        yield from _ending(found.uncalculated, limit)
    yield from found.notes
    yield " ".join(difference_conclusion(found))


def difference_conclusion(found: Difference) -> Iterator[str]:
    if found.status is Status.DIFFERENT:
        moved = "" if found.is_template else f"; {counted(found.move_count, 'result')} moved"
        yield f"DIFFERENT: {changes_in_brief([*found.changes, *found.safeguards])}{moved}."
    elif found.status is Status.INCOMPLETE:
        yield "INCOMPLETE: no difference in what could be compared."
    elif found.is_template:
        yield "SAME: nothing but the template's input cells differs."
    else:
        yield "SAME: no input, formula or name has changed, and no result has moved."
    if found.uncalculated:
        yield f"{counted(found.uncalculated, 'result')} could not be compared."
    if found.safeguards and found.status is not Status.DIFFERENT:
        yield f"Changed: {counts_by_kind(found.safeguards)}."
    if found.stops.standing or found.stops.allowed:
        yield str(found.stops)


def _gap_line(gap: Gap) -> str:
    old, new = (shortened(shown(value), _LONGEST_VALUE) for value in (gap.old_saved, gap.new_saved))
    return f"  {gap.place}: {gap.reason}" if old == new else f"  {gap.place}: {gap.reason}; saved {old} -> {new}"


def _change_lines(change: Change, limit: int) -> list[str]:
    if change.kind in ("insertion", "deletion"):
        held = textwrap.wrap(f"{change.place}: {change.old or change.new}", _LONGEST_LINE, subsequent_indent="  ")
        return indented(first_lines(held, limit, advice=" lines"))
    if change.kind == "move":
        return [f"  {change.old} -> {change.new}"]
    old, new = change.old or "(none)", change.new or "(none)"
    if change.kind not in ("formula", "name", "range") and len(old + new) <= _LONGEST_LINE // 2:
        return [f"  {change.place}: {old} -> {new}"]
    # Of two long texts, show the part in which they begin to differ.
    shared = next((at for at, pair in enumerate(zip_longest(old, new)) if pair[0] != pair[1]), 0)
    start = shared - _CONTEXT if max(len(old), len(new)) > _LONGEST_LINE else 0
    old, new = (shortened(f"...{text[start:]}" if start > 0 else text, _LONGEST_LINE) for text in (old, new))
    return [f"  {change.place}", f"    was {old}", f"    now {new}"]


def _moves(heading: str, moves: Sequence[Move], total: int, limit: int) -> Iterator[str]:
    if not total:
        return
    rows = [
        [
            f"{move.name} ({move.place})" if move.name else move.place,
            *(shortened(shown(value), _LONGEST_VALUE) for value in (move.old, move.new)),
            percent(move.relative_change),
        ]
        for move in moves[:limit]
    ]
    yield heading
    yield from table([["", "Was", "Now", "Change"], *rows], right=[3], indent=2)
    yield from _ending(total, limit)


def _ending(total: int, limit: int) -> list[str]:
    return [*indented(first_lines((), 0, total - limit)), ""]
