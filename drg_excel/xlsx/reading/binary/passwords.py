"""Decrypt a workbook, in memory only."""

import io
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from getpass import getpass
from types import SimpleNamespace
from typing import NamedTuple

from drg_excel.errors import PasswordNeeded
from drg_excel.xlsx.container.budget import Damage

PASSWORD_VARIABLE = "DRG_EXCEL_PASSWORD"
_BUILT_IN = "VelvetSweatshop"  # Excel encrypts with it when only the workbook's structure is protected
_ATTEMPTS = 3
_MOST_HASH_ROUNDS = 10_000_000  # the format's own bound


class Decrypted(NamedTuple):
    data: bytes
    is_secret: bool
    """True if it took a password other than the built-in one."""


@lru_cache(maxsize=4)  # styles and macros are read later, and must not ask again
def decrypt(data: bytes) -> Decrypted:
    """Raises Refusal."""
    import msoffcrypto  # slow to import
    from msoffcrypto.exceptions import InvalidKeyError
    from msoffcrypto.format import xls97

    xls97.tempfile = SimpleNamespace(TemporaryFile=io.BytesIO)  # it would put a decrypted .xls together on disk
    for password in _passwords():
        try:
            file, plain = msoffcrypto.OfficeFile(io.BytesIO(data)), io.BytesIO()
            if getattr(file, "info", {}).get("spinValue", 0) > _MOST_HASH_ROUNDS:
                raise ValueError
            file.load_key(password, **({"verify_password": True} if file.format == "ooxml" else {}))
            file.decrypt(plain)
        except InvalidKeyError:
            continue
        except MemoryError:
            raise
        except Exception:  # the library fails in many ways on what it does not know
            raise Damage("its encryption is broken, or of a kind that no password opens") from None
        if password != _BUILT_IN:
            os.environ[PASSWORD_VARIABLE] = password  # worker processes are given the encrypted file
        return Decrypted(plain.getvalue(), password != _BUILT_IN)
    if os.environ.get(PASSWORD_VARIABLE):
        raise PasswordNeeded(f"the password in {PASSWORD_VARIABLE} does not open this workbook. Mind its capitals.")
    raise PasswordNeeded(
        "the workbook is protected by a password. Type it when asked in a terminal, "
        f"or put it in the environment variable {PASSWORD_VARIABLE}."
    )


def _passwords() -> Iterator[str]:
    yield _BUILT_IN
    if given := os.environ.get(PASSWORD_VARIABLE):
        yield given
    is_attended = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    if is_attended and threading.current_thread() is threading.main_thread():  # a server's request must not wait
        with suppress(EOFError):
            for attempt in range(_ATTEMPTS):
                if not (typed := getpass("Wrong password. Try again: " if attempt else "The workbook's password: ")):
                    return
                yield typed
