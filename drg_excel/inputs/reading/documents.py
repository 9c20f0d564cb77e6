"""Read a versioned TOML document of our own, in which a misspelt key is refused and never ignored."""

import difflib
import inspect
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from drg_excel.errors import InputError
from drg_excel.inputs.reading.decoding import TextFile

_Schema = TypeVar("_Schema")


def validated(model_class: type[_Schema], data: object, where: str) -> _Schema:
    """Check data against a pydantic model or a dataclass. Raises InputError, with the place and cause of one fault."""
    import pydantic  # slow to import

    try:
        return pydantic.TypeAdapter(model_class).validate_python(data)
    except pydantic.ValidationError as failure:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(failure.errors(), key=lambda one: one["type"] == "missing")
    *path, key = _place(fault["loc"], data) or ["it"]
    match fault["type"]:
        case "extra_forbidden" | "unexpected_keyword_argument":
            known = _keys(model_class, fault["loc"][:-1])
            nearest = difflib.get_close_matches(key.lower(), known, 1)
            advice = f"Is it {nearest[0]}?" if nearest else f"Choose from {', '.join(known)}."
            cause = f"{key!r} is not known here. {advice}"
        case "missing":
            cause = f"its {key} is missing."
        case "value_error":
            path, cause = _place(fault["loc"], data), str(fault["ctx"]["error"])
        case "dict_type" | "dataclass_type" | "model_type":
            cause = f"{key} must give its values by name."
        case _:
            cause = f"{key} cannot be {fault['input']!r:.60}. {fault['msg']}."
    raise InputError(f"{', '.join([where, *path])}: {cause}")


def _place(location: Sequence[int | str], data: Any) -> list[str]:
    """Name each step of the way to a fault. A member of a list goes by its id or its number, as in "case T1"."""
    steps: list[str] = []
    for step in location:
        if isinstance(step, int) and isinstance(data, list | tuple) and step < len(data):
            data = data[step]
            name = data.get("id", step + 1) if isinstance(data, Mapping) else step + 1
            steps.append(f"{steps.pop() if steps else 'item'} {name!s:.60}")
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
            steps.append(f"{step!s:.60}")
    return steps


def _keys(schema: Any, location: Sequence[int | str]) -> list[str]:
    """List the keys that the schema allows at a location."""
    while get_origin(schema) in (Annotated, Union, UnionType):
        schema = get_args(schema)[0]
    if members := [member for member in get_args(schema) if member is not ...]:
        return _keys(members[-1], location[1:])
    fields = inspect.signature(schema).parameters
    return _keys(fields[str(location[0])].annotation, location[1:]) if location else list(fields)


class Section:
    """One table of the document."""

    def __init__(self, where: str, entries: object, keys: Collection[str]) -> None:
        self.where = where
        if not isinstance(entries, dict):
            raise self.mistake(f"write it as a table, with {', '.join(keys)}.")
        self.entries: dict[str, Any] = entries
        for key in entries:
            if key not in keys:
                nearest = difflib.get_close_matches(str(key).lower(), keys, 1)
                advice = f"Is it {nearest[0]}?" if nearest else f"Choose from {', '.join(keys)}."
                raise self.mistake(f"{key!r:.60} is not known here. {advice}")

    def mistake(self, cause: object) -> InputError:
        return InputError(f"{self.where}: {cause}")

    def text(self, key: str, *, required: bool = False) -> str:
        """A number or a date will do, as in revision = 3."""
        value = self.entries.get(key, "")
        if isinstance(value, list | dict | bool):
            raise self.mistake(f"{key} must be text in quotes.")
        if required and not str(value).strip():
            raise self.mistake(f"its {key} is missing.")
        return str(value).strip()

    def table(self, key: str) -> dict[str, Any]:
        """One whose keys are the user's own."""
        value = self.entries.get(key, {})
        if not isinstance(value, dict):
            raise self.mistake(f'{key} are given by name, as in {key} = {{ "Sheet1!B4" = 10 }}.')
        return value

    def sections(self, key: str, keys: Collection[str]) -> Iterator["Section"]:
        """The tables headed [[key]]."""
        tables = self.entries.get(key, [])
        if not isinstance(tables, list):
            raise self.mistake(f"head each {key} with [[{key}]], in double brackets.")
        for number, table in enumerate(tables, start=1):
            name = table.get("id", number) if isinstance(table, dict) else number
            yield Section(f"{self.where}, {key} {name!s:.60}", table, keys)


def read_document(file: TextFile, version: int, keys: Collection[str]) -> Section:
    try:
        entries = tomllib.loads(re.sub(r"\r\n?", "\n", file.text()))
    except (ValueError, RecursionError) as problem:
        advice = "A name with a space or a ! needs quotes" if "after a key" in str(problem) else "Correct it"
        raise InputError(f"{file.name}: this is not valid TOML: {problem!s:.200}. {advice}.") from None
    return checked_document(file.name, entries, version, keys)


def checked_document(name: str, entries: dict[str, Any], version: int, keys: Collection[str]) -> Section:
    """One that states no version is of version 1."""
    if type(found := entries.pop("version", 1)) is not int or found < 1:
        raise InputError(f"{name}: its version must be a whole number, as in version = 1.")
    if found > version:
        raise InputError(
            f"{name}: this file is of version {found!r:.20}, and this drg-excel reads up to version {version}."
            " Install a newer drg-excel."
        )
    return Section(name, entries, keys)
