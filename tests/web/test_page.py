"""The page in real Chromium, served by the real command and published as a file."""

import hashlib
import json
import struct
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pytest

from drg_excel.shipped import RELEASED_SHA256

AUTOSAVE = Path(__file__).with_name("autosave-version-1.json").read_text(encoding="utf-8")
MARKUP = '<a href="x"><img src=x></a>&amp;'
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


only_served = pytest.mark.parametrize("offer", ["served"], indirect=True)


@pytest.fixture(scope="module", params=["served", "published"])
def offer(request, browser, serve):
    """`offer(BOOK)` gives the address of its page."""
    if request.param == "published":
        published = request.getfixturevalue("published")
        return lambda book, *options: published(book, *options).as_uri()
    return cache(lambda book, *_: serve(book))


@pytest.fixture
def shipped(offer):
    return offer("decision-rules")


@pytest.fixture
def own(offer, gauge):
    return offer(gauge, "--allow", "unsupported-in-file")


@pytest.fixture
def bench(offer, weights):
    return offer(weights, "--allow", "saved-results-differ")


def test_an_input_changes_the_decision_and_a_chart_which_exports_as_png(visit, shipped):
    tab = visit(shipped)
    tab.shows("B26", "PASS")
    before = tab.curve()
    tab.enter("B8", "1500.35")  # 0.15 above the upper tolerance limit, which is nearly two expanded uncertainties
    tab.shows("B26", "FAIL")
    assert tab.curve() != before
    picture = tab.download(".chart > button")
    data = picture.path().read_bytes()
    assert (picture.suggested_filename[-4:], data[:4]) == (".png", b"\x89PNG")
    assert struct.unpack(">I", data[16:20])[0] > 1000
    assert len(data) > 20_000  # an empty picture packs far smaller


def test_an_imported_csv_survives_a_reload_and_stays_with_its_workbook(visit, offer, tmp_path):
    (tmp_path / "readings.csv").write_bytes("Reading;µ\r\n626,5\r\n627\r\n631,5\r\n635\r\n".encode("cp1252"))
    tab = visit(offer("conformity"))
    tab.enter("B10", "6.5")
    tab.enter("B16", "640")
    tab.says("#status", "2 inputs changed")
    tab.page.click("#import")
    tab.page.select_option("#import-target", "Repeat_readings")
    tab.page.set_input_files("#import-file", tmp_path / "readings.csv")
    tab.page.click("dialog .primary")
    tab.shows("B22", "630.0")
    tab.page.reload()
    tab.shows("B22", "630.0")
    tab.says("#status", "6 inputs changed")
    tab.page.goto(offer("certificate"))
    tab.says("#status", "Inputs as saved")


def test_the_server_offers_every_shipped_workbook(visit, serve):
    tab = visit(serve())
    tab.enter("B8", "1500.35")
    tab.says("#status", "1 input changed")
    tab.page.select_option("#book", "calibration")
    tab.says("#status", "Inputs as saved")
    tab.page.select_option("#book", "decision-rules")
    tab.says(".card [data-cell=B26]", "FAIL")


def test_the_import_dialogs_defaults_replace_the_whole_example(visit, offer, tmp_path):
    rows = [f"{load},{load * 1.01},{load * 1.01},{load * 1.01}" for load in (1000, 2000)]
    (tmp_path / "high.csv").write_text("\n".join(["Applied,Reading 1,Reading 2,Reading 3", *rows]))
    tab = visit(offer("decision-rules"))
    tab.page.get_by_role("tab", name="Method 5").click()
    tab.page.click("#import")
    tab.page.set_input_files("#import-file", tmp_path / "high.csv")
    tab.page.click("dialog .primary")
    tab.shows("G17", "2020.0000")
    tab.says("#status", "58 inputs changed")
    tab.says("#notices", "Reading 4, Reading 5")


def test_the_keyboard_reaches_inputs_lists_and_percentages(visit, own):
    tab = visit(own)
    for key in ("Tab", "6", "Tab", "7", "Tab", "Tab", "i", "Enter"):  # in reading order: B1, D1, E1, B2
        tab.keys.press(key)
    for name, text in {"B1": "6", "D1": "7", "E1": "10", "B2": "inch"}.items():
        tab.shows(name, text)
    tab.keys.type("3\n")  # Enter has moved down
    tab.shows("B3", "3.0%")
    tab.keys.press("Control+z")
    tab.shows("B3", "2.5%")
    for key in ("ArrowUp", "ControlOrMeta+c", "ArrowUp", "ArrowUp", "ControlOrMeta+v"):
        tab.keys.press(key)
    tab.says(".notice.failure", "has a percent sign")
    tab.page.get_by_role("button", name="Allow it").press("Enter")
    tab.shows("B1", "0.025")


