"""The results of many scenarios: one at a time, or as a table."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cached_property
from typing import Any, TypeAlias

from drg_excel.batch.many import BatchRequest, Parallelism, ScenarioOutcome, outcomes
from drg_excel.batch.outputs import describe_unsupported, unsupported_in
from drg_excel.batch.rows import BatchRows
from drg_excel.book.result import Result, SingleResult
from drg_excel.book.table_output import check_table_target, save_table, table_format
from drg_excel.book.workspace import BoundInputs, Workspace
from drg_excel.errors import InputError
from drg_excel.inputs.binding.entries import Entry
from drg_excel.inputs.files.assignments import GivenInputs
from drg_excel.inputs.files.worksheet_files import Worksheet
from drg_excel.notices import Notice, NoticeWarning, distinct
from drg_excel.options import AnyPath, Options, as_path
from drg_excel.reports import tables
from drg_excel.results.status import Status

RowListener: TypeAlias = Callable[[str, str], None]
"""Is told of each problem and notice of a row: its place, such as "line 3", and the message."""


class Batch(Iterator[Result]):
    """What `calculate_many` gives: an iterator of results, in order. It can be read once."""

    def __init__(
        self,
        workspace: Workspace,
        request: BatchRequest,
        entries: Iterable[Entry],
        parallelism: Parallelism,
        common: GivenInputs,
        rows: BatchRows | None = None,
    ) -> None:
        """Prepare the batch. `rows` is None for scenarios that are given as mappings. Raises InputError."""
        self.workspace, self.request, self.common, self.rows = workspace, request, common, rows
        self.names = workspace.outputs.named if request.names is None else request.names
        table = rows.file.table if rows and rows.file else None
        self.source = table.name if table else ""
        """The file that the rows come from, if any."""
        self.summaries = [f"the rows are read from {self.source}."] if isinstance(table, Worksheet) else []
        self.notices = tuple(common.notices)
        """Those of the batch as a whole. Each result has them too."""
        if rows and rows.file:
            entered = tuple(dict.fromkeys(column.field.name for column in rows.file.columns if column.field))
            self.notices += (*rows.file.notices, *workspace.results_among(entered, tuple(self.names)))
        if rows and workspace.holds_a_sample_job:
            self.notices += tuple(workspace.kept(rows.input_names, self.names))
        workspace.options.refuse_stops(self.notices)
        self.count = self.refused = self.unsupported = 0
        """How many scenarios have been read so far, and how many of them lack a result."""
        self._outcomes = outcomes(request, entries if rows else map(self._checked, entries), parallelism)
        self._has_warned = False
        self.allowed = {one.code: one for one in workspace.options.allowed_among(self.notices)}
        """The first of each kind of stop that the user overruled, in the records so far."""

    def _checked(self, entry: Entry) -> Entry:
        """Hold the keys of a mapping to the rules for the columns of a file."""
        if entry.notices:  # one that overwrites a formula has a note
            own = tuple(field.name for field in entry.fields if field.name not in self.common.inputs)
            entry.notices += self.workspace.results_among(own, tuple(self.names))
        if entry.cells and self.workspace.holds_a_sample_job:
            entry.notices += self.workspace.kept((field.name for field in entry.fields), self.names)
        return entry

    def __next__(self) -> Result:
        outcome = next(self._outcomes)
        result = BatchResult(self, outcome, refusal := self._refusal(outcome))
        self._values(outcome, refusal, self.request.names or ())  # which counts it; other results wait to be looked up
        # Of thousands, only the first scenario with notices issues them.
        if not self._has_warned and not result.problem and (notices := result.input_notices):
            self._has_warned = True
            warn_of(notices)
        return result

    def close(self) -> None:
        """Stop any workers, if the rest of the results is not wanted."""
        self._outcomes.close()

    @property
    def exit_code(self) -> int:
        """The command's exit code, for the scenarios so far."""
        return (Status.UNREADABLE if self.refused else Status.INCOMPLETE if self.unsupported else Status.PASSED).value

    @cached_property
    def headings(self) -> list[str]:
        """The table's headings, each once: a result keeps its name, and a column of the file gives way."""
        taken = [*self.names, "problem"]
        for position, heading in enumerate(self.rows.headings if self.rows else ()):
            while heading in taken:
                heading += " (given)"
            taken.insert(position, heading)
        return taken

    def records(self, listener: RowListener) -> Iterator[list[Any]]:
        """Yield a value for each heading: the inputs as they were understood, the results and the problem."""
        rows, prefix = self.rows, f"{self.workspace.contents.path}: "
        with self.workspace.progress("Scenarios", rows.count if rows else None) as advance, closing(self):
            for outcome in self._outcomes:
                values, problem = self._values(outcome, self._refusal(outcome), self.names)
                if problem or outcome.notices:
                    place = f"line {outcome.entry.line}" if rows and rows.file else f"row {self.count}"
                    for message in [problem] if problem else map(str, outcome.notices):
                        listener(place, message.removeprefix(prefix))
                    problem = problem and placed(place, problem.removeprefix(prefix))
                    if not problem:
                        for one in self.workspace.options.allowed_among(outcome.notices):
                            self.allowed.setdefault(one.code, one)
                advance(1)
                yield [*(rows.given(outcome.entry) if rows else ()), *values, problem]

    def lines(self, listener: RowListener, *, as_json: bool = False) -> Iterator[str]:
        """Yield the table as CSV, or as JSON Lines."""
        if as_json:
            return tables.json_lines(self.headings, self.records(listener))
        return tables.csv_lines(*self._with_ranges_spread(listener))

    def check_target(self, path: AnyPath, *, force: bool = False) -> None:
        """Raise InputError if the table could not be saved there."""
        check_table_target(as_path(path), [*self.workspace.sources, *self.common.files], force=force)

    def save(self, path: AnyPath, listener: RowListener = lambda place, message: None, *, force: bool = False) -> None:
        """Write the table as .csv, .jsonl or .xlsx. Raises InputError."""
        self.check_target(target := as_path(path), force=force)
        is_json = table_format(target) == "json"
        table = (self.headings, self.records(listener)) if is_json else self._with_ranges_spread(listener)
        self.notices += tuple(save_table(target, *table))

    def _with_ranges_spread(self, listener: RowListener) -> tuple[Sequence[str], Iterable[Sequence[Any]]]:
        area_of = self.workspace.outputs.area_of
        sizes = {name: area.size for name in self.names if (area := area_of(name)) and area.size > 1}
        records = self.records(listener)
        first = list(itertools.islice(records, 1))  # so that no heading is written if the workers cannot start
        return tables.with_ranges_spread(self.headings, itertools.chain(first, records), sizes)

    def _refusal(self, outcome: ScenarioOutcome) -> str | None:
        return outcome.entry.problem or self.workspace.options.refusal(outcome.notices)

    def _values(
        self, outcome: ScenarioOutcome, refusal: str | None, names: Sequence[str]
    ) -> tuple[list[Any], str | None]:
        """Count the scenario, and return its results and any problem."""
        self.count += 1
        if refusal:
            self.refused += 1
            return [None] * len(names), refusal
        values = [outcome.value(name) for name in names]
        for name, value in zip(names, values, strict=True):
            if type(value) is not float and (error := unsupported_in(value)):
                self.unsupported += 1
                return values, describe_unsupported(name, error)
        return values, None


