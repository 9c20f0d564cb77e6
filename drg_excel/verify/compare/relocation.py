"""Put what an earlier revision holds where its rows and columns have since gone, as Excel would have."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise, product

import numpy as np
from numpy.typing import NDArray

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_letters, column_number, quote_sheet
from drg_excel.cells import NUMBER, Column
from drg_excel.engine.grids import Grid
from drg_excel.formula import FormulaSyntaxError, parse, tree, unparse
from drg_excel.formula.printer import literal
from drg_excel.limits import deep_recursion, paused_collector
from drg_excel.options import LISTED
from drg_excel.results.status import LINE_KINDS, Change
from drg_excel.verify.compare.alignment import LineMap, SheetCells, align, runs_of
from drg_excel.verify.compare.facts import Facts
from drg_excel.verify.compare.fingerprint import (
    Fingerprint,
    FormulaColumns,
    FormulaPrint,
    formula_digest,
    has_changed,
    text_for,
)
from drg_excel.wording import named_few

# Near enough for a guess at the alignment, and far quicker than parsing.
_REFERENCE = re.compile(r"(?:('(?:[^']|'')+'|[\w.]+)!)?((?:(?<![\w$])\$?[A-Z]{1,3}\$?\d+(?![\w(]):?)+)")
_CORNER = re.compile(r"(\$?)([A-Z]+)(\$?)(\d+)")
_STILL = LineMap(LAST_ROW), LineMap(LAST_COLUMN)
_A1 = Cell(0, 1, 1)


class Layout:
    """What stands where in one revision. `sheets` are the names behind the sheet numbers of `constants`."""

    def __init__(
        self, fingerprint: Fingerprint, constants: Grid, sheets: Sequence[str], *, has_labels: bool = True
    ) -> None:
        self.fingerprint, self._nothing = fingerprint, "(empty)" if has_labels else "(no formula or input)"
        self.names = {name.upper(): name for name in sheets}
        self.mentioned: dict[str, tuple[set[int], set[int]]] = defaultdict(lambda: (set(), set()))
        self._constants = {(sheets[sheet].upper(), index): column for (sheet, index), column in constants.items()}
        parts: dict[str, list[NDArray[np.int64]]] = defaultdict(list)
        for (sheet, index), column in self._constants.items():
            rows = np.flatnonzero(column.kind_array)
            tokens, is_other = column.numbers[rows].view(np.int64), column.kind_array[rows] != NUMBER
            tokens[is_other] = [hash(str(column[row])) for row in rows[is_other].tolist()]
            parts[sheet].append(np.stack([rows, np.full_like(rows, index), tokens]))
        for (sheet, area), found in fingerprint.formulas.items():
            rows, columns = np.divmod(np.arange(area.size), area.width)
            tokens = np.full(area.size, hash(_REFERENCE.sub("@", found.text)), np.int64)
            parts[sheet.upper()].append(np.stack([rows + area.top, columns + area.left, tokens]))
            self._note_references(sheet, found.text, is_filled=area.size > 1)
        self.cells = defaultdict(
            lambda: np.zeros((3, 0), np.int64), {sheet: np.hstack(one) for sheet, one in parts.items()}
        )
        for found in fingerprint.names.values():
            self._note_references("", found.text, is_filled=True)

    def _note_references(self, own: str, text: str, *, is_filled: bool) -> None:
        for sheet, corners in _REFERENCE.findall(text):
            rows, columns = self.mentioned[(sheet.strip("'").replace("''", "'") or own).upper()]
            for is_column_fixed, letters, is_row_fixed, row in _CORNER.findall(corners):
                if is_row_fixed or not is_filled:
                    rows.add(int(row))
                if is_column_fixed or not is_filled:
                    columns.add(column_number(letters))

    @cached_property
    def _formulas(self) -> FormulaColumns:
        return FormulaColumns(((sheet.upper(), area), one) for (sheet, area), one in self.fingerprint.formulas.items())

    def listing(self, sheet: str, places: Sequence[tuple[int, int]]) -> str:
        """Say what these cells hold."""
        texts = []
        for cell in (Cell(0, *place) for place in sorted(places)[:LISTED]):
            found, first = self._formulas.at(sheet, cell.row, cell.column)
            text = (
                text_for(cell, found, first)
                if found and first
                else literal(self._constants[sheet, cell.column][cell.row])
            )
            texts.append(f"{cell.a1} {text}")
        return named_few(texts, LISTED, len(places)) or self._nothing


class Relocation:
    """The insertions, deletions and moves between two revisions. Without any, it leaves everything where it is."""

    def __init__(self) -> None:
        self.changes: list[Change] = []
        self.inserted_cells: set[tuple[str, Cell]] = set()
        self.axes: dict[str, tuple[LineMap, LineMap]] = {}
        """Of the rows and the columns, by the sheet's name in upper case."""
        self._filled: dict[LineMap, tuple[list[int], list[int]]] = {}
        """The old lines that left their place and the new ones that came, unless they are empty."""

    @classmethod
    def between(cls, old: Layout, new: Layout, renamed: Mapping[str, str] = {}) -> "Relocation":
        """Both layouts call a sheet by its new name. `renamed` gives that for the name in the old formulas."""
        found = cls()
        for key, name in new.names.items():
            with paused_collector():
                axes = align(*(SheetCells(side.cells[key], side.mentioned[key]) for side in (old, new)))
            if axes[0].cuts or axes[1].cuts:
                found.axes[key] = axes
                for direction, axis in enumerate(axes):
                    found.changes += found._line_changes(old, new, name, direction, axis)
        if not found.changes:
            return found
        found.axes |= {was.upper(): found.of(now) for was, now in renamed.items()}
        found.changes.sort(key=lambda change: LINE_KINDS.index(change.kind))
        # Had cells really moved, the references to them would have followed. Only values were typed elsewhere.
        is_retyped = not has_changed(old.fingerprint, new.fingerprint) and has_changed(
            found.fingerprint(old.fingerprint), new.fingerprint
        )
        return cls() if is_retyped else found

    def _line_changes(self, old: Layout, new: Layout, sheet: str, direction: int, axis: LineMap) -> Iterator[Change]:
        def spelt(first: int, last: int) -> str:
            return f"{quote_sheet(sheet)}!" + ":".join(map(column_letters if direction else str, (first, last)))

        key, filled = sheet.upper(), []
        for side, lines, moved in (old, axis.deleted, axis.moved.keys()), (new, axis.inserted, axis.moved.values()):
            held = defaultdict(list)
            for row, column in side.cells[key][:2, np.isin(side.cells[key][direction], [*lines])].T.tolist():
                held[column if direction else row].append((row, column))
                if side is new:
                    self.inserted_cells.add((sheet, Cell(0, row, column)))
            filled.append(sorted({*held, *moved}))
            for run in runs_of(lines):
                where, text = spelt(run[0], run[-1]), side.listing(key, [one for line in run for one in held[line]])
                yield Change("deletion", where, text, None) if side is old else Change("insertion", where, None, text)
        self._filled[axis] = filled[0], filled[1]
        for block in axis.moves():
            was, now = map(spelt, block[0], block[-1])
            yield Change("move", now, was, now)

    def of(self, sheet: str) -> tuple[LineMap, LineMap]:
        return self.axes.get(sheet.upper(), _STILL)

    def inserted(self, sheet: str, number: int = 0) -> list[Area]:
        rows, columns = (runs_of(axis.inserted) for axis in self.of(sheet))
        areas = [Area(number, run[0], 1, run[-1], LAST_COLUMN) for run in rows]
        return areas + [Area(number, 1, run[0], LAST_ROW, run[-1]) for run in columns]

    def areas(self, sheet: str, area: Area) -> list[Area]:
        """Return where the cells of an old area now are."""
        rows, columns = self.of(sheet)
        pieces = product(rows.pieces(area.top, area.bottom), columns.pieces(area.left, area.right))
        return [Area(area.sheet, top, left, bottom, right) for (top, bottom), (left, right) in pieces]

    def grid(self, grid: Grid, sheets: Sequence[str]) -> Grid:
        moved: Grid = {}
        for (sheet, index), column in grid.items():
            rows, columns = self.of(sheets[sheet])
            if (new_index := columns.at(index)) and not rows.cuts:
                moved[sheet, new_index] = column
            elif new_index and (pairs := {row: at for row in column.used_rows() if (at := rows.at(row))}):
                was, now = np.array([*pairs]), np.array([*pairs.values()])
                twin = moved[sheet, new_index] = Column(int(now.max()))
                twin.kind_array[now], twin.numbers[now] = column.kind_array[was], column.numbers[was]
                twin.objects = {pairs[row]: value for row, value in column.objects.items() if row in pairs}
        return moved

    def address(self, text: str, sheet: str = "") -> str | None:
        """Return the new spelling of an address, or None if its cells were deleted. A name stays as it is."""
        owner, _, cells = text.strip().rpartition("!")
        node = _parsed(cells, _A1)
        if not self.changes or not isinstance(node, tree.Range):
            return text
        moved = self._range(node, owner.strip("'").replace("''", "'") or sheet, _A1, _A1)
        if moved == node:
            return text
        return None if moved is None else (f"{owner}!" if owner else "") + unparse(moved)

    def facts(self, facts: Facts) -> Facts:
        moved = Facts()
        for (kind, place), text in facts.items():
            if kind not in ("hidden row", "number format"):
                is_address = kind == "built-in name" or (kind == "table" and "," not in place)
                moved[kind, place] = (self.address(text) or f"deleted({text})") if is_address else text
            elif new_place := self.address(place):
                moved[kind, new_place] = text
        return moved

    def fingerprint(self, old: Fingerprint) -> Fingerprint:
        if not self.changes:
            return old
        formulas = {
            (sheet, part): moved
            for (sheet, area), found in old.formulas.items()
            for part, moved in self.formula(sheet, area, found, area.first)
        }
        names = {}
        for name, found in old.names.items():
            node = _parsed(found.text[1:], _A1)
            names[name] = found if node is None else self._rewritten(found, node, "", None, _A1)
        return Fingerprint(formulas, names, old.facts and self.facts(old.facts))

    def formula(
        self, sheet: str, area: Area, found: FormulaPrint, written_for: Cell
    ) -> Iterator[tuple[Area, FormulaPrint]]:
        """Yield the new rectangles of an old formula's copies, each with the formula of its first cell."""
        node = _parsed(found.text[1:], written_for)
        if node is None:
            yield from ((part, found) for part in self.areas(sheet, area))
            return
        ranges = [one for one in tree.walk(node) if isinstance(one, tree.Range)]
        rows = self._stretches(sheet, 0, area.top, area.bottom, ranges)
        columns = self._stretches(sheet, 1, area.left, area.right, ranges)
        for (row, top, bottom), (column, left, right) in product(rows, columns):
            part = Area(area.sheet, top, left, bottom, right)
            yield part, self._rewritten(found, node, sheet, Cell(0, row, column), part.first)

    def _stretches(
        self, sheet: str, direction: int, first: int, last: int, ranges: Sequence[tree.Range]
    ) -> Iterator[tuple[int, int, int]]:
        """Cut the copies into stretches that are still copies. Yield the old start and the new edges of each."""
        own = self.of(sheet)[direction]
        targets = [(self.of(one.sheet or sheet)[direction], (one.rows, one.columns)[direction]) for one in ranges]
        cuts = {first, last + 1, *own.cuts_in(first, last)}
        for axis, edges in targets:
            for offset in (edge.number for edge in edges if not edge.fixed):
                cuts.update(line - offset for line in axis.cuts_in(first + offset, last + offset))

        def form(stretch: tuple[int, int]) -> object:
            line, at = stretch[0], own.at(stretch[0])
            if at is None or len(cuts) == 2:
                return None
            forms = [(_edges(axis, edges, line, at), self._is_resized(axis, edges, line)) for axis, edges in targets]
            return at - line, forms

        for _, group in groupby(pairwise(sorted(cuts)), form):
            stretches = list(group)
            if (start := own.at(stretches[0][0])) and (end := own.at(stretches[-1][1] - 1)):
                yield stretches[0][0], start, end

    def _rewritten(self, found: FormulaPrint, node: tree.Node, sheet: str, was: Cell | None, now: Cell) -> FormulaPrint:
        """`was` is None for a defined name, whose relative references go with the cell that uses it."""
        origin, resized = was or _A1, list[bool]()

        def moved(one: tree.Range) -> tree.Node:
            if was is None and not one.is_fixed:
                return one
            pairs = zip(self.of(one.sheet or sheet), (one.rows, one.columns), origin[1:], strict=True)
            resized.extend(self._is_resized(*pair) for pair in pairs)
            return self._range(one, sheet, origin, now) or tree.Name(
                f"deleted({unparse(one, origin.row, origin.column)})"
            )

        with deep_recursion():
            new = _with_ranges(node, moved)
            digest = found.digest if new == node else formula_digest(unparse(new, as_shown=True))
        before = f"={unparse(node, origin.row, origin.column, as_shown=True)}" if any(resized) else ""
        return FormulaPrint(digest, f"={unparse(new, now.row, now.column, as_shown=True)}", found.kind, before)

    def _range(self, node: tree.Range, sheet: str, was: Cell, now: Cell) -> tree.Range | None:
        down, across = self.of(node.sheet or sheet)
        rows, columns = _edges(down, node.rows, was.row, now.row), _edges(across, node.columns, was.column, now.column)
        return None if rows is None or columns is None else replace(node, rows=rows, columns=columns)

    def _is_resized(self, axis: LineMap, edges: Sequence[tree.Edge], origin: int) -> bool:
        """True if a range has gained or lost a line that holds something."""
        if len(edges) < 2 or axis not in self._filled:
            return False
        first, last = sorted(edge.at(origin, axis.last) for edge in edges)
        span = axis.span(first, last)
        if span is None:
            return False
        gone, come = self._filled[axis]
        lost, gained = _within(gone, first, last), _within(come, *span)
        return lost != gained or (lost > 0 and not axis.moved)


