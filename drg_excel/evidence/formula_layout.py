"""Set a long formula out on several lines, so that a reader can follow it."""

import re

from drg_excel.formula import FormulaSyntaxError, parse, tree, unparse

_WIDTH, _INDENT = 88, "  "
_DEEPEST = 20
_ARITHMETIC = ("+", "-", "*", "/", "&")
_QUOTED_OR_COMMA = re.compile(r"""("[^"]*"|'[^']*'|\[[^\]]*\])|,""")


def laid_out(formula: str) -> str:
    """Only spaces and line breaks are added, and only where Excel ignores them."""
    try:
        return "=" + _lines(parse(formula.removeprefix("=")), 0, 1)
    except FormulaSyntaxError:
        return formula


def _flat(node: tree.Node) -> str:
    return _QUOTED_OR_COMMA.sub(lambda found: found[1] or ", ", unparse(node, as_shown=True))


def _lines(node: tree.Node, depth: int, used: int) -> str:
    """`used` is how much of the first line is already taken."""
    flat = _flat(node)
    if used + len(flat) <= _WIDTH or depth > _DEEPEST:
        return flat
    margin = _INDENT * (depth + 1)
    if isinstance(node, tree.Binary) and node.operator in _ARITHMETIC:
        right = _lines(node.right, depth + 1, len(margin) + 1)
        return f"{_lines(node.left, depth + 1, used)}\n{margin}{node.operator}{right}"
    if not isinstance(node, tree.Call) or not node.arguments:
        return flat
    name = _flat(node.callee)
    *leading, last = node.arguments
    opening, entries = "", [("", argument) for argument in node.arguments]
    if name.upper() == "LAMBDA":
        opening, entries = " ".join(f"{_flat(parameter)}," for parameter in leading), [("", last)]
    elif name.upper() == "LET" and len(leading) % 2 == 0:
        pairs = zip(leading[::2], leading[1::2], strict=True)
        entries = [*((f"{_flat(variable)}, ", value) for variable, value in pairs), ("", last)]
    body = ",\n".join(margin + label + _lines(part, depth + 1, len(margin + label)) for label, part in entries)
    return f"{name}({opening}\n{body})"
