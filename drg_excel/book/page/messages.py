"""Notices and refusals for the page, whose user has no command line."""

from collections.abc import Sequence

from drg_excel.errors import InputError
from drg_excel.notices import Notice
from drg_excel.reports.as_json import JsonObject, notices_data
from drg_excel.wording import DEFINE_REMEDY, Advice


def for_page(message: object) -> str:
    return message.without_option if isinstance(message, Advice) else str(message).replace(DEFINE_REMEDY, "")


def page_notices(notices: Sequence[Notice]) -> JsonObject:
    """The notices as everywhere else, each with the `text` to show."""
    return notices_data(notices) | {"notices": [one._asdict() | {"text": for_page(one.message)} for one in notices]}


def refusal_data(problem: Exception, path: object = "") -> JsonObject:
    """The workbook's `path` is no business of the page's."""
    stops = problem.notices if isinstance(problem, InputError) else ()
    text = "\n".join(for_page(one.message) for one in stops) or for_page(problem.args[0])
    messages = {"error": str(problem), "text": text}
    return {key: message.removeprefix(f"{path}: ") for key, message in messages.items()} | page_notices(stops)
