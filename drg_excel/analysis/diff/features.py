"""What has changed between two revisions besides the contents of their cells."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_letters, quote_sheet
from drg_excel.analysis.diff.layers import Layer, T, changed_areas
from drg_excel.errors import Refusal
from drg_excel.formula import FormulaSyntaxError, parse, tree, unparse
from drg_excel.formula.printer import literal
from drg_excel.results.status import Change
from drg_excel.verify.compare.facts import changed_facts, linked_names, table_facts
from drg_excel.verify.compare.fingerprint import FormulaPrint
from drg_excel.verify.compare.relocation import Relocation
from drg_excel.wording import named_few
from drg_excel.xlsx.contents import Contents, ExcelTable, Link, Sheet, Validation
from drg_excel.xlsx.reading.safeguards import Safeguards, SheetSafeguards
from drg_excel.xlsx.reading.styles import CellStyle

_AREAS_NAMED = 4
_A1 = Cell(0, 1, 1)
_WITHOUT_OPERATOR = ("list", "custom", "none")
_SAFEGUARDS = ("validation", "protection", "format", "conditional format", "macro")


class Revisions(NamedTuple):
    """The contents of both files, and how their sheets and cells correspond."""

    old: Contents
    new: Contents
    new_names: Mapping[str, str]
    """For each old sheet that lives on, its new name."""
    relocation: Relocation

    def moved(self, sheet: str, layer: Layer[T]) -> Layer[T]:
        """Return an old layer at its new places."""
        return [(part, value) for area, value in layer for part in self.relocation.areas(sheet, area)]

    def inserted(self, sheet: str) -> Layer[None]:
        """Return a layer that hides the inserted cells, which have nothing to be compared with."""
        return [(area, None) for area in self.relocation.inserted(sheet)]

    def sheets(self) -> Iterator[tuple[int, int]]:
        """Yield the old and the new number of each sheet that both have."""
        numbers = {sheet.name: number for number, sheet in enumerate(self.new.sheets)}
        for number, sheet in enumerate(self.old.sheets):
            if sheet.name in self.new_names:
                yield number, numbers[self.new_names[sheet.name]]


def changed_tables(revisions: Revisions) -> Iterator[Change]:
    before, after = _tables(revisions.old, revisions.new_names), _tables(revisions.new, {})
    for key, (table, _) in (before | after).items():
        was, now = (table_facts(*side[key]) if key in side else {} for side in (before, after))
        if was:
            was[""] = revisions.relocation.address(was[""]) or f"deleted({was['']})"
        for aspect in was if was and now else [""]:
            if was.get(aspect) != now.get(aspect):
                yield Change("table", table.name + aspect, was.get(aspect), now.get(aspect))


def _tables(contents: Contents, renamed: Mapping[str, str]) -> dict[str, tuple[ExcelTable, str]]:
    return {
        table.name.upper(): (table, renamed.get(sheet.name, sheet.name))
        for sheet in contents.sheets
        for table in sheet.tables
    }


def changed_rows(revisions: Revisions) -> Iterator[Change]:
    """Yield the rows that are now hidden, filtered out or shown. SUBTOTAL and AGGREGATE tell these apart."""
    for was, now in revisions.sheets():
        old, new = revisions.old.sheets[was], revisions.new.sheets[now]
        for change in _changed_cells("rows", new.name, revisions.moved(new.name, _hidden_rows(old)), _hidden_rows(new)):
            yield change._replace(old=change.old or "shown", new=change.new or "shown")


def _hidden_rows(sheet: Sheet) -> Layer[str]:
    return [
        (Area(0, row, 1, row, LAST_COLUMN), "filtered out" if row in sheet.filtered_rows else "hidden")
        for row in sorted(sheet.hidden_rows)
    ]


def changed_links(revisions: Revisions) -> Iterator[Change]:
    """Yield the changes in which workbooks are linked, and in the values that the file keeps of them."""
    for number, (old, new) in enumerate(zip_longest(revisions.old.links, revisions.new.links, fillvalue=Link()), 1):
        if old.target != new.target:
            yield Change("link", f"[{number}]", old.target or None, new.target or None)
        before, after = ({sheet.name: _kept_values(sheet) for sheet in link.sheets} for link in (old, new))
        for name in before | after:
            yield from _changed_cells("link", f"[{number}]{name}", before.get(name, []), after.get(name, []))
    yield from changed_facts(linked_names(revisions.old), linked_names(revisions.new))


def _kept_values(sheet: Sheet) -> Layer[str]:
    columns = sheet.columns.items()
    return [(Cell(0, row, index).area, literal(value)) for index, column in columns for row, value in column.items()]


def changed_macros(revisions: Revisions) -> Iterator[Change]:
    """Each run of lines in which the VBA source differs. The compiled code beside it is not compared."""
    before, after = _macro_sources(revisions) or ({}, {})
    for name in before | after:
        old, new = before.get(name, []), after.get(name, [])
        for tag, old_start, old_stop, start, stop in SequenceMatcher(None, old, new).get_opcodes():
            if tag != "equal":
                was, now = (_lines_shown(lines) for lines in (old[old_start:old_stop], new[start:stop]))
                yield Change("VBA source", f"{name}, line {start + 1}", was, now)


def _lines_shown(lines: list[str]) -> str | None:
    return " | ".join(line if line.strip() else "(empty line)" for line in lines) or None


def _macro_sources(revisions: Revisions) -> list[dict[str, list[str]]] | None:
    """The lines of each module that has any, in both revisions. None if those of either cannot be read."""
    if not (revisions.old.has_macros or revisions.new.has_macros):
        return [{}, {}]
    from drg_excel.xlsx.reading.macros import read_macros  # only a workbook with macros pays for it

    try:
        sources = read_macros(revisions.old), read_macros(revisions.new)
    except Refusal:
        return None
    return [{module.name: module.lines for module in source.modules if module.digest} for source in sources]


def changed_safeguards(revisions: Revisions) -> list[Change]:
    """Compare validation, protection, formats, and macros without readable source. Raises Refusal."""
    old, new = Safeguards(revisions.old), Safeguards(revisions.new)
    changes = [Change("protection", "workbook", old.protection(), new.protection())]
    if _macro_sources(revisions) is None:
        changes.append(Change("macro", "VBA project", old.macro_project(), new.macro_project()))
    for was, now in revisions.sheets():
        sheet = revisions.new.sheets[now]
        before = _moved_rules(revisions, sheet.name, revisions.old.sheets[was].validations)
        changes += _changed_rules("validation", revisions, sheet.name, before, _rules(sheet.validations))
        changes += _sheet_safeguards(revisions, sheet.name, old.sheet(was), new.sheet(now))
    return sorted((one for one in changes if one.old != one.new), key=lambda one: _SAFEGUARDS.index(one.kind))


def _sheet_safeguards(revisions: Revisions, sheet: str, old: SheetSafeguards, new: SheetSafeguards) -> Iterator[Change]:
    yield Change("protection", quote_sheet(sheet), old.protection, new.protection)
    for name in old.editable_ranges | new.editable_ranges:
        place = f"{quote_sheet(sheet)}, editable range {name}"
        was = old.editable_ranges.get(name)
        moved = was and " ".join(revisions.relocation.address(word, sheet) or "deleted" for word in was.split(" "))
        yield Change("protection", place, moved, new.editable_ranges.get(name))
    styles, inserted = (revisions.moved(sheet, old.styles), new.styles), revisions.inserted(sheet)
    locks = ([*((area, _lock_in_words(style)) for area, style in side), *inserted] for side in styles)
    yield from _changed_cells("protection", sheet, *locks)
    formats = ([*((area, style.number_format) for area, style in side), *inserted] for side in styles)
    yield from _changed_cells("format", sheet, *formats)
    if old.conditional_formats is not None and new.conditional_formats is not None:
        yield from _changed_conditions(revisions, sheet, old.conditional_formats, new.conditional_formats)


def _changed_conditions(
    revisions: Revisions, sheet: str, old: list[Validation], new: list[Validation]
) -> Iterator[Change]:
    """A cell may have several conditional formats, so the cells of each are compared by themselves."""
    layers: dict[Validation, tuple[list[tuple[Area, Validation]], ...]] = defaultdict(lambda: ([], []))
    for side, layer in enumerate((_moved_rules(revisions, sheet, old), _rules(new))):
        for area, rule in layer:
            layers[rule][side].append((area, rule))
    for before, after in layers.values():
        yield from _changed_rules("conditional format", revisions, sheet, before, after)


def _lock_in_words(style: CellStyle) -> str:
    lock = "locked" if style.locked else "unlocked"
    return f"{lock}, formula hidden" if style.formula_hidden else lock


def _changed_cells(kind: str, sheet: str, old: Layer[str | None], new: Layer[str | None]) -> Iterator[Change]:
    return (Change(kind, _place(sheet, areas), *values) for values, areas in changed_areas(old, new).items())


def _changed_rules(
    kind: str, revisions: Revisions, sheet: str, old: Layer[Validation], new: Layer[Validation]
) -> Iterator[Change]:
    inserted = revisions.inserted(sheet)
    for rules, areas in changed_areas([*old, *inserted], [*new, *inserted]).items():
        yield Change(kind, _place(sheet, areas), *(rule and _in_words(rule, areas[0].first) for rule in rules))


def _moved_rules(revisions: Revisions, sheet: str, rules: Sequence[Validation]) -> Layer[Validation]:
    if not revisions.relocation.changes:
        return _rules(rules)
    return [moved for entry in _rules(rules) for moved in _relocated_rule(revisions.relocation, sheet, *entry)]


def _rules(rules: Sequence[Validation]) -> Layer[Validation]:
    """Return a sheet's rules as written for A1, so that each stays the same wherever its ranges begin."""
    layer = []
    for rule in rules:
        formulas = tuple(_moved(text, rule.areas[0].first, _A1) for text in rule.formulas)
        operator = "" if rule.kind in _WITHOUT_OPERATOR else rule.operator
        layer += [(area, rule._replace(areas=(), operator=operator, formulas=formulas)) for area in rule.areas]
    return layer


