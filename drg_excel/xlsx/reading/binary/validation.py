"""Read a data-validation rule."""

from drg_excel.xlsx.contents import Validation
from drg_excel.xlsx.reading.binary.directory import Directory
from drg_excel.xlsx.reading.binary.formulas import FormulaDecoder
from drg_excel.xlsx.reading.binary.records import BiffRecord

VALIDATION_KINDS = ("none", "whole", "decimal", "list", "date", "time", "textLength", "custom")
VALIDATION_STYLES = ("stop", "warning", "information")
VALIDATION_OPERATORS = (
    *("between", "notBetween", "equal", "notEqual"),
    *("greaterThan", "lessThan", "greaterThanOrEqual", "lessThanOrEqual"),
)
_ALLOWS_BLANK, _SHOWS_PROMPT, _SHOWS_ALERT = 1 << 8, 1 << 18, 1 << 19


def read_validation(record: BiffRecord, sheet: int, directory: Directory) -> Validation | None:
    flags = record.integer(4)
    _, _, prompt, message = (record.text().strip("\0") for _ in range(4))  # the first two are their titles
    stored = [record.take(record.fields("<H2x")[0]) for _ in range(2)]
    if not (areas := record.areas(sheet, record.integer())):
        return None
    cell = areas[0].top - 1, areas[0].left - 1
    formulas = [FormulaDecoder(directory, sheet, cell, True).decode(tokens).text for tokens in stored if tokens]
    kind = VALIDATION_KINDS[flags & 15]
    is_listed = kind == "list" and formulas and formulas[0].startswith('"')
    items = formulas[0][1:-1].replace('""', '"').split("\0") if is_listed else []
    is_silenced = flags & _SHOWS_PROMPT and not flags & _SHOWS_ALERT
    return Validation(
        areas=tuple(areas),
        kind=kind,
        operator=VALIDATION_OPERATORS[flags >> 20 & 7],
        formulas=tuple(formula.replace("\0", ",") for formula in formulas),
        allow_blank=bool(flags & _ALLOWS_BLANK),
        style="off" if is_silenced else VALIDATION_STYLES[flags >> 4 & 7],
        message=message,
        prompt=prompt,
        choices=tuple(items) if any("," in item for item in items) else (),
    )
