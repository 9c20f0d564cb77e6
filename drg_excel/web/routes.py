"""The JSON API, as plain calls that Flask or the worker of a published file serves. See docs/reference/http-api.md."""

import operator
import re
from collections.abc import Callable
from typing import Any, TypeAlias

from drg_excel.book import Book, uploads
from drg_excel.book.page import Upload, refusal_data
from drg_excel.errors import InputError, Refusal
from drg_excel.notices import Notice
from drg_excel.reports.as_json import JsonObject, notices_data, stops_data
from drg_excel.reports.comparison import findings
from drg_excel.web import bodies
from drg_excel.web.bodies import AnyBody, Body, read_body, required
from drg_excel.web.messages import JSON, Rejection, Reply, Request
from drg_excel.web.shelf import Shelf
from drg_excel.wording import as_json

ROOT = "/api/v1"
_BOOK, _SHEET = "/books/(?P<name>[^/]+)", r"/books/(?P<name>[^/]+)/sheets/(?P<sheet>\d{1,9})"

Runner: TypeAlias = Callable[..., Any]
"""Calls a function that takes minutes, with its arguments."""


class _Call:
    """One request, with the workbook and the sheet that its path names."""

    def __init__(self, shelf: Shelf, request: Request, run: Runner, name: str = "", sheet: str = "0") -> None:
        self.shelf, self.request, self.run, self.name, self.sheet = shelf, request, run, name, int(sheet)
        self.opened: Book | None = None

    def open(self, name: str | None = None) -> Book:
        name = self.name if name is None else name
        if name not in self.shelf.names:
            raise Rejection(404, f"There is no workbook {name!r} here. Choose from {', '.join(self.shelf.names)}.")
        self.opened = book = self.shelf.open(name)
        if self.request.sha256 and book.page.sha256 not in self.request.sha256:
            raise Rejection(412, "The server now holds another version of this workbook. Reload the page.")
        if self.sheet >= book.page.sheet_count:
            raise Rejection(404, f"There is no sheet number {self.sheet}. The last is {book.page.sheet_count - 1}.")
        return book

    def read(self, schema: type[AnyBody]) -> tuple[Book, AnyBody]:
        """Return the request's body, and its workbook with what the body allows."""
        self.open()
        body = read_body(schema, self.request.body)
        return self.shelf.open(self.name, body.allow), body


_Route: TypeAlias = Callable[[_Call], JsonObject | Reply]
_ROUTES: list[tuple[str, str, _Route]] = []


def answer(shelf: Shelf, request: Request, run: Runner = operator.call) -> Reply:
    """Each failure is one JSON message."""
    call = None
    try:
        route, places = _route_for(request)
        reply = route(call := _Call(shelf, request, run, **places))
    except Rejection as rejection:
        return Reply.of({"error": str(rejection)}, rejection.status)
    except (InputError, Refusal) as problem:
        return Reply.of(refusal_data(problem, call.opened.path if call and call.opened else ""), 400)
    return reply if isinstance(reply, Reply) else Reply.of(reply)


def _route_for(request: Request) -> tuple[_Route, dict[str, str]]:
    found = {
        method: (route, match.groupdict())
        for method, pattern, route in _ROUTES
        if (match := re.fullmatch(pattern, request.path))
    }
    if not found:
        raise Rejection(404, "There is no such route.")
    if request.method not in found:
        raise Rejection(405, f"This route takes {' or '.join(found)}.")
    return found[request.method]


def _route(method: str, pattern: str) -> Callable[[_Route], _Route]:
    def register(route: _Route) -> _Route:
        _ROUTES.append((method, ROOT + pattern, route))
        return route

    return register


@_route("GET", "/books")
def _books(call: _Call) -> JsonObject:
    return {"books": call.shelf.names}


@_route("POST", "/books")
def _open_book(call: _Call) -> JsonObject:
    """Open an uploaded workbook, or one that is here again under another region."""
    body = read_body(bodies.OpenBody, call.request.body)
    known = None if body.book is None else call.open(body.book)
    file = Upload(known.path.name, known.page.package) if known else required(body.file, "file").upload
    return {"book": call.shelf.add(file, body.locale)}


@_route("POST", "/recheck")
def _recheck(call: _Call) -> JsonObject:
    body = read_body(bodies.PackageBody, call.request.body)
    report: JsonObject = call.run(uploads.recheck, [file.upload for file in body.files], body.digest)
    return report


@_route("POST", f"{_BOOK}/check")
def _check(call: _Call) -> JsonObject:
    book, body = call.read(bodies.CheckBody)
    return uploads.check(book, *body.files)


@_route("GET", _BOOK)
def _description(call: _Call) -> JsonObject:
    return call.open().page.description


