"""Everything that `verify` does for one workbook, as a series of checks."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from drg_excel import shipped
from drg_excel.batch.calculator import Calculator
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.inputs.binding.binder import plain_inputs
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.notices import notice
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.verify.compare import second_opinion
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.reference import ReferenceSource
from drg_excel.verify.compare.verdicts import Status
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden import golden_files, read_golden, scenario_name
from drg_excel.verify.protocol.execution import ProtocolResult, execute
from drg_excel.verify.protocol.format import Protocol, read_protocol
from drg_excel.xlsx import read_workbook


@dataclass(frozen=True)
class VerifyRequest:
    goldens: Sequence[Path] = ()
    """Files or folders. With none, a shipped workbook's own goldens, and for any other its saved results."""
    inputs: Callable[[Model], Mapping[str, object]] | None = None
    """Gives inputs to enter over those that each golden states."""
    dialect: Dialect | None = None
    """Of a golden that is a CSV."""
    digits: int | None = None
    """To ask the oracle."""
    seconds: float | None = None
    """To ask for a second opinion, with that time limit."""
    now: datetime | None = None
    strict: bool = False
    define: Path | None = None
    locale: str | None = None
    protocol: Path | None = None
    """With neither this nor goldens, a shipped workbook's own."""


class Check(NamedTuple):
    scenario: str
    """The golden's name without its ending; empty for the saved results."""
    outcome: Comparison | ProtocolResult | InputError

    @property
    def status(self) -> Status:
        return Status.UNREADABLE if isinstance(self.outcome, InputError) else self.outcome.status


def run_checks(
    source: str | os.PathLike[str], request: VerifyRequest, progress: ProgressDisplay = no_progress
) -> Iterator[Check]:
    """At least one, and the protocol's first. A file that cannot be read is an outcome, and stops no other."""
    try:
        goldens = references_for(source, request.goldens)
        if os.fspath(source).removesuffix(".gz").endswith(shipped.GOLDEN_SUFFIX):
            raise InputError(f"{os.fspath(source)}: this is a golden. Name its workbook, and give it after --golden.")
        if request.inputs and not goldens:
            raise InputError("inputs need --golden, since a file's saved results belong to the inputs saved with them.")
        verifier = open_verifier(source, progress, request.now, request.define, request.locale)
        protocol = protocol_for(source, request.protocol, request.goldens)
        execution = executed(read_protocol(protocol), verifier, progress, strict=request.strict) if protocol else None
    except InputError as problem:
        yield Check("", problem)
        return
    if execution:
        yield Check("protocol", execution)
        if not goldens and verifier.model.contents.provenance.objection:
            return
    references: Sequence[Path | None] = goldens or (None,)
    for golden in references:
        scenario = "" if golden is None else scenario_name(golden)
        try:
            yield Check(scenario, _compare(verifier, golden, request, progress))
        except InputError as problem:
            yield Check(scenario, problem)


def open_verifier(
    source: str | os.PathLike[str],
    progress: ProgressDisplay = no_progress,
    now: datetime | None = None,
    define: Path | None = None,
    locale: str | None = None,
) -> Verifier:
    path = shipped.workbook_path(source)
    with progress(f"Reading {path.name}", None):
        return Verifier(
            Model(read_workbook(path), now, DefinitionFile.read(define) if define else None, locale), progress
        )


def references_for(source: str | os.PathLike[str], goldens: Sequence[Path]) -> list[Path]:
    """The golden files that `VerifyRequest.goldens` stands for."""
    name = shipped.name_of(source)
    if goldens or name is None:
        return [file for path in goldens for file in golden_files(path)]
    return [shipped.golden(name, scenario) for scenario in (shipped.DEFAULT_SCENARIO, *shipped.scenarios(name))]


def protocol_for(source: str | os.PathLike[str], protocol: Path | None, others: Sequence[Path]) -> Path | None:
    """A shipped workbook's own, if the user names no files to check it with."""
    name = None if protocol or others else shipped.name_of(source)
    return shipped.protocol(name) if name else protocol


def executed(
    protocol: Protocol, verifier: Verifier, progress: ProgressDisplay, *, strict: bool = False
) -> ProtocolResult:
    with progress(f"Calculating the cases of {protocol.path.name}", None):
        return execute(protocol, Calculator(verifier.model), strict=strict)


def _compare(verifier: Verifier, golden: Path | None, request: VerifyRequest, progress: ProgressDisplay) -> Comparison:
    reference = None
    if golden:
        with progress(f"Reading {golden.name}", None):
            reference = read_golden(golden, request.dialect, date1904=verifier.model.contents.settings.date1904)
    if reference and request.inputs:
        if reference.origin.source is ReferenceSource.ORACLE:
            raise InputError(f"{golden}: an oracle golden holds all its inputs. For others, record another golden.")
        reference = reference.with_inputs(plain_inputs(verifier.model, request.inputs(verifier.model)))
    comparison = verifier.compare(reference, digits=request.digits)
    comparison.strict = request.strict
    if advice := verifier.advice_on_locale(comparison):
        comparison.notices.append(advice)
        comparison.locale_helps = True
    if request.seconds is not None:
        try:
            with progress("Asking the formulas package", None):
                comparison.add_second_opinion(second_opinion.ask(comparison.calculation, request.seconds))
        except second_opinion.NoOpinion as silence:
            comparison.add_second_opinion({})
            comparison.notices.append(notice("no-second-opinion", f"no second opinion: {silence}."))
    return comparison
