"""Send tasks to any `concurrent.futures.Executor`: a pool of processes, or a dask cluster."""

import hashlib
import importlib
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, nullcontext

from drg_excel.batch.calculator import Answer, Calculator, Task, WorkbookCopy
from drg_excel.notices import notice
from drg_excel.processes import interrupts_held, process_pool

CALCULATING_PACKAGES = ("drg_excel", "numpy", "scipy")
"""Another version of these may give other bits."""

_BOOKS_KEPT = 4

_calculators: OrderedDict[str, Calculator] = OrderedDict()
"""In a worker, the workbooks that it was last sent."""
_loading = threading.Lock()


class _OtherVersion(Exception):
    """Of a worker that nobody has checked: one that joins late, or one of the caller's own executor."""


class Workers:
    def __init__(self, calculator: Calculator, executor: Executor, count: int, *, is_own: bool) -> None:
        self._calculator, self._executor = calculator, executor
        self._starting = interrupts_held if is_own else nullcontext
        self._workbook = calculator.copy()
        circumstances = repr(self._workbook._replace(package=b"")).encode("utf-8", "replace")
        self._key = hashlib.sha256(self._workbook.package + circumstances).hexdigest()
        self._versions = {package: version_of(package) for package in CALCULATING_PACKAGES}
        self._started = 0
        self._futures: set[Future[Answer | None]] = set()
        self.tasks_ahead = 2 * count

    def start(self, task: Task) -> Callable[[], Answer]:
        """Returns a function that waits for the answer. What the workers fail at is calculated here."""
        self._started += 1
        future = self._submit(task, with_workbook=self._started <= self.tasks_ahead)

        def answer() -> Answer:
            try:
                given = future.result() or self._submit(task, with_workbook=True).result()
                assert given is not None, "a worker that is sent the workbook answers"
            except Exception as failure:
                given = self._calculator.answer(task)
                cause = failure if isinstance(failure, _OtherVersion) else type(failure).__name__
                given.notices.append(
                    notice("worker-failed", f"a worker failed ({cause}), so its rows were calculated here.")
                )
            return given

        return answer

    def cancel(self) -> None:
        for future in list(self._futures):
            future.cancel()

    def _submit(self, task: Task, *, with_workbook: bool) -> Future[Answer | None]:
        """Workers need not share our disk. Most tasks go without the workbook; a worker that lacks it says so."""
        workbook = self._workbook if with_workbook else None
        try:
            with self._starting():
                future = self._executor.submit(_work, self._versions, self._key, workbook, task)
        except Exception as failure:
            if self._started == 1:
                raise
            future = Future()
            future.set_exception(failure)
        self._futures.add(future)
        future.add_done_callback(self._futures.discard)
        return future


def version_of(package: str) -> str:
    return str(importlib.import_module(package).__version__)


def _work(versions: dict[str, str], key: str, workbook: WorkbookCopy | None, task: Task) -> Answer | None:
    for package, version in versions.items():
        if version_of(package) != version:
            raise _OtherVersion(f"it has {package} {version_of(package)}, not {version}")
    with _loading:
        if key not in _calculators:
            if workbook is None:
                return None
            _calculators[key] = workbook.open()
        _calculators.move_to_end(key)
        calculator = _calculators[key]
        if len(_calculators) > _BOOKS_KEPT:
            _calculators.popitem(last=False)
    return calculator.answer(task)


@contextmanager
def worker_pool(calculator: Calculator, jobs: int | None, executor: Executor | None) -> Iterator[Workers]:
    """The executor's, or else those of a pool that ends with the block."""
    count = jobs or os.cpu_count() or 1
    with process_pool(count) if executor is None else nullcontext(executor) as pool:
        workers = Workers(calculator, pool, count, is_own=executor is None)
        try:
            yield workers
        finally:
            workers.cancel()
