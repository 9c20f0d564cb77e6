"""Find the regional settings under which differing cells agree."""

from collections.abc import Callable
from itertools import islice

from drg_excel.functions.rules.regions import REGIONS, UNITED_STATES
from drg_excel.notices import Notice, notice
from drg_excel.results.status import Verdict
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.wording import counted, with_option

_LEAST_ALIKE = "de-DE"
"""It differs from the United States in every way, so what it leaves alone no region moves."""
_CELLS_WATCHED = 1000


def better_locale(comparison: Comparison, compare_under: Callable[[str], Comparison]) -> Notice | None:
    """Advice, if some locale leaves fewer cells that do not agree."""
    trial = compare_under(_LEAST_ALIKE)
    sheets = len(comparison.model.contents.sheets)  # a golden may list more
    differing = islice((one for one in comparison.records(Verdict.DIFFERS) if one.cell.sheet < sheets), _CELLS_WATCHED)
    if all(record.ours == trial.calculation.store.peek(record.cell) for record in differing):
        return None
    best, gain = "", 0
    for locale in (locale for locale, region in REGIONS.items() if region is not UNITED_STATES):
        gained = (trial if locale == _LEAST_ALIKE else compare_under(locale)).agreeing - comparison.agreeing
        if gained > gain:
            best, gain = locale, gained
        if gain >= comparison.counts[Verdict.DIFFERS]:
            break
    total = counted(comparison.counts[Verdict.DIFFERS], "difference")
    effect = f" {best} removes {gain:,} of {total}, so that may be how it was calculated."
    advice = with_option("", f"--locale{effect}", f"The region{effect}")
    return notice("other-region", advice) if best else None
