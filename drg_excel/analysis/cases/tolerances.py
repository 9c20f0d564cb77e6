"""Read --tolerance: 1e-9 is relative and abs:1e-6 absolute, for all results or, after NAME=, for one."""

import re
from collections.abc import Iterable, Sequence

from drg_excel.errors import InputError
from drg_excel.inputs.reading.headings import folded
from drg_excel.inputs.reading.typed import read_number
from drg_excel.results.cases import Tolerance

_FORM = r"(?is)(?:(?P<name>.+)=)?\s*(?:rel:|(?P<absolute>abs:|±|\+/?-))?(?P<number>.*)"


def read_tolerances(texts: Iterable[str], spellings: Sequence[Sequence[str]]) -> list[Tolerance]:
    """Return that of each result, which goes by any of its spellings. Its own replaces the common one.

    Raises InputError.
    """
    stated: dict[str, Tolerance] = {}
    known = [list(map(folded, own)) for own in spellings]
    for text in texts:
        found = re.fullmatch(_FORM, text)
        number = found and read_number(found["number"])
        if not found or number is None or not 0 <= number < (float("inf") if found["absolute"] else 1):
            raise InputError(f"--tolerance {text}: give a share below 1, such as 1e-9, or a distance: abs:0.001.")
        name = folded(found["name"] or "")
        if name and not any(name in own for own in known):
            raise InputError(f"--tolerance {text}: the table has no result {found['name']}.")
        before = stated.get(name, Tolerance())
        stated[name] = before._replace(absolute=number) if found["absolute"] else before._replace(relative=number)
    return [next((stated[name] for name in (*own, "") if name in stated), Tolerance()) for own in known]
