import gzip
import json
import re
import zipfile

import pytest
from internals import verifier_of
from workbooks import APPLICATION, Formula, dynamic, write_workbook

from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.inputs.binding.binder import Binder
from drg_excel.xlsx.writing.writer import write_results

CELLS = {"A1": 2.0, "A2": 10.0, **{f"B{row}": Formula(f"=Gain*C{row}+$A$2", 10.0) for row in range(1, 6)}}
NAMES = {"Gain": "Sheet1!$A$1", "TWICE": "_xlfn.LAMBDA(_xlpm.x,2*_xlpm.x)"}
LOSSY = {"A1": 1e-10, "B1": "=(EXP(A1)-1)/A1"}


class Bench:
    """One workbook, which a test may change, and one golden."""

    def __init__(self, run, folder):
        self.run, self.book, self.golden = run, folder / "book.xlsx", folder / "book.golden"

    def record(self, cells, *options, names=NAMES, source="oracle"):
        write_workbook(self.book, cells, names)
        return self.run("golden", self.book, "--source", source, "--out", self.golden, *options)

    def verify(self, cells=None, names=NAMES):
        if cells:
            write_workbook(self.book, cells, names)
        return json.loads(self.run("verify", self.book, "--golden", self.golden, "--json").out)

    def waivers(self, area, bound):
        path = self.book.with_name("waivers.toml")
        path.write_text(f'[[waiver]]\narea = "{area}"\nbound = {bound}\nreason = "It cancels."')
        return "--waivers", path


@pytest.fixture
def bench(run, tmp_path):
    return Bench(run, tmp_path)


def changes(report):
    return [tuple(change.values()) for change in report["changes"]]


@pytest.mark.parametrize(
    ("source", "producer"), [("saved", "Microsoft Excel 16.0300 (build 28000)"), ("oracle", "drg")]
)
def test_a_workbook_passes_against_its_golden_which_states_its_origin(bench, source, producer):
    assert bench.record(CELLS, source=source).code == 0
    report = bench.verify()
    assert (report["exit_code"], report["counts"]["identical"], report["reference"]["source"]) == (0, 5, source)
    assert report["reference"]["producer"].startswith(producer)


def test_a_name_ending_in_gz_is_compressed(bench):
    bench.golden = bench.golden.with_suffix(".golden.gz")
    bench.record(CELLS, "--set", "Gain=0.1")
    assert b'input "Gain" 0.1\n' in gzip.decompress(bench.golden.read_bytes())
    assert bench.verify()["exit_code"] == 0


def test_a_formula_that_loses_digits_fails_against_its_oracle_golden(bench, run):
    bench.record(LOSSY)
    outcome = run("verify", bench.book, "--golden", bench.golden)
    assert outcome.code == 1
    assert re.search(r"(?s)Sheet1!B1.*reference  1\.00000000005\n.*the formula loses digits: about 9", outcome.out)


def test_no_digits_are_blamed_where_the_oracle_no_longer_gives_the_goldens_value(bench):
    bench.record({"A1": "=DATE(2020,1,1)"})
    bench.golden.write_text(bench.golden.read_text("utf-8").replace("golden 3", "golden 2"), "utf-8")  # no settings
    write_workbook(bench.book, {"A1": "=DATE(2020,1,1)"}, NAMES, properties='date1904="1"')
    (cause,) = bench.verify()["causes"]
    assert cause["reason"].startswith("the oracle no longer gives the golden's value")


def test_a_changed_formula_is_named_once_and_fails_even_if_no_value_moves(bench):
    bench.record(CELLS)
    report = bench.verify(CELLS | {f"B{row}": f"=Gain*D{row}+$A$2" for row in (3, 4)})
    assert changes(report) == [("formula", "Sheet1!B3:B4", "=Gain*C3+$A$2", "=Gain*D3+$A$2")]
    assert (report["exit_code"], report["counts"]["differs"]) == (1, 0)


def test_changed_names_are_named(bench):
    bench.record(CELLS)
    report = bench.verify(CELLS, {"Gain": "Sheet1!$A$2", "New": "1", "_xlnm.Print_Area": "Sheet1!$A$1"})
    assert [change[:2] for change in changes(report)] == [("name", "Gain"), ("name", "TWICE"), ("name", "New")]


def test_spelling_is_no_change(bench):
    bench.record(CELLS)
    report = bench.verify(CELLS | {"B2": "= gain * c2 + $a$2"}, {"GAIN": "'Sheet1'!$A$1", "TWICE": NAMES["TWICE"]})
    assert (report["exit_code"], report["changes"]) == (0, [])


def test_a_changed_constant_is_named_and_no_digits_are_blamed(bench):
    bench.record(CELLS)
    report = bench.verify(CELLS | {"A2": 11.0})
    assert (report["counts"]["differs"], changes(report)) == (5, [("constant", "Sheet1!A2", "10", "11")])
    assert report["causes"][0]["reason"] == ""


def test_a_changed_constant_is_named_when_only_indirect_reaches_it(bench):
    bench.record({"A1": '=INDIRECT("B1")', "B1": 1.0})
    assert changes(bench.verify({"A1": '=INDIRECT("B1")', "B1": 2.0})) == [("constant", "Sheet1!B1", "1", "2")]


def test_an_oracle_golden_takes_no_other_inputs(bench, run):
    bench.record(CELLS)
    assert run("verify", bench.book, "--golden", bench.golden, "--set", "Gain=3").code == 2


def test_cells_missing_on_either_side_are_reported(bench):
    bench.record(CELLS | {"Old!A1": "=1"})
    report = bench.verify(CELLS | {"B5": 10.0, "E1": "=1"})
    assert [cause["cell"] for cause in report["causes"]] == ["Sheet1!B5", "Old!A1"]
    assert [group["examples"] for group in report["reasons"]["unchecked"]] == [["Sheet1!E1"]]


