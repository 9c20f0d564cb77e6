"""What a heading says of its numbers, such as (mV), [%] or (k=1), and whether that is what the workbook expects."""

import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drg_excel.notices import Notice, notice

BRACKETS = r"\((.*?)\)|\[(.*?)\]"
_PREFIX = "da|[pnμumcdhkMG]"
_BASE = "m|g|s|A|K|V|Ω|W|Hz|Pa|bar|N|Nm|J|F|H|S|T|L|l|mol|rad"
_SYMBOL = rf"(?:{_PREFIX})?(?:{_BASE})|°[CF]?|dBm?|psi|inch|lbf?|min|h|%|‰|pp[mb]"
_PREFIXED = rf"(?:{_PREFIX})(?:{_BASE})|°[CF]|Ω"
# %RH, and its German and French forms, is the unit of humidity.
_RELATIVE = rf"(?i:%(?!(?:r\.?[hf]\.?|hr)$)|‰|^pp[mb]|^rel)|^(?:{_PREFIX})({_BASE})/(?:{_PREFIX})?\1$"
# Without brackets: "Error in V", "Error / V", "Error mV", "Error % of reading". In "Reading A", the A is no unit.
_UNBRACKETED = rf"(?:\bin |[/,] ?)({_SYMBOL})$|[ _]({_PREFIXED}|pp[mb])$|(?<![\d ])(?<!\bor) ?([%‰].*)$|^([%‰]) "
_COVERAGE = r"(?i)\bk ?= ?(\d+(?:[.,]\d+)?)|(\d) ?(?:σ|sigma)|(?:p ?= ?)?\b(68|95|99)(?:[.,]\d+)? ?%"
_FACTORS = {"68": 1.0, "95": 2.0, "99": 3.0}
_SPELLINGS = {
    r"(?i)ohms?": "Ω",
    r"(?i)^(?:per ?cent|pct)": "%",
    r"(?i)^pp[mb]": lambda found: found[0].lower(),
    r"(?i)^deg ?(?=[CF]$)|º": "°",
    rf"^u(?=(?:{_BASE})\b)": "μ",
    r"(?i)^in |±|\+/-|^optional$|^required$|[\s·⋅*]": "",
}
_COUNTS = r"(?i)k|n|#|no\.?|nr\.?|point|step|dof|eopr|coverage.factor|degrees.of.freedom"


class HeadingUnit(NamedTuple):
    symbol: str = ""
    """Empty if the heading states none."""
    coverage_factor: float | None = None

    @property
    def is_relative(self) -> bool:
        return re.search(_RELATIVE, self.symbol) is not None

    @property
    def is_percent(self) -> bool:
        return self.symbol.startswith("%")


class UnitClaim(NamedTuple):
    """A column of numbers in a file, and the cells that it goes into."""

    where: str
    heading: str
    sheet_heading: str


def unit_in(heading: str) -> HeadingUnit:
    heading = unicodedata.normalize("NFKC", heading.replace("º", "°"))
    factor = None
    for k, sigmas, probability in re.findall(_COVERAGE, heading)[:1]:
        factor = _FACTORS[probability] if probability else float((k or sigmas).replace(",", "."))
    heading = re.sub(_COVERAGE, "", heading)
    parts = [part for pair in re.findall(BRACKETS, heading) for part in re.split("[,;]", "".join(pair))]
    rest = re.sub(BRACKETS, "", heading).strip(" :,")
    parts += map("".join, re.findall(_UNBRACKETED, rest))
    return HeadingUnit(",".join(dict.fromkeys(filter(None, map(_spelt, parts)))), factor)


def is_unit(text: str) -> bool:
    """True of a field that holds a unit alone, as in a row of units below the headings."""
    if re.fullmatch(r"\(\D.*\)|\[\D.*\]", text):
        return True
    symbol = _spelt(unicodedata.normalize("NFKC", text).strip("()[] "))
    return re.fullmatch(rf"(?:{_SYMBOL})(?:[/·*]?(?:{_SYMBOL})\d?)?\d?|%.*", symbol) is not None


def with_unit(heading: str, unit: str) -> str:
    """Join a heading and the unit that stands apart from it."""
    return f"{heading} ({unit.strip('()[]')})" if unit.strip("()[]-–") else heading


def unit_stops(claims: Sequence[UnitClaim], *, one_quantity: bool = True) -> list[Notice]:
    """Stop at the first unit that may not be the one in which the workbook takes those numbers. Nothing is converted.

    Where the sheet states none, the columns of a table must share one. Without `one_quantity`, as among the rows of a
    scenario, V may stand beside °C, though not beside mV.
    """
    causes = (f"{claim.where}: {cause}" for claim in claims for cause in _objections(claim, claims, one_quantity))
    return [notice("unit", cause) for cause in itertools.islice(causes, 1)]


def _objections(claim: UnitClaim, claims: Sequence[UnitClaim], one_quantity: bool) -> Iterator[str]:
    own, sheet = unit_in(claim.heading), unit_in(claim.sheet_heading)
    ours = f"{claim.heading!r:.60}"
    theirs = f"the sheet's {claim.sheet_heading!r:.60}" if claim.sheet_heading else "the sheet"
    is_standard = re.search(r"(?i:\b(?:standard|std))|^u\b", claim.sheet_heading)
    if own.coverage_factor not in (None, sheet.coverage_factor or (1 if is_standard else 2)):
        yield f"{ours} states a coverage factor that {theirs} does not. Give the numbers as the sheet takes them."
    elif not own.symbol or _folded(own.symbol) == _folded(sheet.symbol) or (own.is_percent and sheet.symbol == "%"):
        return
    elif sheet.symbol and not (own.symbol == "%" and sheet.is_percent):
        yield f"{ours} is not in the unit of {theirs}. Convert the numbers to {sheet.symbol}."
    elif own.is_relative:
        if not sheet.symbol:
            yield f"{ours} may be meant as relative, and {theirs} does not say {own.symbol}. Use the cells' own unit."
    elif other := next((one for one in claims if _clashes(own.symbol, one, one_quantity)), None):
        pair = " and ".join(f"{one.heading!r:.60}" for one in claims if one in (claim, other))
        yield f"{pair} do not state the same unit, and the sheet does not say which it takes. Use one unit for all."


def _clashes(symbol: str, other: UnitClaim, one_quantity: bool) -> bool:
    stated, sheet = unit_in(other.heading), unit_in(other.sheet_heading)
    unit = stated if stated.symbol else sheet
    if _folded(unit.symbol) == _folded(symbol) or unit.is_relative or re.fullmatch(_COUNTS, other.heading):
        return False
    return _base(unit.symbol) == _base(symbol) or (one_quantity and not sheet.symbol)


def _base(symbol: str) -> str:
    found = re.fullmatch(rf"(?:{_PREFIX})?({_BASE})", symbol)
    return found[1] if found else symbol


def _spelt(symbol: str) -> str:
    symbol = symbol.strip()
    for pattern, usual in _SPELLINGS.items():
        symbol = re.sub(pattern, usual, symbol)  # type: ignore[call-overload]
    return symbol


def _folded(symbol: str) -> str:
    """Fold a unit's letter case, except in the prefixes that it tells apart: milli and mega, pico and peta."""
    return re.sub(r"\b(?!Pa\b)[MP](?=[^\W\d])", r"^\g<0>", symbol).lower()