@only_served
def test_what_is_typed_before_the_cells_arrive_is_not_lost(visit, own):
    tab, held = visit(own), []
    tab.page.route("**/cells", lambda route: route.continue_() if held else held.append(route))
    with tab.page.expect_request("**/cells"):
        tab.page.reload()
    for key in ("Tab", "Tab", "2", "9", "Backspace", "5", "Enter", "7", "Enter"):
        tab.keys.press(key)
    while not held:  # the route is handed over a moment after the request is announced
        tab.page.wait_for_timeout(20)
    held[0].continue_()
    tab.shows("D4", "95")  # 25 + 7 + 3 + 10 + 20 + 30


@only_served
def test_edits_and_explanations_go_on_while_the_evidence_is_made(visit, own):
    tab, held = visit(own), []
    tab.page.route("**/evidence", lambda route: held.append(route))
    tab.page.click("#evidence")
    tab.says(".notice.working", "Making the evidence")
    tab.enter("B1", "5")
    tab.shows("B5", "10.00")
    tab.cell("B5").click()
    tab.says("#inspector .exact", "10")
    held[0].abort()
    tab.says(".notice.failure", "does not answer")
    assert tab.page.locator(".working").count() == 0


def test_a_refused_value_is_explained_in_place_and_changes_nothing(visit, own):
    tab = visit(own)
    tab.enter("B1", "-2")
    tab.says(".tip.problem", "A length is positive.")
    tab.shows("B5", "8.00")
    tab.keys.type("6\n")
    tab.shows("B6", "FAIL")
    assert tab.cell("B6").evaluate("cell => cell.style.backgroundColor") == "rgb(255, 0, 0)"


@only_served
def test_a_late_reply_never_overwrites_a_newer_one(visit, own):
    tab, held = visit(own), []
    tab.page.route("**/cells", lambda route: route.continue_() if held else held.append(route))
    with tab.page.expect_request("**/cells"):
        tab.enter("B1", "5")
    tab.enter("B1", "7")
    tab.shows("B5", "14.00")
    with tab.page.expect_event("requestfinished"):
        held[0].continue_()
    tab.page.evaluate("fetch('/api/v1/books').then(() => new Promise(requestAnimationFrame))")
    assert tab.cell("B5").inner_text() == "14.00"


def test_two_tabs_never_share_inputs(visit, own):
    first = visit(own)
    first.enter("B1", "5")
    first.shows("B5", "10.00")
    second = visit(own)
    second.says(".notice", "1 changed input")
    second.shows("B5", "8.00")
    second.enter("B1", "9")
    second.shows("B5", "18.00")
    first.page.reload()
    first.shows("B5", "10.00")


def test_a_scenario_is_saved_reset_and_loaded(visit, own, tmp_path):
    tab = visit(own)
    tab.cell("B1").click()
    tab.keys.type("5")  # not yet entered
    tab.download("#save").save_as(tmp_path / "state.json")
    assert json.loads((tmp_path / "state.json").read_bytes())["inputs"] == {"Length": 5}
    tab.page.click("#reset")
    tab.shows("B5", "8.00")
    tab.page.set_input_files("#scenario-file", tmp_path / "state.json")
    tab.shows("B5", "10.00")


@pytest.mark.parametrize(("version", "scaled"), [(1, "14.00"), (2, "8.00")])
def test_autosave_version_1_opens_and_a_newer_one_is_refused(visit, own, gauge, version, scaled):
    tab, key = visit(own), f"drg-excel:{hashlib.sha256(gauge.read_bytes()).hexdigest()}"
    state = AUTOSAVE.replace('"version": 1', f'"version": {version}')
    tab.page.evaluate("([key, state]) => sessionStorage.setItem(key, state)", [key, state])
    tab.page.reload()
    tab.shows("B5", scaled)
    assert tab.page.locator(".notice", has_text="a newer drg-excel").count() == version - 1


