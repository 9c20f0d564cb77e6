"""A formula as Excel's formula bar shows it, with its own spacing and spelling."""

from drg_excel.errors import Unsupported
from drg_excel.formula import tree
from drg_excel.formula.printer import unparse
from drg_excel.formula.tokens import scan


def as_in_formula_bar(
    text: str, origin: tuple[int, int], cell: tuple[int, int], decimal: str = ".", separator: str = ","
) -> str:
    """The copy in `cell` of the formula that is stored as `text` in `origin`. Both are a row and a column."""
    pieces = []
    for token, match in scan(text, *origin):
        spelling = match[0]
        if isinstance(token.value, tree.Range):
            unqualified = tree.Range(token.value.rows, token.value.columns)
            spelling = spelling.removesuffix(match["range"]) + unparse(unqualified, *cell)
        elif isinstance(token.value, tree.Name) and token.value.sheet is None:
            spelling = match["space"] + unparse(token.value, as_shown=True)
        elif token.kind == "number":
            spelling = spelling.replace(".", decimal)
        elif token[:2] == ("symbol", ","):
            spelling = spelling.replace(",", separator)
        elif token[:2] == ("symbol", "{") and separator != ",":
            raise Unsupported("FORMULATEXT cannot tell how this region's Excel shows an array constant")
        pieces.append(spelling)
    return "".join(pieces)