@_route("GET", f"{_BOOK}/verification")
def _verification(call: _Call) -> JsonObject:
    (comparison,) = call.shelf.verification(call.open()).comparisons
    return {
        "status": comparison.status.name.lower(),
        "conclusion": str(comparison.conclusion),
        "reference": comparison.reference,
        "counts": comparison.counts,
        "sheets": {sheet: result.tally.counts for sheet, result in comparison.sheets.items()},
        "findings": "\n".join(findings(comparison)).strip(),
        **notices_data(comparison.notices),
        **stops_data(comparison.stops),
    }


@_route("POST", f"{_BOOK}/calculate")
def _calculate(call: _Call) -> Reply:
    book, body = call.read(bodies.CalculateBody)
    result = book.calculate(body.inputs, body.outputs or book.result_names)
    data = {"values": dict(result), "allowed": [one.code for one in result.allowed], **notices_data(result.notices)}
    return Reply(as_json(data).encode(), JSON)


@_route("POST", f"{_BOOK}/explain")
def _explain(call: _Call) -> JsonObject:
    book, body = call.read(bodies.ExplainBody)
    explanation = book.explain(body.cell, body.inputs, depth=1, steps=True, as_entered=True)
    return book.page.explanation(body.inputs, explanation)


@_route("GET", _SHEET)
def _layout(call: _Call) -> JsonObject:
    return call.open().page.layout(call.sheet)


@_route("POST", f"{_SHEET}/cells")
def _cells(call: _Call) -> JsonObject:
    book, body = call.read(bodies.CellsBody)
    return book.page.cells(body.inputs, call.sheet, body.ranges, body.charts)


@_route("POST", f"{_BOOK}/enter")
def _enter(call: _Call) -> JsonObject:
    book, body = call.read(bodies.EnterBody)
    if body.clear is not None:
        return book.page.clear(body.inputs, body.clear)
    if body.cell is None and body.text is None:
        return book.page.enter(body.inputs, {})
    return book.page.enter(body.inputs, {required(body.cell, "cell"): required(body.text, "text")})


@_route("POST", f"{_BOOK}/columns")
def _columns(call: _Call) -> JsonObject:
    book, body = call.read(bodies.ImportBody)
    given = required(body.file, "file").upload if body.text is None else body.text
    return book.page.columns(body.inputs, body.near, given, body.columns)


@_route("POST", f"{_BOOK}/import")
def _import_table(call: _Call) -> JsonObject:
    book, body = call.read(bodies.ImportBody)
    if body.text is not None:
        return book.page.paste(body.inputs, required(body.target, "target"), body.text, body.rows)
    file = required(body.file, "file")
    if body.target is not None:
        return book.page.import_into_cells(body.inputs, body.target, file.name, file.base64, body.columns)
    return book.page.import_table(body.inputs, body.near, file.name, file.base64, body.columns, body.rows)


@_route("POST", f"{_BOOK}/load")
def _load(call: _Call) -> JsonObject:
    """A scenario starts from the saved workbook, so the inputs that come with the request are dropped."""
    book, body = call.read(bodies.LoadBody)
    if body.example is None:
        file = required(body.file, "file")
        return book.page.load(file.name, file.base64)
    if body.example not in book.page.examples:
        raise Rejection(404, f"There is no example {body.example!r}.")
    return book.page.load(book.page.examples[body.example].name, book.page.examples[body.example].read_bytes())


@_route("POST", f"{_BOOK}/scenario")
def _scenario(call: _Call) -> Reply:
    book, body = call.read(Body)
    return Reply(book.page.scenario(body.inputs), JSON)


@_route("POST", f"{_SHEET}/csv")
def _sheet_csv(call: _Call) -> Reply:
    book, body = call.read(Body)
    return Reply(book.page.sheet_csv(body.inputs, call.sheet), "text/csv")


@_route("POST", f"{_SHEET}/print")
def _printout(call: _Call) -> JsonObject:
    book, body = call.read(bodies.PrintBody)
    overruled = [Notice(one.code, "stop", one.text) for one in body.overruled]
    return book.page.printout(body.inputs, call.sheet, overruled, draw_charts=body.draw_charts)


@_route("POST", f"{_BOOK}/workbook")
def _recalculated_workbook(call: _Call) -> Reply:
    book, body = call.read(Body)
    return Reply(book.page.workbook(body.inputs), "application/octet-stream")


@_route("POST", f"{_BOOK}/evidence")
def _evidence(call: _Call) -> Reply:
    book, body = call.read(bodies.CheckBody)
    data, conclusion = call.run(uploads.evidence, book, body.inputs, *body.files)
    return Reply(data, "application/zip", headers={"Evidence-Conclusion": conclusion.word})
