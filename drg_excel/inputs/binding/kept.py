"""Which inputs of some results nobody has given, so that the workbook's own values, often an example's, reach them."""

from collections.abc import Iterable, Sequence

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.engine.grids import Mask, Places
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.engine.model.planning import plan_for
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.input_cells import EXAMPLE_MARK, InputCells, is_free_of_formulas
from drg_excel.inputs.binding.named import named_areas
from drg_excel.inputs.binding.rules import described
from drg_excel.notices import Notice, notice
from drg_excel.wording import named_few

# So many are listed, with their values. Beyond that only defined names are, which a form has some dozens of.
_FEW, _MOST_NAMES = 12, 60


def kept_inputs(
    binder: Binder, results: Sequence[Area], names: Iterable[str], headings: Iterable[Area] = ()
) -> list[Notice]:
    """A notice of the inputs that are not among the `names`.

    Any constant is an input, unless the author has marked some.
    """
    model, read = binder.model, areas_read_for(binder.model, results)
    given = [binder.field(name).area for name in names]
    found = InputCells(model)
    kept = found.read_from(read, binder.marks) & ~found.places.inside([*given, *headings])
    named = _take_named(binder, found.places, kept, read, given)
    if len(named) > _FEW:  # in a large form, the empty ones would hide those that matter
        named = [(name, area) for name, area in named if area.size > 1 or model.contents.saved(area.first) is not None]
    unnamed = _rectangles(found.places.runs(kept))
    inputs = [*named, *((model.contents.address(area), area) for area in unnamed[:_FEW])]
    if not (count := len(named) + len(unnamed)):
        return []
    texts = [name + _value(model, area) if count <= _FEW else name for name, area in inputs]
    listed = named_few(texts, min(max(len(named), _FEW), _MOST_NAMES), count)
    return [notice("inputs-kept", f"these inputs are not given, and keep the workbook's values: {listed}.")]


def holds_a_sample_job(binder: Binder) -> bool:
    """True if the workbook's example is a job with a name, such as a sample or a customer, and so nobody else's.

    An example of numbers alone is a calculator's starting point, from which a change asks "what if?".
    """
    area = locate(binder.model, EXAMPLE_MARK) if binder.holds_an_example else None
    read = [one for one in binder.model.precedents(area.first) if one.size == 1] if area else []
    saved = binder.model.contents.saved
    return any(type(saved(one.first)) is str and is_free_of_formulas(binder.model, one) for one in read)


def _take_named(
    binder: Binder, places: Places, kept: Mask, read: set[Area], given: list[Area]
) -> list[tuple[str, Area]]:
    """The fewest names for the kept cells, which are cleared; and those of empty cells that are read."""
    model, marks, named = binder.model, binder.marks, dict[str, Area]()
    for name, area in sorted(named_areas(model).items(), key=lambda item: (item[1].size > 1, -item[1].size)):
        if any(map(area.overlap, given)) or not is_free_of_formulas(model, area):
            continue
        is_empty = area.size == 1 and model.contents.saved(area.first) is None
        if is_empty and any(map(area.overlap, read)) and any(map(area.overlap, marks or [area])):
            named[name] = area
        for run in places.runs_in(area):
            if kept[run].any():
                named[name], kept[run] = area, False
    in_use = {area.sheet for area in given}  # the inputs beside the user's own matter most
    return sorted(named.items(), key=lambda item: (item[1].sheet not in in_use, item[1]))


def _value(model: Model, area: Area) -> str:
    value = model.contents.saved(area.first)
    return "" if area.size > 1 else " (empty)" if value is None else f" ({described(value)})"


def areas_read_for(model: Model, results: Sequence[Area]) -> set[Area]:
    """All that the results' formulas and their precedents may read."""
    plan = plan_for(model, results, ())
    read = {area for block, part in plan.items() for area in block.reads(part)}
    if any(block.formula.info.has_dynamic_references for block in plan):  # OFFSET and INDIRECT may read anything
        read |= {Area(sheet, 1, 1, LAST_ROW, LAST_COLUMN) for sheet in range(len(model.contents.sheets))}
    return read


def _rectangles(runs: list[Area]) -> list[Area]:
    """Join runs down a column with their like on the right."""
    by_last_run: dict[Area, Area] = {}
    for run in runs:
        by_last_run[run] = run.span(by_last_run.pop(run._replace(left=run.left - 1, right=run.left - 1), run))
    return sorted(by_last_run.values())
