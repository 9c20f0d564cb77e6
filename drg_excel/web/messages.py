"""A request and its reply, whether they go over HTTP or to the worker of a published file."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from drg_excel.reports.as_json import JsonObject

JSON = "application/json"


class Request(NamedTuple):
    method: str
    path: str
    body: bytes = b""
    sha256: frozenset[str] = frozenset()
    """If any is given, the workbook must have one of them."""


class Reply(NamedTuple):
    body: bytes
    type: str
    status: int = 200
    headers: Mapping[str, str] = {}

    @classmethod
    def of(cls, data: JsonObject, status: int = 200) -> "Reply":
        return cls(json.dumps(data, separators=(",", ":")).encode(), JSON, status)


class Rejection(Exception):
    """A request that gets another status than 400."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
