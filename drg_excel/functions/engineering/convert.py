"""CONVERT. Excel goes through the quantity's base unit, and applies the prefixes last."""

import math
import re
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import StrictNumber, StrictText
from drg_excel.functions.engineering.units import POWERS_OF_TEN, POWERS_OF_TWO, SIZES
from drg_excel.values import NA, Failure


class _Unit(NamedTuple):
    size: str
    tens: int = 0
    twos: int = 0


@cache
def _units() -> dict[str, dict[str, _Unit]]:
    """Index the units by name, then by quantity: pc is both the parsec and the picocalorie."""
    units: dict[str, dict[str, _Unit]] = defaultdict(dict)
    for quantity, entries in SIZES.items():
        for *names, size in map(str.split, entries.split(",")):
            for starred in names:
                name = starred.rstrip("*")
                units[name][quantity] = _Unit(size)
                if name == starred:
                    continue
                dimensions = int(name[-1]) if name[-1].isdigit() else 1
                for prefix, tens in POWERS_OF_TEN.items():
                    units[prefix + name].setdefault(quantity, _Unit(size, tens * dimensions))
                if quantity.startswith("information"):
                    for prefix, twos in POWERS_OF_TWO.items():
                        units[prefix + name][quantity] = _Unit(size, twos=twos)
    return dict(units)


def _meanings(name: str) -> dict[str, _Unit]:
    meanings = _units().get(re.sub(r"\^(?=[23]\Z)", "", name))
    if meanings is None:
        raise Failure(NA, f"{name[:40]!r} is not a unit that CONVERT knows")
    return meanings


@function("CONVERT")
def convert(number: StrictNumber, from_unit: StrictText, to_unit: StrictText) -> float:
    """A measurement in another unit. Units and prefixes are Excel's, and case matters."""
    sources, targets, kind = _meanings(from_unit), _meanings(to_unit), type(number)
    quantity = next((quantity for quantity in sources if quantity in targets), None)
    if quantity is None:
        raise Failure(NA, f"{from_unit} and {to_unit} are units of different quantities")
    source, target = sources[quantity], targets[quantity]
    if quantity.startswith("temperature"):
        return _temperature(number, source, target)
    converted = number * kind(source.size) / kind(target.size)
    if abs(converted) == math.inf:
        converted = number / kind(target.size) * kind(source.size)
    return converted * kind(f"1e{source.tens - target.tens}") * 2.0 ** (source.twos - target.twos)


def _temperature(reading: float, source: _Unit, target: _Unit) -> float:
    scales, kind = (source.size, target.size), type(reading)
    if (source.tens or target.tens) and scales in (("K", "Rank"), ("K", "Reau"), ("Reau", "K")):
        raise Unsupported("between these temperature scales, Excel's CONVERT ignores the prefix")
    ice, rankine_offset, fahrenheit, reaumur = map(kind, ("273.15", "459.67", "1.8", "0.8"))
    x = reading * kind(f"1e{source.tens}")
    direct = {
        (source.size, source.size): x,
        ("F", "Rank"): x + rankine_offset,
        ("Rank", "F"): x - rankine_offset,
        ("K", "Rank"): x * fahrenheit,
        ("Rank", "K"): x / fahrenheit,
        ("F", "Reau"): (x - 32) * reaumur / fahrenheit,
        ("Reau", "F"): x * fahrenheit / reaumur + 32,
    }
    to_celsius = {"C": x, "F": (x - 32) / fahrenheit, "K": x - ice, "Rank": x / fahrenheit - ice, "Reau": x / reaumur}
    c = to_celsius[source.size]
    from_celsius = {"C": c, "F": c * fahrenheit + 32, "K": c + ice, "Rank": (c + ice) * fahrenheit, "Reau": c * reaumur}
    return direct.get(scales, from_celsius[target.size]) / kind(f"1e{target.tens}")
