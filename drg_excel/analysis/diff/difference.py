"""What changed between two revisions of a workbook, and which results moved."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Area, Cell, quote_sheet
from drg_excel.analysis.diff.features import (
    Revisions,
    changed_links,
    changed_macros,
    changed_rows,
    changed_safeguards,
    changed_tables,
)
from drg_excel.analysis.diff.shifts import shifts
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.grids import CellValues, Grid, Mask, Places, marked, saved_grid
from drg_excel.errors import Refusal
from drg_excel.formula.printer import literal
from drg_excel.inputs.binding.input_cells import mentioned_areas
from drg_excel.inputs.overview import find_inputs, find_outputs
from drg_excel.notices import notice
from drg_excel.results.difference import Difference, Gap, Move
from drg_excel.results.status import Change, Status, Stops
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.cell_verdicts import result_cells
from drg_excel.verify.compare.facts import SETTINGS, built_in_names, changed_facts, changed_order, macro_results
from drg_excel.verify.compare.fingerprint import Fingerprint, changed_formulas, changed_names
from drg_excel.verify.compare.unrepeatable import not_repeatable, unrepeatable_areas
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.wording import counted, shown

_RANDOM = "it follows from the clock or a random number, with no saved value"


class _Revision:
    """Its grids number the sheets as both revisions do together."""

    def __init__(self, verifier: Verifier, numbers: list[int], sheets: list[str], now: float | None) -> None:
        self.model, self._numbers = verifier.model, numbers
        self.calculation = verifier.calculate({}, DOUBLES) if now is None else verifier.calculate_at(now)
        self.random = [self._moved(area) for area in unrepeatable_areas(self.calculation)]
        self.results = self._renumbered(result_cells(self.calculation))
        self.formulas = self._renumbered(marked(block.footprint for block in self.model.blocks))
        self.saved = self._renumbered(saved_grid(self.model.contents))
        used = result_cells(self.calculation).keys() | saved_grid(self.model.contents).keys()
        self.values = self._renumbered({key: self.calculation.store.column(*key) for key in used})
        inputs, self._outputs = find_inputs(self.model), [item for item in find_outputs(self.model) if item.name]
        self.read = [self._moved(area) for area in (*mentioned_areas(self.model), *(item.area for item in inputs))]
        singles = (item for item in (*inputs, *self._outputs) if item.area.size == 1)
        self.names = {self._moved(item.area).first: item.name for item in singles}
        common = {sheet.name: sheets[number] for sheet, number in zip(self.model.contents.sheets, numbers, strict=True)}
        self.macro_results = {self._moved(cell.area).first: one for cell, one in macro_results(self.model).items()}
        formulas, names, _ = verifier.fingerprint
        self.fingerprint = Fingerprint({(common[sheet], area): one for (sheet, area), one in formulas.items()}, names)

    def named_results(self) -> Iterator[tuple[str, str, Scalar]]:
        """The name, address and value of each that is one cell, and can be compared."""
        store = self.calculation.store
        for name, area, _ in self._outputs:
            is_known = store.kind(area.first) != cells.UNSUPPORTED and not any(
                map(self._moved(area).overlap, self.random)
            )
            if area.size == 1 and is_known:
                yield name, self.model.contents.address(area), store.peek(area.first)

    def refusal(self, cell: Cell) -> str:
        """Why it could not be calculated, if it could not."""
        value = self.values[cell.sheet, cell.column][cell.row] if (cell.sheet, cell.column) in self.values else None
        return value.cause if isinstance(value, ExcelError) and value.unsupported else ""

    def _renumbered(self, grid: Grid) -> Grid:
        return {(self._numbers[sheet], index): column for (sheet, index), column in grid.items()}

    def _moved(self, area: Area) -> Area:
        return area._replace(sheet=self._numbers[area.sheet])


def difference(old: Verifier, new: Verifier, names: tuple[str, str], limit: int) -> Difference:
    """Both revisions are recalculated: what their files hold as results may be stale."""
    before, after = ([sheet.name for sheet in side.model.contents.sheets] for side in (old, new))
    partners = _partners(before, after)
    sheets = after + [name for name in before if name not in partners]
    numbers = [sheets.index(partners.get(name, name)) for name in before]
    now = _Revision(new, list(range(len(after))), sheets, None)
    was = _Revision(old, numbers, sheets, now.calculation.clock.settled)  # a later day is no change
    constants = list(_changed_constants(was, now, sheets))
    revisions = Revisions(old.model.contents, new.model.contents, partners)
    changes = [
        *_changed_sheets(was, now, partners),
        *changed_order([partners.get(name, name) for name in before], after),
        *_changed_settings(was, now),
        *changed_tables(revisions),
        *changed_rows(revisions),
        *changed_links(revisions),
        *(change for change in constants if change.kind == "input"),
        *_changed_formulas(was, now, sheets),
        *changed_names(was.fingerprint, now.fingerprint),
        *changed_facts(built_in_names(old.model), built_in_names(new.model)),
        *changed_macros(revisions),
        *_changed_macro_results(was, now, sheets),
        *(change for change in constants if change.kind == "label"),
    ]
    places = Places(was.results, now.results)
    old_values, new_values = (places.values(side.values) for side in (was, now))
    unknown = (old_values.kinds == cells.UNSUPPORTED) | (new_values.kinds == cells.UNSUPPORTED)
    unknown |= places.inside([*was.random, *now.random])
    moved = ~agreement(new_values, old_values).identical & ~unknown
    moves = [
        _move(_address(sheets, cell), now.names.get(cell, ""), old_values.at(position), new_values.at(position))
        for position in _largest_first(places, old_values, new_values, moved)[:limit]
        for cell in [places.cell(position)]
    ]
    notes = list(shifts(_constants_given_up(was, now), _constants_given_up(now, was), sheets))
    safeguards, notices = [], not_repeatable(new.model, now.calculation.taken_as_saved)
    try:
        safeguards = changed_safeguards(revisions)
    except Refusal as damage:
        message = f"validation, protection, number formats and macros were not compared: {damage}"
        notices.append(notice("safeguards-unread", message))
    if safeguards:
        message = f"{counted(len(safeguards), 'safeguard')} changed."
        if "safeguards-changed" not in old.options.allow:
            message += " If this is meant, give --allow safeguards-changed."
        notices.append(notice("safeguards-changed", message))
    named, stops = _named_moves(was, now), Stops.among(notices, old.options)
    if changes or moved.any() or named:
        status = Status.DIFFERENT
    else:
        status = Status.worst([Status.INCOMPLETE if unknown.any() else Status.PASSED, stops.status])
    return Difference(
        status=status,
        old=names[0],
        new=names[1],
        changes=changes,
        safeguards=safeguards,
        moves=moves,
        named_moves=named,
        move_count=int(moved.sum()),
        uncalculated=int(unknown.sum()),
        gaps=_gaps(was, now, places, unknown, sheets, limit),
        notes=notes,
        notices=notices,
        stops=stops,
    )


def _gaps(was: _Revision, now: _Revision, places: Places, unknown: Mask, sheets: list[str], limit: int) -> list[Gap]:
    old, new = places.values(was.saved), places.values(now.saved)
    same = agreement(new, old).identical
    chosen = [*places.in_reading_order(unknown & ~same), *places.in_reading_order(unknown & same)][:limit]
    return [
        Gap(_address(sheets, cell), now.refusal(cell) or was.refusal(cell) or _RANDOM, old.at(at), new.at(at))
        for at in chosen
        for cell in [places.cell(at)]
    ]


def _partners(before: list[str], after: list[str]) -> dict[str, str]:
    """For each old sheet that lives on, its new name. One that gives way to an unknown name in its place is renamed."""
    by_upper = {name.upper(): name for name in after}
    partners = {name: by_upper[name.upper()] for name in before if name.upper() in by_upper}
    for was, now in zip(before, after, strict=False):
        if was not in partners and now not in partners.values():
            partners[was] = now
    return partners


def _changed_sheets(was: _Revision, now: _Revision, partners: Mapping[str, str]) -> Iterator[Change]:
    before, after = ({sheet.name: sheet.state for sheet in side.model.contents.sheets} for side in (was, now))
    for name, state in before.items():
        partner = partners.get(name)
        if partner != name:
            yield Change("sheet", quote_sheet(name), name, partner)
        if partner and after[partner] != state:
            yield Change("sheet", quote_sheet(partner), state, after[partner])
    yield from (Change("sheet", quote_sheet(name), None, name) for name in after if name not in partners.values())


def _changed_settings(was: _Revision, now: _Revision) -> Iterator[Change]:
    for field, words in SETTINGS.items():
        old, new = (getattr(side.model.contents.settings, field) for side in (was, now))
        if old != new:
            yield Change("setting", words, shown(old), shown(new))
    before = {sheet.name: sheet.lotus_evaluation for sheet in was.model.contents.sheets}
    for sheet in now.model.contents.sheets:
        if before.get(sheet.name, sheet.lotus_evaluation) != (is_on := sheet.lotus_evaluation):
            yield Change("setting", f"Lotus evaluation on {quote_sheet(sheet.name)}", shown(not is_on), shown(is_on))


def _changed_constants(was: _Revision, now: _Revision, sheets: list[str]) -> Iterator[Change]:
    """A constant that no formula reads is a label. One that replaces a formula is told with that formula."""
    places = Places(was.saved, now.saved)
    old, new = places.values(was.saved), places.values(now.saved)
    has_formula = places.values(was.formulas).filled | places.values(now.formulas).filled
    is_read = places.inside([*was.read, *now.read])
    for position in places.in_reading_order(~agreement(new, old).identical & ~has_formula):
        cell = places.cell(position)
        name, address = now.names.get(cell), _address(sheets, cell)
        texts = (None if value is None else _in_full(value) for value in (old.at(position), new.at(position)))
        yield Change("input" if is_read[position] else "label", f"{name} ({address})" if name else address, *texts)


def _changed_macro_results(was: _Revision, now: _Revision, sheets: list[str]) -> Iterator[Change]:
    """Both revisions are calculated with the same supplied functions, so a changed macro shows only in these."""
    for cell, new in now.macro_results.items():
        if (type(old := was.macro_results.get(cell, new)), old) != (type(new), new):
            yield Change("macro result", _address(sheets, cell), _in_full(old), _in_full(new))


def _constants_given_up(side: _Revision, other: _Revision) -> dict[Cell, Scalar]:
    """Those of one side that the other does not hold in the same cell."""
    places = Places(side.saved)
    own = places.values(side.saved)
    chosen = ~agreement(own, places.values(other.saved)).identical & ~places.values(side.formulas).filled
    return {places.cell(position): own.at(position) for position in places.in_reading_order(chosen)}


def _changed_formulas(was: _Revision, now: _Revision, sheets: list[str]) -> Iterator[Change]:
    """Where one side has no formula, show what its first cell holds instead."""
    for sheet, members, change in changed_formulas(was.fingerprint, now.fingerprint, ()):
        key, rest = (sheets.index(sheet), members[0].column), ", ..." if members[1:] else ""
        held = (side.saved[key][members[0].row] if key in side.saved else None for side in (was, now))
        old, new = (None if value is None else _in_full(value) + rest for value in held)
        yield change._replace(old=change.old or old, new=change.new or new)


def _in_full(value: Scalar) -> str:
    return literal(value) if isinstance(value, str) else shown(value)


def _address(sheets: list[str], cell: Cell) -> str:
    return f"{quote_sheet(sheets[cell.sheet])}!{cell.a1}"


def _largest_first(places: Places, old: CellValues, new: CellValues, moved: Mask) -> list[int]:
    """A change of text, of type or from zero comes before any other; a result that comes or goes, after all."""
    sizes = np.nan_to_num(agreement(new, old).relative_errors, nan=math.inf, posinf=math.inf)
    sizes[~(old.filled & new.filled)] = -1
    return sorted(places.in_reading_order(moved), key=lambda position: -sizes.item(position))


def _move(place: str, name: str, old: Scalar, new: Scalar) -> Move:
    change = (new - old) / abs(old) if isinstance(old, float) and isinstance(new, float) and old else math.inf
    return Move(place, name, old, new, change if math.isfinite(change) else None)


def _named_moves(was: _Revision, now: _Revision) -> list[Move]:
    earlier = {name.upper(): value for name, _, value in was.named_results()}
    moves = [
        _move(place, name, old, new)
        for name, place, new in now.named_results()
        if (type(old := earlier.get(name.upper(), new)), old) != (type(new), new)
    ]
    return sorted(moves, key=lambda move: -math.inf if move.relative_change is None else -abs(move.relative_change))
