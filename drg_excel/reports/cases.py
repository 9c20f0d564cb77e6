"""What `verify --cases` prints of its table."""

from collections.abc import Iterator

from drg_excel.reports.layout import indented, section, table
from drg_excel.results.cases import CasesResult, ResultColumn
from drg_excel.results.cells import Off
from drg_excel.wording import as_text, counted, error_size, named_few, shortened, shown

_WHO_IS_OFF = {
    Off.NEITHER: "both are within the tolerance of it",
    Off.REFERENCE: "the table is off",
    Off.OURS: "the workbook is off: its formulas lose digits",
    Off.BOTH: "both are off",
}
_BRANCHES_NAMED, _INPUTS_NAMED = 3, 30


def cases_lines(cases: CasesResult, limit: int) -> Iterator[str]:
    yield from ("", f"Cases: {cases.file}", f"Entered: {named_few(cases.entered, _INPUTS_NAMED) or 'nothing'}")
    rows = [
        [one.name, *(f"{size:,}" for size in _sizes(one)), str(one.tolerance), *_worst(one)] for one in cases.columns
    ]
    if rows:
        headings = ["Result", "Agrees", "Differs", "No value", "Unchecked", "Tolerance", "Largest error", "Line"]
        yield from ("", *table([headings, *rows], right=range(1, len(headings))))
    yield from section("Rows that could not be used", ([one] for one in cases.refusals), limit, cases.refused)
    for column in cases.columns:
        if lines := list(column_findings(column)):
            yield from ("", column.name, *indented(lines))


def column_findings(column: ResultColumn) -> Iterator[str]:
    if (row := column.worst) and (column.differing or row.off not in (None, Off.NEITHER)):
        yield f"Line {row.line}: the table has {shortened(row.given) or 'nothing'}, the workbook {shown(row.ours)}"
        yield shortened("  for " + ", ".join(f"{name} = {as_text(value)}" for name, value in row.inputs.items()))
        if row.off:
            yield f"  The exact value is {shown(row.exact)}, and {_WHO_IS_OFF[row.off]}."
    if column.lacks_digits:
        yield "The table has too few digits: every number is the workbook's, rounded. Write 17, or give --tolerance."
    if column.branches:
        yield f"The {counted(column.differing, 'differing row')}, and no others, take this branch:"
        yield from indented(column.branches[:_BRANCHES_NAMED])
    if column.unchecked:
        yield f"{counted(column.unchecked, 'row')} could not be calculated: {column.reason}"


def _sizes(column: ResultColumn) -> tuple[int, ...]:
    return column.agreeing, column.differing, column.without_value, column.unchecked


def _worst(column: ResultColumn) -> tuple[str, str]:
    if (row := column.worst) is None:
        return "0" if column.agreeing else "", ""
    return "not numeric" if row.relative_error is None else error_size(row.relative_error), str(row.line)
