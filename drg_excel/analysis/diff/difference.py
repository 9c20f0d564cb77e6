"""What changed between two revisions of a workbook, and which results moved."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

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
from drg_excel.engine.grids import CellValues, Grid, Mask, Places, saved_grid
from drg_excel.engine.model.locator import locate
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Refusal
from drg_excel.formula.printer import literal
from drg_excel.inputs.binding.input_cells import mentioned_areas
from drg_excel.inputs.overview import Item, find_inputs, find_outputs
from drg_excel.notices import Notice, notice
from drg_excel.results.difference import Difference, Gap, Move
from drg_excel.results.status import Change, Status, Stops
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.cell_verdicts import result_cells
from drg_excel.verify.compare.facts import SETTINGS, built_in_names, changed_facts, changed_order, macro_results
from drg_excel.verify.compare.fingerprint import Fingerprint, changed_formulas, changed_names
from drg_excel.verify.compare.relocation import Layout, Relocation
from drg_excel.verify.compare.unrepeatable import not_repeatable, unrepeatable_areas
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.wording import counted, shown, with_option
from drg_excel.xlsx.contents import FormulaKind

_RANDOM = "it follows from the clock or a random number, with no saved value"


class ComparedRevision:
    """One revision, with its sheets numbered as in both together and its cells where the later one has them."""

    def __init__(self, verifier: Verifier, numbers: list[int], sheets: list[str], relocation: Relocation) -> None:
        self.model, self._numbers, self._sheets, self._relocation = verifier.model, numbers, sheets, relocation
        saved = saved_grid(self.model.contents)
        places = Places(saved)
        is_constant = ~places.inside(block.footprint for block in self.model.blocks)
        self.saved, self.constants = self.grid(saved), self.grid(places.grid(places.values(saved), is_constant))
        common = {sheet.name: sheets[number] for sheet, number in zip(self.model.contents.sheets, numbers, strict=True)}
        formulas, names, _ = verifier.fingerprint
        renamed = {(common[sheet], area): one for (sheet, area), one in formulas.items()}
        self.fingerprint = relocation.fingerprint(Fingerprint(renamed, names))

    @cached_property
    def inputs(self) -> list[Item]:
        return find_inputs(self.model)

    @cached_property
    def outputs(self) -> list[Item]:
        return [item for item in find_outputs(self.model) if item.name]

    @cached_property
    def names(self) -> dict[Cell, str]:
        singles = (item for item in (*self.inputs, *self.outputs) if item.area.size == 1)
        return {area.first: item.name for item in singles for area in self.areas([item.area])}

    def read(self) -> list[Area]:
        """Return the cells that formulas mention or that have names. A range is taken whole, with what was inserted."""
        own = (area for area in mentioned_areas(self.model) if area.sheet < len(self._numbers))
        return list(filter(None, map(self.bounding_area, [*own, *(item.area for item in self.inputs)])))

    def grid(self, grid: Grid) -> Grid:
        renumbered = {(self._numbers[sheet], index): column for (sheet, index), column in grid.items()}
        return self._relocation.grid(renumbered, self._sheets)

    def areas(self, areas: Iterable[Area]) -> list[Area]:
        renumbered = (area._replace(sheet=self._numbers[area.sheet]) for area in areas)
        return [part for area in renumbered for part in self._relocation.areas(self._sheets[area.sheet], area)]

    def bounding_area(self, area: Area) -> Area | None:
        rows, columns = self._relocation.of(self._sheets[number := self._numbers[area.sheet]])
        down, across = rows.span(area.top, area.bottom), columns.span(area.left, area.right)
        return Area(number, down[0], across[0], down[1], across[1]) if down and across else None


class RevisionPair:
    """Two revisions side by side, and how what is typed in them differs."""

    def __init__(self, old: Verifier, new: Verifier) -> None:
        self._old = old
        before, after = ([sheet.name for sheet in side.model.contents.sheets] for side in (old, new))
        self.new_names = _new_sheet_names(before, after)
        self.sheets = after + [name for name in before if name not in self.new_names]
        self._numbers = [self.sheets.index(self.new_names.get(name, name)) for name in before]
        self.relocation = Relocation()
        self.was = ComparedRevision(old, self._numbers, self.sheets, self.relocation)
        self.now = ComparedRevision(new, list(range(len(after))), self.sheets, self.relocation)

    def line_up(self) -> None:
        """Match cells by their rows and columns from now on, and no longer by address."""
        old, new = (Layout(side.fingerprint, side.constants, self.sheets) for side in (self.was, self.now))
        self.relocation = Relocation.between(old, new, self.new_names)
        if self.relocation.changes:
            self.was = ComparedRevision(self._old, self._numbers, self.sheets, self.relocation)

    @property
    def inserted(self) -> list[Area]:
        return [area for number, name in enumerate(self.sheets) for area in self.relocation.inserted(name, number)]

    @property
    def _revisions(self) -> Revisions:
        return Revisions(self.was.model.contents, self.now.model.contents, self.new_names, self.relocation)

    def changes(self, ignored: Sequence[Area] = ()) -> list[Change]:
        """List all but the safeguards, and but the constants in the `ignored` areas."""
        was, now, sheets, revisions = self.was, self.now, self.sheets, self._revisions
        constants = list(_changed_constants(was, now, sheets, [*ignored, *self.inserted]))
        formulas = [
            *_changed_formulas(was, now, sheets, self.relocation),
            *_changed_arrays(was, now, sheets),
            *changed_names(was.fingerprint, now.fingerprint),
        ]
        return [
            *_changed_sheets(was, now, self.new_names),
            *changed_order([sheets[number] for number in self._numbers], [one.name for one in revisions.new.sheets]),
            *self.relocation.changes,
            *_changed_settings(was, now),
            *changed_tables(revisions),
            *changed_rows(revisions),
            *changed_links(revisions),
            *(change for change in constants if change.kind == "input"),
            *sorted(formulas, key=lambda change: change.kind),
            *changed_facts(self.relocation.facts(built_in_names(was.model)), built_in_names(now.model)),
            *changed_macros(revisions),
            *(change for change in constants if change.kind == "label"),
        ]

    def safeguards(self) -> tuple[list[Change], list[Notice]]:
        try:
            safeguards = changed_safeguards(self._revisions)
        except Refusal as damage:
            message = f"validation, protection, number formats and macros were not compared: {damage}"
            return [], [notice("safeguards-unread", message)]
        message = f"{counted(len(safeguards), 'safeguard')} changed."
        if "safeguards-changed" not in self._old.options.allow:
            message = with_option(message, " If this is meant, give --allow safeguards-changed.")
        return safeguards, [notice("safeguards-changed", message)] if safeguards else []

    def notes(self) -> list[str]:
        note = "Cells and earlier formulas are shown at their new addresses; what was deleted, at its old ones."
        return [note] if self.relocation.changes else []

    def new_addresses(self, addresses: Mapping[str, str]) -> Iterator[Change]:
        """Say where those of the old revision have gone, each under its name."""
        for name, text in addresses.items():
            if area := locate(self.was.model, text):
                moved = self.was.bounding_area(area)
                has_sheet = moved and moved.sheet < len(self._revisions.new.sheets)
                new = self.now.model.contents.address(moved) if moved and has_sheet else None
                if new != self.was.model.contents.address(area):
                    yield Change("address", name, text, new)


class _Results:
    def __init__(self, side: ComparedRevision, calculation: Calculation) -> None:
        self.side, self._store, self._random = side, calculation.store, list(unrepeatable_areas(calculation))
        self.random = side.areas(self._random)
        filled = result_cells(calculation)
        self.cells = side.grid(filled)
        used = filled.keys() | saved_grid(side.model.contents).keys()
        self.values = side.grid({key: calculation.store.column(*key) for key in used})

    def named(self) -> Iterator[tuple[str, str, Scalar]]:
        """Yield the name, address and value of each named result that is one cell, and can be compared."""
        for name, area, _ in self.side.outputs:
            is_known = self._store.kind(area.first) != cells.UNSUPPORTED and not any(map(area.overlap, self._random))
            if area.size == 1 and is_known:
                yield name, self.side.model.contents.address(area), self._store.peek(area.first)

    def refusal(self, cell: Cell) -> str:
        """Say why it could not be calculated, if it could not."""
        value = self.values[cell.sheet, cell.column][cell.row] if (cell.sheet, cell.column) in self.values else None
        return value.cause if isinstance(value, ExcelError) and value.unsupported else ""


def difference(
    old: Verifier, new: Verifier, names: tuple[str, str], limit: int, addresses: Mapping[str, str] = {}
) -> Difference:
    """Compare two revisions, both recalculated since saved results may be stale. `addresses` are followed."""
    pair = RevisionPair(old, new)
    pair.line_up()
    new_addresses, sheets, calculation = list(pair.new_addresses(addresses)), pair.sheets, new.calculate({})
    now = _Results(pair.now, calculation)
    moment = calculation.clock.settled  # a later day is no change
    was = _Results(pair.was, old.calculate({}) if moment is None else old.calculate_at(moment))
    changes = [*pair.changes(), *_changed_macro_results(pair.was, pair.now, sheets)]
    places = Places(was.cells, now.cells)
    old_values, new_values = (places.values(side.values) for side in (was, now))
    unknown = (old_values.kinds == cells.UNSUPPORTED) | (new_values.kinds == cells.UNSUPPORTED)
    unknown |= places.inside([*was.random, *now.random])
    moved = ~agreement(new_values, old_values).identical & ~unknown & ~places.inside(pair.inserted)
    moves = [
        _move(_address(sheets, cell), pair.now.names.get(cell, ""), old_values.at(position), new_values.at(position))
        for position in _largest_first(places, old_values, new_values, moved)[:limit]
        for cell in [places.cell(position)]
    ]
    safeguards, notices = pair.safeguards()
    notices = [*not_repeatable(new.model, calculation.taken_as_saved), *notices]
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
        addresses=new_addresses,
        notes=pair.notes(),
        notices=notices,
        stops=stops,
    )


def _gaps(was: _Results, now: _Results, places: Places, unknown: Mask, sheets: list[str], limit: int) -> list[Gap]:
    old, new = places.values(was.side.saved), places.values(now.side.saved)
    same = agreement(new, old).identical
    chosen = [*places.in_reading_order(unknown & ~same), *places.in_reading_order(unknown & same)][:limit]
    return [
        Gap(_address(sheets, cell), now.refusal(cell) or was.refusal(cell) or _RANDOM, old.at(at), new.at(at))
        for at in chosen
        for cell in [places.cell(at)]
    ]


def _new_sheet_names(before: list[str], after: list[str]) -> dict[str, str]:
    """For each old sheet that lives on, its new name. One that gives way to an unknown name in its place is renamed."""
    by_upper = {name.upper(): name for name in after}
    new_names = {name: by_upper[name.upper()] for name in before if name.upper() in by_upper}
    for was, now in zip(before, after, strict=False):
        if was not in new_names and now not in new_names.values():
            new_names[was] = now
    return new_names


def _changed_sheets(was: ComparedRevision, now: ComparedRevision, new_names: Mapping[str, str]) -> Iterator[Change]:
    before, after = ({sheet.name: sheet.state for sheet in side.model.contents.sheets} for side in (was, now))
    for name, state in before.items():
        partner = new_names.get(name)
        if partner != name:
            yield Change("sheet", quote_sheet(name), name, partner)
        if partner and after[partner] != state:
            yield Change("sheet", quote_sheet(partner), state, after[partner])
    yield from (Change("sheet", quote_sheet(name), None, name) for name in after if name not in new_names.values())


def _changed_settings(was: ComparedRevision, now: ComparedRevision) -> Iterator[Change]:
    for field, words in SETTINGS.items():
        old, new = (getattr(side.model.contents.settings, field) for side in (was, now))
        if old != new:
            yield Change("setting", words, shown(old), shown(new))
    before = {sheet.name: sheet.lotus_evaluation for sheet in was.model.contents.sheets}
    for sheet in now.model.contents.sheets:
        if before.get(sheet.name, sheet.lotus_evaluation) != (is_on := sheet.lotus_evaluation):
            yield Change("setting", f"Lotus evaluation on {quote_sheet(sheet.name)}", shown(not is_on), shown(is_on))


def _changed_constants(
    was: ComparedRevision, now: ComparedRevision, sheets: list[str], ignored: Sequence[Area]
) -> Iterator[Change]:
    """Yield the changed inputs, and as labels those that no formula reads. Replaced formulas are left out."""
    places = Places(was.constants, now.constants)
    old, new = places.values(was.constants), places.values(now.constants)
    numbers = {name: number for number, name in enumerate(sheets)}
    formulas = (area._replace(sheet=numbers[name]) for side in (was, now) for name, area in side.fingerprint.formulas)
    changed = places.in_reading_order(~agreement(new, old).identical & ~places.inside([*formulas, *ignored]))
    is_read = places.inside([*was.read(), *now.read()] if changed else ())
    for position in changed:
        cell = places.cell(position)
        name, address = now.names.get(cell), _address(sheets, cell)
        texts = (None if value is None else _in_full(value) for value in (old.at(position), new.at(position)))
        yield Change("input" if is_read[position] else "label", f"{name} ({address})" if name else address, *texts)


def _changed_macro_results(was: ComparedRevision, now: ComparedRevision, sheets: list[str]) -> Iterator[Change]:
    """Yield the changed results of macros. With supplied functions, a changed macro shows only in these."""
    earlier = {area.first: one for cell, one in macro_results(was.model).items() for area in was.areas([cell.area])}
    for cell, new in macro_results(now.model).items():
        if (type(old := earlier.get(cell, new)), old) != (type(new), new):
            yield Change("macro result", _address(sheets, cell), _in_full(old), _in_full(new))


def _changed_arrays(was: ComparedRevision, now: ComparedRevision, sheets: list[str]) -> Iterator[Change]:
    """Yield the array formulas of fixed size that now fill other cells."""
    before, after = (
        {
            area.first: area.a1
            for block in side.model.blocks
            if block.formula.kind in (FormulaKind.FIXED_ARRAY, FormulaKind.DATA_TABLE)
            and (area := side.bounding_area(block.footprint))
            and (block.area.size == 1)
        }
        for side in (was, now)
    )
    for cell, new in after.items():
        if (old := before.get(cell, new)) != new:
            yield Change("formula", _address(sheets, cell), f"an array in {old}", f"an array in {new}")


def _changed_formulas(
    was: ComparedRevision, now: ComparedRevision, sheets: list[str], relocation: Relocation
) -> Iterator[Change]:
    """Yield the changed formulas. Where one side has none, show what its first cell holds instead."""
    for sheet, members, change in changed_formulas(was.fingerprint, now.fingerprint, relocation.inserted_cells):
        key, rest = (sheets.index(sheet), members[0].column), ", ..." if members[1:] else ""
        held = (side.saved[key][members[0].row] if key in side.saved else None for side in (was, now))
        old, new = (None if value is None else _in_full(value) + rest for value in held)
        yield change._replace(old=change.old or old, new=change.new or new)


def _in_full(value: Scalar) -> str:
    return literal(value) if isinstance(value, str) else shown(value)


def _address(sheets: list[str], cell: Cell) -> str:
    return f"{quote_sheet(sheets[cell.sheet])}!{cell.a1}"


def _largest_first(places: Places, old: CellValues, new: CellValues, moved: Mask) -> list[int]:
    """Sort the moves by size. A change of text, of type or from zero is first; a result that comes or goes, last."""
    sizes = np.nan_to_num(agreement(new, old).relative_errors, nan=math.inf, posinf=math.inf)
    sizes[~(old.filled & new.filled)] = -1
    return sorted(places.in_reading_order(moved), key=lambda position: -sizes.item(position))


def _move(place: str, name: str, old: Scalar, new: Scalar) -> Move:
    change = (new - old) / abs(old) if isinstance(old, float) and isinstance(new, float) and old else math.inf
    return Move(place, name, old, new, change if math.isfinite(change) else None)


def _named_moves(was: _Results, now: _Results) -> list[Move]:
    earlier = {name.upper(): value for name, _, value in was.named()}
    moves = [
        _move(place, name, old, new)
        for name, place, new in now.named()
        if (type(old := earlier.get(name.upper(), new)), old) != (type(new), new)
    ]
    return sorted(moves, key=lambda move: -math.inf if move.relative_change is None else -abs(move.relative_change))
