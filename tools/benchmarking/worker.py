"""One timed run of one engine, in a process of its own. It imports nothing that the engine does not.

Reads a job as JSON from standard input, and prints its seconds, its peak memory and the cells it was asked for.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

Job = dict[str, Any]
Timing = dict[str, Any]
"""Its "seconds", and its "answers": a list of cells' values for each calculation that is compared."""
Read = Callable[[Sequence[Any]], Any]
"""From [address, sheet's name, row, column] to the cell's value."""


class Ours:
    def __init__(self, job: Job) -> None:
        import drg_excel

        self._book, self._job = drg_excel.load(job["path"]), job
        self._validate = job["work"] != "survey"  # which chooses its values blindly

    def calculate(self, value: float | None) -> Read:
        result = self._book.calculate({} if value is None else {self._job["input"][0]: value}, validate=self._validate)
        return lambda cell: result[cell[0]]

    def scenarios(self, values: list[float]) -> list[list[Any]]:
        names = [cell[0] for cell in self._job["outputs"]]
        inputs = ({self._job["input"][0]: value} for value in values)
        results = self._book.calculate_many(inputs, names, validate=self._validate)
        return [[result[name] for name in names] for result in results]


class IronCalc:
    def __init__(self, job: Job) -> None:
        import ironcalc

        self._model, self._job = ironcalc.load_from_xlsx(job["path"], "en", "UTC"), job
        # It leaves chart sheets out, and so may number the others differently.
        self._sheets = {sheet["name"]: index for index, sheet in enumerate(self._model.get_worksheets_properties())}

    def calculate(self, value: float | None) -> Read:
        if value is not None:
            self._model.update_cell_with_number(*self._place(self._job["input"]), value)
        self._model.evaluate()
        return lambda cell: self._model.get_cell_value(*self._place(cell))

    def scenarios(self, values: list[float]) -> list[list[Any]]:
        return [list(map(self.calculate(value), self._job["outputs"])) for value in values]

    def _place(self, cell: Sequence[Any]) -> tuple[int, int, int]:
        return self._sheets[cell[1]], cell[2], cell[3]


class Formualizer:
    def __init__(self, job: Job) -> None:
        import formualizer

        self._book, self._job = formualizer.load_workbook(job["path"]), job

    def calculate(self, value: float | None) -> Read:
        if value is not None:
            _, sheet, row, column = self._job["input"]
            self._book.set_value(sheet, row, column, value)
        self._book.evaluate_all()
        return lambda cell: self._plain(self._book.get_value(*cell[1:]))

    def scenarios(self, values: list[float]) -> list[list[Any]]:
        return [list(map(self.calculate(value), self._job["outputs"])) for value in values]

    @staticmethod
    def _plain(value: Any) -> Any:
        """Return an error as its code, and a date as its serial number."""
        from datetime import date, datetime, timedelta

        if isinstance(value, dict):
            kind = value.get("kind", "")
            return {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?"}.get(kind, f"#{kind.upper()}!")
        if isinstance(value, date):
            return (datetime.fromisoformat(value.isoformat()) - datetime(1899, 12, 30)) / timedelta(days=1)
        return float(value) if type(value) is int else value


Engine = Ours | IronCalc | Formualizer
ENGINES: dict[str, type[Engine]] = {"drg-excel": Ours, "IronCalc": IronCalc, "Formualizer": Formualizer}
IMPORTS = {
    "drg-excel": ("drg_excel.book", "scipy.special", "mpmath", "regex"),
    "IronCalc": ("ironcalc",),
    "Formualizer": ("formualizer",),
}


def run(job: Job) -> Timing:
    engine = ENGINES[job["engine"]](job)
    read = engine.calculate(None)
    if job["work"] == "scenarios":
        return time_scenarios(engine, job["values"], time.perf_counter)
    if job["values"]:
        return time_changes(engine, job["values"], job["outputs"], time.perf_counter)
    return {"seconds": None, "answers": [list(map(read, job["outputs"]))]}


def survey(job: Job) -> dict[str, dict[str, Timing]]:
    """Each work in turn, in processor time without imports."""
    for module in IMPORTS[job["engine"]]:
        __import__(module)
    start = time.process_time()
    engine = ENGINES[job["engine"]](job)
    read = engine.calculate(None)
    works = {"whole": {"seconds": time.process_time() - start, "answers": [list(map(read, job["sample"]))]}}
    if "input" in job:
        works["change"] = time_changes(engine, job["values"], job["sample"], time.process_time)
        works["scenarios"] = time_scenarios(engine, job["scenarios"], time.process_time)
    return {"works": works}


def time_changes(engine: Engine, values: list[float], cells: list[Any], clock: Callable[[], float]) -> Timing:
    times = []
    for value in values:
        start = clock()
        read = engine.calculate(value)
        times.append(clock() - start)
    return {"seconds": sorted(times)[len(times) // 2], "answers": [list(map(read, cells))]}


def time_scenarios(engine: Engine, values: list[float], clock: Callable[[], float]) -> Timing:
    start = clock()
    answers = engine.scenarios(values)
    return {"seconds": (clock() - start) / len(values), "answers": answers}


def peak_megabytes() -> float | None:
    """Known on Linux only. getrusage would report the parent's peak."""
    if sys.platform != "linux":
        return None
    with open("/proc/self/status", encoding="utf-8") as status:  # noqa: PTH123 (pathlib would be timed too)
        return next(int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM"))


if __name__ == "__main__":
    request = json.load(sys.stdin)
    outcome = (survey if request["work"] == "survey" else run)(request)
    print()
    json.dump(outcome | {"megabytes": peak_megabytes()}, sys.stdout, default=str)
