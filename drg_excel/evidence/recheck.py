"""Re-check a package: its hashes, its digest, its records against a new calculation, and its report's conclusion."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from drg_excel.addresses import Cell, parse_cell
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.evidence import manifest as manifests
from drg_excel.evidence.evaluation import evaluated, matches
from drg_excel.evidence.manifest import EVALUATION, MANIFEST, REPORT, Manifest, PackageRun
from drg_excel.evidence.matching import RecordMatch, match_of, rounded_areas
from drg_excel.evidence.plan import NOTATIONS, reference_of
from drg_excel.evidence.record_set import RecordSet
from drg_excel.evidence.records import RecordRow, inert, read_rows, row_of
from drg_excel.evidence.report import HEADLINES
from drg_excel.evidence.report_data import joint_status
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.uncertainty.evaluation import Evaluation
from drg_excel.verify.checks import executed, open_verifier
from drg_excel.verify.compare.fingerprint import Change
from drg_excel.verify.compare.oracle import FEWEST_DIGITS, MOST_DIGITS
from drg_excel.verify.compare.verdicts import Status, Verdict
from drg_excel.verify.protocol.execution import ProtocolResult
from drg_excel.verify.protocol.format import read_protocol
from drg_excel.wording import shortened

_CLAIM = re.compile(r'data-claim="([^"]*)">([^<]*)<')
# Finder and Explorer leave these in a folder that was merely looked at.
_VIEW_SETTINGS = (".DS_Store", "Thumbs.db", "desktop.ini")


@dataclass
class Recheck:
    manifest: Manifest = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """Each begins with the file at fault."""
    remarks: list[str] = field(default_factory=list)
    """Records that differ from today's in a way that another release or platform explains."""
    ignored: list[str] = field(default_factory=list)
    """Files that a file manager has added."""
    counts: Counter[str] = field(default_factory=Counter)
    """The records, by verdict."""
    changes: dict[Change, None] = field(default_factory=dict)
    compared: Status = Status.PASSED
    """What the records alone conclude."""
    execution: ProtocolResult | None = None
    evaluation: Evaluation | None = None


def check_package(folder: Path, expected_digest: str | None = None, progress: ProgressDisplay = no_progress) -> Recheck:
    """Raises InputError if the folder is no package at all, or cannot be read."""
    if not folder.is_dir():
        raise InputError(f"{folder}: this is no folder. Give the package's folder; unpack it first if it is zipped.")
    try:
        return _check(folder, expected_digest, progress)
    except OSError as failure:
        raise InputError(f"{failure.filename or folder}: cannot read this ({failure.strerror or failure}).") from None


def _check(folder: Path, expected_digest: str | None, progress: ProgressDisplay) -> Recheck:
    # Only what this listing found is ever opened, so no path in a manifest can lead outside the folder.
    present = manifests.contents_of(folder)
    if not present.keys() & {MANIFEST, REPORT}:
        raise InputError(f"{folder}: this is no evidence package: it has no {MANIFEST}.")
    if MANIFEST not in present or not _is_plain(present[MANIFEST]):
        return Recheck(faults=[f"{MANIFEST}: missing"])
    manifest = manifests.read_manifest(present.pop(MANIFEST))
    if manifest is None or not FEWEST_DIGITS <= manifest["digits"] <= MOST_DIGITS:
        return Recheck(faults=[f"{MANIFEST}: changed, so that it is no longer a whole manifest"])
    ignored = [name for name, path in present.items() if path.name in _VIEW_SETTINGS and name not in manifest["files"]]
    changed_files = list(_changed_files(manifest, {name: present[name] for name in present if name not in ignored}))
    recheck = Recheck(manifest, [*changed_files, *_broken_seals(folder, manifest, expected_digest)], ignored=ignored)
    if not changed_files:
        recheck.faults += _unsealed_report(folder, manifest)
        _Recalculation(folder, recheck, progress).confirm()
    return recheck


