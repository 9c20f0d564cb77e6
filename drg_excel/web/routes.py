"""The JSON API. See docs/reference/http-api.md."""

from flask import Blueprint, Response, abort, current_app, g, request

from drg_excel.addresses import parse_area
from drg_excel.analysis.explain import explain_cell, explanation_data
from drg_excel.batch.outputs import describe_unsupported, unsupported_in
from drg_excel.errors import InputError
from drg_excel.inputs.files.scenario_files import read_scenario, scenario_bytes
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.typed import Typed
from drg_excel.render.printing import print_sheets
from drg_excel.reports.as_json import JsonObject
from drg_excel.web import about, downloads, entering, importing
from drg_excel.web.bodies import Body
from drg_excel.web.evidence import zipped_package
from drg_excel.web.layout_view import describe_layout
from drg_excel.web.sheet_view import SheetView
from drg_excel.web.workbook import Shelf, Workbook
from drg_excel.wording import as_json

SHELF = "DRG_EXCEL_SHELF"
_MOST_RANGES = 8

api = Blueprint("api", __name__, url_prefix="/api/v1/books")


def _open(name: str, sheet: int = 0) -> Workbook:
    shelf: Shelf = current_app.config[SHELF]
    if name not in shelf.names:
        abort(404, f"There is no workbook {name!r} here. Choose from {', '.join(shelf.names)}.")
    g.workbook = workbook = shelf.open(name)
    if request.if_match and workbook.sha256 not in request.if_match:
        abort(412, "The server now holds another version of this workbook. Reload the page.")
    if sheet >= len(workbook.contents.sheets):
        abort(404, f"There is no sheet number {sheet}. The last is {len(workbook.contents.sheets) - 1}.")
    return workbook


@api.get("")
def books() -> JsonObject:
    return {"books": current_app.config[SHELF].names}


@api.get("/<book>")
def description(book: str) -> JsonObject:
    return about.describe_workbook(_open(book))


@api.get("/<book>/verification")
def verification(book: str) -> JsonObject:
    return about.describe_verification(_open(book).verification)


@api.post("/<book>/calculate")
def calculate(book: str) -> Response:
    workbook, body = _open(book), Body("inputs", "outputs")
    case, outputs = workbook.given(body.inputs), workbook.calculator.outputs
    names = tuple(body.texts("outputs")) or outputs.named
    calculation = case.calculate(outputs.areas_for(names))
    values = {name: outputs.read(calculation, name) for name in names}
    missing = [describe_unsupported(name, error) for name, value in values.items() if (error := unsupported_in(value))]
    warnings = map(workbook.without_path, [*case.binding.notices, *outputs.caveats(calculation, names), *missing])
    return Response(as_json({"values": values, "warnings": list(warnings)}), mimetype="application/json")


@api.post("/<book>/explain")
def explain(book: str) -> JsonObject:
    workbook, body = _open(book), Body("inputs", "cell")
    inputs = workbook.given(body.inputs).binding.cells
    explanation = explain_cell(workbook.model, body.get("cell", str), inputs, depth=1, steps=True)
    labels = [node.label for node in explanation.cell.children if "!" in node.label]
    places = {label: area.first._asdict() for label in labels if (area := workbook.calculator.outputs.area_of(label))}
    return {**explanation_data(explanation), "places": places}


@api.get("/<book>/sheets/<int:sheet>")
def layout(book: str, sheet: int) -> JsonObject:
    return describe_layout(_open(book, sheet), sheet)


@api.post("/<book>/sheets/<int:sheet>/cells")
def cells(book: str, sheet: int) -> JsonObject:
    workbook, body = _open(book, sheet), Body("inputs", "ranges")
    areas = [parse_area(text, sheet) for text in body.texts("ranges")]
    if not 1 <= len(areas) <= _MOST_RANGES or None in areas:
        raise InputError(f'"ranges" must be from 1 to {_MOST_RANGES} ranges such as "A1:H40".')
    return SheetView(workbook.given(body.inputs), sheet, list(filter(None, areas))).describe()


@api.post("/<book>/enter")
def enter(book: str) -> JsonObject:
    workbook, body = _open(book), Body("inputs", "cell", "text")
    typed = {body.get("cell", str): Typed(body.get("text", str))} if "cell" in body or "text" in body else {}
    return entering.entered(workbook, body.inputs, typed)


@api.post("/<book>/import")
def import_table(book: str) -> JsonObject:
    workbook, body = _open(book), Body("inputs", "target", "near", "file", "text")
    if "text" in body:
        return importing.pasted(workbook, body.inputs, body.get("target", str), body.get("text", str))
    if "target" in body:
        return importing.into_cells(workbook, body.inputs, body.get("target", str), body.upload())
    return importing.into_table(workbook, body.inputs, body.get("near", str, ""), body.upload())


@api.post("/<book>/load")
def load(book: str) -> JsonObject:
    """A scenario starts from the saved workbook, so the inputs that come with the request are dropped."""
    workbook, body = _open(book), Body("inputs", "file", "example")
    if "example" not in body:
        upload = body.upload()
        file = TextFile(upload.data, upload.name)
    elif path := workbook.examples.get(body.get("example", str)):
        file = TextFile(path, path.name)
    else:
        abort(404, f"There is no example {body.get('example', str)!r}.")
    inputs = read_scenario(file, model=workbook.model).inputs
    return entering.entered(workbook, {}, inputs, *file.notices)


@api.post("/<book>/scenario")
def scenario(book: str) -> Response:
    workbook = _open(book)
    inputs = entering.by_name(workbook, workbook.given(Body("inputs").inputs).binding)
    return Response(scenario_bytes(inputs), mimetype="application/json")


@api.post("/<book>/sheets/<int:sheet>/csv")
def sheet_csv(book: str, sheet: int) -> Response:
    return Response(downloads.sheet_csv(_open(book, sheet).given(Body("inputs").inputs), sheet), mimetype="text/csv")


@api.post("/<book>/sheets/<int:sheet>/print")
def printout(book: str, sheet: int) -> JsonObject:
    workbook = _open(book, sheet)
    calculation = workbook.given(Body("inputs").inputs).calculate()
    caveats = list(workbook.calculator.outputs.caveats(calculation, None))
    return print_sheets(workbook, calculation, [sheet], caveats)._asdict()


@api.post("/<book>/workbook")
def recalculated_workbook(book: str) -> Response:
    case = _open(book).given(Body("inputs").inputs)
    return Response(downloads.recalculated_workbook(case), mimetype="application/octet-stream")


@api.post("/<book>/evidence")
def evidence(book: str) -> Response:
    return Response(zipped_package(_open(book).given(Body("inputs").inputs)), mimetype="application/zip")
