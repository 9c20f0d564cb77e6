import json
from pathlib import Path

import pytest

import drg_excel
from drg_excel import shipped
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.testing import assert_verified
from drg_excel.verify.golden.reading import read_golden
from drg_excel.verify.golden.waivers import read_waivers
from drg_excel.xlsx import read_workbook
from tools.build_goldens import build

ROOT = Path(__file__).parents[1]
RELEASED = ROOT / "tests/reference_workbook/conformity/released"


def test_verify_alone_passes_every_shipped_workbook_and_scenario(run):
    outcome = run("verify", "--json")
    checked = {
        report["book"]: [(entry["scenario"], entry["status"]) for entry in report["scenarios"]]
        for report in map(json.loads, outcome.out.splitlines())
    }
    assert "decision-rules" in checked
    assert checked == {
        name: [(scenario, "passed") for scenario in ("default", *shipped.scenarios(name))] for name in shipped.names()
    }
    assert outcome.code == 0


@pytest.mark.parametrize("name", shipped.names())
def test_the_goldens_hold_todays_scenarios_and_waivers(name):
    model, waivers = Model(read_workbook(shipped.workbook(name))), ROOT / f"reference_workbook/waivers/{name}.toml"
    for scenario, path in shipped.scenarios(name).items():
        golden = read_golden(shipped.golden(name, scenario))
        assert golden.inputs == Binder(model).plain(read_scenario(path).inputs), "run tools/build_goldens.py"
        assert golden.waivers == (read_waivers(waivers) if waivers.exists() else [])
        assert golden.origin.source == "oracle"


def test_rebuilding_gives_the_same_bytes_each_time_and_they_pass(tmp_path):
    first, second = ([path.read_bytes() for path in build("conformity", tmp_path)] for _ in range(2))
    assert first == second
    assert_verified("conformity", tmp_path)


def test_the_goldens_stay_under_5_mb():
    assert sum(path.stat().st_size for path in (ROOT / "golden").glob("*/*")) < 5_000_000


def test_a_file_wins_over_a_shipped_name_and_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("conformity").touch()
    Path("decision-rules").mkdir()
    assert shipped.workbook_path("conformity") == Path("conformity")
    assert shipped.workbook_path("decision-rules") == ROOT / "reference_workbook/built/decision-rules.xlsx"


def test_a_golden_of_an_earlier_release_is_known_and_todays_is_not():
    def digests(path):
        fingerprint = read_golden(path).fingerprint
        return [one.digest for one in (*fingerprint.formulas.values(), *fingerprint.names.values())]

    earlier = digests(RELEASED / "default.golden.gz")
    assert shipped.is_golden_of_earlier_release("conformity", earlier)
    assert not shipped.is_golden_of_earlier_release("conformity", earlier[1:])
    assert not shipped.is_golden_of_earlier_release("channel", earlier)
    assert not shipped.is_golden_of_earlier_release("conformity", digests(shipped.golden("conformity")))


def test_only_a_scenario_that_an_earlier_release_saved_needs_the_example_beneath_it(tmp_path):
    book, saved = drg_excel.load("conformity"), RELEASED / "saved-by-the-page.json"
    result = book.calculate(saved)
    assert (result["Measured_value"], result["Is_example"]) == (465, True)
    assert result["Evaluation"] == "DOES NOT CONFORM"
    (today := tmp_path / "today.json").write_bytes(book.page.scenario({"Measured_value": 465}))
    assert book.calculate(today)["Input_check"] != "OK"


def test_verify_says_that_a_shipped_workbook_has_been_revised_since_a_golden():
    golden, words = RELEASED / "default.golden.gz", "has been revised since"
    revised = drg_excel.load("conformity").verify(golden)
    assert (revised.exit_code, words in revised.conclusion.text) == (1, True)
    assert words not in drg_excel.load(shipped.workbook("conformity")).verify(golden).conclusion.text
