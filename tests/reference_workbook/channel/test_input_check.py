"""A bad input is named in Input_check, and then no result reads as valid."""

import openpyxl
import pytest
from channel_rows import Term

from drg_excel import ExcelError
from reference_workbook.catalogue import built_path

RESULTS = [
    *("Channel_plus", "Channel_minus", "Channel_plus_units", "Plus_by_condition", "Module_random", "Term_sizes"),
    *("Drift_linear", "Drift_srss", "Temperature_effect", "Readability", "MTE_verdict", "Standard_verdict"),
    *("Equipment_verdict", "Level_error", "Flow_error", "Head_error", "Propagated_plus", "Operating_minus"),
]
GOOD = Term("a", 2, 1)
OTHER = Term("b", 2, 1)


@pytest.fixture
def complaint(book):
    """What Input_check says, once it is sure that no result is shown."""

    def about(**inputs):
        result = book.calculate(inputs, outputs=["Input_check", *RESULTS], validate=False)
        for name in RESULTS:
            shown = {value for (value,) in result[name]} if isinstance(result[name], list) else {result[name]}
            assert shown <= {"n/a", ""}, name
        return result["Input_check"]

    return about


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"name": None}, "needs a name"),
        ({"name": "  "}, "needs a name"),
        ({"name": "x;y"}, "semicolon"),
        ({"module": None}, "module number"),
        ({"module": 1.5}, "module number"),
        ({"module": 7}, "module number"),
        ({"module": "two"}, "module number"),
        ({"module": 6}, "module that has no name"),
        ({"value": None}, "needs a number"),
        ({"value": "much"}, "needs a number"),
        ({"value": True}, "needs a number"),
        ({"value": -1}, "cannot be negative"),
        ({"value": -1, "kind": "positive bias"}, "cannot be negative"),
        ({"calculated": "drift"}, "both a value and"),
        ({"value": None, "calculated": "wind"}, "unknown effect"),
        ({"value": None, "calculated": "head"}, "signed or an unknown bias"),
        ({"value": None, "calculated": "readability", "unit": "% URL"}, "not in that unit"),
        ({"unit": None}, "needs a unit"),
        ({"unit": "*"}, "needs a unit"),
        ({"unit": "% URL", "module": 1}, "has no URL"),
        ({"sigma": 0}, "sigma level"),
        ({"sigma": "three"}, "sigma level"),
        ({"kind": None}, "needs a kind"),
        ({"kind": "bias"}, "needs a kind"),
        ({"kind": "dependent"}, "needs a group"),
        ({"group": "heat"}, "is not dependent"),
        ({"conditions": None}, "needs its conditions"),
        ({"conditions": "abnormal"}, "needs its conditions"),
        ({"role": "accuracy"}, "unknown role"),
        ({"role": "setting tolerance", "kind": "positive bias"}, "one-sided"),
        ({"supersedes": "c"}, "does not exist"),
        ({"supersedes": "a; c"}, "does not exist"),
        ({"supersedes": "?"}, "does not exist"),
        ({"supersedes": "b"}, "supersedes itself"),
    ],
)
def test_a_bad_term_is_named_by_its_row(complaint, change, words):
    said = complaint(Term_table=[list(GOOD), [None] * len(GOOD), list(OTHER._replace(**change))])
    assert said.startswith("Term 3 ")
    assert words in said


@pytest.mark.parametrize("field", Term._fields)
def test_an_error_value_in_a_term_is_put_in_words(complaint, field):
    said = complaint(Term_table=[list(GOOD), list(OTHER._replace(**{field: ExcelError("#N/A")}))])
    assert said.startswith("Term 2 ")


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ([GOOD, Term(" A", 1, 1)], "same name"),
        ([term._replace(role="reference accuracy") for term in (GOOD, OTHER)], "shares its role"),
        ([Term(a, 1, 1, supersedes=b) for a, b in ("ab", "ba")], "only terms above it"),
        ([Term(a, 1, 1, supersedes=b) for a, b in ("ac", "ba", "cb")], "only terms above it"),
        ([GOOD._replace(conditions="accident + seismic")], "No term applies"),
        ([[None] * len(GOOD)], "No term applies"),
    ],
)
def test_terms_that_do_not_fit_together(complaint, terms, words):
    assert words in complaint(Term_table=[list(term) for term in terms])


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"Calibrated_span": 0}, "Calibrated_span must be above zero"),
        ({"Module_names": ["a", None]}, "Module 2 needs a name"),
        ({"Module_spans": [-1]}, "Module 1 needs a span above zero"),
        ({"Module_URLs": ["high"]}, "Module 1 needs a URL above zero"),
        ({"Module_URLs": [None, 49]}, "Module 2 has a URL below its span"),
        ({"Module_spans": [None, 50]}, "Module 3 has its own unit"),
        ({"Term_values": [0.75]}, "Term 3 needs a number"),
        ({"Drift_interval": 0}, "Drift_interval must be above zero"),
        ({"Drift_specified": -1}, "Drift_specified cannot be negative"),
        ({"Indicator_division": None, "Indicator_span": None}, "Term 21 names an effect whose inputs"),
        ({"Indicator_division": 51}, "cannot exceed Indicator_span"),
        ({"Temperature_step": 0}, "Temperature_step must be above zero"),
        ({"Standard_accuracy": 0}, "Standard_accuracy must be above zero"),
        ({"True_level": 4.1}, "True_level must be from 0 to Tap_distance"),
        ({"Vapour_density_calibration": 740}, "must be above Vapour_density_calibration"),
        ({"True_flow": 101}, "True_flow must be from 0 to 100"),
        ({"Actual_density": 0}, "Actual_density must be above zero"),
        ({"Pressure_span": 0}, "Pressure_span must be above zero"),
        ({"Transfer_function": "logarithmic", "Decades": None}, "Decades must be a number"),
        ({"Transfer_function": "logarithmic", "Decades": 0}, "Decades must be from 1 to 12"),
        ({"Operating_point": -1}, "Operating_point must be from 0 to 100"),
        ({"Downstream_names": ["a"]}, "Downstream term 2 needs a name"),
        ({"Downstream_values": ["some"]}, "Downstream term 1 needs a number"),
        ({"Downstream_values": [-1]}, "Downstream term 1 cannot be negative"),
        ({"Downstream_sigmas": [0]}, "Downstream term 1 needs a sigma"),
        ({"Downstream_kinds": ["dependent"]}, "Downstream term 1 needs a kind"),
    ],
)
def test_other_bad_inputs(complaint, inputs, words):
    assert words in complaint(**inputs)


def single_inputs():
    workbook = openpyxl.load_workbook(built_path("channel"))
    for name, definition in workbook.defined_names.items():
        if definition.type == "RANGE" and ":" not in definition.value:
            ((sheet, address),) = definition.destinations
            if not workbook[sheet][address].protection.locked:
                yield name


def test_every_single_input_refuses_text_and_emptiness(complaint):
    names = set(single_inputs()) - {"Channel_name", "Engineering_unit", "Decades", "Is_example"}
    assert {"Condition", "Drift_specified", "Line_density"} < names
    for name in sorted(names):
        for value in ("much", None):
            assert complaint(**{name: value}).startswith((f"{name} must be", f"Enter {name}."))


def test_a_group_of_one_is_pointed_out_but_allowed(calculate):
    result = calculate(Term_table=[list(GOOD._replace(kind="dependent", group="heat"))])
    assert result["Term_checks"][0] == ["OK, but alone in its group"]
