"""What the benchmark of the commands runs and reports. Nothing here depends on how long anything takes."""

import pytest
from workbooks import write_workbook

from drg_excel.cli.app import COMMANDS
from tools.benchmarking import commands, engines


def test_every_command_is_timed_in_units_of_verify(tmp_path, monkeypatch, capsys):
    ran = set()

    def run(arguments, folder, timeout):
        ran.add(arguments[0])
        return {"-c": 0.25, "verify": 1}.get(arguments[0], 3)

    monkeypatch.setattr(commands, "run", run)
    commands.report({"a": write_workbook(tmp_path / "a.xlsx", {"A1": 2, "B1": "=A1*2"})}, tmp_path, 1, 60)
    report = capsys.readouterr().out
    assert ran == {*COMMANDS, "-c"}
    assert "| `inspect` | 3.00 s: **3.0** |" in report
    assert "| 0.25 s: **4.0** |" in report


def test_a_refused_command_gives_no_time(tmp_path):
    with pytest.raises(engines.Failure, match="no such file"):
        commands.run(["verify", "absent.xlsx"], tmp_path, 60)
