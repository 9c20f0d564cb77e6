"""pandas DataFrames, in and out. pandas is imported only by those who use it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from drg_excel.book.result import Result
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs.reading.headings import name_in, without_brackets
from drg_excel.inputs.reading.tables import MemoryTable, Row, Table, flattened
from drg_excel.inputs.reading.typed import Notation
from drg_excel.wording import as_text

if TYPE_CHECKING:
    import pandas as pd


def frame_table(frame: "pd.DataFrame", model: Model) -> Table:
    """Spell a frame as the table of a batch, in which a missing value is an empty field. No number loses a bit.

    An index that names a cell of the workbook, as after groupby or set_index, is a column like the others.
    """
    named = [name for name in frame.index.names if isinstance(name, str) and name not in frame.columns]
    if levels := [name for name in named if name_in(model, name) or name_in(model, without_brackets(name))]:
        frame = frame.reset_index(levels)
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    headings = list(map(str, frame.columns))
    row_lengths = [set[tuple[int, ...]]() for _ in headings]
    rows = [Row(line, list(map(_field, row, row_lengths))) for line, row in enumerate(values, 2)]
    table = MemoryTable([Row(1, headings), *rows], "the DataFrame", Notation.USUAL, is_bare=True)
    table.row_lengths = dict(zip(map(str.strip, headings), row_lengths, strict=True))
    return table


def _field(value: Any, row_lengths: set[tuple[int, ...]]) -> str:
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple):
        return as_text(value)
    members = [member.tolist() if hasattr(member, "tolist") else member for member in value]
    return ";".join(_field(member, set()) for member in flattened(members, row_lengths))


def to_frame(results: Iterable[Result]) -> "pd.DataFrame":
    """Return a row for each result: its inputs, its values and the column "problem". Needs pandas.

    A scenario that was refused has no values, and its problem says why. So does one with an unsupported result.
    """
    try:
        import pandas as pd
    except ImportError:
        raise InputError("to_frame needs pandas. Install it with: pip install pandas") from None
    rows = [(result.inputs, *_outcome(result)) for result in ([results] if isinstance(results, Result) else results)]
    values = pd.DataFrame([values for _, values, _ in rows])
    inputs = pd.DataFrame([inputs for inputs, _, _ in rows])
    inputs = inputs.rename(columns={name: f"{name} (given)" for name in values.columns})
    return pd.concat([inputs, values], axis="columns").assign(problem=pd.Series([row[2] for row in rows], dtype=object))


def _outcome(result: Result) -> tuple[dict[str, Any], str | None]:
    if result.problem:
        return dict.fromkeys(result), result.problem
    return dict(result), next((one.message for one in result.notices if one.code == "unsupported"), None)
