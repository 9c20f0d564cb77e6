"""A loaded workbook, and all that can be done with it.

Each call imports what it needs when it is first made, so that a program pays only for what it uses.
"""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from drg_excel import shipped
from drg_excel.batch.calculator import WorkbookCopy, open_calculator
from drg_excel.batch.many import BatchRequest, Parallelism
from drg_excel.book import calls
from drg_excel.book.batch import Batch, warn_of
from drg_excel.book.result import Result, SingleResult
from drg_excel.book.table_output import check_table_target, save_table
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.files import check_output, write_atomically
from drg_excel.inputs.given import AnyInputs, Cases, Inputs, as_cases, as_inputs
from drg_excel.options import (
    DEEPEST,
    DEFAULT_DEPTH,
    DEFAULT_DIGITS,
    DEFAULT_ROWS,
    DEFAULT_SECONDS,
    DEFAULT_SEED,
    FEWEST_DIGITS,
    LISTED,
    MOST_DIGITS,
    MOST_ROWS,
    PROGRAM_SECONDS,
    AnyPath,
    Options,
    Paths,
    as_path,
    as_paths,
    check_whole,
)
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.results.display import html_table

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas as pd

    from drg_excel.book.groups import GroupOutcome
    from drg_excel.book.page import Page
    from drg_excel.results.cells import CellRecord
    from drg_excel.results.coverage import CaseRows, Coverage
    from drg_excel.results.difference import Difference
    from drg_excel.results.evidence import Evidence, EvidenceCheck
    from drg_excel.results.explanation import Explanation
    from drg_excel.results.goldens import Recording
    from drg_excel.results.inspection import Inspection
    from drg_excel.results.uncertainty import Evaluation
    from drg_excel.results.verification import Verification


def load(
    source: AnyPath, options: Options | None = None, *, progress: ProgressDisplay = no_progress, **settings: Any
) -> "Book":
    """Read a workbook from a path, or one that is shipped by its name: "decision-rules". Raises InputError.

    Each of the `Options` may also be given as a keyword: `load("Budget.xlsx", locale="de-DE")`.
    """
    options = replace(options or Options(), **settings)
    as_path(source)
    path = shipped.workbook_path(source)
    with progress(f"Reading {path.name}", None):
        return Book(Workspace(os.fspath(source), open_calculator(path, options), options, progress))


def check_evidence(
    folder: AnyPath, digest: str | None = None, *, progress: ProgressDisplay = no_progress
) -> "EvidenceCheck":
    """Re-check a package of evidence, a folder or a zip file, which must have the `digest` if one is given."""
    from drg_excel.evidence.recheck import check_package

    return check_package(as_path(folder), digest, progress)


