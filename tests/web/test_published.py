"""What only a published file does. test_page.py runs against it too."""

import base64
import gzip
import hashlib
import re
import shutil
import zipfile

import pytest
import xlsxwriter
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.web.publishing.downloads import pins

MARKUP = '</script><img src=x onerror="window.broken=1"><!--'
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    cells = {"A1": 2, "B1": Formula("=A1^3", 8), "B2": Formula('=IF(B1>10,"FAIL","PASS")', "PASS")}
    names = {"Side": "Sheet1!$A$1", "Volume": "Sheet1!$B$1", "Verdict": "Sheet1!$B$2"}
    return write_workbook(tmp_path_factory.mktemp("cube") / "cube.xlsx", cells, names)


def ready(tab):
    tab.page.locator("#proof.passed, #proof.limited, #proof.plain").wait_for()
    return tab


def refusal(tab, call):
    return tab.page.evaluate(f"DRG.calculate({call}).then(() => null, error => error.message)")


def test_it_proves_itself_and_calculates_for_a_script(visit, published, cube, tmp_path):
    (tmp_path / "large.json").write_text('{"Side": 3}')
    tab = ready(visit(published(cube, "--inputs", tmp_path / "large.json").as_uri(), "calculator"))
    tab.says("#proof", "4 of 4 results within 1e-12")
    tab.says("#proof code", hashlib.sha256(cube.read_bytes()).hexdigest())
    assert tab.page.evaluate("DRG.calculate({Side: 5})") == {"Volume": 125, "Verdict": "FAIL"}
    assert tab.page.evaluate("DRG.calculate({}, ['Volume'])") == {"Volume": 8}
    assert "Did you mean Side?" in refusal(tab, "{Sied: 5}")
    assert "not a number" in refusal(tab, "{Side: 'five'}")
    for lost in ("NaN", "undefined", "Infinity"):
        assert f"Side cannot be {lost}" in refusal(tab, f"{{Side: {lost}}}")


def test_its_policy_forbids_every_request(published, cube):
    (policy,) = re.findall(
        r'http-equiv="Content-Security-Policy" content="([^"]*)"', published(cube).read_text("utf-8")
    )
    sources = {source for rule in policy.split("; ") for source in rule.split()[1:] if "sha256-" not in source}
    assert policy.startswith("default-src 'none';")
    assert sources == {"'none'", "data:", "blob:", "'wasm-unsafe-eval'"}


def altered(page, folder, old, new):
    """Copy a published file, with other bytes of the same length among its workbook's files."""
    text = page.read_text(encoding="utf-8")
    (packed,) = re.findall(r'id="file-book">([^<]*)', text)
    files = gzip.decompress(base64.b64decode(packed))
    assert files.count(old) == 1
    repacked = base64.b64encode(gzip.compress(files.replace(old, new))).decode()
    (folder / "altered.html").write_text(text.replace(packed, repacked), encoding="utf-8")
    return folder / "altered.html"


def test_no_verdict_is_shown_if_one_result_differs(visit, published, cube, tmp_path):
    tab = visit(altered(published(cube), tmp_path, b"[8.0,", b"[8.1,").as_uri(), None)
    tab.says("#proof.failed", "1 of 2 results differ")
    tab.says("#proof", "Sheet1!B1 is 8.0 here, and was 8.1")
    assert "PASS" not in tab.page.inner_text("body")
    assert tab.page.evaluate("window.DRG") is None


def test_no_verdict_is_shown_by_a_file_that_is_cut_off(visit, published, cube, tmp_path):
    (tmp_path / "cut.html").write_bytes(published(cube).read_bytes()[:2_000_000])
    tab = visit((tmp_path / "cut.html").as_uri(), None)
    tab.says("#proof.failed", "No result is shown")
    assert "PASS" not in tab.page.inner_text("body")


def test_markup_in_cells_names_and_titles_is_published_as_text(visit, published, tmp_path):
    title = "<img src=x><!--&amp;"
    with xlsxwriter.Workbook(tmp_path / "a&b.xlsx") as book:
        book.set_properties({"title": MARKUP, "author": MARKUP, "comments": MARKUP})
        sheet = book.add_worksheet(title)
        sheet.write_column("A1", [MARKUP, "=A1", "=Remark"])
        book.define_name("Remark", '="</script><script>"')
    page = published(tmp_path / "a&b.xlsx")
    assert b"onerror=" not in page.read_bytes()
    tab = ready(visit(page.as_uri()))
    tab.shows("A2", MARKUP)
    tab.shows("A3", "</script><script>")
    tab.says("#tabs", title)
    assert (tab.page.locator("main img, nav img").count(), tab.page.evaluate("window.broken")) == (0, None)


