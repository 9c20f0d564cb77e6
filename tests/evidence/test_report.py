"""The report as an assessor reads it, and the draft that shares its main results."""

import json
import re
import tomllib

import pytest
from workbooks import Formula, write_workbook

import drg_excel
from drg_excel.addresses import Cell
from drg_excel.batch.calculator import open_calculator
from drg_excel.inputs.binding.labels import label_of
from drg_excel.options import Options

GAUGE = {
    "A1": "Reading",
    "B1": 1.0,
    "C1": "mm",
    "A2": "Error",
    "B2": Formula("=B1-1.25", -0.25),
    "C2": Formula("=C1", "mm"),
    "A3": "Decision",
    "B3": Formula('=IF(ABS(B2)<1,"CONFORMS","REJECTED")', "CONFORMS"),
}


def first_page(folder):
    page = (folder / "report.html").read_text(encoding="utf-8").partition("<body>")[2].partition("</article>")[0]
    return " ".join(re.sub("<[^>]*>", " ", page).split())


def test_the_main_results_are_those_of_the_users_scenario_in_its_units(run, tmp_path):
    (job := tmp_path / "job.json").write_text(json.dumps({"B1": 4, "C1": "µm"}), encoding="utf-8")
    run("evidence", write_workbook(tmp_path / "b.xlsx", GAUGE), "--inputs", job, "--out", tmp_path / "package")
    page = first_page(tmp_path / "package")
    assert "Decision Sheet1!B3 REJECTED Error (µm) Sheet1!B2 2.75" in page
    assert "CONFORMS" not in (tmp_path / "package/report.html").read_text(encoding="utf-8")


def test_the_first_page_is_the_one_to_sign_and_no_section_is_empty(run, tmp_path):
    made = drg_excel.load(write_workbook(tmp_path / "b.xlsx", GAUGE)).evidence(tmp_path / "package")
    page, report = first_page(tmp_path / "package"), made.report.read_text(encoding="utf-8")
    for words in (made.digest, "☐ Not fit", "Reason for the change", "Next review due"):
        assert words in page
    titles = re.findall("<h2>(.*)</h2>", report)
    assert titles == [
        "Main results",
        "Comparison with the reference",
        "How much was tried",
        "Findings about the workbook",
    ]
    assert "do not reach (section&nbsp;3)" in page
    assert "to review (section&nbsp;4)" in page


def test_the_appendix_is_sealed(run, package):
    with (package / "appendix.html").open("ab") as stream:
        stream.write(b" ")
    outcome = run("evidence", "--check", package)
    assert (outcome.code, "appendix.html: changed" in outcome.out) == (1, True)


@pytest.mark.parametrize(
    ("cells", "label"),
    [
        ({"A2": "Expanded uncertainty", "I2": "mg"}, "Expanded uncertainty (mg)"),
        ({"E2": "Expanded uncertainty", "F2": "U", "G2": "="}, "Expanded uncertainty U"),
        ({"G2": "Mean", "I2": "s", "J2": 0.2}, "Mean"),
        ({"E2": "Mass", "F2": 5.0, "G2": "kg"}, ""),
        ({"E2": "Mass", "F2": 5.0, "G2": "Volume:"}, "Volume"),
        ({"G1": "u", "H1": "Share", "F2": "Drift", "G2": 5.0}, "Drift: Share"),
        ({"A2": 7.0, "C2": "Another table"}, ""),
        ({"G2": Formula('="PASS"', "PASS")}, ""),
        ({"H1": "A title"}, ""),
    ],
)
def test_a_label_is_given_only_where_it_is_sure(tmp_path, cells, label):
    book = write_workbook(tmp_path / "b.xlsx", cells | {"H2": Formula("=1+1", 2.0)})
    assert label_of(open_calculator(book, Options()).model, Cell(0, 2, 8).area) == label


def test_a_draft_leads_with_the_final_results_and_lists_what_it_left_out(tmp_path):
    cells = {"A1": 1.0}
    for row in range(2, 42):
        cells |= {f"A{row}": f"Term {row}", f"B{row}": f"=SQRT({row})*$A$1"}
    cells |= {"A43": "u", "B43": "=SQRT(SUMSQ(B2:B41))", "A44": "U", "B44": "=2*B43", "B45": '="U = "&B44'}
    text = drg_excel.load(write_workbook(tmp_path / "b.xlsx", cells)).draft_protocol()
    assert list(tomllib.loads(text)["case"][0]["expect"])[:3] == ["Sheet1!B45", "Sheet1!B44", "Sheet1!B43"]
    assert "# Left out: 13 results." in text
    assert '# "Sheet1!B41" = "?"  # Term 41' in text
