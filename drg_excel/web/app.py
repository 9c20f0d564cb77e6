"""Put the page, its files and the API together, and turn each failure into one JSON message."""

import warnings
from importlib.util import find_spec
from pathlib import Path

from flask import Flask, Response, g, send_file
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import HTTPException

from drg_excel.book.page import refusal_data
from drg_excel.errors import InputError, Refusal
from drg_excel.notices import NoticeWarning
from drg_excel.reports.as_json import JsonObject
from drg_excel.web import guards
from drg_excel.web.routes import SHELF, api
from drg_excel.web.shelf import Shelf

_STATIC = Path(__file__).with_name("static")
# Windows takes these from its registry, which often has them wrong.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}


class _Json(DefaultJSONProvider):
    sort_keys = False


def create_app(shelf: Shelf) -> Flask:
    """Raises ModuleNotFoundError without plotly."""
    app = Flask(__name__, static_folder=None)
    app.json = _Json(app)
    app.config.update({SHELF: shelf})
    files = {f"/static/{path.name}": path for path in _STATIC.iterdir() if path.suffix in _TYPES}
    for route, path in {**files, "/": _STATIC / "page.html", "/plotly.js": _plotly_script()}.items():
        app.add_url_rule(route, route, lambda path=path: _file(path))
    app.register_blueprint(api)
    app.before_request(guards.refuse_strangers)
    app.after_request(guards.add_protection)
    app.register_error_handler(HTTPException, _http_failure)
    for refusal in (InputError, Refusal):
        app.register_error_handler(refusal, _refusal)
    warnings.filterwarnings("ignore", category=NoticeWarning)  # each reply has its notices
    return app


def _plotly_script() -> Path:
    """Found without importing plotly, which is slow."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(name="plotly")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


def _file(path: Path) -> Response:
    return send_file(path, _TYPES[path.suffix])


def _http_failure(failure: HTTPException) -> tuple[JsonObject, int]:
    return {"error": failure.description}, failure.code or 500


def _refusal(problem: Exception) -> tuple[JsonObject, int]:
    return refusal_data(problem, g.book.path if "book" in g else ""), 400