def test_the_deepest_recursion_gives_its_result(visit, published, tmp_path):
    names = {
        "PLAIN": "LAMBDA(n,IF(n=0,0,1+PLAIN(n-1)))",
        "DEEP": "LAMBDA(n,IF(n=0,0,SUM(MAP({1},LAMBDA(k,k+DEEP(n-1))))))",
    }
    cells = {"A1": 1, "A2": 1, "B1": Formula("=PLAIN(A1)", 1), "B2": Formula("=DEEP(A2)", 1)}
    tab = ready(visit(published(write_workbook(tmp_path / "deep.xlsx", cells, names)).as_uri()))
    assert tab.page.evaluate("DRG.calculate({A1: 5460, A2: 2700}, ['B1', 'B2'])") == {"B1": 5460, "B2": 2700}
    assert tab.page.evaluate("DRG.calculate({A1: 5461}, 'B1')") == {"B1": "#NUM!"}


def test_a_worker_that_dies_is_replaced_and_keeps_the_open_workbook(visit, published, weights):
    tab = ready(visit(published().as_uri(), None))
    tab.page.set_input_files("#book-file", weights)
    tab.says(".outcome", "FAILED")
    (worker,) = tab.page.workers
    worker.evaluate("void (onmessage = () => { throw new RangeError('Maximum call stack size exceeded'); })")
    tab.page.get_by_role("button", name="Sheet", exact=True).click()
    tab.says(".notice.failure", "unsupported in a browser")
    tab.page.get_by_role("button", name="Sheet", exact=True).click()
    tab.shows("B7", "7")


def test_without_a_workbook_it_checks_one_and_its_evidence_goes_both_ways(visit, published, cube, run, tmp_path):
    tab = ready(visit(published().as_uri(), None))
    tab.page.evaluate(DROP, ["cube.xlsx", list(cube.read_bytes())])
    tab.says(".outcome", "PASSED")
    tab.download(".check .primary").save_as(tmp_path / "browser.zip")
    assert "CONFIRMED: the package concludes PASSED" in run("evidence", "--check", tmp_path / "browser.zip").out

    digest = drg_excel.load(cube).evidence(tmp_path / "desktop").digest
    tab.page.get_by_role("button", name="Re-check evidence").click()
    tab.page.fill("#package-digest", digest)
    tab.page.set_input_files("#package-folder", tmp_path / "desktop")
    tab.says("#package-outcome", "CONFIRMED: the package concludes PASSED")
    tab.says("#package-outcome", "It is the one given")
    tab.page.click("#package-close")

    with (tmp_path / "desktop" / "report.html").open("a") as report:
        report.write(" ")
    archive = tmp_path / shutil.make_archive(tmp_path / "changed", "zip", tmp_path / "desktop")
    assert zipfile.is_zipfile(archive)
    tab.page.evaluate(DROP, ["changed.zip", list(archive.read_bytes())])
    tab.says("#package-outcome", "report.html: changed")


def test_what_needs_a_missing_package_is_named_and_its_evidence_is_not_called_false(visit, published, tmp_path):
    book = write_workbook(tmp_path / "match.xlsx", {"A1": Formula('=_xlfn.REGEXTEST("a","a")', True)})
    drg_excel.load(book).evidence(tmp_path / "package")
    tab = ready(visit(published().as_uri(), None))
    tab.page.set_input_files("#book-file", book)
    tab.says(".outcome", "INCOMPLETE")
    tab.says("details.unchecked", "a regular expression is not supported")
    tab.page.get_by_role("button", name="Re-check evidence").click()
    tab.page.set_input_files("#package-folder", tmp_path / "package")
    tab.says("#package-outcome", "Nothing was checked. package needs a regular expression")


