"""What earlier releases stored opens whole. The files are as those releases wrote or read them: never edit one."""

import json
import math
import zipfile
from pathlib import Path

import pytest

SUPPLIED = ("--define", "macros.lambda", "--locale", "de-DE")


@pytest.fixture(autouse=True)
def _among_the_files(monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("0.1.0"))


def test_a_protocol_of_version_1(run):
    outcome = run("verify", "thermometer.xlsx", "--protocol", "protocol.toml", "--json", *SUPPLIED)
    protocol = json.loads(outcome.out)["protocol"]
    assert (outcome.code, protocol["document"]["revision"]) == (0, "2")
    assert [(case["id"], len(case["results"])) for case in protocol["cases"]] == [("T1", 3), ("T2", 4)]


@pytest.mark.parametrize(("model", "r"), [("model.toml", 0.5), ("model.csv", 0)])
def test_an_uncertainty_model_of_version_1(run, model, r):
    outcome = run("uncertainty", "thermometer.xlsx", model, "--trials", 1000, "--json", *SUPPLIED)
    gum = json.loads(outcome.out)["results"]["Corrected"]["gum"]
    reading, offset = 3 * 0.1, 0.3 / math.sqrt(3)
    assert gum["value"] == pytest.approx(3 * 20 + 0.2)
    assert gum["u"] == pytest.approx(math.sqrt(reading**2 + offset**2 + 2 * r * reading * offset))


def test_a_golden_of_version_2_brings_its_moment_region_and_functions(run):
    outcome = run("verify", "expiry.xlsx", "--golden", "version-2.golden", "--json")
    assert (outcome.code, json.loads(outcome.out)["counts"]["identical"]) == (0, 2)


def test_an_evidence_package_of_version_2(run, tmp_path):
    zipfile.ZipFile("package-2.zip").extractall(tmp_path)
    outcome = run("evidence", "--check", tmp_path)
    assert outcome.code == 0
    assert "2 cases: 2 passed. The uncertainty of 1 result is evaluated." in outcome.out
