"""Everything that `verify` does for one workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from drg_excel import shipped
from drg_excel.errors import InputError
from drg_excel.notices import Notice, distinct, notice
from drg_excel.results.cells import CellRecord
from drg_excel.results.comparison import ComparisonResult, ReferenceSource
from drg_excel.results.protocol import ProtocolResult
from drg_excel.results.status import LINE_KINDS
from drg_excel.results.verification import Unreadable, Verification
from drg_excel.verify.compare import second_opinion
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.compare.summary import summarise
from drg_excel.verify.compare.verifier import Verifier


class VerifyRequest(NamedTuple):
    goldens: Sequence[Path]
    """With none, the reference is the workbook's saved results."""
    protocol: Path | None
    inputs: Mapping[str, object]
    """To enter over those that each golden states."""
    input_notices: Sequence[Notice]
    digits: int | None
    """To ask the oracle."""
    seconds: float | None
    """To ask for a second opinion, with that time limit."""
    listed: int
    on_record: Callable[[CellRecord], None] | None


def run_checks(name: str, verifier: Verifier, request: VerifyRequest) -> Verification:
    """Run the protocol and every comparison. A golden that cannot be used stops no other. Raises InputError."""
    if request.inputs and not request.goldens:
        raise InputError("inputs need --golden, since a file's saved results belong to the inputs saved with them.")
    protocol = run_protocol(verifier, request.protocol) if request.protocol else None
    if protocol and not request.goldens and verifier.model.contents.provenance.objection:
        return Verification(name, [], protocol)
    goldens: Sequence[Path | None] = request.goldens or [None]
    return Verification(name, [_check(name, verifier, golden, request) for golden in goldens], protocol)


def goldens_for(shipped_name: str | None, given: Sequence[Path]) -> list[Path]:
    """Return the goldens among these files and folders. With none, a shipped workbook has its own."""
    if not given:
        return shipped.all_goldens(shipped_name) if shipped_name else []
    from drg_excel.verify.golden.reading import golden_files  # kept off start-up

    return [file for path in given for file in golden_files(path)]


def run_protocol(verifier: Verifier, path: Path, *, older_rules: bool = False) -> ProtocolResult:
    from drg_excel.verify.protocol.execution import execute  # pydantic is slow to import
    from drg_excel.verify.protocol.format import read_protocol

    with verifier.progress(f"Calculating the cases of {path.name}", None):
        return execute(read_protocol(path), verifier.calculator, verifier.options, older_rules=older_rules)


def golden_for(verifier: Verifier, path: Path) -> ReferenceValues:
    from drg_excel.verify.golden.reading import read_golden

    with verifier.progress(f"Reading {path.name}", None):
        return read_golden(path, verifier.dialect, date1904=verifier.model.contents.settings.date1904)


def _check(name: str, verifier: Verifier, golden: Path | None, request: VerifyRequest) -> ComparisonResult | Unreadable:
    """Compare with one reference. Only the summary is kept, since a comparison may hold a million cells."""
    scenario = ""
    if golden:
        from drg_excel.verify.golden.reading import scenario_name

        scenario = scenario_name(golden)
    try:
        reference = golden_for(verifier, golden) if golden else None
        comparison = _compare(verifier, reference, request)
    except InputError as problem:
        return Unreadable(scenario, str(problem))
    if request.on_record:
        for record in comparison.records():
            request.on_record(record)
    result = summarise(comparison, scenario, request.listed)
    is_revised = any(change.kind in ("formula", "name", *LINE_KINDS) for change in comparison.changes)
    if is_revised and shipped.name_of(name) and reference and (old := reference.fingerprint):
        digests = (one.digest for one in (*old.formulas.values(), *old.names.values()))
        return replace(result, is_of_earlier_release=shipped.is_golden_of_earlier_release(name, digests))
    return result


def _compare(verifier: Verifier, reference: ReferenceValues | None, request: VerifyRequest) -> Comparison:
    if reference and request.inputs:
        if reference.origin.source is ReferenceSource.ORACLE:
            raise InputError(
                f"{reference.files[0]}: an oracle golden holds all its inputs. For others, record another golden."
            )
        reference = verifier.lined_up(reference).with_inputs(verifier.binder.plain(request.inputs))
    comparison = verifier.compare(reference, digits=request.digits)
    entered = verifier.binder.bind_recorded(request.inputs).notices
    comparison.notices = list(distinct([*request.input_notices, *entered, *comparison.notices]))
    if advice := verifier.advice_on_locale(comparison):
        comparison.notices.append(advice)
        comparison.locale_helps = True
    if request.seconds is not None:
        try:
            with verifier.progress("Asking the formulas package", None):
                comparison.add_second_opinion(second_opinion.ask(comparison.calculation, request.seconds))
        except second_opinion.NoOpinion as silence:
            comparison.add_second_opinion({})
            comparison.notices.append(notice("no-second-opinion", f"no second opinion: {silence}."))
    return comparison
