"""The inverse of the normal distribution as Excel has it.

The tails are Wichura's (Applied Statistics algorithm 241). Between them it is the inverse error function of t = 2p - 1,
by three approximations that DnaCalc identified. The upper tail begins further out than the lower one.
"""

import math
import operator
from typing import Final

import numpy as np

from drg_excel.functions.declaring.kernels import log, piecewise, with_scalar_path
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.distributions.rationals import Rational
from drg_excel.functions.rules.exponentials import log_of_one

_CENTRAL_SQUARE: Final = 0.5
_FLANK_TO: Final = 0.85
_LEDGE_TO: Final = 0.875
_LEDGE_ORIGIN: Final = 225 / 256
_ROOT_TWO: Final = math.sqrt(2)
_NEAR_DEPTH: Final = 1.6
_FAR_DEPTH: Final = 5.0

# erfinv(t) / t, in powers of t * t
_CENTRE: Final = Rational(
    (
        *(-0.0004330290706835211, 0.027356373384411086, -0.3322941145347177, 1.6281100544846556),
        *(-3.9757965734067304, 5.1435404286931545, -3.3766357514145087, 0.886226925452758),
    ),
    (
        *(-0.002646479498649158, 0.07626943316586525, -0.6700174948333386, 2.7010353983086173),
        *(-5.758642552888369, 6.7259595602369355, -4.0719248245651825, 1.0),
    ),
)
# erfinv(t) / sqrt(-ln(1 - t)), in powers of t * t
_FLANK: Final = Rational(
    (
        *(0.25847255069830466, -2.3976335414463774, -3.0532108554060295, 30.976557991052122),
        *(-39.367053299570436, 5.408036523806584, 7.990196417932504, 0.275023361607254),
    ),
    (-13.421522241839597, 47.829918125451506, -43.13381861299162, -6.567659888139633, 14.39632192561636, 1.0),
)
# The same, in powers of t less the ledge's origin
_LEDGE: Final = Rational(
    (
        *(-2268.4679387671704, 3792.9191227856427, 7896.77800715066, -7373.827195352679, -2404.4850291650655),
        *(3986.6800664834323, -1516.411994362311, 266.5928863464388, -22.671853278015895, 0.7544123359505395),
    ),
    (
        *(-2326.6036307843597, 830.4309565647657, 11958.593279730147, -5599.514967112206, -7097.07852248484),
        *(6685.428862859329, -2257.3172698821236, 374.84477038951684, -30.785006938269603, 1.0),
    ),
)
# z, in powers of how far the depth sqrt(-ln(p)) exceeds the near or the far one
_NEAR_TAIL: Final = Rational(
    (
        *(0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684),
        *(3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835),
    ),
    (
        *(1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008),
        *(0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0),
    ),
)
_FAR_TAIL: Final = Rational(
    (
        *(2.0103343992922881e-07, 2.7115555687434876e-05, 0.0012426609473880784, 0.026532189526576124),
        *(0.29656057182850487, 1.7848265399172913, 5.463784911164114, 6.657904643501103),
    ),
    (
        *(2.0442631033899397e-15, 1.421511758316446e-07, 1.8463183175100548e-05, 0.0007868691311456133),
        *(0.014875361290850615, 0.1369298809227358, 0.599832206555888, 1.0),
    ),
)


def _quantile_of_one(probability: float) -> float:
    t = 2 * (probability - 0.5)
    square = t * t
    if square <= _CENTRAL_SQUARE:
        numerator, denominator = _CENTRE.of_one(square)
        return t * (numerator / denominator) * _ROOT_TWO
    if -_FLANK_TO <= t <= _LEDGE_TO:
        numerator, denominator = _LEDGE.of_one(t - _LEDGE_ORIGIN) if t > _FLANK_TO else _FLANK.of_one(square)
        return math.copysign(math.sqrt(-log_of_one(1 - abs(t))) * (numerator / denominator) * _ROOT_TWO, t)
    if not 0 < probability < 1:
        return math.nan
    depth = math.sqrt(-log_of_one(min(probability, 1 - probability)))
    piece, start = (_FAR_TAIL, _FAR_DEPTH) if depth > _FAR_DEPTH else (_NEAR_TAIL, _NEAR_DEPTH)
    numerator, denominator = piece.of_one(depth - start)
    return math.copysign(numerator / denominator, t)


@with_scalar_path(_quantile_of_one)
def normal_quantile(probability: Doubles) -> Doubles:
    t = probability - 0.5
    t *= 2
    square = t * t
    # Most lanes are central, so it is quicker to calculate them all as such than to pick them out.
    z = _CENTRE.ratio(square)
    z *= t
    z *= _ROOT_TWO
    places = (square > _CENTRAL_SQUARE).nonzero()
    if places[0].size:
        t = t[places]
        z[places] = np.copysign(piecewise((t < -_FLANK_TO) | (t > _LEDGE_TO), _tail, _flank, probability[places]), t)
    return z


def _flank(probability: Doubles) -> Doubles:
    size = abs(probability - 0.5) * 2
    ratio = _FLANK.ratio(size * size)
    on_ledge = (size > _FLANK_TO).nonzero()
    if on_ledge[0].size:
        ratio[on_ledge] = _ledge(size[on_ledge])
    return np.sqrt(-log(1 - size)) * ratio * _ROOT_TWO


@with_scalar_path(lambda t: operator.truediv(*_LEDGE.of_one(t - _LEDGE_ORIGIN)))
def _ledge(t: Doubles) -> Doubles:
    return _LEDGE.ratio(t - _LEDGE_ORIGIN)


def _tail(probability: Doubles) -> Doubles:
    depth = np.sqrt(-log(np.minimum(probability, 1 - probability)))
    return piecewise(
        depth > _FAR_DEPTH,
        lambda depth: _FAR_TAIL.ratio(depth - _FAR_DEPTH),
        lambda depth: _NEAR_TAIL.ratio(depth - _NEAR_DEPTH),
        depth,
    )
