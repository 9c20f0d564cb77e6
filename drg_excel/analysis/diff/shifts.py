"""Notice that rows or columns were inserted or deleted, which a comparison by address cannot see."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from drg_excel.addresses import Cell, quote_sheet
from drg_excel.values import Scalar
from drg_excel.wording import counted

_FEWEST_WITNESSES = 2


def shifts(old: Mapping[Cell, Scalar], new: Mapping[Cell, Scalar], sheets: Sequence[str]) -> Iterator[str]:
    """A sentence for each sheet on which many of the changed constants have gone the same way."""
    before, after = _places_of_unique(old), _places_of_unique(new)
    by_sheet: dict[int, dict[tuple[int, int], list[Cell]]] = defaultdict(lambda: defaultdict(list))
    for key in before.keys() & after.keys():
        was, now = before[key], after[key]
        by_sheet[was.sheet][now.row - was.row, now.column - was.column].append(was)
    for sheet, ways in sorted(by_sheet.items()):
        (down, across), witnesses = max(sorted(ways.items()), key=lambda way: len(way[1]))
        if len(witnesses) >= max(_FEWEST_WITNESSES, sum(map(len, ways.values())) / 3):
            steps = []
            if down:
                steps.append(f"{counted(abs(down), 'row')} {'down' if down > 0 else 'up'}")
            if across:
                steps.append(f"{counted(abs(across), 'column')} {'right' if across > 0 else 'left'}")
            yield (
                f"Cells from {quote_sheet(sheets[sheet])}!{min(witnesses).a1} on seem to have gone"
                f" {' and '.join(steps)}. Cells are matched by address, so these count as changed."
            )


def _places_of_unique(constants: Mapping[Cell, Scalar]) -> dict[tuple[int, Scalar], Cell]:
    """Only a value that its sheet holds once can be followed."""
    places: dict[tuple[int, Scalar], list[Cell]] = defaultdict(list)
    for cell, value in constants.items():
        if value is not None:
            places[cell.sheet, value].append(cell)
    return {key: found[0] for key, found in places.items() if len(found) == 1}
