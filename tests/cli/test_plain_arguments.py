"""The short way of taking arguments gives a command what typer would."""

import importlib
import shlex
import subprocess
import sys
from functools import wraps

import pytest
import typer
from typer.core import TyperCommand
from typer.testing import CliRunner

from drg_excel.cli.app import COMMANDS
from drg_excel.cli.plain_arguments import PlainArgumentsCommand

LINES = [
    *(f"{name} {words}" for name in COMMANDS for words in ("", "A.xlsx", "A.xlsx B", "A.xlsx --out 'é F.x' --strict")),
    "verify A B --golden G --golden=./H/ --oracle --set 'X= 1' --set '' --allow one --locale de-DE",
    "verify A --locale '' --locale en-US -- --oracle",
    "verify A --digits 30 --now 2026-03-31",
    "verify A --digits 3",
    "verify A --golden",
    "verify A --oracle=yes",
    "verify A --help",
    "golden A --source oracle --out F",
    "golden A --source Oracle --out F",
    "calc A --get U V --no-validation --decimal COMMA",
]


def outcome(command_class, name, arguments):
    command, calls = getattr(importlib.import_module(f"drg_excel.cli.{name}"), name), []
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, cls=command_class)(wraps(command)(lambda **given: calls.append(repr(sorted(given.items())))))
    result = CliRunner().invoke(app, arguments)
    assert calls or result.output
    return result.exit_code, result.output, calls


@pytest.mark.parametrize("line", LINES)
def test_a_command_gets_the_same_values_or_refusal_as_from_typer(line):
    name, *arguments = shlex.split(line)
    assert outcome(PlainArgumentsCommand, name, arguments) == outcome(TyperCommand, name, arguments)


def test_names_and_paths_need_no_pydantic(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "drg_excel", "verify", "absent.xlsx", "--golden", "G"]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stderr
    assert "absent.xlsx" in imports
    assert "pydantic" not in imports
