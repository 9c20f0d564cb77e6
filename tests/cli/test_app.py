import errno
import io
import os
import subprocess
import sys

import pytest
from workbooks import write_workbook

from drg_excel.cli import main
from drg_excel.cli.app import COMMANDS


def test_the_help_lists_every_command_with_its_whole_summary(run):
    listing = run("-h").out.partition("Commands:")[2]
    assert [name for name in COMMANDS if f"\n  {name} " in listing] == list(COMMANDS)
    assert "..." not in listing


def test_a_reader_that_has_gone_is_no_difference_and_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        ended = subprocess.run([sys.executable, "-m", "drg_excel", "example"], stdout=pipe, stderr=subprocess.PIPE)
    assert (ended.returncode, ended.stderr) == (141, b"")


class FullDisk(io.StringIO):
    def flush(self):
        raise OSError(errno.ENOSPC, "No space left on device")


def test_output_that_cannot_be_written_gets_one_message(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", FullDisk())
    with pytest.raises(SystemExit) as ending:
        main(["example"])
    assert (ending.value.code, capsys.readouterr().err) == (2, "drg-excel: cannot go on: No space left on device.\n")


CTRL_C_AT_AN_IMPORT = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, details: event == "import" and details[0] == {!r} and signal.raise_signal(signal.SIGINT))
"""


@pytest.mark.parametrize(("module", "start"), [("numpy", ["-m", "drg_excel"]), ("typer", ["drg-excel"])])
def test_ctrl_c_during_start_up_prints_nothing(tmp_path, module, start):
    (tmp_path / "sitecustomize.py").write_text(CTRL_C_AT_AN_IMPORT.format(module), encoding="utf-8")
    (tmp_path / "drg-excel").write_text("from drg_excel.cli import main\nmain()", encoding="utf-8")
    command, environment = [sys.executable, *start, "calc", "conformity"], os.environ | {"PYTHONPATH": str(tmp_path)}
    ended = subprocess.run(command, capture_output=True, cwd=tmp_path, env=environment)
    assert (ended.returncode, ended.stdout, ended.stderr) == (130, b"", b"")


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": '="≥ 5 µm"'})
    command = [sys.executable, "-m", "drg_excel", "calc", book, "--get", "A1"]
    windows_default = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "≥ 5 µm".encode() in subprocess.run(command, capture_output=True, env=windows_default, check=True).stdout


def test_a_plain_verification_leaves_out_the_imports_that_it_does_not_need(tmp_path):
    book = write_workbook(tmp_path / "a.xlsx", {"A1": 2.0, "A2": "=IF(A1>1,SUM(A1),0)"})
    command = [sys.executable, "-v", "-m", "drg_excel", "verify", book]
    log = subprocess.run(command, capture_output=True, text=True, errors="replace").stderr
    assert "import 'drg_excel.functions.aggregates.totals'" in log
    unneeded = ["scipy", "mpmath", "jinja2", "openpyxl", "drg_excel.functions.securities", "drg_excel.xlsx.writing"]
    assert [name for name in unneeded if f"import '{name}'" in log] == []


def test_any_function_can_be_imported_amid_a_calculation_and_the_library_leaves_the_collector_alone():
    script = (
        "import gc; usual = gc.get_threshold(); import numpy, drg_excel; numpy.seterr(all='raise');"
        "from drg_excel.functions.declaring.declare import FUNCTIONS;"
        "assert 'YIELD' in list(FUNCTIONS) and 'NO.SUCH' not in FUNCTIONS and gc.get_threshold() == usual"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
