"""Decide whether a recorded row is borne out by the same cell calculated again."""

import math
from enum import Enum, auto

from drg_excel.addresses import Area, parse_cell
from drg_excel.engine.run.calculation import Calculation
from drg_excel.evidence.records import RecordRow, inert, value_in
from drg_excel.formula import FormulaSyntaxError, parse, unparse
from drg_excel.results.status import TOLERANCE, Verdict
from drg_excel.values import Scalar
from drg_excel.verify.compare.agreement import values_agree
from drg_excel.verify.compare.fingerprint import FIRST_RELEASES_TABLE
from drg_excel.verify.compare.oracle import NOISE_FACTOR

# The oracle's last digits differ by platform, and are all that is left where terms cancel exactly.
_ORACLE_NOISE = 1e-15
_UNCOMPARED = (Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED)
_AGREEING = (Verdict.IDENTICAL, Verdict.WITHIN, Verdict.WAIVED)
_ROUNDING = ("ROUND", "TRUNC", "MROUND", "CEILING", "ISO.CEILING", "FLOOR", "PERCENTRANK")


class RecordMatch(Enum):
    CONFIRMED = auto()
    """Up to the last bits."""
    EXPLICABLE = auto()
    """Another release or platform may well have written it; this one would not."""
    FALSE = auto()


def rounded_areas(calculation: Calculation) -> list[Area]:
    """Whatever may follow from a rounded result, which the first release's oracle kept as a decimal, not a double."""
    model, filled_by = calculation.model, calculation.sheets.filled_by
    rounding = [
        block for block in model.blocks if any(name.startswith(_ROUNDING) for name in block.formula.info.functions)
    ]
    blocks = (
        model.dependents.of([], filled_by, [*rounding, *model.dependents.with_dynamic_references]) if rounding else ()
    )
    return [area for block in blocks for area in filled_by(block)]


def match_of(
    recorded: RecordRow | None, now: RecordRow | None, *, is_rounded: bool = False, is_volatile: bool = False
) -> RecordMatch:
    """Either is None where only the other calculation has a result. The reason's wording is free to change."""
    if now and now.verdict == Verdict.DIFFERS and (recorded is None or recorded.verdict != Verdict.DIFFERS):
        return RecordMatch.FALSE  # no release or platform excuses a record that hides a difference
    if recorded is None:
        return RecordMatch.EXPLICABLE if now and now.verdict in _UNCOMPARED else RecordMatch.FALSE
    if now is None:
        return RecordMatch.FALSE if recorded.verdict in _AGREEING else RecordMatch.EXPLICABLE
    if recorded[:-1] == now[:-1]:
        return RecordMatch.CONFIRMED
    try:
        if recorded.reference != now.reference or not _same_formula(recorded, now) or not _is_consistent(recorded):
            return RecordMatch.FALSE
        ours, ours_now, exact, exact_now = map(value_in, (recorded.ours, now.ours, recorded.exact, now.exact))
    except ValueError:
        return RecordMatch.FALSE
    if _is_near(ours, ours_now) and _is_near(exact, exact_now) and _class_of(recorded) == _class_of(now):
        return RecordMatch.CONFIRMED
    if recorded.verdict == Verdict.TAKEN_AS_SAVED and not is_volatile:
        return RecordMatch.FALSE  # that verdict may pass, and only a volatile or linked formula can have it
    if recorded.verdict in _UNCOMPARED:  # the record claims nothing, and a later release may calculate more
        return RecordMatch.EXPLICABLE
    if now.verdict in _UNCOMPARED:  # a later release may tie a difference to what it cannot calculate
        return RecordMatch.EXPLICABLE if recorded.verdict == Verdict.DIFFERS else RecordMatch.FALSE
    was_mended = recorded.verdict == Verdict.DIFFERS and now.verdict in _AGREEING
    is_waived = recorded.verdict in _AGREEING and now.verdict in _AGREEING
    noise = _distance(ours_now, exact_now) * NOISE_FACTOR
    ours_holds = was_mended or is_waived or _is_near(ours, ours_now, noise)
    is_exact_free = exact is None or was_mended or is_rounded
    exact_holds = is_exact_free or _is_near(exact, exact_now, _ORACLE_NOISE * _distance(ours, exact))
    is_kept = recorded.verdict != Verdict.WAIVED or now.verdict in _AGREEING
    return RecordMatch.EXPLICABLE if ours_holds and exact_holds and is_kept else RecordMatch.FALSE


def _class_of(row: RecordRow) -> str:
    return Verdict.WITHIN if row.verdict == Verdict.IDENTICAL else row.verdict


def _distance(first: Scalar, second: Scalar) -> float:
    return abs(first - second) if isinstance(first, float) and isinstance(second, float) else 0.0


def _is_near(recorded: Scalar, now: Scalar, allowance: float = 0.0) -> bool:
    if isinstance(recorded, float) and isinstance(now, float):
        return abs(recorded - now) <= max(TOLERANCE * abs(now), allowance)
    return type(recorded) is type(now) and recorded == now


def _is_consistent(row: RecordRow) -> bool:
    """True if its verdict and relative error follow from its own values. Raises ValueError."""
    verdict, ours, reference = Verdict(row.verdict), value_in(row.ours), value_in(row.reference)
    if verdict in _UNCOMPARED:
        return not row.relative_error
    if not (isinstance(ours, float) and isinstance(reference, float)):
        expected = Verdict.IDENTICAL if row.ours == row.reference else Verdict.DIFFERS
        return verdict is expected and not row.relative_error
    gap = abs(ours - reference)
    error = gap / abs(reference) if reference else math.inf if gap else 0.0
    if float(row.relative_error) != error or (verdict is Verdict.IDENTICAL) != (gap == 0):
        return False
    return verdict is not Verdict.WITHIN or values_agree(ours, reference)


def _same_formula(recorded: RecordRow, now: RecordRow) -> bool:
    """A later release may spell the same formula otherwise."""
    if recorded.formula == now.formula:
        return True
    if recorded.formula == inert(FIRST_RELEASES_TABLE):
        return now.formula.startswith(inert("=TABLE("))
    row, column = parse_cell(now.cell) or (1, 1)
    try:
        spellings = {unparse(parse(one.formula[2:], row, column), as_shown=True).upper() for one in (recorded, now)}
    except FormulaSyntaxError:
        return False
    return len(spellings) == 1
