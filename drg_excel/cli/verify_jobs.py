"""Check and report each workbook in turn, in this process or in several."""

import io
import json
import sys
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from xml.etree.ElementTree import Element

from drg_excel.cli.terminal import progress, warn
from drg_excel.cli.verify_books import Book
from drg_excel.cli.verify_report import Summary, print_report
from drg_excel.errors import InputError
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.reports import as_json, as_text, junit
from drg_excel.verify.checks import Check, VerifyRequest, run_checks
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.verdicts import Status
from drg_excel.verify.protocol.execution import ProtocolResult


class Job(NamedTuple):
    """What to do with each workbook."""

    request: VerifyRequest
    limit: int | None
    as_json: bool
    with_junit: bool


def reported(books: Sequence[Book], job: Job, processes: int) -> Generator[Summary, None, None]:
    """Prints each workbook's report, the same and in the same order for any number of processes."""
    if min(processes, len(books)) == 1:
        yield from (_report(book, job, progress) for book in books)
        return
    from concurrent.futures import BrokenExecutor
    from multiprocessing import active_children

    from drg_excel.batch.workers import process_pool

    others = set(active_children())
    with process_pool(min(processes, len(books))) as pool:
        try:
            for book, future in [(book, pool.submit(_report_as_text, book, job)) for book in books]:
                try:
                    with progress(f"Checking {book.name}"):
                        summary, report, messages = future.result()
                except BrokenExecutor:
                    warn(f"{book.name}: a worker failed, so this workbook is checked here.")
                    yield _report(book, job, progress)
                else:
                    print(messages, end="", file=sys.stderr)
                    print(report, end="", flush=True)
                    yield summary
        except BaseException:  # after Ctrl+C, the pool would wait for workbooks that may take minutes
            for worker in set(active_children()) - others:
                worker.terminate()
            raise


def _report_as_text(book: Book, job: Job) -> tuple[Summary, str, str]:
    with redirect_stdout(io.StringIO()) as report, redirect_stderr(io.StringIO()) as messages:
        return _report(book, job, no_progress), report.getvalue(), messages.getvalue()


def _report(book: Book, job: Job, watch: ProgressDisplay) -> Summary:
    summary = Summary(book.name)
    checks = _noting(_checks(book, job.request, watch), summary, summary.suites if job.with_junit else None)
    if job.as_json:
        _print_json(book.name, checks, job.limit)
    else:
        print_report(book.name, checks, job.limit)
    return summary


def _checks(book: Book, request: VerifyRequest, watch: ProgressDisplay) -> Iterator[Check]:
    if book.problem:
        yield Check("", InputError(f"{book.name}: {book.problem}."))
        return
    try:
        yield from run_checks(book.name, request, watch)
    except Exception as failure:
        if not book.is_from_folder or isinstance(failure, OSError):
            raise
        # One file must not cost a laboratory the rest of its inventory.
        yield Check("", InputError(f"{book.name}: drg-excel failed on this file ({failure!r:.200}). Please report it."))


def _noting(checks: Iterable[Check], summary: Summary, suites: list[Element] | None) -> Iterator[Check]:
    """Each check is dealt with as it comes, since one may hold a million cells."""
    for check in checks:
        summary.statuses.append(check.status)
        if isinstance(check.outcome, Comparison):
            summary.counts.update(check.outcome.counts)
            summary.has_changed_constants |= bool(as_text.changed_constants(check.outcome.changes))
            if objection := check.outcome.reference.origin.objection:
                summary.remark = f"no reference, since {objection}"
            elif check.outcome.formulas_changed:
                summary.remark = "changed since the golden was recorded"
            for warning in check.outcome.notices:
                warn(f"{summary.book}{f' [{check.scenario}]' if check.scenario else ''}: {warning}.")
        elif isinstance(check.outcome, ProtocolResult):
            summary.remark = "" if check.status is Status.PASSED else check.outcome.conclusion
            for result in check.outcome.results:
                for warning in result.notices:
                    warn(f"{summary.book} [case {result.case.id}]: {warning}")
        else:
            summary.remark = str(check.outcome).removeprefix(f"{summary.book}: ")
            warn(check.outcome)
        if suites is not None:
            suites.append(junit.suite(summary.book, check))
        yield check


def _print_json(book: str, checks: Iterable[Check], limit: int | None) -> None:
    limit = as_json.LISTED if limit is None else limit
    data = as_json.book_data(book, checks, limit)
    print(json.dumps(data, default=str), flush=True)  # an input may be an error value
