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


def test_a_package_is_confirmed_by_its_own_rules_with_a_note(run, tmp_path):
    """It passed on a raised limit, a random draw, a typed-over verdict and a quoted "0" for 0.4."""
    zipfile.ZipFile("lenient-package.zip").extractall(tmp_path)
    outcome = run("evidence", "--check", tmp_path)
    assert outcome.out.startswith("CONFIRMED: the package concludes PASSED")
    assert "would conclude FAILED" in outcome.err


def test_the_first_release_did_not_record_what_a_data_table_reads(run, tmp_path):
    assert run("verify", "data-table.xlsx", "--golden", "data-table.golden").code == 0
    zipfile.ZipFile("data-table-package.zip").extractall(tmp_path)
    assert run("evidence", "--check", tmp_path).code == 0


def test_a_golden_and_a_package_of_version_3(run, tmp_path):
    outcome = run("verify", "../0.2.0/linked.xlsx", "--golden", "../0.2.0/version-3.golden", "--json")
    assert (outcome.code, json.loads(outcome.out)["counts"]["identical"]) == (0, 3)
    zipfile.ZipFile("../0.2.0/package-3.zip").extractall(tmp_path)
    first = run("evidence", "--check", tmp_path).out.splitlines()[0]
    assert first.startswith("CONFIRMED: the package concludes PASSED")
    assert first.endswith("Allowed by the user: constants-changed.")


def test_a_register_of_version_1(run):
    outcome = run("verify", "../0.2.0/register.toml", "--json")
    first, second, copy = map(json.loads, outcome.out.splitlines())
    assert (outcome.code, first["protocol"]["status"], second["scenario"]) == (0, "passed", "data-table")
    assert copy["template"]["changes"] == []
