"""Whether a filled-in copy is still its template. Nothing is calculated. Only the template says what is an input."""

from collections.abc import Iterable, Iterator

from drg_excel.addresses import Area
from drg_excel.analysis.diff.difference import RevisionPair
from drg_excel.analysis.diff.layers import changed_areas
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.errors import InputError, Refusal
from drg_excel.inputs.binding.input_cells import validated_areas
from drg_excel.results.difference import Difference
from drg_excel.results.status import Status, Stops
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.xlsx.reading.safeguards import Safeguards

_WHAT_IS_AN_INPUT = (
    "A template's inputs are its unlocked and validated cells, and those that are declared with --input."
)


def template_inputs(model: Model, declared: Iterable[str]) -> list[Area]:
    """Return the cells that may be filled in. A name alone makes none an input, since limits and factors have names."""
    areas = []
    for name in declared:
        if (area := locate(model, name)) is None:
            raise InputError(f"{model.contents.path}: {name} stands for no fixed cells, so it cannot be an input.")
        areas.append(area)
    try:
        return [*areas, *_marked(model)]
    except Refusal:  # the comparison of the safeguards tells of the damage
        return areas + validated_areas(model.contents)


def _marked(model: Model) -> Iterator[Area]:
    safeguards = Safeguards(model.contents)
    for number, sheet in enumerate(model.contents.sheets):
        guards = safeguards.sheet(number)
        unlocked = changed_areas([], [(area, None if style.locked else True) for area, style in guards.styles])
        yield from (area._replace(sheet=number) for area in unlocked.get((None, True), ()))
        if not guards.protection:  # else nobody may type into a locked cell, whatever its rule
            yield from (area for rule in sheet.validations for area in rule.areas)


def difference_from_template(
    template: Verifier, copy: Verifier, names: tuple[str, str], inputs: list[Area]
) -> Difference:
    pair = RevisionPair(template, copy)

    def compared() -> Difference:
        changes, (safeguards, notices) = pair.changes(pair.was.areas(inputs)), pair.safeguards()
        stops = Stops.among(notices, template.options)
        has_constants = any(one.kind in ("input", "label") for one in changes)
        return Difference(
            status=Status.DIFFERENT if changes else stops.status,
            old=names[0],
            new=names[1],
            changes=[one._replace(kind="constant") if one.kind == "input" else one for one in changes],
            safeguards=safeguards,
            is_template=True,
            notes=[*pair.notes(), _WHAT_IS_AN_INPUT] if has_constants else pair.notes(),
            notices=notices,
            stops=stops,
        )

    # The verdict goes by address, since other readings can look like moved rows. Lining up only shortens the report.
    found = compared()
    if found.changes:
        pair.line_up()
        if pair.relocation.changes:
            return min(found, compared(), key=lambda one: len(one.changes) + len(one.safeguards))
    return found
