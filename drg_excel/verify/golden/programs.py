"""Have an installed spreadsheet program calculate a copy of a workbook, in an instance of its own, with macros off."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from drg_excel.addresses import Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.notices import notice
from drg_excel.results.comparison import Origin, ReferenceSource, Waiver
from drg_excel.values import NAME, ExcelError, Scalar
from drg_excel.verify.compare.reference import saved_reference
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden.recording import RecordedValues, completed
from drg_excel.wording import counted
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.writing.writer import write_inputs

Program: TypeAlias = Callable[[Path, float], Path]
"""Takes a file and a time limit in seconds, and gives the file that it saved."""

# Excel for Mac asks the user before it opens a file outside this folder.
_MAC_SANDBOX = Path("~/Library/Containers/com.microsoft.Excel/Data")
_FORCE_DISABLE = 3  # of MsoAutomationSecurity
_LIBREOFFICE = (
    *("soffice", "libreoffice"),
    *("/Applications/LibreOffice.app/Contents/MacOS/soffice", r"C:\Program Files\LibreOffice\program\soffice.exe"),
)
_LIBREOFFICE_SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Content/Update"><prop oor:name="Link"><value>1</value></prop></item>
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="DisableMacrosExecution"><value>true</value></prop></item>
</oor:items>"""
"""Always recalculate, never update a link, and run no macro."""


def record_program(
    verifier: Verifier, inputs: Mapping[str, object], program: Program, seconds: float, waivers: Sequence[Waiver] = ()
) -> RecordedValues:
    model, contents = verifier.model, verifier.model.contents
    binding = verifier.binder.bind_recorded(inputs)
    copy = Model(recalculated(contents, binding.cells, program, seconds), locale=model.locale)
    reference, producer = saved_reference(copy), copy.contents.provenance.application
    numbers = {name: number for number, name in enumerate(reference.sheets)}
    formulas = {
        cell._replace(sheet=numbers.get(contents.sheets[cell.sheet].name, -1)): cell
        for block in model.blocks
        for cell in block.area.cells()
        if cell not in binding.cells
    }
    results = {cell: copy.contents.saved(cell) for block in copy.blocks for cell in block.area.cells()}
    gaps = {cell: f"{producer} saved no result" for there, cell in formulas.items() if results.get(there) is None}
    errors = []
    for there, value in results.items():
        if there in formulas and isinstance(value, ExcelError) and value != contents.saved(formulas[there]):
            errors.append(formulas[there])
            if value.code == NAME:
                gaps[formulas[there]] = f"{producer} gives #NAME?, as it does for a function that it lacks"
        if value is not None and (there not in formulas or formulas[there] in gaps):  # LibreOffice saves TRUE as TRUE()
            reference.results[there.sheet, there.column][there.row] = None
    if errors := [cell for cell in errors if cell not in gaps]:
        where = f"{counted(len(errors), 'cell')}, from {contents.address(min(errors))}"
        binding.notices.append(
            notice("program-errors", f"{producer} gives a new error value in {where}. It may lack a function.")
        )
    origin, now = Origin(ReferenceSource.SAVED, producer, contents.path.name), Calculation(copy).clock.settled
    reference = replace(reference, origin=origin, waivers=waivers, now=now)
    return completed(verifier, reference, inputs, gaps, binding.notices)


def recalculated(contents: Contents, inputs: Mapping[Cell, Scalar], program: Program, seconds: float) -> Contents:
    """The copy holds no results, so none can be left over from an earlier calculation. Raises InputError."""
    sandbox = _MAC_SANDBOX.expanduser()
    home = sandbox if program is excel and sandbox.is_dir() else None
    with tempfile.TemporaryDirectory(dir=home, ignore_cleanup_errors=True) as folder:
        copy = Path(folder, f"copy{contents.suffix}")
        copy.write_bytes(write_inputs(contents, inputs))
        try:
            return read_workbook(program(copy, seconds))
        except TimeoutError:
            raise InputError(f"{contents.path}: no result within {seconds:g} seconds. Raise --time-limit.") from None


def excel(book: Path, seconds: float) -> Path:
    """Written from xlwings' documentation. It has never been run with Excel."""
    if sys.platform not in ("win32", "darwin"):
        raise InputError("Excel runs on Windows and macOS only. Here, use --source libreoffice.")
    try:
        import xlwings
    except ImportError:
        raise InputError('xlwings is not installed. Install drg-excel with its "excel" extra.') from None
    watchdog, deadline = None, time.monotonic() + seconds
    try:
        with xlwings.App(visible=False) as app:
            watchdog = threading.Timer(seconds, os.kill, (app.pid, signal.SIGTERM))
            watchdog.start()
            app.display_alerts = False
            if sys.platform == "darwin":
                import appscript

                app.api.automation_security.set(appscript.k.msoAutomationSecurityForceDisable)
            else:
                app.api.AutomationSecurity = _FORCE_DISABLE
            opened = app.books.open(str(book), update_links=False, ignore_read_only_recommended=True, add_to_mru=False)
            app.calculate()
            opened.save()
            opened.close()
    except Exception as failure:  # each platform's bridge has errors of its own
        if time.monotonic() > deadline:
            raise TimeoutError from None
        raise InputError(f"Excel could not calculate the workbook: {failure}") from None
    finally:
        if watchdog:
            watchdog.cancel()
    return book


def libreoffice(book: Path, seconds: float) -> Path:
    if not (program := next(filter(None, map(shutil.which, _LIBREOFFICE)), None)):
        raise InputError("LibreOffice was not found. Install it, or put the folder of soffice on the PATH.")
    profile, saved = book.with_name("profile"), book.with_name("saved") / f"{book.stem}.xlsx"
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(_LIBREOFFICE_SETTINGS, encoding="utf-8")
    options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", "xlsx"]
    _run([program, *options, "--outdir", str(saved.parent), str(book)], seconds)
    if not saved.is_file():
        raise InputError("LibreOffice could not calculate the workbook. Check that Calc is installed, and opens it.")
    return saved


def _run(command: list[str], seconds: float) -> None:
    """soffice leaves the work to a process of its own, which must end too."""
    nothing = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing, start_new_session=True) as process:
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            raise TimeoutError from None
        finally:
            if process.poll() is None:
                if sys.platform == "win32":
                    subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
                else:
                    os.killpg(process.pid, signal.SIGKILL)