def _within(lines: Sequence[int], first: int, last: int) -> int:
    return bisect_right(lines, last) - bisect_left(lines, first)


def _edges(axis: LineMap, edges: tuple[tree.Edge, ...], was: int, now: int) -> tuple[tree.Edge, ...] | None:
    """Return a reference's rows or columns for a formula that went from one line to another. None if deleted."""
    lines = [edge.at(was, axis.last) for edge in edges]
    span = axis.span(min(lines), max(lines)) if lines else ()
    if span is None:
        return None
    ordered = span[::-1] if lines != sorted(lines) else span
    return tuple(
        tree.Edge(line if edge.fixed else line - now, edge.fixed) for edge, line in zip(edges, ordered, strict=False)
    )


def _with_ranges(node: tree.Node, moved: Callable[[tree.Range], tree.Node]) -> tree.Node:
    match node:
        case tree.Range():
            return moved(node)
        case tree.Call(callee, arguments):
            return tree.Call(_with_ranges(callee, moved), tuple([_with_ranges(one, moved) for one in arguments]))
        case tree.Unary(operator, operand):
            return tree.Unary(operator, _with_ranges(operand, moved))
        case tree.Binary(operator, left, right):
            return tree.Binary(operator, _with_ranges(left, moved), _with_ranges(right, moved))
        case tree.Parenthesised(inner):
            return tree.Parenthesised(_with_ranges(inner, moved))
    return node


def _parsed(text: str, cell: Cell) -> tree.Node | None:
    try:
        return parse(text, cell.row, cell.column)
    except FormulaSyntaxError:
        return None
