"""Find the formulas that surely copy the one above, so that `RunBuilder` need see only the first of each stretch."""

from operator import add

import numpy as np

from drg_excel.xlsx.container.copies import row_pattern
from drg_excel.xlsx.reading.bulk.rows import SheetRows
from drg_excel.xlsx.reading.bulk.spans import Bytes, Flags, Integers, Spans, as_strings, classify, groups, sorting
from drg_excel.xlsx.reading.bulk.tags import Tags
from drg_excel.xlsx.reading.worksheet import TABLE_ATTRIBUTES, SheetReader, table_text

WORTHWHILE_COPIES = 16  # fewer are compared sooner one by one
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;", "\n": "\r\n"}
_FOUR_DIGITS = np.indices((10,) * 4, np.uint8).reshape(4, -1).T.copy().view(np.uint32).ravel()  # of 0 to 9999


def add_formulas(reader: SheetReader, found: SheetRows) -> None:
    tags = Tags(found.formulas.tags, "f")
    heights = _heights(found, tags)
    (firsts,) = heights.nonzero()
    cells = found.formulas.cells[firsts]
    stretches = zip(
        firsts.tolist(),
        heights[firsts].tolist(),
        found.rows[cells].tolist(),
        found.columns[cells].tolist(),
        found.formulas.texts[firsts].texts(),
        *(tags.strings(name, firsts) for name in ("t", "si", "ref")),
        found.cells.strings("cm", cells),
        strict=True,
    )
    for first, height, row, column, text, form, index, reference, mark in stretches:
        if form == "dataTable":
            text = table_text({name: tags.strings(name, np.array([first]))[0] for name in TABLE_ATTRIBUTES})
        reader.add_formula(row, column, text, form, index, reference, mark)
        if height > 1:
            reader.formulas.latest[column].bottom += height - 1


def _heights(found: SheetRows, tags: Tags) -> Integers:
    """For each formula, the height of the stretch that it starts, or 0."""
    cells, _, texts = found.formulas
    rows, columns = found.rows[cells], found.columns[cells]
    order = sorting(columns)  # down each column in turn
    is_shared, has_text = tags.each(lambda formula: formula.get("t") == "shared"), texts.lengths > 0
    is_master = is_shared & has_text

    # The formulas of a family are copies of each other. It is known by its first.
    families, written = np.arange(len(cells)), order[has_text[order]]
    families[written] = written[_originals(texts[written], rows[written], columns[written])]
    if len(shared := is_shared.nonzero()[0]):
        families[shared] = families[shared[_masters(tags.values("si", shared), is_master[shared])]]

    above, below, forms = order[:-1], order[1:], _forms(tags, found.cells, cells)
    continues = (columns[below] == columns[above]) & (rows[below] == rows[above] + 1)
    continues &= (families[below] == families[above]) & (forms[below] == forms[above])
    continues &= ~is_master[below]  # members in other columns need it
    (starts,) = np.append(True, ~continues).nonzero()
    heights = np.zeros(len(cells), np.intp)
    heights[order[starts]] = np.append(starts[1:], len(cells)) - starts
    return heights


def _originals(texts: Spans, rows: Integers, columns: Integers) -> Integers:
    """For each text, the place of one above that it copies, or else its own. Those of one length are compared."""
    originals = np.arange(len(texts))
    for _, alike in groups(columns.astype(np.int64) << 32 | texts.lengths, at_least=WORTHWHILE_COPIES):
        places = originals[alike]
        places[_copy_the_first(texts[places], rows[alike])] = alike.start
    return originals


def _copy_the_first(texts: Spans, rows: Integers) -> Flags:
    """With the row numbers that a copy must have taken away, digit by digit, all copies have the same bytes."""
    first = texts[np.arange(1)]
    spelling, pattern = first.spellings()[0], row_pattern(first.texts()[0], rows.item(0))
    if pattern is None:
        return np.zeros(len(texts), bool)
    entities = str.maketrans({letter: spelt for letter, spelt in _ENTITIES.items() if spelt.encode() in spelling})
    pieces = [piece.translate(entities).encode() for piece in pattern.pieces]
    numbers = [b"%d" % (rows[0] + offset) for offset in pattern.offsets]
    if b"".join(map(add, pieces, [*numbers, b""])) != spelling:
        return np.zeros(len(texts), bool)
    matrix, digits = texts.windows(len(spelling)), {offset: _digits(rows + offset) for offset in set(pattern.offsets)}
    end, row_limit = 0, pattern.rows.stop
    for piece, number, offset in zip(pieces, numbers, pattern.offsets, strict=False):
        end += len(piece) + len(number)
        for back in range(1, len(number) + 1):
            matrix[:, end - back] -= digits[offset][:, -back]
        row_limit = min(row_limit, 10 ** len(number) - offset)
    remains = as_strings(matrix)
    is_copy: Flags = (remains == remains[0]) & (rows < row_limit)
    return is_copy


def _digits(numbers: Integers) -> Bytes:
    """Eight for each."""
    return _FOUR_DIGITS.take(np.column_stack(np.divmod(numbers, 10_000))).view(np.uint8)


def _masters(indexes: Spans, is_master: Flags) -> Integers:
    """For each cell of a shared formula, the first: its master, unless an earlier batch held that."""
    examples, classes = classify(indexes.matrix())
    np.minimum.at(examples, classes, np.arange(len(classes)))
    firsts = examples[classes]
    if (firsts[is_master] != is_master.nonzero()[0]).any():
        raise ValueError("a master follows a member, or another master")
    return firsts


def _forms(formulas: Tags, tags: Tags, cells: Integers) -> Integers:
    """Equal for formulas that are surely of one kind, and fill no cell but their own."""
    forms = np.zeros(len(cells), np.intp)
    if len(arrays := formulas.each(lambda formula: formula.get("t") == "array").nonzero()[0]):
        forms[arrays] = 1 + classify(tags.values("cm", cells[arrays]).matrix())[1]
    (alone,) = formulas.each(_may_fill_others).nonzero()
    forms[alone] = -1 - alone
    return forms


def _may_fill_others(formula: dict[str, str]) -> bool:
    return formula.get("t") == "dataTable" or (formula.get("t") == "array" and ":" in formula.get("ref", ""))
