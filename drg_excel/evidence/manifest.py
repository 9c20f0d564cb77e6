"""The manifest: what a package holds, who made it, and the one digest that covers it all."""

import hashlib
import json
import os
import platform
import sys
import unicodedata
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import drg_excel
from drg_excel.errors import InputError
from drg_excel.version import __version__

FORMAT, VERSION = "drg-excel evidence", 2
"""Version 2 adds `locale`, `cases` and the EXTRAS. A package without them has version 1, which every release reads."""
EXTRAS = ("define", "protocol", "previous", "uncertainty")
MANIFEST, REPORT, FINDINGS, EVALUATION = "manifest.json", "report.html", "findings.csv", "uncertainty.json"
UNSEALED = "x" * 64
"""Stands for the package's digest in the report until that is known: the digest covers the report too."""
_LIBRARIES = ("numpy", "scipy", "mpmath", "jinja2")

Manifest: TypeAlias = dict[str, Any]


class PackageRun(NamedTuple):
    """One comparison. The paths are inside the package."""

    name: str
    records: str
    golden: str | None = None
    """None for the results saved in the workbook."""
    scenario: str | None = None


def environment() -> dict[str, object]:
    return {
        "program": f"drg-excel {__version__}",
        "code": _code_hash(),
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "libraries": {name: metadata.version(name) for name in _LIBRARIES},
        "platform": platform.platform(),
    }


def _code_hash() -> str:
    """Tells apart two builds that carry one version number."""
    sources = sorted(Path(drg_excel.__file__).parent.rglob("*.py"), key=Path.as_posix)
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


def manifest_bytes(manifest: Manifest) -> bytes:
    """The only spelling that a manifest may have."""
    return (json.dumps(manifest, indent=2, sort_keys=True) + "\n").encode("ascii")


def digest_of(manifest: Manifest) -> str:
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


def seal(folder: Path, manifest: Manifest, report: bytes) -> str:
    """Write the report and, last of all, the manifest. Returns the package's digest."""
    files = {name: file_hash(path) for name, path in contents_of(folder).items() if name != MANIFEST}
    manifest = manifest | {"files": files, "unsealed_report": hashlib.sha256(report).hexdigest()}
    digest = digest_of(manifest)
    (folder / REPORT).write_bytes(report.replace(_sealed_as(UNSEALED), _sealed_as(digest)))
    files[REPORT] = file_hash(folder / REPORT)
    (folder / MANIFEST).write_bytes(manifest_bytes(manifest | {"digest": digest}))
    return digest


def read_manifest(path: Path) -> Manifest | None:
    """None if it is not a whole manifest. Raises InputError for one of a newer version."""
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        return None
    match manifest:
        case {"format": name, "version": int(version)} if name == FORMAT and version > VERSION:
            raise InputError(
                f"{path}: this package has format version {version}, and this drg-excel reads up to version {VERSION}."
                " Install a newer drg-excel."
            )
        case {
            "version": 1 | 2,
            "digest": str(),
            "unsealed_report": str(),
            "files": dict(files),
            "workbook": {"file": str(workbook)},
            "environment": {"program": str(), "platform": str()},
            "digits": int(),
            "csv": {"encoding": str() | None, "decimal": "point" | "comma" | None},
            "status": str(),
            "counts": dict(),
            "runs": [_, *_] as runs,
        } if {workbook, REPORT} <= files.keys() and all(_is_run(run, files) for run in runs):
            return dict(manifest) if all(manifest.get(key, workbook) in list(files) for key in EXTRAS) else None
    return None


def runs_of(manifest: Manifest) -> list[PackageRun]:
    return [PackageRun(*(entry[key] for key in PackageRun._fields)) for entry in manifest["runs"]]


def _is_run(entry: Any, files: dict[str, object]) -> bool:
    match entry:
        case {
            "name": str(),
            "records": str(),
            "golden": str() | None,
            "scenario": str() | None,
            "abridged": [*sheets],
        }:
            paths = (entry[key] for key in ("records", "golden", "scenario"))
            return all(path is None or path in files for path in paths) and all(type(one) is str for one in sheets)
    return False
