"""Compare the values that a file keeps of its linked workbooks with those workbooks' own.

A file's path is never followed: a linked workbook is looked for by name, in the listing of the file's own folder.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, quote_sheet
from drg_excel.engine.grids import Places, marked
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.errors import InputError
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.notices import Notice, notice
from drg_excel.verify.compare.agreement import agreement
from drg_excel.wording import shortened, shown
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import Contents, Sheet

_LONGEST_VALUE = 40


class _Use(NamedTuple):
    """What formulas read of one linked workbook."""

    areas: set[Area]
    names: dict[str, str]
    """What each of its names stood for, by the name in upper case."""


def linked_files(model: Model) -> list[Path]:
    """Return the linked workbooks that lie beside this one."""
    return [path for name in _uses(model, model.volatile_blocks) if (path := _beside(model.contents.path, name))]


def link_notices(model: Model, blocks: Iterable[Block]) -> Iterator[Notice]:
    """Yield a stop for each stale link of these formulas, and a note for each that cannot be compared."""
    for name, use in _uses(model, blocks).items():
        unread = f"the values kept of {name} were not compared with its own"
        if (path := _beside(model.contents.path, name)) is None:
            yield notice("link-unread", f"{unread}: it is not in the same folder.")
            continue
        try:
            fault = next(_differences(model.contents, read_workbook(path), use), None)
        except InputError as problem:
            yield notice("link-unread", f"{unread}: {str(problem).removeprefix(f'{path}: ')}")
            continue
        if fault:
            yield notice("stale-link", f"the link to {name} is stale: {fault}. Update the link in Excel, and save.")


def _uses(model: Model, blocks: Iterable[Block]) -> dict[str, _Use]:
    """By the linked file's name."""
    uses: dict[str, _Use] = defaultdict(lambda: _Use(set(), {}))
    for block in (block for block in blocks if block.formula.shape.info.external):
        roots = [block.formula.node, *(defined.node for defined in block.formula.info.names)]
        for node in (node for root in roots if not isinstance(root, FormulaSyntaxError) for node in tree.walk(root)):
            if isinstance(node, tree.Range | tree.TableRange | tree.Name) and model.names.lies_in_another_file(node):
                use = uses[model.names.other_file(node.sheet or "")]
                if kept := model.names.kept_range(node):
                    use.areas.update(model.inspector.swept([kept], block.area))
                    if isinstance(node, tree.Name):
                        use.names[node.key] = _plain(f"{_own_name(kept.sheet or '')}!{kept.at(0, 1, 1).a1}")
    return dict(sorted(uses.items()))


def _beside(book: Path, name: str) -> Path | None:
    """Case does not count, as on Windows."""

    def folded(text: str) -> str:
        return unicodedata.normalize("NFC", text).casefold()

    with suppress(OSError):
        alike = [path for path in book.parent.iterdir() if folded(path.name) == folded(name) != folded(book.name)]
        return min(filter(Path.is_file, alike), key=lambda path: (path.name != name, path), default=None)
    return None


def _differences(contents: Contents, source: Contents, use: _Use) -> Iterator[str]:
    """Raises InputError if the source holds no value to compare with."""
    for name, cells in use.names.items():
        if cells not in (_plain(defined.text) for defined in source.names if defined.name.upper() == name):
            yield f"its name {name} no longer stands for {cells}"
    sheets = {sheet.name.upper(): sheet for sheet in source.sheets}
    unsaved = False
    for number in sorted({area.sheet for area in use.areas}):
        kept = contents.readable_sheets[number]
        if (own := sheets.get(_own_name(kept.name).upper())) is None:
            yield f"it has no sheet {quote_sheet(_own_name(kept.name))}"
            continue
        grids = [{(number, index): column for index, column in sheet.columns.items()} for sheet in (kept, own)]
        formulas = marked(run.area._replace(sheet=number) for run in own.formulas)
        places = Places(*grids, formulas)
        old, new = map(places.values, grids)
        is_read, is_unsaved = places.inside(use.areas), places.values(formulas).filled & ~new.filled
        unsaved |= bool((is_read & is_unsaved).any())
        for position in places.in_reading_order(is_read & ~is_unsaved & ~agreement(old, new).agrees):
            if {old.at(position), new.at(position)} != {None, ""}:
                was, now = (shortened(shown(side.at(position)), _LONGEST_VALUE) for side in (old, new))
                yield f"its {_address(own, places.cell(position))} holds {now}, and this workbook keeps {was}"
    if unsaved:
        raise InputError("its formulas have no saved results.")


def _address(sheet: Sheet, cell: Cell) -> str:
    return f"{quote_sheet(sheet.name)}!{cell.a1}"


def _own_name(linked_sheet: str) -> str:
    return linked_sheet.partition("]")[2]


def _plain(reference: str) -> str:
    return reference.removeprefix("=").replace("$", "").replace("'", "").upper()
