"""The certificate against mathematics worked apart from it, against its peers, and with bad tables."""

import csv
import random
import re
import sys

import ironcalc
import mpmath as mp
import pytest

import drg_excel
from drg_excel import ExcelError, shipped
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.binder import Binder
from drg_excel.xlsx import read_workbook

POINTS_CSV = shipped.batches("certificate")[0]
COLUMNS = {
    "nominal": "Point_nominals",
    "tolerance": "Point_tolerances",
    "lower": "Point_lower_limits",
    "upper": "Point_upper_limits",
    "reading": "Point_readings",
    "expanded": "Point_uncertainties",
    "k": "Point_coverage_factors",
    "eopr": "Point_reliabilities",
}
RESULTS = ["Point_decisions", "Point_accept_lower", "Point_accept_upper", "Point_TURs", "Point_risks"]
RESULTS += ["Point_global_PFA"]
each_rule = pytest.mark.parametrize("rule", range(1, 9))


def random_point(draw):
    half = 10 ** draw.uniform(-4, 2)
    centre = half * draw.uniform(-300, 300)
    limits = draw.choice(
        [
            {"nominal": centre, "tolerance": half},
            {"nominal": centre, "tolerance": half},
            {"lower": centre - half, "upper": centre + half},
            {"lower": centre - half},
            {"upper": centre + half},
        ]
    )
    return limits | {
        "reading": centre + half * draw.uniform(-1.4, 1.4),
        "expanded": half / 10 ** draw.uniform(-0.1, 1.1),
        "k": draw.choice([None, draw.uniform(1.9, 3)]),
        "eopr": draw.choice([None, draw.uniform(0.6, 0.99)]),
    }


POINTS = [random_point(draw) for draw in [random.Random(17025)] for _ in range(200)]
TABLE = {name: [point.get(key) for point in POINTS] for key, name in COLUMNS.items()} | {"Coverage_basis": "normal"}


@pytest.fixture(scope="module")
def book():
    return drg_excel.load("certificate")


def rows_of(book, **settings):
    result = book.calculate(TABLE | settings, RESULTS)
    return [[value for (value,) in row] for row in zip(*map(result.__getitem__, RESULTS), strict=True)]


def limits_of(point):
    if "tolerance" in point:
        return point["nominal"] - point["tolerance"], point["nominal"] + point["tolerance"]
    return point.get("lower", -mp.inf), point.get("upper", mp.inf)


def standard(point):
    return point["expanded"] / (point["k"] or 2)


def false_accept(half, eopr, u, guard):
    """JCGM 106, equation 19, for a centred normal process."""
    sigma, accepted = half / (mp.sqrt(2) * mp.erfinv(eopr)), half - guard

    def density(true):
        return mp.fp.npdf(true, 0, sigma) * (mp.fp.ncdf((accepted - true) / u) - mp.fp.ncdf((-accepted - true) / u))

    return 2 * mp.fp.quad(density, [half, half + 2 * u, half + 9 * u]) if accepted > 0 else 0


def guard_band(rule, half, u, eopr):
    """None where the rule cannot judge the point."""
    if rule in (4, 5, 8) and (half == mp.inf or (rule == 8 and not eopr)):
        return None
    if rule == 8:
        if false_accept(half, eopr, u, 0) <= 0.02:
            return 0
        return u * mp.fp.findroot(lambda x: false_accept(half, eopr, u, x * u) - 0.02, (0, 0.5), tol=1e-18)
    return {
        1: lambda: 0,
        2: lambda: mp.sqrt(2) * mp.erfinv(0.95) * u,
        3: lambda: 1.96 * u,
        4: lambda: max(0, 1.04 - (half / (2 * u)) ** 0.38 / mp.exp(0.54)) * 2 * u,
        5: lambda: half - mp.sqrt(max(half**2 - 4 * u**2, 0)),
        6: lambda: 1.96 * u,
        7: lambda: 2 * u,
    }[rule]()


