"""Sum a comparison up as a result that holds none of its arrays."""

from collections.abc import Iterable
from itertools import islice

from drg_excel.inputs.overview import supplied_functions
from drg_excel.results.cells import CellRecord, Off
from drg_excel.results.comparison import NOT_COMPARED, ComparisonResult, OracleResult, SecondOpinion, SheetResult
from drg_excel.results.status import Verdict
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.folding import folded_causes

_DIFFERENCES_OF_A_SHEET = 50


def summarise(comparison: Comparison, scenario: str, listed: int) -> ComparisonResult:
    """`listed` is the most entries in a list of cells."""

    def first(records: Iterable[CellRecord]) -> list[CellRecord]:
        return list(islice(records, listed))

    reference, define = comparison.reference, comparison.model.define
    oracle = second_opinion = None
    if ruling := comparison.ruling:
        off: dict[Off, list[CellRecord]] = {
            who: first(comparison.records_where(ruling.having(who))) for who in Off if who is not Off.NEITHER
        }
        oracle = OracleResult(
            ruling.digits or 0, ruling.counts, ruling.undecided, off, comparison.losing_most_digits(listed)
        )
    if opinion := comparison.opinion:
        second_opinion = SecondOpinion(opinion.counts, first(comparison.records_where(opinion.dissenting)))
    return ComparisonResult(
        status=comparison.status,
        scenario=scenario,
        origin=reference.origin,
        golden=reference.files[0] if reference.files else None,
        inputs=reference.inputs,
        definitions=define.name if define else None,
        supplied=supplied_functions(comparison.model),
        macros=comparison.model.macros,
        sheets={name: _sheet(comparison, name) for name in comparison.counts_by_sheet},
        changes=None if reference.fingerprint is None else comparison.changes,
        has_changed=comparison.has_changed,
        cause_count=comparison.cause_count,
        causes=first(comparison.causes()),
        folded_causes=folded_causes(comparison),
        differences=first(comparison.records(Verdict.DIFFERS)),
        reasons={verdict: comparison.groups(verdict) for verdict in NOT_COMPARED},
        oracle=oracle,
        second_opinion=second_opinion,
        notices=comparison.notices,
        stops=comparison.stops,
    )


def _sheet(comparison: Comparison, name: str) -> SheetResult:
    tally = comparison.tally(name)
    differences = comparison.records(Verdict.DIFFERS, sheet=name) if tally.counts[Verdict.DIFFERS] else ()
    unchecked = comparison.groups(Verdict.UNCHECKED, sheet=name) if tally.counts[Verdict.UNCHECKED] else []
    return SheetResult(tally, list(islice(differences, _DIFFERENCES_OF_A_SHEET)), unchecked)
