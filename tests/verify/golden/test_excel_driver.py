"""The Excel driver, through xlwings' own code. COM is replaced by an Excel that does what Microsoft documents."""

import atexit
import importlib
import re
import sys
import threading
import zipfile
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from workbooks import Formula, write_workbook

from drg_excel.verify.golden import programs

OUR_PID = 4242
SERVER_GONE = -2147023174
PYWIN32 = ("pywintypes", "pythoncom", "win32api", "win32con", "win32gui", "win32process", "win32timezone", "win32com")
# By XlApplicationInternational.
UNITED_STATES = {3: ".", 4: ",", 17: "/", 19: "y", 21: "d", 22: "h", 32: 0.0}
GERMANY = {3: ",", 4: ".", 17: ".", 19: "J", 21: "T", 22: "h", 32: 1.0}
FRANCE = {3: ",", 4: "\u202f", 17: "/", 19: "a", 21: "j", 22: "h", 32: 1.0}


class ComError(Exception):
    def __init__(self, hresult, text=""):
        super().__init__(hresult, text, None, None)
        self.hresult = hresult


class Dispatch:
    """xlwings wraps the objects of this class in its own, which repeat a call that fails."""


def rewrite(path, change):
    with zipfile.ZipFile(path) as package:
        parts = {name: change(package.read(name).decode()) for name in package.namelist()}
    with zipfile.ZipFile(path, "w") as package:
        for name, text in parts.items():
            package.writestr(name, text)


class Workbook(Dispatch):
    FileFormat = 51

    def __init__(self, excel, path):
        self.Application, self.path = excel, path
        self.Name, self.Path = path.name, str(path.parent)

    def Save(self):
        self.Application.on_save()
        rewrite(self.path, lambda text: self.Application.saves(text.replace("<f>6*7</f>", "<f>6*7</f><v>42</v>")))

    def Close(self, SaveChanges):
        pass


class Workbooks(Dispatch):
    def __init__(self, excel):
        self.excel, self.Add = excel, mock.Mock()

    def __call__(self, name):
        raise ComError(0, "no such workbook")

    def Open(self, name, update_links, *_):
        assert (self.excel.AutomationSecurity, self.excel.DisplayAlerts, update_links) == (3, False, False)
        with zipfile.ZipFile(name) as package:
            assert b"fileSharing" not in package.read("xl/workbook.xml"), "Excel would wait for a password"
            kind = re.search(r"\.(\w+)\.(macroEnabled\.)?main", package.read("[Content_Types].xml").decode())
        assert (kind[1], Path(name).suffix) == ("sheet", ".xlsm" if kind[2] else ".xlsx"), "no ordinary workbook"
        return Workbook(self.excel, Path(name))


class Excel(Dispatch):
    Hwnd, AutomationSecurity, DisplayAlerts, region, has_quit = 1, 1, True, UNITED_STATES, False

    def __init__(self):
        self.killed = threading.Event()
        self.Workbooks, self.Calculate, self.on_save, self.saves = Workbooks(self), mock.Mock(), mock.Mock(), str

    def __setattr__(self, name, value):
        if name == "DisplayAlerts" and self.killed.is_set():
            raise AttributeError(name)  # as pywin32 does when it gets no answer
        super().__setattr__(name, value)

    @property
    def International(self):
        return tuple(self.region.get(index) for index in range(1, 46))

    def Quit(self):
        if self.killed.is_set():
            raise ComError(SERVER_GONE)
        self.has_quit = True


@pytest.fixture
def load_bridge(monkeypatch):
    """Import xlwings' module for a platform afresh. No real process is listed or ended, and no exit hook stays."""
    with monkeypatch.context() as importing:
        importing.setitem(sys.modules, "pywintypes", None)  # keeps xlwings from the real bridges
        importing.setitem(sys.modules, "aem", None)
        xlwings = importlib.import_module("xlwings")
    hooks, names = [], []
    monkeypatch.setattr(atexit, "register", lambda hook: hooks.append(hook) or hook)
    monkeypatch.setattr(atexit, "unregister", hooks.remove)
    monkeypatch.setattr(programs, "os", mock.Mock())

    def load(platform, name, modules):
        for module, stand_in in modules.items():
            monkeypatch.setitem(sys.modules, module, stand_in)
        names.append(name)
        bridge = importlib.import_module(name)
        assert bridge.cleanup in hooks
        monkeypatch.setattr(bridge, "subprocess", mock.Mock())
        monkeypatch.setattr(xlwings.engines, "active", xlwings.Engine(impl=bridge.engine))
        monkeypatch.setattr(programs, "sys", mock.Mock(platform=platform))
        return bridge

    yield load
    for bridge in map(sys.modules.pop, names):
        assert not bridge.subprocess.run.called, "xlwings looked for other Excels to end"
        assert bridge.cleanup not in hooks, "xlwings would go through other Excels at exit"


