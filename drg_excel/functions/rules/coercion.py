"""How Excel turns one kind of value into another. Each conversion raises Failure for an error value."""

from drg_excel.functions.rules.number_text import number_to_text, text_to_number
from drg_excel.functions.rules.regions import decimal_mark
from drg_excel.values import VALUE, ExcelError, Failure, Scalar


def to_number(value: Scalar) -> float:
    if type(value) is float:
        return value
    if value is None or isinstance(value, bool):
        return 1.0 if value else 0.0
    if isinstance(value, str):
        number = text_to_number(value)
        if number is None:
            raise Failure(VALUE, f"the text {value[:40]!r} is not a number")
        return number
    if isinstance(value, ExcelError):
        raise Failure(value)
    return value


def to_strict_number(value: Scalar) -> float:
    """As the functions from the old Analysis ToolPak do it: a truth value is no number."""
    if isinstance(value, bool):
        raise Failure(VALUE, "a truth value stands where a number is needed")
    return to_number(value)


def to_integer(value: Scalar) -> int:
    return int(to_number(value))


def to_text(value: Scalar) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, ExcelError):
        raise Failure(value)
    text = number_to_text(value)
    return text.replace(".", decimal_mark()) if "." in text else text


def to_logical(value: Scalar) -> bool:
    if isinstance(value, str):
        if value.upper() not in ("TRUE", "FALSE"):
            raise Failure(VALUE, f"the text {value[:40]!r} is not a truth value")
        return value.upper() == "TRUE"
    if isinstance(value, ExcelError):
        raise Failure(value)
    return bool(value)


def not_error(value: Scalar) -> Scalar:
    if isinstance(value, ExcelError):
        raise Failure(value)
    return value


def unchanged(value: Scalar) -> Scalar:
    return value
