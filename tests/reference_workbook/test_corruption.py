"""The gate can fail: a 1 % fault in any tab or any LAMBDA of a shipped workbook shows in the values."""

import re
import zipfile
from dataclasses import replace
from functools import cache

import pytest
from internals import verifier_for

from drg_excel import shipped
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.inputs.binding.binder import Binder
from drg_excel.results.status import Status, Verdict
from drg_excel.verify.golden.reading import read_golden
from drg_excel.xlsx import read_workbook

LAMBDA = re.compile(r"_xlfn\.LAMBDA\(((?:_xl(?:pm|op)\.\w+,)*)(.*)\)", re.DOTALL)


@cache
def contents_of(name):
    return read_workbook(shipped.workbook(name))


@cache
def golden_of(name, scenario):
    """Without its fingerprint, so that only values can fail the gate."""
    return replace(read_golden(shipped.golden(name, scenario)), fingerprint=None)


def scenarios_of(name):
    """The example comes first, since a workbook that ships empty calculates little by default."""
    scenarios = [shipped.DEFAULT_SCENARIO, *shipped.scenarios(name)]
    return sorted(scenarios, key=lambda scenario: scenario != shipped.EXAMPLE_SCENARIO)


def compare(verifier, name, scenario):
    return verifier.compare(golden_of(name, scenario))


def one_percent_more(formula):
    """Anything but a number is left as it is: an error value would be too easy to notice."""
    return f"_xlfn.LET(_xlpm.sound,{formula},IF(ISNUMBER(_xlpm.sound),1.01*_xlpm.sound,_xlpm.sound))"


def with_faulty_lambda(contents, sound):
    """The workbook with the LAMBDA's result 1 % too large; then, for those that give words, each argument in turn."""
    # A recursive LAMBDA calls a sound copy of itself, so that the fault does not compound.
    twin = sound._replace(name="Sound_copy", text=re.sub(rf"(?<![\w.]){sound.name}\(", "Sound_copy(", sound.text))
    parameters, body = LAMBDA.fullmatch(twin.text).groups()
    arguments = re.findall(r"_xlpm\.\w+", parameters)
    others = [name for name in contents.names if name is not sound]
    for fault in (one_percent_more(body), *(f"_xlfn.LET({one},{one_percent_more(one)},{body})" for one in arguments)):
        yield replace(contents, names=[*others, twin, sound._replace(text=f"_xlfn.LAMBDA({parameters}{fault})")])


@pytest.mark.parametrize("name", shipped.names())
def test_the_sound_workbook_passes_the_same_gate(name):
    verifier = verifier_for(Model(contents_of(name)))
    for scenario in scenarios_of(name):
        assert compare(verifier, name, scenario).status is Status.PASSED, scenario


@pytest.mark.parametrize(
    ("name", "tab"),
    [
        pytest.param(name, tab, id=f"{name}: {sheet.name}")
        for name in shipped.names()
        for tab, sheet in enumerate(contents_of(name).sheets)
        if sheet.formulas
    ],
)
def test_a_fault_in_one_formula_of_a_tab_fails_the_gate(name, tab):
    contents = contents_of(name)
    sheets, runs = list(contents.sheets), contents.sheets[tab].formulas
    scenario = scenarios_of(name)[0]
    baseline = Baseline(Model(contents), DOUBLES)
    value = baseline.calculate(Binder(baseline.model).bind_recorded(golden_of(name, scenario).inputs).cells).store.peek
    saved = {run: value(run.area.first) for run in runs}
    sound = next((run for run in runs if isinstance(saved[run], float) and saved[run]), runs[0])
    fault = one_percent_more(sound.text) if isinstance(saved[sound], float) else f'({sound.text})&"."'
    sheets[tab] = replace(sheets[tab], formulas=[run._replace(text=fault) if run is sound else run for run in runs])
    comparison = compare(verifier_for(Model(replace(contents, sheets=sheets))), name, scenario)
    assert comparison.status is Status.DIFFERENT
    assert sound.area.first in (record.cell for record in comparison.records(Verdict.DIFFERS, sheet=sheets[tab].name))


@pytest.mark.parametrize(
    ("name", "sound"),
    [
        pytest.param(name, defined, id=f"{name}: {defined.name}")
        for name in shipped.names()
        for defined in contents_of(name).names
        if LAMBDA.fullmatch(defined.text)
    ],
)
def test_a_fault_in_a_lambda_fails_the_gate(name, sound):
    verifiers = [
        cache(lambda one=one: verifier_for(Model(one))) for one in with_faulty_lambda(contents_of(name), sound)
    ]
    scenarios = scenarios_of(name)
    comparisons = (compare(verifier(), name, scenario) for scenario in scenarios for verifier in verifiers)
    caught = next((comparison for comparison in comparisons if comparison.counts[Verdict.DIFFERS]), None)
    assert caught, "no scenario notices the fault"
    assert not caught.counts[Verdict.UNCHECKED]


def test_the_command_fails_on_a_corrupted_file_and_shows_the_values(run, tmp_path):
    faulty = tmp_path / "faulty.xlsx"
    with zipfile.ZipFile(shipped.workbook("decision-rules")) as source, zipfile.ZipFile(faulty, "w") as target:
        for part in source.namelist():
            target.writestr(part, source.read(part).replace(b",2*Std_uncertainty,", b",2.02*Std_uncertainty,"))
    outcome = run("verify", faulty, "--golden", shipped.golden("decision-rules"))
    assert outcome.code == Status.DIFFERENT
    assert "B23" in outcome.out
    assert "0.0808" in outcome.out