def test_what_the_publisher_allowed_is_printed_and_holds_for_no_other_workbook(visit, published, weights, tmp_path):
    (tmp_path / "own.lambda").write_text("MY_MACRO = LAMBDA(x, x)")
    options = "--allow", "saved-results-differ", "--define", tmp_path / "own.lambda"
    tab = ready(visit(published(weights, *options).as_uri()))
    tab.says("#proof.limited", "Allowed by the publisher: saved-results-differ")
    assert "does not pass verify" in tab.printed()
    tab.page.set_input_files("#book-file", write_workbook(tmp_path / "macro.xlsx", {"A1": Formula("=MY_MACRO(1)", 1)}))
    tab.says(".outcome", "INCOMPLETE")
    assert "Self-check" not in tab.page.inner_text("#proof")


def test_the_same_inputs_give_the_same_bytes_whatever_the_clock(runtime, tmp_path):
    book = write_workbook(tmp_path / "book.xlsx", {"A1": "=NOW()", "A2": "=RAND()"})
    first, second = (drg_excel.publish(book, tmp_path / name).path.read_bytes() for name in ("a.html", "b.html"))
    (packed,) = re.findall(rb'id="file-book">([^<]*)', first)
    assert first == second
    assert b"[36526.0," in gzip.decompress(base64.b64decode(packed))  # 1 January 2000


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"A1": Formula('=_xlfn.REGEXTEST("a","a")', True)}, "Sheet1!A1: a regular expression is not supported"),
        ({"A1": "a", "A2": Formula('=_xlfn.XMATCH("a",A1,3)', 1)}, "Sheet1!A2: a regular expression is not supported"),
        ({"A1": Formula('=_xlfn.FILTERXML("<a>1</a>","/a")', 1)}, "Sheet1!A1: FILTERXML is not supported"),
        ({"A1": Formula("=MY_MACRO(1)", 1)}, "--allow unsupported-in-file"),
        ({"A1": Formula("=1+1", 3)}, "--allow saved-results-differ"),
    ],
)
def test_a_workbook_whose_results_could_not_be_trusted_there_is_refused(run, tmp_path, cells, cause):
    outcome = run("publish", write_workbook(tmp_path / "book.xlsx", cells), "--out", tmp_path / "app.html")
    assert (outcome.code, cause in outcome.err, (tmp_path / "app.html").exists()) == (2, True, False)


def test_an_encrypted_workbook_is_refused(run, samples, tmp_path, monkeypatch):
    monkeypatch.setenv("DRG_EXCEL_PASSWORD", "password")
    outcome = run(
        "publish", next(samples.rglob("agile_AES256_SHA512_CBC_pwd_password.xlsx")), "--out", tmp_path / "app.html"
    )
    assert (outcome.code, "with a password is not supported" in outcome.err) == (2, True)


def test_a_copied_runtime_needs_no_program_and_is_held_to_its_pins(run, runtime, cube, tmp_path, monkeypatch):
    folder, arguments = tmp_path / "runtime", ("publish", cube, "--out", tmp_path / "app.html", "--runtime")
    monkeypatch.setenv("PATH", "")
    assert "npm is not on the PATH" in run(*arguments, folder).err
    shutil.copytree(runtime.folder, folder, dirs_exist_ok=True)
    assert run(*arguments, folder).code == 0
    assert all(" ".join(pin.release) in (tmp_path / "app.html").read_text("utf-8")[:3000] for pin in pins())
    (folder / pins()[-1].file).write_bytes(b"another")
    outcome = run(*arguments, folder)
    assert (outcome.code, f"{pins()[-1].file}: this is not the pinned file" in outcome.err) == (2, True)


SCORE = """async file => {
    const { Api } = await import("drg/api.js");
    const { book } = await new Api().json("/books", { file });
    return (await new Api().json(`/books/${encodeURIComponent(book)}/verification`)).counts;
}"""


def test_the_corpus_is_verified_in_the_browser_as_on_the_desktop(visit, published, corpus):
    """But for the misses that docs/guides/publish.md names."""
    tab, others = ready(visit(published().as_uri(), None)), {}

    def outcome(counts):
        return counts["identical"] + counts["within"], counts["differs"]

    for path in sorted(corpus.rglob("*.xlsx")):
        there = tab.page.evaluate(SCORE, {"name": path.name, "base64": base64.b64encode(path.read_bytes()).decode()})
        if outcome(there) != outcome(here := drg_excel.load(path).verify().counts):
            others[path.stem] = outcome(there), outcome(here)
    assert others == {"XMATCH": ((5, 0), (8, 0)), "BETADIST_BETAINV": ((145, 2), (147, 0))}