def test_a_spill_that_outgrows_the_golden_differs(bench):
    cells = {"A1": 2.0, "B1": dynamic("=_xlfn.SEQUENCE(A1)")}
    bench.record(cells)
    assert [cause["cell"] for cause in bench.verify(cells | {"A1": 3.0})["causes"]] == ["Sheet1!B3"]


def test_an_input_may_replace_a_formula(bench):
    bench.record(CELLS, "--set", "Sheet1!B2=7")
    report = bench.verify()
    assert (report["exit_code"], report["counts"]["identical"]) == (0, 4)


@pytest.mark.parametrize(("formula", "code"), [("=RAND()", 0), ("=NOSUCH()", 3)])
def test_the_goldens_value_stands_in_where_a_later_save_has_another(bench, formula, code):
    bench.record({"A1": Formula(formula, 0.25), "B1": Formula("=A1*2", 0.5)}, source="saved")
    report = bench.verify({"A1": Formula(formula, 0.75), "B1": Formula("=A1*2", 1.5)})
    assert (report["exit_code"], report["counts"]["identical"]) == (code, 1)


def test_what_has_no_exact_value_is_left_out_and_named(bench):
    outcome = bench.record(CELLS | {"E1": Formula("=NOSUCH()", 1.0), "E2": Formula("=E1", 1.0)})
    assert (outcome.code, "no value for 2 cells, from Sheet1!E1" in outcome.err) == (3, True)
    assert bench.verify()["counts"]["unchecked"] == 2


@pytest.mark.parametrize(
    ("area", "bound", "verdict"), [("B1", 1e-7, "waived"), ("B1", 1e-8, "differs"), ("B2", 1, "differs")]
)
def test_a_waiver_covers_its_cells_up_to_its_bound(bench, area, bound, verdict):
    bench.record(LOSSY, *bench.waivers(f"Sheet1!{area}", bound))
    report = bench.verify()
    assert (report["counts"][verdict], report["exit_code"]) == (1, int(verdict == "differs"))


def test_a_golden_is_replaced_only_on_request_and_keeps_its_waivers_openly(bench):
    bench.record(LOSSY, *bench.waivers("Sheet1!B1", 1e-7))
    before = bench.golden.read_bytes()
    assert (bench.record(CELLS).code, bench.golden.read_bytes()) == (2, before)
    assert "Kept the waiver for Sheet1!B1, within 1e-07: It cancels." in bench.record(LOSSY, "--force").out
    assert bench.golden.read_bytes() == before


def test_the_workbook_is_never_the_target(bench):
    bench.golden = bench.book
    assert bench.record(CELLS, "--force").code == 2
    assert zipfile.is_zipfile(bench.book)


@pytest.fixture
def scenario_files(bench):
    """What `calc --set Gain=5 --out` writes, and that file with the marks that a save in Excel would leave."""
    verifier = verifier_of(write_workbook(bench.book, CELLS | {"C1": 1.0}, NAMES))
    inputs = Binder(verifier.model).bind({"Gain": 5}).cells
    calculation = verifier.calculate(inputs, DOUBLES)
    ours, resaved = bench.book.with_name("ours.xlsx"), bench.book.with_name("resaved.xlsx")
    ours.write_bytes(write_results(verifier.model.contents, inputs, calculation.store.peek, {}))
    with zipfile.ZipFile(ours) as source, zipfile.ZipFile(resaved, "w") as target:
        for part in source.namelist():
            data = APPLICATION if part == "docProps/app.xml" else source.read(part).replace(b' fullCalcOnLoad="1"', b"")
            target.writestr(part, data)
    return ours, resaved


@pytest.mark.parametrize("options", [(), ("--set", "Gain=5")])
def test_a_scenario_saved_by_excel_serves_against_the_original(bench, run, scenario_files, options):
    assert run("golden", scenario_files[1], "--source", "saved", "--out", bench.golden, *options).code == 0
    report = bench.verify()
    assert (report["exit_code"], report["inputs"], report["changes"]) == (0, {"Gain": 5.0}, [])
    assert "B1 15\n" in bench.golden.read_text("utf-8")


def test_saved_results_must_be_independent_and_of_the_stated_scenario(bench, run, scenario_files):
    ours, resaved = scenario_files
    assert "no independent reference" in run("golden", ours, "--source", "saved", "--out", bench.golden).err
    outcome = run("golden", resaved, "--source", "saved", "--out", bench.golden, "--set", "Gain=6")
    assert (outcome.code, "Sheet1!A1 holds 5, not 6" in outcome.err, bench.golden.exists()) == (2, True, False)


def test_a_folder_of_goldens_is_one_report_with_a_row_for_each(bench, run, tmp_path):
    bench.record(CELLS | {"C1": 1.0})
    run("golden", bench.book, "--source", "oracle", "--set", "Gain=3", "--out", tmp_path / "three.golden.gz")
    write_workbook(bench.book, CELLS | {"C1": 1.0, "A1": 4.0}, NAMES)
    report = json.loads(run("verify", bench.book, "--golden", tmp_path, "--json", "--allow", "constants-changed").out)
    assert [(entry["scenario"], entry["exit_code"]) for entry in report["scenarios"]] == [("book", 1), ("three", 0)]
    assert (report["exit_code"], report["counts"]["identical"]) == (1, 9)
    assert "Scenario book: FAILED" in run("verify", bench.book, "--golden", tmp_path).out


def test_no_other_workbook_is_the_target_either(bench):
    bench.golden = write_workbook(bench.book.with_name("other.xlsx"), CELLS)
    assert bench.record(CELLS, "--force").code == 2
    assert zipfile.is_zipfile(bench.golden)
