"""What the headings and labels of a table stand for: a workbook's names, or a footer."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.errors import InputError

_UNIT = r"\(.*?\)|\[.*?\]"
_TOTAL = r"(?i)(?:(?:grand )?totals?|sum)\W*"
_STATISTIC = r"(?i)(?:mean|average|median|std?\.? ?dev|standard deviation)\W*"


def name_in(model: Model, heading: str) -> str | None:
    """The name or address that the heading stands for. It may have spaces where a name has underscores."""
    for spelling in dict.fromkeys([heading, _joined(heading)]) if heading else ():
        with suppress(InputError):
            if locate(model, spelling):
                return spelling
    return None


def nearest_name(model: Model, heading: str, cutoff: float = 0.6) -> str | None:
    names = {name.name.upper(): name.name for name in model.contents.names if not name.hidden}
    nearest = difflib.get_close_matches(_joined(heading).upper(), names, 1, cutoff)
    return names[nearest[0]] if nearest else None


def is_total(label: str) -> bool:
    return re.fullmatch(_TOTAL, label) is not None


def is_statistic(label: str) -> bool:
    """True of a summary below readings. A scenario, though, may well be called Average."""
    return is_total(label) or re.fullmatch(_STATISTIC, label) is not None


def bare(heading: str) -> str:
    """Without its unit, its spaces and its letter case."""
    return _plain(re.sub(_UNIT, "", heading)).casefold()


def places_of(fields: Sequence[str], columns: Sequence[Sequence[str]]) -> dict[int, int]:
    """By the position of a file's heading, that of the column which goes by it. Repeated headings go in order.

    Letter case and units count only where they must. But two different units never match.
    """
    places: dict[int, int] = {}
    for key in (_plain, lambda text: _plain(text).casefold(), bare):
        alike: dict[str, list[int]] = defaultdict(list)
        for position, text in enumerate(fields):
            if position not in places and key(text):
                alike[key(text)].append(position)
        for word, positions in alike.items():
            free = [at for at, own in enumerate(columns) if at not in places.values() and word in map(key, own)]
            if key is bare and any(re.search(_UNIT, fields[position]) for position in positions):
                free = [at for at in free if not re.search(_UNIT, columns[at][0])]
            if len(free) == len(positions) or len({columns[at][0] for at in free}) == 1:
                places.update(zip(positions, free, strict=False))
    return places


def _plain(heading: str) -> str:
    return re.sub(r"[\s_()\[\]:]", "", unicodedata.normalize("NFKC", heading))


def _joined(heading: str) -> str:
    return re.sub(r"\s+", "_", heading)
