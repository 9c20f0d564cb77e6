"""One tab, written from the top down at a cursor."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import zip_longest

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.protection import SheetProtection
from openpyxl.worksheet.worksheet import Worksheet

from drg_excel.addresses import Area, column_letters, column_number, parse_area, quote_sheet
from reference_workbook.kit import styles
from reference_workbook.kit.canvas import Canvas, Look
from reference_workbook.kit.charts import Chart
from reference_workbook.kit.checks import Problem, first_problem
from reference_workbook.kit.examples import Example, Examples, Watched
from reference_workbook.kit.rules import Rule, optional
from reference_workbook.kit.spelling import BuildError, quoted
from reference_workbook.kit.styles import Colours
from reference_workbook.kit.tables import Column, Table, Value

_SHARE_FORMULAS_FROM = 200  # rows


class Tab:
    """Each method writes at the cursor and moves it down. `Book.tab` makes one.

    Blocks start in the cursor's column. Titles, sections, notes and charts reach to the panel's right edge, which is
    the last column that has a width until `at` sets another. A line of `input` or `result` is its label, its value,
    then its unit and note. `sheet` is the openpyxl sheet, for anything that the kit lacks.
    """

    def __init__(
        self,
        sheet: Worksheet,
        widths: Mapping[str, float],
        define: Callable[..., None],
        examples: Examples,
        footer: str,
    ) -> None:
        self.sheet, self.examples = sheet, examples
        self.canvas = Canvas(sheet, widths)
        self.row, self.left, self.right = 1, 1, max(self.canvas.widths)
        self._define = define
        self._label_span = 1
        self._just_moved = True
        sheet.sheet_view.showGridLines = False
        # No password: this guards against accidents. Rows and columns can still be resized and unhidden.
        sheet.protection = SheetProtection(sheet=True, objects=True, formatRows=False, formatColumns=False)
        if sheet.oddFooter is not None:
            sheet.oddFooter.left.text, sheet.oddFooter.right.text = footer, "Page &P of &N"
        self.print_setup()

    def at(self, address: str, *, through: str | None = None, label_span: int = 1) -> None:
        """Move the cursor to a cell, in a panel that ends with column `through` and whose labels span so many."""
        self.row, self.left = self._area(address).first[1:]
        self.right = column_number(through) if through else max(self.canvas.widths)
        self._label_span = label_span
        self._just_moved = True

    def skip(self, rows: int = 1) -> None:
        self.row += rows
        self._just_moved = False

    def title(self, text: str, subtitle: str = "") -> None:
        self._across(text, styles.TITLE)
        if subtitle:
            self.note(subtitle)

    def marked_title(self, text: str, subtitle: str = "") -> None:
        """A title that heads every printed page, and says when the inputs are an example. See `example_switch`."""
        self.colour(f"A{self.row}", {"EXAMPLE": styles.WARNING})
        self.sheet.print_title_rows = f"{self.row}:{self.row}"
        self.title(f'=IF(Example_inputs = "", "", "EXAMPLE: ") & {quoted(text)}', subtitle)

    def example_switch(self, rule: Rule) -> None:
        """The input `Is_example`, which example scenarios set. It stands in for the empty row before a section.

        Beside it is `Example_inputs`, the words that mark an example. That name is hidden, since a visible one tells
        drg-excel that the workbook's own values are an example's.
        """
        words = '=IF(IFERROR(Is_example = FALSE, FALSE), "", "EXAMPLE ONLY, not for use.")'
        beside = Area(0, self.row, self.left + self._label_span + 1, self.row, self.left + self._label_span + 1)
        self.input("These inputs are an example", "Is_example", False, optional(rule))
        self.warning_beside(words)
        self.name("Example_inputs", beside.a1, hidden=True)
        self._just_moved = True

    def section(self, text: str, *, new_page: bool = False) -> None:
        """A heading bar, after an empty row unless the cursor was just placed."""
        if not self._just_moved:
            self.skip()
        if new_page:
            self.sheet.row_breaks.append(Break(id=self.row - 1))
        self._across(text, styles.SECTION)

    def note(self, text: str, *, lines: int = 1) -> None:
        """Small print across the panel, wrapped. A formula needs to be told its `lines`."""
        self._across(text, styles.NOTE, lines)

    def paragraph(self, text: str) -> None:
        """As `note`, in ordinary type."""
        self._across(text, styles.PLAIN)

    def warning(self, formula: str, *, name: str | None = None, lines: int = 1) -> None:
        """A note that is coloured unless it is empty. It stands in for the empty row before a section."""
        cell = Area(0, self.row, self.left, self.row, self.left)
        self.canvas.colour(cell, {"": styles.WARNING})
        if name:
            self.name(name, cell.a1)
        self.note(formula, lines=lines)
        self._just_moved = True

    def example_inputs(self, *watched: Watched, name: str = "Example_inputs", lines: int = 2) -> None:
        """A warning that names those of these inputs, already written, that still hold the example's values."""
        self.warning(self.examples.sentence(watched), name=name, lines=lines)

    def input(
        self,
        label: str,
        name: str,
        value: Value,
        rule: Rule,
        format: str = "General",
        *,
        unit: str = "",
        note: str = "",
        span: int = 1,
        ignored: Problem | None = None,
    ) -> None:
        """A marked, unlocked, validated and named cell, `span` columns wide.

        While the condition of `ignored` holds, the note reads "Ignored" and then its words.
        """
        hint = "" if note.startswith("=") else note
        if ignored:
            note = f"=IF(IFERROR({ignored[0]}, FALSE), {quoted(f'Ignored {ignored[1]}')}, {quoted(note)})"
        cell = self._line(label, value, Look(styles.INPUT, "right" if span == 1 else "left", format, span), unit, note)
        if ignored:
            beside = cell.left + span + bool(unit)
            self.canvas.colour(cell._replace(left=beside, right=beside), {"Ignored": styles.IGNORED})
        self.sheet.add_data_validation(rule.validation(cell.a1, hint))
        for choice, shown in rule.formats:
            self.canvas.format_if(cell, f"{cell.a1}={choice}", shown)
        self.name(name, cell.a1)
        self.examples[name] = Example(name, [[value]])

    def choices(self, column: str, labels: Mapping[Value, str], message: str) -> Rule:
        """A drop-down list of values that are kept in a hidden column. A number is listed and shown as its label."""
        formats = {value: quoted(label) if label else "General" for value, label in labels.items()}
        for row, (value, format) in enumerate(formats.items(), start=1):
            self.canvas.write(row, column_number(column), value, Look(styles.NOTE, format=format))
        self.hide(column)
        named = tuple((value, formats[value]) for value, label in labels.items() if label)
        return Rule("list", None, (f"${column}$1:${column}${len(labels)}",), message, formats=named)

    def true_or_false(self, column: str) -> Rule:
        """Listed from cells, since a written TRUE is only text to an Excel in another language."""
        return self.choices(column, {True: "", False: ""}, "Choose true or false.")

    def result(
        self,
        label: str,
        formula: Value,
        format: str = "General",
        *,
        name: str | None = None,
        unit: str = "",
        note: str = "",
        colours: Colours | None = None,
        span: int = 1,
        lines: int = 1,
        at: str | None = None,
    ) -> str:
        """A labelled formula, in bold if it is a verdict. `at` asserts its address. Returns its reference.

        The unit and the note may be formulas too. Give long text a `span` of columns, or `lines`.
        """
        style = styles.HEADLINE if colours else styles.BOXED
        cell = self._line(
            label, formula, Look(style, "right" if span == 1 else "left", format, span, lines), unit, note
        )
        if at and at != cell.a1:
            raise BuildError(f'{self.sheet.title}: "{label}" belongs in {at}, and has moved to {cell.a1}')
        if name:
            self.name(name, cell.a1)
        if colours:
            self.canvas.colour(cell, colours)
        return self.reference(cell.a1)

    def warning_beside(self, formula: str, *, name: str | None = None, lines: int = 1) -> None:
        """A warning in the place of the note of the result just written."""
        left = self.left
        self.row, self.left = self.row - 1, left + self._label_span + 1
        self.warning(formula, name=name, lines=lines)
        self.left, self._just_moved = left, False

    def input_check(
        self, *problems: Problem, name: str = "Input_check", label: str = "Input check", lines: int = 1
    ) -> None:
        """A result across the panel: "OK", or the first of the (condition, message) pairs. See `first_problem`."""
        span = self.right - self.left - self._label_span + 1
        colours = {"OK": styles.GOOD, "": styles.BAD}
        self.result(label, first_problem(*problems), name=name, colours=colours, span=span, lines=lines)

    def table(self, *columns: Column, rows: int | None = None) -> Table:
        """A heading row, then `rows` rows: by default as many as the longest column has values."""
        longest = max(len(column.values) for column in columns)
        if not (rows or longest) or longest > (rows or longest):
            raise BuildError(f"{self.sheet.title}, row {self.row}: the table has no rows, or too few for its values")
        table = Table(self.sheet.title, self.row + 1, self.left, rows or longest, columns)
        named: dict[str, Area] = {}
        for number, column in table.placed:
            area = Area(0, table.top, number, table.bottom, number)
            self._write_column(table, column, area)
            if column.name:
                named[column.name] = named.get(column.name, area).span(area)
        for name, area in named.items():
            self.name(name, area.a1)
            if rows_given := list(zip_longest(*(one.values for one in columns if one.name == name and one.rule))):
                given = area._replace(bottom=area.top + len(rows_given) - 1)
                self.examples[name] = Example(self.reference(given.a1), rows_given)
        self.skip(table.bottom + 1 - self.row)
        return table

    def chart(self, chart: Chart, *, rows: int = 20, over: str | None = None) -> None:
        """Across the panel for so many rows; or `over` a range such as "F4:M24", which leaves the cursor alone."""
        area = self._area(over) if over else Area(0, self.row, self.left, self.row + rows - 1, self.right)
        drawing = chart.drawing()
        corners = AnchorMarker(col=area.left - 1, row=area.top - 1), AnchorMarker(col=area.right, row=area.bottom)
        drawing.anchor = TwoCellAnchor("twoCell", *corners)
        self.sheet.add_chart(drawing)
        if not over:
            self.skip(rows)

    def signatures(self, *labels: str, span: int) -> None:
        """Boxes to fill in, by hand or by typing."""
        for label in labels:
            self._line(label, None, Look(styles.BLANK, span=span, lines=2), "", "")

    def hide(self, *columns: str) -> None:
        for column in columns:
            self.sheet.column_dimensions[column].hidden = True

    def name(self, name: str, address: str, *, hidden: bool = False) -> None:
        """Give a defined name to a cell or range of this tab."""
        self._define(name, self.reference(address), hidden=hidden)

    def colour(self, address: str, colours: Colours) -> None:
        """Colour the verdicts in a range, where a whole column or result will not do."""
        self.canvas.colour(self._area(address), colours)

    def reference(self, address: str) -> str:
        """The cell or range as any tab can refer to it: 'Cost Model'!$B$4."""
        area = self._area(address)
        first, last = f"${column_letters(area.left)}${area.top}", f"${column_letters(area.right)}${area.bottom}"
        return f"{quote_sheet(self.sheet.title)}!{first if area.size == 1 else f'{first}:{last}'}"

    def print_setup(
        self,
        area: str | None = None,
        *,
        landscape: bool = False,
        one_page: bool = False,
        heading_rows: range | None = None,
    ) -> None:
        """A4, one page wide. Every tab starts so, upright."""
        sheet = self.sheet
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
        sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = 1, int(one_page)
        sheet.page_margins.left = sheet.page_margins.right = 0.5
        if area:
            sheet.print_area = area
        if heading_rows:
            sheet.print_title_rows = f"{heading_rows[0]}:{heading_rows[-1]}"

    def _across(self, text: str, style: styles.Style, lines: int = 1) -> None:
        self.canvas.write(self.row, self.left, text, Look(style, span=self.right - self.left + 1, lines=lines))
        self.skip()

    def _line(self, label: str, value: Value, look: Look, unit: str, note: str) -> Area:
        column = self.left + self._label_span
        self.canvas.write(self.row, self.left, label, Look(styles.BOXED, span=self._label_span))
        self.canvas.write(self.row, column, value, look)
        beside = column + look.span
        if unit:
            self.canvas.write(self.row, beside, unit, Look(styles.NOTE, indent=1))
            beside += 1
        if note:
            self.canvas.write(self.row, beside, note, Look(styles.NOTE, span=max(1, self.right - beside + 1), indent=1))
        self.skip()
        return Area(0, self.row - 1, column, self.row - 1, column)

    def _write_column(self, table: Table, column: Column, area: Area) -> None:
        heading = Look(styles.HEADING, column.alignment, column.heading_format, column.span)
        self.canvas.write(area.top - 1, area.left, column.heading, heading)
        formats = [column.format] * area.height if isinstance(column.format, str) else column.format
        style = styles.INPUT if column.rule else styles.NOTE if column.faint else styles.BOXED
        look = Look(style, column.alignment, span=column.span, lines=column.lines)
        for index, row in enumerate(area.rows):
            is_filled = index >= len(column.values)
            value = column.formula if is_filled else column.values[index]
            if isinstance(value, str) and value.startswith("="):
                value = table.resolve(value, row)
                if is_filled and area.height >= _SHARE_FORMULAS_FROM:
                    self.canvas.fill_down(area._replace(top=row), value, replace(look, format=formats[index]))
                    break
            self.canvas.write(row, area.left, value, replace(look, format=formats[index]))
        if column.rule:
            self.sheet.add_data_validation(optional(column.rule).validation(area.a1))
        if column.colours:
            self.canvas.colour(area, column.colours)

    def _area(self, address: str) -> Area:
        area = parse_area(address, 0)
        if area is None:
            raise BuildError(f"{self.sheet.title}: {address!r} is not a cell or range")
        return area
