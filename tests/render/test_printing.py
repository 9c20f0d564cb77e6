"""`calc --out F.html`, on workbooks written by a library that shares no code with ours."""

import base64

import pytest
import xlsxwriter
from lxml import html

MARKUP = '<script>alert(1)</script><img src=x>&amp;"</style>'


@pytest.fixture
def printed(run, tmp_path):
    """`printed(fill, *options)` is the printout of a workbook that `fill(book, sheet)` writes."""

    def print_out(fill, *options, code=0):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            fill(book, book.add_worksheet("First"))
        outcome = run("calc", tmp_path / "book.xlsx", "--out", tmp_path / "book.html", *options)
        assert outcome.code == code, outcome.err
        return html.parse(tmp_path / "book.html").getroot()

    return print_out


def rows(element):
    """Each row begins with an empty cell that holds its drawings."""
    return [[cell.text_content() for cell in row[1:]] for row in element.iter("tr")]


def test_results_are_calculated_from_the_inputs_and_formatted(printed):
    def fill(book, sheet):
        sheet.write("A1", 1)
        sheet.write_formula("B1", "=A1/8", book.add_format({"num_format": "0.00%"}), 99)

    assert rows(printed(fill, "--set", "First!A1=3")) == [["3", "37.50%"]]


def three_sheets(book, sheet):
    hidden, last = book.add_worksheet("Hidden"), book.add_worksheet("Last")
    hidden.hide()
    for one in (sheet, hidden, last):
        one.write("A1", one.name)


@pytest.mark.parametrize(
    ("options", "sheets"), [([], ["First", "Last"]), (["--sheet", "last", "--sheet", "Hidden"], ["Last", "Hidden"])]
)
def test_the_visible_sheets_are_printed_or_those_asked_for(printed, options, sheets):
    assert rows(printed(three_sheets, *options)) == [[name] for name in sheets]


def test_an_unknown_sheet_is_refused_with_the_choices(run, tmp_path):
    outcome = run("calc", "certificate", "--out", tmp_path / "out.html", "--sheet", "Report")
    assert (outcome.code, (tmp_path / "out.html").exists()) == (2, False)
    assert "Choose from Certificate, Points" in outcome.err


def test_print_area_hidden_rows_repeated_headings_and_breaks(printed):
    def fill(book, sheet):
        sheet.write_column("A1", ["title", "heading", "one", "hidden", "two", "three", "outside"])
        sheet.write("B1", "outside")
        sheet.set_row(3, options={"hidden": True})
        sheet.print_area("A1:A6")
        sheet.repeat_rows(1)
        sheet.set_h_pagebreaks([5])

    page = printed(fill)
    assert rows(page) == [["title"], ["heading"], ["one"], ["two"], ["three"]]
    assert [rows(head) for head in page.iter("thead")] == [[["heading"]]]
    assert [rows(body) for body in page.find_class("new-page")] == [[["three"]]]


def test_title_rows_as_wide_as_an_xls_sheet_are_repeated(printed):
    def fill(book, sheet):
        sheet.write_column("A1", ["heading", "one"])
        book.define_name("First!_xlnm.Print_Titles", "=First!$A$1:$IV$1")

    assert [rows(head) for head in printed(fill).iter("thead")] == [[["heading"]]]


def test_unused_rows_of_a_table_take_no_paper_but_a_gap_stays(printed):
    def fill(book, sheet):
        boxed = book.add_format({"border": 1})
        for row in range(1, 51):
            sheet.write_row(row - 1, 0, [row, {1: 5, 2: 7}.get(row), f'=IF(B{row}="","",2*B{row})'], boxed)
        sheet.write_row("A52", ["Total", "=SUM(B1:B50)"])

    assert rows(printed(fill)) == [["1", "5", "10"], ["2", "7", "14"], ["", "", ""], ["Total", "12", ""]]


def test_users_text_stays_text_and_nothing_is_loaded(printed):
    def fill(book, sheet):
        book.set_properties({"title": MARKUP})
        sheet.write("A1", MARKUP, book.add_format({"font_name": '"}</style><script>'}))
        sheet.write_column("A2", [1, 2])
        sheet.set_footer("&C" + MARKUP.replace("&", "&&"))
        sheet.insert_textbox("C20", MARKUP)
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=First!$A$2:$A$3", "name": "=First!$A$1"})
        chart.set_title({"name": "=First!$A$1"})
        sheet.insert_chart("C2", chart)

    page = printed(fill)
    assert rows(page)[0][0] == page.findtext(".//title") == MARKUP
    assert not page.findall(".//script")
    (chart,) = page.iter("img")
    kind, _, drawing = chart.get("src").partition(",")
    assert (kind, chart.get("alt")) == ("data:image/svg+xml;base64", MARKUP)
    assert b"<script" not in base64.b64decode(drawing)


def test_a_chart_of_a_linked_workbook_is_drawn(run, field, tmp_path):
    run("calc", field / "Thermobar" / "Waters2015_Hygrometer.xlsx", "--out", tmp_path / "book.html")
    assert html.parse(tmp_path / "book.html").findall(".//figure/img")


def test_what_is_not_calculated_is_said_on_the_paper(printed):
    page = printed(lambda book, sheet: sheet.write_formula("A1", "=MY_MACRO(1)", None, 42), code=3)
    assert "MY_MACRO" in page.find_class("caveat")[0].text
    assert rows(page) == [["unsupported"]]
