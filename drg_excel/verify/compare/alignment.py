"""Find which rows and columns of a sheet are which in its next revision. A line is a row or a column.

This is a guess. It is safe, since each insertion, deletion and move counts as a change, and all else is still compared.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel.addresses import LAST_COLUMN, LAST_ROW

_DEEPEST, _LOOK_AHEAD, _WIDEST_SKIP, _MOST_MOVES = 3, 4, 8, 1000
# What it costs to skip lines, in matching lines: less where one side has lines to spare.
_NEEDED_SKIP, _OTHER_SKIP = 0.35, 0.75
_SCATTER = 0x2545F4914F6CDD1D  # mixes a cell's place into its hash


class SheetCells(NamedTuple):
    cells: NDArray[np.int64]
    """Three rows: each cell's row, its column, and a hash of what it holds that stays the same when it moves."""
    mentioned: tuple[Collection[int], Collection[int]]
    """The rows and the columns that references name. They place an insertion among lines that look alike."""


class LineMap:
    """Where each old line of a sheet now is. Those after the last pair keep their distance from it."""

    def __init__(self, last: int, pairs: Iterable[tuple[int, int]] = ()) -> None:
        self.last, self._new = last, dict(sorted(pairs))
        self._old_end, self._new_end = max(self._new, default=0), max(self._new.values(), default=0)
        self.deleted = {*range(1, self._old_end)}.difference(self._new)
        self.inserted = {*range(1, self._new_end)}.difference(self._new.values())
        self._in_order = _longest_rising(list(self._new.items()))
        self.moved = dict(sorted(self._new.items() - self._in_order))
        places = [0, *map(self.at, range(1, self._old_end + 2))]
        steps = (line for line, (above, at) in enumerate(pairwise(places), 1) if above is None or at != above + 1)
        self.cuts = sorted({*steps, *self.moved})
        """The old lines that do not simply follow the one before."""

    def at(self, line: int) -> int | None:
        """Return an old line's new number, or None if it was deleted."""
        if line <= self._old_end:
            return self._new.get(line)
        return line if line == self.last else min(line + self._new_end - self._old_end, self.last)

    def of_all(self, lines: NDArray[np.int64]) -> NDArray[np.int64]:
        """As `at`, with 0 for a deleted line."""
        if not self.cuts:
            return lines
        return np.array([self.at(line) or 0 for line in range(lines.max() + 1)], np.int64)[lines]

    def span(self, first: int, last: int) -> tuple[int, int] | None:
        """Return the new edges of a range, or None if nothing is left of it."""
        if first in self.moved or last in self.moved:
            pieces = list(self.pieces(first, last))
            return min(start for start, _ in pieces), max(end for _, end in pieces)
        start, end = self.at(first), self.at(last)
        if start and end:
            return start, end
        head, tail = (bisect_left(self._in_order, (line, 0)) for line in (first, last + 1))
        if head == tail:
            return (self._new_end + 1, end) if end else None
        return self._in_order[head][1], end or self._in_order[tail - 1][1]

    def cuts_in(self, first: int, last: int) -> list[int]:
        return self.cuts[bisect_right(self.cuts, first) : bisect_right(self.cuts, last)]

    def pieces(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        """Yield the new edges of each unbroken part of a range."""
        if (first, last) == (1, self.last):
            yield first, last
            return
        for start, stop in pairwise([first, *self.cuts_in(first, last), last + 1]):
            if (top := self.at(start)) and (bottom := self.at(stop - 1)):
                yield top, bottom

    def moves(self) -> list[list[tuple[int, int]]]:
        """List the blocks of lines that moved together, as pairs of old and new numbers."""
        blocks = groupby(enumerate(self.moved.items()), lambda one: (one[1][0] - one[0], one[1][1] - one[0]))
        return [[pair for _, pair in block] for _, block in blocks]


def runs_of(lines: Iterable[int]) -> list[range]:
    runs = ([line for _, line in run] for _, run in groupby(enumerate(sorted(lines)), lambda one: one[1] - one[0]))
    return [range(run[0], run[-1] + 1) for run in runs]


def align(old: SheetCells, new: SheetCells) -> tuple[LineMap, LineMap]:
    """Return the axes of the rows and the columns. One is left as it is unless that leaves less to report."""
    still = LineMap(LAST_ROW), LineMap(LAST_COLUMN)
    if not old.cells.size or not new.cells.size or _cost(old, new, *still) <= 1:
        return still
    columns = _axis(old, new, 1, None)
    rows = _axis(old, new, 0, columns)
    columns = _axis(old, new, 1, rows)
    choices = ([same, found] if found.cuts else [same] for same, found in zip(still, (rows, columns), strict=True))
    rows, columns = min(product(*choices), key=lambda axes: _cost(old, new, *axes))
    return rows, columns


def _cost(old: SheetCells, new: SheetCells, rows: LineMap, columns: LineMap) -> float:
    """Count the cells that would be reported, with a little more for each insertion, deletion and move."""
    down, across = rows.of_all(old.cells[0]), columns.of_all(old.cells[1])
    places = down * (LAST_COLUMN + 1) + across, new.cells[0] * (LAST_COLUMN + 1) + new.cells[1]
    _, was, now = np.intersect1d(*places, return_indices=True)
    cells: int = len(down) + new.cells.shape[1] - len(was) - int((old.cells[2, was] == new.cells[2, now]).sum())
    return cells + sum(
        (len(runs_of(axis.inserted)) + len(runs_of(axis.deleted))) / 2 + 2 * len(axis.moves())
        for axis in (rows, columns)
    )


class _Line(NamedTuple):
    number: int
    cells: frozenset[int]
    is_mentioned: bool


def _axis(old: SheetCells, new: SheetCells, direction: int, across: LineMap | None) -> LineMap:
    """Line up the rows (direction 0) or the columns. With `across`, a cell counts only in its own place in a line."""
    sides = []
    for side in old, new:
        lines, others, tokens = side.cells[[direction, 1 - direction, 2]]
        last = int(lines.max())
        if across:
            others = across.of_all(others) if side is old else np.where(np.isin(others, [*across.inserted]), 0, others)
            lines, tokens = lines[others > 0], (tokens + others * _SCATTER)[others > 0]
        order = np.argsort(lines, kind="stable")
        held, starts = tokens[order].tolist(), lines[order].searchsorted(np.arange(1, last + 2)).tolist()
        mentioned, kinds = side.mentioned[direction], dict[frozenset[int], frozenset[int]]()
        sets = (frozenset(held[start:stop]) for start, stop in pairwise(starts))
        sides.append([_Line(at, kinds.setdefault(one, one), at in mentioned) for at, one in enumerate(sets, 1)])
    return LineMap((LAST_ROW, LAST_COLUMN)[direction], _pairs(sides[0], sides[1], 0))


def _pairs(old: Sequence[_Line], new: Sequence[_Line], depth: int) -> Iterator[tuple[int, int]]:
    """Match equal ends, then lines that hold something unique, then what lies between those: a patience diff."""
    start, end, shorter = 0, 0, min(len(old), len(new))
    # Among empty lines at the top, as a golden has for labels, the first is the likeliest to be new: a title.
    is_top_empty = old[0].number == 1 and not old[0].cells
    while not is_top_empty and start < shorter and old[start][1:] == new[start][1:]:
        yield old[start].number, new[start].number
        start += 1
    while start + end < shorter and old[-1 - end][1:] == new[-1 - end][1:]:
        end += 1
        yield old[-end].number, new[-end].number
    old, new = old[start : len(old) - end], new[start : len(new) - end]
    anchors = _anchors(old, new) if old and new and depth < _DEEPEST else []
    if not anchors:
        yield from _by_likeness(old, new)
        return
    in_order = _longest_rising(anchors)
    moved = _moved(old, new, anchors, in_order) if depth == 0 else {}
    yield from ((old[was].number, new[now].number) for was, now in (*in_order, *moved.items()))
    arrived = set(moved.values())
    for (was, now), (next_was, next_now) in pairwise([(-1, -1), *in_order, (len(old), len(new))]):
        before = [old[at] for at in range(was + 1, next_was) if at not in moved]
        after = [new[at] for at in range(now + 1, next_now) if at not in arrived]
        if before and after:
            yield from _pairs(before, after, depth + 1)


def _anchors(old: Sequence[_Line], new: Sequence[_Line]) -> list[tuple[int, int]]:
    """Pair the positions of similar lines that share something which no other line of either side has."""
    before, after = dict[Hashable, int](), dict[Hashable, int]()
    for lines, places in (old, before), (new, after):
        for position, line in enumerate(lines):
            for feature in (*line.cells, line.cells) if line.cells else ():
                places[feature] = -1 if feature in places else position
    votes = Counter((was, now) for feature, was in before.items() if was >= 0 and (now := after.get(feature, -1)) >= 0)
    pairs, taken = dict[int, int](), set[int]()
    for was, now in sorted(votes, key=lambda pair: (-votes[pair], abs(pair[0] - pair[1]), pair)):
        if was not in pairs and now not in taken and _likeness(old[was], new[now]) >= 0.5:
            pairs[was] = now
            taken.add(now)
    return sorted(pairs.items())


def _moved(
    old: Sequence[_Line], new: Sequence[_Line], anchors: list[tuple[int, int]], in_order: list[tuple[int, int]]
) -> dict[int, int]:
    """Pair the anchors that are out of order, and the lines between two that moved together."""
    moved = {was: now for was, now in set(anchors).difference(in_order) if _likeness(old[was], new[now]) > 0.5}
    taken = {now for _, now in anchors}
    for (was, now), (next_was, next_now) in pairwise(anchors):
        between = range(now + 1, next_now)
        if was in moved and next_was in moved and next_was - was == next_now - now and taken.isdisjoint(between):
            moved.update(zip(range(was + 1, next_was), between, strict=True))
    blocks = sum(moved.get(was - 1) != now - 1 for was, now in moved.items())
    return moved if blocks <= _MOST_MOVES else {}


def _by_likeness(old: Sequence[_Line], new: Sequence[_Line]) -> Iterator[tuple[int, int]]:
    """Pair lines in turn, and skip some on one side wherever the next few then match better."""
    was = now = 0

    def merit(skip: int) -> float:
        first, second = was + max(-skip, 0), now + max(skip, 0)
        ahead = sum(map(_likeness, old[first : first + _LOOK_AHEAD], new[second : second + _LOOK_AHEAD]))
        return ahead - (0 if not skip else _NEEDED_SKIP if 0 < skip * spare <= spare**2 else _OTHER_SKIP)

    while was < len(old) and now < len(new):
        spare = (len(new) - now) - (len(old) - was)
        if old[was].cells != new[now].cells:
            skips = [0, *(sign * size for size in range(1, _WIDEST_SKIP + 1) for sign in (1, -1)), spare]
            skip = max(skips, key=merit)
            was, now = was + max(-skip, 0), now + max(skip, 0)
        yield old[was].number, new[now].number
        was, now = was + 1, now + 1


def _likeness(old: _Line, new: _Line) -> float:
    size = len(old.cells) + len(new.cells)
    return 2 * len(old.cells & new.cells) / size if size else 1


def _longest_rising(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return the most of these sorted pairs whose second members rise too."""
    ends: list[int] = []
    lengths = []
    for _, second in pairs:
        length = len(ends) if ends and second > ends[-1] else bisect_left(ends, second)
        ends[length : length + 1] = [second]
        lengths.append(length)
    chosen: list[tuple[int, int]] = []
    for pair, length in zip(reversed(pairs), reversed(lengths), strict=True):
        if length == len(ends) - 1 - len(chosen):
            chosen.append(pair)
    return chosen[::-1]
