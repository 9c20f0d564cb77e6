"""Regular expressions. Excel's are PCRE2's; ours are those of `regex`, which unlike `re` can be stopped."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final

from drg_excel.browser import need_desktop
from drg_excel.errors import Unsupported
from drg_excel.values import VALUE, Failure

if TYPE_CHECKING:
    from regex import Pattern

SECONDS: Final = 1
"""For the `timeout` of each search."""
# What `regex` refuses, or reads otherwise, though PCRE2 takes it.
_OTHER_DIALECT: Final = r"\\(?:[QEHNVZcekov]|[gx]\{|g[-+\d])|\(\?(?:'|[a-z]*[JUn][a-zA-Z]*[:)])"
# Compiling writes counted repeats out, and cannot be stopped.
_MOST_REPEATS: Final = 1_000_000


@contextmanager
def compiled(pattern: str, *, ignore_case: bool = False) -> Iterator["Pattern[str]"]:
    """Search inside the block. An invalid pattern is #VALUE!, and a search that runs out of time is Unsupported."""
    need_desktop("a regular expression")
    import regex  # slow to import, and seldom needed

    plain = pattern.replace("\\\\", "__")
    if foreign := re.search(_OTHER_DIALECT, plain):
        raise Unsupported(f"{foreign[0]} in a regular expression is not supported")
    too_much = Unsupported(f"the regular expression {pattern[:40]!r} takes too much work")
    of_groups, of_others = (re.findall(before + r"\{0*(\d{1,9})", plain) for before in (r"\)", r"[^)]"))
    if math.prod(int(count) or 1 for count in of_groups) * max([1, *map(int, of_others)]) > _MOST_REPEATS:
        raise too_much
    try:
        yield regex.compile(pattern, regex.IGNORECASE if ignore_case else 0)
    except regex.error as error:
        raise Failure(VALUE, f"the regular expression is not valid: {error}") from None
    except (TimeoutError, RecursionError, MemoryError):
        raise too_much from None
