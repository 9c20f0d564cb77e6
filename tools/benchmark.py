"""Time workbooks in drg-excel and in IronCalc, on one core, in alternating runs, and check that the answers agree.

python tools/benchmark.py --commands SMALL.xlsx LARGE.xlsx
python tools/benchmark.py FOLDER
python tools/benchmark.py decision-rules --input Part_sigma --get "'Cost Model'!G20" --get "'Cost Model'!E20"
python tools/benchmark.py --styles
python tools/benchmark.py --trials

A folder, or several workbooks, gives geometric means of processor time without imports. In each workbook the input is
the number that moves most formulas, and up to 2,000 formula cells are compared. The whole calculation is set against
IronCalc, and the rest against the faster of IronCalc and Formualizer, unless more of its answers disagree.
The exit code is 1 if answers disagree, or an engine fails on a workbook.
"""

import argparse
import compileall
import itertools
import os
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from drg_excel import InputError, shipped  # noqa: E402
from drg_excel.addresses import Cell  # noqa: E402
from drg_excel.engine.model import Model  # noqa: E402
from drg_excel.engine.model.locator import locate  # noqa: E402
from drg_excel.xlsx import read_workbook  # noqa: E402
from tools.benchmarking import commands, engines, styles, trials  # noqa: E402
from tools.benchmarking.engines import ENGINES, PEER_SCENARIOS  # noqa: E402
from tools.benchmarking.survey import Survey  # noqa: E402

SCENARIOS, SURVEY_SCENARIOS = 10_000, 200


class Benchmark:
    def __init__(self, path: Path, changed: str | None, outputs: list[str], runs: int, timeout: float) -> None:
        self._model, self._runs, self._timeout = Model(read_workbook(path)), runs, timeout
        self._outputs = [self._cell(name) for name in outputs]
        self._input = self._cell(changed) if changed else None
        self._everything = [cell for block in self._model.blocks for cell in block.footprint.cells()]
        self.disagreements: list[str] = []

    def report(self, scenarios: int) -> None:
        print(f"{len(self._everything):,} formula cells. Medians of {self._runs} alternating runs.\n")
        print("| Work | drg-excel | IronCalc | Times as fast | Peak MB, drg-excel | Peak MB, IronCalc |")
        print("|---|---|---|---|---|---|")
        self._compare([self._run(engine, "change", [], self._everything) for engine in ENGINES], self._everything)
        self._time("Whole process", "change", [], [], self._outputs)
        if self._input:
            self._time("One changed input", "change", self._values(5), self._values(5), self._everything)
        if self._input and self._outputs:
            values = self._values(scenarios)
            self._time(f"Each of {scenarios:,} scenarios", "scenarios", values, values[:PEER_SCENARIOS], self._outputs)
        print()

    def _time(self, title: str, work: str, ours: list[float], theirs: list[float], cells: list[Cell]) -> None:
        pairs = [
            [self._run(engine, work, values, cells) for engine, values in zip(ENGINES, (ours, theirs), strict=True)]
            for _ in range(self._runs)
        ]
        self._compare(pairs[0], cells)
        seconds = [statistics.median(run["seconds"] for run in runs) for runs in zip(*pairs, strict=True)]
        times = map(engines.duration, seconds)
        # Reading back every cell for the check would count towards the peak.
        peaks = [f"{run['megabytes']:.0f}" if run["megabytes"] and cells is self._outputs else "" for run in pairs[0]]
        print("|", " | ".join([title, *times, f"{seconds[1] / seconds[0]:,.1f}", *peaks]), "|")

    def _run(self, engine: str, work: str, values: list[float], cells: list[Cell]) -> dict[str, Any]:
        contents = self._model.contents
        job = {"work": work, "values": values, "outputs": [engines.place(contents, cell) for cell in cells]}
        changed = self._input and engines.place(contents, self._input)
        run = engines.run(engine, contents, job | {"input": changed}, self._timeout)
        return run | {"seconds": run["seconds"] or run["elapsed"]}

    def _compare(self, pair: list[dict[str, Any]], cells: list[Cell]) -> None:
        for ours, theirs in zip(pair[0]["answers"], pair[1]["answers"], strict=False):
            self.disagreements += engines.disagreements(self._model.contents, cells, ours, theirs)

    def _values(self, count: int) -> list[float]:
        usual = self._input and self._model.contents.saved(self._input)
        if not isinstance(usual, float):
            raise InputError("--input must name a cell that holds a number.")
        return engines.values_around(usual, count)

    def _cell(self, name: str) -> Cell:
        area = locate(self._model, name)
        if area is None or area.size > 1:
            raise InputError(f"{name} is not one cell.")
        return area.first


