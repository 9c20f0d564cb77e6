import os
import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import ExitStack
from functools import cache

import pytest
import xlsxwriter

from drg_excel import InputError
from drg_excel.cli import main
from drg_excel.progress import no_progress
from drg_excel.web.app import create_app
from drg_excel.web.publishing.runtime import Runtime
from drg_excel.web.shelf import Shelf

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


@pytest.fixture(scope="session")
def gauge(tmp_path_factory):
    """A small workbook with marked inputs, written by a library that shares no code with ours."""
    path = tmp_path_factory.mktemp("web") / "gauge.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet, unlocked = book.add_worksheet("Gauge"), book.add_format({"locked": False, "bg_color": "#FFF8DC"})
        sheet.set_column("A:B", 20)
        sheet.write_column("A1", ["Length", "Unit", "Share", "Remark", "Scaled", "Verdict", "Factor", "Echo", "Macro"])
        sheet.write_column("B1", [4, "mm"], unlocked)
        sheet.write("B3", 0.025, book.add_format({"locked": False, "num_format": "0.0%"}))
        sheet.write("B4", "none", unlocked)
        sheet.write("B5", "=Length*B7", book.add_format({"num_format": "#,##0.00"}))
        sheet.write_column("B6", ['=IF(B5>10,"FAIL","PASS")', 2, "=B4", "=MY_MACRO(B1)"])
        sheet.write_column("D1", [1, 2, 3], unlocked)
        sheet.write_column("E1", [10, 20, 30], unlocked)
        sheet.write("D4", "=SUM(Readings)")
        positive = {"validate": "decimal", "criteria": ">", "value": 0}
        sheet.data_validation("B1", positive | {"error_message": "A length is positive.", "input_message": "In mm"})
        sheet.data_validation("B2", {"validate": "list", "source": ["mm", "inch"]})
        sheet.data_validation("B3", dict(positive))
        sheet.data_validation("B4", {"validate": "length", "criteria": "<", "value": 99})
        sheet.data_validation("D1:E3", dict(positive))
        red = book.add_format({"bg_color": "#FF0000"})
        sheet.conditional_format("B6", {"type": "cell", "criteria": "==", "value": '"FAIL"', "format": red})
        for name, cells in {"Length": "$B$1", "Scaled": "$B$5", "Readings": "$D$1:$E$3"}.items():
            book.define_name(name, f"=Gauge!{cells}")
        chart = book.add_chart({"type": "scatter"})
        chart.add_series({"categories": "=Gauge!$D$1:$D$3", "values": "=Gauge!$E$1:$E$3"})
        chart.set_title({"name": "=Gauge!$B$4"})
        sheet.insert_chart("G2", chart)
        long = book.add_worksheet("Long")
        long.freeze_panes(1, 0)
        long.write_column("A1", ["Heading", *["=ROW()*Length"] * 5000])
    return path


@pytest.fixture(scope="session")
def weights(tmp_path_factory):
    """A laboratory's own workbook, with no names or marks. B7 is saved with a wrong result, and B8 with an error."""
    draft, path = (tmp_path_factory.mktemp("web") / "weights.xlsx" for _ in range(2))
    with xlsxwriter.Workbook(draft) as book:
        sheet = book.add_worksheet("Weights")
        for row, values in enumerate([["Piece", "Mass"], ["one", 1], ["two", 2], ["three", 4]]):
            sheet.write_row(row, 0, values)
        sheet.write_column("A6", ["Doubled", "Total", "Lost"])
        sheet.write_formula("B6", '=TWICE(VLOOKUP("two",A2:B4,2,FALSE))', None, 4)
        sheet.write_formula("B7", "=SUM(B2:B4)", None, 8)
        sheet.write_formula("B8", "=#REF!+1", None, "#REF!")
        book.define_name("TWICE", "=_xlfn.LAMBDA(_xlpm.x,2*_xlpm.x)")
        sheet.set_column("E:E", 7)
        sheet.write_column("D1", ["Range", "Offset"])
        sheet.write_column("E1", ["100000000", "-0.0000035"], book.add_format({"align": "right"}))
        chart = book.add_chart({"type": "column"})
        chart.add_series({"categories": "=Weights!$A$2:$A$5", "values": "=Weights!$B$2:$B$5"})
        sheet.insert_chart("G2", chart)
    with zipfile.ZipFile(draft) as source, zipfile.ZipFile(path, "w") as copy:
        for name in source.namelist():  # without the marks by which XlsxWriter's results are known to be no reference
            part = source.read(name).replace(b' fullCalcOnLoad="1"', b"")
            copy.writestr(name, part.replace(b'rupBuild="4505"', b'rupBuild="4507"'))
    return path


