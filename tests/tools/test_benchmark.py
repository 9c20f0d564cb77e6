"""What the benchmark chooses and reports. Nothing here depends on how long anything takes."""

from pathlib import Path

import pytest
from workbooks import write_workbook

from drg_excel.addresses import Cell
from drg_excel.engine.model import Model
from drg_excel.xlsx import read_workbook
from tools.benchmarking import engines
from tools.benchmarking.choosing import Choice, choose, sample_formulas
from tools.benchmarking.survey import Survey

# A1 is read most, but A2 moves more.
CELLS = {"A1": 2, "A2": 3, "B1": "=A1", "B2": "=A1+1", "C1": "=A2*2", "C2": "=C1*2", "C3": "=C2+5"}


def test_the_input_that_moves_most_is_chosen(tmp_path):
    contents = read_workbook(write_workbook(tmp_path / "a.xlsx", CELLS))
    assert choose(Model(contents), sample_formulas(contents)) == Choice(
        Cell(0, 2, 1), 3, [Cell(0, 2, 3), Cell(0, 3, 3)]
    )


def test_a_survey_gives_the_mean_and_the_worst_and_names_what_went_wrong(tmp_path, monkeypatch, capsys):
    def run(engine, contents, job, timeout):
        name, is_ours = contents.path.stem, engine == "drg-excel"
        if name == "refused" and not is_ours:
            raise engines.Failure(f"{engine} failed: no")
        seconds = 1 if is_ours else {"slow": 0.5, "quick": 8}[name]
        return {"works": {"whole": {"seconds": seconds, "answers": [[2.0 if is_ours or name == "slow" else 3.0]]}}}

    monkeypatch.setattr(engines, "run", run)
    paths = {name: write_workbook(tmp_path / f"{name}.xlsx", {"A1": "=1+1"}) for name in ("slow", "quick", "refused")}
    Survey(1, 10, 60).report(paths | {"absent": Path("absent.xlsx")})
    report = capsys.readouterr().out
    assert "| Whole calculation | 2 | **2.00** | 0.50, slow |" in report
    assert "- refused: Formualizer failed: no\n- absent: drg-excel failed" in report
    assert "disagree:\n- quick, whole calculation: in 1 of" in report
    assert report.endswith("Sheet1!A1: drg-excel 2.0, IronCalc 3.0\n")


@pytest.mark.parametrize(("answer", "counted"), [(2.0, "**0.50** (Formualizer)"), (3.0, "**4.0** (IronCalc)")])
def test_the_faster_peer_counts_only_if_its_answers_are_right(tmp_path, monkeypatch, capsys, answer, counted):
    def run(engine, contents, job, timeout):
        seconds = {"drg-excel": 1, "IronCalc": 4, "Formualizer": 0.5}[engine]
        return {"works": {"change": {"seconds": seconds, "answers": [[answer if engine == "Formualizer" else 2.0]]}}}

    monkeypatch.setattr(engines, "run", run)
    Survey(1, 10, 60).report({"a": write_workbook(tmp_path / "a.xlsx", {"A1": "=1+1"})})
    assert counted in capsys.readouterr().out


def test_the_worker_does_a_surveys_job(tmp_path):
    contents = read_workbook(write_workbook(tmp_path / "a.xlsx", CELLS))
    changed, read = engines.place(contents, Cell(0, 2, 1)), [engines.place(contents, Cell(0, 3, 3))]
    job = {"work": "survey", "input": changed, "sample": read, "outputs": read, "values": [1.0], "scenarios": [2.0]}
    works = engines.run("drg-excel", contents, job, 120)["works"]
    assert [works[work]["answers"] for work in ("whole", "change", "scenarios")] == [[[17]], [[9]], [[13]]]
