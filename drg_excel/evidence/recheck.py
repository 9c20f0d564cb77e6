"""Re-check a package: its hashes, its digest, its records against a new calculation, and its report's conclusion."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from drg_excel.addresses import Cell, parse_cell
from drg_excel.batch.calculator import open_calculator
from drg_excel.errors import InputError, PasswordNeeded
from drg_excel.evidence import manifest as manifests
from drg_excel.evidence.cases import checked_table, recorded_cases, result_counts, table_claims
from drg_excel.evidence.evaluation import evaluated, matches
from drg_excel.evidence.manifest import EVALUATION, MANIFEST, REPORT, Manifest, PackageRun, TableEntry
from drg_excel.evidence.matching import RecordMatch, match_of, rounded_areas
from drg_excel.evidence.older_rules import known_changes, older_status
from drg_excel.evidence.plan import reference_of
from drg_excel.evidence.record_set import RecordSet
from drg_excel.evidence.records import RecordRow, inert, read_rows
from drg_excel.evidence.report import HEADLINES
from drg_excel.evidence.report_data import is_own_word, package_conclusion
from drg_excel.evidence.rounding import lost_digits, waive_lost_digits
from drg_excel.evidence.unpacking import unpacked
from drg_excel.files import is_companion
from drg_excel.notices import Notice, notice
from drg_excel.options import Options
from drg_excel.progress import ProgressDisplay
from drg_excel.results.cases import CasesResult
from drg_excel.results.comparison import Origin, Tally, conclusion_of, status_of
from drg_excel.results.evidence import EvidenceCheck
from drg_excel.results.status import Change, Conclusion, Status, Stops, Verdict
from drg_excel.results.uncertainty import Evaluation
from drg_excel.verify.checks import run_protocol
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.wording import shortened

_CLAIM = re.compile(r'data-claim="([^"]*)">([^<]*)<')


def check_package(folder: Path, digest: str | None, progress: ProgressDisplay) -> EvidenceCheck:
    """Raises InputError if the folder or zip file is no package at all, or cannot be read."""
    if digest is not None and not re.fullmatch(r"[0-9a-f]{64}", digest := str(digest).strip().lower()):
        raise InputError("--digest takes the 64 hexadecimal digits that were printed when the package was made.")
    try:
        return _check(folder, digest, progress) if folder.is_dir() else _check_zip(folder, digest, progress)
    except OSError as failure:
        raise InputError(f"{failure.filename or folder}: cannot read this ({failure.strerror or failure}).") from None


def _check_zip(archive: Path, digest: str | None, progress: ProgressDisplay) -> EvidenceCheck:
    """What it reports names the archive, and not the folder into which that was unpacked."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            folder = unpacked(archive, Path(scratch))
        except OSError as failure:
            raise InputError(f"{archive}: cannot unpack this ({failure.strerror or failure}).") from None
        try:
            check = _check(folder, digest, progress)
        except InputError as problem:
            raise InputError(str(problem).replace(str(folder), str(archive))) from None
    return replace(check, folder=archive, faults=[fault.replace(str(folder), str(archive)) for fault in check.faults])


def _check(folder: Path, expected_digest: str | None, progress: ProgressDisplay) -> EvidenceCheck:
    failed = partial(EvidenceCheck, status=Status.DIFFERENT, folder=folder)
    # Only what this listing found is ever opened, so no path in a manifest can lead outside the folder.
    present = manifests.contents_of(folder)
    if not present.keys() & {MANIFEST, REPORT}:
        raise InputError(f"{folder}: this is no evidence package: it has no {MANIFEST}.")
    if MANIFEST not in present or not _is_plain(present[MANIFEST]):
        return failed(faults=[f"{MANIFEST}: missing"])
    if (manifest := manifests.read_manifest(present.pop(MANIFEST))) is None:
        return failed(faults=[f"{MANIFEST}: changed, so that it is no longer a whole manifest"])
    ignored = [name for name, path in present.items() if is_companion(path) and name not in manifest.files]
    notices = [notice("file-ignored", f"{name} is another program's, and no part of the package.") for name in ignored]
    changed_files = list(_changed_files(manifest, {name: present[name] for name in present if name not in ignored}))
    faults = [*changed_files, *_broken_seals(folder, manifest, expected_digest)]
    if changed_files:
        return failed(faults=faults, notices=notices)
    recalculation = _Recalculation(folder, manifest, progress)
    conclusion = recalculation.confirm()
    if faults := [*faults, *_unsealed_report(folder, manifest), *recalculation.faults]:
        return failed(faults=faults, notices=notices)
    return EvidenceCheck(
        status=Status.PASSED,
        folder=folder,
        conclusion=conclusion,
        digest=manifest.digest,
        made_by=f"{manifest.environment.program} on {manifest.environment.platform}",
        files=len(manifest.files),
        records=recalculation.counts.total(),
        remarks=recalculation.remarks,
        notices=[*notices, *recalculation.notices],
    )


