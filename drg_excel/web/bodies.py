"""The JSON bodies of requests. A member that is not named here is refused, so that a misspelt one is not ignored."""

import base64
import json
from collections import Counter
from typing import Annotated, Any, TypeVar

from flask import abort, request
from pydantic import BaseModel, BeforeValidator, ConfigDict

from drg_excel.errors import InputError
from drg_excel.schemas import validated


def _decoded(text: Any) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except (TypeError, ValueError):
        raise ValueError("this is not valid base64.") from None


class UploadedFile(BaseModel):
    name: str
    """Only for messages, and to tell the format. Nothing is read from disk."""
    base64: Annotated[bytes, BeforeValidator(_decoded)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")

    inputs: dict[str, Any] = {}
    allow: list[str] = []


class CalculateBody(Body):
    outputs: list[str] = []


class ExplainBody(Body):
    cell: str


class CellsBody(Body):
    ranges: list[str]


class EnterBody(Body):
    cell: str | None = None
    text: str | None = None


class ImportBody(Body):
    target: str | None = None
    near: str = ""
    columns: dict[str, str] = {}
    file: UploadedFile | None = None
    text: str | None = None


class LoadBody(Body):
    file: UploadedFile | None = None
    example: str | None = None


AnyBody = TypeVar("AnyBody", bound=Body)
_Member = TypeVar("_Member")


def read_body(schema: type[AnyBody]) -> AnyBody:
    """Raises InputError."""
    if not request.is_json:
        abort(415, "Send JSON, with the header Content-Type: application/json.")
    try:
        document = json.loads(request.get_data(), object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the request is not valid JSON.") from None
    return validated(schema, document, "the request")


def required(member: _Member | None, name: str) -> _Member:
    """Return a member that the others of the body call for."""
    if member is None:
        raise InputError(f"the request: its {name} is missing.")
    return member


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(members := dict(pairs)) < len(pairs):
        raise InputError(f"{Counter(key for key, _ in pairs).most_common(1)[0][0]} is given twice.")
    return members
