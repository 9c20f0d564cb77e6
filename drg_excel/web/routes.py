"""The JSON API. See docs/reference/http-api.md."""

from flask import Blueprint, Response, abort, current_app, g, request

from drg_excel.book import Book, uploads
from drg_excel.book.page import Upload
from drg_excel.notices import Notice
from drg_excel.reports.as_json import JsonObject, notices_data, stops_data
from drg_excel.reports.comparison import findings
from drg_excel.web import bodies
from drg_excel.web.bodies import AnyBody, Body, read_body, required
from drg_excel.web.evidence import zipped_evidence
from drg_excel.web.shelf import Shelf
from drg_excel.wording import as_json

SHELF = "DRG_EXCEL_SHELF"

api = Blueprint("api", __name__, url_prefix="/api/v1/books")


def _open(name: str, sheet: int = 0) -> Book:
    shelf: Shelf = current_app.config[SHELF]
    if name not in shelf.names:
        abort(404, f"There is no workbook {name!r} here. Choose from {', '.join(shelf.names)}.")
    g.book = book = shelf.open(name)
    if request.if_match and book.page.sha256 not in request.if_match:
        abort(412, "The server now holds another version of this workbook. Reload the page.")
    if sheet >= book.page.sheet_count:
        abort(404, f"There is no sheet number {sheet}. The last is {book.page.sheet_count - 1}.")
    return book


def _read(name: str, schema: type[AnyBody], sheet: int = 0) -> tuple[Book, AnyBody]:
    """Return the request's body, and its workbook with what the body allows."""
    _open(name, sheet)
    body = read_body(schema)
    return current_app.config[SHELF].open(name, body.allow), body


@api.get("")
def books() -> JsonObject:
    return {"books": current_app.config[SHELF].names}


@api.post("")
def open_book() -> JsonObject:
    """Open an uploaded workbook, or one that is here again under another region."""
    body = read_body(bodies.OpenBody)
    known = None if body.book is None else _open(body.book)
    file = Upload(known.path.name, known.page.package) if known else required(body.file, "file").upload
    return {"book": current_app.config[SHELF].add(file, body.locale)}


@api.post("/<name>/check")
def check(name: str) -> JsonObject:
    book, body = _read(name, bodies.CheckBody)
    return uploads.check(book, *body.files)


@api.get("/<name>")
def description(name: str) -> JsonObject:
    return _open(name).page.description


@api.get("/<name>/verification")
def verification(name: str) -> JsonObject:
    (comparison,) = current_app.config[SHELF].verification(_open(name)).comparisons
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


@api.post("/<name>/calculate")
def calculate(name: str) -> Response:
    book, body = _read(name, bodies.CalculateBody)
    result = book.calculate(body.inputs, body.outputs or book.result_names)
    return Response(
        as_json(
            {"values": dict(result), "allowed": [one.code for one in result.allowed], **notices_data(result.notices)}
        ),
        mimetype="application/json",
    )


@api.post("/<name>/explain")
def explain(name: str) -> JsonObject:
    book, body = _read(name, bodies.ExplainBody)
    explanation = book.explain(body.cell, body.inputs, depth=1, steps=True, as_entered=True)
    return book.page.explanation(body.inputs, explanation)


@api.get("/<name>/sheets/<int:sheet>")
def layout(name: str, sheet: int) -> JsonObject:
    return _open(name, sheet).page.layout(sheet)


@api.post("/<name>/sheets/<int:sheet>/cells")
def cells(name: str, sheet: int) -> JsonObject:
    book, body = _read(name, bodies.CellsBody, sheet)
    return book.page.cells(body.inputs, sheet, body.ranges, body.charts)


@api.post("/<name>/enter")
def enter(name: str) -> JsonObject:
    book, body = _read(name, bodies.EnterBody)
    if body.clear is not None:
        return book.page.clear(body.inputs, body.clear)
    if body.cell is None and body.text is None:
        return book.page.enter(body.inputs, {})
    return book.page.enter(body.inputs, {required(body.cell, "cell"): required(body.text, "text")})


@api.post("/<name>/columns")
def columns(name: str) -> JsonObject:
    book, body = _read(name, bodies.ImportBody)
    given = required(body.file, "file").upload if body.text is None else body.text
    return book.page.columns(body.inputs, body.near, given, body.columns)


@api.post("/<name>/import")
def import_table(name: str) -> JsonObject:
    book, body = _read(name, bodies.ImportBody)
    if body.text is not None:
        return book.page.paste(body.inputs, required(body.target, "target"), body.text, body.rows)
    file = required(body.file, "file")
    if body.target is not None:
        return book.page.import_into_cells(body.inputs, body.target, file.name, file.base64, body.columns)
    return book.page.import_table(body.inputs, body.near, file.name, file.base64, body.columns, body.rows)


@api.post("/<name>/load")
def load(name: str) -> JsonObject:
    """A scenario starts from the saved workbook, so the inputs that come with the request are dropped."""
    book, body = _read(name, bodies.LoadBody)
    if body.example is None:
        file = required(body.file, "file")
        return book.page.load(file.name, file.base64)
    if body.example not in book.page.examples:
        abort(404, f"There is no example {body.example!r}.")
    return book.page.load(book.page.examples[body.example].name, book.page.examples[body.example].read_bytes())


@api.post("/<name>/scenario")
def scenario(name: str) -> Response:
    book, body = _read(name, Body)
    return Response(book.page.scenario(body.inputs), mimetype="application/json")


@api.post("/<name>/sheets/<int:sheet>/csv")
def sheet_csv(name: str, sheet: int) -> Response:
    book, body = _read(name, Body, sheet)
    return Response(book.page.sheet_csv(body.inputs, sheet), mimetype="text/csv")


@api.post("/<name>/sheets/<int:sheet>/print")
def printout(name: str, sheet: int) -> JsonObject:
    book, body = _read(name, bodies.PrintBody, sheet)
    return book.page.printout(body.inputs, sheet, [Notice(one.code, "stop", one.text) for one in body.overruled])


@api.post("/<name>/workbook")
def recalculated_workbook(name: str) -> Response:
    book, body = _read(name, Body)
    return Response(book.page.workbook(body.inputs), mimetype="application/octet-stream")


@api.post("/<name>/evidence")
def evidence(name: str) -> Response:
    book, body = _read(name, bodies.CheckBody)
    data, conclusion = zipped_evidence(book, body.inputs, *body.files)
    return Response(data, mimetype="application/zip", headers={"Evidence-Conclusion": conclusion.word})
