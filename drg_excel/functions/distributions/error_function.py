"""The error function and the normal tail, by Excel's own approximations, which DnaCalc identified."""

import math
from functools import lru_cache
from typing import Final

import numpy as np

from drg_excel.functions.declaring.kernels import exp, piecewise, with_scalar_path
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions.rationals import Pieces, Rational
from drg_excel.functions.rules.exponentials import exp_of_one

_MIDDLE_FROM: Final = 0.5
_MIDDLE_TO: Final = 4.0
# Here the complement has long been 0, and further out the polynomials would overflow.
_VANISHED: Final = 28.0
_ROOT_HALF: Final = math.sqrt(0.5)
# Up to this many elements, looking up each one's coefficients is quicker than a pass for each piece.
_SHORT: Final = 600

# erf(x) / x, in powers of x * x
_INNER: Final = Rational(
    (0.00019223877368260627, 0.001805221200786143, 0.04481917077177935, 0.14068131264228023, 1.1170334248975802),
    (
        *(1.9975156148345052e-05, 0.0006725141344886701, 0.01046351979388008),
        *(0.0922778682802354, 0.4546572664299418, 0.9899450977749467),
    ),
)
# erfc(x) * exp(x * x), in powers of x
_MIDDLE: Final = Rational(
    (
        *(2.853892058798777e-05, 0.0006138066387309207, 0.006348969040437286, 0.04110260172693343),
        *(0.18275463061854574, 0.5780986302521861, 1.3036192048424995, 2.0334493038775228),
        *(2.016719098695491, 0.9999999999999892),
    ),
    (
        *(5.058391992671494e-05, 0.0010879439261419052, 0.011278547023686922, 0.07339642799281594),
        *(0.3295256097389463, 1.0605339943111198, 2.4670163186997796, 4.081359865933331),
        *(4.582312665466074, 3.1450982657907907, 1.0),
    ),
)
_OUTER: Final = Rational(
    (
        *(0.0025465291507224333, 0.022255175677805633, 0.12576669612334676, 0.46212370807529407),
        *(1.224350916430729, 2.302857616690908, 3.007665078662864, 2.4815186024709144, 1.0001666513688918),
    ),
    (
        *(0.004513605399641127, 0.03944627183270594, 0.22517246755925643, 0.8388160818923082),
        *(2.279306526289092, 4.471532191673218, 6.310184387183285, 6.07899452238681, 3.6109180444465654, 1.0),
    ),
)
_PIECES: Final = Pieces(_INNER, _MIDDLE, _OUTER)


@lru_cache(maxsize=64)  # a solver asks again and again for the same few, and for both signs
def _complement_of_one(size: float) -> float:
    if size < _MIDDLE_FROM:
        numerator, denominator = _INNER.of_one(size * size)
        return 1.0 - size * numerator / denominator
    if size > _VANISHED:
        return 0.0
    numerator, denominator = (_OUTER if size > _MIDDLE_TO else _MIDDLE).of_one(size)
    return exp_of_one(-size * size) * (numerator / denominator)


@with_scalar_path(_complement_of_one)
def _complement(size: Doubles) -> Doubles:
    """erfc of numbers that are not negative."""
    size = np.minimum(size, _VANISHED)
    if size.size > _SHORT:
        return piecewise(size < _MIDDLE_FROM, lambda x: 1.0 - _inner(x), _beyond_inner, size)
    square, is_beyond = size * size, size >= _MIDDLE_FROM
    pieces = np.add(is_beyond, size > _MIDDLE_TO, dtype=np.intp)
    numerator, denominator = _PIECES.of_each(pieces, np.where(is_beyond, size, square))
    beyond: Doubles = exp(-square) * (numerator / denominator)
    return np.where(is_beyond, beyond, 1.0 - size * numerator / denominator)


def _inner(x: Doubles) -> Doubles:
    numerator, denominator = _INNER.of_many(x * x)
    return x * numerator / denominator


def _beyond_inner(size: Doubles) -> Doubles:
    complement = piecewise(size > _MIDDLE_TO, _OUTER.ratio, _MIDDLE.ratio, size)
    complement *= exp(-size * size)
    return complement


def erf(x: Doubles) -> Doubles:
    return piecewise(abs(x) < _MIDDLE_FROM, _inner, lambda x: np.copysign(1 - _complement(abs(x)), x), x)


def erfc(x: Doubles) -> Doubles:
    return abs(2.0 * (x < 0) - _complement(abs(x)))


def _normal_tail_of_one(z: float) -> float:
    beyond = 0.5 * _complement_of_one(abs(z) * _ROOT_HALF)
    return 1.0 - beyond if z > 0 else beyond


@with_scalar_path(_normal_tail_of_one)
def normal_tail(z: Doubles) -> Doubles:
    """The lower tail. Above the median it is 1 less the other."""
    tail = _complement(abs(z) * _ROOT_HALF)
    tail *= 0.5
    tail -= z > 0
    return np.abs(tail, out=tail)
