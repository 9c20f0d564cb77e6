"""The values of a calculated workbook, by name or address."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from drg_excel.batch.outputs import describe_unsupported, unsupported_in
from drg_excel.book.workspace import BoundInputs, Workspace
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.files import HTML_SUFFIXES, check_output, write_atomically
from drg_excel.notices import Notice, allowed_line, distinct, notice
from drg_excel.options import AnyPath, Options, as_path
from drg_excel.results.display import html_table
from drg_excel.results.status import Status
from drg_excel.wording import as_text
from drg_excel.xlsx.reading.reader import refuse_to_replace

if TYPE_CHECKING:
    from drg_excel.render.printing import Printout
    from drg_excel.render.printing.markup import DrawChart

# This result is "OK", or says what is wrong with the inputs.
_INPUT_CHECK = "Input_check"
_UNSUPPORTED_NAMED = 10


class Result(Mapping[str, Any]):
    """`result["Global_PFA"]`, `result["'Cost Model'!B4"]`. A range, or a spill such as `Sheet1!A1#`, is a list of rows.

    A value is a float, str or bool, None for an empty cell, or an ExcelError. What cannot be calculated is an
    ExcelError whose `unsupported` is true and whose `cause` says why.

    Its keys are the outputs that were asked for, or else the workbook's named results. Any other cell can be looked
    up too, and a name that the workbook lacks raises InputError.
    """

    __slots__ = ()

    problem: str | None = None
    """Why `calculate_many` refused this scenario's inputs, if it did. Every lookup then raises InputError."""
    summaries: Sequence[str] = ()
    """A line for each table that the inputs filled."""

    @property
    @abstractmethod
    def inputs(self) -> Mapping[str, Any]:
        """The scenario's own inputs, as they were understood."""

    @property
    @abstractmethod
    def notices(self) -> tuple[Notice, ...]:
        """What the caller should know about the inputs, and about the results that were asked for or looked up."""

    @abstractmethod
    def save(self, path: AnyPath, sheets: Iterable[str] = (), *, force: bool = False) -> None:
        """Save a copy of the workbook with these inputs and all results. Raises InputError.

        A name that ends in .html gives a page to print, of the visible sheets or of those that are named.
        Only with `force` does it replace a workbook that another program wrote.
        """

    @property
    @abstractmethod
    def _options(self) -> Options: ...

    @property
    @abstractmethod
    def _names(self) -> Sequence[str]: ...

    @abstractmethod
    def _value(self, name: str) -> Any: ...

    @property
    def warnings(self) -> tuple[str, ...]:
        """The messages of the notices."""
        return tuple(one.message for one in self.notices)

    @property
    def allowed(self) -> tuple[Notice, ...]:
        """The stops that the user overruled, and without which there would be no result."""
        return tuple(self._options.allowed_among(self.notices))

    @property
    def exit_code(self) -> int:
        """0, or 2 if the inputs were refused, or 3 if a result cannot be calculated."""
        if self.problem:
            return Status.UNREADABLE.value
        return (Status.INCOMPLETE if any(one.code == "unsupported" for one in self.notices) else Status.PASSED).value

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str):
            raise InputError(f"a result is named by text, not by {name!r:.60}.")
        return self._value(name)

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.upper() in map(str.upper, self._names)

    def __repr__(self) -> str:
        return f"<Result refused: {self.problem}>" if self.problem else f"<Result of {', '.join(self) or 'every cell'}>"

    def _repr_html_(self) -> str:
        if self.problem:
            return html_table(f"Refused: {self.problem}", (), ())
        return html_table("Results", ("Name", "Value"), self.items(), self.notices)

    def _unsupported(self, names: Iterable[str]) -> Iterator[Notice]:
        for name in names:
            if error := unsupported_in(self._value(name)):
                yield notice("unsupported", describe_unsupported(name, error), error.origin or None)