def _is_plain(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def _changed_files(manifest: Manifest, present: dict[str, Path]) -> Iterator[str]:
    listed = manifest.files
    for name in sorted(listed.keys() | present.keys()):
        if name not in present:
            yield f"{name}: missing"
        elif name not in listed:
            yield f"{name}: added"
        elif not _is_plain(present[name]):
            yield f"{name}: replaced by a link or a device"
        elif manifests.file_hash(present[name]) != listed[name]:
            yield f"{name}: changed"


def _broken_seals(folder: Path, manifest: Manifest, expected_digest: str | None) -> Iterator[str]:
    is_verbatim = (folder / MANIFEST).read_bytes() == manifests.manifest_bytes(manifest.entries)
    if not is_verbatim or manifests.digest_of(manifest.entries) != manifest.digest:
        yield f"{MANIFEST}: changed, so that it no longer gives its own digest"
    if expected_digest is not None and expected_digest != manifest.digest:
        yield f"{MANIFEST}: its digest is {manifest.digest}, not the one that was given"


def _unsealed_report(folder: Path, manifest: Manifest) -> Iterator[str]:
    found = manifests.unsealed_hash((folder / REPORT).read_bytes(), manifest.digest)
    if found is None:
        yield f"{MANIFEST}: its digest is not the one printed in {REPORT}"
    elif found != manifest.unsealed_report:
        yield f"{REPORT}: changed, and its hash in {MANIFEST} with it"


class _Recalculation:
    def __init__(self, folder: Path, manifest: Manifest, progress: ProgressDisplay) -> None:
        self._folder, self._manifest, self._progress = folder, manifest, progress
        self._made_here = manifest.environment.model_dump() == manifests.environment()
        self._first: RecordSet | None = None
        self._first_rows: dict[tuple[str, str], RecordRow] = {}
        self._changes: dict[Change, None] = {}
        self._older_statuses: list[Status] = []
        self._todays_statuses: list[Status] = []
        self._origins: list[Origin] = []
        self._stops: list[Stops] = []
        self._error_values: Counter[str] = Counter()
        self.notices: list[Notice] = []
        self.counts: Counter[str] = Counter()
        """The records, by verdict."""
        self.faults: list[str] = []
        self.remarks: list[str] = []

    def confirm(self) -> Conclusion | None:
        """Return what the records conclude, or None if they cannot be calculated again."""
        manifest, folder, older = self._manifest, self._folder, self._manifest.has_older_rules
        try:
            verifier = self._verifier()
            execution = run_protocol(verifier, folder / manifest.protocol) if manifest.protocol else None
            as_made = run_protocol(verifier, execution.file, older_rules=True) if execution and older else execution
            evaluation = self._evaluation(verifier, folder / manifest.uncertainty) if manifest.uncertainty else None
            table = self._table(verifier, manifest.table) if manifest.table else None
            for number, run in enumerate(manifest.runs, start=1):
                reference = reference_of(run, folder, verifier, manifest.digits)
                comparison = verifier.compare(reference, digits=manifest.digits, older_rules=older)
                with self._progress(f"Confirming {run.name} ({number} of {len(manifest.runs)})", None):
                    self._confirm_run(run, comparison)
        except InputError as problem:
            if isinstance(problem.__context__, PasswordNeeded):  # no fault of the package
                raise
            self.faults.append(str(problem))
            return None
        self._stops.append(Stops.among(evaluation.notices if evaluation else (), verifier.options))
        # What was allowed of the scenarios' inputs is no longer seen in their copies.
        self._stops.append(Stops(allowed=tuple(Notice(code, "stop", "") for code in manifest.allowed)))
        stops = Stops.total([*self._stops, execution.stops if execution else Stops()])
        tally = Tally({verdict: self.counts[verdict] for verdict in Verdict}, error_values=self._error_values)
        compared = conclusion_of(Status.worst(self._todays_statuses), tally, self._changes)
        own_word = is_own_word(self._origins, execution)
        conclusion = today = package_conclusion(compared, execution, table, evaluation, own_word=own_word).beside(stops)
        if older:
            compared = conclusion_of(Status.worst(self._older_statuses), tally, known_changes(self._changes))
            conclusion = package_conclusion(compared, as_made, table, evaluation, own_word=False)
            if today.status is not conclusion.status:
                message = (
                    f"it was made under an earlier release's rules. Today's would conclude {today.status.word.upper()}"
                )
                self.notices.append(notice("older-rules", f"{message}: make a new package. {stops}".strip()))
        self.faults += self._false_claims(conclusion.status, as_made.tally if as_made else {}, table, stops)
        return conclusion

    def _verifier(self) -> Verifier:
        """With the clock as it stood when the package was made, so that none expires."""
        manifest, folder = self._manifest, self._folder
        options = Options(
            now=datetime.fromisoformat(manifest.now) if manifest.now else None,
            define=folder / manifest.define if manifest.define else None,
            locale=manifest.locale,
            decimal=manifest.csv.decimal,
            encoding=manifest.csv.encoding,
            strict=manifest.strict,
            allow=manifest.allow,
        )
        clock = datetime.fromisoformat(manifest.clock or manifest.created).replace(tzinfo=None)
        calculator = open_calculator(folder / manifest.workbook.file, options, clock)
        return Verifier(calculator, options, self._progress)

    def _evaluation(self, verifier: Verifier, source: Path) -> Evaluation:
        if EVALUATION not in self._manifest.files:
            raise InputError(f"{MANIFEST}: it lacks {EVALUATION}")
        now = evaluated(verifier, source, self._manifest.seed)
        if not matches(now, (self._folder / EVALUATION).read_bytes(), exactly=self._made_here):
            self.faults.append(f"{EVALUATION}: its figures are not those of a new evaluation")
        return now

    def _table(self, verifier: Verifier, entry: TableEntry) -> CasesResult:
        _, now = checked_table(verifier, recorded_cases(entry, self._folder), self._manifest.digits)
        if result_counts(now) != entry.counts:
            self.faults.append(f"{entry.file}: its rows do not compare as {MANIFEST} says")
        self._stops.append(now.stops)
        return now

    def _confirm_run(self, run: PackageRun, comparison: Comparison) -> None:
        recorded, abridged, older = self._rows(run), run.abridged, self._manifest.has_older_rules
        if not older:
            waive_lost_digits(comparison)
        elif (fingerprint := comparison.reference.fingerprint) and fingerprint.facts is not None:
            raise InputError(f"{MANIFEST}: it claims an earlier version than that of {run.golden}")
        record_set = RecordSet(comparison)
        counts = Counter(row.verdict for row in recorded.values())
        identical = (row.reference for row in recorded.values() if row.verdict == Verdict.IDENTICAL)
        errors = Counter(value for value in identical if value.startswith("#"))
        self.counts += counts
        self._error_values += errors
        self._changes |= dict.fromkeys(comparison.changes)
        self._origins.append(comparison.reference.origin)
        self._stops.append(comparison.stops)
        as_written = {verdict: counts[verdict] for verdict in Verdict}
        as_written[Verdict.IDENTICAL] += bool(abridged)  # more was compared, and stands under the first run
        self._older_statuses.append(older_status(as_written, comparison.changes, strict=self._manifest.strict))
        tally = Tally(as_written, error_values=errors)
        if older:  # today more may be calculated, and lost digits alone are no failure
            differing = comparison.counts[Verdict.DIFFERS] - len(list(lost_digits(comparison)))
            tally = comparison.tally()._replace(counts=comparison.counts | {Verdict.DIFFERS: differing})
        self._todays_statuses.append(status_of(tally, comparison.changes, comparison.stops))
        if self._first is None:
            self._first, self._first_rows = record_set, dict(recorded)
        else:
            record_set.abridge(self._first, abridged)
        # Which cells repeat the first scenario to the last bit may differ from platform to platform.
        numbers = {inert(sheet): record_set.sheets[sheet] for sheet in record_set.abridged}
        for sheet, cell in recorded:
            if sheet in numbers and (place := parse_cell(cell)):
                record_set.keep(Cell(numbers[sheet], *place))
        places = comparison.judged.places
        rounded = places.inside(rounded_areas(comparison.calculation))
        volatile = places.inside(block.footprint for block in comparison.model.volatile_blocks)
        for position, now in zip(record_set.positions().tolist(), map(RecordRow._make, record_set.rows()), strict=True):
            repeated = self._first_rows.get(now[:2]) if now.sheet in map(inert, abridged) else None
            row = recorded.pop(now[:2], repeated)
            match = match_of(row, now, is_rounded=bool(rounded[position]), is_volatile=bool(volatile[position]))
            self._note(run, now[:2], row, now, match)
        for key, row in recorded.items():
            self._note(run, key, row, None, match_of(row, None))

    def _rows(self, run: PackageRun) -> dict[tuple[str, str], RecordRow]:
        try:
            rows = list(read_rows(self._folder / run.records))
        except ValueError as problem:
            raise InputError(f"{run.records}: {problem}") from None
        by_cell = {row[:2]: row for row in rows}
        if len(by_cell) < len(rows):
            raise InputError(f"{run.records}: a cell is recorded twice")
        return by_cell

    def _note(
        self,
        run: PackageRun,
        place: tuple[str, str],
        recorded: RecordRow | None,
        now: RecordRow | None,
        match: RecordMatch,
    ) -> None:
        if match is RecordMatch.CONFIRMED:
            return
        # Without the record of an unchecked cell, an incomplete check would read as passed.
        is_hidden = recorded is None and self._manifest.status == "passed" and not self._manifest.has_older_rules
        is_excused = match is RecordMatch.EXPLICABLE and not self._made_here and not is_hidden
        gaps = [
            f"{column} is recorded as {shortened(old or 'empty', 60)}, and is now {shortened(new or 'empty', 60)}"
            for column, old, new in zip(RecordRow._fields[:-1], recorded or (), now or (), strict=False)
            if old != new
        ]
        line = f"{run.records}: {'!'.join(place)}: " + ("; ".join(gaps) or f"it has no {'record' if now else 'result'}")
        (self.remarks if is_excused else self.faults).append(line)

    def _false_claims(
        self, status: Status, cases: dict[str, int], table: CasesResult | None, stops: Stops
    ) -> Iterator[str]:
        manifest, counts = self._manifest, {verdict.value: self.counts[verdict] for verdict in Verdict}
        if (manifest.status, manifest.counts, manifest.cases) != (status.name.lower(), counts, cases):
            yield f"{MANIFEST}: its counts or its conclusion are not those of the records"
        claims = _CLAIM.findall((self._folder / REPORT).read_text(encoding="utf-8", errors="replace"))
        true = {"status": HEADLINES[status]} | {word: f"{count:,}" for word, count in (counts | cases).items()}
        if table:
            true |= table_claims(table)
        if allowed := sorted({one.code for one in stops.allowed}):
            true["allowed"] = ", ".join(allowed)
        if sorted(claims) != sorted(true.items()):
            yield f"{REPORT}: its counts or its conclusion are not those of the records"
