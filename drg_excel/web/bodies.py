"""The JSON bodies of requests. A member that is not named here is refused, so that a misspelt one is not ignored."""

import base64
import json
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

from drg_excel.book.page import Rows, Upload
from drg_excel.errors import InputError
from drg_excel.schemas import validated, without_repeats
from drg_excel.web.messages import Rejection

LARGEST_REQUEST = 8_000_000
LARGEST_UPLOAD = 80_000_000
"""Of a request that may carry a workbook."""


def _decoded(text: Any) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except (TypeError, ValueError):
        raise ValueError("this is not valid base64.") from None


class UploadedFile(BaseModel):
    name: str
    """Only for messages, and to tell the format. Nothing is read from disk."""
    base64: Annotated[bytes, BeforeValidator(_decoded)]

    @property
    def upload(self) -> Upload:
        return Upload(self.name, self.base64)


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")
    largest: ClassVar[int] = LARGEST_REQUEST

    inputs: dict[str, Any] = {}
    allow: list[str] = []


class CalculateBody(Body):
    outputs: list[str] = []


class ExplainBody(Body):
    cell: str


class CellsBody(Body):
    ranges: list[str]
    charts: list[int] | None = None


class Overruled(BaseModel):
    code: str
    text: str


class PrintBody(Body):
    overruled: list[Overruled] = []
    draw_charts: bool = True


class EnterBody(Body):
    cell: str | None = None
    text: str | None = None
    clear: str | None = None


class ImportBody(Body):
    target: str | None = None
    near: str = ""
    columns: dict[str, str] = {}
    rows: Rows | None = None
    file: UploadedFile | None = None
    text: str | None = None


class LoadBody(Body):
    file: UploadedFile | None = None
    example: str | None = None


class OpenBody(Body):
    largest = LARGEST_UPLOAD

    file: UploadedFile | None = None
    book: str | None = None
    locale: str | None = None


class CheckBody(Body):
    largest = LARGEST_UPLOAD

    protocol: UploadedFile | None = None
    previous: UploadedFile | None = None

    @property
    def files(self) -> tuple[Upload | None, Upload | None]:
        return self.protocol.upload if self.protocol else None, self.previous.upload if self.previous else None


class PackageBody(Body):
    largest = LARGEST_UPLOAD

    files: list[UploadedFile]
    digest: str | None = None


AnyBody = TypeVar("AnyBody", bound=Body)
_Member = TypeVar("_Member")


def read_body(schema: type[AnyBody], data: bytes) -> AnyBody:
    """Raises InputError or Rejection."""
    if len(data) > schema.largest:
        raise Rejection(413, f"The request is larger than {schema.largest:,} bytes.")
    try:
        document = json.loads(data, object_pairs_hook=without_repeats)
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