def test_what_was_kept_for_a_released_workbook_opens_in_todays(visit, shipped):
    tab, key = visit(shipped), f"drg-excel:{RELEASED_SHA256['decision-rules'][-1]}"
    state = json.dumps(json.loads(AUTOSAVE) | {"inputs": {"'Risk Calc & Curves'!B8": 1500.35}})
    tab.page.evaluate("([key, state]) => localStorage.setItem(key, state)", [key, state])
    tab.page.reload()
    tab.page.get_by_role("button", name="Restore").click()
    tab.shows("B26", "FAIL")


def keep_for_release(tab, storage, name, release, inputs):
    state = json.dumps(json.loads(AUTOSAVE) | {"inputs": inputs})
    key = f"drg-excel:{RELEASED_SHA256[name][release]}"
    tab.page.evaluate(f"([key, state]) => {storage}.setItem(key, state)", [key, state])
    tab.page.reload()


@pytest.mark.parametrize(("release", "storage"), [(-1, "sessionStorage"), (-2, "localStorage")])
def test_changes_to_a_released_example_open_over_it_and_marked_until_cleared(visit, offer, release, storage):
    tab = visit(offer("conformity"))
    keep_for_release(tab, storage, "conformity", release, {"Assessment!B9": 465, "Assessment!B16": None})
    tab.says(".notice", "changes to its example")
    if storage == "localStorage":
        tab.page.get_by_role("button", name="Restore").click()
    tab.shows("A1", "EXAMPLE: Conformity assessment")
    tab.shows("B15", "470")
    tab.shows("B26", "no limit")
    tab.shows("B27", "DOES NOT CONFORM")
    tab.enter("B4", "FALSE")
    tab.shows("A1", "Conformity assessment")
    tab.page.reload()
    tab.shows("A1", "Conformity assessment")
    tab.shows("B27", "DOES NOT CONFORM")


def test_a_released_workbook_without_changes_now_opens_empty(visit, offer):
    tab = visit(offer("conformity"))
    keep_for_release(tab, "sessionStorage", "conformity", -2, {})
    tab.shows("B27", "CHECK INPUTS")
    tab.says("#status", "Inputs as saved")


def test_a_certificate_is_pasted_with_its_headings_and_printed_whole(visit, offer):
    tab = visit(offer("certificate"))
    tab.page.get_by_role("tab", name="Points").click()
    lines = ["Reading\tUpper limit\tUncertainty\tPoint", *(f"{n}\t100\t0.5\tP{n}" for n in range(1, 91))]
    tab.ready().cell("B17").click()
    tab.page.evaluate(PASTE, "\n".join(lines))
    tab.page.click("dialog .primary")
    tab.shows("L17", "PASS")
    tab.page.get_by_role("tab", name="Certificate").click()
    assert "P90" in tab.ready().printed()
    tab.page.emulate_media(media="print")
    assert tab.page.get_by_text("P90", exact=True).is_visible()
    assert not tab.page.locator("#print").is_visible()
    assert tab.page.locator("#paper tr").count() < 150


def test_a_rule_is_chosen_by_its_name(visit, shipped):
    tab = visit(shipped)
    tab.enter("B13", "7")
    tab.shows("B13", "7. k = 2 subtraction")
    tab.enter("B13", "ILAC")
    tab.says("[data-cell=B13]", "ILAC")


def test_a_result_shows_its_formula_precedents_and_exact_value(visit, own):
    tab = visit(own)
    tab.cell("B5").click()
    tab.says("#inspector .exact", "8")
    tab.says("#inspector pre", "=Length*B7")
    for key in ("F6", "Tab", "Enter"):  # past the close button, to the link to Length
        tab.keys.press(key)
    tab.says("#address", "B1")


def test_markup_stays_text_in_cells_charts_and_explanations(visit, own):
    tab = visit(own)
    tab.enter("B4", MARKUP)
    tab.shows("B8", MARKUP)
    tab.says(".gtitle", MARKUP)
    tab.cell("B8").click()
    tab.says("#inspector .exact", MARKUP)
    assert tab.page.locator("main img, main a").count() == 0