def _relocated_rule(relocation: Relocation, sheet: str, area: Area, rule: Validation) -> Layer[Validation]:
    """Move a rule to its new cells. Its formulas go as one, since each may cut the area at other places."""
    texts = [_moved(text, _A1, area.first) for text in rule.formulas]
    layer = []
    for part, found in relocation.formula(sheet, area, FormulaPrint("", f"=RULE({','.join(texts)})"), area.first):
        try:
            call = parse(found.text[1:], part.top, part.left)
        except FormulaSyntaxError:
            call = None
        formulas = [unparse(one, as_shown=True) for one in call.arguments] if isinstance(call, tree.Call) else None
        layer.append((part, rule._replace(formulas=tuple(formulas)) if formulas else rule))
    return layer


def _moved(formula: str, start: Cell, end: Cell) -> str:
    try:
        return unparse(parse(formula, start.row, start.column), end.row, end.column, as_shown=True)
    except FormulaSyntaxError:
        return formula


def _in_words(rule: Validation, cell: Cell) -> str:
    kind = "any value" if rule.kind == "none" else re.sub("([A-Z])", r" \1", f"{rule.kind} {rule.operator}").lower()
    bounds = ", ".join(map(literal, rule.choices)) or " and ".join(_moved(text, _A1, cell) for text in rule.formulas)
    parts = [f"{kind.strip()} {bounds}".strip()]
    if rule.style:
        parts.append(f"alert {rule.style}")
    if not rule.allow_blank:
        parts.append("no blank")
    parts += [
        f"{label} {literal(text)}" for label, text in (("message", rule.message), ("prompt", rule.prompt)) if text
    ]
    return "; ".join(parts)


def _place(sheet: str, areas: Sequence[Area]) -> str:
    return (
        f"{quote_sheet(sheet)}!{named_few([_spelt(area) for area in areas[:_AREAS_NAMED]], _AREAS_NAMED, len(areas))}"
    )


def _spelt(area: Area) -> str:
    if area.width == LAST_COLUMN:
        return f"{area.top}:{area.bottom}"
    return f"{column_letters(area.left)}:{column_letters(area.right)}" if area.height == LAST_ROW else area.a1