def worked(point, rule):
    (lower, upper), reading, u, eopr = limits_of(point), point["reading"], standard(point), point["eopr"]
    half = (upper - lower) / 2
    guard, is_two_sided = guard_band(rule, half, u, eopr), half < mp.inf
    risk = mp.ncdf((lower - reading) / u) + mp.ncdf((reading - upper) / u)
    ratio = pytest.approx(float(half / (2 * u))) if is_two_sided else "n/a"
    figures = [ratio, pytest.approx(float(risk), 1e-8, sys.float_info.min)]  # Excel has no subnormal numbers
    if guard is None:
        return ["NOT ASSESSED", "n/a", "n/a", *figures, "n/a"]
    has_zone = guard < half
    limits = [
        "no limit" if mp.isinf(one) else pytest.approx(float(one), abs=1e-7 * u) if has_zone else "no zone"
        for one in (lower + guard, upper - guard)
    ]
    passes = has_zone and lower + guard <= reading <= upper - guard
    overall = pytest.approx(float(false_accept(half, eopr, u, guard)), 1e-6) if is_two_sided and eopr else "n/a"
    return ["PASS" if passes else "FAIL", *limits, *figures, overall]


@each_rule
def test_random_points_agree_with_mpmath(book, rule):
    rows = rows_of(book, Decision_rule=rule)
    assert {"PASS", "FAIL"} <= {row[0] for row in rows}
    for point, row in zip(POINTS, rows, strict=True):
        assert row == worked(point, rule), point


@pytest.mark.parametrize("rule", range(1, 8))
def test_points_with_two_limits_agree_with_decision_rules(book, rule):
    pairs = [pair for pair in zip(POINTS, rows_of(book, Decision_rule=rule), strict=True) if pair[1][3] != "n/a"]
    scenarios = [
        {"Lower_tolerance": lower, "Upper_tolerance": upper, "Measured_value": point["reading"]}
        | dict.fromkeys(["Nominal", "Process_mean"], (lower + upper) / 2)
        | {"Std_uncertainty": standard(point), "Process_reliability": point["eopr"] or 0.9, "Decision_rule": rule}
        for point, _ in pairs
        for lower, upper in [limits_of(point)]
    ]
    names = ["Decision", "Accept_lower", "Accept_upper", "Test_uncertainty_ratio", "Specific_PFA", "Global_PFA"]
    for (_, row), theirs in zip(pairs, drg_excel.load("decision-rules").calculate_many(scenarios, names), strict=True):
        for name, ours in zip(names, row, strict=True):
            if ours not in ("n/a", "no zone"):
                assert ours == (theirs[name] if name == "Decision" else pytest.approx(theirs[name], 1e-8, 0)), name


@each_rule
def test_ironcalc_agrees_on_the_random_points(book, rule):
    path = shipped.workbook("certificate")
    model, peer = Model(read_workbook(path)), ironcalc.load_from_xlsx(str(path), "en", "UTC")
    for cell, value in Binder(model).bind(TABLE | {"Decision_rule": rule}).cells.items():
        if value is not None:
            (peer.update_cell_with_text if isinstance(value, str) else peer.update_cell_with_number)(*cell, value)
    peer.evaluate()
    first = next(iter(Binder(model).bind({"Point_nominals": [0]}).cells))
    for row, ours in enumerate(rows_of(book, Decision_rule=rule), first.row):
        theirs = [peer.get_cell_value(first.sheet, row, column) for column in (12, 22, 23, 24, 25, 26)]
        # IronCalc's normal distribution is good to about 1e-10.
        assert theirs == [one if isinstance(one, str) else pytest.approx(one, 1e-7, 1e-10) for one in ours]


def test_it_ships_empty_and_passes_nothing(book):
    result = book.calculate()
    assert {value for name in COLUMNS.values() for (value,) in result[name]} == {None}
    assert result["Overall_decision"] == "CHECK INPUTS"
    assert result["Statement"].startswith("No statement can be made. There are no test points")


