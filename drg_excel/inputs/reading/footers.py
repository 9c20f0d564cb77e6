"""Tell the rows that sum a table up from its data. A label is not enough: a test point may be called Average."""

import math
import re
import statistics
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from decimal import Decimal

from drg_excel.errors import InputError
from drg_excel.inputs.reading.headings import bare
from drg_excel.inputs.reading.tables import Row
from drg_excel.inputs.reading.typed import Notation, half_last_digit, read_digits

_Summary = Callable[[Sequence[float]], float]
_ROUNDED: dict[str, tuple[_Summary, ...]] = {
    "(?:grand|sub)?totals?|sum|summe|gesamt|somme|suma|totale|totaal": (math.fsum, len),
    "mean|average|avg|mittelwert|moyenne|promedio|gemiddelde": (statistics.fmean,),
    "median": (statistics.median,),
    "std?dev(?:iation)?[sp]?|sd|standarddeviation|standardabweichung": (statistics.stdev, statistics.pstdev),
}
# These are also the usual names of test points, and their numbers are exact.
_EXACT: dict[str, tuple[_Summary, ...]] = {
    "min(?:imum)?": (min,),
    "max(?:imum)?": (max,),
    "range|spread": (lambda numbers: max(numbers) - min(numbers),),
    "count|n": (len,),
}


def is_summary_label(label: str) -> bool:
    """True of Total, Mean and their like, which no row of data can bear without a doubt."""
    return bool(_summaries(_ROUNDED, label))


def is_extreme_label(label: str) -> bool:
    """True of Min, Max, Range and Count, which head data as often as a footer."""
    return bool(_summaries(_EXACT, label))


def matches_summaries(row: Row, above: Iterable[Row], notation: Notation) -> list[bool]:
    """For each number of the row, whether it is the summary that its label names, of the column above."""
    own = {at: number for at, text in enumerate(row.filled) if (number := _number(text, notation)) is not None}
    columns: dict[int, list[float]] = {at: [] for at in own}
    roundings = {at: half_last_digit(number) for at, number in own.items()}
    for fields in (one.fields for one in above):
        for at in own:
            if at < len(fields) and (number := _number(fields[at], notation)) is not None:
                columns[at].append(float(number))
                roundings[at] = min(roundings[at], half_last_digit(number))
    rounded = _summaries(_ROUNDED, row.label)
    return [
        any(
            _is_summary(float(number), summary, columns[at], float(roundings[at]) if rounded else 0)
            for summary in rounded or _summaries(_EXACT, row.label)
        )
        for at, number in own.items()
    ]


def _is_summary(number: float, summary: _Summary, column: Sequence[float], rounding: float) -> bool:
    with suppress(ValueError, OverflowError):  # too few numbers, or too large
        return bool(column) and math.isclose(number, summary(column), rel_tol=1e-12, abs_tol=rounding * 1.000001)
    return False


def _summaries(kinds: dict[str, tuple[_Summary, ...]], label: str) -> tuple[_Summary, ...]:
    word = re.sub(r"\W", "", bare(label))
    return next((own for words, own in kinds.items() if re.fullmatch(f"(?:{words})(?:value|reading)?", word)), ())


def _number(text: str, notation: Notation) -> Decimal | None:
    with suppress(InputError):  # an ambiguous number is refused where it is entered
        digits = read_digits(text, notation)
        return None if digits is None else Decimal(digits)
    return None
