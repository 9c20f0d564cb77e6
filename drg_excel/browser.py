"""The Python inside a published HTML file lacks the packages that have no build for it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from drg_excel.errors import Unsupported

IS_BROWSER = sys.platform == "emscripten"
missed: set[str] = set()
"""The features that this browser has been asked for in vain."""
_as_in_browser = ContextVar("as_in_browser", default=IS_BROWSER)


def need_desktop(feature: str, refusal: type[Exception] = Unsupported) -> None:
    """Raise the refusal in a browser. Call this before importing such a package."""
    if IS_BROWSER:
        missed.add(feature)
    if _as_in_browser.get():
        raise refusal(f"{feature} is not supported in a published HTML file")


@contextmanager
def as_in_browser() -> Iterator[None]:
    """Do without those packages here too, to find out what a published file could not calculate."""
    token = _as_in_browser.set(True)
    try:
        yield
    finally:
        _as_in_browser.reset(token)
