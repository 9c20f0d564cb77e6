"""Time each command, and the library, as a whole process: what a user waits for."""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from drg_excel import InputError
from drg_excel.engine.model import Model
from drg_excel.xlsx import read_workbook
from tools.benchmarking import engines
from tools.benchmarking.choosing import choose, sample_formulas

ROOT = Path(__file__).resolve().parents[2]
POINTS = ROOT / "reference_workbook" / "scenarios" / "certificate" / "points.csv"
CERTIFICATES = 50
_ENOUGH_SECONDS = 3
"""A command that has taken so long is not repeated."""
_LIBRARY = "import sys, drg_excel; dict(drg_excel.load(sys.argv[1]).calculate({sys.argv[2]: 1.0}, sys.argv[3:]))"

# Each is run in a new folder, beside which lie the files that `_prepare` writes.
COMMANDS = {
    "`verify`": "verify {book}",
    "`verify --oracle`": "verify {book} --oracle",
    "`inspect`": "inspect {book}",
    "`calc --set`": "calc {book} --set {input}={value} --get {output}",
    "`calc --out F.xlsx`": "calc {book} --set {input}={value} --out F.xlsx",
    "`calc --out F.html`": "calc {book} --out F.html",
    "`batch`, 1,000 scenarios": "batch {book} --sweep {input}={value}:{other}:1000 --get {output}",
    "`uncertainty`, 10,000 trials": "uncertainty {book} ../model.csv --get {output} --trials 10000",
    "`explain`": "explain {book} {output}",
    "`diff`, one input changed": "diff {book} ../changed.xlsx",
    "`golden --source oracle`": "golden {book} --source oracle --out F.golden",
    "`protocol`": "protocol {book} --out F.toml",
    "`coverage`": "coverage {book}",
    "`cases`, one input": "cases {book} --vary {input}={value}:{other} --get {output} --out F.csv",
    "`evidence`": "evidence {book} --out package",
    "`serve`, until it listens": "serve {book} --port 0",
    "`publish`, with its runtime at hand": "publish {book} --out app.html",
    "Library: `load` and `calculate`": "-c {library} {book} {input} {output}",
}
_CERTIFICATE = "calc certificate --example example --table"
JOBS = {
    "`example certificate`": "example certificate",
    "One certificate of 40 points, as HTML": f"{_CERTIFICATE} {shlex.quote(str(POINTS))} --out F.html",
    f"{CERTIFICATES} of them, with `--each`": f"{_CERTIFICATE} ../day.csv --each Serial --out {{Serial}}.html",
}


def report(books: Mapping[str, Path], folder: Path, runs: int, timeout: float) -> None:
    """Print the tables of docs/reference/speed.md. Raises engines.Failure."""

    def timed(commands: Sequence[str]) -> list[float]:
        """They take turns, so that a slow minute of the machine slows them alike."""
        times: dict[str, list[float]] = {command: [] for command in commands}
        for command in list(commands) * runs:
            if sum(times[command]) < _ENOUGH_SECONDS:
                with tempfile.TemporaryDirectory(dir=folder) as scratch:
                    times[command].append(run(shlex.split(command), Path(scratch), timeout))
        return list(map(statistics.median, times.values()))

    columns = []
    for path in books.values():
        fields = _prepare(path, folder, timeout)
        columns.append(timed([*(command.format_map(fields) for command in COMMANDS.values()), "-c 'import numpy'"]))
    print("| Command |", " | ".join(path.stem for path in books.values()), "|\n|---|" + "---|" * len(books))
    for row, title in enumerate(COMMANDS):
        times = (f"{engines.duration(column[row])}: **{column[row] / column[0]:.1f}**" for column in columns)
        print(f"| {title} |", " | ".join(times), "|")
    units = " | ".join(f"{engines.duration(column[-1])}: **{column[0] / column[-1]:.1f}**" for column in columns)
    print(f'| `python -c "import numpy"`, and `verify` in units of it | {units} |')
    header, *points = POINTS.read_text(encoding="utf-8").splitlines()
    day = [f"Serial,{header}", *(f"S{serial},{point}" for serial in range(CERTIFICATES) for point in points)]
    (folder / "day.csv").write_text("\n".join(day), encoding="utf-8")
    print("\n| Job | Time |\n|---|---|")
    for title, seconds in zip(JOBS, timed(list(JOBS.values())), strict=True):
        print(f"| {title} | {engines.duration(seconds)} |")


def run(arguments: Sequence[str], folder: Path, timeout: float) -> float:
    """The processor time of a command, or of Python's `-c`. One that is refused or fails raises engines.Failure."""
    command = [sys.executable, *(() if arguments[0] == "-c" else ("-m", "drg_excel")), *arguments]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}
    before, start, pipe = _time_of_children(), time.perf_counter(), subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=pipe, stderr=pipe, encoding="utf-8") as process:
        try:
            if arguments[0] == "serve" and process.stdout and process.stdout.readline():
                process.kill()
            _, messages = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.kill()
            raise engines.Failure(f"{shlex.join(arguments)} took over {timeout:g} s") from None
    if process.returncode == 2 or "Traceback" in messages:
        raise engines.Failure(f"{shlex.join(arguments)} failed: {messages[-500:]}")
    return _time_of_children() - before or time.perf_counter() - start


def _time_of_children() -> float:
    """Windows does not keep it."""
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _prepare(path: Path, folder: Path, timeout: float) -> dict[str, str]:
    """Write a second revision and a model of uncertainty. Return what the commands' braces stand for."""
    contents = read_workbook(path)
    choice = choose(Model(contents), sample_formulas(contents))
    if choice is None:
        raise InputError(f"{path}: no input moves a number.")
    changed, output = contents.address(choice.input), contents.address(choice.outputs[0])
    value, other = sorted(engines.values_around(choice.value, 2))
    model = f'Input,Distribution,u\n"{changed}",normal,{(other - value) / 100:.3g}\n'
    (folder / "model.csv").write_text(model, encoding="utf-8")
    run(["calc", str(path), "--set", f"{changed}={value}", "--out", "changed.xlsx"], folder, timeout)
    fields = {"book": path, "input": changed, "output": output, "value": value, "other": other, "library": _LIBRARY}
    return {name: shlex.quote(str(field)) for name, field in fields.items()}
