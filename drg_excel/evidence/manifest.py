"""The manifest: what a package holds, who made it, and the one digest that covers it all."""

import hashlib
import json
import os
import platform
import sys
import unicodedata
from datetime import UTC, datetime
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from drg_excel.errors import InputError
from drg_excel.options import FEWEST_DIGITS, MOST_DIGITS
from drg_excel.version import __version__

FORMAT, VERSION = "drg-excel evidence", 3
"""Version 2 lacks `clock`, `now`, `allow`, `allowed`, `table` and the appendix, and concludes by `older_rules`.

Version 1 also lacks `locale`, `cases`, `define`, `protocol`, `previous` and `uncertainty`.
"""
MANIFEST, REPORT, FINDINGS, EVALUATION = "manifest.json", "report.html", "findings.csv", "uncertainty.json"
APPENDIX = "appendix.html"
UNSEALED = "x" * 64
"""Stands for the package's digest in the report until that is known: the digest covers the report too."""
_LIBRARIES = ("numpy", "scipy", "mpmath", "jinja2")

ManifestEntries: TypeAlias = dict[str, Any]


def _readable(moment: str) -> str:
    datetime.fromisoformat(moment)
    return moment


IsoTime: TypeAlias = Annotated[str, AfterValidator(_readable)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow")


class PackageRun(_Part):
    """One comparison. The paths are inside the package."""

    name: str
    records: str
    golden: str | None
    """None for the results saved in the workbook, and for a scenario of which nothing can be calculated."""
    scenario: str | None
    abridged: list[str]
    """The sheets whose records are left out where they repeat the first run's."""


class WorkbookEntry(_Part):
    file: str
    name: str


class EnvironmentEntry(_Part):
    program: str
    platform: str


class CsvEntry(_Part):
    encoding: str | None
    decimal: Literal["point", "comma"] | None


class TableEntry(_Part):
    """The table of cases, and the options that it was read with."""

    file: str
    sheet: Annotated[str, Field(pattern=r"^[^/\\]*$")]
    tolerance: list[str]
    columns: dict[str, str]
    carry: list[str]
    counts: list[list[int]]
    """For each result, the rows that agree, that have no value on either side, that differ, and that are unchecked."""


class Manifest(_Part):
    """`seal` adds the last three entries."""

    format: Literal["drg-excel evidence"]
    version: Annotated[int, Field(ge=1, le=VERSION)]
    created: IsoTime
    clock: IsoTime | None = None
    """The computer's local time, for formulas whose moment neither `now` nor the saved results give."""
    now: IsoTime | None = None
    allow: list[str] = []
    allowed: list[str] = []
    """Those of `allow` that overruled a stop."""
    environment: EnvironmentEntry
    workbook: WorkbookEntry
    digits: Annotated[int, Field(ge=FEWEST_DIGITS, le=MOST_DIGITS)]
    seed: int
    strict: bool = False
    locale: str | None = None
    csv: CsvEntry
    define: str | None = None
    protocol: str | None = None
    previous: str | None = None
    uncertainty: str | None = None
    table: TableEntry | None = None
    runs: Annotated[list[PackageRun], Field(min_length=1)]
    status: str
    counts: dict[str, int]
    cases: dict[str, int] = {}
    files: dict[str, str] = {}
    unsealed_report: str = ""
    digest: str = ""

    @property
    def entries(self) -> ManifestEntries:
        """As the file holds them."""
        return self.model_dump(exclude_unset=True)

    @property
    def has_older_rules(self) -> bool:
        return self.version < 3

    @property
    def paths(self) -> set[str]:
        """All the files that it refers to."""
        of_runs = (path for run in self.runs for path in (run.records, run.golden, run.scenario))
        extras = self.define, self.protocol, self.previous, self.uncertainty, self.table.file if self.table else None
        reports = (REPORT,) if self.has_older_rules else (REPORT, APPENDIX)
        return {path for path in (*reports, self.workbook.file, *extras, *of_runs) if path is not None}


def environment() -> dict[str, object]:
    return {
        "program": f"drg-excel {__version__}",
        "code": _code_hash(),
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "libraries": {name: metadata.version(name) for name in _LIBRARIES if find_spec(name)},
        "platform": platform.platform(),
    }


def _code_hash() -> str:
    """Tells apart two builds that carry one version number."""
    own = Path(__file__)  # a published file holds only bytecode
    sources = sorted(own.parents[1].rglob(f"*{own.suffix}"), key=Path.as_posix)
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def creation_time() -> datetime:
    epoch = os.environ.get("SOURCE_DATE_EPOCH")
    try:
        return datetime.fromtimestamp(int(epoch), UTC) if epoch else datetime.now(UTC).replace(microsecond=0)
    except (ValueError, OverflowError, OSError):
        raise InputError(f"SOURCE_DATE_EPOCH must be a number of seconds since 1970, not {epoch!r}.") from None


def contents_of(folder: Path) -> dict[str, Path]:
    """Everything in the folder that is not itself a folder. Links are listed, and never followed."""
    found = {}
    for parent, folders, files in os.walk(folder):
        for path in (Path(parent, name) for name in (*folders, *files)):
            if path.is_symlink() or not path.is_dir():
                name = path.relative_to(folder).as_posix()
                # macOS takes both spellings of an accented letter for one name, and may list either.
                found[unicodedata.normalize("NFC", name) if sys.platform == "darwin" else name] = path
    return dict(sorted(found.items()))


def file_hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def manifest_bytes(manifest: ManifestEntries) -> bytes:
    """The only spelling that a manifest may have."""
    return (json.dumps(manifest, indent=2, sort_keys=True) + "\n").encode("ascii")


def digest_of(manifest: ManifestEntries) -> str:
    """Of the manifest without the two entries that depend on the digest: itself, and the sealed report's hash."""
    files = {name: found for name, found in manifest["files"].items() if name != REPORT}
    covered = {key: value for key, value in manifest.items() if key != "digest"} | {"files": files}
    return hashlib.sha256(manifest_bytes(covered)).hexdigest()


def _sealed_as(digest: str) -> bytes:
    """A workbook's text cannot imitate this, since the report escapes markup."""
    return f'<code class="digest">{digest}</code>'.encode("ascii", "replace")


def unsealed_hash(report: bytes, digest: str) -> str | None:
    """The hash of the report as it was before the digest was written into it. None if it does not hold that digest."""
    unsealed = report.replace(_sealed_as(digest), _sealed_as(UNSEALED))
    return hashlib.sha256(unsealed).hexdigest() if unsealed != report else None


def seal(folder: Path, manifest: ManifestEntries, report: bytes) -> str:
    """Write the report and, last of all, the manifest. Returns the package's digest."""
    files = {name: file_hash(path) for name, path in contents_of(folder).items() if name != MANIFEST}
    manifest = manifest | {"files": files, "unsealed_report": hashlib.sha256(report).hexdigest()}
    digest = digest_of(manifest)
    (folder / REPORT).write_bytes(report.replace(_sealed_as(UNSEALED), _sealed_as(digest)))
    files[REPORT] = file_hash(folder / REPORT)
    (folder / MANIFEST).write_bytes(manifest_bytes(manifest | {"digest": digest}))
    return digest


def revision_in(path: Path) -> Path:
    """Return the workbook that a package was made for, or the path itself if it is no folder. Raises InputError."""
    if not path.is_dir():
        return path
    present = contents_of(path)
    if not (MANIFEST in present and present[MANIFEST].is_file() and (manifest := read_manifest(present[MANIFEST]))):
        raise InputError(
            f"{path}: this is no evidence package, or its {MANIFEST} is damaged. Give the workbook itself."
        )
    book = present.get(name := manifest.workbook.file)
    if not (book and book.is_file() and file_hash(book) == manifest.files[name]):
        raise InputError(f"{path}: its {name} is missing, or has changed since the package was made. Restore it.")
    return book


def read_manifest(path: Path) -> Manifest | None:
    """Return None if it is not a whole manifest. Raises InputError for one of a newer version."""
    try:
        entries = json.loads(data := path.read_bytes())
    except (ValueError, RecursionError):
        return None
    match entries:
        case {"format": name, "version": int(version)} if name == FORMAT and version > VERSION:
            raise InputError(
                f"{path}: this package has format version {version}, and this drg-excel reads up to version {VERSION}."
                " Install a newer drg-excel."
            )
    try:
        manifest = Manifest.model_validate_json(data, strict=True)
    except ValidationError:
        return None
    return manifest if manifest.digest and manifest.paths <= manifest.files.keys() else None
