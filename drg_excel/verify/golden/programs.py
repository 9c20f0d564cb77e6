"""Have an installed spreadsheet program calculate a copy of a workbook, in an instance of its own, with macros off."""

import atexit
import importlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from drg_excel.addresses import Cell
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.functions.rules.regions import NO_BREAK_SPACE, REGIONS
from drg_excel.notices import notice
from drg_excel.results.comparison import Origin, ReferenceSource, Waiver
from drg_excel.values import NAME, ExcelError, Scalar
from drg_excel.verify.compare.reference import saved_reference
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden.recording import RecordedValues, completed
from drg_excel.wording import counted
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.container.package import CONTENT_TYPES, Package, part_key
from drg_excel.xlsx.contents import Contents, FormulaKind, Settings
from drg_excel.xlsx.writing.draft import Draft
from drg_excel.xlsx.writing.writer import write_inputs

Program: TypeAlias = Callable[[Path, float, str | None], Path]
"""Takes a file, a time limit in seconds and the locale if the user names one, and gives the file that it saved."""

# Excel for Mac asks the user before it opens a file outside this folder.
_MAC_SANDBOX = Path("~/Library/Containers/com.microsoft.Excel/Data")
_FORCE_DISABLE = 3  # of MsoAutomationSecurity
# What decides how Excel reads and writes text: AppleScript's name for it, and its XlApplicationInternational.
_INTERNATIONAL = {
    "decimal_separator": 3,
    "thousands_separator": 4,
    "date_order": 32,
    "date_separator": 17,
    "year_code": 19,
    "day_code": 21,
    "hour_code": 22,
}
_DATE_ORDERS = ("mdy", "dmy", "ymd")
# Windows' versions differ in the space and the apostrophe that they put between thousands.
_GROUP_SPELLINGS = str.maketrans({" ": NO_BREAK_SPACE, "\u202f": NO_BREAK_SPACE, "'": "\u2019"})
_WORKBOOK_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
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
<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale"><value>{locale}</value></prop></item>
</oor:items>"""
"""Always recalculate, never update a link, run no macro, and read text by the locale."""


def record_program(
    verifier: Verifier, inputs: Mapping[str, object], program: Program, seconds: float, waivers: Sequence[Waiver] = ()
) -> RecordedValues:
    model, contents = verifier.model, verifier.model.contents
    binding = verifier.binder.bind_recorded(inputs)
    # LibreOffice saves no result of a data table, and leaves the table's trial values in the other formulas' results.
    tables = [
        block for block in model.blocks if program is libreoffice and block.formula.kind is FormulaKind.DATA_TABLE
    ]
    typed = {**binding.cells, **{table.area.first: None for table in tables}}
    copy = Model(recalculated(contents, typed, program, seconds, model.locale), locale=model.locale)
    reference, producer = saved_reference(copy), copy.contents.provenance.application
    numbers = {name: number for number, name in enumerate(reference.sheets)}
    left_out = Calculation(model).sheets.affected_by((), tables)
    # A spill may have shrunk, so only its first cell is sure to have a result.
    areas = {
        block: block.area if block.formula.kind is FormulaKind.DYNAMIC and block not in left_out else block.footprint
        for block in model.blocks
    }
    formulas = {
        cell._replace(sheet=numbers.get(contents.sheets[cell.sheet].name, -1)): cell
        for area in areas.values()
        for cell in area.cells()
        if cell not in binding.cells
    }
    results = {cell: copy.contents.saved(cell) for block in copy.blocks for cell in block.area.cells()}
    results |= {there: copy.contents.saved(there) for there in formulas.keys() - results if copy.index.at(there)}
    gaps = {cell: f"{producer} saved no result" for there, cell in formulas.items() if results.get(there) is None}
    for cell in sorted(cell for block in left_out for cell in areas[block].cells() if cell not in binding.cells):
        gaps[cell] = f"{producer} does not calculate data tables, or what depends on one"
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


def recalculated(
    contents: Contents, inputs: Mapping[Cell, Scalar], program: Program, seconds: float, locale: str | None
) -> Contents:
    """The copy holds no results, so none can be left over from an earlier calculation. Raises InputError."""
    sandbox = _MAC_SANDBOX.expanduser()
    home = sandbox if program is excel and sandbox.is_dir() else None
    suffix = ".xlsx" if contents.suffix in (".xlsx", ".xltx") else ".xlsm"
    with tempfile.TemporaryDirectory(dir=home, ignore_cleanup_errors=True) as folder:
        copy = Path(folder, f"copy{suffix}")
        copy.write_bytes(_as_ordinary_workbook(write_inputs(contents, inputs), suffix, contents.settings))
        try:
            saved = read_workbook(program(copy, seconds, locale))
        except TimeoutError:
            raise InputError(f"{contents.path}: no result within {seconds:g} seconds. Raise --time-limit.") from None
    wanted, used = _describe(contents.settings), _describe(saved.settings)
    if program is excel and wanted != used:  # LibreOffice keeps settings by workbook, but does not save them all
        raise InputError(
            f"{contents.path}: Excel calculated with {', '.join(used - wanted)}, but the"
            f" workbook has {', '.join(wanted - used)}. Open and save it in Excel yourself, then use --source saved."
        )
    return saved


def _as_ordinary_workbook(data: bytes, suffix: str, settings: Settings) -> bytes:
    """A template would open as a new workbook, and a password to modify would be asked for in a hidden window."""
    draft = Draft(Package(data))
    workbook = draft.original.workbook_part()
    with draft.edit(CONTENT_TYPES) as types:
        for override in types.root.all("Override"):
            if part_key(override.get("PartName")) == part_key(workbook):
                types.set_attribute(override, "ContentType", _WORKBOOK_TYPES[suffix])
    with draft.edit(workbook) as editor:
        for reservation in editor.root.all("fileSharing"):
            editor.replace(reservation, "")
        # LibreOffice's default is not Excel's.
        editor.set_attribute(editor.root.first("calcPr"), "iterateDelta", repr(settings.iterate_delta))
    return draft.to_bytes()


def _describe(settings: Settings) -> set[str]:
    """The settings that can change a result, in words."""
    iteration = f"up to {settings.iterate_count} iterations with a change of {settings.iterate_delta:.15g}"
    return {
        iteration if settings.iterate else "no iteration",
        "precision as displayed" if settings.precision_as_displayed else "full precision",
        "the 1904 date system" if settings.date1904 else "the 1900 date system",
    }


def excel(book: Path, seconds: float, locale: str | None) -> Path:
    """Written from xlwings' source and Microsoft's documentation. It has never been run with Excel."""
    if sys.platform not in ("win32", "darwin"):
        raise InputError("Excel runs on Windows and macOS only. Here, use --source libreoffice.")
    try:
        with _own_excel(seconds) as app:
            if locale:
                _check_region(app, locale)
            opened = app.books.open(str(book), update_links=False, ignore_read_only_recommended=True, add_to_mru=False)
            app.calculate()
            opened.save()
            opened.close()
    except (InputError, TimeoutError):
        raise
    except Exception as failure:  # each platform's bridge has errors of its own
        raise InputError(f"Excel could not calculate the workbook: {failure}") from None
    return book


@contextmanager
def _own_excel(seconds: float) -> Iterator[Any]:
    """Yield a new, hidden xlwings.App with macros off, and end that one alone. Raises TimeoutError.

    On Windows, xlwings' quit, kill and exit hook end every Excel that has no window. On macOS, its exit hook runs a
    macro in every Excel.
    """
    on_mac = sys.platform == "darwin"
    try:
        xlwings = importlib.import_module("xlwings")
        bridge: Any = importlib.import_module("xlwings._xlmac" if on_mac else "xlwings._xlwindows")
    except ImportError:
        raise InputError('xlwings is not installed. Install drg-excel with its "excel" extra.') from None
    atexit.unregister(bridge.cleanup)
    app = xlwings.App(visible=False, add_book=False)  # the first workbook sets how all of them iterate
    pid, timed_out = app.pid, threading.Event()

    def kill() -> None:
        with suppress(OSError):
            os.kill(pid, signal.SIGTERM)

    def time_out() -> None:
        timed_out.set()
        bridge.N_COM_ATTEMPTS = 1  # or xlwings would call the dead Excel for ever
        kill()

    watchdog = threading.Timer(seconds, time_out)
    watchdog.start()
    try:
        app.display_alerts = False
        if on_mac:
            app.api.automation_security.set(bridge.kw.msoAutomationSecurityForceDisable)
        else:
            app.api.AutomationSecurity = _FORCE_DISABLE
        yield app
    finally:
        try:
            (app.quit if on_mac else app.api.Quit)()
        except Exception:
            if not timed_out.is_set():
                kill()
        finally:
            watchdog.cancel()
            watchdog.join()
        if timed_out.is_set():
            bridge.N_COM_ATTEMPTS = 0
            raise TimeoutError from None


def _check_region(app: Any, locale: str) -> None:
    """Excel takes its regional settings from the system, so they cannot be set. Raises InputError."""
    if sys.platform == "darwin":
        names = importlib.import_module("appscript").k
        found = [app.api.get_international(data_type=getattr(names, name)) for name in _INTERNATIONAL]
    else:
        settings = app.api.International
        found = [settings[index - 1] for index in _INTERNATIONAL.values()]
    decimal, group, order, separator, *letters = found
    used = decimal, group.translate(_GROUP_SPELLINGS), _DATE_ORDERS[int(order)], separator, "".join(letters).lower()
    suitable = [
        name
        for name, one in REGIONS.items()
        if used == (one.decimal, one.group, one.date_order, one.date_separator, one.language.letters)
    ]
    if locale not in suitable:
        raise InputError(
            f"Excel here writes 1{group}234{decimal}5 and {separator.join(used[2])}, with the format letters {used[4]},"
            f" so its results would not be those of {locale}. Change the computer's regional format, or "
            + (f"give --locale {suitable[0]}." if suitable else "leave out --locale.")
        )


def libreoffice(book: Path, seconds: float, locale: str | None) -> Path:
    if not (program := next(filter(None, map(shutil.which, _LIBREOFFICE)), None)):
        raise InputError("LibreOffice was not found. Install it, or put the folder of soffice on the PATH.")
    profile, saved = book.with_name("profile"), book.with_name("saved") / f"{book.stem}.xlsx"
    (profile / "user").mkdir(parents=True)
    settings = _LIBREOFFICE_SETTINGS.format(locale=locale or "en-US")
    (profile / "user" / "registrymodifications.xcu").write_text(settings, encoding="utf-8")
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