class SingleResult(Result):
    """A scenario that has a calculation to itself."""

    def __init__(
        self, workspace: Workspace, bound: BoundInputs, asked: tuple[str, ...] | None, digits: int | None
    ) -> None:
        """Raises InputError."""
        self._workspace, self._bound, self._asked = workspace, bound, asked
        self._baseline = workspace.calculator.baseline(digits)
        self._looked_up: dict[str, None] = {}
        self._is_whole = False
        """True once every cell is used, as in a saved copy."""
        self.summaries = [table.summary for table in bound.given.tables]
        self.input_notices = [*bound.notices, *workspace.kept_inputs(bound.given, self._names or None)]
        workspace.options.refuse_stops(self.input_notices)
        areas = None if asked is None else workspace.outputs.areas_for(asked)
        self._calculation = self._baseline.calculate(bound.cells, areas)
        if workspace.options.strict or self._calculation.conventions.ambiguous:
            workspace.options.refuse_stops(self.notices)

    @property
    def inputs(self) -> Mapping[str, Any]:
        return self._workspace.binder.as_entered(self._bound.given.inputs, self._bound.cells)

    @property
    def notices(self) -> tuple[Notice, ...]:
        workspace, names = self._workspace, tuple(dict.fromkeys([*self._names, *self._looked_up]))
        scope = None if self._is_whole or not names else names
        unsupported = list(self._unsupported(names))
        notices = [
            *self._bound.notices,
            *workspace.kept_inputs(self._bound.given, scope),
            *self._failed_input_check(),
            *workspace.outputs.caveats(self._calculation, scope),
        ]
        if self._is_whole:
            for cell, reason in sorted(self._calculation.unsupported.items()):
                address = workspace.contents.address(cell)
                unsupported.append(notice("unsupported", f"{address} is saved without a result: {reason}.", address))
        if (more := len(unsupported) - _UNSUPPORTED_NAMED) > 0:
            unsupported[_UNSUPPORTED_NAMED:] = [notice("unsupported", f"and {more:,} more cannot be calculated.")]
        return distinct([*notices, *unsupported])

    def save(self, path: AnyPath, sheets: Iterable[str] = (), *, force: bool = False) -> None:
        workspace, target = self._workspace, as_path(path)
        contents, names = workspace.contents, [sheets] if isinstance(sheets, str) else list(sheets)
        check_output(target, [*workspace.sources, *self._bound.given.files])
        if not force:
            refuse_to_replace(target)
        with workspace.progress("Saving", None):
            if target.suffix.lower() in HTML_SUFFIXES:
                data = self.printout(self._sheet_numbers(names)).document(workspace.appearance.title)
            elif names:
                raise InputError("--sheet chooses what goes into --out FILE.html. Give that too.")
            else:
                data = self.as_workbook()
                if target.suffix.lower() != contents.suffix:
                    raise InputError(
                        f"{target}: Excel opens a copy of this workbook only if its name ends in {contents.suffix}."
                        " For a file to print, end it in .html."
                    )
            write_atomically(target, data)

    def as_workbook(self) -> bytes:
        from drg_excel.xlsx.writing.writer import check_writable, write_results

        check_writable(self._workspace.contents)
        whole = self._whole()
        return write_results(
            self._workspace.contents, self._bound.cells, whole.store.peek, whole.sheets.spills, whole.sheets.blocked
        )

    def printout(self, sheets: Sequence[int], draw: "DrawChart | None" = None) -> "Printout":
        """What was allowed, what the results rest on, and those that are missing, head the first page."""
        from drg_excel.render.printing import print_sheets

        whole = self._whole()
        unsupported = [one for one in self.notices if one.code == "unsupported"]
        caveats = [one for one in self._workspace.outputs.caveats(whole, None) if one not in self.allowed]
        allowed = [one._replace(message=allowed_line([one]) + f" {one.message}") for one in self.allowed]
        notices = distinct([*allowed, *caveats, *unsupported])
        return print_sheets(self._workspace.appearance, whole, sheets, notices, draw)

    @property
    def _options(self) -> Options:
        return self._workspace.options

    @property
    def _names(self) -> Sequence[str]:
        return self._workspace.outputs.named if self._asked is None else self._asked

    def _value(self, name: str) -> Any:
        outputs, known = self._workspace.outputs, len(self._calculation.conventions.ambiguous)
        value = outputs.read(self._calculation, name)
        if len(self._calculation.conventions.ambiguous) > known:  # the saved results may yet tell the region
            self._calculation = self._baseline.calculate(self._bound.cells, outputs.areas_for((name,)))
            value = outputs.read(self._calculation, name)
        if self._calculation.conventions.ambiguous:
            self._workspace.options.refuse_stops(outputs.caveats(self._calculation, (name,)))
        self._looked_up[name] = None
        return value

    def _whole(self) -> Calculation:
        self._calculation.complete()
        if self._calculation.conventions.ambiguous:
            self._calculation = self._baseline.calculate(self._bound.cells)
        self._is_whole = True
        self._workspace.options.refuse_stops(self.notices)
        return self._calculation

    def _failed_input_check(self) -> Iterator[Notice]:
        outputs = self._workspace.outputs
        if self._is_whole and _INPUT_CHECK in outputs.named:
            problem = outputs.read(self._calculation, _INPUT_CHECK)
            if problem != "OK":
                yield notice("input-check", f"{_INPUT_CHECK}: {as_text(problem)}")

    def _sheet_numbers(self, names: list[str]) -> list[int]:
        contents = self._workspace.contents
        known = {sheet.name.casefold(): number for number, sheet in enumerate(contents.sheets)}
        for name in names:
            if name.casefold() not in known:
                choices = ", ".join(sheet.name for sheet in contents.sheets)
                raise InputError(f"{contents.path}: there is no sheet {name!r}. Choose from {choices}.")
        visible = [number for number, sheet in enumerate(contents.sheets) if sheet.state == "visible"]
        return [known[name.casefold()] for name in names] or visible or [0]
