"""Evaluate a measurement by the GUM and by Monte Carlo, and check the first against the second."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from drg_excel.addresses import Cell
from drg_excel.batch.calculator import Answer, Task
from drg_excel.batch.many import Parallelism
from drg_excel.batch.outputs import describe_unsupported
from drg_excel.batch.workers import Workers
from drg_excel.engine.evaluate.lanes import Value, varies
from drg_excel.errors import InputError
from drg_excel.formula.printer import literal
from drg_excel.functions.declaring.operands import Data
from drg_excel.inputs.binding.entries import lanes_at_once
from drg_excel.notices import Notice, notice
from drg_excel.options import check_whole
from drg_excel.progress import Advance
from drg_excel.results.uncertainty import Evaluation, Gum, MonteCarlo, ResultUncertainty
from drg_excel.uncertainty.distributions import Sampler, groups_of
from drg_excel.uncertainty.gum import Sensitivities, propagate
from drg_excel.uncertainty.measurement import Measurement
from drg_excel.uncertainty.monte_carlo import TrialTally, tolerance_for
from drg_excel.values import ExcelError, Scalar

FEWEST_TRIALS = 100
# Of trials that go one by one, so many make a task.
_SINGLES = 200
# JCGM 101 would stop after two batches, whose agreement may be chance.
_FEWEST_BATCHES = 10
_MOST_ADAPTIVE_TRIALS, _MOST_VALUES = 10_000_000, 100_000_000


def evaluate(
    measurement: Measurement, trials: int | None, seed: int, parallelism: Parallelism, advance: Advance
) -> Evaluation:
    """Apply the GUM and Monte Carlo, by default with as many trials as the results need. Raises InputError."""
    calculator, most = measurement.calculator, _MOST_VALUES // len(measurement.results)
    if trials is not None:
        check_whole("trials", trials, FEWEST_TRIALS, most)
    if type(seed) is not int or seed < 0:
        raise InputError(f"the seed must be a whole number that is not negative, not {seed!r:.40}.")
    at_rest = calculator.baseline().calculate(measurement.estimates, measurement.areas)
    estimates = {name: calculator.outputs.read(at_rest, name) for name in measurement.results}
    notes: dict[str, list[str]] = {name: [] for name in estimates}
    slopes = Sensitivities(measurement) if float in map(type, estimates.values()) else None
    gums = {name: _by_gum(measurement, name, estimates[name], slopes, notes[name]) for name in estimates}
    tallies = {name: TrialTally(estimate, measurement.probability) for name, estimate in estimates.items()}
    with parallelism.workers(calculator) as workers:
        batches = _batches(measurement, trials or min(_MOST_ADAPTIVE_TRIALS, most // 2), seed, workers, advance)
        for number, batch in enumerate(batches, start=1):
            for name, tally in tallies.items():
                tally.add(batch[name])
            enough = (tallies[name].has_enough(gum and gum.interval) for name, gum in gums.items())
            if trials is None and number >= _FEWEST_BATCHES and all(enough):
                break
    results = {name: _outcome(estimates[name], gums[name], tallies[name].summary(), notes[name]) for name in estimates}
    notices = [*measurement.notices, *_notices(measurement)]
    if any(one.monte_carlo.failures or not (trials or one.monte_carlo.settled) for one in results.values()):
        notices.append(notice("trials-incomplete", "the evaluation is incomplete: trials failed, or did not settle."))
    return Evaluation(measurement.probability, seed, results, notices)


def _batches(
    measurement: Measurement, trials: int, seed: int, workers: Workers | None, advance: Advance
) -> Iterator[dict[str, Any]]:
    quantities, size = measurement.quantities, max(round(100 / (1 - measurement.probability)), 10_000)
    sampler = Sampler([one.distribution for one in quantities], measurement.correlations, seed)
    for one, other, r in sampler.shortfalls:
        pair = f"{quantities[one].name} and {quantities[other].name}"
        message = f"{pair} can have an r of only {r:.3f}, which the trials use."
        measurement.notices.append(notice("correlation", message))
    whole = max(trials // size - 1, 0)
    return _results_of(measurement, map(sampler.draw, [*[size] * whole, trials - size * whole]), workers, advance)


def _by_gum(
    measurement: Measurement, name: str, estimate: Scalar, slopes: Sensitivities | None, notes: list[str]
) -> Gum | None:
    if isinstance(estimate, ExcelError):
        is_ours = estimate.unsupported
        notes.append(describe_unsupported("It", estimate) if is_ours else f"At the estimate it is {literal(estimate)}.")
    if slopes is None or type(estimate) is not float:
        return None
    found = []
    for position, quantity in enumerate(measurement.quantities):
        if (slope := slopes.of(measurement.results[name], position)) is None and quantity.distribution.u:
            notes.append(f"The GUM gives no result: close to the estimate of {quantity.name} there is no exact number.")
            return None
        found.append(slope or (0.0, False))
    gum = propagate(measurement, estimate, found)
    if rough := ", ".join(line.input for line in gum.budget if line.u and not line.smooth):
        notes.append(
            f"The model has a step or a kink at or near the estimate of {rough}. The sensitivity is the slope over ± u."
        )
    return gum


def _outcome(estimate: Scalar, gum: Gum | None, trials: MonteCarlo, notes: list[str]) -> ResultUncertainty:
    notes += [f"{count:,} of {trials.trials:,} trials gave {cause}." for cause, count in trials.failures.items()]
    if trials.failures and trials.interval:
        notes.append("The Monte Carlo figures are those of the other trials.")
    if not trials.settled and trials.interval:
        notes.append(f"After {trials.trials:,} trials, the figures have not settled to the second digit of u.")
    if not trials.settled and trials.shares:
        notes.append(f"After {trials.trials:,} trials, the shares have not settled.")
    validated = None
    if trials.u == 0:
        notes.append("No trial changed it.")
    elif gum and trials.interval and trials.tolerance is not None:
        gap = max(gum.gaps_to(trials.interval))
        validated = gap <= trials.tolerance and not trials.failures
        if validated and not trials.settled and gap > tolerance_for(gum.u):
            validated = None  # a heavy tail inflates the trials' u, and the tolerance with it
    return ResultUncertainty(estimate, gum, trials, validated, notes)


def _notices(measurement: Measurement) -> Iterator[Notice]:
    for group in groups_of(measurement.correlations):
        members = [measurement.quantities[at] for at in group]
        if len({one.distribution.degrees_of_freedom for one in members}) > 1:
            names = ", ".join(one.name for one in members)
            message = f"{names} are correlated, and count as one term with the fewest of their degrees of freedom."
            yield notice("correlation", message)
    for one in measurement.quantities:
        if one.distribution.is_student and one.distribution.u and one.distribution.degrees_of_freedom <= 2:
            message = f"{one.name} has too few degrees of freedom for a standard deviation. Trust only the intervals."
            yield notice("few-readings", message)


def _results_of(
    measurement: Measurement, batches: Iterable[list[Data]], workers: Workers | None, advance: Advance
) -> Iterator[dict[str, list[Data]]]:
    """Yield each result's values, in pieces, for each batch of deviations. No bit depends on who calculates them."""
    calculator, names = measurement.calculator, tuple(measurement.results)
    waiting: deque[list[tuple[int, Callable[[], Answer]]]] = deque()

    def finished() -> dict[str, list[Data]]:
        answers = []
        for size, fetch in waiting.popleft():
            answers.append(answer := fetch())
            measurement.notices += [one for one in answer.notices if one not in measurement.notices]
            advance(size)
        return {name: [answer.columns[name] for answer in answers] for name in names}

    for deviations in batches:
        cells, count = measurement.cells(deviations), len(deviations[0])
        lanes = lanes_at_once(calculator.baseline(), list(cells), measurement.areas, count)
        step = math.ceil(count / math.ceil(count / (lanes if lanes > 1 else _SINGLES)))
        tasks = [
            Task(_part(cells, start, step), min(step, count - start), names, None, together=lanes > 1, packed=True)
            for start in range(0, count, step)
        ]
        waiting.append(
            [(one.size, workers.start(one) if workers else partial(calculator.answer, one)) for one in tasks]
        )
        if not workers or sum(map(len, waiting)) - len(waiting[0]) >= workers.tasks_ahead:
            yield finished()
    while waiting:
        yield finished()


def _part(cells: dict[Cell, Value], start: int, count: int) -> dict[Cell, Value]:
    return {cell: value[start : start + count] if varies(value) else value for cell, value in cells.items()}