class Api:
    """The routes of one workbook. `api("/path", member=value)` posts, and expects success."""

    def __init__(self, source):
        shelf = Shelf([str(source)])
        self.client, self.root = create_app(shelf).test_client(), f"/api/v1/books/{shelf.names[0]}"

    def __call__(self, path, **body):
        response = self.client.post(self.root + path, json=body)
        assert response.status_code == 200, response.text
        return response

    def get(self, path=""):
        return self.client.get(self.root + path).json

    def refusal(self, path, **body):
        response = self.client.post(self.root + path, json=body)
        assert response.status_code == 400, response.text
        return response.json["error"]

    def view(self, area="A1:Z40", sheet=0, inputs=None):
        return self(f"/sheets/{sheet}/cells", ranges=[area], inputs=inputs or {}).json

    def cells(self, *arguments, **options):
        cells = self.view(*arguments, **options)["cells"]
        return {f"{chr(64 + cell['column'])}{cell['row']}": cell for cell in cells}


@pytest.fixture(scope="session")
def api_for():
    return Api


@pytest.fixture(scope="session")
def api(gauge):
    return Api(gauge)


@pytest.fixture
def built(tmp_path):
    """`built(fill)` is the Api of a workbook that `fill(book, sheet)` writes."""

    def build(fill, **options):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx", options) as book:
            fill(book, book.add_worksheet())
        return Api(tmp_path / "book.xlsx")

    return build


@pytest.fixture(scope="session")
def serve():
    """`serve(BOOK)` runs the real command on a free port of loopback, and gives its address."""
    with ExitStack() as running:

        def start(*arguments):
            command = [sys.executable, "-m", "drg_excel", "serve", *map(str, arguments), "--port", "0"]
            server = running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
            running.callback(server.terminate)
            return next(word for word in server.stdout.readline().split() if word.startswith("http://127.0.0.1:"))

        yield start


def without(reason):
    (pytest.fail if os.environ.get("DRG_EXCEL_REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def runtime():
    """The browser's Python, in the user's own cache."""
    runtime = Runtime(None, no_progress)
    try:
        runtime.libraries(), runtime.program()
    except InputError as problem:
        without(str(problem))
    return runtime


@pytest.fixture(scope="session")
def published(runtime, tmp_path_factory):
    """`published(BOOK, OPTION...)` is the file that the real command makes."""

    @cache
    def publish(*arguments):
        path = tmp_path_factory.mktemp("published") / "app.html"
        with pytest.raises(SystemExit) as ending:
            main(["publish", *map(str, arguments), "--out", str(path)])
        assert not ending.value.code
        return path

    return publish


@pytest.fixture(scope="module")
def browser():
    setting = os.environ.get("DRG_EXCEL_BROWSER")
    program = next(filter(None, map(shutil.which, [setting] if setting else BROWSERS)), None)
    if program is None:
        without("no Chromium to test the page in: put chromium on PATH, or give its path in DRG_EXCEL_BROWSER")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        without("the page's tests need playwright, which the test extra installs")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


class Tab:
    """One browser tab."""

    def __init__(self, page):
        self.page, self.keys = page, page.keyboard

    def ready(self):
        self.page.wait_for_selector(".grid[aria-busy=false], .calculator[aria-busy=false], .outcome")
        return self

    def cell(self, name):
        return self.page.locator(f"[data-cell={name}]")

    def shows(self, name, text):
        self.cell(name).get_by_text(text, exact=True).wait_for()

    def says(self, selector, text):
        self.page.locator(selector).filter(has_text=text).wait_for()

    def enter(self, name, text):
        self.cell(name).click()
        self.keys.type(f"{text}\n")

    def download(self, selector):
        with self.page.expect_download() as download:
            self.page.locator(selector).first.click()
        return download.value

    def printed(self):
        """Click Print, and give the words that the browser then has on paper."""
        self.page.evaluate("addEventListener('beforeprint', () => document.body.dataset.printed = paper.textContent)")
        self.page.click("#print")
        return self.page.locator("body[data-printed]").get_attribute("data-printed")

    def fill(self, label, text):
        self.page.get_by_label(label, exact=True).fill(text)
        self.keys.press("Enter")

    def choose(self, rows):
        self.page.check(f"#import-rows [value={rows}]")
        self.page.click("dialog .primary")

    def reach(self, name):
        """Press Tab until the control of this name has the focus."""
        for _ in range(80):
            if (
                self.page.evaluate("(({ ariaLabel, textContent }) => ariaLabel ?? textContent)(document.activeElement)")
                == name
            ):
                return
            self.keys.press("Tab")
        pytest.fail(f"the keyboard does not reach {name}")

    def press(self, name):
        self.reach(name)
        self.keys.press("Enter")

    def curve(self):
        return self.ready().page.locator(".plot .scatterlayer .js-line").first.get_attribute("d")


@pytest.fixture
def visit(browser):
    """Opens tabs of one browser, whose storage starts empty. A script error, or a request elsewhere, fails the test."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)  # a loaded machine is slow, not wrong

    def open_tab(address, view="sheet"):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on(
            "request",
            lambda sent: (
                sent.url.startswith(("http://127.0.0.1:", "blob:", "data:", "file:///")) or faults.append(sent.url)
            ),
        )
        page.on("console", lambda said: re.search("(script|connect|img)-src", said.text) and faults.append(said.text))
        page.goto(f"{address}{'&' if '?' in address else '?'}view={view or ''}")
        return Tab(page) if view is None else Tab(page).ready()

    yield open_tab
    context.close()
    assert faults == []
