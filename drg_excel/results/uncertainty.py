"""The uncertainty of a workbook's results, by the GUM and by Monte Carlo."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from drg_excel.notices import Notice
from drg_excel.results.status import Conclusion, Status
from drg_excel.values import ExcelError, Scalar
from drg_excel.wording import as_text, counted

Interval: TypeAlias = tuple[float, float]


class BudgetLine(NamedTuple):
    input: str
    value: float
    distribution: str
    u: float
    degrees_of_freedom: float
    sensitivity: float
    contribution: float
    share: float
    """Of the variance, with half of each covariance term. So the shares add up to 1, and one may be negative."""
    smooth: bool


class Gum(NamedTuple):
    value: float
    u: float
    degrees_of_freedom: float
    k: float
    interval: tuple[float, float]
    budget: list[BudgetLine]

    def gaps_to(self, interval: tuple[float, float]) -> tuple[float, float]:
        """How far each end of its interval lies from the other's (JCGM 101, 8.2)."""
        return abs(self.interval[0] - interval[0]), abs(self.interval[1] - interval[1])


class Histogram(NamedTuple):
    range: Interval
    counts: list[int]


class MonteCarlo(NamedTuple):
    trials: int
    failures: dict[str, int]
    """The trials that gave an error, or text in place of a number, by cause."""
    settled: bool
    value: float | None = None
    u: float | None = None
    interval: Interval | None = None
    shortest_interval: Interval | None = None
    tolerance: float | None = None
    histogram: Histogram | None = None
    shares: dict[str, float] | None = None


class ResultUncertainty(NamedTuple):
    estimate: Scalar
    gum: Gum | None
    monte_carlo: MonteCarlo
    validated: bool | None
    """Whether the GUM's interval holds (JCGM 101, 8). None where there is nothing to compare."""
    notes: list[str]


class Evaluation(dict[str, Any]):
    """The uncertainty of some results: as a dict, what `uncertainty --json` prints; as attributes, named types."""

    def __init__(
        self, probability: float, seed: int, results: dict[str, ResultUncertainty], notices: Sequence[Notice]
    ) -> None:
        self.coverage_probability, self.seed, self.results, self.notices = probability, seed, results, tuple(notices)
        self.complete = all(one.code != "trials-incomplete" for one in notices)
        """False if trials failed, or adaptive ones did not settle."""
        super().__init__(
            format="drg-excel uncertainty",
            version=1,
            coverage_probability=probability,
            seed=seed,
            complete=self.complete,
            results=_plain(results),
            warnings=[one.message for one in notices],
            notices=_plain(notices),
        )

    @property
    def exit_code(self) -> int:
        return self.conclusion.status.value

    @property
    def conclusion(self) -> Conclusion:
        if self.complete:
            return Conclusion(Status.PASSED, f"The uncertainty of {counted(len(self.results), 'result')} is evaluated.")
        return Conclusion(Status.INCOMPLETE, "Trials of the uncertainty failed, or did not settle.")


def whole_degrees(freedom: float) -> float:
    """Truncate degrees of freedom (GUM G.4.1), but not where a whole number has only lost its last bit."""
    return max(math.floor(freedom * (1 + 1e-12)), 1) if freedom < 1e15 else math.inf


def _plain(value: Any) -> Any:
    if isinstance(value, ExcelError):
        return as_text(value)
    if hasattr(value, "_asdict") or isinstance(value, dict):
        return {key: _plain(one) for key, one in (value if isinstance(value, dict) else value._asdict()).items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if type(value) is float and not math.isfinite(value) else value
