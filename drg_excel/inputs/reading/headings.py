"""What the headings and labels of a table stand for: a workbook's names, or a column of remarks."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.errors import InputError
from drg_excel.inputs.reading.units import BRACKETS

_REMARKS = r"notes?|remarks?|comments?|bemerkung(?:en)?|kommentare?|remarques?|commentaires?|notas?|opmerking(?:en)?"


def name_in(model: Model, heading: str) -> str | None:
    """The name or address that the heading stands for. It may have spaces where a name has underscores."""
    for spelling in filter(None, dict.fromkeys([heading, _joined(heading)])):
        with suppress(InputError):
            if locate(model, spelling):
                return spelling
    return None


def nearest_name(model: Model, heading: str, cutoff: float = 0.6) -> str | None:
    names = {name.name.upper(): name.name for name in model.contents.names if not name.hidden}
    nearest = difflib.get_close_matches(_joined(heading).upper(), names, 1, cutoff)
    return names[nearest[0]] if nearest else None


def is_remarks(heading: str) -> bool:
    return re.fullmatch(rf"(?:{_REMARKS})(?:[/&](?:{_REMARKS}))?", bare(heading)) is not None


def folded(heading: str) -> str:
    """Return the heading as an option names it: in any letter case, and with underscores for spaces."""
    return re.sub(r"[\s_]+", " ", heading.strip()).casefold()


def without_brackets(heading: str) -> str:
    return re.sub(BRACKETS, "", heading).strip()


def bare(heading: str) -> str:
    """Return the heading without its unit, its spaces and its letter case."""
    return _plain(without_brackets(heading)).casefold()


def places_of(fields: Sequence[str], columns: Sequence[Sequence[str]]) -> dict[int, int]:
    """Map the position of each of a file's headings to that of its column. Repeated headings go in order.

    Letter case and units count only where they must. Whether the units agree is for `unit_stops` to say.
    """
    places: dict[int, int] = {}
    for key in (_plain, lambda text: _plain(text).casefold(), lambda text: _plain(without_brackets(text)), bare):
        alike: dict[str, list[int]] = defaultdict(list)
        for position, text in enumerate(fields):
            if position not in places and key(text):
                alike[key(text)].append(position)
        for word, positions in alike.items():
            free = [at for at, own in enumerate(columns) if at not in places.values() and word in map(key, own)]
            if len(free) == len(positions) or len({columns[at][0] for at in free}) == 1:
                places.update(zip(positions, free, strict=False))
    return places


def _plain(heading: str) -> str:
    return re.sub(r"[\s_()\[\]:±]", "", unicodedata.normalize("NFKC", heading))


def _joined(heading: str) -> str:
    return re.sub(r"\s+", "_", heading)