class Book:
    """Made by `load`. No call changes it, and threads may share it. Every call raises InputError for bad input."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    @property
    def path(self) -> Path:
        return self._workspace.contents.path

    @property
    def options(self) -> Options:
        return self._workspace.options

    @property
    def result_names(self) -> tuple[str, ...]:
        """The workbook's named results: its names for cells with formulas."""
        return self._workspace.outputs.named

    def allowing(self, codes: Iterable[str]) -> "Book":
        """Return the same workbook, without reading it again, with these further stops overruled."""
        old = self._workspace
        options = replace(old.options, allow=[*old.options.allow, *_texts(codes)])
        return self if options == old.options else Book(Workspace(old.name, old.as_saved, options, old.progress))

    def formula_cells(self, most: int) -> list[str]:
        """Return the addresses of the first cells that formulas fill."""
        blocks = sorted(self._workspace.model.blocks, key=lambda block: block.area)
        first = islice((cell for block in blocks for cell in block.footprint.cells()), most)
        return [self._workspace.contents.address(cell) for cell in sorted(first)]

    def size_of(self, name: str) -> int | None:
        """Return how many cells a name or an address has, or None if it stands for a formula or a spill."""
        self._workspace.output_names(name)
        area = self._workspace.outputs.area_of(name)
        return area.size if area else None

    def calculate(
        self,
        inputs: AnyInputs = None,
        outputs: Iterable[str] | None = None,
        *,
        digits: int | None = None,
        validate: bool = True,
    ) -> Result:
        """Calculate the workbook with these inputs: a mapping by name or address, a scenario file, or `Inputs`.

        With `outputs`, only what they need is calculated now; any other cell is when it is looked up.
        With `digits`, the arithmetic has so many digits, and results are rounded to doubles at the end.
        `validate=False` lets in what the workbook's data validation would refuse.
        """
        workspace = self._workspace
        asked = workspace.output_names(outputs)
        result = SingleResult(workspace, workspace.bind(inputs, validate=validate), asked, digits)
        warn_of(result.input_notices)
        return result

    def calculate_each(
        self,
        column: str,
        inputs: Inputs,
        outputs: Iterable[str] | None = None,
        *,
        path: AnyPath | None = None,
        sheets: Iterable[str] = (),
        force: bool = False,
        validate: bool = True,
    ) -> "Iterator[GroupOutcome]":
        """Calculate a scenario for each value in this column of one of the inputs' tables, from the rows that have it.

        A group that is refused has a `problem`, and the rest go on. With a `path`, such as "out/{Serial}.html", each
        is saved as `Result.save` does it.
        """
        from drg_excel.book.groups import GroupedScenarios, GroupFiles

        files = None if path is None else GroupFiles(str(as_path(path)), _texts(sheets), force)
        scenarios = GroupedScenarios(self._workspace, as_inputs(inputs), column, files)
        return scenarios.outcomes(self._workspace.output_names(outputs), validate=validate)

    def calculate_many(
        self,
        scenarios: "Iterable[Mapping[str, object]] | AnyPath | pd.DataFrame | None" = None,
        outputs: Iterable[str] | None = None,
        *,
        inputs: AnyInputs = None,
        sweeps: Iterable[str] = (),
        carry: Iterable[str] = (),
        columns: Mapping[str, str] | None = None,
        keep_if_empty: bool = False,
        digits: int | None = None,
        validate: bool = True,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        scheduler: str | None = None,
    ) -> Batch:
        """Give a result for each scenario, in order, with the same bits as `calculate` gives.

        The scenarios are mappings, or the rows of a CSV file, an .xlsx file or a DataFrame. They are taken a few
        thousand ahead, so there may be any number. One that is refused has a `problem`, and the rest go on.
        `inputs` hold for all. `sweeps`, `carry`, `columns` and `keep_if_empty` are the options of `batch`.
        `jobs` starts so many processes; with an `executor`, it says how many tasks that can run at once.
        """
        workspace = self._workspace
        request = BatchRequest(workspace.calculator, workspace.output_names(outputs), digits, validate)
        workspace.calculator.baseline(digits)  # so that a bad number of digits is refused now
        layout = calls.RowOptions(_texts(sweeps), _texts(carry), columns or {}, keep_if_empty)
        batch = calls.start_batch(
            workspace, request, scenarios, inputs, layout, _parallelism(jobs, executor, scheduler)
        )
        warn_of(batch.notices)
        return batch

    def uncertainty(
        self,
        model: AnyPath | Mapping[str, object],
        outputs: Iterable[str] | None = None,
        *,
        inputs: AnyInputs = None,
        trials: int | None = None,
        seed: int = 1,
        report: AnyPath | None = None,
        jobs: int | None = None,
        executor: "Executor | None" = None,
        scheduler: str | None = None,
    ) -> "Evaluation":
        """Evaluate the outputs' uncertainty by the GUM and by Monte Carlo. `report` is an HTML file to write.

        `model` is a file that gives the distributions, or a dict like its TOML. `inputs` are entered first.
        Without `trials`, there are as many as the results need. A `seed` gives the same bits with any `jobs`.
        """
        names, parallelism = self._workspace.output_names(outputs) or (), _parallelism(jobs, executor, scheduler)
        stated = model if isinstance(model, Mapping) else as_path(model)
        evaluation = calls.evaluate_uncertainty(
            self._workspace, stated, names, inputs, trials, seed, parallelism, _path(report)
        )
        warn_of(evaluation.notices)
        return evaluation

    def verify(
        self,
        golden: Paths = None,
        *,
        protocol: AnyPath | None = None,
        cases: "Cases | AnyPath | pd.DataFrame | None" = None,
        inputs: AnyInputs = None,
        oracle: bool = False,
        digits: int | None = None,
        second_opinion: bool = False,
        time_limit: float = DEFAULT_SECONDS,
        show: int = LISTED,
        on_record: "Callable[[CellRecord], None] | None" = None,
    ) -> "Verification":
        """Recalculate every formula, and compare it with the saved results, or with each golden.

        A shipped workbook is by default checked against its own goldens and protocol. `inputs` say which scenario a
        CSV of values holds. `oracle`, or `digits`, adds the exact values. The result lists up to `show` cells of each
        kind, and `on_record` is called with every one.

        With `cases`, a table's results are compared instead, or as well if a golden or a protocol is given too.
        """
        from drg_excel.results.verification import Verification
        from drg_excel.verify.checks import VerifyRequest, goldens_for, run_checks

        workspace, goldens = self._workspace, as_paths(golden)
        if golden is not None and not goldens:  # as from a pattern that matched no file
            raise InputError("the list of goldens is empty. To compare with the saved results, leave it out.")
        check_whole("show", show, 0)
        if digits is not None or oracle:
            digits = _oracle_digits(DEFAULT_DIGITS if digits is None else digits)
        given, table = workspace.read(inputs), as_cases(cases)
        checked = calls.verify_cases(workspace, table, given, digits) if table else None
        if checked and not (goldens or protocol):
            return Verification(workspace.name, [], cases=checked)
        request = VerifyRequest(
            goldens=goldens_for(workspace.shipped_name, goldens),
            protocol=workspace.own_protocol(_path(protocol), goldens),
            inputs={} if checked and not goldens else given.inputs,
            input_notices=given.notices,
            digits=digits,
            seconds=time_limit if second_opinion else None,
            listed=show,
            on_record=on_record,
        )
        verification = run_checks(workspace.name, workspace.verifier, request)
        if verification.errors and not verification.comparisons:
            raise InputError(verification.errors[0])
        return replace(verification, cases=checked)

    def diff(
        self,
        other: "Book | AnyPath",
        *,
        template: bool = False,
        inputs: Iterable[str] = (),
        protocol: AnyPath | None = None,
        show: int = LISTED,
    ) -> "Difference":
        """Find what has changed from this revision to the other, and which results moved. Both are recalculated.

        With `template`, the other is a filled-in copy, which passes if it differs only in this workbook's unlocked
        and validated cells and in the `inputs` named here. With a `protocol`, find where its addresses have gone.
        """
        from drg_excel.analysis.diff.difference import difference
        from drg_excel.analysis.diff.template import difference_from_template, template_inputs
        from drg_excel.verify.protocol.format import read_protocol

        check_whole("show", show, 0)
        old, declared = self._workspace, _texts(inputs)
        if protocol if template else declared:
            raise InputError("--input goes with --template, and --protocol does not.")
        new = (other if isinstance(other, Book) else load(other, old.options, progress=old.progress))._workspace
        names = old.name, new.name
        if template:
            return difference_from_template(old.verifier, new.verifier, names, template_inputs(old.model, declared))
        addresses = {} if protocol is None else read_protocol(as_path(protocol)).addresses
        return difference(old.verifier, new.verifier, names, show, addresses)

    def listing(self) -> list[str]:
        """Return a line for each sheet, setting, name, constant and formula. No result is among them."""
        from drg_excel.analysis.listing import listing

        return list(listing(self._workspace.model, self._workspace.verifier.fingerprint))

    def inspect(self) -> "Inspection":
        """List the sheets, inputs, outputs, LAMBDAs and functions, what is unsupported, and what looks wrong."""
        from drg_excel.analysis.inspection import inspect

        return inspect(self._workspace.name, self._workspace.verifier.calculate({}))

    def explain(
        self,
        cell: str,
        inputs: AnyInputs = None,
        *,
        steps: bool = False,
        depth: int = DEFAULT_DEPTH,
        digits: int = DEFAULT_DIGITS,
        as_entered: bool = False,
    ) -> "Explanation":
        """Show a cell's precedents and, with `steps`, its operations, each beside its exact value.

        Without inputs it explains the workbook as it was saved. With them, or with `as_entered`, which also validates
        them, it explains what `calculate` gives.
        """
        from drg_excel.analysis.explain.explanation import explain_cell

        workspace = self._workspace
        if not isinstance(cell, str):
            raise InputError(f"a cell is named by text, not by {cell!r:.60}.")
        check_whole("depth", depth, 0, DEEPEST)
        bound = workspace.bind(inputs, validate=as_entered)
        workspace.options.refuse_stops(bound.notices)
        model = workspace.model
        if bound.cells or as_entered:
            model = workspace.calculator.baseline().calculate(bound.cells, workspace.outputs.areas_for((cell,))).model
        with workspace.progress(f"Calculating {cell}", None):
            found = explain_cell(model, cell, bound.cells, depth=depth, steps=steps, digits=_oracle_digits(digits))
        return found._replace(notices=bound.notices)

    def coverage(
        self,
        inputs: Paths = None,
        *,
        protocol: AnyPath | None = None,
        cases: "Cases | AnyPath | pd.DataFrame | None" = None,
        complete: AnyPath | None = None,
        seed: int = DEFAULT_SEED,
        effort: float = 1,
        validate: bool = True,
    ) -> "Coverage":
        """Measure which branches the workbook as saved, these scenario files, the protocol and the cases reach.

        With `complete`, a new folder, search for inputs that reach the rest, and write them there as scenarios.
        """
        search = None if complete is None else calls.CoverageSearch(as_path(complete), seed, effort, validate)
        return calls.measure_coverage(self._workspace, as_paths(inputs), _path(protocol), as_cases(cases), search)

    def cases(
        self,
        vary: Iterable[str] = (),
        outputs: Iterable[str] | None = None,
        *,
        rows: int = DEFAULT_ROWS,
        inputs: AnyInputs = None,
        seed: int = DEFAULT_SEED,
        path: AnyPath | None = None,
        force: bool = False,
    ) -> "CaseRows":
        """Choose the inputs that are worth trying on a port of the outputs. With a `path`, write them there too.

        Each of `vary` is "NAME=LOW:HIGH", "NAME=A,B,C" or "NAME". With none, the data validation gives the ranges.
        """
        workspace, target = self._workspace, _path(path)
        check_whole("rows", rows, 1, MOST_ROWS)
        check_whole("seed", seed, 0)
        common, names = workspace.read(inputs), workspace.output_names(outputs) or self.result_names
        if target:
            check_table_target(target, [*workspace.sources, *common.files], force=force)
        chosen = calls.choose_cases(workspace, _texts(vary), names, common, rows, seed)
        if target:
            chosen = chosen._replace(notices=[*chosen.notices, *save_table(target, chosen.names, chosen.rows)])
        return chosen

    def record_golden(
        self,
        path: AnyPath,
        *,
        source: str,
        inputs: AnyInputs = None,
        digits: int = DEFAULT_DIGITS,
        waivers: AnyPath | None = None,
        force: bool = False,
        time_limit: float = PROGRAM_SECONDS,
    ) -> "Recording":
        """Record reference values from the "saved" results, the "oracle", "excel" or "libreoffice".

        A folder of scenarios as `inputs` gives a folder of goldens. Only with `force` is a golden replaced.
        """
        from drg_excel.verify.golden.saving import GoldenRequest

        request = GoldenRequest(source, as_path(path), _oracle_digits(digits), _path(waivers), force, time_limit)
        return calls.record_goldens(self._workspace, request, inputs)

    def draft_protocol(self, path: AnyPath | None = None) -> str:
        """Return a protocol in TOML whose expected values are left to be given. With a `path`, write it there too."""
        from drg_excel.verify.protocol.drafting import draft

        text = draft(self._workspace.model)
        if target := _path(path):
            check_output(target, self._workspace.sources)
            if target.exists():
                raise InputError(f"{target}: this file exists, and a draft replaces nothing. Choose another name.")
            write_atomically(target, text.encode())
        return text

    def evidence(
        self,
        folder: AnyPath,
        *,
        golden: Paths = None,
        inputs: Paths = None,
        protocol: AnyPath | None = None,
        cases: Cases | AnyPath | None = None,
        previous: AnyPath | None = None,
        uncertainty: AnyPath | None = None,
        digits: int = DEFAULT_DIGITS,
        seed: int = DEFAULT_SEED,
    ) -> "Evidence":
        """Write a package of evidence for an assessor into a new or empty folder, whatever it concludes.

        `inputs` are scenario files or folders, `previous` the last revision or its package, and `uncertainty` a model.
        `cases` is the file of a table, as for `verify`. It can fail the package, but earns it no pass alone.
        """
        from drg_excel.evidence.manifest import revision_in
        from drg_excel.evidence.plan import EvidenceOptions
        from drg_excel.evidence.writing import write_package

        workspace, goldens, scenarios = self._workspace, as_paths(golden), as_paths(inputs)
        if type(seed) is not int:
            raise InputError(f"seed must be a whole number, not {seed!r:.40}.")
        options = EvidenceOptions(
            shipped_name=workspace.shipped_name,
            goldens=goldens,
            scenarios=scenarios,
            digits=_oracle_digits(digits),
            seed=seed,
            protocol=workspace.own_protocol(_path(protocol), [*goldens, *scenarios]),
            previous=None if previous is None else revision_in(shipped.workbook_path(previous)),
            uncertainty=_path(uncertainty),
            cases=as_cases(cases),
        )
        return write_package(workspace.verifier, options, as_path(folder))

    @cached_property
    def page(self) -> "Page":
        """The calls behind the browser's page. They are public through the HTTP API only."""
        from drg_excel.book.page import Page

        return Page(self._workspace)

    def __reduce__(self) -> tuple[Any, ...]:
        """Send the workbook's bytes to another process, which need not share our disk."""
        return _reopen, (self._workspace.name, self._workspace.as_saved.copy(), self.options)

    def __repr__(self) -> str:
        return f"<Book {self.path}>"

    def _repr_html_(self) -> str:
        from drg_excel.inputs.overview import find_inputs, find_outputs

        model, contents = self._workspace.model, self._workspace.contents
        rows = [
            (item.name, role, contents.address(item.area), item.label)
            for role, items in (("input", find_inputs(model)), ("result", find_outputs(model)))
            for item in items[:LISTED]
            if item.name or not items[0].name
        ]
        return html_table(self.path.name, ("Name", "Role", "Cells", "Label"), rows)


def _reopen(name: str, copy: WorkbookCopy, options: Options) -> Book:
    return Book(Workspace(name, copy.open(), options, no_progress))


def _path(given: AnyPath | None) -> Path | None:
    return None if given is None else as_path(given)


def _texts(given: Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _oracle_digits(digits: int) -> int:
    check_whole("digits", digits, FEWEST_DIGITS, MOST_DIGITS)
    return digits


def _parallelism(jobs: int | None, executor: "Executor | None", scheduler: str | None) -> Parallelism:
    if jobs is not None:
        check_whole("jobs", jobs, 1)
    return Parallelism(jobs, executor, scheduler)
