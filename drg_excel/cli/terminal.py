"""Print results, messages and progress. A workbook's text is printed as text, never as markup or control codes."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from drg_excel.reports.layout import printable

CLOSED_PIPE = 141
"""As a shell reports it of any program whose reader has gone."""

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_FRAMES = 0.1
_SECONDS_BETWEEN_LINES = 5.0


def say(*lines: object) -> None:
    """Print results, on standard output. With no argument, an empty line."""
    print("\n".join(map(printable, lines)))


def warn(*messages: object) -> None:
    """Print notices and refusals, on standard error."""
    print(end="", flush=True)  # so that they follow the results printed so far
    for message in messages:
        print(f"drg-excel: {printable(message)}", file=sys.stderr)


@dataclass
class _Work:
    label: str
    total: int | None
    done: int = 0

    def advance(self, count: int) -> None:
        self.done += count


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yields a function to tell of each further amount done. Work that ends within a second shows nothing."""
    work, finished = _Work(printable(label), total), threading.Event()

    def show() -> None:
        if not finished.wait(_QUIET_SECONDS):
            (_show_bar if sys.stderr.isatty() else _show_lines)(work, finished)

    display = threading.Thread(target=show, daemon=True)
    display.start()
    try:
        yield work.advance
    finally:
        finished.set()
        display.join()


def _show_lines(work: _Work, finished: threading.Event) -> None:
    started = time.monotonic() - _QUIET_SECONDS
    while not finished.is_set():
        amount = f"{min(work.done, work.total):,} of {work.total:,}, " if work.total else ""
        amount = amount or (f"{work.done:,}, " if work.done else "")
        print(f"{work.label}: {amount}{time.monotonic() - started:.0f} s", file=sys.stderr, flush=True)
        finished.wait(_SECONDS_BETWEEN_LINES)


def _show_bar(work: _Work, finished: threading.Event) -> None:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task(work.label, total=work.total)
        while not finished.is_set():
            bar.update(task, completed=work.done, refresh=True)
            finished.wait(_SECONDS_BETWEEN_FRAMES)
