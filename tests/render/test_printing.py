"""`calc --out F.html`, on workbooks written by a library that shares no code with ours."""

import base64
import re

import openpyxl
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


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (46000, "[$-415]d mmmm yyyy", "2025-12-09"),
        (46000.5, "[$-1170401]d/m/yyyy h:mm", "2025-12-09 12:00:00"),
        (-3, "yyyy-mm-dd", "-3 (unformatted)"),
        (12, "[DBNum1]0", "12 (unformatted)"),
    ],
)
def test_a_format_that_cannot_be_shown_is_named_and_leaves_no_bare_number(printed, value, code, shown):
    page = printed(lambda book, sheet: sheet.write("A1", value, book.add_format({"num_format": code})))
    assert rows(page) == [[shown]]
    assert code in page.find_class("caveat")[0].text


SENTENCE = "The results relate only to the item that was calibrated."


def style(page, element):
    return re.search(rf"\.{element.get('class')} {{(.*)}}", page.findtext(".//style"))[1]


@pytest.mark.parametrize(("area", "least", "most"), [(None, 300, 500), ("A1:D1", 128, 128), ("A1:Z9", 300, 500)])
def test_text_runs_on_past_the_last_used_column_within_the_print_area(printed, area, least, most):
    def fill(book, sheet):
        sheet.write_row("A1", [1, SENTENCE])
        if area:
            sheet.print_area(area)

    page = printed(fill)
    assert least <= int(re.search(r"margin: 0 -(\d+)px", style(page, page.find(".//td/div")))[1]) <= most


def test_a_very_long_text_takes_no_further_pages(printed):
    assert len(printed(lambda book, sheet: sheet.write("A1", SENTENCE * 50)).findall(".//table")) == 1


@pytest.mark.parametrize("is_merged", [True, False])
def test_text_across_the_edge_of_a_page_is_printed_once_where_it_has_room(printed, is_merged):
    def fill(book, sheet):
        sheet.write("A1", "start")
        if is_merged:
            sheet.merge_range("C1:K1", "", book.add_format({"text_wrap": True}))
        sheet.write("C1", SENTENCE)
        sheet.set_v_pagebreaks([3])

    assert rows(printed(fill)) == [["start", "", ""], [SENTENCE]]


def test_merges_span_only_the_rows_and_columns_that_are_printed(printed):
    def fill(book, sheet):
        sheet.merge_range("A1:C4", "block", book.add_format())
        sheet.write_column("D1", [5, 6, 7, 8])
        sheet.set_row(2, options={"hidden": True})
        sheet.print_area("B2:D4")

    page = printed(fill)
    assert rows(page) == [["block", "6"], ["8"]]
    assert [(cell.get("rowspan"), cell.get("colspan")) for cell in page.findall(".//td[@rowspan]")] == [("2", "2")]


@pytest.mark.parametrize(
    ("criteria", "low", "high", "marked"),
    [
        ("between", '"b"', '"d"', ["C", "d"]),
        ("between", '"d"', '"b"', ["C", "d"]),
        ("not between", '"b"', '"d"', ["a", "e", "2"]),
        ("between", 3, 1, ["2"]),
    ],
)
def test_between_takes_text_or_numbers_in_either_order(printed, criteria, low, high, marked):
    def fill(book, sheet):
        sheet.write_column("A1", ["a", "C", "d", "e", 2])
        rule = {"type": "cell", "criteria": criteria, "minimum": low, "maximum": high}
        sheet.conditional_format("A1:A5", rule | {"format": book.add_format({"bold": True})})

    page = printed(fill)
    assert [row[1].text_content() for row in page.iter("tr") if "bold" in style(page, row[1])] == marked


def test_headers_and_footers_hold_what_the_workbook_asks_for_and_no_more(run, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["A1"], sheet.HeaderFooter.differentFirst = 1, True
    sheet.oddFooter.left.text, sheet.firstHeader.right.text = "Torque laboratory", "&D"
    sheet.evenFooter.left.text = "Not switched on"
    book.save(tmp_path / "book.xlsx")
    run("calc", tmp_path / "book.xlsx", "--out", tmp_path / "book.html", "--now", "2026-03-04")
    pages = re.findall(r"@page (\S+) (.*)", (tmp_path / "book.html").read_text(encoding="utf-8"))
    assert {name: re.findall(r'@(\S+) { content: "([^"]+)"', boxes) for name, boxes in pages} == {
        "sheet0": [("bottom-left", "Torque laboratory")],
        "sheet0:first": [("top-right", "2026-03-04")],
    }
