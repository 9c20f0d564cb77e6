"""Calculate a workbook with the `formulas` package: python second_opinion_worker.py BOOK ANSWER.json"""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np


def _entries(book: str) -> Iterator[tuple[str, int, int, object]]:
    """Sheet in upper case, row, column and value."""
    import formulas

    for result in formulas.ExcelModel().loads(book).finish().calculate().values():
        if not isinstance(result, formulas.Ranges) or len(result.ranges) != 1:
            continue
        place = result.ranges[0]
        if place.get("filename") == book:
            sheet, top, left = place["sheet"].replace("''", "'"), max(int(place["r1"]), 1), max(place["n1"], 1)
            for (down, across), value in np.ndenumerate(result.value):
                if (plain := _plain(value, formulas.XlError)) is not None:
                    yield sheet, top + down, left + across, plain


def _plain(value: object, error_type: type) -> object:
    if isinstance(value, error_type):
        return {"error": str(value)}
    value = value.item() if isinstance(value, np.generic) else value
    if type(value) in (bool, str):
        return value
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(json.dumps(list(_entries(sys.argv[1]))), encoding="ascii")
