"""What the command sets before its slow imports. A program that imports the library is left as it is.

Ctrl+C amid imports ends the command at once. A KeyboardInterrupt would print a traceback or be swallowed, and there is
nothing to tidy yet.
"""

import atexit
import gc
import os
import signal
import sys

INTERRUPTED = 130
# Modules and workbooks are many small objects that all stay alive, so looking through them often is wasted time.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def _end(*_: object) -> None:
    os._exit(INTERRUPTED)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    return "drg_excel" in sys.orig_argv if program == "-m" else program.removesuffix(".exe").endswith("drg-excel")


def finish() -> None:
    """End the start-up: Ctrl+C raises KeyboardInterrupt again, and the collector passes over the imports."""
    if _is_the_command():
        gc.freeze()
    if signal.getsignal(signal.SIGINT) is _end:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_the_command():
    # NumPy would start a thread on every core, and they spin. No matrix of ours is large enough to gain by them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python would look through them all once more as it ends
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _end)
