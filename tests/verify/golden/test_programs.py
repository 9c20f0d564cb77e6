import json
import shutil
import sys
import time
from unittest import mock

import pytest
from workbooks import Formula, write_workbook

from drg_excel.errors import InputError
from drg_excel.verify.golden import programs
from drg_excel.verify.golden.reading import read_golden

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


@needs_libreoffice
def test_libreoffice_gives_goldens_for_the_scenarios_of_a_real_workbook(run, corpus, tmp_path):
    book = corpus / "numerical-demos" / "Simple_Kriging_Demo.xlsx"
    for reach in (100, 200, 450):
        (tmp_path / f"range-{reach}.json").write_text(json.dumps({"Sheet1!P9": reach}))
    assert run("golden", book, "--source", "libreoffice", "--inputs", tmp_path, "--out", tmp_path / "out").code == 0
    outcome = run("verify", book, "--golden", tmp_path / "out")
    assert (outcome.code, outcome.out.count("range-")) == (0, 3)
    assert "LibreOffice" in outcome.out


@needs_libreoffice
def test_libreoffice_keeps_no_saved_result_and_what_it_lacks_is_named(run, tmp_path):
    cells = {"A1": 3, "A2": True, "B1": Formula("=A1*2", 99), "B2": Formula("=7*6", 99), "B3": Formula("=OWN(1)", 5)}
    book, golden = write_workbook(tmp_path / "book.xlsx", cells), tmp_path / "five.golden"
    outcome = run("golden", book, "--source", "libreoffice", "--set", "A1=5", "--out", golden)
    assert outcome.code == 3
    assert "B3" in outcome.err
    assert golden.read_text().partition("\nresults")[2].split()[1:] == ["B1", "10", "B2", "42", "end"]
    assert not read_golden(golden).origin.is_excel


@needs_libreoffice
def test_the_time_limit_holds_and_nothing_is_written(run, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": "=1+1"})
    outcome = run("golden", book, "--source", "libreoffice", "--out", tmp_path / "out", "--time-limit", 0.01)
    assert (outcome.code, "--time-limit" in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_oracle_takes_a_folder_too_but_a_saved_file_is_one_scenario(run, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": 1, "B1": Formula("=A1+1", 2)})
    (tmp_path / "two.json").write_text('{"A1": 2}')
    options = ("--inputs", tmp_path, "--out", tmp_path / "out")
    assert run("golden", book, "--source", "saved", *options).code == 2
    assert run("golden", book, "--source", "oracle", *options).code == 0
    assert "B1 3" in (tmp_path / "out" / "two.golden").read_text()


@pytest.fixture
def excel(monkeypatch):
    """A stand-in for xlwings. It shows the order of our calls, and nothing about Excel."""
    xlwings = mock.MagicMock()
    xlwings.App.return_value.__exit__.return_value = False
    monkeypatch.setitem(sys.modules, "xlwings", xlwings)
    monkeypatch.setattr(programs, "sys", mock.Mock(platform="win32"))
    monkeypatch.setattr(programs, "os", mock.Mock())
    return xlwings.App.return_value.__enter__.return_value


def test_macros_are_off_before_excel_opens_the_copy(excel, tmp_path):
    security = []
    excel.books.open.side_effect = lambda *_, **__: security.append(excel.api.AutomationSecurity) or mock.Mock()
    programs.excel(tmp_path / "copy.xlsm", 60)
    assert security == [3]
    programs.os.kill.assert_not_called()


def test_an_excel_that_hangs_is_ended_and_one_that_fails_is_quoted(excel, tmp_path):
    def hang():
        while not programs.os.kill.called:
            time.sleep(0.01)
        raise OSError

    excel.calculate.side_effect = hang
    with pytest.raises(TimeoutError):
        programs.excel(tmp_path / "copy.xlsx", 0)
    assert programs.os.kill.call_args.args[0] is excel.pid
    excel.calculate.side_effect = OSError("no licence")
    with pytest.raises(InputError, match="no licence"):
        programs.excel(tmp_path / "copy.xlsx", 60)
