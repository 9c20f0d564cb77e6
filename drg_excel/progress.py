"""How long work tells its caller how far it has come."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

Advance: TypeAlias = Callable[[int], None]
"""Is told of each further amount done."""
ProgressDisplay: TypeAlias = Callable[[str, int | None], AbstractContextManager[Advance]]
"""Is called with the name and the size of each piece of work."""


def no_progress(_label: str, _total: int | None) -> AbstractContextManager[Advance]:
    return nullcontext(lambda _count: None)
