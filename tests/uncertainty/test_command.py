"""The command: its model files, its refusals, its report and its evidence."""

import json
import math

import pytest
from lxml import html
from workbooks import Formula, write_workbook

from drg_excel.evidence import manifest

MODEL = """version = 1
[inputs]
Length = { distribution = "normal", u = 0.3, degrees_of_freedom = 18 }
Width = { distribution = "rectangular", half_width = "Sheet1!C1" }
"""
U = math.hypot(5 * 0.3, 10 * 0.2 / math.sqrt(3))


@pytest.fixture
def book(tmp_path):
    cells = {"A1": 10, "A2": 5, "A3": 1, "A4": "word", "C1": 0.2, "B1": Formula("=A1*A2", 50.0)}
    cells |= {"B2": Formula('=IF(B1>50,"<b>large</b>","small")', "small"), "B3": Formula("=SQRT(A1-9.9)+A2+0*A3", None)}
    places = {"Length": "A$1", "Width": "A$2", "Area": "B$1", "Size": "B$2"}
    return write_workbook(tmp_path / "plate.xlsx", cells, {name: f"Sheet1!${at}" for name, at in places.items()})


@pytest.fixture
def uncertainty(run, book):
    def with_model(text, *options, name="model.toml"):
        (book.parent / name).write_text(text, encoding="utf-8")
        return run("uncertainty", book, book.parent / name, *options)

    return with_model


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("model.toml", MODEL),
        (
            "model.csv",
            "Input,Distribution,u,Half width,Degrees of freedom\nLength,normal,0.3,,18\nWidth,rectangular,,C1,",
        ),
        (
            "model.csv",
            "Budget\n\nQuantity;U;k;u;Distribution;dof\nLength;0,6;2;0,3;;18\nWidth;0,2;1,7320508;;Uniform;∞",
        ),
    ],
)
def test_a_model_in_toml_or_as_a_table(uncertainty, name, text):
    outcome = uncertainty(text, "--json", "--trials", 50_000, name=name)
    assert (outcome.code, outcome.err) == (0, "")
    area, size = json.loads(outcome.out)["results"].values()
    assert area["gum"]["u"] == pytest.approx(U)
    assert area["gum"]["degrees_of_freedom"] == pytest.approx(18 * (U / 1.5) ** 4)
    assert [line["share"] for line in area["gum"]["budget"]] == pytest.approx([(1.5 / U) ** 2, 1 - (1.5 / U) ** 2])
    assert size["monte_carlo"]["shares"]["small"] == pytest.approx(0.5, abs=0.015)


def test_failed_trials_give_exit_code_3(uncertainty):
    outcome = uncertainty(MODEL, "--get", "B3", "--trials", 1000)
    assert outcome.code == 3
    assert "of 1,000 trials gave #NUM! in Sheet1!B3" in outcome.out


def pair(first, second, r):
    return f'[[correlation]]\ninputs = ["{first}", "{second}"]\nr = {r}\n'


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (MODEL.replace("0.3", "-0.3"), "Length: u cannot be negative"),
        (MODEL.replace("0.3", "nan"), "is no number"),
        (MODEL.replace("0.3", '"3 %"'), "relative"),
        (MODEL.replace("u = 0.3", "U = 0.3"), "its k is missing"),
        (MODEL.replace("u = 0.3", "u = 0.3, k = 2"), "k goes with U"),
        (MODEL.replace("u = 0.3", "u = 0.3, U = 0.3, k = 2"), "disagree"),
        (MODEL.replace("u = 0.3", "half_width = 0.3"), "normal takes no half_width"),
        (MODEL.replace("degrees_of", "degree_of"), "Is it degrees_of_freedom?"),
        (MODEL.replace("normal", "lognormal"), "no distribution that is known"),
        (MODEL.replace("C1", "A4"), "Sheet1!A4 is word"),
        (MODEL.replace("C1", "C9"), "Sheet1!C9 is empty"),
        (MODEL.replace("Width", "Witdh"), "Did you mean Width?"),
        (MODEL + "A1 = { u = 1 }", "Length and A1 are the same cell"),
        (MODEL + "C1 = { u = 1 }", "no result reads C1"),
        (MODEL + 'A3 = { readings = "A1:A4" }', 'Sheet1!A4 holds "word"'),
        (MODEL + 'A3 = { readings = "C:Z" }', "C:Z cannot be read"),
        (MODEL.replace("0.3", '"1,500"'), "ambiguous"),
        (MODEL.replace("u = 0.3", "U = 1e100, k = 1e-300"), "k is too small"),
        (MODEL + pair("Length", "Width", 1.2), "r must lie from -1 to 1"),
        (MODEL + pair("Length", "A3", 0.2), "A3 is not among the inputs"),
        (MODEL + "A3 = { u = 1 }\n" + pair("A1", "A2", 0.9) + pair("A2", "A3", 0.9), "impossible together"),
        ("version = 2", "Install a newer"),
        ("", "no input is given"),
    ],
)
def test_a_bad_model_gets_one_message(uncertainty, text, complaint):
    outcome = uncertainty(text, "--get", "Area", "B3")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "model.toml" in outcome.err
    assert complaint in outcome.err


def test_a_column_of_percentages_is_not_taken_as_absolute(uncertainty):
    outcome = uncertainty("Input,Standard uncertainty (%)\nLength,3", name="model.csv")
    assert (outcome.code, "may be meant as relative" in outcome.err) == (2, True)


def test_the_report_has_its_charts_and_keeps_text_as_text(uncertainty, tmp_path):
    assert uncertainty(MODEL, "--trials", 10_000, "--out", tmp_path / "u.html").code == 0
    page = html.parse(tmp_path / "u.html").getroot()
    assert (len(page.find_class("bin")), len(page.find_class("share"))) == (80, 4)
    assert page.find_class("gum")
    assert "<b>large</b>" in page.text_content()


def test_evidence_holds_the_evaluation_and_a_resealed_forgery_is_caught(run, book, tmp_path, monkeypatch):
    (tmp_path / "model.toml").write_text(MODEL)
    run("evidence", book, "--uncertainty", tmp_path / "model.toml", "--out", folder := tmp_path / "evidence")
    assert "Uncertainty of the results" in (folder / "report.html").read_text(encoding="utf-8")
    assert run("evidence", "--check", folder).code == 0
    here = manifest.environment()
    monkeypatch.setattr(manifest, "environment", lambda: here | {"platform": "another"})
    assert run("evidence", "--check", folder).code == 0
    forged = json.loads((folder / "uncertainty.json").read_bytes())
    forged["results"]["Area"]["monte_carlo"]["u"] /= 2
    (folder / "uncertainty.json").write_text(json.dumps(forged))
    entries = json.loads((folder / "manifest.json").read_bytes())
    report = (folder / "report.html").read_bytes().replace(entries["digest"].encode(), manifest.UNSEALED.encode())
    manifest.seal(folder, entries, report)
    outcome = run("evidence", "--check", folder)
    assert outcome.code == 1
    assert outcome.out.splitlines()[1:] == ["  uncertainty.json: its figures are not those of a new evaluation"]