def _is_plain(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def _changed_files(manifest: Manifest, present: dict[str, Path]) -> Iterator[str]:
    listed = manifest["files"]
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
    is_verbatim = (folder / MANIFEST).read_bytes() == manifests.manifest_bytes(manifest)
    if not is_verbatim or manifests.digest_of(manifest) != manifest["digest"]:
        yield f"{MANIFEST}: changed, so that it no longer gives its own digest"
    if expected_digest is not None and expected_digest != manifest["digest"]:
        yield f"{MANIFEST}: its digest is {manifest['digest']}, not the one that was given"


def _unsealed_report(folder: Path, manifest: Manifest) -> Iterator[str]:
    found = manifests.unsealed_hash((folder / REPORT).read_bytes(), manifest["digest"])
    if found is None:
        yield f"{MANIFEST}: its digest is not the one printed in {REPORT}"
    elif found != manifest["unsealed_report"]:
        yield f"{REPORT}: changed, and its hash in {MANIFEST} with it"


class _Recalculation:
    def __init__(self, folder: Path, recheck: Recheck, progress: ProgressDisplay) -> None:
        self._folder, self._recheck, self._manifest, self._progress = folder, recheck, recheck.manifest, progress
        self._made_here = self._manifest["environment"] == manifests.environment()
        self._first: RecordSet | None = None
        self._first_rows: dict[tuple[str, str], RecordRow] = {}

    def confirm(self) -> None:
        manifest, runs = self._manifest, manifests.runs_of(self._manifest)
        dialect = Dialect(manifest["csv"]["encoding"], NOTATIONS.get(manifest["csv"]["decimal"]))
        try:
            define = self._folder / manifest["define"] if "define" in manifest else None
            workbook = self._folder / manifest["workbook"]["file"]
            verifier = open_verifier(workbook, self._progress, None, define, manifest.get("locale"))
            strict = manifest.get("strict") is True
            if "protocol" in manifest:
                protocol = read_protocol(self._folder / manifest["protocol"])
                self._recheck.execution = executed(protocol, verifier, self._progress, strict=strict)
            if "uncertainty" in manifest:
                self._confirm_evaluation(verifier.model, dialect)
            for number, (run, entry) in enumerate(zip(runs, manifest["runs"], strict=True), start=1):
                reference = reference_of(run, self._folder, verifier.model, dialect)
                record_set = RecordSet(verifier.compare(reference, digits=manifest["digits"]))
                record_set.comparison.strict = strict
                with self._progress(f"Confirming {run.name} ({number} of {len(runs)})", None):
                    self._confirm_run(run, record_set, entry["abridged"])
        except InputError as problem:
            self._recheck.faults.append(str(problem))
            return
        self._recheck.faults += self._false_conclusions()

    def _confirm_evaluation(self, model: Model, dialect: Dialect) -> None:
        source, seed = self._folder / self._manifest["uncertainty"], self._manifest.get("seed")
        if EVALUATION not in self._manifest["files"] or type(seed) is not int:
            raise InputError(f"{MANIFEST}: it lacks {EVALUATION}, or the seed")
        now = self._recheck.evaluation = evaluated(model, source, dialect, seed, self._progress)
        if not matches(now, (self._folder / EVALUATION).read_bytes(), exactly=self._made_here):
            self._recheck.faults.append(f"{EVALUATION}: its figures are not those of a new evaluation")

    def _confirm_run(self, run: PackageRun, record_set: RecordSet, abridged: list[str]) -> None:
        recorded = self._rows(run)
        counts = Counter(row.verdict for row in recorded.values())
        self._recheck.counts += counts
        comparison = record_set.comparison
        self._recheck.changes |= dict.fromkeys(comparison.changes)
        as_written = {verdict: counts[verdict] for verdict in Verdict}
        as_written[Verdict.IDENTICAL] += bool(abridged)  # more was compared, and stands under the first run
        status = Status.of(as_written, changed=comparison.formulas_changed, strict=comparison.strict)
        self._recheck.compared = Status.worst([self._recheck.compared, status])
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
        for record in record_set.records():
            now, position = row_of(record), places.position(record.cell)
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
        is_excused = match is RecordMatch.EXPLICABLE and not self._made_here
        gaps = [
            f"{column} is recorded as {shortened(old or 'empty', 60)}, and is now {shortened(new or 'empty', 60)}"
            for column, old, new in zip(RecordRow._fields[:-1], recorded or (), now or (), strict=False)
            if old != new
        ]
        line = f"{run.records}: {'!'.join(place)}: " + ("; ".join(gaps) or f"it has no {'record' if now else 'result'}")
        (self._recheck.remarks if is_excused else self._recheck.faults).append(line)

    def _false_conclusions(self) -> Iterator[str]:
        manifest, compared, execution = self._manifest, self._recheck.compared, self._recheck.execution
        status = joint_status(compared, execution, self._recheck.evaluation)
        counts = {verdict.value: self._recheck.counts[verdict] for verdict in Verdict}
        cases = execution.tally if execution else {}
        if (manifest["status"], manifest["counts"], manifest.get("cases", {})) != (status.name.lower(), counts, cases):
            yield f"{MANIFEST}: its counts or its conclusion are not those of the records"
        claims = _CLAIM.findall((self._folder / REPORT).read_text(encoding="utf-8", errors="replace"))
        true = {"status": HEADLINES[status]} | {word: f"{count:,}" for word, count in (counts | cases).items()}
        if sorted(claims) != sorted(true.items()):
            yield f"{REPORT}: its counts or its conclusion are not those of the records"
