"""Read a versioned TOML document of our own."""

import re
import tomllib
from typing import Any, TypeVar

from drg_excel.errors import InputError
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.schemas import validated

_Schema = TypeVar("_Schema")


def read_document(schema: type[_Schema], file: TextFile, version: int) -> _Schema:
    """Read a TOML file of at most this version. Raises InputError."""
    try:
        entries = tomllib.loads(re.sub(r"\r\n?", "\n", file.text()))
    except (ValueError, RecursionError) as problem:
        advice = "Correct it. A name with a space or a ! needs quotes."
        raise InputError(f"{file.name}: this is not valid TOML: {problem!s:.200}. {advice}") from None
    return checked_document(schema, entries, file.name, version)


def checked_document(schema: type[_Schema], entries: dict[str, Any], name: str, version: int) -> _Schema:
    """Check a document's version, which is 1 unless it is stated, and then the rest. Raises InputError."""
    if type(found := entries.pop("version", 1)) is not int or found < 1:
        raise InputError(f"{name}: its version must be a whole number, as in version = 1.")
    if found > version:
        raise InputError(
            f"{name}: this file is of version {found!r:.20}, and this drg-excel reads up to version {version}."
            " Install a newer drg-excel."
        )
    return validated(schema, entries, name)
