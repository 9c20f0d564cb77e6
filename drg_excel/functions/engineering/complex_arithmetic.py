"""The parts of complex numbers, and their arithmetic. The order of operations is Excel's, as DnaCalc measured it."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import ArgumentShape, StrictNumber, StrictText, Whole
from drg_excel.functions.engineering.complex_text import (
    Complex,
    Parts,
    exact_text,
    format_complex,
    shared_suffix,
    to_complex,
    to_mpc,
)
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import DIV0, NUM, VALUE, Failure, Scalar

_Terms = Annotated[Array | Scalar, Whole(ArgumentShape.VALUES, as_array=True)]


@function("COMPLEX", empty_is_default=True)
def from_parts(real: StrictNumber, imaginary: StrictNumber, suffix: StrictText = "i") -> str:
    """A complex number from its parts, written with i or j."""
    if suffix not in ("", "i", "j"):
        raise Failure(VALUE, "the suffix is not i or j")
    return format_complex(real, imaginary, suffix)


@function("IMREAL")
def real_part(z: Complex) -> float:
    """The real part of a complex number."""
    return z.real


@function("IMAGINARY")
def imaginary_part(z: Complex) -> float:
    """The imaginary part of a complex number."""
    return z.imaginary


@function("IMCONJUGATE")
def conjugate(z: Complex) -> str:
    """A complex number with the sign of its imaginary part changed."""
    return format_complex(z.real, -z.imaginary, z.suffix)


@function("IMABS", exact=lambda z: abs(to_mpc(z)))
def modulus(z: Complex) -> float:
    """The distance of a complex number from zero."""
    smaller, larger = sorted((abs(z.real), abs(z.imaginary)))
    return larger and larger * math.sqrt(1 + (smaller / larger) * (smaller / larger))


def _slope(z: Parts) -> float:
    slope = z.imaginary / z.real if z.real else math.copysign(math.inf, z.imaginary)
    if math.isinf(slope) and (z.real or not z.imaginary):
        raise Failure(DIV0, "the complex number has no direction, or its parts differ too much in size")
    return slope


def _exact_argument(z: Parts) -> Any:
    _slope(z)
    return mpmath.arg(to_mpc(z))


@function("IMARGUMENT", exact=_exact_argument)
def argument(z: Complex) -> float:
    """The angle of a complex number from the real axis, from -pi to pi."""
    return math.atan(_slope(z)) + (0.0 if z.real >= 0 else -math.pi if z.imaginary < 0 else math.pi)


@function("IMSUB")
def difference(first: Complex, second: Complex) -> str:
    """One complex number less another."""
    suffix = shared_suffix(first.suffix, second.suffix, NUM)
    return format_complex(first.real - second.real, first.imaginary - second.imaginary, suffix)


def _division_suffix(dividend: Parts, divisor: Parts) -> str:
    if not divisor.real and not divisor.imaginary:
        raise Failure(NUM, "the divisor is zero")
    return shared_suffix(dividend.suffix, divisor.suffix, NUM)


def _exact_quotient(dividend: Parts, divisor: Parts) -> str:
    suffix = _division_suffix(dividend, divisor)
    return exact_text(to_mpc(dividend) / to_mpc(divisor), suffix)


@function("IMDIV", exact=_exact_quotient)
def quotient(dividend: Complex, divisor: Complex) -> str:
    """One complex number divided by another."""
    suffix = _division_suffix(dividend, divisor)
    (a, b, _), (c, d, _) = dividend, divisor
    if abs(c) < abs(d):  # Smith's method divides by the larger part
        a, b, c, d = b, -a, d, -c
    ratio = d / c
    return format_complex((a + b * ratio) / (c + d * ratio), (b - a * ratio) / (c + d * ratio), suffix)


def _terms(arguments: Iterable[Array | Scalar]) -> Iterator[Parts]:
    """Yield the arguments' complex numbers. An empty cell is zero, but an empty argument is left out."""
    for given in arguments:
        yield from map(to_complex, given.flat() if isinstance(given, Array) else [] if given is None else [given])


def _sum(arguments: Iterable[Array | Scalar], kind: Callable[[float], float]) -> str:
    real, imaginary, suffix = kind(0), kind(0), ""
    for z in _terms(arguments):
        real, imaginary, suffix = real + z.real, imaginary + z.imaginary, shared_suffix(suffix, z.suffix, VALUE)
    return format_complex(real, imaginary, suffix)


def _product(arguments: Iterable[Array | Scalar], kind: Callable[[float], float]) -> str:
    real, imaginary, suffix = kind(1), kind(0), ""
    for z in _terms(arguments):
        real, imaginary = real * z.real - imaginary * z.imaginary, real * z.imaginary + imaginary * z.real
        suffix = shared_suffix(suffix, z.suffix, VALUE)
        if not (math.isfinite(real) and math.isfinite(imaginary)):
            raise Failure(VALUE, "the product is too large")
    return format_complex(real, imaginary, suffix)


@function("IMSUM", exact=lambda *numbers: _sum(numbers, mpmath.mpf))
def sum_(*numbers: _Terms) -> str:
    """The total of complex numbers."""
    return _sum(numbers, float)


@function("IMPRODUCT", exact=lambda *numbers: _product(numbers, mpmath.mpf))
def product(*numbers: _Terms) -> str:
    """Complex numbers multiplied together."""
    return _product(numbers, float)
