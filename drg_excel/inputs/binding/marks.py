"""The cells that an author has marked as inputs: by data validation, and by unlocking them."""

import itertools
import re
from collections.abc import Iterator

from drg_excel.addresses import Area, column_number
from drg_excel.xlsx.container.budget import Refusal
from drg_excel.xlsx.container.package import related
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.packages import open_package


def validated_areas(contents: Contents) -> list[Area]:
    return [area for sheet in contents.sheets for rule in sheet.validations for area in rule.areas]


def marked_inputs(contents: Contents) -> list[Area]:
    """The validated and the unlocked cells. None at all unless the first validated cell is unlocked."""
    validated = validated_areas(contents)
    try:
        unlocked = list(_unlocked(contents)) if validated else []
    except Refusal:  # without marks, every constant counts as an input
        return []
    return validated + unlocked if any(area.holds(validated[0].first) for area in unlocked) else []


def _unlocked(contents: Contents) -> Iterator[Area]:
    """Runs down a column. A search of the bytes takes a fraction of the time that parsing the sheets again would."""
    package = open_package(contents.package)
    styles = package.optional_tree(related(package.relationships(package.workbook_part()), "styles"))
    locks = (entry.first("protection").get("locked") for entry in styles.all("cellXfs", "xf"))
    if not (numbers := "|".join(str(number) for number, lock in enumerate(locks) if lock in ("0", "false"))):
        return
    pattern = re.compile(rf'<c r="([A-Z]{{1,3}})(\d{{1,7}})"[^<>]*? s="(?:{numbers})"'.encode())
    for index, sheet in enumerate(contents.sheets):
        found, rest = [], b""
        for chunk in package.chunks(sheet.part) if sheet.part else ():
            whole, _, rest = (rest + chunk).rpartition(b">")
            found += [(column_number(letters.decode()), int(row)) for letters, row in pattern.findall(whole)]
        for _, run in itertools.groupby(enumerate(sorted(found)), lambda at: (at[1][0], at[1][1] - at[0])):
            places = [place for _, place in run]
            (column, top), (_, bottom) = places[0], places[-1]
            yield Area(index, top, column, bottom, column)
