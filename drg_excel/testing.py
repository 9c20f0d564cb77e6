"""Assert, in your own test suite, that a workbook still gives its reference values."""

import os
from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.reports.as_text import conclusion, findings
from drg_excel.reports.protocols import shortcomings
from drg_excel.verify.checks import VerifyRequest, run_checks
from drg_excel.verify.compare.verdicts import Status
from drg_excel.verify.protocol.execution import ProtocolResult

__all__ = ["assert_verified"]


def assert_verified(
    book: str | os.PathLike[str],
    golden: str | os.PathLike[str] | None = None,
    *,
    protocol: str | os.PathLike[str] | None = None,
) -> None:
    """Raise AssertionError, with the causes, unless `drg-excel verify` would exit with 0 for these files.

    The golden may be a folder of goldens. An incomplete check fails too. A file that cannot be read raises InputError.
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    lines: list[str] = []
    request = VerifyRequest(
        [] if golden is None else [Path(golden)], protocol=None if protocol is None else Path(protocol)
    )
    for check in run_checks(book, request):
        if isinstance(check.outcome, InputError):
            raise check.outcome
        if check.status is Status.PASSED:
            continue
        if isinstance(check.outcome, ProtocolResult):
            lines.append(f"{os.fspath(book)}: {check.outcome.conclusion}")
            lines += [f"{one.case.id}: {line}" for one in check.outcome.results for line in shortcomings(one)]
        else:
            lines += [f"{os.fspath(book)} {conclusion(check.outcome)}", f"Reference: {check.outcome.reference}"]
            lines += [*findings(check.outcome), ""]
    if lines:
        raise AssertionError("\n".join(lines).rstrip())
