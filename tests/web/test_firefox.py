"""The page in Mozilla's own build of Firefox, which Playwright cannot drive."""

import shutil

import pytest

ENTER, BACKSPACE = "\ue007", "\ue003"
PATIENCE = 120  # a loaded machine is slow, not wrong


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox") or shutil.which("firefox-esr") or pytest.skip("no Firefox on PATH")
    marionette = pytest.importorskip("marionette_driver.marionette")
    to_file = "print.printer_Mozilla_Save_to_PDF.print_to_file"
    preferences = {"print.always_print_silent": True, "print_printer": "Mozilla Save to PDF"}
    preferences |= {to_file: True, f"{to_file}name": str(tmp_path / "printed.pdf")}
    browser = marionette.Marionette(
        app="fxdesktop",
        bin=program,
        port=0,
        headless=True,
        prefs=preferences,
        gecko_log=str(tmp_path),
        workspace=str(tmp_path),
    )
    try:
        browser.start_session()
        browser.timeout.implicit = PATIENCE
        yield browser
    finally:
        browser.cleanup()


@pytest.mark.filterwarnings("ignore")  # those of Mozilla's libraries
@pytest.mark.parametrize("way", ["serve", "published"])
def test_an_edit_is_calculated_and_printed(firefox, request, way, gauge):
    def find(path):
        return firefox.find_element("xpath", path)

    offered = request.getfixturevalue(way)(gauge, "--allow", "unsupported-in-file")
    firefox.navigate(offered if way == "serve" else offered.as_uri())
    find("//input[@aria-label='Length']").send_keys(f"{BACKSPACE}6{ENTER}")
    find("//*[@class='card']/*[.='12.00']")
    find("//button[.='Sheet']").click()
    find("//*[contains(@class, 'cell') and @data-cell='B1']").click()
    find("//input[@class='editor']").send_keys(f"{BACKSPACE}7{ENTER}")
    find("//*[@data-cell='B5' and .='14.00']")
    firefox.execute_script(
        "addEventListener('beforeprint', () => document.body.dataset.printed = paper.textContent)", sandbox=None
    )
    find("//button[.='Print']").click()
    assert "14.00" in find("//body[@data-printed]").get_attribute("data-printed")
