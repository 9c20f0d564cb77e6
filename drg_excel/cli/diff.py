"""The `diff` command."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import Annotated

import typer

from drg_excel.analysis.diff.difference import Difference, Gap, Move, difference
from drg_excel.cli.scenario_options import Define, Locale, Now
from drg_excel.cli.terminal import progress, say, table, warn
from drg_excel.reports.as_json import LISTED, JsonObject
from drg_excel.verify.checks import open_verifier
from drg_excel.verify.compare.fingerprint import Change
from drg_excel.verify.compare.verdicts import Status
from drg_excel.wording import counted, percent, plain, shortened, shown

_VERSION = 1
_SHOWN = 20
_LONGEST_LINE, _CONTEXT, _LONGEST_VALUE = 160, 40, 40
_NOUNS = {
    "rows": "row range",
    "validation": "validation rule",
    "protection": "protection setting",
    "format": "number format",
    "macro": "macro project",
}
_HEADINGS = {"label": "Labels and other constants that no formula mentions", "rows": "Hidden and filtered rows"}


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help="The earlier revision: a file, or a shipped name.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="The later revision.")],
    strict: Annotated[
        bool, typer.Option("--strict", help="Count validation, protection, number formats and macros too.")
    ] = False,
    show: Annotated[
        int | None, typer.Option(min=0, metavar="N", help=f"Entries in each list: {_SHOWN}, or {LISTED} in JSON.")
    ] = None,
    now: Now = None,
    define: Define = None,
    locale: Locale = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show the inputs, formulas, names and tables that changed between two revisions, and the results that moved.

    Both are recalculated. A change that is filled down or across is shown once.

    Exit codes: 0 nothing differs; 1 something does; 2 bad input; 3 no difference, but not all could be compared.
    """
    limit = (LISTED if as_json else _SHOWN) if show is None else show
    before, after = (open_verifier(book, progress, now, define, locale) for book in (old, new))
    found = difference(before, after, limit)
    status = found.status(strict=strict)
    if found.damage:
        warn(f"validation, protection, number formats and macros were not compared: {found.damage}")
    if as_json:
        print(json.dumps({"version": _VERSION, "old": old, "new": new} | _data(found, status, limit)))
    else:
        say(*_lines(found, status, limit, strict=strict))
    raise typer.Exit(status.value)


def _by_kind(changes: Sequence[Change]) -> dict[str, list[Change]]:
    return {kind: list(group) for kind, group in groupby(changes, key=lambda change: change.kind)}


def _data(found: Difference, status: Status, limit: int) -> JsonObject:
    def changes(listed: Sequence[Change]) -> list[JsonObject]:
        return [change._asdict() for group in _by_kind(listed).values() for change in group[:limit]]

    def moves(listed: Sequence[Move]) -> list[JsonObject]:
        return [move._asdict() | {"old": plain(move.old), "new": plain(move.new)} for move in listed[:limit]]

    return {
        "status": status.name.lower(),
        "exit_code": status.value,
        "differs": status is Status.DIFFERENT,
        "change_count": len(found.changes),
        "changes": changes(found.changes),
        "safeguard_count": len(found.safeguards),
        "safeguards": changes(found.safeguards),
        "moved_count": found.move_count,
        "moved": moves(found.moves),
        "named_results": moves(found.named_moves),
        "uncalculated": found.uncalculated,
        "uncompared": [
            gap._asdict() | {"old_saved": plain(gap.old_saved), "new_saved": plain(gap.new_saved)} for gap in found.gaps
        ],
        "notes": found.notes,
    }


def _lines(found: Difference, status: Status, limit: int, *, strict: bool) -> Iterator[str]:
    for kind, changes in _by_kind([*found.changes, *found.safeguards]).items():
        yield _HEADINGS.get(kind, f"{_NOUNS.get(kind, kind).capitalize()}s")
        yield from (line for change in changes[:limit] for line in _change_lines(change))
        yield from _ending(len(changes), limit)
    yield from _moves("Named results that moved, largest first", found.named_moves, len(found.named_moves), limit)
    yield from _moves("Results that moved, largest first", found.moves, found.move_count, limit)
    if found.uncalculated:
        yield from ("Results that could not be compared", *map(_gap_line, found.gaps))
        yield from _ending(found.uncalculated, limit)
    yield " ".join(_conclusion(found, status, strict=strict))
    yield from found.notes


def _conclusion(found: Difference, status: Status, *, strict: bool) -> Iterator[str]:
    if status is Status.DIFFERENT:
        changed = _tally(found.changes + found.safeguards * strict) or "nothing typed"
        yield f"DIFFERENT: {changed} changed; {counted(found.move_count, 'result')} moved."
    elif status is Status.INCOMPLETE:
        yield "INCOMPLETE: no difference in what could be compared."
    else:
        yield "SAME: no input, formula or name has changed, and no result has moved."
    if found.uncalculated:
        yield f"{counted(found.uncalculated, 'result')} could not be compared."
    if found.safeguards and not strict:
        yield f"Changed, but counted only with --strict: {_tally(found.safeguards)}."


def _tally(changes: Sequence[Change]) -> str:
    return ", ".join(counted(len(group), _NOUNS.get(kind, kind)) for kind, group in _by_kind(changes).items())


def _gap_line(gap: Gap) -> str:
    old, new = (shortened(shown(value), _LONGEST_VALUE) for value in (gap.old_saved, gap.new_saved))
    return f"  {gap.place}: {gap.reason}" + f"; saved {old} -> {new}" * (old != new)


def _change_lines(change: Change) -> list[str]:
    old, new = change.old or "(none)", change.new or "(none)"
    if change.kind not in ("formula", "name") and len(old + new) <= _LONGEST_LINE // 2:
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
    return [f"  ... and {total - limit:,} more"] * (total > limit) + [""]
