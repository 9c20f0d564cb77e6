import io
import sys
import threading

import pytest

from drg_excel.cli import terminal
from drg_excel.reports.layout import table


class Screen(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal, self.shown = is_terminal, threading.Event()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        if "[red]" in text:
            self.shown.set()
        return super().write(text)


def test_control_codes_are_spelt_out():
    assert terminal.printable("µ\x1b[2J\r\ud83d") == r"µ\x1b[2J\r\ud83d"


def test_columns_line_up_round_wide_characters():
    assert table([["温度", 1], ["abc", 100]], right=[1]) == ["温度    1", "abc   100"]


def test_short_work_shows_nothing(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 3600)
    with terminal.progress("Working", 10) as advance:
        advance(10)
    assert tuple(capsys.readouterr()) == ("", "")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_long_work_shows_its_label_as_text_on_standard_error(monkeypatch, is_terminal):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", screen := Screen(is_terminal))
    monkeypatch.setenv("TERM", "xterm")
    with terminal.progress("[red]book", 10):
        assert screen.shown.wait(60)
    assert ("\x1b" in screen.getvalue()) == is_terminal