class BatchResult(Result):
    """One scenario among many."""

    __slots__ = ("_batch", "_outcome", "problem")

    def __init__(self, batch: Batch, outcome: ScenarioOutcome, problem: str | None) -> None:
        self._batch, self._outcome, self.problem = batch, outcome, problem

    @property
    def inputs(self) -> Mapping[str, Any]:
        batch, entry = self._batch, self._outcome.entry
        if batch.rows:
            return dict(zip(batch.headings, batch.rows.given(entry), strict=False))
        return batch.workspace.binder.as_entered([field.name for field in entry.fields], entry.cells)

    @property
    def input_notices(self) -> list[Notice]:
        return self._outcome.entry.notices

    @property
    def notices(self) -> tuple[Notice, ...]:
        unsupported = () if self.problem else list(self._unsupported(self._names))
        return distinct([*self._batch.notices, *self.input_notices, *self._outcome.notices, *unsupported])

    def save(self, path: AnyPath, sheets: Iterable[str] = (), *, force: bool = False) -> None:
        if self.problem:
            raise InputError(self.problem)
        batch, entry = self._batch, self._outcome.entry
        given = batch.common._replace(inputs=dict.fromkeys(field.name for field in entry.fields))
        bound = BoundInputs(given, entry.cells, [*batch.notices, *entry.notices])
        SingleResult(batch.workspace, bound, None, batch.request.digits).save(path, sheets, force=force)

    @property
    def _options(self) -> Options:
        return self._batch.workspace.options

    @property
    def _names(self) -> Sequence[str]:
        return self._batch.names

    def _value(self, name: str) -> Any:
        if self.problem:
            raise InputError(self.problem)
        value = self._outcome.value(name)
        if self._batch.request.names is None or name not in self._batch.names:  # it was calculated only now
            self._options.refuse_stops(self._outcome.notices)
        return value


def placed(place: str, message: str) -> str:
    """Put a row's place before a message, which may itself begin with a column's."""
    return f"{place}{',' if message.startswith('column ') else ':'} {message}"


def warn_of(notices: Iterable[Notice]) -> None:
    for one in notices:
        warnings.warn(str(one), NoticeWarning, stacklevel=3)
