"""An .xlsb file as the readers of .xlsx files see it."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.container.package import Package, part_key, related
from drg_excel.xlsx.reading.binary.records import damage_in
from drg_excel.xlsx.reading.xlsb.formulas import XlsbDirectory
from drg_excel.xlsx.reading.xlsb.records import XlsbRecord, records_in
from drg_excel.xlsx.reading.xlsb.sheets import sheet_markup, table_markup
from drg_excel.xlsx.reading.xlsb.styles import run_fonts, styles_markup
from drg_excel.xlsx.reading.xlsb.workbook import link_markup, metadata_markup, strings_markup, workbook_markup

_PIECES_A_CHUNK = 4096
_SHEET = 156
_BY_RELATIONSHIP = {
    "styles": styles_markup,
    "sheetMetadata": metadata_markup,
    "externalLink": link_markup,
}


class XlsbPackage(Package):
    """Its theme, drawings, charts and properties are XML already."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._workbook = self.workbook_part()
        self._links = self.relationships(self._workbook)
        self._parts = {link.identifier: link.part for link in self._links}
        self._kinds = {part_key(link.part): link.kind for link in self._links}

    def chunks(self, part: str) -> Iterator[bytes]:
        if not part.lower().endswith(".bin"):
            yield from super().chunks(part)
            return
        with damage_in(part):
            pieces = self._markup(part)
            while some := list(islice(pieces, _PIECES_A_CHUNK)):
                chunk = "".join(some).encode()
                self.budget.unpacked_bytes.spend(len(chunk))
                yield chunk

    def _markup(self, part: str) -> Iterator[str]:
        records, kind = self._records(part), self._kinds.get(part_key(part))
        if part == self._workbook:
            return workbook_markup(records, self._directory)
        if kind == "sharedStrings":
            styles = related(self._links, "styles")
            return strings_markup(records, run_fonts(self._records(styles)) if styles else [])
        if kind in _BY_RELATIONSHIP:
            return _BY_RELATIONSHIP[kind](records)
        if part in self._sheets:
            return sheet_markup(records, self._directory, self._sheets[part])
        return table_markup(records)

    def _records(self, part: str) -> Iterator[XlsbRecord]:
        for record in records_in(b"".join(self.raw_chunks(part))):
            self.budget.tags.spend(1)
            yield record

    @cached_property
    def _sheets(self) -> dict[str, int]:
        tabs = (record for record in self._records(self._workbook) if record.kind == _SHEET)
        return {self._parts.get(tab.skip(8).text(), ""): index for index, tab in enumerate(tabs)}

    @cached_property
    def _directory(self) -> XlsbDirectory:
        links = (link for sheet in self._sheets if sheet for link in self.relationships(sheet))
        tables = [self.tree(link.part) for link in links if link.kind == "table"]
        return XlsbDirectory(self._records(self._workbook), tables, self._linked_book, self.budget)

    def _linked_book(self, identifier: str) -> Element:
        part = self._parts.get(identifier, "")
        is_link = self._kinds.get(part_key(part)) == "externalLink"
        return self.optional_tree(part if is_link else None).first("externalBook")
