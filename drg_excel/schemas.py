"""Check a document against its schema, with pydantic. A misspelt key is refused, and never ignored."""

import difflib
import inspect
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from types import UnionType
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, TypeAlias, TypeVar, Union, get_args, get_origin

from drg_excel.errors import InputError

_Schema = TypeVar("_Schema")


class Schema:
    """The base of a dataclass that describes a document. Unlike a pydantic model, it is declared without pydantic."""

    __pydantic_config__: ClassVar = {"extra": "forbid"}


class ReadBy(NamedTuple):
    """Annotates a field with the function that reads it, which raises InputError with the bare cause."""

    read: Callable[[Any], object]

    def __get_pydantic_core_schema__(self, _source: object, _handler: object) -> object:
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(self.read)


def _text(value: object) -> str:
    """Read a field as text. A number or a date will do, as in revision = 3."""
    if isinstance(value, list | dict | bool):
        raise InputError("this must be text in quotes.")
    return str(value).strip()


def _filled_text(value: object) -> str:
    if not (text := _text(value)):
        raise InputError("this cannot be empty.")
    return text


Text: TypeAlias = Annotated[str, ReadBy(_text)]
FilledText: TypeAlias = Annotated[str, ReadBy(_filled_text)]


def validated(model_class: type[_Schema], data: object, where: str) -> _Schema:
    """Check data against a pydantic model or a dataclass. Raises InputError, with the place and cause of one fault."""
    import pydantic  # slow to import

    try:
        return pydantic.TypeAdapter(model_class).validate_python(data)
    except pydantic.ValidationError as failure:
        # A misspelt key is also a missing one, and the misspelling is the cause.
        fault = min(failure.errors(), key=lambda one: one["type"] == "missing")
    location, kind = fault["loc"], fault["type"]
    if location[-1:] == ("[key]",) and kind == "literal_error":  # of a dict whose keys are listed
        location, kind = location[:-1], "extra_forbidden"
    *path, key = _place(location, data) or ["it"]
    match kind:
        case "extra_forbidden" | "unexpected_keyword_argument":
            known = _keys(model_class, location[:-1])
            nearest = difflib.get_close_matches(key.lower(), known, 1)
            advice = f"Is it {nearest[0]}?" if nearest else f"Choose from {', '.join(known)}."
            cause = f"{key!r} is not known here. {advice}"
        case "missing":
            cause = f"its {key} is missing."
        case "value_error":
            path, cause = _place(location, data), str(fault["ctx"]["error"])
        case "dict_type" | "dataclass_type" | "model_type":
            cause = f"{key} must give its values by name."
        case "list_type" if isinstance(fault["input"], dict):
            cause = f"{key} must be a list. In TOML, head each with [[{key}]], in double brackets."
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
    if not location and get_args(schema) and get_origin(keys := get_args(schema)[0]) is Literal:
        return list(get_args(keys))
    if members := [member for member in get_args(schema) if member is not ...]:
        return _keys(members[-1], location[1:])
    fields = inspect.signature(schema).parameters
    return _keys(fields[str(location[0])].annotation, location[1:]) if location else list(fields)


def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Read an object of JSON, in which the last of two values for a name would otherwise win. Raises InputError."""
    if len(members := dict(pairs)) < len(pairs):
        raise InputError(f"{Counter(name for name, _ in pairs).most_common(1)[0][0]:.60} is given twice.")
    return members
