"""The evidence package as one file, for download."""

import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import drg_excel
from drg_excel.errors import InputError
from drg_excel.evidence.manifest import MANIFEST, contents_of
from drg_excel.inputs.files.scenario_files import scenario_bytes
from drg_excel.web.entering import by_name
from drg_excel.web.workbook import Case

_FAILURES = (1, 2)  # the exit codes of an exception and of bad input, which both end with their cause


def zipped_package(case: Case) -> bytes:
    """Of the workbook as the page shows it, whatever has become of its file. Any inputs are a further scenario."""
    workbook, path = case.workbook, case.workbook.contents.path
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy, scenario, folder = (Path(scratch, name) for name in (path.name, "entered.json", "package"))
        copy.write_bytes(workbook.contents.package)
        inputs = by_name(workbook, case.binding)
        scenario.write_bytes(scenario_bytes(inputs))
        model, options = workbook.model, ["--inputs", str(scenario)] * bool(inputs)
        if model.define:
            definitions = Path(scratch, model.define.name)
            definitions.write_bytes(model.define.text.encode())
            options += ["--define", str(definitions)]
        options += ["--locale", model.locale] if model.locale else []
        _write_package(folder, workbook.shipped_name or str(copy), *options)
        return _zipped(folder, f"{path.stem}-evidence")


def _write_package(folder: Path, *arguments: str) -> None:
    """In a process of its own: in this one, the oracle would slow every edit and hold up every explanation."""
    outcome = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "drg_excel", "evidence", *arguments, "--out", folder],
        cwd=Path(drg_excel.__file__).parents[1],  # so that -m finds this package, and none of the user's modules
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    if not (folder / MANIFEST).is_file():
        last_line = outcome.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        cause = last_line if outcome.returncode in _FAILURES else "The work was interrupted."
        raise InputError(f"The evidence could not be made. {cause}")


def _zipped(folder: Path, top: str) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, path in contents_of(folder).items():
            archive.writestr(zipfile.ZipInfo(f"{top}/{name}"), path.read_bytes(), zipfile.ZIP_DEFLATED)
    return stream.getvalue()
