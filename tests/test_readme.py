"""The commands that the README suggests work, each in a process of its own, with its output redirected."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_the_suggested_commands_work(tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    lines = re.findall(r"^drg-excel (?!serve)(.*)", "".join(blocks), re.MULTILINE)
    assert lines
    for line in lines:
        command = [sys.executable, "-m", "drg_excel", *shlex.split(line, comments=True)]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True)
        assert done.returncode == 0, (line, done.stderr)
        assert done.stdout.decode("utf-8") or done.stderr
