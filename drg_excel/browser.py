"""Whether this is the Python inside a published HTML file, which lacks the packages that have no build for it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_in_browser = ContextVar("in_browser", default=sys.platform == "emscripten")


def is_browser() -> bool:
    return _in_browser.get()


@contextmanager
def as_in_browser() -> Iterator[None]:
    """Do without those packages here too, to find out what a published file could not calculate."""
    token = _in_browser.set(True)
    try:
        yield
    finally:
        _in_browser.reset(token)