def test_a_long_sheet_loads_as_it_scrolls_under_its_frozen_heading(visit, own):
    tab = visit(f"{own}?tab=1")
    assert tab.cell("A5001").count() == 0
    tab.keys.press("Control+End")
    tab.shows("A5001", "20004")
    assert tab.page.locator(".cell").count() < 200
    assert 0 < tab.cell("A1").bounding_box()["y"] < 200


def test_a_stop_is_overruled_by_a_button_and_then_stands_on_screen_and_on_paper(visit, bench):
    tab = visit(bench)
    tab.enter("B2", "n/a yet")
    assert "--" not in tab.page.locator(".tip.problem").inner_text()
    tab.page.get_by_role("button", name="Allow it").click()
    tab.shows("B2", "n/a yet")
    tab.page.reload()
    tab.says("#allowed", "Allowed by the user")
    assert "Allowed by the user: text-for-number" in tab.ready().printed()
    tab.enter("B3", "nor this")  # each is allowed for itself
    tab.says(".tip.problem", "not a number")
    tab.page.click("#reset")
    tab.page.wait_for_selector("#allowed", state="hidden")


def test_inputs_that_were_not_restored_at_once_are_not_lost(visit, own):
    first = visit(own)
    first.enter("B1", "5")
    first.shows("B5", "10.00")
    first.page.close()
    tab = visit(own)
    tab.enter("B1", "6")
    tab.shows("B5", "12.00")
    tab.page.reload()
    tab.page.get_by_role("button", name="Restore").click()
    tab.shows("B5", "10.00")
    later = visit(own)
    later.page.select_option("#scenario", "/1")
    later.shows("B5", "12.00")


def test_an_example_replaces_typed_inputs_only_if_the_user_agrees(visit, offer):
    tab = visit(offer("conformity"))
    tab.enter("B6", "Batch 7")
    tab.shows("B6", "Batch 7")
    tab.page.select_option("#scenario", "example")  # Playwright answers no
    assert tab.page.input_value("#scenario") == ""
    tab.page.on("dialog", lambda question: question.accept())
    tab.page.select_option("#scenario", "example")
    tab.says("[data-cell=A1]", "EXAMPLE")
    tab.page.reload()
    tab.page.select_option("#scenario", "/0")
    tab.shows("B6", "Batch 7")


def test_a_number_held_as_text_is_never_cut(visit, bench):
    tab = visit(bench)
    for name in ("E1", "E2"):
        cell, text = tab.cell(name).bounding_box(), tab.cell(name).locator("span").bounding_box()
        assert cell["x"] <= text["x"] < text["x"] + text["width"] <= cell["x"] + cell["width"]


def test_the_inspector_goes_to_the_cell_that_was_used_and_back_and_opens_a_lambda(visit, bench):
    tab = visit(bench)
    tab.cell("B6").click()
    tab.page.locator("#inspector summary", has_text="TWICE(x)").click()
    tab.says("#inspector details[open] pre", "2*x")
    tab.page.locator("#inspector .link", has_text="A2:B4").click()
    tab.says("#inspector h2", "B3")
    tab.page.click("#inspector .back")
    tab.says("#inspector h2", "B6")


def test_a_chart_has_no_slots_for_unused_rows(visit, bench):
    assert visit(bench).page.locator(".xtick text").all_text_contents() == ["one", "two", "three"]


def test_the_page_says_that_its_evidence_concludes_failed(visit, bench):
    tab = visit(bench)
    tab.download("#evidence")
    tab.says(".notice.failure", "concludes FAILED")


def test_the_calculator_comes_first_and_a_phone_shows_the_verdict_with_its_risk(visit, shipped):
    tab = visit(shipped, view="")
    tab.page.set_viewport_size({"width": 390, "height": 844})
    tab.fill("Measured value", "1500.2")  # on the limit, so half of the distribution lies beyond
    tab.says(".card [data-cell=B26]", "FAIL")
    tab.says(".card [data-cell=B73]", "50.0")
    for selector in (".card [data-cell=B26]", ".card [data-cell=B73]", "#menu", "#views", "[data-cell=B8] input"):
        box = tab.page.locator(selector).bounding_box()
        assert 0 <= box["x"] <= 390 - box["width"]
        assert 0 <= box["y"] <= 844 - box["height"]
    assert box["height"] >= 44
    tab.page.locator(".card button").first.click()
    tab.says("#address", "B26")


