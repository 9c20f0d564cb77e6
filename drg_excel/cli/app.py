"""Gather the commands, and turn bad input into one message and exit code 2."""

import errno
import importlib
import io
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Annotated

import typer

from drg_excel import startup
from drg_excel.cli.plain_arguments import PlainArgumentsCommand
from drg_excel.cli.terminal import CLOSED_PIPE, warn
from drg_excel.errors import InputError
from drg_excel.notices import NoticeWarning
from drg_excel.results.status import Status
from drg_excel.version import __version__

COMMANDS = (
    *("verify", "calc", "batch", "inspect", "golden", "protocol", "coverage", "cases"),
    *("uncertainty", "explain", "diff", "evidence", "example", "serve", "publish"),
)


def main(arguments: Sequence[str] | None = None) -> None:
    """Ends in SystemExit."""
    arguments = sys.argv[1:] if arguments is None else arguments
    application = _application(arguments)
    try:
        startup.finish()
        application(list(arguments), prog_name="drg-excel")
    except KeyboardInterrupt:
        sys.exit(startup.INTERRUPTED)


def _application(arguments: Sequence[str]) -> typer.Typer:
    """Only the command that is asked for is imported."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in its code page. A terminal keeps its own encoding.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    is_named = bool(arguments) and arguments[0] in COMMANDS
    app = typer.Typer(
        add_help_option=not is_named,  # then only the command's own can be meant, and this one would import pydantic
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in arguments[:1] if is_named else COMMANDS:
        command = getattr(importlib.import_module(f"drg_excel.cli.{name}"), name)
        summary = (command.__doc__ or "").partition("\n")[0]  # typer would cut it short
        app.command(name, cls=PlainArgumentsCommand, short_help=summary)(_reporting_failures()(command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"drg-excel {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Recalculate Excel workbooks without Excel, and prove that their numbers are right.

    Exit codes: 0 all is well; 1 a difference; 2 bad input or usage; 3 no difference, but the check is incomplete.
    """


@contextmanager
def _reporting_failures() -> Iterator[None]:
    """Left to typer or Python, these would end with exit code 1, which means a difference."""
    try:
        try:
            with warnings.catch_warnings(action="ignore", category=NoticeWarning):  # each command prints its notices
                yield
        finally:
            _flush_or_abandon_output()
    except InputError as problem:
        warn(problem)
        raise typer.Exit(Status.UNREADABLE.value) from None
    except OSError as failure:
        if _is_closed_pipe(failure):
            raise typer.Exit(CLOSED_PIPE) from None
        warn(f"{failure.filename or 'cannot go on'}: {failure.strerror or failure}.")
        raise typer.Exit(Status.UNREADABLE.value) from None


def _flush_or_abandon_output() -> None:
    try:
        print(end="", flush=True)
    except OSError:
        with suppress(OSError):
            sys.stdout.close()
        sys.stdout = io.StringIO()  # or every later flush would fail again
        raise


def _is_closed_pipe(failure: OSError) -> bool:
    on_windows = sys.platform == "win32" and failure.errno == errno.EINVAL and failure.filename is None
    return isinstance(failure, BrokenPipeError) or on_windows
