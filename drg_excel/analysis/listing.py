"""All that is typed in a workbook, as lines that stay the same however and whenever its file is saved."""

from collections.abc import Iterator

from drg_excel.addresses import Area, quote_sheet
from drg_excel.engine.grids import Places, saved_grid
from drg_excel.engine.model import Model
from drg_excel.formula.printer import literal
from drg_excel.verify.compare.fingerprint import Fingerprint, FormulaPrint, text_for


def listing(model: Model, fingerprint: Fingerprint) -> Iterator[str]:
    contents, saved = model.contents, saved_grid(model.contents)
    yield from (f"sheet {quote_sheet(sheet.name)}, {sheet.state}" for sheet in contents.sheets)
    yield from (f"{kind} {place}: {text}" for (kind, place), text in (fingerprint.facts or {}).items())
    yield from (f"name {name} {found.text}" for name, found in fingerprint.names.items())
    places = Places(saved)
    values, is_constant = places.values(saved), ~places.inside(block.footprint for block in model.blocks)
    texts = {places.cell(at).area: literal(values.at(at)) for at in places.in_reading_order(is_constant)}
    for area, found in _filled_down(model, fingerprint):
        texts[area] = f"{found.text} ({found.kind})" if found.kind else found.text
    yield from (f"{contents.address(area)} {texts[area]}" for area in sorted(texts))


def _filled_down(model: Model, fingerprint: Fingerprint) -> list[tuple[Area, FormulaPrint]]:
    """Join the copies of a formula in each column, since files cut them into rectangles as they like."""
    numbers = {sheet.name: number for number, sheet in enumerate(model.contents.sheets)}
    parts = sorted(
        (numbers[sheet], column, area, found)
        for (sheet, area), found in fingerprint.formulas.items()
        for column in area.columns
    )
    runs: list[tuple[Area, FormulaPrint]] = []
    for sheet, column, whole, found in parts:
        area = Area(sheet, whole.top, column, whole.bottom, column)
        above, same = runs[-1] if runs else (area, found)
        is_below = (above.sheet, above.left, above.bottom + 1) == (sheet, column, area.top)
        if is_below and (same.digest, same.kind) == (found.digest, found.kind):
            runs[-1] = above.span(area), same
        else:
            runs.append((area, found._replace(text=text_for(area.first._replace(sheet=0), found, whole.first))))
    return runs
