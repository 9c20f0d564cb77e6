"""Read the attributes of optional elements. A faulty one counts as absent: looks are never worth a refusal."""

import math

from drg_excel.xlsx.container.markup import Element

UNITS_PER_PIXEL = 9525  # drawings measure in English Metric Units


def number(element: Element, attribute: str = "val") -> float | None:
    return as_number(element.get(attribute))


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def is_on(element: Element, attribute: str = "val") -> bool:
    """For a switch such as <b/>, which is on if it is present and does not say otherwise."""
    return bool(element.name) and element.get(attribute) not in ("0", "false", "none")