def test_the_calculator_is_filled_in_by_keyboard_and_shows_a_refusal_at_its_field(visit, own):
    tab = visit(own, view="calculator")
    tab.fill("Length", "-1")
    tab.says(".field .problem", "A length is positive.")
    for key in ("Control+a", "6", "Tab", "n", "c", "Tab", "3", "Tab"):  # "nc" is part of inch
        tab.keys.press(key)
    tab.says(".card", "12.00")
    tab.says("#status", "3 inputs changed")
    saved = json.loads(tab.download("#save").path().read_bytes())["inputs"]
    assert saved == {"Length": 6, "Gauge!B2": "inch", "Gauge!B3": 0.03}
    assert "12.00" in tab.printed()


def test_a_chart_is_printed_as_the_page_draws_it(visit, bench):
    tab = visit(bench)
    tab.printed()
    drawn = unquote(tab.page.locator("#paper img").get_attribute("src"))
    assert ('class="main-svg"' in drawn, ">three<" in drawn) == (True, True)


def test_check_and_the_import_dialog_work_by_keyboard_alone(visit, bench, tmp_path):
    (tmp_path / "more.csv").write_text("Piece,Weight\nten,10")
    tab = visit(bench)
    tab.keys.press("F6")
    tab.press("Check")
    tab.says(".outcome", "FAILED")
    tab.press("Weights!B7")
    tab.says("#address", "B7")
    tab.keys.press("Escape")
    tab.keys.press("F6")
    tab.press("Import CSV")
    tab.page.locator("#import-file:focus").set_input_files(tmp_path / "more.csv")
    tab.says("#import-columns", "Weight")
    tab.reach("Column Weight")
    tab.keys.type("M")
    tab.says("#import-rows legend", "3 rows")
    tab.press("Import")
    tab.shows("B7", "10")


def test_an_own_workbook_is_opened_checked_and_compared_and_its_faults_lead_to_their_cells(visit, own, weights, gauge):
    tab = visit(own, view="check")
    tab.page.set_input_files("#book-file", weights)
    tab.says(".outcome", "FAILED. Do not rely")
    tab.says("details.error", "Weights!B8")
    tab.page.set_input_files("#previous", gauge)
    tab.says(".outcome.revision", "DIFFERENT")
    assert " --" not in tab.page.locator(".check").text_content()
    tab.page.get_by_role("button", name="Weights!B7").first.press("Enter")
    tab.says("#address", "B7")
    mark = tab.page.locator(".overlay.differs").first
    assert mark.bounding_box() == tab.cell("B7").bounding_box()


def test_foreign_headings_are_matched_once_and_a_table_is_replaced_or_added_to(visit, bench):
    tab = visit(bench)
    tab.cell("A2").click()
    tab.page.evaluate(PASTE, "Id\tWeight\tOperator\nten\t10\tA")
    for heading, target in {"Id": "Piece", "Weight": "Mass", "Operator": "Skip it"}.items():
        chooser = tab.page.get_by_label(f"Column {heading}").element_handle()
        chooser.select_option(label=target)
        chooser.wait_for_element_state("hidden")  # the reply replaces it
    tab.choose("replace")
    tab.shows("B7", "10")
    tab.page.evaluate(PASTE, "Id\tWeight\tOperator\nfive\t5\tB")
    tab.choose("add")
    tab.shows("B7", "15")
    tab.shows("A3", "five")
    tab.keys.press("ArrowRight")
    tab.page.evaluate(PASTE, "1\n2")
    tab.choose("cells")
    tab.shows("B7", "3")


def test_a_row_and_a_block_are_selected_cleared_and_copied_and_a_name_is_gone_to(visit, own):
    tab = visit(own)
    tab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.keys.press("Control+g")
    tab.keys.type("readings\n")
    tab.says("#address", "D1")
    for key in ("Shift+ArrowUp", "Control+c"):
        tab.keys.press(key)
    while (copied := tab.page.evaluate("navigator.clipboard.readText()")).count("\t") < 2:
        tab.page.wait_for_timeout(50)
    assert copied.splitlines() == ["1\t10", "2\t20"]
    tab.page.click(".heading[data-row='2']")
    for key, total in {"Delete": "44", "Control+z": "66", "Control+y": "44"}.items():
        tab.keys.press(key)
        tab.shows("D4", total)
    tab.shows("B1", "4")