SOUND = {
    "Point_nominals": [1, 2],
    "Point_tolerances": [1, 1],
    "Point_readings": [1, 2],
    "Point_uncertainties": [0.1] * 2,
}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"Point_readings": [1]}, "Row 2 has no reading."),
        ({"Point_readings": [1, "OL"]}, "Row 2 has something other than a number under Reading."),
        ({"Point_readings": [ExcelError("#N/A"), 2]}, "Row 1 has something other than a number under Reading."),
        ({"Point_labels": ["a", "b", "c"]}, "Row 3 has no reading."),
        ({"Point_uncertainties": [0.1, 0]}, "Row 2 needs an uncertainty above zero."),
        ({"Point_uncertainties": [0.1, 1e-15]}, "Row 2 has an uncertainty that lies beyond the 15 digits"),
        ({"Point_upper_limits": [5]}, "Row 1 has both a tolerance and a limit."),
        ({"Point_nominals": [1]}, "Row 2 has a tolerance, so needs a nominal."),
        ({"Point_reliabilities": [95]}, "Row 1 needs an EOPR between 0 % and 100 %, or none."),
        ({"Points!H217": 3}, "Row 201 is one too many: the table ends before it."),
        ({"Points!O217": 3}, "Row 201 is one too many: the table ends before it."),
        ({"Point_as_found": [1, "OL"]}, "Row 2 has something other than a number under As found."),
        ({"Point_as_found": [1, 2], "Point_readings": [1]}, "Row 2 has no reading. If nothing was adjusted"),
        ({"Point_percent_of_range": [0.1]}, "Row 1 has a % of range, so needs a range."),
        ({"Point_percent_of_reading": [-0.1]}, "Row 1 has a negative percentage"),
        ({"Point_tolerances": [1, 0]}, "Row 2 needs a tolerance above zero."),
        ({"Point_tolerances": [1]}, "Row 2 needs a tolerance or a limit."),
        ({"Point_CMCs": [0.1, 0.1], "Point_uncertainties": [0.1]}, "Row 2 needs an uncertainty above zero."),
        ({"Point_degrees_of_freedom": [0.5]}, "Row 1 needs at least 1 degree of freedom"),
        ({"Coverage_basis": "other"}, "Coverage_basis"),
        ({"Decision_rule": 9}, "Decision_rule"),
    ],
)
def test_a_bad_point_is_named_by_its_row_and_the_whole_does_not_pass(book, change, complaint):
    assert book.calculate(SOUND)["Overall_decision"] == "PASS"
    result = book.calculate(SOUND | change, validate=False)
    assert complaint in result["Input_check"]
    assert result["Overall_decision"] == "CHECK INPUTS"
    assert result["Statement"] == f"No statement can be made. {result['Input_check']}"


def test_a_point_that_is_not_assessed_keeps_the_whole_from_passing(book):
    result = book.calculate(SOUND | {"Minimum_TUR": 4, "Point_uncertainties": [0.25, 0.26]})
    assert [row[0] for row in result["Point_decisions"][:3]] == ["PASS", "NOT ASSESSED", ""]
    assert result["Overall_decision"] == "NOT ASSESSED"


def test_a_point_that_overflows_keeps_the_whole_from_passing(book):
    point = {"Point_lower_limits": [1e308], "Point_readings": [-1e308], "Point_uncertainties": [1e300]}
    assert book.calculate(point, validate=False)["Overall_decision"] == "NOT ASSESSED"


def test_one_command_makes_the_certificate_with_rounded_figures(run, tmp_path):
    outcome = run("calc", "certificate", "--table", POINTS_CSV, "--out", tmp_path / "certificate.html")
    assert outcome.code == 0, outcome.err
    text = re.sub("<[^>]*>", "|", (tmp_path / "certificate.html").read_text(encoding="utf-8"))
    labels = [row["Point"] for row in csv.DictReader(POINTS_CSV.read_text(encoding="utf-8").splitlines())]
    assert len(labels) == 40
    assert all(f"|{label}|" in text for label in labels)
    assert re.search(r"\|749\.80\|+0\.10\|", text), "749.8 with U = 0.1 keeps its zeros"
    assert "|41|" not in text, "unused rows are left out"


@pytest.mark.parametrize(
    ("last_rows", "complaint"), [(["1,1,OL,0.1"], "line 3"), (["1,1,1,0.1"] * 200, "201")], ids=["text", "201 points"]
)
def test_a_table_that_cannot_be_entered_makes_no_certificate(run, tmp_path, last_rows, complaint):
    (tmp_path / "p.csv").write_text("\n".join(["Nominal,Tolerance,Reading,Uncertainty", "1,1,1,0.1", *last_rows]))
    outcome = run("calc", "certificate", "--table", tmp_path / "p.csv", "--out", tmp_path / "certificate.html")
    assert outcome.code == 2
    assert complaint in outcome.err
    assert not (tmp_path / "certificate.html").exists()