@pytest.fixture
def excel(load_bridge, monkeypatch):
    excel, modules = Excel(), {name: mock.MagicMock() for name in PYWIN32}
    modules["pywintypes"].configure_mock(com_error=ComError, TimeType=type("Time", (), {}))
    modules["win32process"].GetWindowThreadProcessId.return_value = (0, OUR_PID)
    classes = dict.fromkeys(["CDispatch", "CoClassBaseClass", "DispatchBaseClass"], Dispatch)
    modules["win32com.client"] = modules["win32com"].client = SimpleNamespace(
        **classes, Dispatch=None, DispatchEx=lambda _: excel
    )
    for name in ("windll", "oledll", "PyDLL"):
        monkeypatch.setattr(f"ctypes.{name}", mock.Mock(), raising=False)
    modules["pythoncom"].__file__ = "pythoncom.dll"
    load_bridge("win32", "xlwings._xlwindows", modules)
    programs.os.kill.side_effect = lambda pid, _: pid == OUR_PID and excel.killed.set()
    return excel


@pytest.fixture
def record(run, tmp_path):
    def record_golden(*options, calculation="", change=str):
        book = write_workbook(tmp_path / "book.xlsx", {"A1": Formula("=6*7", 99)}, calculation=calculation)
        rewrite(book, change)
        outcome = run("golden", book, "--source", "excel", "--out", tmp_path / "book.golden", *options)
        assert {path.name for path in tmp_path.iterdir()} == {"book.xlsx", *([] if outcome.code else ["book.golden"])}
        assert outcome.code or "A1 42" in (tmp_path / "book.golden").read_text()
        return outcome

    return record_golden


def test_only_our_excel_is_ended_and_it_opens_no_blank_workbook(excel, record):
    assert record().code == 0
    assert excel.has_quit
    excel.Workbooks.Add.assert_not_called()
    programs.os.kill.assert_not_called()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("spreadsheetml.sheet.main", "spreadsheetml.template.main"),
        ("openxmlformats-officedocument.spreadsheetml.sheet.main", "ms-excel.template.macroEnabled.main"),
        ("openxmlformats-officedocument.spreadsheetml.sheet.main", "ms-excel.addin.macroEnabled.main"),
        ("<workbookPr", '<fileSharing userName="Lab" reservationPassword="CC3D"/><workbookPr'),
    ],
)
def test_a_template_an_add_in_and_a_reserved_file_open_as_ordinary_workbooks(excel, record, old, new):
    outcome = record(change=lambda text: text.replace(old, new))
    assert outcome.code == 0, outcome.err


@pytest.mark.parametrize(
    ("setting", "used", "named"),
    [
        ('iterate="1"', "", "calculated with no iteration"),
        ('iterate="1" iterateCount="7"', 'iterate="1"', "workbook has up to 7 iterations"),
        ('fullPrecision="0"', "", "calculated with full precision"),
    ],
)
def test_a_result_under_other_settings_is_refused(excel, record, setting, used, named):
    excel.saves = lambda text: text.replace(setting, used)
    outcome = record(calculation=setting)
    assert (outcome.code, named in outcome.err) == (2, True)


@pytest.mark.parametrize(("region", "locale"), [(UNITED_STATES, "en-US"), (GERMANY, "de-DE"), (FRANCE, "fr-FR")])
def test_a_locale_that_is_excels_is_recorded(excel, record, region, locale):
    excel.region = region
    assert record("--locale", locale).code == 0


@pytest.mark.parametrize("locale", ["de-DE", "en-GB"])
def test_a_locale_that_is_not_excels_is_refused(excel, record, locale):
    outcome = record("--locale", locale)
    assert (outcome.code, "--locale en-US" in outcome.err, excel.has_quit) == (2, True, True)


@pytest.mark.parametrize("step", ["Calculate", "on_save"])
def test_an_excel_that_hangs_is_killed(excel, record, step):
    def hang():
        excel.killed.wait()
        raise ComError(SERVER_GONE)

    setattr(excel, step, hang)
    outcome = record("--time-limit", 0.2)
    assert (outcome.code, "--time-limit" in outcome.err, programs.os.kill.call_count) == (2, True, 1)


def test_an_excel_that_fails_is_quoted_and_killed_if_it_will_not_quit(excel, record):
    excel.Calculate.side_effect = ComError(0, "no licence")
    excel.Quit = mock.Mock(side_effect=ComError(0))
    outcome = record()
    assert (outcome.code, "no licence" in outcome.err, excel.killed.is_set()) == (2, True, True)


def test_on_macos_no_macro_runs_and_the_locale_is_checked(load_bridge, record):
    modules = {name: mock.MagicMock() for name in ("aem", "appscript", "appscript.reference", "osax")}
    modules["appscript.reference"].configure_mock(CommandError=ComError, Reference=Dispatch)
    bridge = load_bridge("darwin", "xlwings._xlmac", modules)
    excel, names = modules["appscript"].app.return_value, modules["appscript"].k
    excel.AS_appdata.target().addressdesc.coerce().data = OUR_PID.to_bytes(4, sys.byteorder)
    # xlwings' dictionary of Excel for Mac ends each code with the same number as Windows has.
    settings = {getattr(names, name): GERMANY.get(code[-1]) for name, code in bridge.mac_dict.enums}
    excel.get_international.side_effect = lambda data_type: settings[data_type]
    outcome = record("--locale", "en-US")
    assert (outcome.code, "--locale de-DE" in outcome.err) == (2, True), outcome.err
    excel.automation_security.set.assert_called_once_with(names.msoAutomationSecurityForceDisable)
    excel.quit.assert_called_once()
