"""Which inputs of some results nobody has given, so that the workbook's own values, often an example's, reach them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from drg_excel import cells
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.engine.model import Model
from drg_excel.engine.model.planning import plan_for
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.named import named_areas
from drg_excel.inputs.binding.rules import shown
from drg_excel.notices import Notice, notice
from drg_excel.wording import named_few

# So many are listed, with their values. Beyond that only defined names are, which a form has some dozens of.
_FEW, _MOST_NAMES = 12, 60

_Masks: TypeAlias = list[dict[int, NDArray[np.bool_]]]
"""By sheet, then column, then row."""


def kept_inputs(
    binder: Binder, results: Sequence[Area], names: Iterable[str], headings: Iterable[Area] = ()
) -> list[Notice]:
    """A notice of the inputs that are not among the `names`.

    Any constant is an input, unless the author has marked some.
    """
    model, read = binder.model, read_for(binder.model, results)
    given = [binder.field(name).area for name in names]
    kept = _constants_in(model, read)
    _keep(kept, [*given, *headings], inside=False)
    if binder.marks:
        _keep(kept, binder.marks, inside=True)
    named = _take_named(binder, kept, read, given)
    unnamed = _rectangles(kept)
    inputs = [*named, *((model.contents.address(area), area) for area in unnamed[:_FEW])]
    if not (count := len(named) + len(unnamed)):
        return []
    texts = [name + _value(model, area) if count <= _FEW else name for name, area in inputs]
    listed = named_few(texts, min(max(len(named), _FEW), _MOST_NAMES), count)
    return [notice("inputs-kept", f"these inputs are not given, and keep the workbook's values: {listed}.")]


def _take_named(binder: Binder, kept: _Masks, read: set[Area], given: list[Area]) -> list[tuple[str, Area]]:
    """The fewest names for the kept cells, which are cleared; and those of empty cells that are read."""
    model, marks, named = binder.model, binder.marks, dict[str, Area]()
    for name, area in sorted(named_areas(model).items(), key=lambda item: (item[1].size > 1, -item[1].size)):
        if any(map(area.overlap, given)) or next(model.index.within(area), None):
            continue
        is_empty = area.size == 1 and model.contents.saved(area.first) is None
        if is_empty and any(map(area.overlap, read)) and any(map(area.overlap, marks or [area])):
            named[name] = area
        for part in _parts(kept, [area]):
            if part.any():
                named[name], part[:] = area, False
    in_use = {area.sheet for area in given}  # the inputs beside the user's own matter most
    return sorted(named.items(), key=lambda item: (item[1].sheet not in in_use, item[1]))


def _value(model: Model, area: Area) -> str:
    value = model.contents.saved(area.first)
    return "" if area.size > 1 else " (empty)" if value is None else f" ({shown(value)})"


def read_for(model: Model, results: Sequence[Area]) -> set[Area]:
    """All that the results' formulas and their precedents may read."""
    plan = plan_for(model, results, ())
    read = {area for block, part in plan.items() for area in block.reads(part)}
    if any(block.formula.info.has_dynamic_references for block in plan):  # OFFSET and INDIRECT may read anything
        read |= {Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN) for sheet in range(len(model.contents.sheets))}
    return read


def _constants_in(model: Model, areas: set[Area]) -> _Masks:
    """Text in a whole column, such as A:A, is taken for a heading."""
    words, others = _of_kinds(model, [cells.TEXT]), _of_kinds(model, [cells.NUMBER, cells.TRUE, cells.FALSE])
    _keep(words, [area for area in areas if area.height < LAST_ROW], inside=True)
    _keep(others, areas, inside=True)
    masks = [{at: mask | more[at] for at, mask in sheet.items()} for sheet, more in zip(words, others, strict=True)]
    _keep(masks, [block.footprint for block in model.blocks], inside=False)
    return masks


def _of_kinds(model: Model, kinds: list[int]) -> _Masks:
    sheets = model.contents.sheets
    return [{at: np.isin(column.kind_array, kinds) for at, column in sheet.columns.items()} for sheet in sheets]


def _parts(masks: _Masks, areas: Iterable[Area]) -> Iterator[NDArray[np.bool_]]:
    """Views of the masks, a column at a time."""
    for area in areas:
        sheet = masks[area.sheet]
        for column in area.columns if area.width <= len(sheet) else sheet:
            if column in sheet and area.left <= column <= area.right:
                yield sheet[column][area.top : area.bottom + 1]


def _keep(masks: _Masks, areas: Iterable[Area], *, inside: bool) -> None:
    """Clear what lies outside the areas, or else what lies inside."""
    wanted = [{column: np.full(len(mask), not inside) for column, mask in sheet.items()} for sheet in masks]
    for part in _parts(wanted, areas):
        part[:] = inside
    for sheet, filters in zip(masks, wanted, strict=True):
        for column, mask in sheet.items():
            mask &= filters[column]


def _rectangles(masks: _Masks) -> list[Area]:
    """Runs down a column, joined with their like on the right."""
    by_last_run: dict[Area, Area] = {}
    for sheet, columns in enumerate(masks):
        for column in sorted(columns):
            edges = np.flatnonzero(np.diff(columns[column], append=False)).tolist()
            for above, bottom in zip(edges[::2], edges[1::2], strict=True):
                run = Area(sheet, above + 1, column, bottom, column)
                by_last_run[run] = run.span(by_last_run.pop(run._replace(left=column - 1, right=column - 1), run))
    return sorted(by_last_run.values())
