"""The cells that a workbook's author has named."""

from drg_excel.addresses import Area, quote_sheet
from drg_excel.engine.evaluate.names import NamedFormula
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.errors import InputError
from drg_excel.formula import FormulaSyntaxError, tree


def full_name(model: Model, defined: NamedFormula) -> str:
    owner = defined.stored.sheet
    return ("" if owner is None else f"{quote_sheet(model.contents.sheets[owner].name)}!") + defined.stored.name


def named_areas(model: Model) -> dict[str, Area]:
    """The visible names for fixed cells, as `--set` and `--get` take them, in the order of the sheets."""
    areas = {}
    for (_, key), defined in model.names.defined.items():
        if defined.stored.hidden or key.startswith("_XL") or isinstance(defined.node, FormulaSyntaxError):
            continue
        if isinstance(defined.node, tree.Range) and not defined.node.is_fixed:
            continue
        try:
            area = locate(model, name := full_name(model, defined))
        except InputError:
            continue
        if area:
            areas[name] = area
    return dict(sorted(areas.items(), key=lambda item: item[1]))
