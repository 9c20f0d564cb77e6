"""One call for each route of the page. See docs/reference/http-api.md."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, partial
from pathlib import Path

from drg_excel import shipped
from drg_excel.addresses import parse_area
from drg_excel.book.page import downloads, entering, importing, matching
from drg_excel.book.page.editor import SheetEditor
from drg_excel.book.page.form import Form
from drg_excel.book.page.importing import Rows, Upload
from drg_excel.book.page.layout_view import describe_layout
from drg_excel.book.page.messages import for_page
from drg_excel.book.page.self_check import self_check
from drg_excel.book.page.sheet_view import SheetView
from drg_excel.book.page.tracing import trace
from drg_excel.book.result import SingleResult
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.functions.rules.regions import REGIONS
from drg_excel.inputs.binding.labels import label_of
from drg_excel.inputs.binding.named import named_areas
from drg_excel.inputs.files.scenario_files import read_scenario, scenario_bytes
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.typed import Typed
from drg_excel.notices import Notice
from drg_excel.reports.as_json import JsonObject, explanation_data
from drg_excel.results.explanation import Explanation
from drg_excel.results.status import Status
from drg_excel.version import __version__

_MOST_RANGES = 100


class Page:
    """Every call takes all the inputs of its request, and raises InputError if the workbook does not accept them."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._editor = workspace, SheetEditor(workspace)
        self._form = cache(partial(Form, self._editor))
        self.sha256 = hashlib.sha256(workspace.contents.package).hexdigest()
        self.package = workspace.contents.package
        self.sheet_count = len(workspace.contents.sheets)
        self.examples = shipped.scenarios(workspace.shipped_name) if workspace.shipped_name else {}
        self.golden = shipped.golden(workspace.shipped_name) if workspace.shipped_name else None
        """What the page's verification compares with; None for the saved results."""

    @cached_property
    def description(self) -> JsonObject:
        workspace, contents, appearance = self.workspace, self.workspace.contents, self._editor.looks.appearance
        sheets = enumerate(contents.sheets)
        return {
            "file": contents.path.name,
            "suffix": contents.suffix,
            "sha256": self.sha256,
            "earlier_sha256": shipped.RELEASED_SHA256.get(workspace.shipped_name or "", []),
            "shipped": workspace.shipped_name is not None,
            "title": self._editor.looks.title,
            "description": appearance.properties.get("description", ""),
            "author": appearance.properties.get("creator", ""),
            "saved_by": contents.provenance.application,
            "formulas": sum(block.area.size for block in workspace.model.blocks),
            "program_version": __version__,
            "sheets": [{"number": at, "name": sheet.name, "hidden": sheet.state != "visible"} for at, sheet in sheets],
            "scenarios": list(self.examples),
            "input_ranges": [
                {"name": name, "sheet": area.sheet, "address": contents.address(area)}
                for name, area, _ in self._editor.editable.ranges
            ],
            "form_sheets": sorted({one.area.sheet for one in self._editor.editable.named}),
            "locale": workspace.options.locale,
            "regions": list(REGIONS),
            "names": {
                name: {"area": area._asdict(), "label": label_of(workspace.model, area)}
                for name, area in named_areas(workspace.model).items()
            },
            "styles": [style._asdict() for style in appearance.styles.cells],
        }

    def layout(self, sheet: int) -> JsonObject:
        return describe_layout(self._editor, sheet) | self._form(sheet).describe()

    def cells(
        self, inputs: Mapping[str, object], sheet: int, ranges: Sequence[str], charts: Sequence[int] | None = None
    ) -> JsonObject:
        areas = [parse_area(text, sheet) for text in ranges]
        if not 1 <= len(areas) <= _MOST_RANGES or None in areas:
            raise InputError(f'"ranges" must be from 1 to {_MOST_RANGES} ranges such as "A1:H40".')
        return SheetView(self._editor, self._editor.cells(inputs), sheet, list(filter(None, areas)), charts).describe()

    def enter(self, inputs: Mapping[str, object], typed: Mapping[str, str]) -> JsonObject:
        return entering.entered(self._editor, inputs, {cell: Typed(text) for cell, text in typed.items()})

    def clear(self, inputs: Mapping[str, object], cells: str) -> JsonObject:
        """Empty the inputs in a range."""
        return entering.entered(self._editor, inputs, entering.emptied(self._editor, inputs, self._editor.area(cells)))

    def columns(
        self, inputs: Mapping[str, object], near: str, file: Upload | str, columns: Mapping[str, str]
    ) -> JsonObject:
        """Say where the columns of a file or a pasted block would go."""
        return matching.preview(self._editor, self._form(self._editor.area(near).sheet), inputs, near, file, columns)

    def paste(self, inputs: Mapping[str, object], target: str, text: str, rows: Rows | None = None) -> JsonObject:
        corner = self._editor.area(target).first
        table = next((one for one in self._form(corner.sheet).tables if one.holds(corner)), None)
        return importing.pasted(self._editor, inputs, target, text, table if rows else None, rows)

    def import_into_cells(
        self,
        inputs: Mapping[str, object],
        target: str,
        name: str,
        data: bytes,
        columns: Mapping[str, str] | None = None,
    ) -> JsonObject:
        return importing.into_cells(self._editor, inputs, target, Upload(name, data), columns)

    def import_table(
        self,
        inputs: Mapping[str, object],
        near: str,
        name: str,
        data: bytes,
        columns: Mapping[str, str] | None = None,
        rows: Rows | None = None,
    ) -> JsonObject:
        return importing.into_table(self._editor, inputs, near, Upload(name, data), columns, rows)

    def load(self, name: str, data: bytes) -> JsonObject:
        """Replace all inputs by those of a scenario file."""
        file = TextFile(data, name)
        inputs = read_scenario(file, model=self.workspace.model).inputs
        return entering.entered(self._editor, {}, inputs, *file.notices)

    def scenario(self, inputs: Mapping[str, object]) -> bytes:
        return scenario_bytes(self.named_inputs(inputs))

    def named_inputs(self, inputs: Mapping[str, object]) -> dict[str, object]:
        return entering.by_name(self._editor, self._editor.cells(inputs))

    def sheet_csv(self, inputs: Mapping[str, object], sheet: int) -> bytes:
        return downloads.sheet_csv(self._editor, self._editor.cells(inputs), sheet)

    def evidence(self, folder: Path, scenario: Path | None, protocol: Path | None, previous: Path | None) -> Status:
        """Write a package, and return what it concludes."""
        return downloads.write_evidence(self.workspace, folder, scenario, protocol, previous)

    def self_check(self, expected: bytes) -> JsonObject:
        """Compare with the results that a published file carries."""
        return self_check(self.workspace, expected)

    def printout(
        self, inputs: Mapping[str, object], sheet: int, overruled: Sequence[Notice], *, draw_charts: bool
    ) -> JsonObject:
        """The stops that were `overruled` as the inputs were entered, such as a file's, head the page too.

        Charts that are not drawn are described instead, each with the `source` that its empty picture has.
        """
        charts: list[JsonObject] = []

        def described(chart: JsonObject, width: float, height: float) -> str:
            charts.append({"chart": chart, "width": width, "height": height, "source": f"data:,{len(charts)}"})
            return str(charts[-1]["source"])

        bound = self._editor.bind(inputs)
        recurring = {one.code for one in bound.notices}
        earlier = [one for one in overruled if one.code not in recurring]
        result = SingleResult(self.workspace, bound._replace(notices=[*bound.notices, *earlier]), None, None)
        return result.printout([sheet], None if draw_charts else described)._asdict() | {"charts": charts}

    def explanation(self, inputs: Mapping[str, object], found: Explanation) -> JsonObject:
        """Add where the explanation of one cell leads."""
        places = {node.label: node.place._asdict() for node in found.cell.children if node.place}
        for node in (found.cell, *found.cell.children, *(found.steps.children if found.steps else ())):
            node.note = for_page(node.note)
        further = trace(self._editor, self._editor.cells(inputs), found.cell.place) if found.cell.place else {}
        return {**explanation_data(found), "places": places, **further}

    def workbook(self, inputs: Mapping[str, object]) -> bytes:
        return SingleResult(self.workspace, self._editor.bind(inputs), None, None).as_workbook()
