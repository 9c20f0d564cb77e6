"""What a workbook's formulas and names are, however they are spelt or stored, and which of them have changed."""

import hashlib
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, quote_sheet
from drg_excel.engine.model import Model
from drg_excel.engine.model.formulas import Formula
from drg_excel.formula import FormulaSyntaxError, parse, tree, unparse
from drg_excel.results.status import Change
from drg_excel.verify.compare.facts import Facts, facts_of
from drg_excel.xlsx.contents import FormulaKind

_TEXT_OR_OTHER = re.compile(r'("[^"]*")|[^"]+')
# Excel adds and drops such names as it likes: print areas, filters, and markers of newer functions.
_EXCELS_OWN = "_XL"
FIRST_RELEASES_TABLE = "=TABLE()"
"""The first release did not record a data table's input cells."""
_KINDS = {FormulaKind.FIXED_ARRAY: "Ctrl+Shift+Enter", FormulaKind.DYNAMIC: "dynamic array"}


class FormulaPrint(NamedTuple):
    digest: str
    """The same for every copy of a formula. Another release may work out another: see `_is_same`."""
    text: str
    """As Excel shows it in the first cell."""
    kind: str = ""
    """Empty unless it is an array formula."""
    before: str = ""
    """The text that it had, if a range in it has since grown or shrunk with inserted or deleted cells."""


class Fingerprint(NamedTuple):
    formulas: dict[tuple[str, Area], FormulaPrint]
    """By the sheet's name and a rectangle of copies, whose own sheet number is always 0."""
    names: dict[str, FormulaPrint]
    facts: Facts | None = None
    """None from a golden before version 3, which holds no formula's kind either."""

    def without_kinds(self) -> "Fingerprint":
        return Fingerprint({key: one._replace(kind="") for key, one in self.formulas.items()}, self.names)


class FormulaColumns:
    """Finds a cell's formula among rectangles of copies."""

    def __init__(self, formulas: Iterable[tuple[tuple[str, Area], FormulaPrint]]) -> None:
        self.columns: dict[tuple[str, int], list[tuple[Area, FormulaPrint]]] = defaultdict(list)
        for (sheet, area), found in sorted(formulas):
            for column in area.columns:
                self.columns[sheet, column].append((area, found))

    def at(self, sheet: str, row: int, column: int) -> tuple[FormulaPrint, Cell] | tuple[None, None]:
        """Return the formula, and the cell for which its text is written."""
        runs = self.columns.get((sheet, column), [])
        position = bisect_right(runs, row, key=lambda run: run[0].top) - 1
        return (
            (runs[position][1], runs[position][0].first)
            if position >= 0 and row <= runs[position][0].bottom
            else (None, None)
        )


def fingerprint(model: Model) -> Fingerprint:
    sheets = [sheet.name for sheet in model.contents.sheets]
    digests: dict[Formula, str] = {}
    formulas = {}
    for block in sorted(model.blocks, key=lambda block: block.area):
        if block.formula not in digests:
            digests[block.formula] = formula_digest(_shown(block.formula.node, block.formula.text))
        text = f"={model.formula_text(block.area.first)}"
        formulas[sheets[block.area.sheet], block.area._replace(sheet=0)] = FormulaPrint(
            digests[block.formula], text, _KINDS.get(block.formula.kind, "")
        )
    names = {}
    for (sheet, key), defined in model.names.defined.items():
        if not key.startswith(_EXCELS_OWN):
            owner = "" if sheet is None else f"{quote_sheet(sheets[sheet])}!"
            text = _shown(defined.node, defined.stored.text)
            names[owner + defined.stored.name] = FormulaPrint(formula_digest(text), f"={text}")
    return Fingerprint(formulas, dict(sorted(names.items())), facts_of(model))


def changed_names(old: Fingerprint, new: Fingerprint) -> Iterator[Change]:
    before, after = (
        {name.replace("'", "").upper(): (name, found) for name, found in side.names.items()} for side in (old, new)
    )
    for key, (name, _) in (before | after).items():
        was, now = (side[key][1] if key in side else None for side in (before, after))
        if was is None or now is None or not _is_same(was, now, Cell(0, 1, 1)):
            yield Change("name", name, was and was.text, now and now.text)
        elif was.before:
            yield Change("range", name, was.before, now.text)


