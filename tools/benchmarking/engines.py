"""Give an engine a job in a process of its own, and compare the engines' answers."""

import json
import math
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from drg_excel.addresses import Cell
from drg_excel.xlsx.contents import Contents

ROOT = Path(__file__).resolve().parents[2]
ENGINES = ("drg-excel", "IronCalc")
PEERS = ("IronCalc", "Formualizer")
# IronCalc's normal distribution is good to about 1e-10, and a solver magnifies that.
RELATIVE, ABSOLUTE = 1e-6, 1e-8
# IronCalc calculates the whole workbook for each scenario, so a few tell its rate.
PEER_SCENARIOS = 3


class Failure(Exception):
    """An engine could not do its job."""


def run(engine: str, contents: Contents, job: dict[str, Any], timeout: float) -> dict[str, Any]:
    """The worker's reply, with the "elapsed" time of its whole process."""
    request = json.dumps(job | {"engine": engine, "path": str(contents.path)})
    command, start = [sys.executable, "-m", "tools.benchmarking.worker"], time.perf_counter()
    try:
        process = subprocess.run(
            command,
            input=request,
            capture_output=True,
            text=True,
            errors="replace",
            cwd=ROOT,
            timeout=timeout,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Failure(f"{engine} took more than {timeout:g} s") from None
    elapsed = time.perf_counter() - start
    if process.returncode:
        cause = process.stderr.strip().rpartition("\n")[2] or f"exit code {process.returncode}"
        raise Failure(f"{engine} failed: {cause:.200}")
    reply: dict[str, Any] = json.loads(process.stdout.rpartition("\n")[2])  # IronCalc prints remarks of its own
    return reply | {"elapsed": elapsed}


def place(contents: Contents, cell: Cell) -> list[object]:
    """A cell as the worker takes it."""
    return [contents.address(cell), contents.sheets[cell.sheet].name, cell.row, cell.column]


def values_around(usual: float, count: int) -> list[float]:
    """From 75 % to 125 % of an input's own value, but never that value, which would change nothing."""
    return [usual * (0.75 + 0.5 * (step + 0.25) / count) for step in range(count)]


def disagreements(
    contents: Contents, cells: list[Cell], ours: list[Any], theirs: list[Any], peer: str = "IronCalc"
) -> list[str]:
    return [
        f"{contents.address(cell)}: drg-excel {mine!r:.60}, {peer} {other!r:.60}"
        for cell, mine, other in zip(cells, ours, theirs, strict=True)
        if not agree(mine, other)
    ]


def agree(ours: object, theirs: object) -> bool:
    if isinstance(ours, float) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    return ours == theirs


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"
