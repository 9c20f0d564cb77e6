"""Take names, paths, choices and flags as they are typed.

To convert any value at all, typer imports pydantic, which is a fifth of a short command's time.
"""

import os
from enum import Enum, EnumType
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, get_args

from typer.core import TyperCommand

_PLAIN_TYPES: dict[object, type] = {
    bool: bool,
    **dict.fromkeys((str, str | None, list[str], list[str] | None), str),
    **dict.fromkeys((Path, Path | None, list[Path], list[Path] | None), Path),
}


class PlainArgumentsCommand(TyperCommand):
    """Typer still parses the line. It also takes over for any other kind of value, for help, and for every mistake."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        parsed, unexpected, _ = self.make_parser(ctx).parse_args(list(args))
        # An absent argument is listed too, in a form that depends on the version.
        given = {name: value for name, value in parsed.items() if isinstance(value, str | bool | list | tuple)}
        given = {name: value for name, value in given.items() if value != ()}
        if self.callback and not unexpected:
            parameters = signature(self.callback).parameters
            values = {name: _value(one, given.pop(name, None)) for name, one in parameters.items()}
            if not given and Parameter.empty not in values.values():
                ctx.params.update(values)
                return []
        return super().parse_args(ctx, args)


def _value(parameter: Parameter, typed: Any) -> object:
    """`Parameter.empty` if it is for typer to convert, or to refuse."""
    if typed is None:
        return parameter.default
    annotation = get_args(parameter.annotation)[0]
    if isinstance(annotation, EnumType):
        return {choice.value: choice for choice in list[Enum](annotation)}.get(typed, Parameter.empty)
    kind = _PLAIN_TYPES.get(annotation)
    is_list = isinstance(typed, list | tuple)
    words = typed if is_list else [typed]
    if kind is None or (kind is Path and any(map(_is_unreadable, words))):
        return Parameter.empty
    return list(map(kind, words)) if is_list else kind(typed)


def _is_unreadable(name: str) -> bool:
    return os.access(name, os.F_OK) and not os.access(name, os.R_OK)
