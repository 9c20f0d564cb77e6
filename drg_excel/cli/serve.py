"""The `serve` command."""

import errno
import sys
import webbrowser
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.cli import arguments
from drg_excel.cli.terminal import say
from drg_excel.errors import InputError
from drg_excel.options import Options

_EXTRA = ("flask", "werkzeug", "waitress", "plotly")
_FIRST = "decision-rules"


def serve(
    book: Annotated[
        str | None,
        typer.Argument(metavar="[BOOK]", help="A workbook's file, or a shipped one's name. By default, all shipped."),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="The port; 0 takes any free one.")] = 8350,
    browser: Annotated[bool, typer.Option("--open", help="Open the page in your browser.")] = False,
    strict: arguments.Strict = False,
    allow: arguments.Allow = None,
    define: arguments.Define = None,
    locale: arguments.Locale = None,
) -> None:
    """Serve a page on which to change a workbook's inputs and see its results and charts.

    The page is open to this computer only, works offline, and never changes the file. Stop it with Ctrl+C.
    """
    sources = [book] if book is not None else sorted(shipped.names(), key=lambda name: name != _FIRST)
    try:
        from drg_excel.web.server import Server
        from drg_excel.web.shelf import Shelf

        server = Server(Shelf(sources, Options(strict=strict, allow=allow or (), define=define, locale=locale)), port)
    except ModuleNotFoundError as missing:
        if (missing.name or "").partition(".")[0] not in _EXTRA:
            raise
        raise InputError(
            f'serve needs {missing.name}. Install drg-excel with its web extra: in its folder, pip install ".[web]"'
        ) from None
    except OSError as failure:
        cause = "is in use" if failure.errno == errno.EADDRINUSE else f"cannot be opened ({failure.strerror})"
        raise InputError(f"port {port} {cause}. Choose another with --port, or --port 0 for any free one.") from None
    say(f"The page is at {server.address} (stop it with Ctrl+C).")
    sys.stdout.flush()
    if browser:
        webbrowser.open(server.address)
    server.run()
