"""What the trials of one result come to, and when there are enough of them (JCGM 101, 7.6 to 7.9 and 8)."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from drg_excel.errors import InputError
from drg_excel.formula.printer import literal
from drg_excel.functions.declaring.operands import Data
from drg_excel.results.uncertainty import Histogram, Interval, MonteCarlo
from drg_excel.values import ExcelError, Scalar

_BINS = 80
_TAIL_LEFT_OUT = 0.001  # of the histogram, at either end
_MOST_OUTCOMES = 50
_WORDS = {str, bool, type(None)}
# A share is known to a twentieth of itself, within these bounds.
_SHARE_TOLERANCES = 5e-5, 1e-3


class TrialTally:
    """Gathers the trials of one result, batch by batch."""

    def __init__(self, estimate: Scalar, probability: float) -> None:
        self._estimate, self._probability = estimate, probability
        self._trials = 0
        self._numbers: list[Data] = []
        self._figures: list[tuple[float, ...]] = []
        """Of each batch: the mean, u and the ends of the interval."""
        self._words, self._errors = Counter[str](), Counter[str]()
        self._causes: dict[tuple[str, str], str] = {}

    def add(self, pieces: Sequence[Data]) -> None:
        """Take in one batch of trials."""
        self._trials += sum(map(len, pieces))
        numbers = np.concatenate(
            [piece if piece.dtype == np.float64 else self._numbers_among(piece) for piece in pieces]
        )
        numbers.sort()
        self._numbers.append(numbers)
        if len(numbers) > 1:
            self._figures.append((*_mean_and_deviation(numbers), *self._symmetric(numbers)))

    def _numbers_among(self, piece: Data) -> Data:
        """Count whatever is no number, and give the rest."""
        values = piece.tolist()
        is_mixed = not set(map(type, values)) <= _WORDS
        for value, count in Counter([one for one in values if type(one) in _WORDS] if is_mixed else values).items():
            word = value if isinstance(value, str) else "" if value is None else literal(value)
            self._words[word if word in self._words or len(self._words) < _MOST_OUTCOMES else "(any other)"] += count
        if not is_mixed:
            return np.empty(0)
        for error in (one for one in values if type(one) is ExcelError):
            place = error.code, error.origin  # a cause may quote each trial's own number
            self._errors[self._causes.get(place) or self._causes.setdefault(place, _cause(error))] += 1
        return np.array([one for one in values if type(one) is float])

    @property
    def _is_numeric(self) -> bool:
        if isinstance(self._estimate, ExcelError):
            return 2 * self._words.total() < self._trials - self._errors.total()
        return type(self._estimate) is float

    def has_enough(self, expected: Interval | None) -> bool:
        """True once it has settled, and more trials would hardly change the verdict on the GUM's interval."""
        if not self._is_numeric or len(self._figures) < 2:
            return self._is_numeric or self._has_settled()
        if not self._has_settled():
            return False
        tolerance, means, errors = self._precision()
        if expected is None or 2 * errors.max() <= tolerance / 5:  # as 8.2 advises
            return True
        excesses, margins = np.abs(means[2:] - expected) - tolerance, 4 * errors[2:]
        return bool(any(excesses > margins) or all(excesses < -margins))

    def _has_settled(self) -> bool:
        if not self._is_numeric:
            return all(
                2 * math.sqrt(share * (1 - share) / self._trials) <= np.clip(share / 20, *_SHARE_TOLERANCES)
                for share in self._shares().values()
            )
        if len(self._figures) < 2:
            return False
        tolerance, _, errors = self._precision()
        return bool(2 * errors.max() <= tolerance)

    def _precision(self) -> tuple[float, Data, Data]:
        """The numerical tolerance, the average of each figure over the batches, and its standard deviation."""
        figures = np.array(self._figures)
        deviations = (figures - figures[0]).std(axis=0, ddof=1)
        u = math.hypot(*figures[:, 1]) / math.sqrt(len(figures))
        return tolerance_for(u), figures.mean(axis=0), deviations / math.sqrt(len(figures))

    def _shares(self) -> dict[str, float]:
        outcomes = self._words + Counter({"(a number)": sum(map(len, self._numbers))})
        return {word: count / self._trials for word, count in outcomes.most_common()}

    def summary(self) -> MonteCarlo:
        if not self._is_numeric:
            return MonteCarlo(self._trials, dict(self._errors), self._has_settled(), shares=self._shares())
        failures = self._errors + Counter(
            {f"{literal(word)} in place of a number": n for word, n in self._words.items()}
        )
        numbers = np.concatenate(self._numbers)
        if len(numbers) < 2:
            return MonteCarlo(self._trials, dict(failures), False)
        numbers.sort()
        mean, u = _mean_and_deviation(numbers)
        figures = mean, u, self._symmetric(numbers), self._shortest(numbers), tolerance_for(u), _histogram(numbers)
        return MonteCarlo(self._trials, dict(failures), self._has_settled(), *figures)

    def _span(self, ordered: Data) -> int:
        """How many places apart the ends of an interval lie (7.7.1)."""
        return min(int(self._probability * len(ordered) + 0.5), len(ordered) - 1)

    def _symmetric(self, ordered: Data) -> Interval:
        low = (len(ordered) - self._span(ordered) - 1) // 2
        return ordered.item(low), ordered.item(low + self._span(ordered))

    def _shortest(self, ordered: Data) -> Interval:
        span = self._span(ordered)
        low = int(np.argmin(ordered[span:] - ordered[: len(ordered) - span]))
        return ordered.item(low), ordered.item(low + span)


def tolerance_for(u: float) -> float:
    """Return the numerical tolerance: half a unit of the second significant digit of u (7.9.2)."""
    return float(f"5e{int(f'{u:.1e}'.partition('e')[2]) - 2}") if u else 0.0


def _cause(error: ExcelError) -> str:
    what = "unsupported" if error.unsupported else error.code
    where = f" in {error.origin}" if error.origin else ""
    return f"{what}{where} ({error.cause})" if error.cause else what + where


def _mean_and_deviation(ordered: Data) -> tuple[float, float]:
    """Return both, taken about the median and in units of the range: no digit is lost, no square overflows."""
    middle, width = ordered.item(len(ordered) // 2), ordered.item(-1) - ordered.item(0)
    if not width:
        return middle, 0.0
    if width == math.inf:
        raise InputError("the trials of a result lie further apart than a number can hold. Check the inputs' u.")
    scaled = ordered - middle
    scaled /= width
    mean = float(scaled.mean())
    scaled -= mean
    return middle + width * mean, width * math.sqrt(np.square(scaled, out=scaled).sum() / (len(ordered) - 1))


def _histogram(ordered: Data) -> Histogram | None:
    left_out = int(_TAIL_LEFT_OUT * len(ordered))
    low, high = ordered.item(left_out), ordered.item(-1 - left_out)
    places = np.searchsorted(ordered, [*np.linspace(low, high, _BINS + 1)[:-1], math.nextafter(high, math.inf)])
    return Histogram((low, high), np.diff(places).tolist()) if low < high else None
