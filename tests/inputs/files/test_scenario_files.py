import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from drg_excel import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.range_files import read_range
from drg_excel.inputs.files.scenario_files import read_scenario, scenario_bytes
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.typed import Typed

SAMPLES = Path(__file__).parent / "samples"


def inputs_of(model, text, name="inputs.csv", *, knowing=True):
    return Binder(model).plain(read_scenario(TextFile(text.encode(), name), model=model if knowing else None).inputs)


@pytest.mark.parametrize("sample", ["version-1.json", "version-1.toml"])
def test_version_1_always_opens(model, sample):
    scenario = read_scenario(SAMPLES / sample)
    assert scenario.description == "Frozen: every release must read this."
    assert Binder(model).plain(scenario.inputs) == {
        "Reading": 12.5,
        "Sigma": 0.025,
        "Limit": None,
        "Sample_id": "007",
        "Strict": False,
        "Repeats": [[4], [8]],
        "Grid": [[1, None], [3, None]],
    }


@pytest.mark.parametrize("knowing", [True, False])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"Reading": 1.5, "Rule": "simple"}'),
        ("a.txt", '{"inputs": {"Reading": 1.5, "Rule": "simple"}}'),
        ("a.txt", 'Reading = 1.5\rRule = "simple"'),
        ("a.csv", "Reading,1.5\nRule,simple"),
        ("a.csv", "My inputs;\n\nName;Value;Unit\nReading;1,5;mm\nRule;SIMPLE;"),
        ("a.csv", "Reading,Rule\n1.5,simple"),
        ("a.txt", "Inputs of May\nReading\tRule\n150%\tsimple\n"),
    ],
)
def test_every_form_gives_the_same_inputs(model, name, text, knowing):
    assert inputs_of(model, text, name, knowing=knowing) == {"Reading": 1.5, "Rule": "simple"}


def test_the_workbook_tells_a_header_from_a_pair(model):
    for text in ("Rule,Sample_id\nsimple,abc", "Rule,simple\nSample_id,abc"):
        assert inputs_of(model, text) == {"Rule": "simple", "Sample_id": "abc"}


def test_a_csv_fills_ranges_along_rows_or_down_columns(model):
    assert inputs_of(model, "Repeats,4,5\nGrid,1,2\n,3,4") == {"Repeats": [[4], [5]], "Grid": [[1, 2], [3, 4]]}
    assert inputs_of(model, "Labels,Repeats\nx,4\n7,5") == {"Labels": [["x"], ["7"]], "Repeats": [[4], [5]]}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"format": "drg-excel scenario", "version": 2, "inputs": {}}', "version 2.*Upgrade"),
        ("a.json", '{"format": "drg-excel golden", "version": 1}', "its format is 'drg-excel golden'"),
        ("a.json", '{"inputs": {}, "Sigma": 1}', "'Sigma' is no part"),
        ("a.json", '{"Sigma": 1, "Sigma": 2}', "Sigma is given twice"),
        ("a.json", '{"Sigma": 1,\n oops}', "not valid JSON.*line 2"),
        ("a.json", '{"Sigma": NaN}', "Sigma .*NaN"),
        ("a.json", '{"Sigmaa": 1}', "Did you mean Sigma"),
        ("a.csv", "name,value", "no rows below the header"),
        ("a.json", "[1]", "values by name"),
        ("a.json", "[" * 100_000, "nested"),
        ("a.toml", "Sigma = 1,5", "not valid TOML.*line 1"),
        ("a.csv", " \n", "empty"),
        ("a.csv", "Sigma,1\nsigma,2", "line 2: sigma is given twice"),
        ("a.csv", "Sigmaa,1\nReading,2", "line 1.*Did you mean Sigma"),
        ("a.csv", "Limitt,\nReading,2", "line 1.*Did you mean Limit"),
        ("a.csv", 'Sigma,1\nReading,"1,500"', "line 2, column 2: Reading .*ambiguous"),
        ("a.csv", "Sigma,1\nReading,1,5", "line 2, column 2: Reading: it is one cell, but 2 values"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_refused_with_place_and_cause(model, name, text, message):
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        inputs_of(model, text, name)


def test_what_is_written_is_read_back_to_the_same_cells(model):
    inputs = {
        "Reading": datetime.date(2026, 3, 14),
        "Sigma": Decimal("0.1"),
        "Sample_id": Typed("1E3"),
        "Limit": Typed(""),
        "Spare": "5",
        "Grid": np.array([[0.1 + 0.2, 2]]),
        "Labels": ("µ\ud800", "=A1"),
    }
    scenario = read_scenario(TextFile(scenario_bytes(inputs, "±")))
    assert scenario.description == "±"
    assert Binder(model).bind(scenario.inputs) == Binder(model).bind(inputs)


@pytest.mark.parametrize(
    ("name", "text", "rows"),
    [
        ("Grid", "1.5,2\n3,4\n", [[1.5, 2], [3, 4]]),
        ("Grid", "Run 7\n\nfirst;second\n1,5;2\n\n3;4\n;\n", [[1.5, 2], [3, 4]]),
        ("Grid", "point,r1,r2\nlow,1,2\nhigh,3,\n", [[1, 2], [3, None]]),
        ("Grid", "1,2\n,\n3,4\n", [[1, 2], [None, None], [3, 4]]),
        ("Repeats", "1,5\n2,25\n", [[1.5], [2.25]]),
        ("Repeats", "1,2,3\n", [[1], [2], [3]]),
        ("Labels", "Labels\nMeter A\n007\n", [["Meter A"], ["007"]]),
    ],
)
def test_a_table_fills_a_range_without_its_titles_and_labels(model, name, text, rows):
    values, said = read_range(text.encode(), Binder(model), Binder(model).field(name))
    assert (Binder(model).plain({name: values})[name], said) == (rows, [])
