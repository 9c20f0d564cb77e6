"""A scenario for each group of a table's rows, such as a certificate for each serial number."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from drg_excel.book.result import Result, SingleResult
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.files import make_folder, portable_name
from drg_excel.inputs.files.assignments import open_tables
from drg_excel.inputs.files.table_groups import TableGroups, has_column
from drg_excel.inputs.given import Inputs
from drg_excel.inputs.reading.headings import folded
from drg_excel.results.status import Status

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


class GroupOutcome(NamedTuple):
    name: str
    """What its rows have in the column."""
    result: Result | None
    problem: str | None = None
    """Why there is no result."""
    path: Path | None = None
    """Where it was saved."""

    @property
    def exit_code(self) -> int:
        return Status.UNREADABLE.value if self.result is None else self.result.exit_code


class GroupFiles(NamedTuple):
    pattern: str
    """A path in which {HEADING} stands for what a group has in that column."""
    sheets: Sequence[str]
    force: bool


class GroupedScenarios:
    def __init__(self, workspace: Workspace, inputs: Inputs, column: str, files: GroupFiles | None) -> None:
        """Divide the table, and raise InputError for what would stop every group."""
        self._workspace, self._inputs, self._files = workspace, inputs, files
        self._tables = list(open_tables(workspace.binder, inputs, workspace.dialect))
        divided = [file for file in self._tables if has_column(file.table, column)]
        if len(divided) != 1:
            raise InputError(f"--each {column}: exactly one --table must have a column of that name.")
        self._divided, self._groups = divided[0], TableGroups(workspace.binder, divided[0], column, inputs.columns)
        workspace.options.refuse_stops(self._groups.notices)
        workspace.read(replace(inputs, tables=None, columns={}))
        self._positions = {folded(heading): at for at, heading in enumerate(self._groups.headings)}
        self._saved: dict[str, str] = {}
        if files:
            used = list(map(folded, _PLACEHOLDER.findall(files.pattern)))
            if not used or not self._positions.keys() >= set(used):
                raise InputError(f"{files.pattern}: name each file by a column of the table, as in {{{column}}}.html.")

    def outcomes(self, asked: tuple[str, ...] | None, *, validate: bool) -> Iterator[GroupOutcome]:
        workspace = self._workspace
        with workspace.progress("Groups", len(self._groups.rows)) as advance:
            for name in self._groups.rows:
                try:
                    tables = [self._groups.file_of(name) if one is self._divided else one for one in self._tables]
                    bound = workspace.bind(self._inputs, validate=validate, tables=tables)
                    bound = bound._replace(notices=[*self._groups.notices, *bound.notices])
                    result = SingleResult(workspace, bound, asked, None)
                    yield GroupOutcome(name, result, None, self._files and self._save(name, result, self._files))
                except InputError as problem:
                    yield GroupOutcome(name, None, str(problem))
                advance(1)

    def _save(self, name: str, result: Result, files: GroupFiles) -> Path:
        def filled_in(placeholder: re.Match[str]) -> str:
            return portable_name(self._groups.constant(name, self._positions[folded(placeholder[1])]))

        target = Path(_PLACEHOLDER.sub(filled_in, files.pattern))
        if (other := self._saved.setdefault(str(target).casefold(), name)) != name:  # as Windows compares names
            raise InputError(f"{target}: this is the file of {other} too.")
        make_folder(target.parent)
        result.save(target, files.sheets, force=files.force)
        return target
