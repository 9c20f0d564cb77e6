"""Against our own oracle, lost digits are a finding. They are a failure only where they turn a decision."""

from collections.abc import Iterator

from drg_excel.addresses import Cell
from drg_excel.engine.model.blocks import Block
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.results.cells import LOSES_DIGITS
from drg_excel.results.comparison import ReferenceSource
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.results.status import Verdict
from drg_excel.verify.compare.agreement import values_agree
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.oracle import LARGEST_INACCURACY, largest_read
from drg_excel.wording import shown

_COMPARISONS = {"=", "<>", "<", "<=", ">", ">="}
# Parts of the names of the functions whose result jumps: IFS and COUNTIF, MROUND, XLOOKUP and so on.
_JUMPING = ("IF", "ROUND", "LOOKUP", "MATCH", "CHOOSE", "SWITCH", "CEILING", "FLOOR", "TRUNC", "RANK", "STEP", "FILTER")
_ALSO_JUMPING = {"INT", "MOD", "SIGN", "QUOTIENT", "EVEN", "ODD", "DELTA", "INDEX", "FREQUENCY", "TEXT", "FIXED"}
# Rounding leaves no more than this share of the terms that cancel, and no number with so few digits.
_TRACE, _ROUND_DIGITS = 1e-11, 11


def waive_lost_digits(comparison: Comparison) -> list[Finding]:
    """Accept the numbers that differ from the oracle's by rounding alone. Returns a finding for each formula."""
    findings: dict[Block, Finding] = {}
    for cell, block, ours, exact in list(lost_digits(comparison)):
        comparison.waive(cell, f"{LOSES_DIGITS} in this number, which is a finding")
        detail = f"it gives {shown(ours)}, and the exact value is {shown(exact)}"
        findings.setdefault(block, Finding(FindingKind.LOST_DIGITS, comparison.model.contents.address(cell), detail))
    return list(findings.values())


def lost_digits(comparison: Comparison) -> Iterator[tuple[Cell, Block, float, float]]:
    """Yield each such cell with its formula, our value and the exact one."""
    if comparison.reference.origin.source is not ReferenceSource.ORACLE:
        return
    judged, ruling = comparison.judged, comparison.ruling
    for cell, position in judged.positions(judged.having(Verdict.DIFFERS)).items():
        anchor, ours, exact = judged.anchor(cell), judged.ours.at(position), judged.theirs.at(position)
        block = comparison.model.index.at(anchor)
        if not (ruling and block and isinstance(ours, float) and isinstance(exact, float)):
            continue
        if judged.reasons[position] or not values_agree(ruling.exact.at(position), exact):
            continue  # it is outside a waiver's bound, or the workbook has changed
        allowance = max(LARGEST_INACCURACY * abs(exact), _TRACE * largest_read(comparison.calculation, anchor))
        is_round = all(float(f"{number:.{_ROUND_DIGITS}g}") == number for number in (ours, exact))
        if not _may_jump(block) or (abs(ours - exact) <= allowance and not is_round):
            yield cell, block, ours, exact


def _may_jump(block: Block) -> bool:
    info = block.formula.info
    if info.functions & _ALSO_JUMPING or any(part in name for name in info.functions for part in _JUMPING):
        return True
    roots = [block.formula.node, *(defined.node for defined in info.names)]
    nodes = (node for root in roots if not isinstance(root, FormulaSyntaxError) for node in tree.walk(root))
    return any(isinstance(node, tree.Binary) and node.operator in _COMPARISONS for node in nodes)