def _workbooks(names: list[str]) -> dict[str, Path]:
    """By the name to print. A folder stands for the workbooks in and below it."""
    paths: dict[str, Path] = {}
    for name in names:
        if (folder := Path(name)).is_dir():
            found = sorted(path for path in folder.rglob("[!~]*") if path.suffix.lower() in (".xlsx", ".xlsm"))
            paths |= {(path if names[1:] else path.relative_to(folder)).as_posix(): path for path in found}
        else:
            paths[name] = shipped.workbook_path(name)
    if not paths:
        raise InputError("there is no .xlsx or .xlsm file there.")
    return {name: path.resolve() for name, path in paths.items()}


def _benchmarks(options: argparse.Namespace, folder: Path) -> list[tuple[str, Path, str | None, list[str]]]:
    if options.books:
        return [(name, shipped.workbook_path(name).resolve(), options.input, options.get) for name in options.books]
    cases = [(*style, 20_000) for style in itertools.product(styles.SOLVERS, styles.GRIDS)]
    return [
        (
            f"Solver by {solver}, {rows:,} rows of {grid}",
            styles.write_style(folder / f"{number}.xlsx", solver, grid, rows),
            styles.INPUT,
            styles.OUTPUTS,
        )
        for number, (solver, grid, rows) in enumerate([*cases, ("recursion", "constants", 200_000)])
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("books", nargs="*", help="paths, folders, or the names of shipped workbooks")
    parser.add_argument("--commands", action="store_true", help="every command on these workbooks, with no peer")
    parser.add_argument("--styles", action="store_true", help="generated workbooks, in several styles and two sizes")
    parser.add_argument("--trials", action="store_true", help="Monte Carlo trials, against NumPy by hand")
    parser.add_argument("--input", help="the name or address of a number to change")
    parser.add_argument("--get", action="append", default=[], help="a result of each scenario; may be repeated")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--scenarios", type=int, help=f"{SCENARIOS:,}, or {SURVEY_SCENARIOS} for several workbooks")
    parser.add_argument("--timeout", type=float, default=600, help="the seconds that one run may take")
    options = parser.parse_args()
    is_survey = len(options.books) > 1 or any(Path(name).is_dir() for name in options.books)
    if bool(options.books) + options.styles + options.trials != 1:
        parser.error("give either workbooks, --styles or --trials")
    if is_survey and (options.input or options.get):
        parser.error("--input and --get are for one workbook")
    if options.runs < 1 or (options.scenarios is not None and options.scenarios < 1):
        parser.error("--runs and --scenarios must be at least 1")
    if sys.platform == "linux":
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    compileall.compile_dir(ROOT / "drg_excel", quiet=1)  # as pip does on installing
    if options.commands:
        with tempfile.TemporaryDirectory() as folder:
            commands.report(_workbooks(options.books), Path(folder), options.runs, options.timeout)
        return 0
    if is_survey:
        survey = Survey(options.runs, options.scenarios or SURVEY_SCENARIOS, options.timeout)
        survey.report(_workbooks(options.books))
        return 1 if survey.failures or survey.disagreements else 0
    disagreements = []
    with tempfile.TemporaryDirectory() as folder:
        if options.trials:
            return 0 if trials.report(Path(folder), options.runs) else 1
        for title, path, changed, outputs in _benchmarks(options, Path(folder)):
            print(title, end=": ")
            benchmark = Benchmark(path, changed, outputs, options.runs, options.timeout)
            benchmark.report(options.scenarios or SCENARIOS)
            disagreements += benchmark.disagreements
    print(
        f"{len(disagreements)} answers disagree." if disagreements else "The answers agree.",
        *disagreements[:10],
        sep="\n",
    )
    return 1 if disagreements else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (InputError, engines.Failure) as problem:
        sys.exit(f"benchmark: {problem}")
