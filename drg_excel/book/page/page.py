"""One call for each route of the page. See docs/reference/http-api.md."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

from drg_excel import shipped
from drg_excel.addresses import parse_area
from drg_excel.book.page import downloads, entering, importing
from drg_excel.book.page.editor import SheetEditor
from drg_excel.book.page.importing import Upload
from drg_excel.book.page.layout_view import describe_layout
from drg_excel.book.page.sheet_view import SheetView
from drg_excel.book.result import SingleResult
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.inputs.files.scenario_files import read_scenario, scenario_bytes
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.typed import Typed
from drg_excel.reports.as_json import JsonObject
from drg_excel.version import __version__

_MOST_RANGES = 8


class Page:
    """Every call takes all the inputs of its request, and raises InputError if the workbook does not accept them."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._editor = workspace, SheetEditor(workspace)
        self.sha256 = hashlib.sha256(workspace.contents.package).hexdigest()
        self.sheet_count = len(workspace.contents.sheets)
        self.examples = shipped.scenarios(workspace.shipped_name) if workspace.shipped_name else {}
        self.golden = shipped.golden(workspace.shipped_name) if workspace.shipped_name else None
        """What the page's verification compares with; None for the saved results."""

    @cached_property
    def description(self) -> JsonObject:
        workspace, contents, appearance = self._workspace, self._workspace.contents, self._editor.looks.appearance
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
            "styles": [style._asdict() for style in appearance.styles.cells],
        }

    def layout(self, sheet: int) -> JsonObject:
        return describe_layout(self._editor, sheet)

    def cells(self, inputs: Mapping[str, object], sheet: int, ranges: Sequence[str]) -> JsonObject:
        areas = [parse_area(text, sheet) for text in ranges]
        if not 1 <= len(areas) <= _MOST_RANGES or None in areas:
            raise InputError(f'"ranges" must be from 1 to {_MOST_RANGES} ranges such as "A1:H40".')
        return SheetView(self._editor, self._editor.cells(inputs), sheet, list(filter(None, areas))).describe()

    def enter(self, inputs: Mapping[str, object], typed: Mapping[str, str]) -> JsonObject:
        return entering.entered(self._editor, inputs, {cell: Typed(text) for cell, text in typed.items()})

    def paste(self, inputs: Mapping[str, object], target: str, text: str) -> JsonObject:
        return importing.pasted(self._editor, inputs, target, text)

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
        self, inputs: Mapping[str, object], near: str, name: str, data: bytes, columns: Mapping[str, str] | None = None
    ) -> JsonObject:
        return importing.into_table(self._editor, inputs, near, Upload(name, data), columns)

    def load(self, name: str, data: bytes) -> JsonObject:
        """Replace all inputs by those of a scenario file."""
        file = TextFile(data, name)
        inputs = read_scenario(file, model=self._workspace.model).inputs
        return entering.entered(self._editor, {}, inputs, *file.notices)

    def scenario(self, inputs: Mapping[str, object]) -> bytes:
        return scenario_bytes(self.named_inputs(inputs))

    def named_inputs(self, inputs: Mapping[str, object]) -> dict[str, object]:
        return entering.by_name(self._editor, self._editor.cells(inputs))

    def sheet_csv(self, inputs: Mapping[str, object], sheet: int) -> bytes:
        return downloads.sheet_csv(self._editor, self._editor.cells(inputs), sheet)

    def evidence(self, folder: Path, scenario: Path | None) -> None:
        downloads.write_evidence(self._workspace, folder, scenario)

    def printout(self, inputs: Mapping[str, object], sheet: int) -> JsonObject:
        return self._result(inputs).printout([sheet])._asdict()

    def workbook(self, inputs: Mapping[str, object]) -> bytes:
        return self._result(inputs).as_workbook()

    def _result(self, inputs: Mapping[str, object]) -> SingleResult:
        return SingleResult(self._workspace, self._editor.bind(inputs), None, None)
