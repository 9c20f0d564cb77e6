"""The normal and lognormal distributions in mpmath."""

from drg_excel.functions.distributions.normal_quantile import normal_quantile
from drg_excel.functions.distributions.twins.iteration import (
    GUARD_BITS,
    MOST_STEPS,
    Exact,
    guarded,
    in_doubles,
    not_converged,
)
from drg_excel.functions.rules.libraries import mpmath

# Further out a tail is below 1e-200000000, and mpmath would spend long on saying how far below.
FAR = 2**15


def density(z: Exact) -> Exact:
    return mpmath.npdf(z) if abs(z) < FAR else mpmath.mpf(0)


def lower_tail(z: Exact) -> Exact:
    return mpmath.ncdf(z) if abs(z) < FAR else mpmath.mpf(z > 0)


def from_centre(z: Exact) -> Exact:
    return mpmath.erf(z / mpmath.sqrt(2)) / 2


def standard(z: Exact, cumulative: bool) -> Exact:
    return lower_tail(z) if cumulative else density(z)


def distribution(x: Exact, mean: Exact, deviation: Exact, cumulative: bool) -> Exact:
    z = (x - mean) / deviation
    return lower_tail(z) if cumulative else density(z) / deviation


def standard_inverse(probability: Exact) -> Exact:
    """Corrects a guess by the inverse's own Taylor series. One pass usually gives 70 digits."""
    bits = mpmath.mp.prec
    with mpmath.workprec(bits + GUARD_BITS // 2):
        is_upper = probability > 0.5
        tail = 1 - probability if is_upper else probability
        z = mpmath.mpf(in_doubles(normal_quantile, max(tail, 1e-308)))
        root_two = mpmath.sqrt(2)
        for _ in range(MOST_STEPS):
            # Near the centre the tail's distance from one half is what carries the digits.
            near_centre = z > -2
            excess = tail - 0.5 - mpmath.erf(z / root_two) / 2 if near_centre else tail - mpmath.erfc(-z / root_two) / 2
            square = z * z
            step = excess * root_two * mpmath.sqrt(mpmath.pi) * mpmath.exp(square / 2)
            fourth = z * (7 + 6 * square) / 24
            z += step * (1 + step * (z / 2 + step * ((1 + 2 * square) / 6 + step * fourth)))
            if not step or 5 * mpmath.mag(step) + 4 * max(mpmath.mag(z), 0) < mpmath.mag(z) - bits:
                return -z if is_upper else z
    raise not_converged("the inverse normal distribution")


def inverse(probability: Exact, mean: Exact, deviation: Exact) -> Exact:
    return mean + deviation * standard_inverse(probability)


def lognormal(x: Exact, mean: Exact, deviation: Exact, cumulative: bool = True) -> Exact:
    with guarded():
        value = distribution(mpmath.log(x), mean, deviation, cumulative)
        return value if cumulative else value / x


def lognormal_inverse(probability: Exact, mean: Exact, deviation: Exact) -> Exact:
    with guarded():
        return mpmath.exp(inverse(probability, mean, deviation))
