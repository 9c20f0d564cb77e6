"""Halton's sequence, which fills a cube more evenly than random points do. Its digits are scrambled (Owen, 2017)."""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

_AT_ONCE = 1024


def halton_points(dimensions: int, seed: int) -> Iterator[list[float]]:
    """Endlessly. Each coordinate is from 0 up to 1."""
    random = np.random.default_rng(seed)
    primes = (n for n in count(2) if all(n % factor for factor in range(2, math.isqrt(n) + 1)))
    # For each coordinate, an order of its base's digits for each place that a double holds.
    scrambles = [
        [random.permutation(base) for _ in range(math.ceil(54 / math.log2(base)) - 1)]
        for base in islice(primes, dimensions)
    ]
    for first in count(0, _AT_ONCE):
        points = np.zeros((dimensions, _AT_ONCE))
        for coordinates, orders in zip(points, scrambles, strict=True):
            rest, place = np.arange(first, first + _AT_ONCE), 1.0
            for order in orders:
                rest, digit = np.divmod(rest, len(order))
                place /= len(order)
                coordinates += order[digit] * place
        yield from points.T.tolist()
