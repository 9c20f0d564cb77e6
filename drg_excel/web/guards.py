"""Keep other sites out of a server that trusts whoever can reach it, and keep the page to its own files."""

from flask import Response, abort, request

LOOPBACK = "127.0.0.1"

_LOCAL_NAMES = (LOOPBACK, "localhost")
_POLICY = (
    *("default-src 'none'", "script-src 'self'", "style-src 'self'", "img-src 'self' data: blob:"),
    *("connect-src 'self'", "base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"),
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def refuse_strangers() -> None:
    """A foreign Host is a site that has pointed its own name here; a foreign Origin is a script of another site."""
    host = request.headers.get("Host", "").lower()
    name, _, port = host.partition(":")
    if name not in _LOCAL_NAMES or (port and not port.isdecimal()):
        abort(403, f"This server answers only at {' or '.join(_LOCAL_NAMES)}.")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "This server answers only its own page.")


def add_protection(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response
