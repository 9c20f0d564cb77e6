"""Functions that the user supplies as LAMBDAs, in place of macros and add-ins."""

import re
from collections.abc import Iterator, Sequence

from drg_excel.addresses import parse_cell
from drg_excel.engine.evaluate.compiler import FORMS, callee_of
from drg_excel.engine.evaluate.names import NamedFormula, Names
from drg_excel.engine.model.blocks import Block
from drg_excel.errors import InputError
from drg_excel.formula import FormulaSyntaxError, tree, unparse
from drg_excel.formula.definitions import Definition, DefinitionFile
from drg_excel.formula.tokens import scan
from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.xlsx.contents import DefinedName


def supplied_formulas(file: DefinitionFile, names: Names) -> dict[str, NamedFormula]:
    """By name in upper case. Raises InputError, as nothing that the workbook calculates itself may be replaced."""
    supplied: dict[str, NamedFormula] = {}
    for definition in file.definitions():
        formula = NamedFormula(
            DefinedName(definition.name, _with_fixed_references(definition.stored), comment=definition.comment)
        )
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
    if parse_cell(key):
        yield "is the address of a cell. Give it another name"
    if (key in FUNCTIONS or key in FORMS) and callee_of(tree.Name(key), names, None):  # unless a macro hides it
        yield "is one of Excel's own functions"
    if names.has_table(key) or any(key == other for _, other in names.defined):
        yield "is a name of the workbook already"
    if isinstance(formula.node, FormulaSyntaxError):
        yield f"cannot be read: {formula.node}"
        return
    for node in tree.walk(formula.node):
        if isinstance(node, tree.Call) and isinstance(node.callee, tree.Name):
            variables = {"LAMBDA": node.arguments[:-1], "LET": node.arguments[:-1:2]}.get(node.callee.function, ())
            for cell in (one for one in variables if isinstance(one, tree.Range)):
                yield f"has a variable {unparse(cell).replace('$', '')}, which is the address of a cell. Rename it"


def refuse_unplaced_references(file: DefinitionFile, names: Names, blocks: Sequence[Block]) -> None:
    """Raise InputError for a reference that has no sheet and is reached from several, so that it names no one cell."""
    for formula in names.supplied.values():
        nodes = () if isinstance(formula.node, FormulaSyntaxError) else tree.walk(formula.node)
        if unplaced := [node for node in nodes if isinstance(node, tree.Range) and node.sheet is None]:
            sheets = {block.area.sheet for block in blocks if formula in block.formula.shape.info.names}
            if len(sheets) > 1:
                raise InputError(
                    f"{file.name}: {formula.stored.name} is used on several sheets, so its {unparse(unplaced[0])}"
                    " could be on any of them. Write the sheet's name before it."
                )


def _with_fixed_references(formula: str) -> str:
    """Put a $ wherever one is missing. Without it, a name's reference would move with the cell that calls it."""
    try:
        spans = [match.span("range") for token, match in scan(formula, 1, 1) if isinstance(token.value, tree.Range)]
    except FormulaSyntaxError:
        return formula
    for start, end in reversed(spans):
        formula = formula[:start] + re.sub(r"\$?([A-Za-z]+|[0-9]+)", r"$\1", formula[start:end]) + formula[end:]
    return formula
