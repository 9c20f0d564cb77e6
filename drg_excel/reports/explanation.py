"""An explanation as lines of text."""

from collections.abc import Iterator

from drg_excel.results.cells import DIGITS_OF_A_DOUBLE
from drg_excel.results.explanation import Explanation, ExplanationNode
from drg_excel.wording import shortened, shown

_LONGEST_LABEL, _LONGEST_FORMULA = 60, 100


def explanation_lines(explanation: Explanation) -> Iterator[str]:
    cell = explanation.cell
    yield _title(cell)
    yield from (f"  {label:<8} {text}" for label, text in _facts(explanation))
    home = cell.label.rpartition("!")[0] + "!"
    if cell.children:
        yield from ("", "Precedents" if cell.formula else "Cells", *_branches(cell, "", home))
    if explanation.steps:
        yield from ("", "Steps", *(list(_branches(explanation.steps, "", home)) or ["  The formula is a single step."]))


def _facts(explanation: Explanation) -> Iterator[tuple[str, str]]:
    cell = explanation.cell
    if cell.formula:
        yield "formula", cell.formula
    if cell.has_value:
        yield "ours" if cell.formula else "value", shown(cell.ours)
    if cell.formula and cell.has_value:
        yield "exact", "none" if cell.exact is None else f"{shown(cell.exact)}  ({explanation.digits} digits, rounded)"
    if explanation.saved is not None:
        yield "saved", f"{shown(explanation.saved)}  (by {explanation.saved_by})"
    if cell.formula and cell.digits_lost is not None:
        yield "lost", f"{cell.digits_lost:.1f} of {DIGITS_OF_A_DOUBLE} digits"
    if cell.note:
        yield "note", cell.note


def _branches(parent: ExplanationNode, indent: str, home: str) -> Iterator[str]:
    """Drawn in ASCII, which every console has. Addresses on the `home` sheet are given without it."""
    for node in parent.children:
        is_last = node is parent.children[-1] and not parent.left_out
        yield f"{indent}{'`' if is_last else '|'}- {_line(node, home)}"
        inner = indent + ("   " if is_last else "|  ")
        if node.formula:
            yield f"{inner}{'|' if node.children else ' '}  {shortened(node.formula, _LONGEST_FORMULA)}"
        if node.children:
            yield from _branches(node, inner, home)
    if parent.left_out:
        yield f"{indent}`- and {parent.left_out:,} more"


def _line(node: ExplanationNode, home: str) -> str:
    parts = [_title(node, home) + (f" = {shown(node.ours)}" if node.has_value else "")]
    if node.exact is not None and (type(node.exact), node.exact) != (type(node.ours), node.ours):
        lost = f", {node.digits_lost:.1f} digits lost" if (node.digits_lost or 0) >= 1 else ""
        parts.append(f"exact {shown(node.exact)}{lost}")
    notes = [node.note] if node.note else []
    notes += [f"{node.left_out:,} deeper"] if node.left_out and not node.children else []
    return "   ".join([*parts, *(f"({note})" for note in notes)])


def _title(node: ExplanationNode, home: str = "") -> str:
    label = node.label.removeprefix(home)
    return f"{node.name} ({label})" if node.name else shortened(label, _LONGEST_LABEL)
