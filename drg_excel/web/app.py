"""Serve the page, its files and the routes with Flask."""

import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from drg_excel.errors import InputError
from drg_excel.notices import NoticeWarning
from drg_excel.processes import process_pool
from drg_excel.reports.as_json import JsonObject
from drg_excel.web import STATIC, TYPES, guards, routes
from drg_excel.web.messages import Request
from drg_excel.web.shelf import Shelf


def create_app(shelf: Shelf) -> Flask:
    """Raises ModuleNotFoundError without plotly."""
    app = Flask(__name__, static_folder=None)
    files = {f"/static/{path.name}": path for path in STATIC.iterdir() if path.suffix in TYPES}
    for route, path in {**files, "/": STATIC / "page.html", "/plotly.js": _plotly_script()}.items():
        app.add_url_rule(route, route, lambda path=path: send_file(path, TYPES[path.suffix]))
    app.add_url_rule(f"{routes.ROOT}/<path:_>", "api", lambda _: _answer(shelf), methods=["GET", "POST"])
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.add_protection)
    app.register_error_handler(HTTPException, _http_failure)
    warnings.filterwarnings("ignore", category=NoticeWarning)  # each reply has its notices
    return app


def _answer(shelf: Shelf) -> Response:
    if request.method == "POST" and not request.is_json:
        abort(415, "Send JSON, with the header Content-Type: application/json.")
    method = "POST" if request.method == "POST" else "GET"
    plain = Request(method, request.path, request.get_data(), frozenset(request.if_match.as_set()))
    reply = routes.answer(shelf, plain, _in_own_process)
    return Response(reply.body, reply.status, dict(reply.headers), reply.type)


def _in_own_process(function: Callable[..., Any], *arguments: object) -> Any:
    """In the server's, the oracle would slow every edit and hold up every explanation."""
    try:
        with process_pool(1) as pool:
            return pool.submit(function, *arguments).result()
    except BrokenExecutor:
        raise InputError("The work on the evidence was interrupted.") from None


def _plotly_script() -> Path:
    """Found without importing plotly, which is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(name="plotly")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


def _http_failure(failure: HTTPException) -> tuple[JsonObject, int]:
    return {"error": failure.description}, failure.code or 500
