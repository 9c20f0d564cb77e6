"""The package's table of cases, which is checked in the same way when it is made and when it is re-checked."""

from pathlib import Path

from drg_excel.analysis.cases.checking import check_cases
from drg_excel.analysis.cases.table import CaseTable
from drg_excel.errors import InputError
from drg_excel.evidence.manifest import TableEntry
from drg_excel.inputs.files.worksheet_files import file_and_sheet, read_table
from drg_excel.inputs.given import Cases
from drg_excel.options import as_path
from drg_excel.results.cases import CasesResult
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.wording import counted


def checked_table(verifier: Verifier, cases: Cases, digits: int) -> tuple[CaseTable, CasesResult]:
    """Raises InputError, also for a row that cannot be used."""
    if hasattr(cases.table, "itertuples"):
        raise InputError("a package holds its table of cases as a file. Save the DataFrame, and give that file.")
    rows = read_table(as_path(cases.table), verifier.dialect, date1904=verifier.model.contents.settings.date1904)
    table = CaseTable(verifier.calculator, rows, {}, cases)
    result = check_cases(table, table.file.notices, verifier.options, digits, verifier.progress)
    if result.refused:
        raise InputError(f"{result.file}: {counted(result.refused, 'row')} could not be used. {result.refusals[0]}")
    return table, result


def table_entry(cases: Cases, copy: str, result: CasesResult) -> TableEntry:
    return TableEntry(
        file=copy,
        sheet=file_and_sheet(as_path(cases.table))[1],
        tolerance=cases.tolerance_texts,
        columns=dict(cases.columns),
        carry=[cases.carry] if isinstance(cases.carry, str) else list(cases.carry),
        counts=result_counts(result),
    )


def recorded_cases(entry: TableEntry, folder: Path) -> Cases:
    name = f"{entry.file}#{entry.sheet}" if entry.sheet else entry.file
    return Cases(folder / name, entry.tolerance, entry.columns, entry.carry)


def result_counts(result: CasesResult) -> list[list[int]]:
    return [[one.agreeing, one.without_value, one.differing, one.unchecked] for one in result.columns]


def table_claims(result: CasesResult) -> dict[str, str]:
    """Return what the report must say of the table, by the names of its claims."""
    claims = {"table": result.status.word, "rows": f"{result.rows:,}"}
    for number, (column, counts) in enumerate(zip(result.columns, result_counts(result), strict=True)):
        claims[f"tolerance {number}"] = str(column.tolerance)
        claims |= {f"count {number} {at}": f"{count:,}" for at, count in enumerate(counts)}
    return claims
