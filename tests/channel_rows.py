"""Rows of the channel workbook's tables, for its tests."""

from typing import NamedTuple


class Module(NamedTuple):
    name: str
    span: float | None = None
    upper_range_limit: float | None = None
    unit: str | None = None


class Term(NamedTuple):
    """In the order of the columns on the Terms tab."""

    name: str
    module: int
    value: float | None
    calculated: str | None = None
    unit: str = "% span"
    sigma: float = 2
    kind: str = "random"
    group: str | None = None
    conditions: str = "all"
    role: str | None = None
    supersedes: str | None = None
