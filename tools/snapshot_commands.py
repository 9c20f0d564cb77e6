"""Record what every command prints and writes, so that two revisions can be compared.

    python tools/snapshot_commands.py BEFORE --source ../checkout-of-the-last-release
    python tools/snapshot_commands.py AFTER
    diff -r BEFORE AFTER

The workbooks are the shipped ones, and some from the folders beside the corpus.
"""

import argparse
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("DRG_EXCEL_CORPUS") or ROOT.parent / "shared" / "excel-corpus")
COMMANDS = Path(__file__).with_name("snapshot_commands.txt")

_PROGRESS = re.compile(r"(?m)^.*: (?:[\d,]+(?: of [\d,]+)?, )?\d+ s\n")
_DIGEST = re.compile(r"\b[0-9a-f]{64}\b")
_LONGEST_TEXT = 200_000


def record(name: str, commands: list[str], source: Path, target: Path) -> None:
    """Run one group of commands in a folder of its own. A line that begins with < copies files into it."""
    environment = os.environ | {"PYTHONPATH": str(source), "SOURCE_DATE_EPOCH": "1780000000"}
    with tempfile.TemporaryDirectory() as scratch, (target / f"{name}.txt").open("w", encoding="utf-8") as log:
        folder = Path(scratch)
        for command in commands:
            if command.startswith("<"):
                _copy_into(folder, command.removeprefix("<").strip())
                continue
            before = set(folder.rglob("*"))
            arguments = [sys.executable, "-m", "drg_excel", *shlex.split(command)]
            run = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
            text = f"$ {command}\n{run.stdout}--- stderr\n{_PROGRESS.sub('', run.stderr)}--- exit {run.returncode}\n"
            for path in sorted(path for path in set(folder.rglob("*")) - before if path.is_file()):
                text += f"--- wrote {path.relative_to(folder).as_posix()}\n{_contents(path)}\n"
            log.write(_DIGEST.sub("SHA256", text).replace(str(source), "SOURCE") + "\n")


def _copy_into(folder: Path, pattern: str) -> None:
    for path in [*CORPUS.parent.glob(pattern), *ROOT.glob(pattern)]:
        (shutil.copytree if path.is_dir() else shutil.copy)(path, folder / path.name)


def _contents(path: Path) -> str:
    data = path.read_bytes()
    if b"\0" in data or len(data) > _LONGEST_TEXT:
        return f"{len(data):,} bytes, {hashlib.sha256(data).hexdigest()[:16]}"
    return data.decode(errors="replace")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("target", type=Path)
    parser.add_argument("groups", nargs="*", help="by default all")
    parser.add_argument("--source", type=Path, default=ROOT, help="the checkout whose commands are run")
    arguments = parser.parse_args()
    arguments.target.mkdir(parents=True, exist_ok=True)
    groups = [block.strip().splitlines() for block in COMMANDS.read_text(encoding="utf-8").split("\n# ")[1:]]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = [
            pool.submit(record, name, commands, arguments.source.resolve(), arguments.target)
            for name, *commands in groups
            if name in (arguments.groups or [name])
        ]
    for run in runs:
        run.result()


if __name__ == "__main__":
    main()
