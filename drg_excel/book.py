"""A loaded workbook, which can be calculated with any inputs."""

import datetime
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from drg_excel import shipped
from drg_excel.batch import many
from drg_excel.batch.calculator import Calculator
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.result import Alone, Result
from drg_excel.xlsx import read_workbook

if TYPE_CHECKING:
    from concurrent.futures import Executor


def load(
    source: str | os.PathLike[str],
    *,
    now: datetime.date | None = None,
    define: str | os.PathLike[str] | None = None,
    locale: str | None = None,
) -> "Book":
    """Read a workbook from a path, or one that is shipped by its name: "decision-rules". Raises InputError.

    `now`, a date or a datetime, is what NOW and TODAY give. By default they give what they gave when it was saved.
    `define` is a file of LAMBDAs that stand in for macro and add-in functions.
    `locale`, such as "de-DE", is how formulas read and write numbers and dates as text.
    """
    if now is not None and not isinstance(now, datetime.date):
        raise InputError(f"now must be a date or a datetime, not {now!r:.60}.")
    moment = (
        now if now is None or isinstance(now, datetime.datetime) else datetime.datetime(now.year, now.month, now.day)
    )
    definitions = None if define is None else DefinitionFile.read(Path(define))
    return Book(Model(read_workbook(shipped.workbook_path(source)), moment, definitions, locale))


class Book:
    """Made by `load`. Calculating never changes it, and threads may share it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._calculator = Calculator(model)

    def calculate(
        self,
        inputs: Mapping[str, object] | None = None,
        outputs: Iterable[str] | None = None,
        *,
        digits: int | None = None,
        validate: bool = True,
    ) -> Result:
        """Calculate the workbook with these inputs, by name or address. Raises InputError.

        With `outputs`, only what they need is calculated now; any other cell is when it is looked up.
        With `digits`, the arithmetic has so many digits, and results are rounded to doubles at the end.
        `validate=False` lets in what the workbook's data validation would refuse.
        """
        calculator, asked = self._calculator, _names(outputs)
        areas = None if asked is None else calculator.outputs.areas_for(asked)
        cells, notes = calculator.binder.bind({} if inputs is None else inputs, validate=validate)
        _warn(notes)
        return Result(Alone(calculator.baseline(digits).calculate(cells, areas), calculator.outputs, asked, notes))

    def calculate_many(
        self,
        scenarios: Iterable[Mapping[str, object]],
        outputs: Iterable[str] | None = None,
        *,
        digits: int | None = None,
        validate: bool = True,
        jobs: int | None = None,
        executor: "Executor | None" = None,
    ) -> Iterator[Result]:
        """A result for each scenario, in order, with the same bits as `calculate` gives.

        Scenarios are taken a few thousand ahead, so there may be any number. One whose inputs are refused has a
        `problem`, and the rest go on. `jobs` starts so many processes; with an `executor`, such as dask's, it says
        how many tasks that can run at once.
        """
        calculator, asked = self._calculator, _names(outputs)
        if isinstance(scenarios, Mapping | str):
            raise InputError('scenarios come as a list or an iterator of inputs, as in [{"Nominal": 10}].')
        _check_jobs(jobs)
        # Whatever is wrong with these is raised now, not at the first result.
        calculator.outputs.areas_for(asked or ())
        calculator.baseline(digits)
        request, entries = (
            many.BatchRequest(calculator, asked, digits, validate),
            map(calculator.binder.enter, scenarios),
        )
        return _results(many.outcomes(request, entries, jobs, executor))

    def uncertainty(
        self,
        model: str | os.PathLike[str] | Mapping[str, object],
        outputs: Iterable[str] | None = None,
        *,
        inputs: Mapping[str, object] | None = None,
        trials: int | None = None,
        seed: int = 1,
        jobs: int | None = None,
        executor: "Executor | None" = None,
    ) -> dict[str, Any]:
        """The outputs' uncertainty by the GUM and by Monte Carlo, as `uncertainty --json` prints it. Raises InputError.

        `model` is a file that gives the distributions, or a dict like its TOML. `inputs` are entered first.
        Without `trials`, there are as many as the results need. A `seed` gives the same bits with any `jobs`.
        """
        from drg_excel.uncertainty import evaluation, measurement, model_files  # kept off start-up

        _check_jobs(jobs)
        stated = model_files.read_model(model if isinstance(model, Mapping) else Path(model), Dialect())
        binding = self._calculator.binder.bind(inputs or {})
        measured = measurement.Measurement(self._calculator, stated, _names(outputs) or (), binding.cells)
        measured.notices += binding.notices
        found = evaluation.evaluate(measured, trials, seed, jobs, executor)
        _warn([] if found.complete else ["trials failed or did not settle: see the notes of the results."])
        return found.plain()

    def __repr__(self) -> str:
        return f"<Book {self._model.contents.path}>"


def _results(outcomes: Iterator[many.ScenarioOutcome]) -> Iterator[Result]:
    """Of thousands, only the first scenario with warnings issues them."""
    has_warned = False
    for outcome in outcomes:
        if not has_warned and outcome.entry.notices and not outcome.problem:
            _warn(outcome.entry.notices)
            has_warned = True
        yield Result(outcome)


def _check_jobs(jobs: object) -> None:
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"jobs must be a whole number above 0, not {jobs!r}.")


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(str(message), stacklevel=3)


def _names(outputs: Iterable[str] | None) -> tuple[str, ...] | None:
    if outputs is None:
        return None
    names = (outputs,) if isinstance(outputs, str) else tuple(outputs)
    if strays := [name for name in names if not isinstance(name, str)]:
        raise InputError(f"an output is named by text, not by {strays[0]!r:.60}.")
    return names
