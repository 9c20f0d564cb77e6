import itertools
import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import load_cells

import drg_excel
from drg_excel.engine.run.baseline import Baseline

OUTPUTS = ["Worst", "Verdict", "Mean", "Statement", "Inverse", "Multiples"]
numbers = st.floats(-2000, 2000) | st.sampled_from([0, 1, 20])
scenario = st.fixed_dictionaries(
    {"Reading": numbers | st.sampled_from([None, True, "7", "a"]), "Sigma": st.floats(-0.1, 9)},
    optional={"Repeats": st.lists(numbers | st.none(), max_size=4), "Limit": numbers | st.none()},
)


def bits(result, names):
    return result.problem or repr([result[name] for name in names])


def bits_alone(book, inputs, names):
    try:
        return bits(book.calculate(inputs), names)
    except drg_excel.InputError as problem:
        return str(problem)


@pytest.fixture
def lane_counts(monkeypatch):
    """How many scenarios each calculation had as its lanes."""
    counts, calculate = [], Baseline.calculate

    def counting(self, *arguments, scenarios=0, **others):
        counts.append(scenarios)
        return calculate(self, *arguments, scenarios=scenarios, **others)

    monkeypatch.setattr(Baseline, "calculate", counting)
    return counts


@settings(max_examples=25)
@given(
    st.lists(scenario, min_size=1, max_size=12),
    st.sampled_from([OUTPUTS, None, [*OUTPUTS, "Sheet1!M1"], ["Half", "Sheet1!K1#"]]),
    st.integers(0, 3),
)
def test_many_give_the_bits_of_single_runs_whatever_the_job_count(gauge, scenarios, outputs, jobs):
    names = [*OUTPUTS, "Sheet1!M1", "Sheet1!M3", "Half", "Sheet1!K1#"]
    with ThreadPoolExecutor(jobs or 1) as pool:
        results = gauge.calculate_many(scenarios * 4, outputs, jobs=jobs or None, executor=pool if jobs else None)
        assert [bits(result, names) for result in results] == [bits_alone(gauge, one, names) for one in scenarios] * 4


def test_risks_and_solved_guard_bands_run_as_lanes_with_the_same_bits(lane_counts):
    book, names = drg_excel.load("decision-rules"), ["Global_PFA", "Meter_guard_bands"]
    scenarios = [
        {"Std_uncertainty": n / 2000, "PFA_target": n / 20_000, "Decision_rule": n % 7 + 1} for n in range(1, 65)
    ]
    results = list(book.calculate_many(scenarios, names))
    assert lane_counts[-1] == 64  # any before it are for the data validation
    for position in (0, 31, 63):
        assert bits(results[position], names) == bits(book.calculate(scenarios[position], names), names)


SOUGHT = [n / 4 for n in range(-2, 20)] + [math.nextafter(2, 0), math.nextafter(2, 3), 2 - 3e-14, 1e300, -1e300]


@pytest.mark.parametrize(
    "formula",
    [
        *("VLOOKUP(A1,B1:C4,2)", "VLOOKUP(A1,B1:C4,2,FALSE)", "HLOOKUP(A1,{1,2;3,4},2)", "VLOOKUP(A1,B1:D4,3)"),
        *("MATCH(A1,B1:B4)", "MATCH(A1,{3,2,1},-1)", "MATCH(A1,C:C,0)", "LOOKUP(A1,B1:C4)", "LOOKUP(A1,B1:B4,D1:D2)"),
        *("XLOOKUP(A1,B1:B4,C1:C4,A1,1)", 'XLOOKUP(A1,B1:B4,C1:C4,"none",-1,-1)', "XMATCH(A1,B1:B4,1,2)"),
        *("SUM(XLOOKUP(A1,B1:B4,B1:C4,0,-1))", "SUM(XLOOKUP(A1,B1:B4,B1:B4,,1):D4)"),
        *("INDEX(C1:C4,A1)", "ISBLANK(INDEX(C1:C4,A1))", "SUM(INDEX(B1:C4,0,A1))", "COUNT(INDEX(B1:D4,A1,3))"),
    ],
)
def test_scenarios_that_share_a_lookup_find_what_each_would_alone(formula):
    table = {"B1": 0, "B2": 2, "B3": 1, "B4": 4, "C1": 1.5, "C2": "two", "C4": 7, "D1": 8, "D2": 9, "D4": "=A1"}
    book, scenarios = load_cells({"A1": 1, "F1": f"={formula}", **table}), [{"A1": number} for number in SOUGHT]
    together = [bits(result, ["F1"]) for result in book.calculate_many(scenarios, ["F1"])]
    assert together == [bits_alone(book, inputs, ["F1"]) for inputs in scenarios]


def test_scenarios_that_reach_a_big_block_go_one_by_one(lane_counts):
    book = load_cells({"A1": 1, "C1": "=SUM(B:B)", **{f"B{row}": "=ROW()*$A$1" for row in range(1, 1001)}})
    assert [result["C1"] for result in book.calculate_many([{"A1": n} for n in range(20)], ["C1"])] == [
        500_500 * n for n in range(20)
    ]
    assert lane_counts == [0] * 20


def test_a_result_that_was_not_asked_for_is_calculated_once_for_all(gauge, lane_counts):
    results = gauge.calculate_many({"Reading": n} for n in range(50))
    assert [result["Worst"] for result in results] == [n + 1 for n in range(50)]
    assert lane_counts == [50, 50]


def test_scenarios_are_taken_lazily_and_may_reuse_one_mapping(gauge):
    def endless():
        inputs = {"Repeats": [0]}
        for inputs["Repeats"][0] in itertools.count():
            yield inputs

    assert [result["Mean"] for result in itertools.islice(gauge.calculate_many(endless(), ["Mean"]), 3)] == [0, 1, 2]


def test_a_bad_scenario_is_reported_in_place(gauge):
    first, bad, last = gauge.calculate_many([{"Reading": 1}, {"Readnig": 2}, {"Reading": 3}], ["Worst"])
    assert (first.problem, dict(first), dict(last)) == (None, {"Worst": 2}, {"Worst": 4})
    assert "Did you mean Reading" in bad.problem
    with pytest.raises(drg_excel.InputError, match="Did you mean Reading"):
        bad["Worst"]


@pytest.mark.parametrize(
    "arguments", [{"outputs": ["Wrost"]}, {"jobs": 0}, {"digits": 0}, {"scenarios": {"Reading": 1}}]
)
def test_a_bad_request_is_refused_at_once(gauge, arguments):
    with pytest.raises(drg_excel.InputError):
        gauge.calculate_many(**{"scenarios": [], **arguments})


def test_many_may_use_more_digits():
    results = load_cells({"A1": 1, "B1": "=((A1+1E20)-1E20)*1"}).calculate_many([{"A1": 3}] * 9, ["B1"], digits=40)
    assert [result["B1"] for result in results] == [3] * 9


def test_memory_does_not_grow_with_the_scenarios(gauge):
    def peak(count):
        tracemalloc.start()
        total = sum(
            result["Worst"] for result in gauge.calculate_many(({"Reading": n} for n in range(count)), ["Worst"])
        )
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert total == count * (count + 1) / 2
        return most

    assert peak(7000) * 1.25 > peak(28_000)
