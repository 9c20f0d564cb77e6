"""All that a published HTML file carries of its workbook."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from drg_excel.addresses import Area
from drg_excel.book.book import Book
from drg_excel.book.page.page import Page
from drg_excel.book.page.self_check import AS_SAVED, expected_results, moment_of
from drg_excel.book.workspace import Workspace
from drg_excel.browser import as_in_browser
from drg_excel.errors import InputError
from drg_excel.inputs.files.scenario_files import scenario_files
from drg_excel.notices import Notice, distinct, notice
from drg_excel.options import Options
from drg_excel.reports.as_json import JsonObject
from drg_excel.results.status import Status
from drg_excel.shipped import EXAMPLE_SCENARIO

_FIRST_SCREEN = "A1:Z120"


class Publication(NamedTuple):
    source: str
    """The name of the workbook's file, or of a shipped workbook."""
    is_shipped: bool
    package: bytes
    options: Options
    expected: bytes
    """For `Page.self_check`."""
    first_screen: JsonObject
    """By route, the replies that the page shows while Python starts."""
    notices: Sequence[Notice]
    sources: Sequence[Path]
    """The files that were read."""


def publication(book: Book, inputs: Sequence[Path]) -> Publication:
    """`inputs` are scenario files, or folders of them. Raises InputError."""
    own = book.page.workspace
    files = [file for path in inputs for file in scenario_files(path)]
    if not files and EXAMPLE_SCENARIO in book.page.examples:  # it ships empty, and so would prove no arithmetic
        files = [book.page.examples[EXAMPLE_SCENARIO]]
    bound = {file.name: own.bind(file) for file in files}
    if len(bound) < len(files) or AS_SAVED in bound:
        raise InputError("two scenarios have one name, and the self-check lists each by its own. Rename one.")
    with as_in_browser():
        copy = own.as_saved.copy()._replace(now=moment_of(own))
        workspace = Workspace(own.name, copy.open(), own.options, own.progress)
        with own.progress("Calculating the results for the self-check", None):
            expected = expected_results(workspace, {name: one.cells for name, one in bound.items()})
        given = [one for scenario in bound.values() for one in scenario.notices]
        own.options.refuse_stops([*given, *expected.notices])
        first_screen = _first_screen(Page(workspace))
    differing = _saved_differences(book)
    own.options.refuse_stops(differing)
    notices = distinct([*given, *expected.notices, *differing])
    return Publication(
        source=own.shipped_name or book.path.name,
        is_shipped=own.shipped_name is not None,
        package=own.contents.package,
        options=own.options,
        expected=expected.data,
        first_screen=first_screen,
        notices=notices,
        sources=[*own.sources, *files],
    )


def _saved_differences(book: Book) -> list[Notice]:
    """A file that repeats our results is no use if those are not Excel's."""
    verification = book.verify(book.page.golden)
    if verification.status is not Status.DIFFERENT:
        return []
    return [notice("saved-results-differ", f"this workbook does not pass verify: {verification.conclusion.text}")]


def _first_screen(page: Page) -> JsonObject:
    description = page.description
    visible = [sheet["number"] for sheet in description["sheets"] if not sheet["hidden"]]
    sheet = min(set(visible) & set(description["form_sheets"]) or visible or [0])
    layout = page.layout(sheet)
    cards = [Area(**card["area"]).a1 for card in layout["leading"]]
    cells = page.cells({}, sheet, [_FIRST_SCREEN, *cards], range(len(layout["drawings"])))
    return {"": description, f"/sheets/{sheet}": layout, f"/sheets/{sheet}/cells": cells | {"notices": []}}
