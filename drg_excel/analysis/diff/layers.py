"""Where a property of a sheet's cells has changed, however each file cuts the sheet into ranges."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias, TypeVar

from drg_excel.addresses import Area

T = TypeVar("T", bound=Hashable)
Layer: TypeAlias = Sequence[tuple[Area, T]]
"""Areas of one sheet with their values, each over those before. Elsewhere the value is None."""


def changed_areas(old: Layer[T], new: Layer[T]) -> dict[tuple[T | None, T | None], list[Area]]:
    """Return the changed areas by their old and new value, in reading order. Their sheet numbers are 0."""
    if old == new:
        return {}
    edges = sorted({edge for area, _ in (*old, *new) for edge in (area.left, area.right + 1)})
    found: list[tuple[Area, tuple[T | None, T | None]]] = []
    to_the_left: dict[tuple[int, int, tuple[T | None, T | None]], int] = {}
    for left, was, now in zip(edges[:-1], _bands(old, edges), _bands(new, edges), strict=True):
        lefts = {run: to_the_left.pop(run, left) for run in _changed_runs(was, now)}
        found += [(Area(0, top, first, end, left - 1), pair) for (top, end, pair), first in to_the_left.items()]
        to_the_left = lefts
    found += [(Area(0, top, first, end, edges[-1] - 1), pair) for (top, end, pair), first in to_the_left.items()]
    areas = defaultdict(list)
    for area, pair in sorted(found, key=lambda entry: entry[0]):
        areas[pair].append(area)
    return areas


def _bands(layer: Layer[T], edges: list[int]) -> list[Layer[T]]:
    """What covers the columns between each two edges."""
    bands: list[list[tuple[Area, T]]] = [[] for _ in edges[1:]]
    for entry in layer:
        for band in bands[bisect_left(edges, entry[0].left) : bisect_left(edges, entry[0].right + 1)]:
            band.append(entry)
    return list(bands)


def _changed_runs(old: Layer[T], new: Layer[T]) -> Iterator[tuple[int, int, tuple[T | None, T | None]]]:
    """Yield the top, the bottom and both values of each changed run down one band."""
    if old == new:
        return
    edges = sorted({edge for area, _ in (*old, *new) for edge in (area.top, area.bottom + 1)})
    start = 0
    for pair, run in groupby(zip(_values(old, edges), _values(new, edges), strict=True)):
        stop = start + len(list(run))
        if pair[0] != pair[1]:
            yield edges[start], edges[stop] - 1, pair
        start = stop


def _values(band: Layer[T], edges: list[int]) -> list[T | None]:
    values: list[T | None] = [None] * (len(edges) - 1)
    for area, value in band:
        start, stop = bisect_left(edges, area.top), bisect_left(edges, area.bottom + 1)
        values[start:stop] = [value] * (stop - start)
    return values
