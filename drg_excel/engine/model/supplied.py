"""Functions that the user supplies as LAMBDAs, in place of macros and add-ins."""

from collections.abc import Iterator

from drg_excel.engine.evaluate.compiler import FORMS
from drg_excel.engine.evaluate.names import NamedFormula, Names
from drg_excel.errors import InputError
from drg_excel.formula import FormulaSyntaxError
from drg_excel.formula.definitions import Definition, DefinitionFile
from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.xlsx.contents import DefinedName


def supplied_formulas(file: DefinitionFile, names: Names) -> dict[str, NamedFormula]:
    """By name in upper case. Raises InputError, as nothing that the workbook calculates itself may be replaced."""
    supplied: dict[str, NamedFormula] = {}
    for definition in file.definitions():
        formula = NamedFormula(DefinedName(definition.name, definition.stored, comment=definition.comment))
        for fault in _faults(definition, formula, names, supplied):
            raise InputError(f"{file.name}, line {definition.line}: {definition.name} {fault}.")
        supplied[definition.name.upper()] = formula
    if not supplied:
        raise InputError(f"{file.name}: it defines nothing. Write, for example: HALF = LAMBDA(x, x / 2)")
    return supplied


def _faults(
    definition: Definition, formula: NamedFormula, names: Names, supplied: dict[str, NamedFormula]
) -> Iterator[str]:
    key = definition.name.upper()
    if key in supplied:
        yield "is defined twice"
    if key in FUNCTIONS or key in FORMS:
        yield "is one of Excel's own functions"
    if names.has_table(key) or any(key == other for _, other in names.defined):
        yield "is a name of the workbook already"
    if isinstance(formula.node, FormulaSyntaxError):
        yield f"cannot be read: {formula.node}"
