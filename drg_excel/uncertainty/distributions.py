"""The distributions that an input may have, and seeded draws from several correlated ones."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from drg_excel.functions.declaring.operands import Data
from drg_excel.functions.distributions.domains import constant
from drg_excel.functions.distributions.error_function import erf, normal_tail
from drg_excel.functions.distributions.incomplete_gamma import rough_variate

_QUADRATURE_POINTS, _BISECTIONS = 96, 40


class DistributionShape(NamedTuple):
    name: str
    divisor: float = 1.0
    """The half-width over the standard deviation."""
    from_uniform: Callable[[Data], Data] | None = None
    """Turns numbers spread evenly from -1 to 1 into this shape, of half-width 1. None for one that is unbounded."""
    order: float = 0.0
    """The shape parameter of a gamma distribution, which is then moved to mean 0 and scaled to u = 1. Else 0."""

    @property
    def is_transformed(self) -> bool:
        return bool(self.from_uniform or self.order)

    def draw(self, random: "np.random.Generator", count: int) -> Data:
        if self.order:
            return (random.standard_gamma(self.order, count) - self.order) / math.sqrt(self.order)
        return self.from_uniform(random.uniform(-1, 1, count)) if self.from_uniform else random.standard_normal(count)

    def from_normal(self, normal: Data) -> Data:
        if self.order:
            with np.errstate(all="ignore"):
                gamma = rough_variate(normal_tail(-normal), constant(self.order))  # by the tail that has no end
            return (gamma - self.order) / math.sqrt(self.order)
        return normal if self.from_uniform is None else self.from_uniform(erf(normal / math.sqrt(2)))


def trapezoidal(beta: float) -> DistributionShape:
    """The trapezoid whose top is `beta` times as wide as its base (JCGM 101, 6.4.4)."""

    def from_uniform(uniform: Data) -> Data:
        on_top = uniform * (1 + beta) / 2
        on_side = np.copysign(1 - np.sqrt((1 - np.abs(uniform)) * (1 - beta**2)), uniform)
        return np.where(np.abs(on_top) <= beta, on_top, on_side)

    return DistributionShape("trapezoidal", math.sqrt(6 / (1 + beta**2)), from_uniform)


NORMAL, STUDENT, READINGS = DistributionShape("normal"), DistributionShape("t"), DistributionShape("readings")
RECTANGULAR = DistributionShape("rectangular", math.sqrt(3), lambda uniform: uniform)
CURVILINEAR = RECTANGULAR._replace(name="curvilinear trapezoid")
_TRIANGULAR = DistributionShape(
    "triangular", math.sqrt(6), lambda uniform: np.copysign(1 - np.sqrt(1 - np.abs(uniform)), uniform)
)
_U_SHAPED = DistributionShape("U-shaped", math.sqrt(2), lambda uniform: np.sin(math.pi / 2 * uniform))
TRAPEZOIDAL = trapezoidal(0.5)  # each input has its own beta
EXPONENTIAL, GAMMA = DistributionShape("exponential", order=1), DistributionShape("gamma", order=1)
SHAPES = {
    NORMAL: "normal|gauss(ian)?",
    STUDENT: "t|students?t?",
    RECTANGULAR: "rect(angular|angle)?|uniform",
    _TRIANGULAR: "triang(ular|le)",
    _U_SHAPED: "u(shaped?)?|arcsine?",
    CURVILINEAR: "curvilinear(trapezoid(al)?)?|ctrap",
    TRAPEZOIDAL: "trap(ezoid(al)?|ezium)?",
    EXPONENTIAL: "exp(onential)?",
    GAMMA: "gamma",
    READINGS: "readings",
}


def shape_named(name: str) -> DistributionShape | None:
    letters = re.sub("[^a-z]|distribution", "", name.lower())
    return next((shape for shape, spellings in SHAPES.items() if re.fullmatch(spellings, letters)), None)


class Distribution(NamedTuple):
    """How an input deviates from its estimate."""

    shape: DistributionShape
    scale: float
    """The half-width; or u, for a shape that is unbounded."""
    degrees_of_freedom: float = math.inf
    inexactness: float = 0.0
    """By how much the half-width itself may be off (JCGM 101, 6.4.3)."""

    @property
    def u(self) -> float:
        return math.hypot(self.scale / self.shape.divisor, self.inexactness / 3)

    @property
    def is_student(self) -> bool:
        """True of a t distribution. It is scaled by u, so its standard deviation is larger (JCGM 101, 6.4.9)."""
        return self.shape in (STUDENT, READINGS) and self.degrees_of_freedom < math.inf


def groups_of(correlations: Data) -> list[list[int]]:
    """The inputs that are tied together, directly or through others."""
    groups: list[set[int]] = []
    for row in correlations:
        members = set(np.flatnonzero(row).tolist())
        groups = [one for one in groups if not one & members] + [members.union(*filter(members.intersection, groups))]
    return sorted(map(sorted, groups))


class Sampler:
    """Draws the trials. Correlated inputs are transformed from correlated normal numbers: a Gaussian copula."""

    def __init__(self, distributions: Sequence[Distribution], correlations: Data, seed: int) -> None:
        self._distributions, self._random = distributions, np.random.default_rng(seed)
        self.shortfalls: list[tuple[int, int, float]] = []
        """The pairs that cannot be drawn as strongly correlated as asked, with the r that they get."""
        self._groups = [(group, self._mixing(group, correlations)) for group in groups_of(correlations)]

    def draw(self, count: int) -> list[Data]:
        """A column of deviations for each input."""
        random, columns = self._random, dict[int, Data]()
        for group, mixing in self._groups:
            spreads: dict[float, Data] = {}  # shared, which makes simultaneous readings a multivariate t
            normals = mixing @ random.standard_normal((len(group), count)) if group[1:] else None
            for place, index in enumerate(group):
                shape, scale, freedom, inexactness = distribution = self._distributions[index]
                column = shape.draw(random, count) if normals is None else shape.from_normal(normals[place])
                if distribution.is_student:
                    if freedom not in spreads:
                        spreads[freedom] = np.sqrt(random.chisquare(freedom, count) / freedom)
                    column /= spreads[freedom]
                column *= random.uniform(scale - inexactness, scale + inexactness, count) if inexactness else scale
                columns[index] = column
        return [columns[index] for index in range(len(columns))]

    def _mixing(self, group: list[int], correlations: Data) -> Data:
        """Return the symmetric square root of the correlations, which unlike Cholesky's exists where r is 1."""
        of_normals, pairs = np.eye(len(group)), list(itertools.combinations(enumerate(group), 2))
        for (column, first), (row, second) in pairs:
            of_normals[row, column] = self._normal_correlation(first, second, correlations[first, second])
        sizes, directions = np.linalg.eigh(of_normals)
        root: Data = (directions * np.sqrt(np.maximum(sizes, 0))) @ directions.T
        root /= np.sqrt((root**2).sum(axis=1, keepdims=True))
        for (column, first), (row, second) in pairs:
            reached = self._correlation_after(first, second)(float(np.clip(root[row] @ root[column], -1, 1)))
            if abs(reached) < abs(correlations[first, second]) - 1e-3:
                self.shortfalls.append((first, second, reached))
        return root

    def _correlation_after(self, first: int, second: int) -> Callable[[float], float]:
        """Return the function from the correlation of the normal numbers to that of the two inputs."""
        one, other = self._distributions[first].shape, self._distributions[second].shape
        if not (one.is_transformed or other.is_transformed):
            return lambda r: r
        nodes, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_POINTS)
        weights, transformed = weights / weights.sum(), one.from_normal(nodes)

        def correlation_after(r: float) -> float:
            partner = other.from_normal(r * nodes[:, None] + math.sqrt(1 - r * r) * nodes)
            variances = (weights @ transformed**2) * (weights @ partner**2 @ weights)
            return float((weights * transformed) @ partner @ weights / math.sqrt(variances))

        return correlation_after

    def _normal_correlation(self, first: int, second: int, wanted: float) -> float:
        """Find the correlation that the normal numbers need, since transforming them weakens it."""
        if not (wanted and any(self._distributions[at].shape.is_transformed for at in (first, second))):
            return wanted
        low, high, correlation_after = 0.0, 1.0, self._correlation_after(first, second)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            reached = abs(correlation_after(math.copysign(middle, wanted)))  # skewed shapes lose more of a negative one
            low, high = (middle, high) if reached < abs(wanted) else (low, middle)
        return math.copysign(high, wanted)