def has_changed(old: Fingerprint, new: Fingerprint) -> bool:
    """True if any formula or name differs."""
    return any(changed_names(old, new)) or any(not is_same for *_, is_same in _unlike(old, new))


def changed_formulas(
    old: Fingerprint, new: Fingerprint, ignored: Collection[tuple[str, Cell]]
) -> Iterator[tuple[str, list[Cell], Change]]:
    """Yield each change once, with the sheet and the cells over which it is filled."""
    groups: dict[tuple[str, FormulaPrint | None, FormulaPrint | None], list[Cell]] = defaultdict(list)
    firsts = [{(sheet, found): area.first for (sheet, area), found in side.formulas.items()} for side in (old, new)]
    unlike = {(sheet, cell): (was, now) for sheet, area, was, now, _ in _unlike(old, new) for cell in area.cells()}
    for sheet, cell in sorted(unlike.keys() - set(ignored)):
        groups[sheet, *unlike[sheet, cell]].append(cell)
    for (sheet, *sides), members in groups.items():
        span = Area(0, members[0].row, *_edges(members))
        place = f"{quote_sheet(sheet)}!{span.a1}" + (f" ({len(members):,} cells)" if len(members) < span.size else "")
        texts = [
            found and text_for(members[0], found, first[sheet, found])
            for found, first in zip(sides, firsts, strict=True)
        ]
        if sides[0] and sides[1] and sides[0].kind != sides[1].kind:
            texts = [
                f"{text} ({(side and side.kind) or 'no array formula'})"
                for text, side in zip(texts, sides, strict=True)
            ]
        was, now = sides
        if was and now and was.before and _is_same(was, now, firsts[0][sheet, was]):
            yield sheet, members, Change("range", place, was.before, texts[1])
        else:
            yield sheet, members, Change("formula", place, *texts)


@lru_cache(maxsize=4096)
def _is_same(was: FormulaPrint, now: FormulaPrint, written_for: Cell) -> bool:
    """A release may print formulas otherwise than the one that recorded a golden, so the old text is read anew."""
    if was.kind != now.kind:
        return False
    if was.digest == now.digest:
        return True
    if was.text == FIRST_RELEASES_TABLE:
        return now.text.startswith("=TABLE(")
    try:
        return (
            formula_digest(unparse(parse(was.text[1:], written_for.row, written_for.column), as_shown=True))
            == now.digest
        )
    except FormulaSyntaxError:
        return False


def _edges(members: list[Cell]) -> tuple[int, int, int]:
    columns = [cell.column for cell in members]
    return min(columns), members[-1].row, max(columns)


def text_for(cell: Cell, found: FormulaPrint, written_for: Cell) -> str:
    """Return the formula as that cell shows it."""
    if cell == written_for:
        return found.text
    try:
        return "=" + unparse(parse(found.text[1:], written_for.row, written_for.column), cell.row, cell.column)
    except FormulaSyntaxError:
        return f"{found.text} (as in {written_for.a1})"


def _unlike(
    old: Fingerprint, new: Fingerprint
) -> Iterator[tuple[str, Area, FormulaPrint | None, FormulaPrint | None, bool]]:
    """Yield the runs of cells to report, with both formulas and whether only a range has grown or shrunk.

    It goes column by column, since the two may cut the same copies into different rectangles.
    """
    before, after = (
        FormulaColumns(one.formulas.items() - other.formulas.items()) for one, other in ((old, new), (new, old))
    )
    for sheet, column in before.columns.keys() | after.columns.keys():
        areas = (area for side in (before, after) for area, _ in side.columns.get((sheet, column), ()))
        for top, stop in pairwise(sorted({edge for area in areas for edge in (area.top, area.bottom + 1)})):
            (was, written_for), (now, _) = before.at(sheet, top, column), after.at(sheet, top, column)
            is_same = bool(was and now and written_for and _is_same(was, now, written_for))
            if (was or now) and (not is_same or (was and was.before)):
                yield sheet, Area(0, top, column, stop - 1, column), was, now, is_same


def _shown(node: tree.Node | FormulaSyntaxError, stored: str) -> str:
    return stored if isinstance(node, FormulaSyntaxError) else unparse(node, as_shown=True)


def formula_digest(text: str) -> str:
    """Outside quotes, case does not count."""
    canonical = _TEXT_OR_OTHER.sub(lambda part: part[1] or part[0].upper(), text)
    return hashlib.sha256(canonical.encode("utf-8", "surrogatepass")).hexdigest()[:16]
